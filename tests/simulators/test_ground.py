"""True times against the textbook formulas, which the simulator itself does not use."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from simulators import Ground, buried_channel, dipping, undulating

X = np.arange(1, 25) * 5.0


def same(times, expected, within=2e-6):
    np.testing.assert_allclose(times, expected, rtol=0, atol=within)


def intercept(velocities, thicknesses):
    *above, refractor = velocities
    pairs = zip(above, thicknesses, strict=True)
    return sum(2 * h * np.sqrt(1 / v**2 - 1 / refractor**2) for v, h in pairs)


def test_level_layers_give_direct_head_and_reflected_waves():
    times = Ground((400, 1500, 3500), (4, 14)).arrivals(0, X)
    same(times["direct"], X / 400)
    same(times["reflection 1"], np.hypot(X, 8) / 400)
    same(times["head 1"], X / 1500 + intercept((400, 1500), (4,)))
    same(times["head 2"][2:], X[2:] / 3500 + intercept((400, 1500, 3500), (4, 10)))


def test_a_head_wave_begins_at_the_critical_distance():
    critical = 2 * 20 * np.tan(np.arcsin(1000 / 2000))
    head = Ground((1000, 2000), (20,)).arrivals(0, [critical - 1, critical + 1])["head 1"]
    assert np.isnan(head).tolist() == [True, False]


def test_a_deep_reflection_obeys_snells_law():
    slowness, v, h = np.linspace(0, 0.9 / 1500, 10)[:, None], np.array([400, 1500]), [4, 36]
    cosines = np.sqrt(1 - (slowness * v) ** 2)
    offsets, expected = 2 * (h * slowness * v / cosines).sum(1), 2 * (h / (v * cosines)).sum(1)
    same(Ground((400, 1500, 3500), (4, 40)).arrivals(0, offsets)["reflection 2"], expected)


@pytest.mark.parametrize("degrees", [-5, 3, 12])
def test_a_dipping_refractor_up_and_down_dip(degrees):
    times = Ground((500, 1800), (dipping(12, degrees),)).arrivals(0, X)
    dip, critical = np.radians(degrees), np.arcsin(500 / 1800)
    normal = 12 * np.cos(dip)
    head = (X * np.sin(critical + dip) + 2 * normal * np.cos(critical)) / 500
    same(times["head 1"][2:], head[2:])
    image = np.sqrt(X**2 + 4 * normal**2 + 4 * normal * X * np.sin(dip))
    same(times["reflection 1"], image / 500)


def test_a_shot_buried_above_the_refractor_saves_part_of_the_way_down():
    times = Ground((500, 1800), (8,)).arrivals(0, X, depth=3)
    same(times["direct"], np.hypot(X, 3) / 500)
    same(times["head 1"], X / 1800 + intercept((500, 1800), (8 - 3 / 2,)))


def test_a_shot_below_the_weathering_has_the_vertical_uphole_time():
    same(Ground((500, 1800), (8,)).first_breaks(0, [0], depth=20), 8 / 500 + 12 / 1800)


@pytest.mark.parametrize(
    ("velocities", "depths"), [((800, 400, 2500), (4, 8)), ((500, 1200, 4000), (8, 9))]
)
def test_a_slow_or_thin_layer_is_hidden_and_yet_delays_the_refractor(velocities, depths):
    first = Ground(velocities, depths).first_breaks(0, X)
    refracted = X / velocities[2] + intercept(velocities, np.diff([0, *depths]))
    same(first, np.minimum(X / velocities[0], refracted))


def test_geophones_off_the_line_are_timed_by_their_true_distance():
    ground = Ground()
    same(ground.first_breaks((0, 30), [(40, 0), (0, -20)]), ground.first_breaks(0, [50, 50]))


def shortest_paths(ground, source, step=0.25):
    """Dijkstra's way over points on the surface and the refractor, joined where they can see."""
    x = np.arange(-10, 130, step)
    top = ground.elevation(x)
    base = top - ground.depth(x)

    def under(roof):
        lengths = np.zeros((len(x), len(x)))
        for i in range(len(x) - 1):
            run, rise = x[i + 1 :] - x[i], roof[i + 1 :] - roof[i]
            clear = rise / run <= np.minimum.accumulate(rise / run) + 1e-12
            lengths[i, i + 1 :] = np.hypot(run, rise) * clear
        return lengths

    slow, fast = ground.velocities
    across = np.hypot(x[:, None] - x, top[:, None] - base) / slow
    graph = np.block([[under(top) / slow, across], [0 * across, under(base) / fast]])
    times = dijkstra(graph, directed=False, indices=np.abs(x - source).argmin())
    return np.interp(X, x, times[: len(x)])


UNEVEN = {
    "undulating": Ground(depths=[undulating(8, 2, 40)]),
    "buried channel": Ground(depths=[buried_channel(5, 60, 30, 5)]),
    "hills": Ground(surface=undulating(0, 3, 60)),
    "both": Ground(surface=undulating(0, 2, 80), depths=[undulating(12, 1, 50)]),
}


@pytest.mark.parametrize("name", UNEVEN)
@pytest.mark.parametrize("source", [-5, 62.5])
def test_uneven_ground_agrees_with_a_shortest_path_search(name, source):
    same(UNEVEN[name].first_breaks(source, X), shortest_paths(UNEVEN[name], source), 2e-5)


@pytest.mark.parametrize("name", UNEVEN)
def test_times_are_reciprocal(name):
    times = np.array([UNEVEN[name].first_breaks(x, X[::3]) for x in X[::3]])
    same(times, times.T, 1e-5)


def test_a_layer_pinches_out_and_never_turns_over():
    ground = Ground((400, 1500, 3500), (4, dipping(10, -45)))
    assert ground.depth([0, 6, 20]) == pytest.approx([10, 4, 4])


@pytest.mark.parametrize(("velocities", "depths"), [((500,), (5,)), ((500, 0), (5,))])
def test_impossible_ground_is_refused(velocities, depths):
    with pytest.raises(ValueError, match="velocities"):
        Ground(velocities, depths)
