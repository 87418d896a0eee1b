"""What a table's columns are called, and the units that their names carry."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from processing.units import METRES_PER

Kind = Literal["length", "time", "mass", "velocity", "angle", "number", "integer", "text"]

FOOT = METRES_PER["ft"]
US_SURVEY_FOOT = 1200 / 3937
POUND = 0.45359237


def _spellings(*units: tuple[float, str]) -> dict[str, float]:
    return {word: factor for factor, words in units for word in words.split()}


# The size of each unit in metres, seconds, kilograms and degrees.
UNITS: dict[str, dict[str, float]] = {
    "length": _spellings(
        (1.0, "m meter meters metre metres masl mamsl utm"),
        (FOOT, "ft foot feet"),
        (US_SURVEY_FOOT, "usft ftus"),
        (1e-2, "cm"),
        (1e-3, "mm"),
        (1e3, "km"),
    ),
    "time": _spellings(
        (1.0, "s sec secs second seconds"),
        (1e-3, "ms msec msecs millisec millisecond milliseconds"),
        (1e-6, "us usec microseconds"),
    ),
    "mass": _spellings((1.0, "kg kilograms"), (1e-3, "g grams"), (POUND, "lb lbs pounds")),
    "velocity": _spellings((1.0, "ms mps msec"), (FOOT, "fts fps ftsec"), (1e3, "kms")),
    "angle": _spellings((1.0, "deg degree degrees dd dms wgs84 degwgs84")),
}
_DATUM = re.compile(
    r"^(m|ft|feet|metres|meters)(a?m?sl|abovesealevel|ahd|a?od|n[ag]vd\d*|nh?n|nap|ngf|bg[ls])$"
)
_COMPASS = re.compile(r"(?i)([EN])((?:[ _(\[]+(?:m|ft)[)\]]?)?)")


@dataclass(frozen=True)
class Column:
    """A column to look for. Letter case, accents, spaces and punctuation in names do not count."""

    name: str
    kind: Kind = "number"
    synonyms: Sequence[str] = ()
    """Other names, best first: of two columns that fit, the better named is read."""
    required: bool = False
    """It must be there, with a value in every row."""
    with_unit: Sequence[str] = ()
    """Names that mean this column only with a unit: "Shot (m)" is a place, "Shot" a number."""


class Heading(NamedTuple):
    """A header cell that names a column."""

    column: Column
    rank: int
    unit: str
    """As squeezed; empty if the cell gives none."""


def squeezed(text: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    plain = unicodedata.normalize("NFKD", text).casefold().replace("\u03bc", "u")
    return "".join(filter(str.isalnum, plain))


class Vocabulary:
    """Recognises the names of some columns."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self._names: dict[str, tuple[Column, int]] = {}
        self._measured = {
            squeezed(name): (column, len(column.synonyms) + 1)
            for column in columns
            for name in column.with_unit
        }
        for column in columns:
            for rank, name in enumerate((column.name, *column.synonyms)):
                self._names.setdefault(squeezed(name), (column, rank))

    def headings(self, cells: Sequence[object]) -> dict[int, Heading]:
        """The columns that a row names, by place. "N" is a northing only beside an "E"."""
        letters = [_COMPASS.fullmatch(str(cell)) for cell in cells]
        if {found[1].upper() for found in letters if found} == {"E", "N"}:
            cells = [
                f"{'x' if found[1] in 'Ee' else 'y'}{found[2]}" if found else cell
                for cell, found in zip(cells, letters, strict=True)
            ]
        return {i: heading for i, cell in enumerate(cells) if (heading := self.heading(cell))}

    def heading(self, cell: object) -> Heading | None:
        """The column that a cell such as "Elev. (ft)" or "time_ms" names."""
        if not isinstance(cell, str) or len(cell) > 80:
            return None
        bracket = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]\W*", cell)
        if bracket:
            name = squeezed(bracket[1])
            unit = _DATUM.sub(r"\1", squeezed(re.sub(r"(?i)^in ", "", bracket[2].strip())))
            if known := self._with_unit(name, unit) or self._names.get(name):
                return Heading(*known, unit if known[0].kind in UNITS else "")
        if known := self._names.get(squeezed(cell)):
            return Heading(*known, "")
        words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell))
        for cut in (-1, -2):
            name, unit = squeezed("".join(words[:cut])), squeezed("".join(words[cut:]))
            if known := self._with_unit(name, unit) or self._with_unit(
                name.removesuffix("in"), unit
            ):
                return Heading(*known, unit)
        return None

    def _with_unit(self, name: str, unit: str) -> tuple[Column, int] | None:
        found = (self._names.get(name), self._measured.get(name))
        return next((f for f in found if f and unit in UNITS.get(f[0].kind, ())), None)

    def join_words(self, words: list[str]) -> list[str]:
        """The names in a header that spaces alone divide, such as "source x (m) depth"."""
        names: list[str] = []
        while words:
            runs = range(min(4, len(words)), 1, -1)
            count = next((n for n in runs if self.heading(" ".join(words[:n]))), 1)
            name, words = " ".join(words[:count]), words[count:]
            if name[0] in "([" and names:
                names[-1] += f" {name}"
            else:
                names.append(name)
        return names
