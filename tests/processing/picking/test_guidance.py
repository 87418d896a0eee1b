import numpy as np
import pytest

from processing.picking import pick_gather
from simulators import Waves
from tests.processing.picking.cases import simulated


@pytest.mark.parametrize("phase", ["onset", "trough"])
def test_manual_picks_are_kept_exactly(phase):
    picks = pick_gather(simulated()[0], {5: 0.0312345, 9: None, 12: 7.0, 99: 0.01}, phase=phase)
    assert picks.times[[4, 11]].tolist() == [0.0312345, 7.0]
    assert np.isnan(picks.times[8])
    assert np.flatnonzero(picks.manual).tolist() == [4, 8, 11]
    assert (picks.errors[[4, 11]] > 0).all()


@pytest.mark.parametrize("later", [-0.0015, 0.0015])
def test_neighbours_follow_a_manual_pick_and_distant_traces_do_not(later):
    gather, _ = simulated()
    alone = pick_gather(gather).times
    followed = (pick_gather(gather, {19: alone[18] + later}).times - alone) / later
    assert (followed[[17, 19]] > 0.5).all()
    assert (followed < 1.2).all()
    assert (np.abs(followed[:8]) < 0.15).all()


def test_a_manual_pick_on_a_later_swing_takes_its_neighbours_there():
    gather, truth = simulated(waves=Waves(noise=0.4))
    times = pick_gather(gather, {19: truth[18] + 0.007}).times
    np.testing.assert_allclose((times - truth)[[17, 19]], 0.007, atol=0.0015)


def test_a_wild_manual_pick_leaves_clear_neighbours_alone():
    gather, truth = simulated()
    times = pick_gather(gather, {19: truth[18] + 0.06}).times
    np.testing.assert_allclose(np.delete(times - truth, 18), 0, atol=0.001)


def test_a_manual_pick_on_a_record_of_noise_brings_no_others():
    picks = pick_gather(simulated(faults=["false-trigger"])[0], {7: 0.03})
    assert np.flatnonzero(np.isfinite(picks.times)).tolist() == [6]
    assert picks.errors[6] > 0
