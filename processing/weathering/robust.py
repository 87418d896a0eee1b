"""Straight lines through times, in spite of a few bad picks."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from processing.constants import MAD_TO_SIGMA
from processing.weathering.depth import TIME_ERROR


class Line(NamedTuple):
    slope: float
    intercept: float
    error: float
    """Of the intercept."""
    picks: int


def robust_spread(values: np.ndarray) -> float:
    """The standard deviation that the median deviation implies, and at least `TIME_ERROR`."""
    return max(MAD_TO_SIGMA * float(np.median(np.abs(values - np.median(values)))), TIME_ERROR)


def robust_line(x: np.ndarray, times: np.ndarray) -> Line | None:
    """Theil and Sen's line: the median of the slopes between all pairs. None if x has one value."""
    first, second = np.nonzero(x[:, None] + 1e-6 < x)
    if not len(first):
        return None
    slope = float(np.median((times[second] - times[first]) / (x[second] - x[first])))
    left = times - slope * x
    lever = math.sqrt(1 + x.mean() ** 2 / x.var())
    # A median's error is 1.25 times a mean's.
    error = 1.25 * robust_spread(left) * lever / math.sqrt(len(x))
    return Line(slope, float(np.median(left)), error, len(x))
