"""The worked values of Vale (1960), BMR Record 1960/13. Lengths are feet."""

import numpy as np
import pytest

from processing.errors import CannotAnswer
from processing.traveltimes import TravelTimes
from processing.weathering import (
    Velocities,
    extra_shot_time,
    graphical_method,
    horizontal_slowness,
    interval_check,
    line_weathering,
    proof,
    reciprocal_time_method,
    shot_correction,
    step_out,
    total_correction,
    travel_time,
    weathering_depth,
)

PLATE = Velocities(2200, 10500)
# Depth of weathering, depth of shot, and the first break at 110 ft in ms.
PLATES_4_AND_5 = [
    (10, 23.71, 14.99), (20, 33.44, 19.44), (30, 43.16, 23.86), (40, 52.90, 28.32),
    (50, 62.62, 32.76), (10, 58.9, 15.93), (20, 68.0, 20.35), (30, 77.2, 24.78),
    (40, 86.3, 29.21), (50, 95.4, 33.63), (10, 83.3, 17.05), (20, 92.1, 21.47),
    (30, 100.9, 25.85), (40, 109.7, 30.30), (50, 118.5, 34.70), (10, 198.7, 25.37),
    (20, 206.9, 29.74), (30, 215.0, 34.11), (40, 223.1, 38.48), (50, 231.3, 42.86),
]  # fmt: skip
MISPRINTED = [(10, 132.0, 20.72), (20, 140.5, 25.10), (30, 149.0, 29.49), (50, 165.7, 38.24)]

# Plate 7: geophones 1, 11 and 12, between shots 1320 ft apart. The last stands on shot 2.
OFFSETS = np.array([[110, 1210, 1320], [1210, 110, 0]])
TIMES = np.array([[40, 223, 241], [231, 29, np.nan]]) / 1000


@pytest.mark.parametrize(("depth", "shot_depth", "first_break"), PLATES_4_AND_5)
def test_plates_4_and_5_both_ways(depth, shot_depth, first_break):
    assert 1000 * travel_time(shot_depth, depth, PLATE, 110) == pytest.approx(first_break, abs=0.08)
    found = weathering_depth(shot_depth, first_break / 1000, PLATE, offset=110)
    assert found.depth == pytest.approx(depth, abs=0.2)


@pytest.mark.parametrize(("depth", "shot_depth", "printed"), MISPRINTED)
def test_the_rows_for_8_degrees_are_printed_too_long(depth, shot_depth, printed):
    exact = 1000 * travel_time(shot_depth, depth, PLATE, 110)
    assert printed - exact == pytest.approx(0.55, abs=0.06)


def test_uphole_time_and_the_correction_at_the_shot():
    uphole = 50 / 10500 + 30 / 2200
    assert travel_time(80, 30, PLATE) == pytest.approx(uphole)
    assert weathering_depth(80, uphole, PLATE).depth == pytest.approx(30)
    assert shot_correction(80, uphole, 10500) == pytest.approx(PLATE.factor * 30 / 2200)


def test_times_that_give_no_depth_are_flagged():
    found = weathering_depth(80, [0.005, 0.020, 0.040, np.nan], PLATE)
    assert found.too_early.tolist() == [True, False, False, False]
    assert found.below_shot.tolist() == [False, False, True, False]
    assert np.isfinite(found.depth).tolist() == [False, True, False, False]


def test_the_error_bar_is_the_change_that_each_error_makes():
    def depth(time=0.024, v0=2200, ve=10500):
        return float(weathering_depth(77, time, Velocities(v0, ve), 110).depth)

    changes = np.array([depth(time=0.0241), depth(v0=2220), depth(ve=10600)]) - depth()
    found = weathering_depth(77, 0.024, Velocities(2200, 10500, 20, 100), 110, 0.0001)
    assert found.error == pytest.approx(np.linalg.norm(changes), rel=0.02)


@pytest.mark.parametrize("pair", [(2400, 600), (600, 600), (0, 600), (np.nan, 600)])
def test_impossible_velocities_are_refused(pair):
    with pytest.raises(CannotAnswer, match="V0"):
        Velocities(*pair)


