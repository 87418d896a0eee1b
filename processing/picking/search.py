"""Find the first breaks: look at the whole shot, then closely along what was found."""

from __future__ import annotations

import math

import numpy as np

from processing.picking.looks import Look, look_at
from processing.picking.traces import Traces, running_median

_WHOLE, _CLOSE = 160, 96
"""Samples in each kind of window."""
_PER_PERIOD = 22
_AHEAD = 0.58
"""The share of a close window that lies ahead of the expected break."""
_BLOCKS = 512


def overview(traces: Traces) -> Look:
    first, last = _rough_span(traces)
    look = _look_between(traces, first, last)
    for _ in range(3):
        sure = _sure(look)
        if not sure.any():
            break
        breaks = look.breaks[sure]
        earliest, latest = breaks.min(), running_median(breaks, 1).max()
        margin = 0.15 * (latest - earliest)
        if latest + margin / 2 + look.period / 2 > look.places.max() < traces.length - look.step:
            last = first + 1.7 * look.step * _WHOLE
        else:
            first, last = (
                max(earliest - margin - 1.5 * look.period, 0),
                latest + margin + 2 * look.period,
            )
            if look.period > 9 * look.step or math.ceil((last - first) / _WHOLE) > 0.7 * look.step:
                break
        look = _look_between(traces, first, last)
    return look


def close_look(traces: Traces, guide: Look, per: float = _PER_PERIOD) -> Look:
    step = max(1, round(guide.period / per))
    return look_at(traces, _curve(guide) - _AHEAD * _CLOSE * step, step, _CLOSE)


def _look_between(traces: Traces, first: float, last: float) -> Look:
    step = max(1, math.ceil((min(last, traces.length) - first) / _WHOLE))
    return look_at(traces, np.full(len(traces.samples), first - 2 * step), step, _WHOLE)


def _sure(look: Look) -> np.ndarray:
    return (look.heard > 0.5) & (look.spreads < max(0.5 * look.period, 2 * look.step))


def _curve(look: Look) -> np.ndarray:
    """A smooth line through the breaks that still passes near each sure one."""
    sure, rows = _sure(look), np.arange(len(look.heard))
    if not sure.any():
        return look.breaks
    breaks = np.interp(rows, rows[sure], look.breaks[sure])
    smooth = breaks.copy()
    for _ in range(4):
        smooth[1:-1] = (smooth[:-2] + 2 * smooth[1:-1] + smooth[2:]) / 4
    return np.where(np.abs(smooth - breaks) > 0.5 * look.period, breaks, smooth)


def _rough_span(traces: Traces) -> tuple[float, float]:
    """A stretch that holds the first breaks, from where each trace grows loud."""
    size = max(1, traces.length // _BLOCKS)
    count = traces.length // size
    blocks = traces.samples[:, : size * count].reshape(-1, count, size)
    power = np.einsum("ijk,ijk->ij", blocks, blocks).astype(float)
    peak = power.argmax(axis=1)[:, None]
    total = (power + 1e-7 * power.max(axis=1, keepdims=True) + 1e-300).cumsum(axis=1)
    before = np.arange(1, count + 1)
    after = np.maximum(peak + 1 - before, 1)
    quiet = total / before
    loud = np.maximum(np.take_along_axis(total, peak, 1) - total, 1e-300) / after
    cost = np.where(before <= peak, before * np.log(quiet) + after * np.log(loud), np.inf)
    change = cost.argmin(axis=1)
    rows = np.arange(len(change))
    clear = loud[rows, change] > 8 * quiet[rows, change]
    if not clear.any():
        return max(0, min(traces.shot, traces.length / 2)), traces.length
    changes = size * (running_median(change[clear], 2) + 1.0)
    first = max(0, min(changes.min(), traces.shot))
    span = changes.max() - first + 4 * size
    return max(0, first - 0.2 * span), first + 1.5 * span
