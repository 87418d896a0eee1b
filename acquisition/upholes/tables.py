"""Tables of uphole surveys, and of the uphole times along a line."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from acquisition.errors import SurveyError
from acquisition.tables import Column, read_table
from acquisition.tables.kinds import TableKind, kind_of
from acquisition.tables.layouts import CHANNEL, DEPTH, numbered
from acquisition.tables.text import Tell, listed, tell_nobody
from processing.errors import CannotAnswer
from processing.traveltimes import TravelTimes
from processing.weathering import HoleSurvey, interpret_hole

_UPHOLE = ("uphole time", "uphole", "up hole time", "uh time", "ts", "tuh", "ut")
_FIRST_BREAK = ("first break", "first break time", "first arrival", "arrival time", "tr", "fb")
_OFFSET = Column("offset", "length", ("geophone offset", "source offset", "distance", "dist"))
_X = Column("x", "length", ("source x", "shot x", "hole x", "chainage", "position", "easting"))
_Y = Column("y", "length", ("source y", "shot y", "hole y", "northing"))
_LEVEL = ("geophone depth", "receiver depth", "level", "z", "d", "ds")
_HOLE_COLUMNS = (
    Column("depth", "length", (*DEPTH.synonyms, *_LEVEL), required=True),
    Column("time", "time", (*_UPHOLE, *_FIRST_BREAK, "travel time", "pick", "t")),
    _OFFSET,
    Column("hole", "text", ("hole name", *numbered("hole", "borehole", "well"))),
    _X,
    _Y,
)
_SHOT_COLUMNS = (
    Column("depth", "length", (*DEPTH.synonyms, "ds"), required=True),
    Column("uphole_time", "time", _UPHOLE),
    Column("first_break", "time", _FIRST_BREAK),
    _OFFSET,
    Column("shot", "integer", numbered("shot", "shot point", "sp", "record", "ffid")),
    _X,
    _Y,
    Column("elevation", "length", ("source elevation", "shot elevation", "elev")),
)
UNPLACED = 1e8
"""Metres between the stand-in positions of shots that have none."""

_SAME_SHOT = 0.3
"""Metres between a row's position and that of the shot that it means."""


# A fit takes a third of a second, which each new shot on the line must not cost again.
_fitted = lru_cache(maxsize=64)(interpret_hole)


@dataclass(frozen=True, kw_only=True)
class HoleTimes:
    """The times of one hole, before they are interpreted."""

    name: str
    depths: list[float]
    times: list[float]
    offsets: list[float]
    position: tuple[float, float] | None = None

    def interpreted(self, layers: int | None = None) -> HoleSurvey:
        try:
            return _fitted(tuple(self.depths), tuple(self.times), tuple(self.offsets), layers)
        except CannotAnswer as error:
            raise CannotAnswer(f"{self.name}: {error}") from error


def read_holes(
    path: str | os.PathLike[str],
    unit: str = "m",
    *,
    offset: float | None = None,
    tell: Tell = tell_nobody,
) -> list[HoleTimes]:
    """The holes in a table of depth and time. `offset` stands in for a column of offsets."""
    plain = {2: ("depth", "time"), 3: ("depth", "time", "offset")}
    table = read_table(path, _HOLE_COLUMNS, unit, plain=plain, tell=tell)
    if "time" not in table:
        raise SurveyError(f"{table.name}: no column holds the times. Name it time_ms.")
    depths, times, offsets = table["depth"], table["time"], np.abs(table["offset"])
    if (depths <= 0).all() and depths.any():
        tell(f"{table.name}: the depths are negative, and were read as below the collar.")
        depths = -depths
    table.refuse(depths < 0, "the depth is above the ground. Count depths down from the collar.")
    table.refuse((times <= 0) & (depths > 0), "the time must be above 0. Leave it empty if lost.")
    if offset is not None:
        offsets = np.where(np.isnan(offsets), offset, offsets)
    elif np.isnan(offsets).all():
        tell(f"{table.name} has no offsets: its times were taken as vertical.")
        offsets = np.zeros(len(table))
    used = np.isfinite(times) & (depths > 0)
    table.refuse(used & np.isnan(offsets), "the offset is empty. Fill it in, with 0 at the collar.")
    if not used.all():
        rows = listed(np.array(table.rows)[~used])
        tell(f"{table.name}: row {rows} has no time or no depth, and was passed over.")
    names, name = [], Path(path).stem
    for cell in table.text("hole"):
        # A spreadsheet often names a hole only on its first row.
        names.append(name := cell or name)
    holes = []
    for name in dict.fromkeys(names):
        rows_of = np.array(names) == name
        x, y = (np.nanmax(table[axis][rows_of], initial=-np.inf) for axis in "xy")
        holes.append(
            HoleTimes(
                name=name,
                depths=depths[rows_of & used].tolist(),
                times=times[rows_of & used].tolist(),
                offsets=offsets[rows_of & used].tolist(),
                position=(float(x), float(y) if y > -np.inf else 0.0) if x > -np.inf else None,
            )
        )
    return holes


