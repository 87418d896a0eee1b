import doctest
import importlib
import pkgutil

import numpy as np
import pytest

from processing import planning, weathering
from processing.errors import CannotAnswer
from processing.planning import (
    FlatGround,
    depth_probe,
    design_spread,
    heard_from,
    measured_ground,
    recorder_settings,
    revised_probe,
    spread_offset,
)
from simulators import Ground

THREE_LAYERS = FlatGround((400, 1500, 3500), (5, 25))


def test_vale_and_smiths_table_of_offsets():
    spreads = depth_probe(7 * 5280, 5280, 1320)
    assert [spread.offset for spread in spreads] == [0, 1320, 2640, 2640, 3960, 5280, 6600]
    assert [spread.near / 5280 for spread in spreads] == [0, 1, 2, 3, 4, 5, 6]
    printed = [0, 1050, 2100, 3150, 4200, 5250, 6300]
    assert [spread.calculated for spread in spreads] == pytest.approx(printed, rel=0.01)


def test_the_spread_offset_is_where_the_ray_leaves_the_refractor():
    ground = FlatGround((2000, 4500), (600,))
    offset = spread_offset(ground.crossover(1), 2000 / 4500)
    assert offset == pytest.approx(600 * np.tan(np.arcsin(2000 / 4500)))
    assert offset == pytest.approx(ground.displacement(1))


def test_measured_velocities_revise_the_offsets():
    planned, ground = depth_probe(4000, 1000, 100), FlatGround((1500, 4500), (400,))
    revised = revised_probe(planned, 100, ground, reached=2000)
    assert [spread.offset for spread in planned] == [0, 200, 400, 600]
    assert [spread.offset for spread in revised] == [0, 100, 300, 400]
    assert revised_probe(planned, 100, FlatGround((500, 2000), (10,)), 1000) == planned


def test_predicted_first_breaks_are_the_simulators():
    offsets = np.arange(1.0, 150)
    times, layers = THREE_LAYERS.first_breaks(offsets)
    assert times == pytest.approx(Ground((400, 1500, 3500), (5, 25)).first_breaks(0, offsets), 1e-4)
    for layer in (1, 2):
        assert offsets[layers == layer][0] == np.ceil(THREE_LAYERS.crossover(layer))


@pytest.mark.parametrize(
    ("ground", "too_deep"),
    [
        (FlatGround((500, 1500, 4500), (10, 12)), False),
        (FlatGround((900, 500, 3000), (4, 12)), True),
    ],
)
def test_a_thin_or_slow_layer_is_hidden_and_moves_the_target(ground, too_deep):
    seen, offsets = ground.as_seen(), np.arange(1.0, 100)
    assert ground.window(1) is None
    assert seen.first_breaks(offsets)[0] == pytest.approx(ground.first_breaks(offsets)[0])
    assert (seen.depths[-1] > 12) == too_deep


def test_the_blind_zone_is_the_thickest_layer_that_hides():
    velocity, thickness, depth = FlatGround((500, 2500), (15,)).blind_zone()

    def with_layer(share):
        return FlatGround(
            (500, velocity, 2500), (depth - thickness, depth - thickness * (1 - share))
        )

    assert with_layer(0.98).window(1) is None
    assert with_layer(1.02).window(1) is not None
    assert with_layer(0.9999).as_seen().depths[0] == pytest.approx(15, rel=1e-3)


def test_the_design_keeps_to_the_gear():
    free = design_spread(THREE_LAYERS, 24)
    assert design_spread(THREE_LAYERS, 24, max_spacing=2).spacing == 2 < free.spacing
    assert -free.shots[0] > THREE_LAYERS.crossover(2)
    assert design_spread(THREE_LAYERS, 24, unit=0.3048).spacing == pytest.approx(10 * 0.3048)
    length, interval = recorder_settings(THREE_LAYERS, 180, 4)
    assert length > THREE_LAYERS.first_breaks(180)[0] and interval <= 4 / 3500 / 4
    assert recorder_settings(THREE_LAYERS, 180, 4, max_samples=256).interval >= length / 256


@pytest.mark.parametrize(
    ("velocities", "depths"), [((2000, 500), (5,)), ((500, 2000), ()), ((5, 9, 20), (8, 4))]
)
def test_impossible_ground_is_refused(velocities, depths):
    with pytest.raises(CannotAnswer):
        FlatGround(velocities, depths)


def test_measured_ground_without_a_direct_wave_keeps_the_deep_crossover():
    offsets = np.arange(20.0, 200, 5)
    times, layers = THREE_LAYERS.first_breaks(offsets)
    ground = measured_ground(offsets, times, layers, [np.nan, 1500, 3500])
    assert ground.crossover(1) == pytest.approx(THREE_LAYERS.crossover(2))


def test_a_dead_geophone_or_a_stray_pick_is_no_gap_in_cover():
    heard = heard_from(-1, [0, 5, 10, 15, 20], [30] * 4, [0, 5, 15, 20], [1, 1, 1, 0])
    assert (heard.covered.tolist(), heard.crossover) == ([True] * 4 + [False], 15)


@pytest.mark.parametrize("package", [planning, weathering])
def test_the_examples_in_docstrings(package):
    found = pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in found]
    assert sum(result.failed for result in results) == 0 < sum(r.attempted for r in results)
