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
_ASTRAY = 2.5
_COARSE = 8
"""Fewer samples than this to a period call for a closer overview."""
_UNSETTLED, _SETTLED = 0.6, 0.8
"""Mean beliefs below which a wider, or a closer, overview is tried."""
_MOST_WIDENINGS, _MOST_ZOOMS = 4, 2


def overview(traces: Traces) -> Look:
    """Look at the whole shot, moving the window until it fits the first breaks."""
    span = rough_span(traces)
    look = _widened(traces, _look_between(traces, span.first, span.last), span.loud)
    return _along_rises(traces, _narrowed(traces, look), span.rises).in_line()


def _widened(traces: Traces, look: Look, loud: np.ndarray) -> Look:
    for _ in range(_MOST_WIDENINGS):
        top, bottom = look.places.min(), look.places.max()
        runs_off = _runs_off(look, loud)
        unsettled = look.beliefs.mean() < _UNSETTLED and np.mean(loud > bottom - look.period) > 0.4
        if bottom + 2 * look.step >= traces.length or not (runs_off or unsettled):
            break
        wider = _look_between(traces, top, top + 2 * (bottom - top))
        if not runs_off and wider.beliefs.mean() < look.beliefs.mean() + 0.1:
            break
        look = wider
    return look


def _narrowed(traces: Traces, look: Look) -> Look:
    for _ in range(_MOST_ZOOMS):
        heard = look.heard > 0.5
        if not heard.any():
            break
        if look.period > _COARSE * look.step and look.beliefs[heard].mean() > _SETTLED:
            break
        # A coarse look may favour the ground roll, so the earlier candidates get a closer one.
        early = running_median(look.earliest(0.15)[heard], 2)
        margin = 0.15 * np.ptp(early) + look.period
        first = max(min(early.min(), look.breaks[_sure(look)].min(initial=np.inf)) - margin, 0)
        last = early.max() + 1.5 * margin
        if math.ceil((last - first) / _WHOLE) > 0.75 * look.step:
            break
        closer = _look_between(traces, first, last)
        if closer.beliefs.mean() < 0.8 * look.beliefs.mean():
            break
        look = closer
    return look


def _along_rises(traces: Traces, look: Look, rises: np.ndarray) -> Look:
    """A long spread's breaks span too many periods for one window, so follow each trace's rise."""
    for step in look.step // 3, look.step // 9:
        belief = look.beliefs.mean()
        if not step or (look.period > 0.75 * _COARSE * look.step and belief > _SETTLED):
            break
        closer = look_at(traces, rises - _AHEAD * _WHOLE * step, step, _WHOLE)
        no_later = np.median(closer.breaks - look.breaks) < look.period
        if closer.beliefs.mean() > (belief if no_later else max(_SETTLED, 3 * belief)):
            look = closer
    return look


def close_look(traces: Traces, guide: Look) -> Look:
    """Look along the guide's breaks, where weak arrivals line up, and weigh both looks."""
    step = max(1, round(guide.period / _PER_PERIOD))
    return look_along(traces, _curve(guide, traces), step).joined(guide)


def look_along(traces: Traces, curve: np.ndarray, step: int) -> Look:
    return look_at(traces, curve - _AHEAD * _CLOSE * step, step, _CLOSE)


def _look_between(traces: Traces, first: float, last: float) -> Look:
    step = max(1, math.ceil((min(last, traces.length) - first) / _WHOLE))
    return look_at(traces, np.full(len(traces.samples), first - 2 * step), step, _WHOLE)


def _runs_off(look: Look, loud: np.ndarray) -> bool:
    """Whether some first breaks seem to lie past the end of the window."""
    top, bottom = look.places.min(), look.places.max()
    sure, later = _sure(look), loud > bottom - look.period
    if 2 * sure.sum() < (later & (look.heard < 0.5)).sum():
        return True
    if not sure.any():
        return False
    latest = running_median(look.breaks[sure], 1).max()
    if latest > bottom - look.period / 2:
        return bool(later.any())
    low = latest > bottom - max(look.period, 0.35 * (bottom - top))
    return bool(low and (later & (look.beliefs < 0.7)).any())


def _sure(look: Look) -> np.ndarray:
    return look.beliefs > 0.4


def _curve(look: Look, traces: Traces) -> np.ndarray:
    """A smooth line through the breaks that still passes near each sure one."""
    sure, rows = _sure(look), np.arange(len(look.heard))
    if not sure.any():
        return look.breaks
    breaks = np.interp(rows, rows[sure], look.breaks[sure])
    # A lone break several periods from its neighbours' is on another wave, unless it is the apex.
    steps = running_median(np.abs(np.diff(breaks, append=breaks[-1])), 2)
    usual = running_median(breaks, 2)
    astray = np.abs(breaks - usual) > _ASTRAY * (look.period + steps)
    apex = np.ptp(traces.samples, axis=1).argmax()
    astray[apex] &= not traces.shot - look.period < breaks[apex] < usual[apex]
    breaks = np.where(astray, usual, breaks)
    smooth = breaks.copy()
    for _ in range(4):
        smooth[1:-1] = (smooth[:-2] + 2 * smooth[1:-1] + smooth[2:]) / 4
    return np.where(np.abs(smooth - breaks) > 0.5 * look.period, breaks, smooth)
