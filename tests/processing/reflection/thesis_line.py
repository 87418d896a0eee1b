"""Sutrisno's layout on the simulator: 12 channels at 7.5 m, end-on, moved 3.75 m a shot."""

import io
from dataclasses import replace

import numpy as np
from scipy.signal import butter, sosfiltfilt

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


def even_ground(ground=GROUND):
    """What statics should make of the ground: the same, under its mean weathering."""
    mean = ground.depth(np.arange(0, 440.0), 0).mean()
    return replace(ground, depths=(float(mean), *ground.depths[1:]))


def true_times(x, offsets=(0.0,), ground=GROUND):
    """Of the deep reflection, for each offset about the midpoint x."""
    level = even_ground(ground)
    rays = (level.arrivals(x - h / 2, [x + h / 2], 0.3)["reflection 2"][0] for h in offsets)
    return np.array(list(rays))


def true_velocity(midpoints, ground=GROUND):
    """The median of the velocities whose hyperbolas best fit the true times."""
    slopes = [np.polyfit(OFFSETS**2, true_times(x, OFFSETS, ground) ** 2, 1)[0] for x in midpoints]
    return np.median(slopes) ** -0.5


def reflector_errors(stack, ground=GROUND, waves=WAVES):
    """At each full-fold midpoint: the reflector's lag behind its true time, and its amplitude.

    The source wavelet begins at the true time, so the stack is matched against a noise-free
    zero-offset shot in the same band, over more than a cycle either way.
    """
    quiet = replace(waves, noise=0.0, air=0.0, surface=0.0)
    passed = butter(2, stack.settings.band, "bandpass", fs=1 / stack.interval, output="sos")
    reach = round(1.5 / waves.frequency / stack.interval)
    lags, sizes = [], []
    for row in np.flatnonzero(stack.fold == stack.fold.max()):
        x = stack.distance[row]
        shot = shoot(even_ground(ground), x, [x], depth=0.3, interval=stack.interval, waves=quiet)
        first = round(shot.arrivals["reflection 2"][0] / stack.interval)
        alone = shot.samples[0] * (np.arange(shot.samples.shape[1]) >= first)
        wavelet = sosfiltfilt(passed, alone)[first : first + 2 * reach]
        match = np.correlate(stack.samples[row, first - reach : first + 3 * reach], wavelet)
        lags.append(stack.interval * (match.argmax() - reach))
        sizes.append(match.max() / np.linalg.norm(wavelet))
    return np.array(lags), np.array(sizes)
