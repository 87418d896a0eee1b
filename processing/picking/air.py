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


def past_the_air_wave(look: Look, traces: Traces) -> Look:
    """Discount the breaks that come at the speed of sound, if they are shrill.

    Dry soil often carries the direct wave at that speed too, so timing alone proves nothing.
    """
    travel = traces.sound - traces.shot
    slack = _SPEED_ERROR * travel + max(_TIME_ERROR * look.period, look.step)
    heard = look.heard > 0.5
    on_time = heard & (np.abs(look.breaks - traces.sound) <= slack)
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
    chances = look.chances * np.where(shrill[:, None] & early, np.float32(_DOUBT), np.float32(1))
    return replace(look, chances=chances / chances.sum(axis=1, keepdims=True))


def _pitch(traces: Traces, breaks: np.ndarray, period: float, periods: float) -> np.ndarray:
    """The RMS frequency, in radians a sample, over so many periods from each break."""
    step = max(1, round(period / 24))
    count = max(4, round(periods * period / step))
    window = traces.window(np.round(breaks).astype(int), step, count)[0].astype(float)
    window -= window[:, :1]
    slopes = (np.diff(window, axis=1) ** 2).sum(axis=1)
    return np.sqrt(slopes / ((window**2).sum(axis=1) + 1e-300)) / step
