"""Keep the picks off the sound of the blow, where it outruns slow ground."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.picking.looks import Look
from processing.picking.traces import Traces

_SHRILL = 1.9
"""The air wave's pitch is at least this many times that of the waves through the ground."""
_SPEED_ERROR, _TIME_ERROR = 0.05, 0.15
"""How far off its due time it may be: shares of that time and of a period."""
_APART = 1.2
_DOUBT = 2e-3
_FEWEST = 3
_OUTRUN, _LEAD = 1.5, 0.7
"""The lateness that shows slow ground, and the part of the air wave's lead that is relied on."""


def past_the_air_wave(look: Look, traces: Traces) -> Look:
    """Discount the breaks that come at the speed of sound, if they are shrill or the soil is slow.

    Dry soil often carries the direct wave at that speed too, so timing alone proves nothing.
    """
    return _past_slow_ground(_past_shrill(look, traces), traces)


def _lateness(look: Look, traces: Traces) -> np.ndarray:
    """How far each break lags the air wave: within -1 to 1 if it may be that wave."""
    travel = traces.sound - traces.shot
    slack = _SPEED_ERROR * travel + max(_TIME_ERROR * look.period, look.step)
    return (look.breaks - traces.sound) / slack


def _discounted(look: Look, early: np.ndarray) -> Look:
    chances = look.chances * np.where(early, np.float32(_DOUBT), np.float32(1))
    return replace(look, chances=chances / chances.sum(axis=1, keepdims=True))


def _past_slow_ground(look: Look, traces: Traces) -> Look:
    """If sound outruns the first break at some offset, it leads by as large a share nearer in."""
    travel, lateness = traces.sound - traces.shot, _lateness(look, traces)
    if not np.isfinite(travel).all():
        return look
    earliest = np.full(len(travel), -np.inf)
    apex = int(travel.argmin())
    for side in (np.arange(apex, len(travel)), np.arange(apex, -1, -1)):
        side = side[look.beliefs[side] > 0.5]
        outrun = np.flatnonzero(lateness[side] > _OUTRUN)
        if len(outrun) < 2 or (lateness[side[: outrun[0]]] < -1).any():
            continue
        slowness = np.median(((look.breaks - traces.shot) / travel.clip(1))[side[outrun[:2]]])
        nearer = side[: outrun[0]]
        nearer = nearer[lateness[nearer] <= 1]
        earliest[nearer] = traces.shot + travel[nearer] * (1 + _LEAD * (slowness - 1))
    return _discounted(look, look.places < earliest[:, None])


def _past_shrill(look: Look, traces: Traces) -> Look:
    travel, heard = traces.sound - traces.shot, look.heard > 0.5
    on_time = heard & (np.abs(_lateness(look, traces)) <= 1)
    # Within a period of the shot the two waves overlap, and neither has a pitch of its own.
    apart = on_time & (travel > _APART * look.period)
    if apart.sum() < _FEWEST:
        return look
    pitch = _pitch(traces, look.breaks, look.period, 0.5)
    # The ground's pitch shows on the other traces or, if there are too few, behind the air wave.
    others = heard & ~on_time & (look.beliefs > 0.5)
    behind = np.median(_pitch(traces, look.breaks, look.period, 6)[on_time])
    ground = np.quantile(pitch[others], 0.25) if others.sum() >= 3 else behind
    shrill = on_time & (pitch > _SHRILL * max(ground, behind))
    if (shrill & apart).sum() < max(_FEWEST, apart.sum() / 2):
        return look
    ringing = 2 * np.pi / np.median(pitch[shrill])
    early = look.places <= (np.maximum(look.breaks, traces.sound) + 0.75 * ringing)[:, None]
    return _discounted(look, shrill[:, None] & early)


def _pitch(traces: Traces, breaks: np.ndarray, period: float, periods: float) -> np.ndarray:
    """The RMS frequency, in radians a sample, over so many periods from each break."""
    step = max(1, round(period / 24))
    count = max(4, round(periods * period / step))
    window = traces.window(np.round(breaks).astype(int), step, count)[0].astype(float)
    window -= window[:, :1]
    slopes = (np.diff(window, axis=1) ** 2).sum(axis=1)
    return np.sqrt(slopes / ((window**2).sum(axis=1) + 1e-300)) / step
