"""Simulated shots as gathers."""

import numpy as np

from processing.gather import Gather
from simulators import Ground, shoot

GROUND = Ground()
GEOPHONES = np.arange(24) * 3.0


def gather(source, geophones=GEOPHONES, ground=GROUND, *, uphole=True, **options):
    shot = shoot(ground, source, geophones, **options)
    return Gather(
        samples=shot.samples,
        interval=shot.interval,
        start=shot.start,
        channels=np.arange(1, len(shot.samples) + 1),
        source=shot.source,
        receivers=shot.receivers,
        depth=shot.depth or None,
        uphole_time=shot.uphole_time if uphole else None,
    )
