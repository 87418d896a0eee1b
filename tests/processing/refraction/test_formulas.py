"""The papers' formulas, against times worked out here from the geometry of rays."""

import numpy as np
import pytest

from processing.errors import CannotAnswer
from processing.refraction import (
    conversion_factors,
    crossover_depths,
    depth_from_velocity_function,
    dipping_layers,
    elevation_correction,
    envelope_of_arcs,
    fit_segments,
    grm_profile,
    intercept_profile,
    pair_segments,
    phantom,
    reciprocal_profile,
    scan_xy,
    slide_profiles,
    strip_layers,
    time_terms,
    velocity_zones,
    weathering_correction,
)

X = np.arange(0.0, 120.0, 2.0)


def delay(x):
    return 0.012 + 0.002 * np.sin(x / 7)


def picks(shots, x=X, run=lambda x: x / 2500, offset=0.0):
    """Head waves whose rays leave the refractor `offset` short of each end."""
    source, receiver = np.repeat(np.array(shots, float), len(x)), np.tile(x, len(shots))
    way = np.sign(receiver - source)
    delays = delay(source + way * offset) + delay(receiver - way * offset)
    return source, receiver, delays + np.abs(run(receiver) - run(source))


def test_layers_are_stripped_from_the_top():
    # 4 m at 600 m/s and 9 m at 800 m/s over 1000 m/s: the cosines are 0.8 and 0.6.
    halves = [4 * np.sqrt(1 - 0.75**2) / 600, 4 * 0.8 / 600 + 9 * 0.6 / 800]
    assert strip_layers(halves, [600, 800, 1000]) == pytest.approx([4, 13])


def test_a_slower_refractor_has_no_depth():
    assert np.isnan(strip_layers([0.01], [900, 600])).all()


def test_crossover_depths():
    assert crossover_depths([40], [600, 1000]) == pytest.approx([10])
    first, second = 8 * np.sqrt(1 - 0.75**2) / 600, 8 * 0.8 / 600 + 18 * 0.6 / 800
    crossovers = first / (1 / 600 - 1 / 800), (second - first) / (1 / 800 - 1 / 1000)
    assert crossover_depths(crossovers, [600, 800, 1000]) == pytest.approx([4, 13])


def test_one_dipping_refractor():
    critical, dip, depths = np.arcsin(600 / 2000), np.radians(6), np.array([5.0, 15.0])
    apparent = 600 / np.sin([critical + dip, critical - dip])
    intercepts = 2 * depths * np.cos(dip) * np.cos(critical) / 600
    found = dipping_layers(600, [(apparent[0], intercepts[0])], [(apparent[1], intercepts[1])])
    assert found.velocities == pytest.approx([600, 2000])
    assert found.dips == pytest.approx([dip])
    assert found.depths[:, 0] == pytest.approx(depths)


def test_a_refractor_slower_than_its_cover_is_refused():
    with pytest.raises(CannotAnswer, match="faster"):
        dipping_layers(600, [(500, 0.01)], [(900, 0.01)])


def test_oblique_corrections():
    assert elevation_correction(10, 600, 1000, shot_depth=4) == pytest.approx(6 * 0.8 / 600)
    assert elevation_correction(10, 600, 600) == 0
    saved = weathering_correction([5, 5, 5], 600, 800, 1000, [0, 2, 7])
    assert saved == pytest.approx(np.array([5, 3, 0]) * (0.8 / 600 - 0.6 / 800))


def test_a_velocity_function_settles_on_the_depth_that_fits_it():
    time_depth = 20 * 0.6 / 800  # 20 m down, the table's average velocity is 800 m/s.
    depth = depth_from_velocity_function(time_depth, 1000, [0, 40], [700, 900])
    assert depth == pytest.approx(20, rel=1e-4)


def test_composite_factors_are_interpolated_between_control_points():
    upper = np.array([0.002, np.nan, 0.006])
    factors = conversion_factors(X[:3], np.column_stack([upper, [0.01] * 3]), [400, 1200, 3000])
    ends = strip_layers([[0.002, 0.01], [0.006, 0.01]], [400, 1200, 3000])[:, 1] / 0.01
    assert factors[:, 1] == pytest.approx([ends[0], ends.mean(), ends[1]])


