"""When a shot was fired on its record's own clock, as its near traces show it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from processing.checks.curve import SLOWEST, Curve
from processing.checks.robust import beside, median
from processing.checks.screening import Screening

# A shot "at" a geophone is struck about this far from it.
_ASIDE = 0.3
_FASTEST = 6000.0
# A first break is seldom later than sound in air by more than the delay of a slow topsoil.
_AIR, _TOPSOIL = 300.0, 0.012
_LEAST_ERROR = 0.0007
# How fast a speed of sound grows unlikely as the wave shows less well at it.
_SHARPNESS = 15.0
# Wind and warmth change that speed from shot to shot by this share of the range that is tried.
_WIND = 0.06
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


def air_origins(waves: Sequence[np.ndarray | None]) -> list[Origin]:
    """The instants of several shots by their air waves, which share one speed of sound."""
    heard = [wave for wave in waves if wave is not None]
    if not heard:
        return [UNKNOWN] * len(waves)
    showing = sum(wave[1] for wave in heard) / len(heard) ** 0.5
    chance = np.exp(_SHARPNESS * (showing - np.max(showing)))
    chance /= chance.sum()
    origins = []
    for wave in waves:
        if wave is None:
            origins.append(UNKNOWN)
            continue
        time = float(chance @ wave[0])
        unsure = chance @ (wave[0] - time) ** 2 + (_WIND * np.ptp(wave[0])) ** 2
        origins.append(Origin(time, float(np.sqrt(unsure + _LEAST_ERROR**2))))
    return origins


def unplaced_origin(screening: Screening) -> Origin:
    """The same with no positions to go by: only a sharp apex, or picks before zero, can tell."""
    times = np.where(screening.trusted, screening.reading.picks.times, np.nan)
    apex = screening.apex
    if apex is None or np.isnan(times[apex.row]):
        return UNKNOWN
    tip = float(times[apex.row])
    flanks = np.sort(beside(times, -2, -1, 1, 2, -3, 3)[apex.row])
    if not flanks[0] - tip < _TOPSOIL + 3 * (flanks[2] - flanks[0]):
        tip, times = flanks[0], times * np.nan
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
