"""Which shots bear on which. A verdict rests on a bounded group, however long the survey."""

from __future__ import annotations

import numpy as np

from processing.checks.curve import REACH
from processing.checks.entry import Entry

# A group is the nearest shots, and a choice of the others that stand on the shot's spread.
_NEAREST, _PARTNERS = 6, 9


class Neighbourhood:
    """The shots of one line that have positions."""

    def __init__(self) -> None:
        self._entries: dict[int, Entry] = {}
        self._row: dict[int, int] = {}
        self._numbers = np.zeros(0, int)
        self._sources = np.zeros(0, complex)
        self._reaches = np.zeros(0)

    def put(self, entry: Entry) -> None:
        reading = entry.reading
        assert reading.source is not None
        if entry.number not in self._row:
            self._row[entry.number] = len(self._numbers)
            self._numbers = np.append(self._numbers, entry.number)
            self._sources = np.append(self._sources, np.nan)
            self._reaches = np.append(self._reaches, np.nan)
        row = self._row[entry.number]
        self._entries[entry.number] = entry
        self._sources[row] = complex(*reading.source)
        self._reaches[row] = np.nanmax(reading.offsets) + REACH * reading.spacing

    def remove(self, number: int) -> None:
        if self._entries.pop(number, None):
            self._sources[self._row[number]] = np.nan

    def group(self, entry: Entry) -> tuple[Entry, ...]:
        """The shots that this one is compared with, nearest first."""
        rows = self._within(entry, 2 * self._reaches[self._row[entry.number]])
        farther = self._on_spread(entry, rows[_NEAREST:])
        chosen = np.linspace(0, len(farther) - 1, min(len(farther), _PARTNERS)).round().astype(int)
        return self._at(np.r_[rows[:_NEAREST], farther[chosen]])

    def partners(self, entry: Entry) -> tuple[Entry, ...]:
        """Every shot that stands on this one's spread."""
        rows = self._within(entry, self._reaches[self._row[entry.number]])
        return self._at(self._on_spread(entry, rows))

    def _within(self, entry: Entry, radius: float) -> np.ndarray:
        distance = np.abs(self._sources - self._sources[self._row[entry.number]]).round(3)
        rows = np.flatnonzero((distance <= radius) & (self._numbers != entry.number))
        numbers = self._numbers[rows]
        return rows[np.lexsort((numbers, np.abs(numbers - entry.number), distance[rows]))]

    def _on_spread(self, entry: Entry, rows: np.ndarray) -> np.ndarray:
        receivers = entry.reading.receivers
        points = receivers[:, 0] + 1j * receivers[:, 1]
        # Repeats at one point are many, and the points few.
        places, place_of = np.unique(self._sources[rows], return_inverse=True)
        close = np.abs(places[:, None] - points) <= REACH * entry.reading.spacing
        return rows[close.any(axis=1)[place_of]]

    def _at(self, rows: np.ndarray) -> tuple[Entry, ...]:
        return tuple(self._entries[number] for number in self._numbers[rows].tolist())
