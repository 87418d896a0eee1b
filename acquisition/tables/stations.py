"""Numbered pegs, which shot tables and record headers refer to."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping

from acquisition.layout import Point

STATIONS_KEY = "stations"
TAPE_KEY = "tape_on_map"
"""The survey value that holds rows of tape distance, easting and northing, by line."""


class Stations:
    """Positions by station number. One between two known stations lies between them."""

    def __init__(self, points: Mapping[float, Point] | None = None) -> None:
        self.points = dict(sorted((points or {}).items()))
        self._numbers = list(self.points)

    def at(self, number: float, *, off_end: bool = False) -> Point | None:
        """With `off_end`, a number beyond the first or last station continues the line."""
        if number in self.points:
            return self.points[number]
        after = bisect_left(self._numbers, number)
        if off_end:
            after = min(max(after, 1), len(self._numbers) - 1)
        if not 0 < after < len(self._numbers):
            return None
        low, high = self._numbers[after - 1 : after + 1]
        share = (number - low) / (high - low)
        a, b = self.points[low], self.points[high]
        elevation = None
        if a.elevation is not None and b.elevation is not None:
            elevation = a.elevation + min(max(share, 0), 1) * (b.elevation - a.elevation)
        return Point(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), elevation)

    def starting_at(self, first: float, count: int) -> list[Point]:
        """Up to `count` consecutive stations."""
        return [point for step in range(count) if (point := self.at(first + step))]
