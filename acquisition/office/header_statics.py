"""The statics that go into SEG-Y and SPS headers: the client's own, or else the computed ones."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from acquisition.layout import Point
from acquisition.tables.sps.model import Sps, SpsPoint
from acquisition.tables.sps.numbering import Place, place_of
from processing.statics import Statics


class Static(NamedTuple):
    time: float
    datum: float | None


@dataclass
class HeaderStatics:
    origin: str = ""
    """Where they come from, in words. Empty if there are none."""
    shots: dict[int, Static] = field(default_factory=dict)
    """By field record."""
    geophones: dict[Place, Static] = field(default_factory=dict)

    @classmethod
    def imported(cls, sps: Sps) -> HeaderStatics | None:
        """None if the SPS has no statics. Files fill the column with 0 to say so."""
        if not any(point.static for point in (*sps.sources.values(), *sps.receivers.values())):
            return None
        sources = {relation.record: sps.sources[relation.source] for relation in sps.relations}
        receivers = {place_of(p.easting, p.northing): p for p in sps.receivers.values()}
        return cls(
            "those of the imported SPS",
            {record: static for record, p in sources.items() if (static := _static_of(p))},
            {place: static for place, p in receivers.items() if (static := _static_of(p))},
        )

    @classmethod
    def computed(cls, lines: Iterable[Statics], field_records: dict[int, int]) -> HeaderStatics:
        found = cls()
        for line in lines:
            found.origin = "from the first breaks"
            for shot, time in zip(line.shots.number.tolist(), line.shots.static, strict=True):
                if math.isfinite(time):
                    found.shots[field_records[shot]] = Static(float(time), line.datum)
            receivers = line.receivers
            for place, time in zip(receivers.position.tolist(), receivers.static, strict=True):
                if math.isfinite(time):
                    found.geophones[place_of(*place)] = Static(float(time), line.datum)
        return found

    def of_geophone(self, point: Point | None) -> Static | None:
        return self.geophones.get(place_of(point.x, point.y)) if point else None

    def fill(self, sps: Sps) -> None:
        """Enter them where a point has no static."""
        for relation in sps.relations:
            source = sps.sources[relation.source]
            sps.sources[relation.source] = _filled(source, self.shots.get(relation.record))
        for key, point in sps.receivers.items():
            sps.receivers[key] = _filled(point, self.of_geophone(point.position))


def _static_of(point: SpsPoint) -> Static | None:
    return None if point.static is None else Static(point.static, point.datum)


def _filled(point: SpsPoint, static: Static | None) -> SpsPoint:
    if static is None or point.static is not None:
        return point
    return point._replace(static=static.time, datum=static.datum)
