"""One shot's first breaks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False, kw_only=True)
class Picks:
    """First breaks of one gather, one entry per trace, in metres and seconds."""

    channels: np.ndarray
    times: np.ndarray
    """On the record's own clock, with no trigger correction. NaN where there is no pick."""
    errors: np.ndarray
    """One standard error of each time."""
    manual: np.ndarray
    """True where a person set the pick, or said that there is none."""
    signal_to_noise: np.ndarray
    """RMS amplitude after the break over that before it, also where too low for a pick."""
    likeness: np.ndarray
    """Correlation of the first cycle with the neighbours': near -1 on a reversed geophone."""
    period: float | None = None
    """Dominant period of the first arrivals."""
    source: np.ndarray | None = None
    receivers: np.ndarray | None = None
