"""Faults that hide beside the shot, in a short record, or behind another fault."""

from dataclasses import replace

import numpy as np
import pytest

import drivers
from processing.checks import read_shot
from processing.gather import Gather
from tests.processing.checks import faults, simulated
from tests.processing.checks.field import (
    MISTIMED,
    alone,
    checked,
    codes,
    gathers,
    in_survey,
    only,
    warnings,
)

SALEES, SODA, STRATA = "fontaines_salees", "soda_lakes", "strataview"


@pytest.fixture
def rng():
    return np.random.default_rng(4)


def channels(result, code):
    return {c for finding in result.findings if finding.code == code for c in finding.channels}


def unplaced_record(path):
    traces = next(iter(drivers.read(path))).traces
    return Gather(
        samples=np.array([trace.samples for trace in traces], "f4"),
        interval=traces[0].interval,
        start=traces[0].start,
        channels=np.arange(1, len(traces) + 1),
    )


def test_too_much_gain_is_named_as_clipping_though_it_raises_the_noise(data):
    record = gathers(data, "refrapy_01")["2001.dat"]
    assert 9 in channels(alone(faults.overdriven(record, [8], 20)), "clipped")


def test_noise_and_hum_are_named_beside_the_shot(data, rng):
    noisy = faults.noisy(gathers(data, SALEES)["Rec_00004.seg2"], [9], 0.1, rng)
    assert channels(alone(noisy), "noisy-channel") == {10}
    humming = faults.humming(gathers(data, STRATA)["1006.DAT"], [23], 0.3, 60, rng)
    assert 24 in channels(alone(humming), "noisy-channel")


def test_gusts_on_one_geophone_do_not_move_the_shot(data, rng):
    result = alone(faults.gusty(gathers(data, "refrapy_02")["6.dat"], 10, 0.5, rng))
    assert channels(result, "noisy-channel") == {11}
    assert "source-position" not in codes(result)


def test_a_roaring_channel_does_not_make_those_at_the_shot_noisy(data, rng):
    record = gathers(data, SALEES)["Rec_00012.seg2"]
    assert channels(alone(faults.noisy(record, [18], 3, rng)), "noisy-channel") == {19}


def test_traces_that_ring_to_the_end_of_a_short_record_are_not_noisy(data):
    sound = [g for name, g in gathers(data, SALEES).items() if name not in MISTIMED]
    results = [alone(faults.cut_down(record, slice(None), 0, 0.2)) for record in sound[2::2]]
    assert [f.message for result in results for f in warnings(result)] == []


def test_a_trace_that_opens_on_its_first_break_is_not_noisy(data):
    result = alone(unplaced_record(data / "instruments/unnamed_padova/Shot1.dat"))
    assert "noisy-channel" not in codes(result)


def test_geophones_at_the_plate_do_not_make_a_true_trigger_late(data):
    result = alone(unplaced_record(data / "instruments/segy_real_gather/real_gather.sgy"))
    assert "trigger-shift" not in codes(result)
    assert result.time_shift == 0


@pytest.mark.parametrize(
    ("survey", "name", "first"),
    [(STRATA, "1006.DAT", 16), ("refrapy_02", "7.dat", 12), (SALEES, "Rec_00013.seg2", 23)],
)
def test_times_and_amplitudes_show_a_swap_that_waveforms_leave_in_doubt(data, survey, name, first):
    result = alone(faults.mirrored(gathers(data, survey)[name], [first - 1, first]))
    assert only(result, "swapped-channels").channels == (first, first + 1)


def test_a_reversed_geophone_half_a_spacing_from_the_shot_is_named(data):
    result = alone(faults.flipped(gathers(data, "refrapy_01")["2003.dat"], [12]))
    assert only(result, "reversed-polarity").channels == (13,)


