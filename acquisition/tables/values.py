"""Turns a table's cells into numbers in SI units, and text."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from acquisition.errors import SurveyError
from acquisition.tables import numbers
from acquisition.tables.columns import FOOT, UNITS, Column, Heading, squeezed
from acquisition.tables.header import Header
from acquisition.tables.numbers import Cell
from acquisition.tables.table import Table
from acquisition.tables.text import Tell
from processing.units import METRES_PER

_LABEL = re.compile(r"[a-zA-Z]{1,8}[-_. ]?(?=\d)")
_WITH_UNIT = re.compile(r"([^a-zA-Z]{0,30}\d)\s?([a-zA-Z/\u00b5]{1,7})")


@dataclass
class Values:
    """Turns the cells of each column into the table's values."""

    table: Table
    header: Header
    places: dict[str, int]
    cells: dict[str, list[Cell]]
    unit: str
    tell: Tell
    time_factor: float | None = None

    def __post_init__(self) -> None:
        headings = {name: self.header.headings[place] for name, place in self.places.items()}
        self.units = {name: self._unit_of(heading) for name, heading in headings.items()}
        self.marks = {
            name: numbers.decimal_marks(self.cells[name])
            for name, heading in headings.items()
            if heading.column.kind != "text"
        }

    def _unit_of(self, heading: Heading) -> str:
        """The unit in the column's name or, as in "2.5 m", in its cells, which then lose it."""
        name, unit, units = heading.column.name, heading.unit, UNITS.get(heading.column.kind, {})
        bare: dict[Cell, Cell] = {}
        for cell in dict.fromkeys(self.cells[name]) if units else ():
            if isinstance(cell, str) and (found := _WITH_UNIT.fullmatch(cell)):
                own = squeezed(found[2])
                if own in units and units.get(unit or own) == units[own]:
                    unit, bare[cell] = own, found[1]
        self.cells[name] = [bare.get(cell, cell) for cell in self.cells[name]]
        return unit

    def read(self, column: Column) -> None:
        label = repr(self.header.cells[self.places[column.name]])
        if column.kind == "text":
            known = {cell: _text(cell) for cell in set(self.cells[column.name])}
            texts = [known[cell] for cell in self.cells[column.name]]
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
        if column.kind not in UNITS:
            cells = _without_label(cells)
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
        stated = self.units[column.name]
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
        stated = {UNITS["length"].get(unit) for unit in self.units.values()} & {1.0, FOOT}
        if stated and usual not in stated:
            raise SurveyError(
                f"{self.table.name}, row {self.header.row}: {label} names no unit, and other "
                f"lengths are not in {self.unit}. Add (m) or (ft) to its name, or give --units."
            )
        return usual


def _without_label(cells: list[Cell]) -> list[Cell]:
    """Numbers such as G1, G2, G3 lose the letters that they all start with."""
    label = _LABEL.match(str(cells[0]))
    if label and all(str(cell).startswith(label[0]) for cell in cells):
        return [str(cell).removeprefix(label[0]) for cell in cells]
    return cells


def _text(cell: Cell) -> str | None:
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    cell = " ".join(unicodedata.normalize("NFC", cell).split())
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
