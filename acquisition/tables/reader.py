"""The one reader that every table goes through."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from acquisition.errors import SurveyError
from acquisition.tables.columns import Column, Vocabulary
from acquisition.tables.header import Header, find_header
from acquisition.tables.numbers import Cell, is_number
from acquisition.tables.sheets import SPACES, Row, open_sheets
from acquisition.tables.table import Table
from acquisition.tables.text import MAX_CELLS, Tell, listed, tell_nobody
from acquisition.tables.values import Values

_RULE = re.compile(r"[-=_+`~:*]{3,}[a-z]{0,4}")
_SUMMARY = re.compile(r"(?i)(grand |sub)?totals?:?|(sum|mean|average):?")
_SENTENCE = re.compile(r"[^\W\d]{2}:? [^\W\d]{2}")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?A]")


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
    reader = Values(table, header, places, cells, unit, tell)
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
    remarks, short = [], []
    for number, row, is_footnote in _with_footnotes(header.sheet.rows(), width):
        if number <= header.row:
            if number < header.row and sum(map(is_number, row)) > 1:
                remarks.append(number)
            continue
        if row == header.cells or _is_rule(row):
            continue
        if _is_remark(row) or is_footnote:
            remarks.append(number)
            continue
        if len(row) <= max(places.values()) and header.sheet.delimiter:
            short.append(number)
        if len(row) != width:
            row = _fitted(number, row, header)
        rows.append(number)
        if len(rows) * width > MAX_CELLS:
            raise SurveyError(f"{name} has over {MAX_CELLS:,} cells, the limit. Split it.")
        passed_over.update(place for place in unread if row[place] != "")
        for column, place in places.items():
            cells[column].append(row[place])
    if not rows:
        raise SurveyError(f"{name} has no values under its header in row {header.row}. Fill it in.")
    if passed_over:
        names = (repr(header.cells[i] or f"column {i + 1}") for i in sorted(passed_over))
        tell(f"{name}: columns not used: {', '.join(names)}.")
    if empty := [repr(header.cells[places[c]]) for c in cells if set(cells[c]) == {""}]:
        tell(f"{name}: empty columns: {', '.join(empty)}.")
    if short:
        tell(f"{name}: row {listed(short)} ends early, and its last columns were taken as empty.")
    if remarks:
        tell(f"{name}: titles, remarks or totals passed over in row {listed(remarks)}.")
    return rows, cells


def _with_footnotes(rows: Iterator[Row], width: int) -> Iterator[tuple[int, list[Cell], bool]]:
    """Each row, and whether it is a sentence in the first cell with no row of values below it."""
    held: list[Row] = []
    for number, row in rows:
        if width > 1 and _SENTENCE.search(str(row[0])) and all(cell == "" for cell in row[1:]):
            held.append((number, row))
            continue
        yield from ((*earlier, False) for earlier in held)
        held.clear()
        yield number, row, False
    yield from ((*last, True) for last in held)


def _is_remark(row: list[Cell]) -> bool:
    """A row of totals, or one that starts with # but not with an error such as #REF!."""
    first = str(row[0])
    return bool(_SUMMARY.fullmatch(first)) or (
        first[:1] == "#" and not _SPREADSHEET_ERROR.fullmatch(first)
    )


def _is_rule(row: list[Cell]) -> bool:
    """A line drawn across the table, or a row of dashes."""
    return all(cell in ("", "-") or _RULE.fullmatch(str(cell)) for cell in row)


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
