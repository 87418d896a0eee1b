"""Where a plan's tape lies on the map or the globe."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from acquisition.errors import SurveyError
from acquisition.layout import Point
from acquisition.tables import Projection

Pair = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class MapTie:
    """The place of the tape's zero, and the direction in which the tape runs."""

    origin: Pair
    """Easting and northing in metres; or, if `geographic`, WGS 84 latitude and longitude."""
    bearing: float
    """Degrees clockwise from grid north; or, if `geographic`, from true north."""
    geographic: bool = False
    crs: str | None = None
    """The projection of eastings and northings, such as "EPSG:32755"."""

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (*self.origin, self.bearing))):
            raise SurveyError("The origin and the bearing must be numbers.")
        if self.geographic:
            _check_latitude_longitude(self.origin)

    @classmethod
    def from_ends(
        cls, origin: Pair, towards: Pair, *, geographic: bool = False, crs: str | None = None
    ) -> MapTie:
        """A tape with its zero at `origin` that runs towards a second point."""
        if origin == towards:
            raise SurveyError("The line's two ends are one point. Give a point farther along it.")
        if geographic:
            _check_latitude_longitude(origin)
            _check_latitude_longitude(towards)
            bearing = _globe().inv(*origin[::-1], *towards[::-1])[0]
        else:
            bearing = math.degrees(math.atan2(towards[0] - origin[0], towards[1] - origin[1]))
        return cls(origin=origin, bearing=bearing % 360, geographic=geographic, crs=crs)

    @property
    def on_globe(self) -> bool:
        """Whether latitudes and longitudes can be given."""
        return self.geographic or self.crs is not None

    def map_position(self, point: Point) -> Pair | None:
        """Easting and northing in metres; None for a tie by latitude and longitude."""
        if self.geographic:
            return None
        distance, azimuth = self._from_origin(point)
        east, north = math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))
        return self.origin[0] + distance * east, self.origin[1] + distance * north

    def latitude_longitude(self, point: Point) -> Pair | None:
        """WGS 84 degrees; None for map coordinates whose projection is not known."""
        position = self.map_position(point)
        if position is None:
            distance, azimuth = self._from_origin(point)
            longitude, latitude, _ = _globe().fwd(*self.origin[::-1], azimuth, distance)
            return latitude, longitude
        if self.crs is None:
            return None
        latitude, longitude = self._projection.to_degrees(*position)
        return float(latitude), float(longitude)

    def way_to(self, point: Point, latitude: float, longitude: float) -> Pair | None:
        """Metres to go and the true bearing from a GPS fix to a point of the plan."""
        target = self.latitude_longitude(point)
        if target is None:
            return None
        bearing, _, distance = _globe().inv(longitude, latitude, *target[::-1])
        return distance, bearing % 360

    @cached_property
    def _projection(self) -> Projection:
        return Projection(self.crs or "")

    def _from_origin(self, point: Point) -> Pair:
        to_the_left = math.degrees(math.atan2(point.y, point.x))
        return math.hypot(point.x, point.y), self.bearing - to_the_left


def _check_latitude_longitude(place: Pair) -> None:
    if not (abs(place[0]) <= 90 and abs(place[1]) <= 180):
        raise SurveyError(
            f"{place[0]:.10g}, {place[1]:.10g} is not a latitude and longitude. Give degrees, "
            "latitude first, with south and west negative."
        )


@cache
def _globe() -> Any:
    from pyproj import Geod

    return Geod(ellps="WGS84")
