"""The picks of a line as a table of shots by geophones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.geometry import LineAxis
from processing.traveltimes import TravelTimes
from processing.weathering.buried import BuriedShot
from processing.weathering.results import ShotPoints

_AT_THE_HOLE = 2.0
"""Metres."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid:
    shots: ShotPoints
    x: np.ndarray
    """Of each geophone position, rising."""
    position: np.ndarray
    times: np.ndarray
    """Shape (shots, geophones); NaN where there is no pick."""
    channel_order: np.ndarray
    """For each shot, +1 if its channels count up the line, else -1."""

    @classmethod
    def of(cls, picks: TravelTimes, upholes: Mapping[int, float]) -> Grid:
        """A row with no time stands for a shot that has an uphole time and no picks."""
        picked = picks.select(np.isfinite(picks.time))
        axis = LineAxis.through(picked.receiver if len(picked) > 1 else picks.source)
        numbers, first = np.unique(picks.shot, return_index=True)
        order = np.argsort(axis.along(picks.source[first]), kind="stable")
        first = first[order]
        uphole_times = np.array([upholes.get(n, 0.0) for n in numbers[order].tolist()])
        shots = ShotPoints(
            number=numbers[order],
            x=axis.along(picks.source[first]),
            position=picks.source[first],
            depth=np.maximum(np.nan_to_num(picks.depth[first]), 0),
            uphole_time=np.where(uphole_times > 0, uphole_times, np.nan),
        )
        along = axis.along(picked.receiver)
        key = np.round(along, 2) + 1j * np.round(axis.across(picked.receiver), 2)
        _, place, column = np.unique(key, return_index=True, return_inverse=True)
        row = np.argsort(order)[np.searchsorted(numbers, picked.shot)]
        times = np.full((len(numbers), len(place)), np.nan)
        times[row, column] = picked.time
        counts = np.maximum(np.bincount(row, minlength=len(numbers)), 1)
        centred = along - (np.bincount(row, along, len(numbers)) / counts)[row]
        rising = np.bincount(row, centred * picked.channel, len(numbers)) >= 0
        return cls(
            shots=shots,
            x=along[place],
            position=picked.receiver[place],
            times=times,
            channel_order=np.where(rising, 1, -1),
        )

    @cached_property
    def offsets(self) -> np.ndarray:
        ways = self.position[None, :, :2] - self.shots.position[:, None, :2]
        return np.hypot(ways[..., 0], ways[..., 1])

    @cached_property
    def ahead(self) -> np.ndarray:
        """How far up the line from each shot each geophone stands."""
        return self.x - self.shots.x[:, None]

    @cached_property
    def below(self) -> np.ndarray:
        """The depth of each shot beneath each geophone's own elevation."""
        rise = np.nan_to_num(self.position[:, 2] - self.shots.position[:, 2:])
        return self.shots.depth[:, None] + rise

    @cached_property
    def spacing(self) -> float:
        steps = np.diff(self.x)
        return float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0

    @cached_property
    def at_the_hole(self) -> float:
        """The offset within which a geophone counts as standing on its shot."""
        return min(self.spacing / 4, _AT_THE_HOLE)

    def side(self, shot: int, way: int) -> np.ndarray:
        """The picked geophones up (+1) or down (-1) the line from a shot, nearest first."""
        chosen = np.isfinite(self.times[shot]) & (way * self.ahead[shot] > 0.01)
        return np.flatnonzero(chosen)[::way]

    def nearest(self) -> tuple[np.ndarray, np.ndarray]:
        """The offset and first break of each shot's nearest geophone away from the hole."""
        usable = np.isfinite(self.times) & (self.offsets > self.at_the_hole)
        offsets = np.where(usable, self.offsets, np.inf)
        least = offsets.min(axis=1, initial=np.inf)
        times = np.where(usable & (offsets == least[:, None]), self.times, np.inf)
        found = np.array([least, times.min(axis=1, initial=np.inf)])
        found[np.isinf(found)] = np.nan
        return found[0], found[1]

    def buried(self, shot: int) -> BuriedShot:
        picked, uphole = np.isfinite(self.times[shot]), float(self.shots.uphole_time[shot])
        return BuriedShot(
            int(self.shots.number[shot]),
            float(self.shots.depth[shot]),
            uphole if np.isfinite(uphole) else None,
            self.shots.position[shot, :2],
            self.position[picked, :2],
            self.times[shot, picked],
        )
