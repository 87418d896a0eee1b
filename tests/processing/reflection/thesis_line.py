"""Sutrisno's layout on the simulator: 12 channels at 7.5 m, end-on, moved 3.75 m a shot."""

import io

import numpy as np

from acquisition import Survey
from drivers import read
from simulators import Ground, Waves, buried_channel, encode_seg2, shoot

OFFSETS = 7.5 * np.arange(1, 13)
STEP = 3.75
V0, V1, V2 = 500.0, 1700.0, 4500.0
WAVES = Waves(frequency=150.0, noise=0.05)


def weathering(x):
    return 3 + 0.7 * np.sin(2 * np.pi * x / 53) + 0.5 * np.sin(2 * np.pi * x / 23 + 1)


def channel(x):
    return buried_channel(50, 220, 260, 15)(x % 440)


GROUND = Ground((V0, V1, V2), (weathering, channel))


def thesis_shots(count=106, ground=GROUND, waves=WAVES, seed=0):
    """Detonators 0.3 m down. Each station has a delay of its own, as loose soil gives."""
    soft = np.random.default_rng(seed).normal(0, 0.0005, count + 2 * len(OFFSETS) + 1)
    for index in range(count):
        yield shoot(
            ground,
            STEP * index,
            STEP * index + OFFSETS,
            depth=0.3,
            number=index + 1,
            interval=0.0002,
            waves=waves,
            delays=soft[index + np.rint(OFFSETS / STEP).astype(int)],
            seed=seed,
        )


def survey_of(folder, shots):
    with Survey.open(folder, create=True) as survey:
        for shot in shots:
            survey.add(next(iter(read(io.BytesIO(encode_seg2(shot))))), f"{shot.number}.sg2")
    return folder
