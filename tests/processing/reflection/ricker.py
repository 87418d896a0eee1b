"""Lines of zero-phase wavelets on exact hyperbolas: a judge that owes nothing to the simulator."""

import numpy as np

from processing.gather import Gather

OFFSETS = 7.5 * np.arange(1, 13)


def ricker(times, hertz):
    square = (np.pi * hertz * times) ** 2
    return (1 - 2 * square) * np.exp(-square)


def ricker_line(
    reflectors=((0.08, 1500.0),),
    *,
    hertz=90.0,
    shots=30,
    offsets=OFFSETS,
    step=3.75,
    interval=0.0005,
    start=0.0,
    length=0.25,
    noise=0.1,
    linear=(),
    delay=lambda x: 0 * x,
    seed=0,
):
    """`reflectors` are (time, velocity); `linear` are (intercept, velocity, hertz, amplitude)."""
    random = np.random.default_rng(seed)
    times = np.arange(start, length, interval)
    offsets = np.asarray(offsets)
    gathers = []
    for source in step * np.arange(shots):
        late = times - (delay(source) + delay(source + offsets))[:, None]
        samples = noise * random.standard_normal(late.shape)
        for time, velocity in reflectors:
            samples += ricker(late - np.hypot(time, offsets / velocity)[:, None], hertz)
        for intercept, velocity, pitch, size in linear:
            samples += size * ricker(late - intercept - np.abs(offsets)[:, None] / velocity, pitch)
        gathers.append(
            Gather(
                samples=samples,
                interval=interval,
                start=start,
                channels=np.arange(1, len(offsets) + 1),
                source=np.array([source, 0, np.nan]),
                receivers=np.column_stack([source + offsets, 0 * offsets, np.nan * offsets]),
            )
        )
    return gathers


def peak_times(stack, near, reach):
    """When each well-covered trace peaks, within `reach` of `near`."""
    window = np.abs(stack.times - near) <= reach
    covered = stack.fold >= 0.5 * stack.fold.max()
    return stack.times[window][stack.samples[covered][:, window].argmax(axis=1)]
