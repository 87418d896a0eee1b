"""Lines shot on the simulator, as picks and uphole times."""

from dataclasses import replace

import numpy as np

from processing.traveltimes import TravelTimes


def shoot_line(ground, shots, geophones, depths=0.0, noise=0.00025, seed=0):
    """`geophones` is a row of places, or a function that gives one for a shot's place."""
    random, parts, upholes = np.random.default_rng(seed), [], {}
    for number, (x, depth) in enumerate(np.broadcast(shots, depths), 1):
        row = geophones(x) if callable(geophones) else np.asarray(geophones, float)
        times = ground.first_breaks(x, [*row, x], depth) + random.normal(0, noise, len(row) + 1)
        part = TravelTimes.on_line(np.full(len(row), float(x)), row, times[:-1])
        part.source[:, 2], part.receiver[:, 2] = ground.elevation(x), ground.elevation(row)
        parts.append(replace(part, shot=part.shot * number, depth=np.full(len(row), float(depth))))
        upholes |= {number: float(times[-1])} if depth else {}
    return TravelTimes.join(parts), upholes


def split_spread(x):
    """Vale's interlocking spread: twelve geophones each side, out to the next shot point."""
    return x + 30.0 * np.r_[-12:0, 1:13]