def test_arcs_touch_a_dipping_plane():
    depth = 5 + X * np.tan(0.25)
    assert envelope_of_arcs(X, 0 * X, depth * np.cos(0.25)) == pytest.approx(depth)


def test_far_shots_are_phantomed_across_tied_spreads():
    left, right = (
        picks([-40, -1e-3, 62 + 1e-3, 100], X[:32]),
        picks([20, 60 - 1e-3, 118.001], X[30:]),
    )
    found = reciprocal_profile(phantom(*np.hstack([left, right])))
    assert found.velocity == pytest.approx(2500)
    assert found.time_depth == pytest.approx(delay(X), abs=2e-6)


def test_minus_times_show_lateral_velocities():
    def run(x):
        return np.minimum(x, 60) / 2000 + np.maximum(x - 60, 0) / 3500

    slow, fast = velocity_zones(phantom(*picks([-1, 119], run=run)))
    assert (slow.velocity, slow.end, fast.velocity) == pytest.approx((2000, 60, 3500))


def test_the_grm_finds_the_xy_that_made_the_picks():
    curves = phantom(*picks([-1e-3, 118.001], offset=4))
    scan = scan_xy(curves, expected=8)
    assert (scan.chosen_xy, scan.featureless) == (8, False)
    # Palmer's average velocity, for a time-depth of 12 ms.
    assert scan.average_velocity == pytest.approx(2500 * np.sqrt(8 / (8 + 60)), rel=0.02)
    assert grm_profile(curves, 8).time_depth[3:-3] == pytest.approx(delay(X[3:-3]), abs=2e-5)


def test_a_featureless_refractor_gets_no_xy():
    source, receiver, _ = picks([-1, 119])
    noise = np.random.default_rng(0).normal(0, 2.5e-4, len(source))
    time = 0.02 + np.abs(source - receiver) / 2500 + noise
    scan = scan_xy(phantom(source, receiver, time), 8, noise=2.5e-4)
    assert (scan.chosen_xy, scan.featureless) == (0, True)
    assert np.isnan(scan.average_velocity)


def test_time_terms_on_crossing_lines():
    places = np.vstack([np.column_stack([X, 0 * X]), np.column_stack([0 * X + 61, X - 59])])
    source, receiver = np.repeat(places[::9], len(places), axis=0), np.tile(places, (14, 1))
    offset = np.hypot(*(source - receiver).T)
    found = time_terms(
        source, receiver, delay(source.sum(1)) + delay(receiver.sum(1)) + offset / 2500
    )
    assert found.velocity == pytest.approx(2500, rel=1e-4)
    assert found.geophone_delay == pytest.approx(delay(found.geophones.sum(1)), abs=1e-5)


def test_residual_times_give_the_relief():
    found = intercept_profile(*picks([-1, 119]))
    assert found.velocity == pytest.approx(2500)
    assert np.ptp(found.time_depth - delay(X)) < 1e-9


def test_only_segments_whose_reciprocal_times_agree_are_paired():
    near = np.arange(30.0, 60.0, 3)
    source = np.repeat([0.0, 100.0, 100.0], len(near))
    receiver = np.concatenate([near, 100 - near, 70 - near])
    time = np.concatenate([0.02 + near / 2000, 0.01 + near / 1000, 0.03 + (near + 30) / 2500])
    segments = fit_segments(source, receiver, time, np.repeat([1, 1, 2], len(near)))
    pairs = pair_segments(segments, 2.5e-4)
    assert [(pair.reverse.layer, pair.agrees) for pair in pairs] == [(1, False), (2, True)]


def test_profiles_slide_together_at_the_true_offset():
    _, receiver, time = picks([-30, 150], offset=5)
    slide = slide_profiles(receiver[:60], time[:60], receiver[60:], time[60:], most=12)
    assert (slide.offset, slide.velocity) == pytest.approx((5, 2500), rel=0.01)
    # With Va/Vn = 2/3, S is a fifth of the crossover distance.
    assert slide.average_velocity(25) == pytest.approx(2500 * 2 / 3, rel=0.02)
    assert slide_profiles(X, X / 2500, X, -X / 2500, most=12) is None
