"""The one reader that every table goes through."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from acquisition.errors import SurveyError
from acquisition.tables import numbers
from acquisition.tables.columns import FOOT, UNITS, Column, Vocabulary
from acquisition.tables.header import Header, find_header
from acquisition.tables.numbers import Cell
from acquisition.tables.sheets import SPACES, open_sheets
from acquisition.tables.text import Tell, tell_nobody
from processing.units import METRES_PER


@dataclass
class Table:
    """The columns that were found, in metres, seconds, kilograms and degrees."""

    name: str
    rows: list[int]
    """Each row's number in the file."""
    values: dict[str, np.ndarray] = field(default_factory=dict)
    texts: dict[str, list[str | None]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.values or column in self.texts

    def __getitem__(self, column: str) -> np.ndarray:
        """A column of numbers: NaN where it is blank or absent."""
        return self.values[column] if column in self.values else np.full(len(self), np.nan)

    def text(self, column: str) -> list[str | None]:
        """A column of text: None where it is blank or absent."""
        return self.texts[column] if column in self.texts else [None] * len(self)

    def error(self, index: int, cause: str) -> SurveyError:
        """An error that names the file and the row at `index`."""
        return SurveyError(f"{self.name}, row {self.rows[index]}: {cause}")

    def refuse(self, wrong: np.ndarray, cause: str) -> None:
        """Raise at the first row where `wrong` is true."""
        if wrong.any():
            raise self.error(int(np.argmax(wrong)), cause)


def read_table(
    path: str | os.PathLike[str],
    columns: Sequence[Column],
    unit: str = "m",
    *,
    plain: Mapping[int, Sequence[str]] | None = None,
    tell: Tell = tell_nobody,
) -> Table:
    """Read CSV, plain columns or xlsx, however it was saved, or raise SurveyError.

    `unit` is that of lengths whose column names none. `plain` names the columns of a table with
    no header, by how many it has. `tell` hears of all that was assumed or passed over.
    """
    header = find_header(open_sheets(Path(path), tell), Vocabulary(columns), plain or {}, tell)
    places = _places(header, columns)
    rows, cells = _body(header, places, tell)
    table = Table(header.sheet.name, rows)
    reader = _Values(table, header, places, cells, unit, tell)
    for column in columns:
        if column.name in places:
            reader.read(column)
    return table


def _places(header: Header, columns: Sequence[Column]) -> dict[str, int]:
    """Where in a row each column is."""
    where = f"{header.sheet.name}, row {header.row}"
    places: dict[str, int] = {}
    for place, heading in sorted(header.headings.items(), key=lambda item: item[1].rank):
        first = places.setdefault(heading.column.name, place)
        if first != place and header.headings[first].rank == heading.rank:
            raise SurveyError(
                f"{where}: {header.cells[first]!r} and {header.cells[place]!r} both give "
                f"{heading.column.name}. Rename or remove one."
            )
    if missing := [c.name for c in columns if c.required and c.name not in places]:
        found = ", ".join(repr(cell) for cell in header.cells if cell != "")
        raise SurveyError(
            f"{where}: no column for {' or '.join(missing)} among {found}. Add or rename one."
        )
    return places


def _body(
    header: Header, places: dict[str, int], tell: Tell
) -> tuple[list[int], dict[str, list[Cell]]]:
    """The numbers of the rows of values, and each column's cells."""
    name, width = header.sheet.name, len(header.cells)
    rows: list[int] = []
    cells: dict[str, list[Cell]] = {column: [] for column in places}
    unread = set(range(width)) - set(places.values())
    passed_over: set[int] = set()
    remarks = []
    for number, row in header.sheet.rows():
        if number <= header.row or row == header.cells:
            continue
        if _is_remark(row):
            remarks.append(number)
            continue
        if len(row) != width:
            row = _fitted(number, row, header)
        rows.append(number)
        passed_over.update(place for place in unread if row[place] != "")
        for column, place in places.items():
            cells[column].append(row[place])
    if not rows:
        raise SurveyError(f"{name} has no values under its header in row {header.row}. Fill it in.")
    if passed_over:
        names = (repr(header.cells[i] or f"column {i + 1}") for i in sorted(passed_over))
        tell(f"{name}: columns not used: {', '.join(names)}.")
    if remarks:
        tell(f"{name}: {len(remarks)} row(s) marked # were passed over, from row {remarks[0]}.")
    return rows, cells


def _is_remark(row: list[Cell]) -> bool:
    """A row that starts with #, but not with a spreadsheet's error such as #REF!."""
    first = row[0]
    return isinstance(first, str) and first[:1] == "#" and not re.match(r"#[A-Z/0]+[!?A]$", first)


def _fitted(number: int, row: list[Cell], header: Header) -> list[Cell]:
    """A row of the header's width, if no value can have slipped into another column."""
    width, delimiter = len(header.cells), header.sheet.delimiter
    spills = any(cell != "" for cell in row[width:])
    if spills or (len(row) < width and delimiter == SPACES):
        hint = {
            ",": "If its numbers have decimal commas, save the table with semicolons.",
            SPACES: "Write - for a missing value, and put names with spaces in quotation marks.",
        }.get(delimiter or "", "Mend the row, or name the extra column.")
        raise SurveyError(
            f"{header.sheet.name}, row {number}: {len(row)} values under {width} columns. {hint}"
        )
    return [*row, *[""] * width][:width]


@dataclass
class _Values:
    """Turns the cells of each column into the table's values."""

    table: Table
    header: Header
    places: dict[str, int]
    cells: dict[str, list[Cell]]
    unit: str
    tell: Tell
    time_factor: float | None = None

    def __post_init__(self) -> None:
        self.marks = {
            name: numbers.decimal_marks(self.cells[name])
            for name, place in self.places.items()
            if self.header.headings[place].column.kind != "text"
        }

    def read(self, column: Column) -> None:
        label = repr(self.header.cells[self.places[column.name]])
        if column.kind == "text":
            texts = [_text(cell) for cell in self.cells[column.name]]
            self.table.texts[column.name] = texts
            blank = np.array([text is None for text in texts])
        else:
            values = self._numbers(column, label)
            self.table.values[column.name] = values * self._factor(column, label, values)
            blank = np.isnan(values)
        if column.required:
            self.table.refuse(blank, f"{label} is empty. Fill it in, or remove the row.")

    def _numbers(self, column: Column, label: str) -> np.ndarray:
        cells, mark = self.cells[column.name], self._decimal_mark(column)
        known: dict[Cell, float] = {}
        for cell in dict.fromkeys(cells):
            try:
                known[cell] = _number(cell, column, mark)
            except numbers.Ambiguous:
                raise self.table.error(
                    cells.index(cell),
                    f"{cell!r} under {label} may have a decimal mark or a thousands mark. Write "
                    "it without thousands marks or with a fourth decimal, or save it as xlsx.",
                ) from None
            except ValueError:
                kind = {"integer": "a whole number", "angle": "an angle"}.get(column.kind)
                raise self.table.error(
                    cells.index(cell),
                    f"{str(cell)[:40]!r} under {label} is not {kind or 'a number'}. Correct it, "
                    "or start the row with # to leave it out.",
                ) from None
        return np.array([known[cell] for cell in cells])

    def _decimal_mark(self, column: Column) -> str | None:
        """What settles 1,234: the column, else the table, else the delimiter."""
        cells = self.cells[column.name]
        if marks := self.marks[column.name] or set().union(*self.marks.values()):
            return next(iter(marks)) if len(marks) == 1 else None
        doubtful = "".join(str(cell) for cell in cells if numbers.has_two_readings(cell))
        if self.header.sheet.delimiter != ";":
            return None if "," in doubtful else "."
        if "." not in doubtful:
            return ","
        # Points may group thousands where semicolons divide; 950 beside 1.050 suggests that.
        return None if any(re.fullmatch(r"-?[1-9]\d*", str(cell)) for cell in cells) else "."

    def _factor(self, column: Column, label: str, values: np.ndarray) -> float:
        """The size of the column's unit."""
        if column.kind not in UNITS:
            return 1.0
        stated = self.header.headings[self.places[column.name]].unit
        if stated and stated not in UNITS[column.kind]:
            raise SurveyError(
                f"{self.table.name}, row {self.header.row}: the unit of {label} is not known. "
                f"Use one of {', '.join(u for u in UNITS[column.kind] if len(u) < 4)}."
            )
        factor = UNITS[column.kind].get(stated)
        if column.kind == "time":
            factor = factor or self.time_factor or self._bare_time(label, values)
            self.time_factor = self.time_factor or factor
        elif factor is None and column.kind in ("length", "velocity") and np.nansum(abs(values)):
            factor = self._bare_length(label)
        return factor or 1.0

    def _bare_time(self, label: str, values: np.ndarray) -> float:
        """Milliseconds, unless the times are too small for any shot on land."""
        times = values[values > 0]
        seconds = bool(times.size and np.median(times) < 1 and times.max() < 5)
        if times.size:
            self.tell(f"{self.table.name}: {label} was read as {'s' if seconds else 'ms'}.")
        return 1.0 if seconds else 1e-3

    def _bare_length(self, label: str) -> float:
        """The user's unit, unless the table's other lengths contradict it."""
        usual = METRES_PER[self.unit]
        stated = {
            UNITS["length"].get(heading.unit)
            for heading in self.header.headings.values()
            if heading.column.kind == "length"
        } & {1.0, FOOT}
        if stated and usual not in stated:
            raise SurveyError(
                f"{self.table.name}, row {self.header.row}: {label} names no unit, and other "
                f"lengths are not in {self.unit}. Add (m) or (ft) to its name, or give --units."
            )
        return usual


def _text(cell: Cell) -> str | None:
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    # An apostrophe keeps a spreadsheet from taking text for a formula.
    return None if cell in ("", "-") else re.sub(r"^'(?=[-+=@])", "", cell)


def _number(cell: Cell, column: Column, mark: str | None) -> float:
    if isinstance(cell, str) and cell.casefold() in numbers.NO_VALUE:
        return math.nan
    if column.kind == "angle":
        return numbers.to_degrees(cell)
    value = numbers.to_number(cell, mark)
    if column.kind == "integer" and not value.is_integer():
        raise ValueError(cell)
    return value
