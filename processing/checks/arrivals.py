"""Whether a record holds its first arrivals: none at all, lost in noise, or cut off."""

from __future__ import annotations

import numpy as np

from processing.checks.channels import FEATURELESS, Health, channels_of
from processing.checks.reading import ShotReading
from processing.checks.robust import median, running_median
from processing.checks.tolerances import Tolerances
from processing.checks.wording import ms, named
from processing.findings import Finding

# A few picks are found in any noise.
_FEWEST_PICKED = 0.15
# A trace has begun to move if it opens at this share of its loudest cycle.
_MOVING = 0.005
_FEWEST_CUT_OFF = 2


def no_arrival(reading: ShotReading) -> Finding | None:
    """A record of noise alone: a false trigger, a misfire, or a spread that is not plugged in."""
    live = reading.level > 0
    picks = reading.picks
    picked = int((live & np.isfinite(picks.times)).sum())
    if (picks.manual & np.isfinite(picks.times)).any():
        return None
    if not live.any():
        message, action = "every trace is flat", "check the spread cable and shoot again"
    elif _holds_a_shot(reading, picked / live.sum()):
        return None
    else:
        message, action = "no arrival, only noise", "check the trigger and shoot again"
    return Finding(
        code="no-arrival",
        severity="reshoot",
        message=message,
        action=action,
        numbers={"picked": picked, "traces": len(live)},
    )


def _holds_a_shot(reading: ShotReading, picked: float) -> bool:
    live = reading.level > 0
    contrast = reading.level[live] / (reading.quiet[live] + 1e-30)
    rise = (reading.signal / (reading.noise + 1e-30))[np.isfinite(reading.picks.times)]
    if picked >= 0.5 and not median(rise) < 2:
        return True
    strong = running_median(contrast, 3) > 5 * FEATURELESS
    if picked >= _FEWEST_PICKED:
        return bool(strong.any() or median(rise) > FEATURELESS)
    return bool(strong.mean() > 0.5 or under_way(reading, ~live).sum() > 2)


def under_way(reading: ShotReading, left_out: np.ndarray) -> np.ndarray:
    """The traces around the shot that were moving already when the record began."""
    level = np.where(left_out, 0, reading.level)
    background = median(reading.stirring[~left_out])
    moving = (reading.stirring > _MOVING * level) & (reading.stirring > 20 * background)
    moving &= ~left_out
    moving &= level > 0.1 * level.max()
    # A wave passes through zero, so a trace between two that move is moving too.
    moving[1:-1] |= moving[:-2] & moving[2:]
    # One by itself is a fault of that channel, or a geophone right at the shot.
    return moving & (np.r_[False, moving[:-1]] | np.r_[moving[1:], False])


def lost_arrivals(
    reading: ShotReading,
    times: np.ndarray,
    health: Health,
    missed: np.ndarray,
    tolerances: Tolerances,
) -> list[Finding]:
    """Traces left with no pick, and why. `missed` are those that came before the record began."""
    lost = np.isnan(times) & ~health.spoilt & ~reading.picks.manual & ~missed
    cut_off = lost & (_due(reading, times) > reading.end - (reading.picks.period or 0) / 2)
    findings = []
    if cut_off.sum() >= _FEWEST_CUT_OFF:
        lost &= ~cut_off
        findings.append(_too_short(reading, cut_off, tolerances))
    if lost.mean() >= min(tolerances.lost_to_warn, tolerances.lost_to_reshoot):
        findings.append(
            Finding(
                code="weak-signal",
                severity="reshoot" if lost.mean() > tolerances.lost_to_reshoot else "warn",
                message=f"{lost.sum()} of {len(lost)} first breaks are lost in noise",
                action="stack more blows or use a larger charge",
                channels=channels_of(reading, lost),
                numbers={"lost": int(lost.sum()), "traces": len(lost)},
            )
        )
    return findings


def _due(reading: ShotReading, times: np.ndarray) -> np.ndarray:
    """When the arrivals beyond the last pick are due, at the pace of the last few."""
    picked = np.flatnonzero(np.isfinite(times))
    if len(picked) < 2:
        return np.full(len(times), np.nan)
    distance = reading.offsets
    if np.isnan(distance[picked]).any():
        distance = np.abs(np.arange(len(times)) - np.nanargmin(times)).astype(float)
    last = picked[np.argsort(distance[picked])][-6:]
    span = np.ptp(distance[last])
    pace = max(0.0, (times[last[-1]] - times[last[0]]) / span) if span else 0.0
    beyond = distance - distance[last[-1]]
    return np.where(beyond > -span, times[last[-3:]].max() + pace * beyond, np.nan)


def _too_short(reading: ShotReading, cut_off: np.ndarray, tolerances: Tolerances) -> Finding:
    channels = channels_of(reading, cut_off)
    return Finding(
        code="record-too-short",
        severity="reshoot" if cut_off.mean() >= tolerances.lost_to_warn else "warn",
        message=f"the record ends at {ms(reading.end)}, too soon for {named('geophone', channels)}",
        action="lengthen the record and shoot again",
        channels=channels,
        numbers={"end": reading.end},
    )
