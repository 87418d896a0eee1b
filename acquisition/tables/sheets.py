"""A file's rows of cells, in each way that it might be divided."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from acquisition.errors import SurveyError
from acquisition.tables.numbers import Cell
from acquisition.tables.text import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_ROWS,
    Tell,
    lines_of,
    read_bytes,
    too_many_rows,
)

Row = tuple[int, list[Cell]]
"""The row's number as an editor shows it, and its cells."""

SPACES = " "
# Commas come last, because they may be decimal marks between any of the others.
_DELIMITERS = ("\t", ";", "|", SPACES, ",")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A workbook's XML takes about five times the room of the same table as text.
_MAX_UNPACKED = 5 * MAX_BYTES


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or a text file divided by one delimiter."""

    name: str
    rows: Callable[[], Iterator[Row]]
    """Those that are not blank."""
    delimiter: str | None = None


def open_sheets(path: Path, tell: Tell) -> list[Sheet]:
    """Every reading of a file. "book.xlsx#Shots" names one worksheet."""
    wanted = None
    if "#" in path.name and not path.exists():
        book, _, wanted = path.name.rpartition("#")
        path = path.parent / book
    data = read_bytes(path)
    if data.startswith(_OLD_EXCEL):
        raise SurveyError(f"{path} is an old or locked Excel file. Save it as xlsx or CSV.")
    if data.startswith(_ZIP):
        return _worksheets(data, path, wanted)
    lines = lines_of(data, path, tell)
    return [Sheet(str(path), partial(_text_rows, lines, d, path), d) for d in _DELIMITERS]


def _text_rows(lines: list[str], delimiter: str, path: Path) -> Iterator[Row]:
    if delimiter == SPACES:
        for number, line in enumerate(lines, 1):
            if words := re.findall(r'"[^"]*"|\S+', line):
                yield number, [word.strip('"') for word in words]
        return
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, delimiter):
                raise csv.Error
            stripped: list[Cell] = [cell.strip() for cell in cells]
            if any(stripped):
                yield number, stripped
            number = reader.line_num + 1
    except csv.Error as error:
        raise SurveyError(
            f'{path}, row {number}: a quotation mark (") is never closed, or a cell is far too '
            "long. Mend that row."
        ) from error


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like further rows of the table."""
    later = (line for cell in cells for line in cell.split("\n")[1:])
    return any(
        line.count(delimiter) >= max(1, len(cells) - 1) and re.search(r"\d", line) for line in later
    )


def _worksheets(data: bytes, path: Path, wanted: str | None) -> list[Sheet]:
    import openpyxl

    try:
        if sum(i.file_size for i in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _MAX_UNPACKED:
            raise too_many_rows(path)
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            found = {
                sheet.title: _worksheet_rows(sheet, formulas[sheet.title], path)
                for sheet in values.worksheets
                if wanted is None or sheet.title.casefold() == wanted.casefold()
            }
    except SurveyError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise SurveyError(
            f"{path} is not a whole xlsx workbook. Save it again as xlsx or CSV."
        ) from error
    if not found:
        raise SurveyError(
            f"{path} has no sheet {wanted!r}. It has: {', '.join(values.sheetnames)}."
        )
    return [Sheet(f"{path}#{title}", rows.__iter__) for title, rows in found.items()]


def _worksheet_rows(values: Any, formulas: Any, path: Path) -> list[Row]:
    rows: list[Row] = []
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs write a wrong size, which would hide rows.
    both = zip(values.values, formulas.values, strict=True)
    room = MAX_CELLS
    for number, (computed, written) in enumerate(both, 1):
        if number > MAX_ROWS:
            raise too_many_rows(path)
        if (room := room - len(computed)) < 0:
            raise SurveyError(
                f"{path} has over {MAX_CELLS:,} cells, the limit for a sheet. Save it as CSV."
            )
        # A formula that was never computed stays as text, so it is refused and not taken as blank.
        cells = [_cell(w if c is None else c) for c, w in zip(computed, written, strict=True)]
        if any(cell != "" for cell in cells):
            rows.append((number, cells))
    return rows


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
