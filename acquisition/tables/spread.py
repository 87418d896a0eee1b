"""A plain spread, which needs no table."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from acquisition.errors import SurveyError
from acquisition.layout import Layout, Point


@dataclass(frozen=True, kw_only=True)
class Spread:
    """Evenly spaced geophones on a tape, and where the shots were. Lengths are metres."""

    first_geophone: float | None = None
    spacing: float | None = None
    """Negative where channel numbers rise towards the tape's zero. None keeps the headers'."""
    shots: tuple[float, ...] = ()
    """In the order of the records. Empty keeps the headers'."""

    def __post_init__(self) -> None:
        given = [v for v in (self.first_geophone, self.spacing, *self.shots) if v is not None]
        if not all(map(math.isfinite, given)):
            raise SurveyError("A spread's positions must be ordinary numbers.")
        if self.spacing == 0 or (self.spacing is None and self.first_geophone is not None):
            raise SurveyError("Give the distance between geophones, such as --spacing 5.")

    def layout(self, index: int, channels: Iterable[int]) -> Layout:
        """The layout of the record at `index`, from 0, which has these geophone channels."""
        receivers = {}
        if self.spacing is not None:
            first = self.first_geophone or 0.0
            receivers = {c: Point(first + n * self.spacing) for n, c in enumerate(sorted(channels))}
        source = Point(self.shots[index]) if index < len(self.shots) else None
        return Layout(source=source, receivers=receivers)
