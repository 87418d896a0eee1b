"""The shot instant, from the sound of the blow: the one arrival whose speed is known."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.checks.robust import median

SPEEDS = np.linspace(325.0, 355.0, 13)
"""Sound in air from -10 to 40 degrees Celsius."""

_BIN = 0.001
_AFTER, _BEFORE = 2, 6
# No one loud trace may carry the stack.
_MOST_RISE = 1.5
_SEARCH, _MARGIN, _SLOW_SOIL = 0.25, 0.04, 150.0
_FEWEST_TRACES, _MOST_TRACES = 8, 24
# The mean rise along the wave, and how many times it must then exceed that at any other time.
_RISES, _PROMINENCES = (0.35, 0.45, 0.7), (2.0, 1.5, 1.2)


def air_wave(
    samples: np.ndarray, start: float, interval: float, offsets: np.ndarray, breaks: np.ndarray
) -> np.ndarray | None:
    """For each of SPEEDS, when the wave left the shot and how well it shows: shape (2, speeds).

    Times are on the record's clock. None if no such wave can be made out.
    """
    end = start + interval * samples.shape[1]
    travel = offsets / SPEEDS.mean()
    rows = np.flatnonzero((travel < end) & samples.any(axis=1))
    rows = rows[np.argsort(offsets[rows])][:_MOST_TRACES]
    group = max(1, round(_BIN / interval))
    picked = rows[np.isfinite(breaks[rows])][:7]
    if len(rows) < _FEWEST_TRACES or not len(picked) or interval > _BIN:
        return None
    step = group * interval
    # The shot came before its nearest first breaks, by no more than the slowest soil would take.
    latest = median(breaks[picked]) + _MARGIN
    earliest = max(
        median(breaks[picked] - offsets[picked] / _SLOW_SOIL) - _MARGIN, latest - _SEARCH
    )
    origins = step * np.arange(earliest // step, latest // step)
    skipped = max(0, int((earliest - start) / step) - _BEFORE)
    last = int((1.1 * travel[rows].max() + latest - start) / step) + _BEFORE
    window = samples[rows, skipped * group : max(0, last) * group]
    if window.shape[1] < 32 * group:
        return None
    start += skipped * step
    rise = _rises(window, group)
    # What strikes all traces at once is electrical.
    rise = np.maximum(rise - np.sort(rise, axis=0)[len(rows) // 2], 0)
    # The first break is a rise too, and may run at the speed of sound.
    times = start + step * np.arange(rise.shape[1])
    rise[np.abs(times - breaks[rows, None]) < _BEFORE * step] = 0

    delays = np.rint((offsets[rows] / SPEEDS[:, None] + origins[0] - start) / step).astype(int)
    margin = len(origins)
    runs = sliding_window_view(np.pad(rise, ((0, 0), (margin, margin))), margin, axis=1)
    first = np.clip(delays + margin, 0, runs.shape[1] - 1)
    stack = runs[np.arange(len(rows)), first].mean(axis=1)
    speed, peak = np.unravel_index(stack.argmax(), stack.shape)
    # A slower wave that left earlier passes the middle of the spread at the same time.
    ridge = origins[peak] + offsets[rows].mean() * (1 / SPEEDS[speed] - 1 / SPEEDS)
    apart = np.abs(origins - ridge[:, None])
    needed = np.interp(stack.max(), _RISES, _PROMINENCES, left=np.inf)
    if not stack.max() > needed * stack[apart > _BEFORE * step].max(initial=1e-9):
        return None
    near = np.where(apart < 3 * step, stack, 0)
    strength = near.max(axis=1)
    weight = np.maximum(near - 0.7 * strength[:, None], 0) + 1e-9 * np.exp(-apart / step)
    # A rise is seen over two bins, so from half a bin before it begins.
    return np.array([weight @ origins / weight.sum(axis=1) + step / 2, strength])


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
