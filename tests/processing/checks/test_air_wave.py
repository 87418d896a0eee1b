"""The shot instant by the sound of the blow."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, resample_poly, sosfilt

from processing.checks import read_shot
from processing.checks.airfit import fit_air, fit_reading
from processing.checks.origin import UNKNOWN, air_origins
from processing.checks.shrill import Sound
from tests.processing.checks import faults
from tests.processing.checks.field import alone, gather_of, gathers, in_survey, only

PEGS = np.arange(24) * 5.0


def heard(peg, plate=0.0, wind=0.0, instant=0.0):
    """The fit for a shot logged at `peg` and struck `plate` metres farther along."""
    paths = PEGS - peg - plate
    onsets = instant + np.abs(paths) / (345 + wind * np.sign(paths))
    return fit_air(Sound(onsets, 0 * onsets, 1 + 0 * onsets), (PEGS - peg).astype(complex))


def origin_of(gather):
    reading = read_shot(gather)
    return air_origins([fit_reading(reading, reading.source)])[0]


def test_wind_and_a_plate_off_its_peg_cancel_across_a_split_spread():
    origin = air_origins([heard(27.5, plate=0.8, wind=6, instant=0.004)])[0]
    assert origin.time == pytest.approx(0.004, abs=0.0003)
    assert origin.earlier < 0.0007


def test_a_head_wind_on_one_shot_is_not_put_down_to_its_trigger():
    origins = air_origins([heard(-20, wind=wind) for wind in (-5, 0, 0, 0, 0)])
    assert origins[0].time == pytest.approx(0, abs=0.0005)


def test_an_end_shot_is_less_sure_where_the_crew_strays_from_its_pegs():
    def error(plate):
        return air_origins([heard(-5), *(heard(x, plate) for x in (27.5, 57.5, 87.5))])[0].earlier

    assert error(0.0) < 0.0008
    assert error(0.8) > 0.0017


def test_a_wave_of_another_speed_is_not_the_air_wave():
    onsets = PEGS / 300
    assert fit_air(Sound(onsets, 0 * onsets, 1 + 0 * onsets), PEGS.astype(complex)) is None


@pytest.mark.parametrize("name", ["3.dat", "4.dat", "5.dat", "7.dat", "8.dat"])
def test_real_shots_whose_two_sides_disagree_are_timed_between_them(data, name):
    assert origin_of(gathers(data, "refrapy_02")[name]).time == pytest.approx(0, abs=0.0013)


@pytest.mark.parametrize("name", ["1002.DAT", "1008.DAT"])
@pytest.mark.parametrize("shift", [-0.008, -0.005, 0.005, 0.008])
def test_a_far_shot_is_timed_by_the_few_traces_that_its_sound_reaches(data, name, shift):
    picks = read_shot(gathers(data, "strataview")[name]).picks.times
    result = in_survey(data, "strataview", name, lambda r: faults.mistimed(r, shift, picks))
    assert result.time_shift == pytest.approx(shift, abs=0.0015)


@pytest.mark.parametrize(("name", "x"), [("1002.DAT", 70), ("1008.DAT", 176)])
@pytest.mark.parametrize("spacings", [-2, 2, 5])
def test_a_far_shot_s_wrong_distance_is_told_from_a_wrong_trigger(data, name, x, spacings):
    result = in_survey(data, "strataview", name, lambda r: faults.source_logged_off(r, spacings))
    found = only(result, "source-position")
    assert found.numbers["x"] == pytest.approx(x, abs=1)


def test_coarse_sampling_does_not_delay_the_instant(data):
    record = gathers(data, "refrapy_02")["6.dat"]
    coarse = resample_poly(record.samples, 1, 2, axis=1, padtype="line")
    origin = origin_of(replace(record, samples=coarse, interval=2 * record.interval))
    assert origin.time == pytest.approx(origin_of(record).time, abs=0.0005)


@pytest.mark.parametrize("scale", [1, 1.5, 2, 2.5])
def test_the_corners_of_clipped_ground_roll_are_not_the_air_wave(data, scale):
    """Stretching the positions brings the ground roll to the speed of sound."""
    for record in list(gathers(data, "fontaines_salees").values())[3:9]:
        dull = sosfilt(butter(8, 150, fs=4000, output="sos"), record.samples, axis=1)
        limit = 0.3 * np.median(np.abs(dull).max(axis=1))
        dull += 0.003 * limit * np.random.default_rng(1).standard_normal(dull.shape)
        places = {"source": scale * record.source, "receivers": scale * record.receivers}
        assert origin_of(replace(record, samples=dull.clip(-limit, limit), **places)) is UNKNOWN


def test_picks_on_the_one_early_blow_of_a_stack_are_brought_back(data):
    record = gathers(data, "refrapy_01")["2003.dat"]
    true, stray = read_shot(record).picks.times, faults.mistimed(record, 0.005, None).samples
    stack = replace(record, samples=2 * record.samples + stray)
    result = in_survey(data, "refrapy_01", "2003.dat", lambda _: stack)
    assert abs(np.nanmedian(result.picks.times + result.time_shift - true)) < 0.002


def test_a_real_stack_whose_blows_are_out_of_step_is_not_timed_by_the_first_alone(data):
    origin = origin_of(gathers(data, "soda_lakes")["Shot_01061.sg2"])
    assert origin.later > 3 * origin.earlier


def test_a_real_record_whose_trigger_or_distance_is_wrong_gets_both_accounts(data):
    """Its first break is at 1 ms, 6 m from the logged shot, and its air wave is faint."""
    result = alone(gather_of(data / "instruments/unnamed_padova/Shot1.dat", None))
    assert result.time_shift == pytest.approx(0.013, abs=0.001)
    assert re.search(r"late, or fired 4\.\d m nearer", only(result, "trigger-shift").message)


def test_a_lone_far_shot_that_is_logged_too_near_is_not_blamed_on_its_trigger_alone(data):
    result = alone(faults.source_logged_off(gathers(data, "refrapy_01")["2001.dat"], 2))
    assert re.search(r"early, or fired 8\.\d m farther", only(result, "trigger-shift").message)


@pytest.mark.parametrize(("shift", "in_doubt"), [(0.005, True), (0.03, False)])
def test_nearby_shots_rule_out_a_wrong_distance_only_for_a_large_shift(data, shift, in_doubt):
    result = in_survey(data, "strataview", "1002.DAT", lambda r: faults.misdelayed(r, shift))
    assert ("or fired" in only(result, "trigger-shift").message) == in_doubt
