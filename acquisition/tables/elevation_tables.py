"""Reads elevations by tape distance, map position, station or channel."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from acquisition.errors import SurveyError
from acquisition.layout import Point
from acquisition.tables.columns import Column
from acquisition.tables.elevations import EVERY_LINE
from acquisition.tables.layouts import CHANNEL, LINE, STATION
from acquisition.tables.picks import pick_file_reader, read_pick_rows
from acquisition.tables.placing import Placer
from acquisition.tables.positions import RECEIVER, position_columns
from acquisition.tables.reader import read_table
from acquisition.tables.table import Table

# It comes before x, so that a table may give both the tape distance and the map position.
_TAPE = Column("tape", "length", ("distance", "dist", "chainage", "offset"))
_COLUMNS = (_TAPE, LINE, CHANNEL, STATION, *position_columns(), *position_columns(RECEIVER))
_PLAIN = {2: ("x", "elevation"), 3: ("x", "y", "elevation"), 4: ("tape", "x", "y", "elevation")}
_SAME_HEIGHT = 0.011


def read_elevations(path: Path, placer: Placer) -> dict[str, list[list[float]]]:
    """Rows of x, y and elevation for each line that the table names, or for every line."""
    if pick_file_reader(path):
        picks = read_pick_rows(path, placer.unit, placer.grid, placer.tell)
        places = np.vstack([picks.source, picks.receiver])
        table = Table(picks.table.name, picks.table.rows * 2)
    else:
        table = read_table(path, _COLUMNS, placer.unit, plain=_PLAIN, tell=placer.tell)
        places = _places(table, placer)
    measured = np.isfinite(places[:, 2])
    if not measured.any() and not placer.tied:
        raise SurveyError(f"{table.name} holds no elevations. Name their column 'elevation'.")
    table.refuse(measured & np.isnan(places[:, 0]), "the elevation has no position. Add its x.")
    lines: dict[str, dict[tuple[float, float], float]] = {}
    names = table.text("line")
    for index in np.flatnonzero(measured).tolist():
        x, y, elevation = places[index].tolist()
        heights = lines.setdefault(names[index] or placer.line or EVERY_LINE, {})
        if abs(heights.setdefault((x, y), elevation) - elevation) > _SAME_HEIGHT:
            raise table.error(index, "this place has another elevation above. Correct one of them.")
    return {name: [[*at, z] for at, z in heights.items()] for name, heights in lines.items()}


def _places(table: Table, placer: Placer) -> np.ndarray:
    places = placer.grid.positions(table)
    places = np.where(np.isnan(places), placer.grid.positions(table, "receiver"), places)
    unplaced = np.isnan(places[:, 0]).all()
    if "tape" not in table and "x" in table and "latitude" in table and "y" not in table:
        table.values["tape"] = table["x"]
    on_map = any(point.y for shot in placer.shots for point in shot.receivers.values())
    if "tape" in table and (unplaced or not on_map):
        if not unplaced:
            placer.tie_tape(table, places)
        places[:, 0], places[:, 1] = table["tape"], 0.0
    elif unplaced and ("station" in table or "channel" in table):
        places[:, :2] = [point[:2] for point in _numbered_points(table, placer)]
    return places


def _numbered_points(table: Table, placer: Placer) -> list[Point]:
    """Where the stations or channels of a table are."""
    column = "channel" if "channel" in table else "station"
    stations, points = placer.stations(), []
    shots = placer.shots_of_line
    for index, number in enumerate(table[column].tolist()):
        if column == "station":
            found = {stations.at(number)} if np.isfinite(number) else set()
        else:
            found = {Point(*s.receivers[number][:2]) for s in shots if number in s.receivers}
        if len(found) != 1 or not (point := found.pop()):
            raise table.error(
                index,
                f"{column} {number:.10g} has no single known position. Import the positions first, "
                "or name the column x if it holds tape distances, or channel if channel numbers.",
            )
        points.append(point)
    return points
