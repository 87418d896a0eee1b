"""What a statics solution answers. Metres and seconds; unknown is NaN."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from processing.findings import Finding
from processing.statics.goh import Round

StaticsMethod = Literal["goh", "time-term"]

# Positions this close, in metres, are one station.
_SAME_PLACE = 0.02


@dataclass(frozen=True, eq=False, kw_only=True)
class StationStatics:
    """One entry per shot, or per receiver position, in order along the line."""

    number: np.ndarray
    """The shot's number, or the receiver's place in the order, from 1."""
    position: np.ndarray
    """Map x and y."""
    x: np.ndarray
    elevation: np.ndarray
    depth: np.ndarray
    """Of the charge. Zero for a receiver."""
    delay: np.ndarray
    """The delay time of the weathering below the charge or the geophone."""
    thickness: np.ndarray
    """Of the weathering, from the surface."""
    velocity: np.ndarray
    """Below the weathering."""
    static: np.ndarray
    error: np.ndarray
    """One standard error of the static."""
    picks: np.ndarray

    def __len__(self) -> int:
        return len(self.x)


@dataclass(frozen=True, eq=False, kw_only=True)
class Statics:
    """Times to add to traces, to move their shots and geophones to the datum."""

    method: StaticsMethod
    shots: StationStatics
    receivers: StationStatics
    datum: float | None
    """None without elevations: the statics then replace the weathering, and no more."""
    v0: float
    window: tuple[float, float]
    """The nearest and farthest offset used."""
    rounds: tuple[Round, ...]
    """Goh's iteration, beginning with the picks as they came."""
    misfit: float
    """The root mean square residual of the picks that were used."""
    warnings: tuple[Finding, ...]

    @property
    def velocity(self) -> float:
        """The usual velocity below the weathering."""
        return float(np.median(self.receivers.velocity))

    def shot_static(self, numbers: np.ndarray) -> np.ndarray:
        """The static of each numbered shot. NaN for one that has none."""
        known = dict(zip(self.shots.number.tolist(), self.shots.static, strict=True))
        return np.array([known.get(number, np.nan) for number in np.ravel(numbers).tolist()])

    def receiver_static(self, positions: np.ndarray) -> np.ndarray:
        """The static at each map position (x, y, ...). NaN where no receiver stood."""
        from scipy.spatial import KDTree

        places = np.atleast_2d(np.asarray(positions, float))[:, :2]
        distance, nearest = KDTree(self.receivers.position).query(np.nan_to_num(places))
        found = (distance <= _SAME_PLACE) & np.isfinite(places).all(axis=1)
        return np.where(found, self.receivers.static[nearest], np.nan)
