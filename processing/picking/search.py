"""Find the first breaks: look at the whole shot, then closely along what was found."""

from __future__ import annotations

import math

import numpy as np

from processing.picking.looks import Look, look_at
from processing.picking.span import rough_span
from processing.picking.traces import Traces, running_median

_WHOLE, _CLOSE = 160, 96
"""Samples in each kind of window."""
_PER_PERIOD = 22
_AHEAD = 0.58
"""The share of a close window that lies ahead of the expected break."""
_COARSE = 10
"""Fewer samples than this to a period call for a closer overview."""
_MOST_WIDENINGS, _MOST_ZOOMS = 4, 2


def overview(traces: Traces) -> Look:
    """Look at the whole shot, moving the window until it fits the first breaks."""
    first, last, loud = rough_span(traces)
    look = _look_between(traces, first, last)
    for _ in range(_MOST_WIDENINGS):
        top, bottom = look.places.min(), look.places.max()
        if bottom + 2 * look.step >= traces.length or not _runs_off(look, loud):
            break
        look = _look_between(traces, top, top + 2 * (bottom - top))
    for _ in range(_MOST_ZOOMS):
        sure = _sure(look)
        if not sure.any() or look.period > _COARSE * look.step:
            break
        breaks = running_median(look.breaks[sure], 1)
        margin = 0.15 * np.ptp(breaks) + 1.5 * look.period
        first, last = max(breaks.min() - margin, 0), breaks.max() + margin
        if math.ceil((last - first) / _WHOLE) > 0.7 * look.step:
            break
        look = _look_between(traces, first, last)
    return look


def close_look(traces: Traces, guide: Look, per: float = _PER_PERIOD) -> Look:
    step = max(1, round(guide.period / per))
    return look_at(traces, _curve(guide) - _AHEAD * _CLOSE * step, step, _CLOSE)


def _look_between(traces: Traces, first: float, last: float) -> Look:
    step = max(1, math.ceil((min(last, traces.length) - first) / _WHOLE))
    return look_at(traces, np.full(len(traces.samples), first - 2 * step), step, _WHOLE)


def _runs_off(look: Look, loud: np.ndarray) -> bool:
    """Whether some first breaks seem to lie past the end of the window."""
    top, bottom = look.places.min(), look.places.max()
    sure, later = _sure(look), loud > bottom - look.period
    if 2 * sure.sum() < (later & (look.heard < 0.5)).sum():
        return True
    low = _curve(look) > bottom - max(look.period, 0.2 * (bottom - top))
    return bool((low & later & (~sure | (look.breaks > bottom - look.period / 2))).any())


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
