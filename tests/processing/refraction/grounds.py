"""Layered grounds and their first breaks from pyGIMLi, which shares nothing with our rays."""

from dataclasses import dataclass, replace

import numpy as np

from processing.traveltimes import TravelTimes

NOISE = 0.25e-3
KINDS = ("undulating", "dipping", "three-layer")
LAYOUTS = ("five", "seven", "dense", "tied", "three")


@dataclass(frozen=True)
class Ground:
    x: np.ndarray
    surface: np.ndarray
    depths: np.ndarray  # (refractors, len(x)), below the surface
    velocities: tuple

    def depth_at(self, x, refractor=-1):
        return np.interp(x, self.x, self.depths[refractor])

    def elevation_at(self, x):
        return np.interp(x, self.x, self.surface)


def ground_of(velocities, depths, first=-80, last=200, surface=0.0):
    """Each depth, and the surface, is a number or a function of x."""
    x = np.linspace(first, last, 600)
    top, *below = (f(x) if callable(f) else np.full(len(x), float(f)) for f in (surface, *depths))
    return Ground(x, top, np.array(below).reshape(-1, len(x)), tuple(velocities))


def first_breaks(ground, spreads, seed=0, noise=NOISE, hole=0.0, velocity_at=None):
    """Shortest-path times on a mesh that follows the interfaces.

    `spreads` holds (shot x, geophone x array) pairs. `velocity_at(x, layer)` varies a layer.
    """
    import pygimli as pg

    source = np.concatenate([np.full(len(geophones), float(x)) for x, geophones in spreads])
    receiver = np.concatenate([geophones for _, geophones in spreads]).astype(float)
    number = np.concatenate([np.full(len(g), n + 1) for n, (_, g) in enumerate(spreads)])
    channel = np.concatenate([np.arange(len(g)) + 1 for _, g in spreads])
    mesh = _mesh(ground, np.unique(source), np.unique(receiver), hole)
    x, z = np.array(mesh.cellCenters())[:, :2].T
    layer = sum(ground.elevation_at(x) - z > np.interp(x, ground.x, d) for d in ground.depths)
    layer = layer + np.zeros(len(x), int)
    speed = np.array(ground.velocities, float)[layer]
    if velocity_at:
        speed = velocity_at(x, layer, speed)

    ends = [
        np.column_stack([at, np.zeros(len(at)), ground.elevation_at(at)])
        for at in (source, receiver)
    ]
    places = np.vstack([ends[0][:, ::2] - [0, hole], ends[1][:, ::2]])
    sensors, sensor = np.unique(places, axis=0, return_inverse=True)
    scheme = pg.physics.traveltime.DataContainerTT()
    for place in sensors:
        scheme.createSensor(place, 1e-6)
    scheme.resize(len(source))
    scheme["s"], scheme["g"] = np.split(sensor.ravel().astype(float), 2)
    scheme["valid"] = np.ones(len(source))
    solver = pg.physics.traveltime.TravelTimeManager()
    time = np.array(solver.simulate(mesh, scheme, slowness=1 / speed, secNodes=5, returnArray=True))
    times = TravelTimes(
        shot=number,
        channel=channel,
        source=ends[0],
        receiver=ends[1],
        depth=np.full(len(time), hole or np.nan),
        time=time,
        error=np.full(len(time), np.nan),
    )
    return with_noise(times.select((source != receiver) | bool(hole)), seed, noise)


def with_noise(times, seed, noise=NOISE):
    jitter = np.random.default_rng(seed).normal(0, noise, len(times))
    return replace(times, time=times.time + jitter)


def _mesh(ground, shots, geophones, hole):
    import pygimli.meshtools as mt

    spacing = np.median(np.diff(geophones))
    stations = np.union1d(shots, geophones)
    fill = np.arange(stations[0] - 3 * spacing, stations[-1] + 3.1 * spacing, spacing)
    x = np.union1d(stations, fill[np.abs(fill[:, None] - stations).min(axis=1) > 0.4 * spacing])
    surface = ground.elevation_at(x)
    lines = [surface, *(surface - np.interp(x, ground.x, depth) for depth in ground.depths)]
    floor = np.min(lines) - 2 * spacing - hole
    left, right = ([(x[end], line[end]) for line in lines[1:]] for end in (0, -1))
    outline = [*zip(x, surface, strict=True), *right, (x[-1], floor), (x[0], floor), *left[::-1]]
    plan = mt.createPolygon(outline, isClosed=True)
    for line in lines[1:]:
        plan += mt.createPolygon(list(zip(x, line, strict=True)))
    for shot in shots if hole else ():
        plan.createNode([shot, ground.elevation_at(shot) - hole])
    return mt.createMesh(plan, quality=28)