def test_plate_7_horizontal_time_and_weathering_times():
    assert 1320 * horizontal_slowness(OFFSETS, TIMES) == pytest.approx(0.231)
    assert 1000 * reciprocal_time_method(OFFSETS, TIMES) == pytest.approx([20, 10.5, 10])


def test_plate_7_first_plus_last_sums():
    extra = extra_shot_time(OFFSETS[0], TIMES[0], OFFSETS[1], TIMES[1])
    assert 1000 * extra.time == pytest.approx((263 - 260) / 2)


def test_plate_7_by_the_graphical_method_agrees_within_2_ms():
    graphical = graphical_method(OFFSETS, TIMES)
    assert 1000 * graphical.times == pytest.approx([20, 10.5, 10], abs=2)
    assert graphical.velocity == pytest.approx(1320 / 0.231)


def test_plate_7_first_interval():
    check = interval_check([[110, 220], [1210, 1100]], [[0.040, 0.057], [0.231, 0.211]])
    assert 1000 * check.weathering_change == pytest.approx([-1.5])
    assert 1000 * check.horizontal == pytest.approx([18.5])


def test_plate_7_worked_as_a_line():
    # The plate prints only the end geophones, so those between lie evenly from one to the other.
    x = 0.3048 * 110 * np.arange(1, 13)
    first, second = np.r_[np.linspace(40, 223, 11), 241], np.linspace(231, 29, 11)
    picks = TravelTimes.on_line([0] * 12 + [x[-1]] * 11, [*x, *x[:-1]], np.r_[first, second] / 1000)
    picks.depth[:] = 20
    line = line_weathering(picks)
    assert 1000 * line.pairs[0].horizontal_time == pytest.approx(231)
    assert 1000 * line.geophones.reciprocal[[0, 10, 11]] == pytest.approx([20, 10.5, 10])


def test_the_graphical_level_is_tied_to_the_mean_of_the_near_geophones():
    tied = graphical_method(OFFSETS, TIMES, [0.021, 0.0125, np.nan]).times
    assert tied[:2].mean() == pytest.approx((0.021 + 0.0125) / 2)
    assert tied[0] - tied[1] == pytest.approx(0.0095)


def spread(extra=0.0):
    offsets = 110.0 * np.array([np.arange(1, 12), np.arange(11, 0, -1)])
    weathering = 0.015 + 0.006 * np.sin(np.arange(11))
    return offsets, offsets / 5700 + weathering + [[extra], [0]], weathering


def test_the_proof_shows_a_shot_in_the_weathering_as_an_intercept():
    offsets, times, weathering = spread(extra=0.007)
    assert proof(offsets, times, weathering, 1 / 5700).intercepts == pytest.approx((0.007, 0))
    assert proof(offsets, times, weathering, 1 / 5700, (0.007, 0)).misfit < 1e-12
    assert reciprocal_time_method(offsets, times, extra=(0.007, 0)) == pytest.approx(weathering)


def test_weathering_cannot_disturb_the_interval_check_but_a_moved_geophone_does():
    offsets, times, _ = spread()
    assert interval_check(offsets, times).excess == pytest.approx(0, abs=1e-12)
    times[:, 4] += np.array([25, -25]) / 5700
    check = interval_check(offsets, times)
    assert check.misplaced == pytest.approx({4: 25})
    assert check.unsteady == []


def test_a_slow_stretch_is_unsteady_and_no_misplaced_geophone():
    offsets, times, _ = spread()
    times[0, 6:] += 0.004
    times[1, :6] += 0.004
    check = interval_check(offsets, times)
    assert (check.unsteady, check.misplaced) == ([5], {})


def test_total_correction_is_the_sum_of_the_vertical_paths():
    total = total_correction(120, 80, 135, 30 / 2200, PLATE)
    assert total == pytest.approx((120 - 80) / 10500 + (135 - 30) / 10500 + 30 / 2200)


@pytest.mark.parametrize(("count", "first"), [(12, 0.55), (25, 1.2)])
def test_step_out_uses_vales_weights(count, first):
    weights, times = np.linspace(first, -first, count), np.random.default_rng(0).random(count)
    assert step_out(times) == pytest.approx(weights @ times / (weights @ weights))
    assert step_out(-0.001 * np.arange(count)) == pytest.approx(0.010)
