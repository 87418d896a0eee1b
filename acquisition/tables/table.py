"""A table's values, and errors that name its rows."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from acquisition.errors import SurveyError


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
