"""The geophones beside the shot, which the blow can throw to full scale in a sample or two."""

from __future__ import annotations

import numpy as np

from processing.picking.traces import Traces

_LOUDEST = 0.3
"""Of the gather's largest motion."""
_LEAD = 2
"""The most periods by which a break beside the shot can lead the violent motion."""
_THROWN, _STILL = 0.5, 0.05
"""Of a trace's largest motion."""


def before_the_throw(traces: Traces, breaks: np.ndarray, period: float) -> np.ndarray:
    """Keep the breaks of the few loudest traces at, or shortly before, their violent motion.

    Its start is so unlike the other traces' that it can pass for the air wave or for crosstalk.
    """
    heights = np.maximum(traces.samples.max(axis=1), -traces.samples.min(axis=1))
    rows = np.flatnonzero(heights > _LOUDEST * heights.max())
    if 3 * len(rows) > len(heights):
        return breaks
    breaks, reach = breaks.copy(), max(2, round(period / 3))
    for row in rows:
        motion = np.abs(traces.samples[row] - traces.samples[row, 0]) / heights[row]
        beside = breaks[max(row - 1, 0) : row + 2].max()
        thrown = _throw(motion, beside, round(period))
        lasting = motion[thrown : thrown + 3 * reach].mean() > _THROWN / 2
        still = np.flatnonzero(motion[:thrown] < _STILL)
        # Motion ahead of the neighbours' breaks is the blow itself, not the ground roll.
        forerunner = breaks[row] + _LEAD * period < thrown < min(beside + reach, np.median(breaks))
        astray = thrown < breaks[row] or forerunner
        if lasting and astray and len(still) and thrown - still[-1] <= reach:
            breaks[row] = still[-1]
    return breaks


def _throw(motion: np.ndarray, beside: float, period: int) -> int:
    """Where the violent motion begins, passing over a footstep that dies away before the blow."""
    violent = np.flatnonzero(motion > _THROWN)
    if not len(violent):
        return 0
    for again in violent[1:][np.diff(violent) > _LEAD * period][::-1]:
        if again < beside and np.median(motion[again - period : again]) < _STILL:
            return int(again)
    return int(violent[0])
