"""The shot instant, from the sound of the blow: the one arrival whose speed is known."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# Sound in air from -10 to 40 degrees Celsius.
_SPEEDS = np.linspace(325.0, 355.0, 13)
_BIN = 0.001
_AFTER, _BEFORE = 2, 6
# No one loud trace may carry the stack.
_MOST_RISE = 1.5
_SEARCH = 0.1
_FEWEST_TRACES, _MOST_TRACES = 8, 32
# The mean rise along the wave must be twofold, and stand above that at any other time.
_LEAST_RISE = 0.7
_PROMINENCE = 1.2


def air_wave_origin(
    samples: np.ndarray, start: float, interval: float, offsets: np.ndarray, breaks: np.ndarray
) -> float | None:
    """When the air wave left the shot, on the record's clock. None if it cannot be made out."""
    end = start + interval * samples.shape[1]
    travel = offsets / _SPEEDS.mean()
    rows = np.flatnonzero((travel < end) & samples.any(axis=1))
    rows = rows[np.argsort(offsets[rows])][:_MOST_TRACES]
    group = max(1, round(_BIN / interval))
    if len(rows) < _FEWEST_TRACES or interval > _BIN or samples.shape[1] < 32 * group:
        return None
    step = group * interval
    length = int((travel[rows].max() + 2 * _SEARCH - start) / step) * group
    if length < 32 * group:
        return None
    rise = _rises(samples[rows, :length], group)
    times = start + step * np.arange(rise.shape[1])
    # The first break is a rise too, and may run at the speed of sound.
    rise[np.abs(times - breaks[rows, None]) < _BEFORE * step] = 0

    origins = np.arange(-_SEARCH, _SEARCH, step)
    delays = np.rint((offsets[rows] / _SPEEDS[:, None] + origins[0] - start) / step).astype(int)
    margin = len(origins)
    runs = sliding_window_view(np.pad(rise, ((0, 0), (margin, margin))), margin, axis=1)
    first = np.clip(delays + margin, 0, runs.shape[1] - 1)
    stack = runs[np.arange(len(rows)), first].mean(axis=1)
    best = stack.max(axis=0)
    peak = best.argmax()
    others = best[np.abs(origins - origins[peak]) > _BEFORE * step]
    clear = best[peak] > max(_LEAST_RISE, _PROMINENCE * others.max())
    return float(origins[peak]) if clear else None


def _rises(samples: np.ndarray, group: int) -> np.ndarray:
    """The logarithm of the jump in high-frequency amplitude at the start of each bin."""
    lag = max(1, group // 2)
    sharp = np.zeros_like(samples)
    sharp[:, 2 * lag :] = samples[:, 2 * lag :] - 2 * samples[:, lag:-lag] + samples[:, : -2 * lag]
    bins = np.abs(sharp[:, : sharp.shape[1] // group * group]).reshape(len(sharp), -1, group)
    total = np.cumsum(bins.sum(axis=2, dtype=float), axis=1)
    now = total[:, _BEFORE:-_AFTER]
    after = (total[:, _BEFORE + _AFTER :] - now) / _AFTER
    before = (now - total[:, : -_BEFORE - _AFTER]) / _BEFORE
    rise = np.log(np.clip(after / (before + 1e-30), 1, np.exp(_MOST_RISE)))
    return np.pad(rise, ((0, 0), (_BEFORE + 1, 0)))
