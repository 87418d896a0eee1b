"""The columns that say where something stood, in any table."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from acquisition.errors import SurveyError
from acquisition.layout import Point
from acquisition.tables.columns import Column, Kind
from acquisition.tables.projection import Projection
from acquisition.tables.table import Table

SOURCE = ("source", "shot", "src", "sou", "shotpoint", "sp", "s")
RECEIVER = ("receiver", "geophone", "rec", "rcv", "recv", "geo", "group", "station", "r", "g")

_AXES: dict[str, tuple[Kind, tuple[str, ...]]] = {
    "x": (
        "length",
        ("x", "easting", "east", "x coord", "x coordinate", "utm x", "utm e", "position", "pos",
         "location", "loc", "distance", "dist", "chainage", "tape"),
    ),
    "y": ("length", ("y", "northing", "north", "y coord", "y coordinate", "utm y", "utm n")),
    "elevation": (
        "length",
        ("elevation", "elev", "z", "surface elevation", "ground elevation", "ground level",
         "height", "altitude", "alt", "ele", "topography", "topo", "rl", "level"),
    ),
    "latitude": ("angle", ("latitude", "lat")),
    "longitude": ("angle", ("longitude", "lon", "long", "lng")),
}  # fmt: skip
_LETTERS = {"x": "e", "y": "n"}
# No land lies lower or higher: such a value stands for "no data", or is in the wrong column.
_LOWEST, _HIGHEST = -900.0, 9000.0


def position_columns(owners: Sequence[str] = ()) -> list[Column]:
    """Columns x, y, elevation, latitude and longitude; with owners, source_x and the like."""
    columns = []
    for axis, (kind, names) in _AXES.items():
        if not owners:
            measured = ["station", "stn", "peg"] if axis == "x" else []
            columns.append(Column(axis, kind, names, with_unit=measured))
            continue
        joined = [both for name in names for o in owners for both in (o + name, name + o)]
        joined += [o + _LETTERS[axis] for o in owners if axis in _LETTERS and len(o) > 2]
        # "lon" of a geophone, "g", would spell "long".
        synonyms = [name for name in joined if name not in names]
        measured = [o for o in owners if o != "station"] if axis == "x" else []
        columns.append(Column(f"{owners[0]}_{axis}", kind, synonyms, with_unit=measured))
    return columns


class MapGrid:
    """The system that tables are projected to. The first latitude chooses it if none is given."""

    def __init__(self, system: str | None = None) -> None:
        self.system = system

    def positions(self, table: Table, owner: str = "") -> np.ndarray:
        """A row of x, y and elevation for each of the table's. On a plain line y is 0."""
        prefix = f"{owner}_" if owner else ""
        x, y, elevation, latitude, longitude = (table[prefix + axis] for axis in _AXES)
        has_map = not np.isnan(y).all()
        if not has_map and not np.isnan(latitude).all():
            x, y = self._project(table, latitude, longitude)
        elif has_map:
            table.refuse(
                np.isnan(x) != np.isnan(y), f"only one of {prefix}x and {prefix}y is given. Add it."
            )
        else:
            y = np.where(np.isnan(x), np.nan, 0.0)
        table.refuse(
            (elevation < _LOWEST) | (elevation > _HIGHEST),
            f"{prefix}elevation is not that of any land. Leave it empty if it is unknown.",
        )
        return np.column_stack([x, y, elevation])

    def _project(
        self, table: Table, latitude: np.ndarray, longitude: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        table.refuse(np.isnan(latitude) != np.isnan(longitude), "give both latitude and longitude.")
        table.refuse(
            (abs(latitude) > 90) | (abs(longitude) > 360),
            "latitude must be within 90 degrees and longitude within 360. Are they swapped?",
        )
        first = int(np.argmax(np.isfinite(latitude)))
        table.refuse(
            (abs(latitude - latitude[first]) > 5)
            | (abs((longitude - longitude[first] + 180) % 360 - 180) > 10),
            f"this place is hundreds of kilometres from row {table.rows[first]}. Check its signs.",
        )
        if self.system:
            projection = Projection(self.system)
        else:
            projection = Projection.around(latitude[first], longitude[first])
        self.system = projection.system
        try:
            return projection.to_map(latitude, longitude)
        except SurveyError as error:
            raise table.error(first, str(error)) from error


def as_point(row: Sequence[float]) -> Point | None:
    x, y, elevation = row
    return None if math.isnan(x) else Point(x, y, known(elevation))


def known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
