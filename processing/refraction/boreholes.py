"""Seismic depths set against drilled ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.refraction.results import Stations

# A borehole speaks for the line within this many geophone spacings, or its own depth if greater.
_REACH = 2.0


@dataclass(frozen=True)
class Borehole:
    name: str
    x: float
    y: float
    depth: float
    """To the deepest refractor, from the collar."""
    elevation: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class BoreholeCheck:
    """One entry per borehole; NaN for one with no seismic depth near it."""

    boreholes: tuple[Borehole, ...]
    x: np.ndarray
    """Along the line."""
    distance: np.ndarray
    """To the nearest station that has a depth."""
    seismic: np.ndarray
    """The seismic depth, from the collar where both elevations are known."""

    @property
    def difference(self) -> np.ndarray:
        """Seismic less drilled."""
        return self.seismic - [hole.depth for hole in self.boreholes]

    @property
    def share(self) -> np.ndarray:
        """Each difference as a share of the drilled depth."""
        return self.difference / [hole.depth or np.nan for hole in self.boreholes]

    def summary(self, relative: bool = False) -> tuple[float, float]:
        """Hawkins's bias and scatter: the mean error, and the deviation about it (needs two)."""
        errors = self.share if relative else self.difference
        errors = errors[np.isfinite(errors)]
        bias = float(errors.mean()) if len(errors) else np.nan
        return bias, float(errors.std(ddof=1)) if len(errors) > 1 else np.nan


def check_boreholes(
    stations: Stations, boreholes: Sequence[Borehole], spacing: float
) -> BoreholeCheck:
    """Compare each borehole with the deepest refractor between its two nearest stations."""
    x, distance, seismic = np.full((3, len(boreholes)), np.nan)
    known = np.flatnonzero(np.isfinite(stations.depth[:, -1:]).any(axis=1))
    for n, hole in enumerate(boreholes if len(known) else ()):
        apart = np.hypot(*(stations.position[known] - (hole.x, hole.y)).T)
        two = np.argsort(apart)[:2]
        distance[n], near = apart[two[0]], known[two]
        if distance[n] > max(_REACH * spacing, hole.depth):
            continue
        shares = 1 / (apart[two] + 1e-9)
        x[n], depth, surface = (
            np.average(values[near], weights=shares)
            for values in (stations.x, stations.depth[:, -1], stations.elevation)
        )
        seismic[n] = depth + (
            0 if hole.elevation is None else np.nan_to_num(hole.elevation - surface)
        )
    return BoreholeCheck(boreholes=tuple(boreholes), x=x, distance=distance, seismic=seismic)