def random_line(seed):
    """A seeded ground and a crew's layout over it: (kind, layout, ground, spreads)."""
    rng = np.random.default_rng(seed)
    kind, layout = KINDS[seed % 3], LAYOUTS[seed // 3 % 5]
    channels, spacing = rng.choice([24, 48]), rng.choice([2.0, 3.0, 5.0, 10.0])
    length = (channels - 1) * spacing
    spreads = _spreads(layout, channels, spacing, rng)
    end = max(geophones[-1] for _, geophones in spreads)
    x = np.linspace(-0.8 * length, end + 0.8 * length, 900)

    def waves(amplitude):
        """Relief of this amplitude, no steeper than about 12 degrees."""
        span = length * rng.uniform([0.5, 0.25], [1.2, 0.5])
        sizes = np.minimum(
            amplitude * np.array([1, rng.uniform(0, 0.3)]), [0.15, 0.06] * span / 6.3
        )
        return sizes @ np.sin(2 * np.pi * (x / span[:, None] + rng.random((2, 1))))

    top = rng.uniform(350, 1200 if kind != "three-layer" else 700)
    ratios = rng.uniform(2, 5, 1) if kind != "three-layer" else rng.uniform([2.2, 1.7], [3.5, 2.8])
    velocities = top * np.cumprod([1, *ratios])
    # Depths are chosen by crossover distance, as a crew chooses its spread to suit the ground.
    shares = (
        rng.uniform(0.14, 0.3, 1) if len(ratios) == 1 else rng.uniform([0.1, 0.3], [0.15, 0.42])
    )
    thickness = _thicknesses(velocities, shares * length)
    surface = waves(rng.uniform(0.1, 0.4) * thickness[0]) * (rng.random() < 0.5)
    if kind == "dipping":
        slope = np.tan(np.radians(rng.uniform(2, 8))) * rng.choice([-1, 1])
        middle = max(thickness[0], abs(slope) * end / 2 + 0.4 * thickness[0])
        middle = min(middle, 1.3 * thickness[0])
        slope = np.sign(slope) * min(abs(slope), 0.65 * middle / (end / 2))
        depths = np.maximum(middle + slope * (x - end / 2), 0.2 * middle)[None]
    else:
        depths = np.cumsum(thickness)[:, None] + [
            waves(rng.uniform(0.1, 0.25) * h) for h in thickness
        ]
    depths = np.maximum(depths + surface, 0.2 * thickness[0])
    tilt = rng.uniform(-0.04, 0.04) * x * surface.any()
    return kind, layout, Ground(x, 100 + surface + tilt, depths, tuple(velocities)), spreads


def _thicknesses(velocities, crossovers):
    slowness, thickness, intercept = 1 / velocities, [], 0.0
    for n, crossover in enumerate(crossovers, 1):
        intercept += crossover * (slowness[n - 1] - slowness[n])
        rates = 2 * np.sqrt(slowness[:n] ** 2 - slowness[n] ** 2)
        thickness.append((intercept - rates[:-1] @ np.array(thickness)) / rates[-1])
    return np.array(thickness)


def _spreads(layout, channels, spacing, rng):
    geophones = np.arange(channels) * spacing
    length, aside = geophones[-1], rng.choice([0, 0.5]) * spacing
    far = round(rng.uniform(0.4, 0.6) * channels) * spacing

    def inner(count):
        between = np.rint(np.linspace(0, channels - 1, count)[1:-1]) * spacing - aside
        return [-aside, *between, length + aside]

    shots = {
        "three": inner(3),
        "seven": [-far, *inner(5), length + far],
        "dense": inner(channels // 4 + 1),
    }.get(layout, [-far, *inner(3), length + far])
    starts = [0, length - spacing] if layout == "tied" else [0]
    return [(start + shot, start + geophones) for start in starts for shot in shots]