@pytest.mark.parametrize(("name", "share"), [("2001.dat", 0.4), ("2002.dat", 0.7)])
def test_a_shot_too_weak_to_pick_is_not_taken_for_no_shot(data, rng, name, share):
    record = gathers(data, "refrapy_01")[name]
    result = alone(faults.drowned(record, share, read_shot(record).picks.times, rng))
    assert (result.verdict, codes(result)[0]) == ("reshoot", "weak-signal")


def test_picks_that_slid_onto_the_ground_roll_count_as_lost():
    def slid(reading, times, noise):
        picks = replace(reading.picks, times=times)
        return replace(reading, picks=picks, noise=noise, signal=5 * noise)

    line = [read_shot(simulated.gather(x)) for x in (0.0, -3.0, 3.0, 69.0, 72.0)]
    first, far = line[0], simulated.GEOPHONES > 40
    times = first.picks.times + far * (simulated.GEOPHONES - 30) / 300
    in_noise = slid(first, times, np.where(far, first.level, first.noise))
    lost = channels(checked([in_noise, *line[1:]]).result(1), "weak-signal")
    assert lost == set(first.picks.channels[far].tolist())
    # As late on quiet traces, they are what the ground gives.
    in_quiet = slid(first, times, np.where(far, first.level / 200, first.noise))
    assert "weak-signal" not in codes(checked([in_quiet, *line[1:]]).result(1))


@pytest.mark.parametrize(
    ("survey", "name", "end"), [(SALEES, "Rec_00026.seg2", 0.024), ("refrapy_02", "9.dat", 0.056)]
)
def test_a_record_too_short_for_a_curve_is_called_short(data, survey, name, end):
    result = alone(faults.cut_short(gathers(data, survey)[name], end))
    assert (result.verdict, codes(result)[0]) == ("reshoot", "record-too-short")
    assert not {"weak-signal", "trigger-shift"} & set(codes(result))


def test_a_spread_reversed_about_its_shot_is_shown_by_the_other_shots(data):
    def mirrored(record):
        return faults.mirrored(record, slice(None))

    assert "reversed-spread" not in codes(alone(mirrored(gathers(data, STRATA)["1004.DAT"])))
    result = in_survey(data, STRATA, "1004.DAT", mirrored)
    assert only(result, "reversed-spread").correction.reverse_spread


def test_a_spread_that_is_reversed_on_every_shot_is_named_on_the_middle_one_too(data):
    names = ("1000.DAT", "1002.DAT", "1004.DAT", "1006.DAT", "1008.DAT")
    records = [faults.mirrored(gathers(data, STRATA)[name], slice(None)) for name in names]
    survey = checked(map(read_shot, records))
    assert all("reversed-spread" in codes(survey.result(number)) for number in range(1, 6))


@pytest.mark.parametrize("name", ["Shot_01016.sg2", "Shot_01026.sg2", "Shot_01076.sg2"])
def test_a_reversed_cable_of_a_cross_is_not_taken_for_a_misplaced_shot(data, name):
    result = in_survey(data, SODA, name, lambda record: faults.mirrored(record, slice(48)))
    assert channels(result, "reversed-spread") == set(range(1, 49))
    assert "source-position" not in codes(result)


def test_a_shot_logged_at_its_mirror_image_is_not_taken_for_a_reversed_spread(data):
    result = in_survey(data, SALEES, "Rec_00018.seg2", lambda r: faults.source_logged_off(r, -5))
    assert only(result, "source-position").numbers["x"] == pytest.approx(32, abs=0.5)


def test_a_shot_logged_beyond_the_end_is_put_back_at_its_pointed_apex(data):
    result = alone(faults.source_logged_off(gathers(data, SALEES)["Rec_00033.seg2"], 5))
    assert only(result, "source-position").numbers["x"] == pytest.approx(58.1, abs=0.5)


def test_an_off_end_shot_logged_within_the_spread_is_paced_out_by_the_others(data):
    result = in_survey(data, STRATA, "1006.DAT", lambda r: faults.source_logged_off(r, -5))
    assert only(result, "source-position").numbers["x"] == pytest.approx(148, abs=1)


