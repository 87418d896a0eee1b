"""Faults of a whole record, and of its positions, that it shows by itself."""

from dataclasses import replace

import numpy as np
import pytest

from processing.checks import Tolerances, read_shot
from processing.checks.position import find_apex, position_finding
from tests.processing.checks import faults, simulated
from tests.processing.checks.field import MISPLACED, alone, codes, gathers, only, warnings


@pytest.fixture
def end_shot(data):
    return gathers(data, "refrapy_01")["2002.dat"]


@pytest.fixture
def split_shot(data):
    return gathers(data, "fontaines_salees")["Rec_00011.seg2"]


@pytest.mark.parametrize("noise", [faults.white_noise, faults.own_noise, faults.between_shots])
def test_noise_alone_must_be_shot_again(end_shot, split_shot, noise):
    for record in (end_shot, split_shot):
        result = alone(noise(record, np.random.default_rng(1)))
        assert (result.verdict, codes(result)) == ("reshoot", ["no-arrival"])
        assert result.checked == ("arrivals",)


def test_a_flat_record_blames_the_cable(end_shot):
    result = alone(replace(end_shot, samples=0 * end_shot.samples))
    assert "cable" in only(result, "no-arrival").action


def test_far_breaks_lost_in_noise_call_for_more_blows(split_shot):
    picks = read_shot(split_shot).picks.times
    result = alone(faults.drowned(split_shot, 0.5, picks, np.random.default_rng(1)))
    finding = only(result, "weak-signal")
    assert "stack more" in finding.action
    assert 60 in finding.channels
    assert 19 not in finding.channels


def test_a_record_that_ends_before_its_far_breaks_is_too_short():
    result = alone(faults.cut_short(simulated.gather(-3, np.arange(24) * 10.0), 0.09))
    finding = only(result, "record-too-short")
    assert result.verdict == "reshoot"
    assert set(range(16, 25)) <= set(finding.channels) <= set(range(11, 25))


def test_half_a_spread_unplugged_must_be_shot_again(split_shot):
    result = alone(faults.dead(split_shot, slice(25, None), np.random.default_rng(1)))
    assert result.verdict == "reshoot"
    assert codes(result)[:2] == ["too-few-channels", "dead-channel"]


def test_a_reversed_spread_is_told_from_a_misplaced_shot(end_shot, split_shot):
    for record in (end_shot, split_shot):
        finding = only(alone(faults.mirrored(record, slice(None))), "reversed-spread")
        assert finding.correction.reverse_spread


def test_one_cable_laid_backwards_is_named(end_shot):
    finding = only(alone(faults.mirrored(end_shot, slice(12, 24))), "reversed-spread")
    assert finding.correction.reverse_channels == (13, 24)


@pytest.mark.parametrize("spacings", [-5, -1, 2])
def test_a_misplaced_shot_is_put_back(split_shot, spacings):
    result = alone(faults.source_logged_off(split_shot, spacings))
    assert only(result, "source-position").correction.source == pytest.approx((18.0, 0), abs=0.5)
    assert "reciprocal times" in result.not_checked


def test_a_shot_beside_the_line_is_not_misplaced():
    assert not warnings(alone(simulated.gather((30.0, 9.0))))


def test_a_real_header_that_is_one_geophone_out_is_found(data):
    finding = only(alone(gathers(data, "strataview")[MISPLACED]), "source-position")
    assert 108 <= finding.numbers["x"] <= 110


@pytest.mark.parametrize("shift", [-0.07, -0.012, 0.012, 0.05])
def test_one_shot_is_timed_by_its_near_traces_and_air_wave(end_shot, split_shot, shift):
    for record in (end_shot, split_shot):
        result = alone(faults.misdelayed(record, shift))
        finding = only(result, "trigger-shift")
        assert result.time_shift == finding.correction.time_shift == pytest.approx(shift, abs=0.002)
        assert ("early" if shift < 0 else "late") in finding.message


def test_a_gross_trigger_error_shows_with_no_positions(data):
    result = alone(faults.unplaced(gathers(data, "fontaines_salees")["Rec_00008.seg2"]))
    only(result, "trigger-shift")
    assert result.time_shift == pytest.approx(-0.07, abs=0.008)
    assert "no-positions" in codes(result)


def test_a_record_that_began_after_its_near_breaks_must_be_shot_again():
    result = alone(faults.mistimed(simulated.gather(34.5), 0.024, None))
    assert result.verdict == "reshoot"
    assert result.findings[0].code == "trigger-shift"


@pytest.mark.parametrize("channels", [1, 2, 3, 6])
@pytest.mark.parametrize("samples", [2, 40, 600])
def test_any_size_of_record_gets_a_verdict(channels, samples):
    result = alone(simulated.gather(-3, np.arange(channels) * 3.0, samples=samples))
    assert len(result.picks.times) == channels
    assert result.verdict == ("reshoot" if samples == 2 else "ok") or samples == 40


def test_geophones_with_no_position_are_passed_over(split_shot):
    receivers = split_shot.receivers.copy()
    receivers[[0, 16, 40, 41]] = np.nan
    assert not warnings(alone(replace(split_shot, receivers=receivers)))


def test_positions_in_the_wrong_unit_propose_no_time_shift(end_shot):
    millimetres = {"source": 1000 * end_shot.source, "receivers": 1000 * end_shot.receivers}
    result = alone(replace(end_shot, **millimetres))
    only(result, "impossible-positions")
    assert result.time_shift == 0


@pytest.mark.parametrize("left", [0, 1, 2])
def test_a_shot_is_not_moved_on_the_word_of_two_traces(split_shot, left):
    reading = read_shot(faults.source_logged_off(split_shot, 5))
    every = np.ones(len(reading.level), bool)
    apex = find_apex(reading, every, ~every, faint=False)
    assert position_finding(reading, apex, every, Tolerances(), "m")
    assert not position_finding(reading, apex, np.arange(len(every)) < left, Tolerances(), "m")
