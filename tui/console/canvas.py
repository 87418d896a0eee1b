"""A drawing surface of terminal cells, each of two by four braille dots."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from tui.output import printable

DOTS_ACROSS, DOTS_DOWN = 2, 4

_BRAILLE = 0x2800
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


class Ink(IntEnum):
    """What a cell shows. The theme gives each its colour."""

    PLAIN = 0
    FAINT = 1
    ACCENT = 2
    GOOD = 3
    WARN = 4
    BAD = 5
    CHOSEN = 6


class Canvas:
    """Dots are counted from the top left, as are cells. What falls outside is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = max(width, 0), max(height, 0)
        self._dots = np.zeros((self.height * DOTS_DOWN, self.width * DOTS_ACROSS), bool)
        self._letters = np.zeros((self.height, self.width), np.uint32)
        self._inks = np.zeros((self.height, self.width), np.uint8)

    def dots(self, x: ArrayLike, y: ArrayLike, ink: Ink = Ink.PLAIN) -> None:
        across, down = np.broadcast_arrays(np.rint(x), np.rint(y))
        rows, columns = self._dots.shape
        inside = (across >= 0) & (across < columns) & (down >= 0) & (down < rows)
        across, down = across[inside].astype(int), down[inside].astype(int)
        self._dots[down, across] = True
        row, column = down // DOTS_DOWN, across // DOTS_ACROSS
        bare = self._letters[row, column] == 0
        self._inks[row[bare], column[bare]] = ink

    def spans(self, left: np.ndarray, right: np.ndarray, y: np.ndarray, ink: Ink) -> None:
        """Fill each dot row `y` from `left` to `right`."""
        left, right, y = (a.ravel() for a in np.broadcast_arrays(np.rint(left), np.rint(right), y))
        lengths = np.maximum(right - left + 1, 0).astype(int)
        steps = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        self.dots(np.repeat(left, lengths) + steps, np.repeat(y, lengths), ink)

    def line(self, x: np.ndarray, y: np.ndarray, ink: Ink = Ink.PLAIN) -> None:
        """Join the points in order. NaN breaks the line."""
        self.dots(x, y, ink)
        steps = np.nan_to_num(np.maximum(np.abs(np.diff(x)), np.abs(np.diff(y))))
        counts = np.minimum(np.ceil(steps), sum(self._dots.shape)).astype(int)
        if counts.any():
            along = np.concatenate([i + np.arange(n) / n for i, n in enumerate(counts) if n])
            points = np.arange(len(x))
            self.dots(np.interp(along, points, x), np.interp(along, points, y), ink)

    def write(self, column: int, row: int, text: str, ink: Ink = Ink.PLAIN) -> None:
        """Put text over whatever is drawn there."""
        if 0 <= row < self.height:
            for place, letter in enumerate(printable(text), column):
                if 0 <= place < self.width:
                    self._letters[row, place], self._inks[row, place] = ord(letter), ink

    def label(self, column: int, row: int, text: str, ink: Ink = Ink.PLAIN) -> None:
        """Write text centred on a column, unless it would touch other text."""
        first = max(0, min(column - (len(text) - 1) // 2, self.width - len(text)))
        around = self._letters[row : row + 1, max(first - 1, 0) : first + len(text) + 1]
        if not around.any():
            self.write(first, row, text, ink)

    def rows(self) -> Iterator[list[tuple[str, Ink]]]:
        """Each row as runs of text in one ink."""
        cells = self._dots.reshape(self.height, DOTS_DOWN, self.width, DOTS_ACROSS)
        bits = np.einsum("rdca,da->rc", cells, _DOT_BITS)
        drawn = np.where(bits > 0, _BRAILLE + bits, ord(" "))
        codes = np.where(self._letters > 0, self._letters, drawn).astype("<u4")
        for row, inks in zip(codes, self._inks, strict=True):
            text = row.tobytes().decode("utf-32-le")
            starts = np.flatnonzero(np.diff(inks, prepend=-1)).tolist()
            ends = [*starts[1:], self.width][: len(starts)]
            yield [(text[a:b], Ink(inks[a])) for a, b in zip(starts, ends, strict=True)]
