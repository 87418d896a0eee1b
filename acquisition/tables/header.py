"""Finds where a table starts, and which column is which."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from acquisition.errors import SurveyError
from acquisition.tables.columns import UNITS, Heading, Vocabulary, squeezed
from acquisition.tables.numbers import Cell, is_number
from acquisition.tables.sheets import SPACES, Row, Sheet
from acquisition.tables.text import Tell

# Room for a title block and a page of remarks above the header.
_SEARCHED_ROWS = 100
_USUAL = ("file", "channel", "source_x", "receiver_x", "x", "elevation", "depth", "time")
_ALL_UNITS = {unit for units in UNITS.values() for unit in units}


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: int
    """The last row above the values."""
    cells: list[Cell]
    headings: dict[int, Heading]
    """By place in the row."""

    @property
    def score(self) -> tuple[int, bool]:
        """How many columns it names. Spaces divide a row only if nothing else does as well."""
        return len({h.column.name for h in self.headings.values()}), self.sheet.delimiter != SPACES


def find_header(
    sheets: list[Sheet], vocabulary: Vocabulary, plain: Mapping[int, Sequence[str]], tell: Tell
) -> Header:
    """The reading that names the most columns, or else the one that `plain` gives bare numbers."""
    tops = [(sheet, _top(sheet)) for sheet in sheets]
    named = [header for sheet, top in tops if (header := _named(sheet, top, vocabulary))]
    if not named:
        return _unnamed(tops, vocabulary, plain, tell)
    best = max(named, key=lambda header: header.score)
    if best.sheet.delimiter is None:
        rivals = [header.sheet.name for header in named if header.score == best.score]
        if len(rivals) > 1:
            raise SurveyError(f"Several sheets hold such a table. Name one: {', '.join(rivals)}")
        for sheet, top in tops:
            if top and sheet is not best.sheet:
                tell(f"{sheet.name} was not read. Name it in this form to read it.")
    return best


def _top(sheet: Sheet) -> list[Row]:
    rows: list[Row] = []
    # A wrong delimiter may misplace quotation marks. The right one reports them when it is read.
    with contextlib.suppress(SurveyError):
        rows.extend(islice(sheet.rows(), _SEARCHED_ROWS))
    return rows


def _named(sheet: Sheet, top: list[Row], vocabulary: Vocabulary) -> Header | None:
    """The row that names the most columns. Of equals, the last before any values."""
    best, has_values = None, False
    for (number, cells), following in zip(top, [*top[1:], None], strict=False):
        filled = [cell for cell in cells if cell != ""]
        if sheet.delimiter == SPACES:
            words = " ".join(map(str, cells[:200])).lstrip("#% ").split()
            cells = list(vocabulary.join_words(words))
        header = Header(sheet, number, cells, vocabulary.headings(cells))
        if len(filled) > 1 and all(map(is_number, filled)):
            break
        has_number = any(map(is_number, filled))
        is_title = header.score[0] < (3 if has_number else 1) or len(filled) < 2
        if not is_title and (best is None or header.score[0] >= best.score[0] + has_values):
            best, has_values = _with_unit_row(header, following), False
        else:
            has_values |= has_number
    return best if best and (best.score[0] > 1 or sheet.delimiter != SPACES) else None


def _with_unit_row(header: Header, following: Row | None) -> Header:
    """Take in a row of units under the names."""
    if following is None or len(following[1]) > len(header.cells):
        return header
    units = {i: unit for i, cell in enumerate(following[1]) if (unit := squeezed(str(cell)))}
    if not units or not set(units.values()) <= _ALL_UNITS:
        return header
    if header.sheet.delimiter == SPACES and len(following[1]) < len(header.cells):
        return header
    headings = {i: h._replace(unit=h.unit or units.get(i, "")) for i, h in header.headings.items()}
    return replace(header, row=following[0], headings=headings)


def _unnamed(
    tops: list[tuple[Sheet, list[Row]]],
    vocabulary: Vocabulary,
    plain: Mapping[int, Sequence[str]],
    tell: Tell,
) -> Header:
    starts = [(found, sheet) for sheet, top in tops if (found := _first_numbers(top))]
    if starts:
        (number, width), sheet = min(starts, key=lambda start: start[0][0])
        if width in plain:
            names = plain[width]
            tell(f"{sheet.name} has no header: its columns were read as {', '.join(names)}.")
            return Header(sheet, number - 1, list(names), vocabulary.headings(names))
        raise SurveyError(
            f"{sheet.name}, row {number}: its {width} columns have no names. {_naming(vocabulary)}"
        )
    sheet, top = tops[0]
    raise SurveyError(
        f"{sheet.name}, row {top[0][0] if top else 1}: no header with known column names was "
        f"found. {_naming(vocabulary)}"
    )


def _naming(vocabulary: Vocabulary) -> str:
    columns = vocabulary.columns
    wanted = [c for c in columns if c.required] or [c for c in columns if c.name in _USUAL]
    names = dict.fromkeys(column.name for column in wanted or columns)
    return f"Put names above the values, such as {', '.join(names)}."


def _first_numbers(top: list[Row]) -> tuple[int, int] | None:
    """The number and width of the first row of values, unless unknown names stand above it."""
    above: list[Cell] = []
    for number, cells in top:
        while cells[-1:] == [""]:
            cells = cells[:-1]
        if len(cells) > 1 and all(map(is_number, cells)):
            named = len(above) == len(cells) and not any(map(is_number, above))
            return None if named and not str(above[0]).startswith("#") else (number, len(cells))
        if cells and is_number(cells[0]) and len(cells) > 1:
            return number, len(cells)
        above = cells
    return None