@pytest.mark.parametrize("shift", [0.02, 0.05])
def test_a_far_shot_s_late_trigger_is_sized_by_its_neighbours(data, shift):
    result = in_survey(data, STRATA, "1002.DAT", lambda r: faults.misdelayed(r, shift))
    assert result.time_shift == pytest.approx(shift, abs=0.002)


@pytest.mark.parametrize(("name", "row", "spacings"), [("5.dat", 5, 2), ("6.dat", 12, -2)])
def test_a_geophone_mislogged_beside_the_shot_does_not_move_the_shot(data, name, row, spacings):
    record = gathers(data, "refrapy_02")[name]
    step = spacings * faults.step_at(record, row)
    result = alone(faults.geophone_logged_off(record, record.receivers[row], step))
    found = only(result, "misplaced-geophone")
    assert found.channels == (row + 1,)
    assert found.numbers["places"] == [pytest.approx(record.receivers[row, :2], abs=0.1)]


@pytest.mark.parametrize("spacings", [2, 5])
def test_an_end_shot_logged_within_the_spread_is_placed_by_its_air_wave(data, spacings):
    result = in_survey(data, STRATA, "1000.DAT", lambda r: faults.source_logged_off(r, spacings))
    assert only(result, "source-position").numbers["x"] == pytest.approx(98, abs=1)


@pytest.mark.parametrize("name", ["3.dat", "4.dat", "6.dat"])
def test_the_last_trace_that_a_short_record_cuts_off_is_not_dead(data, name):
    record = gathers(data, "refrapy_02")[name]
    end = np.nanquantile(read_shot(record).picks.times, 0.6)
    only(alone(faults.cut_short(record, end)), "record-too-short")


def test_traces_that_fade_into_the_noise_are_not_dead(data, rng):
    record = gathers(data, STRATA)["1004.DAT"]
    picks = read_shot(record).picks.times
    for _ in range(6):
        only(alone(faults.drowned(record, 0.7, picks, rng)), "weak-signal")


def test_a_record_that_began_too_late_to_pick_is_not_called_weak(data):
    only(alone(faults.mistimed(gathers(data, STRATA)["1004.DAT"], 0.015, None)), "trigger-shift")


def test_a_roaring_channel_near_the_shot_does_not_move_the_shot(data, rng):
    record = gathers(data, STRATA)["1006.DAT"]
    for _ in range(12):
        assert 21 in only(alone(faults.noisy(record, [20], 1, rng)), "noisy-channel").channels


def test_faint_hum_on_a_far_trace_is_named_in_any_phase(data, rng):
    record = gathers(data, SALEES)["Rec_00011.seg2"]
    for _ in range(4):
        result = alone(faults.humming(record, [54], 0.1, 50, rng))
        assert channels(result, "noisy-channel") == {55}


def test_a_feeble_geophone_is_not_called_reversed(data):
    result = alone(faults.mistimed(gathers(data, SODA)["Shot_01091.sg2"], 0.005, None))
    assert not channels(result, "reversed-polarity")


def test_a_spread_reversed_about_its_middle_shot_is_known_by_how_its_geophones_ring(data):
    result = in_survey(data, "refrapy_01", "2003.dat", lambda r: faults.mirrored(r, slice(None)))
    assert only(result, "reversed-spread").correction.reverse_spread


@pytest.mark.parametrize("share", [3, 0.5])
def test_a_high_gain_on_the_whole_spread_is_only_clipping(data, share):
    names = [f"Rec_{number:05}.seg2" for number in (1, 3, 4, 13, 16, 27, 29)]
    for record in (gathers(data, SALEES)[name] for name in names):
        limit = share * np.median(np.abs(record.samples).max(axis=1))
        result = alone(replace(record, samples=record.samples.clip(-limit, limit)))
        assert {finding.code for finding in warnings(result)} <= {"clipped"}