def lists_upholes(path: Path) -> bool:
    """Whether a file has a row for each shot's uphole, and is not a pick file."""
    try:
        kind = kind_of(path)
        table = read_table(path, (*_SHOT_COLUMNS, CHANNEL, Column("receiver_x", "length")))
    except SurveyError:
        return False
    if kind == TableKind.uphole and "uphole_time" not in table and "first_break" not in table:
        raise SurveyError(
            f"{path} seems to be an uphole survey: give it to 'timebreak uphole'. If it has a row "
            "for each shot of a line, name its times uphole_time."
        )
    is_picks = "channel" in table or "receiver_x" in table
    return not is_picks and ("uphole_time" in table or "offset" in table)


def read_shot_upholes(
    path: str | os.PathLike[str], unit: str = "m", tell: Tell = tell_nobody
) -> tuple[TravelTimes, dict[int, float]]:
    """A table with a row for each shot: its near first break, if any, and the uphole times."""
    table = read_table(path, _SHOT_COLUMNS, unit, tell=tell)
    depths, upholes, breaks = table["depth"], table["uphole_time"], table["first_break"]
    if np.isnan(upholes).all() and np.isnan(breaks).all():
        raise SurveyError(f"{table.name} holds no times. Add uphole_time_ms or first_break_ms.")
    table.refuse(depths <= 0, "the shot's depth must be above 0.")
    table.refuse((upholes <= 0) | (breaks <= 0), "a time must be above 0. Leave it empty if lost.")
    offsets = np.abs(table["offset"])
    table.refuse(np.isfinite(breaks) & ~(offsets > 0), "a first break needs its geophone's offset.")
    numbers = np.where(np.isnan(table["shot"]), np.arange(len(table)) + 1, table["shot"]).astype(
        int
    )
    repeated = ~np.isin(np.arange(len(table)), np.unique(numbers, return_index=True)[1])
    table.refuse(repeated, "this shot has a row already. Give each shot one row.")
    source = np.column_stack([table["x"], np.nan_to_num(table["y"]), table["elevation"]])
    receiver = source + np.outer(np.nan_to_num(offsets), [1, 0, 0])
    picks = TravelTimes(
        shot=numbers,
        channel=np.ones(len(table), int),
        source=source,
        receiver=receiver,
        depth=depths,
        time=breaks,
        error=np.full(len(table), np.nan),
    )
    if np.isnan(source[:, 0]).any():
        # Shots with no positions are set far apart, so that none can be taken for another.
        source[:, 0] = UNPLACED * (1 + np.arange(len(table)))
        receiver[:, 0] = source[:, 0] + np.nan_to_num(offsets)
    timed = np.isfinite(upholes)
    return picks, dict(zip(numbers[timed].tolist(), upholes[timed].tolist(), strict=True))


def with_upholes(
    picks: TravelTimes, rows: TravelTimes, upholes: dict[int, float]
) -> tuple[TravelTimes, dict[int, float]]:
    """A line's picks with the depths, and the uphole times, of the rows at its shot points."""
    depth = picks.depth.copy()
    found: dict[int, float] = {}
    for number, source, shot_depth in zip(rows.shot.tolist(), rows.source, rows.depth, strict=True):
        here = np.hypot(*(picks.source[:, :2] - source[:2]).T) < _SAME_SHOT
        depth[here] = shot_depth
        if number in upholes:
            found |= dict.fromkeys(np.unique(picks.shot[here]).tolist(), upholes[number])
    return replace(picks, depth=depth), found
