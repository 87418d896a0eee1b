"""Bring back the picks that have left the travel-time curve for another wave."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.picking.looks import Look
from processing.picking.search import look_along
from processing.picking.traces import Traces, running_median

_ASTRAY = 1.25
"""Periods off the curve."""
_SURE, _CONVINCING = 0.5, 0.6
_MOST_LOOKS = 4
_FEWEST = 4


def without_strays(traces: Traces, look: Look) -> Look:
    """Look again where the curve leads. A real step stays, for nothing is heard ahead of it."""
    for _ in range(_MOST_LOOKS):
        sure = look.beliefs > _SURE
        if sure.sum() < _FEWEST:
            break
        rows = _on_curve(look.breaks, sure, _ASTRAY * look.period)
        curve = _through(rows, look.breaks)
        astray = np.abs(look.breaks - curve) > _ASTRAY * look.period
        astray &= traces.samples.any(axis=1) & (curve > 0) & (curve < traces.length)
        if not astray.any():
            break
        again = look_along(traces, curve, look.step)
        index = np.arange(len(curve))
        between = (index > rows[0]) & (index < rows[-1]) & (again.beliefs > look.beliefs)
        earlier = again.breaks < look.breaks - look.period / 2
        better = astray & (again.beliefs > _CONVINCING) & (earlier | between | ~sure)
        if not better.any():
            break
        look = replace(
            look,
            places=np.where(better[:, None], again.places, look.places),
            chances=np.where(better[:, None], again.chances, look.chances),
            heard=np.where(better, again.heard, look.heard),
        )
    return look


def _on_curve(breaks: np.ndarray, sure: np.ndarray, slack: float) -> np.ndarray:
    """The rows of the sure breaks that run on from the apex. First breaks flatten with offset."""
    rows = np.flatnonzero(sure)
    low = int(running_median(breaks[rows], 1).argmin())
    near = slice(max(low - 1, 0), low + 2)
    apex = near.start + int(breaks[rows[near]].argmin())
    kept = set()
    for side in (rows[apex:], rows[apex::-1]):
        last, slopes = side[0], [np.inf, np.inf]
        for row in side[1:]:
            rise, run = breaks[row] - breaks[last], abs(row - last)
            if -slack < rise < 1.2 * run * max(*slopes[-2:], 0) + slack:
                slopes.append(rise / run)
                kept.add(last := row)
    return np.array(sorted({rows[apex], *kept}))


def _through(rows: np.ndarray, breaks: np.ndarray) -> np.ndarray:
    """The line through the breaks of these rows, carried on past them at its last slope."""
    index = np.arange(len(breaks))
    curve = np.interp(index, rows, breaks[rows])
    if len(rows) < _FEWEST:
        return curve
    for end, beyond in ((rows[:6][::-1], rows[0] - index), (rows[-6:], index - rows[-1])):
        slopes = np.diff(breaks[end]) / np.abs(np.diff(end))
        # Just past a crossover, only the last few slopes are the refractor's.
        slope = min(np.median(slopes), np.median(slopes[-3:]))
        curve += max(slope, 0) * np.maximum(beyond, 0)
    return curve
