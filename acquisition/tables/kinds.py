"""Tells what a table holds from its content."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path

from acquisition.errors import SurveyError
from acquisition.tables.boreholes import BOREHOLE_NAME, ROCK_DEPTH
from acquisition.tables.columns import Column, Vocabulary
from acquisition.tables.header import find_header
from acquisition.tables.layouts import GEOMETRY_COLUMNS
from acquisition.tables.picks import PICK_COLUMNS, pick_file_reader
from acquisition.tables.sheets import open_sheets
from acquisition.tables.sps import is_sps
from acquisition.tables.text import tell_nobody


class TableKind(StrEnum):
    """In the order in which they are imported, since each may need those before it."""

    sps = "sps"
    stations = "stations"
    geometry = "geometry"
    shots = "shots"
    elevations = "elevations"
    boreholes = "boreholes"
    uphole = "uphole"
    picks = "picks"


_ANY_COLUMN = Vocabulary(
    (
        *(*GEOMETRY_COLUMNS, *PICK_COLUMNS, BOREHOLE_NAME),
        Column("rock_depth", "length", ROCK_DEPTH),
        Column("depth", "length", ("geophone depth", "receiver depth")),
    )
)


def kind_of(path: Path) -> TableKind:
    """What a file holds, or SurveyError if its header does not say."""
    if is_sps(path):
        return TableKind.sps
    if pick_file_reader(path):
        return TableKind.picks
    sheets = open_sheets(path, tell_nobody)
    try:
        header = find_header(sheets, _ANY_COLUMN, {2: ("x", "elevation")}, tell_nobody)
    except SurveyError as error:
        raise SurveyError(f"{error} A list of numbered places needs only --kind.") from error
    if kind := _kind_with([heading.column.name for heading in header.headings.values()]):
        return kind
    found = ", ".join(repr(cell) for cell in header.cells if cell != "")
    raise SurveyError(
        f"{header.sheet.name}, row {header.row}: columns {found} do not say what the table holds. "
        "Rename them as in 'timebreak import --help', or give --kind."
    )


def _kind_with(columns: list[str]) -> TableKind | None:
    names = set(columns)
    has_record = bool(names & {"file", "file_number", "source_station"})
    has_place = bool(names & {"x", "latitude", "receiver_x", "receiver_latitude"})
    has_height = bool(names & {"elevation", "receiver_elevation"})
    is_numbered = bool(names & {"channel", "station"})
    timed = bool(names & {"time", "uphole_time"})
    if timed and "depth" in names and not has_record and "source_x" not in names:
        return TableKind.uphole
    if "time" in names and (names & {"channel", "receiver_x", "offset"} or not has_record):
        return TableKind.picks
    if has_record or "source_x" in names:
        return (
            TableKind.geometry if "channel" in names or "receiver_x" in names else TableKind.shots
        )
    if names & {"borehole", "rock_depth"} or ("depth" in names and has_place):
        return TableKind.boreholes
    if is_numbered and has_place:
        return TableKind.stations
    ties_tape_to_map = columns.count("x") > 1 or {"x", "latitude"} <= names
    if ties_tape_to_map or (has_height and (has_place or is_numbered or "offset" in names)):
        return TableKind.elevations
    # Bare "x, y" may be a ground profile as well as a list of geophones.
    return TableKind.stations if has_place and names != {"x", "y"} else None


def parts_of(path: Path) -> list[Path]:
    """The file, or each worksheet of a workbook that has several."""
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        return [path]
    filled = [sheet for sheet in open_sheets(path, tell_nobody) if any(sheet.rows())]
    return [Path(sheet.name) for sheet in filled] if len(filled) > 1 else [path]
