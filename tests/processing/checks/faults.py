"""Faults to put into a gather. Rows count from 0, and each function returns a new gather."""

from dataclasses import replace

import numpy as np


def _with_rows(gather, rows, samples):
    changed = gather.samples.copy()
    changed[rows] = samples
    return replace(gather, samples=changed)


def _background(gather):
    """The RMS of each trace's quietest 10 ms."""
    size = round(0.01 / gather.interval)
    blocks = gather.samples[:, : gather.samples.shape[1] // size * size]
    return blocks.reshape(len(blocks), -1, size).std(axis=2).min(axis=1, keepdims=True)


def _peak(gather, rows):
    traces = gather.samples[rows]
    return np.abs(traces - traces.mean(axis=-1, keepdims=True)).max(axis=-1, keepdims=True)


def mistimed(gather, shift, picks):
    """A trigger that needs `shift` added to its picks. The record keeps its own start and end.

    What an early trigger adds at the start is each trace's own noise before its pick, mirrored.
    """
    count = round(abs(shift) / gather.interval)
    if shift > 0:
        return replace(
            gather, samples=np.pad(gather.samples, ((0, 0), (0, count)), "reflect")[:, count:]
        )
    leads = (
        0.6 * (np.nan_to_num(picks, nan=np.nanmin(picks)) - 0.005 - gather.start) / gather.interval
    )
    noise = [
        np.pad(trace[:lead], (count, 0), "reflect")[:count]
        for trace, lead in zip(gather.samples, np.maximum(leads, 2).astype(int), strict=True)
    ]
    return replace(gather, samples=np.hstack([noise, gather.samples[:, :-count]]))


def misdelayed(gather, shift):
    """The same fault from a wrong delay in the header, which loses no sample."""
    return replace(gather, start=gather.start - shift)


def dead(gather, rows, rng, level=0.0):
    """No shot on these traces, only noise at `level` times the spread's background."""
    noise = rng.standard_normal(gather.samples[rows].shape)
    return _with_rows(gather, rows, level * np.median(_background(gather)) * noise)


def noisy(gather, rows, share, rng):
    """White noise with an RMS of `share` of each trace's peak."""
    noise = rng.standard_normal(gather.samples[rows].shape)
    return _with_rows(gather, rows, gather.samples[rows] + share * _peak(gather, rows) * noise)


def humming(gather, rows, share, hertz, rng):
    """Mains hum with an amplitude of `share` of each trace's peak."""
    hum = np.sin(2 * np.pi * (hertz * gather.times + rng.random()))
    return _with_rows(gather, rows, gather.samples[rows] + share * _peak(gather, rows) * hum)


def clipped(gather, rows, share):
    """Each trace cut off at `share` of its peak."""
    limit = share * _peak(gather, rows)
    return _with_rows(gather, rows, np.clip(gather.samples[rows], -limit, limit))


def flipped(gather, rows):
    return _with_rows(gather, rows, -gather.samples[rows])


def mirrored(gather, rows):
    """These traces in the opposite order: a swap, a reversed cable or a reversed spread."""
    return _with_rows(gather, rows, gather.samples[rows][::-1])


def white_noise(gather, rng):
    return dead(gather, slice(None), rng, level=1.0)


def own_noise(gather, rng):
    """No shot, only noise with the spectrum and level of the end of each trace."""
    count = gather.samples.shape[1]
    tail = gather.samples[:, -count // 4 :]
    tail = (tail - tail.mean(axis=1, keepdims=True)) * np.hanning(tail.shape[1])
    size = np.abs(np.fft.rfft(tail, count))
    noise = np.fft.irfft(size * np.exp(2j * np.pi * rng.random(size.shape)), count)
    return _with_rows(gather, slice(None), noise)


def between_shots(gather, rng):
    """No shot, only the record's pre-trigger or its last quarter, over and over."""
    count = gather.samples.shape[1]
    if gather.start < -0.1:
        noise = gather.samples[:, gather.times < -0.02]
    elif gather.times[-1] > 0.9:
        noise = gather.samples[:, -count // 4 :]
    else:
        return own_noise(gather, rng)
    return replace(gather, samples=np.pad(noise, ((0, 0), (0, count - noise.shape[1])), "reflect"))


def drowned(gather, share, picks, rng):
    """Noise on the whole spread, twice as strong as the weakest `share` of its first arrivals."""
    first = (gather.times >= picks[:, None]) & (gather.times < picks[:, None] + 0.02)
    sizes = [trace[on].std() for trace, on in zip(gather.samples, first, strict=True) if on.any()]
    noise = rng.standard_normal(gather.samples.shape)
    # White up to 250 Hz: noise far above the band of the breaks would hide none of them.
    spectrum = np.fft.rfft(noise) * (np.fft.rfftfreq(noise.shape[1], gather.interval) < 250)
    noise = np.fft.irfft(spectrum, noise.shape[1])
    level = 2 * np.quantile(sizes, share) / noise.std()
    return _with_rows(gather, slice(None), gather.samples + level * noise)


def cut_short(gather, end):
    return replace(gather, samples=gather.samples[:, gather.times <= end])


def step_at(gather, row):
    """The vector from one geophone to the next, about a row."""
    steps = np.diff(gather.receivers[max(0, row - 2) : row + 3, :2], axis=0)
    return np.append(np.median(steps, axis=0), 0)


def source_logged_off(gather, spacings):
    return replace(
        gather, source=gather.source + spacings * step_at(gather, gather.offsets.argmin())
    )


def geophone_logged_off(gather, peg, step):
    """Whichever geophone stands at `peg` is logged `step` away from it."""
    there = np.hypot(*(gather.receivers - peg)[:, :2].T) < 0.01
    return replace(gather, receivers=gather.receivers + there[:, None] * step)


def unplaced(gather):
    return replace(gather, source=None, receivers=None)


def overdriven(gather, rows, gain):
    """Too much gain: each trace is louder, noise and all, and cut off at its old peak."""
    limit = _peak(gather, rows)
    return _with_rows(gather, rows, np.clip(gain * gather.samples[rows], -limit, limit))


def gusty(gather, row, share, rng):
    """Noise in the band of the breaks, five times as strong when the record opens as later."""
    count = gather.samples.shape[1]
    hertz = np.fft.rfftfreq(count, gather.interval)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(count)) * (hertz < 150), count)
    noise *= (1 + 4 * np.exp(-(gather.times - gather.start) / 0.01)) / noise.std()
    return _with_rows(gather, row, gather.samples[row] + share * _peak(gather, row) * noise)


def cut_down(gather, rows, start, end):
    """No fault: the record that fewer geophones and a shorter window would have given."""
    kept = (gather.times >= start) & (gather.times < end)
    samples = np.ascontiguousarray(gather.samples[rows][:, kept])
    return replace(
        gather,
        samples=samples,
        start=float(gather.times[kept][0]),
        channels=np.arange(1, len(samples) + 1),
        receivers=gather.receivers[rows],
    )
