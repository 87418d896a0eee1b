"""The checks between shots, on real surveys and on simulated ones."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from processing.checks import SurveyCheck, Tolerances, read_shot
from processing.errors import CannotAnswer
from simulators import Ground, buried_channel
from tests.processing.checks import faults, simulated
from tests.processing.checks.field import (
    FOLDERS,
    MISPLACED,
    MISTIMED,
    checked,
    codes,
    gathers,
    only,
    readings,
    warnings,
)

POINTS = (0.0, 12.0, 24.0, 36.0, 48.0, 60.0, 69.0)


@pytest.fixture(scope="module")
def line():
    """Seven sound shots, each at a geophone of one spread."""
    return [read_shot(simulated.gather(x, number=n)) for n, x in enumerate(POINTS, 1)]


def with_one(shots, number, reading):
    return checked([*shots[: number - 1], reading, *shots[number:]])


def with_picks(reading, change):
    """As if the observer had picked these times."""
    picks = reading.picks
    manual = np.ones(len(picks.times), bool)
    return replace(reading, picks=replace(picks, times=picks.times + change, manual=manual))


def results(survey, count):
    return [survey.result(number) for number in range(1, count + 1)]


@pytest.mark.parametrize("name", FOLDERS)
def test_sound_real_shots_are_never_sent_back_and_seldom_warned_of(data, name):
    names, survey = list(gathers(data, name)), checked(readings(data, name))
    sound = [survey.result(n) for n, f in enumerate(names, 1) if f not in (*MISTIMED, MISPLACED)]
    assert "reshoot" not in [result.verdict for result in sound]
    assert not any(result.time_shift for result in sound)
    warned = [f for result in sound for f in warnings(result) if f.code != "dead-channel"]
    assert len(warned) <= len(sound) // 8


def test_the_four_early_triggers_of_fontaines_salees_are_found_and_mended(data):
    names = list(gathers(data, "fontaines_salees"))
    survey = checked(readings(data, "fontaines_salees"))
    table = (data / FOLDERS["fontaines_salees"]).parent / "picks_bad_trigger.csv"
    rows = list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
    for name in MISTIMED:
        result = survey.result(names.index(name) + 1)
        assert "reciprocal times" in only(result, "trigger-shift").numbers["evidence"]
        shifted = 1e3 * (result.picks.times + result.time_shift)
        misses = [
            shifted[int(r["channel"]) - 1] - float(r["time_ms"]) for r in rows if r["file"] == name
        ]
        assert np.median(np.nan_to_num(np.abs(misses), nan=np.inf)) <= 2


def test_record_23_at_its_header_s_shot_point_is_misplaced(data):
    record = gathers(data, "fontaines_salees")["Rec_00023.seg2"]
    logged = read_shot(replace(record, source=np.array([42.06, 0, np.nan])))
    survey = with_one(readings(data, "fontaines_salees"), 21, logged)
    assert only(survey.result(21), "source-position").numbers["x"] == pytest.approx(40.09, abs=0.5)
    assert not warnings(survey.result(20))


def test_shots_between_geophones_make_pairs_and_off_end_shots_none(data):
    pairs = checked(readings(data, "refrapy_02")).reciprocals()
    assert {(1, 2), (2, 3), (4, 6), (7, 8)} <= {(pair.a, pair.b) for pair in pairs}
    assert np.median([abs(pair.misfit) for pair in pairs]) < 0.003
    survey = checked(readings(data, "refrapy_01"))
    assert survey.reciprocals() == []
    for result in results(survey, 5):
        assert "no-reciprocal-pair" in codes(result)
        assert "reciprocal times" in set(result.not_checked) - set(result.checked)


def test_a_reciprocal_time_is_read_between_two_geophones():
    survey = checked([read_shot(simulated.gather(x)) for x in (4.0, 61.5)])
    (pair,) = survey.reciprocals()
    true = 57.5 / 1800 + 2 * 5 * np.sqrt(1 / 500**2 - 1 / 1800**2)
    assert (pair.time_ab, pair.time_ba) == pytest.approx((true, true), abs=0.001)


@pytest.mark.parametrize("spacings", [-3, 5])
def test_an_off_end_shot_at_the_wrong_distance_is_not_called_mistimed(data, spacings):
    record = gathers(data, "refrapy_01")["2001.dat"]
    logged = read_shot(faults.source_logged_off(record, spacings * 0.75))
    result = with_one(readings(data, "refrapy_01"), 1, logged).result(1)
    assert only(result, "source-position").numbers["x"] == pytest.approx(-20, abs=3)
    assert result.time_shift == 0


@pytest.mark.parametrize("slip", [-2.0, 8.0])
def test_a_misplaced_geophone_is_put_back(data, slip):
    records = gathers(data, "refrapy_01").values()
    logged = [faults.geophone_logged_off(r, np.array([32, 0, 0]), [slip, 0, 0]) for r in records]
    for result in results(checked(map(read_shot, logged)), 5):
        finding = only(result, "misplaced-geophone")
        assert finding.channels == (9,)
        assert finding.numbers["places"][0] == pytest.approx([32, 0], abs=1)


def test_first_breaks_alone_tell_a_misplaced_geophone_from_soft_ground():
    pegs = np.arange(24) * 20.0
    stood = pegs + 12 * (pegs == 200)

    def judged(geophones, delays):
        shots = [simulated.gather(x, geophones, delays=delays, samples=2048) for x in (-20, 480)]
        logged = np.column_stack([pegs, 0 * pegs, 0 * pegs])
        read = [read_shot(replace(shot, receivers=logged)) for shot in shots]
        return checked(replace(r, slide_match=r.slide_match * np.nan) for r in read).result(1)

    finding = only(judged(stood, 0.0), "misplaced-geophone")
    assert finding.numbers["places"] == [pytest.approx([212, 0], abs=2)]
    assert "misplaced-geophone" not in codes(judged(pegs, 0.007 * (pegs == 200)))


def test_a_mistimed_shot_is_blamed_and_its_partners_are_not(line):
    late = read_shot(faults.misdelayed(simulated.gather(POINTS[2], number=3), -0.006))
    survey = with_one(line, 3, late)
    assert [result.verdict for result in results(survey, 7)] == ["ok"] * 2 + ["warn"] + ["ok"] * 4
    assert survey.result(3).time_shift == pytest.approx(-0.006, abs=0.0007)
    pair = next(pair for pair in survey.reciprocals() if (pair.a, pair.b) == (3, 7))
    assert (pair.raw_misfit, pair.misfit) == pytest.approx((0.006, 0), abs=0.001)


def test_a_delay_on_every_shot_shows_against_the_near_traces():
    shots = [read_shot(faults.misdelayed(simulated.gather(x), 0.01)) for x in POINTS[1:5]]
    shifts = [result.time_shift for result in results(checked(shots), 4)]
    assert shifts == pytest.approx([0.01] * 4, abs=0.002)


def test_an_applied_shift_is_noted_and_a_wrong_one_is_questioned_but_kept(line):
    late = read_shot(faults.misdelayed(simulated.gather(POINTS[2], number=3), -0.0081))
    survey = checked(line)
    survey.put(3, late, -0.0081)
    assert survey.result(3).verdict == "ok"
    assert "triggered 8.1 ms early; corrected" in [f.message for f in survey.result(3).findings]
    survey.put(3, late, -0.02)
    assert survey.result(3).time_shift == -0.02
    proposed = only(survey.result(3), "trigger-shift").correction.time_shift
    assert proposed == pytest.approx(-0.0081, abs=0.001)


def test_a_bad_pick_is_a_note_on_its_own_shot(line):
    survey = with_one(line, 2, with_picks(line[1], 0.007 * (simulated.GEOPHONES == 60)))
    notes = {f.code: f for f in survey.result(2).findings}
    assert (notes["doubtful-pick"].channels, notes["doubtful-pick"].numbers["shots"]) == (
        (21,),
        [6],
    )
    assert {result.verdict for result in results(survey, 7)} == {"ok"}
    assert "doubtful-pick" not in codes(survey.result(6))


def test_a_shot_that_no_shift_can_mend_is_a_bad_shot(line):
    survey = with_one(line, 1, with_picks(line[0], simulated.GEOPHONES * 0.0004))
    assert only(survey.result(1), "reciprocal-misfit").numbers["shots"][-1] == 7
    assert not any(warnings(result) for result in results(survey, 7)[1:])


def test_far_picks_on_a_later_phase_part_from_the_curves_beside_them(line):
    survey = with_one(line, 2, with_picks(line[1], 0.012 * (simulated.GEOPHONES > 54)))
    (finding,) = (f for f in warnings(survey.result(2)) if f.code == "not-parallel")
    assert finding.numbers["parting"] == pytest.approx(0.012, abs=0.003)
    assert {19, 20} <= set(finding.channels)
    assert not any("not-parallel" in codes(survey.result(number)) for number in (1, 3, 4))


def test_a_new_shot_changes_an_old_verdict_and_removing_it_changes_it_back(line):
    survey = SurveyCheck()
    survey.put(1, with_picks(line[0], simulated.GEOPHONES * 0.0004))
    assert survey.result(1).verdict == "ok"
    survey.put(7, line[6])
    assert survey.neighbours(7) == [1]
    assert "reciprocal-misfit" in codes(survey.result(1))
    survey.remove(7)
    assert survey.result(1).verdict == "ok"


def test_tolerances_decide_what_is_reported(line):
    late = read_shot(faults.misdelayed(simulated.gather(POINTS[2], number=3), -0.006))
    survey = SurveyCheck(Tolerances(trigger_shift=0.01, reciprocal_misfit=0.01))
    for number, reading in enumerate([*line[:2], late, *line[3:]], 1):
        survey.put(number, reading)
    assert survey.result(3).verdict == "ok"
    with pytest.raises(CannotAnswer, match="lost_to_warn must be above 0 and at most 1"):
        Tolerances(lost_to_warn=25)


def test_shots_of_other_lines_are_compared_only_on_the_map(line, data):
    survey = SurveyCheck()
    survey.put(1, line[0], line="north")
    survey.put(2, line[6], line="south")
    assert (survey.reciprocals(), survey.neighbours(1)) == ([], [])
    crossing = readings(data, "soda_lakes")
    survey.put(1, crossing[2], line="north")
    survey.put(2, crossing[16], line="south")
    assert len(survey.reciprocals()) == 1


def test_results_do_not_depend_on_the_order_of_putting_or_asking(data):
    shots = readings(data, "fontaines_salees")
    shuffled = SurveyCheck()
    for index in np.random.default_rng(2).permutation(len(shots)).tolist():
        shuffled.put(index + 1, shots[index])
        shuffled.result(index + 1)
    in_order = checked(shots)
    for one, other in zip(results(in_order, 31), results(shuffled, 31), strict=True):
        assert (one.findings, one.time_shift) == (other.findings, other.time_shift)
        np.testing.assert_array_equal(one.picks.times, other.picks.times)
    assert in_order.reciprocals() == shuffled.reciprocals()


def test_a_verdict_rests_on_a_few_shots_and_is_kept_while_they_stand(line):
    def moved(along):
        reading, step = line[3], np.array([along, 0])
        return replace(reading, source=reading.source + step, receivers=reading.receivers + step)

    survey = checked(moved(3.0 * number) for number in range(300))
    assert len(survey.neighbours(150)) <= 15
    first, last = survey.result(1), survey.result(300)
    survey.put(301, moved(900.0))
    assert survey.result(1) is first
    assert survey.result(300) is not last


def test_a_shot_in_the_weathering_is_not_called_mistimed():
    ground = Ground((500, 2000), (buried_channel(6, 0, 60, 8),))
    geophones = np.arange(24) * 10.0
    shots = [simulated.gather(x, geophones, ground, depth=9.0) for x in (0, 120, 230)]
    first, second, _ = results(checked(map(read_shot, shots)), 3)
    assert only(first, "shot-in-weathering").numbers["extra_time"] > 0.005
    assert (first.time_shift, second.verdict) == (0, "ok")


def test_picks_that_no_ground_could_give_are_dropped_and_named(line):
    picks = line[0].picks
    early = replace(picks, times=np.where(picks.channels > 18, 0.004, picks.times))
    result = checked([replace(line[0], picks=early)]).result(1)
    (note,) = (finding for finding in result.findings if finding.code == "doubtful-pick")
    assert note.channels == tuple(picks.channels[np.isnan(result.picks.times)]) == (*range(19, 25),)


@pytest.mark.parametrize("uphole_late", [0.0, 0.012], ids=["own timer", "same trigger"])
def test_a_buried_shot_s_early_trigger_is_counted_once(uphole_late):
    shots = [simulated.gather(x, depth=8.0) for x in (0.0, 36.0, 69.0)]
    early = faults.misdelayed(shots[2], -0.012)
    shots[2] = replace(early, uphole_time=early.uphole_time + uphole_late)
    survey = checked(map(read_shot, shots))
    only(survey.result(3), "trigger-shift")
    assert [r.time_shift for r in results(survey, 3)] == pytest.approx([0, 0, -0.012], abs=0.0015)
    assert max(abs(pair.misfit) for pair in survey.reciprocals()) < 0.0015
