"""When a shot was fired on its record's own clock, as its near traces show it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from processing.checks.curve import SLOWEST, Curve
from processing.checks.robust import median
from processing.checks.screening import Screening

# A shot "at" a geophone is struck about this far from it.
_ASIDE = 0.3
_FASTEST = 6000.0
# A first break is seldom later than sound in air by more than the delay of a slow topsoil.
_AIR, _TOPSOIL = 300.0, 0.012
_LEAST_ERROR = 0.0007
_AIR_ERROR = 0.0013
# The bounds on the origin count as this many standard errors.
_BOUND = 2.0


class Origin(NamedTuple):
    """An estimate of the shot instant: 0 for a true trigger, above 0 for an early one."""

    time: float
    error: float


UNKNOWN = Origin(np.nan, np.nan)


def near_origin(curve: Curve, expected: float) -> Origin:
    """Carry the nearest picks back to the shot.

    A curve is steepest at the shot, so the answer is lopsided. Its error is that on the side of
    `expected`, the origin that it is to be tested against.
    """
    if len(curve) < 3:
        return UNKNOWN
    depth = curve.reading.depth or 0.0
    nearest = np.argsort(curve.offsets)[:6]
    distance, times = np.hypot(curve.offsets[nearest], depth), curve.times[nearest]
    level_with = distance <= distance[0] + 0.3 * curve.spacing
    if level_with.all():
        return UNKNOWN
    next_out = ~level_with & (distance <= distance[~level_with][0] + 0.3 * curve.spacing)
    near, time = distance[level_with].mean(), times[level_with].mean()
    slope = (times[next_out].mean() - time) / (distance[next_out].mean() - near)
    slope = float(np.clip(slope, 1 / _FASTEST, 1 / SLOWEST))
    latest = time - near * (1 / _FASTEST if depth else min(slope / 2, 1 / 600))
    longest = near * max(2 * slope, 1 / _AIR) + _TOPSOIL
    earliest = time - min((near + _ASIDE) / SLOWEST, longest)
    best = float(np.clip(time - near * slope, earliest, latest))
    room = best - earliest if expected < best else latest - best
    pick_error = max(_LEAST_ERROR, curve.errors[nearest[0]])
    return Origin(best, float(np.hypot(room / _BOUND, pick_error)))


def air_origin(time: float | None) -> Origin:
    """The shot instant that the air wave gave, if it gave one."""
    return UNKNOWN if time is None else Origin(time, _AIR_ERROR)


def unplaced_origin(screening: Screening) -> Origin:
    """The same with no positions to go by: only a sharp apex, or picks before zero, can tell."""
    times = np.where(screening.trusted, screening.reading.picks.times, np.nan)
    apex = screening.apex
    if apex is None or np.isnan(times[apex.row]):
        return UNKNOWN
    tip = float(times[apex.row])
    if tip < 0:
        return Origin(tip, 1.5 * _LEAST_ERROR)
    if apex.at_end or screening.reading.depth or not 2 <= apex.row < len(times) - 2:
        return UNKNOWN
    rise = times[apex.row - 2 : apex.row + 3] - tip
    step, second = np.fmax(rise[1], rise[3]), median(rise[[0, 4]] - rise[[1, 3]])
    # A shot beside the line or below it has a rounded apex, which may be as late as it likes.
    if not step > max(second, 2 * _LEAST_ERROR):
        return UNKNOWN
    return Origin(tip - apex.share * step, float(np.hypot(step, 2 * _LEAST_ERROR)))
