"""Axes on a canvas."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from tui.console.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas, Ink

Range = tuple[float, float]

MARGIN = 7
"""Columns to the left of the frame, for the vertical scale."""


def range_of(*values: ArrayLike, pad: float = 0.03) -> Range:
    """From the least to the greatest finite value, with a little room, and never empty."""
    joined = np.concatenate([np.ravel(np.asarray(part, float)) for part in values])
    finite = joined[np.isfinite(joined)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    room = pad * (high - low) if high > low else 1.0
    return low - room, high + room


def ticks(span: Range, most: int) -> list[float]:
    """Round values inside a range."""
    low, high = sorted(span)
    rough = (high - low) / max(most, 1)
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def tick_text(value: float) -> str:
    return f"{round(value, 6):z.7g}"


class Chart:
    """A frame on a canvas, with scales to its left and below. `y` runs from top to bottom."""

    def __init__(
        self,
        canvas: Canvas,
        x: Range,
        y: Range,
        *,
        top: int = 0,
        height: int | None = None,
        left: int = 0,
        width: int | None = None,
    ) -> None:
        self.canvas, self.x, self.y = canvas, x, y
        self.left, self.top = left + MARGIN, top
        self.columns = max((width or canvas.width - left) - MARGIN, 1)
        self.rows = max((height or canvas.height - top) - 1, 1)

    def scales(self, x_unit: str, y_unit: str) -> None:
        self.vertical_scale(y_unit)
        for value in ticks(self.x, self.columns // 8):
            self.canvas.label(self.column(value), self.top + self.rows, tick_text(value))
        self.canvas.write(self.left - MARGIN, self.top + self.rows, x_unit, Ink.FAINT)

    def vertical_scale(self, unit: str) -> None:
        for row in range(self.top, self.top + self.rows):
            self.canvas.write(self.left - 1, row, "│", Ink.FAINT)
        for value in ticks(self.y, self.rows // 2):
            if self.row(value) > self.top:
                text = tick_text(value).rjust(MARGIN - 1)
                self.canvas.write(self.left - MARGIN, self.row(value), f"{text}┤")
        self.canvas.write(self.left - MARGIN, self.top, unit.rjust(MARGIN - 1), Ink.FAINT)

    def across(self, x: ArrayLike) -> np.ndarray:
        """The dot column of each x."""
        share = (np.asarray(x, float) - self.x[0]) / (self.x[1] - self.x[0])
        return self.left * DOTS_ACROSS + share * (self.columns * DOTS_ACROSS - 1)

    def down(self, y: ArrayLike) -> np.ndarray:
        """The dot row of each y."""
        share = (np.asarray(y, float) - self.y[0]) / (self.y[1] - self.y[0])
        return self.top * DOTS_DOWN + share * (self.rows * DOTS_DOWN - 1)

    def column(self, x: float) -> int:
        return int(np.rint(self.across(x))) // DOTS_ACROSS

    def row(self, y: float) -> int:
        return int(np.rint(self.down(y))) // DOTS_DOWN

    def value_at(self, column: int, row: int) -> tuple[float, float] | None:
        """The x and y in the middle of a cell, or None outside the frame."""
        across = (column - self.left + 0.5) / self.columns
        down = (row - self.top + 0.5) / self.rows
        if not (0 < across < 1 and 0 < down < 1):
            return None
        return (
            self.x[0] + across * (self.x[1] - self.x[0]),
            self.y[0] + down * (self.y[1] - self.y[0]),
        )

    def line(self, x: ArrayLike, y: ArrayLike, ink: Ink = Ink.PLAIN) -> None:
        self.canvas.line(self.across(x), self.down(y), ink)

    def dots(self, x: ArrayLike, y: ArrayLike, ink: Ink = Ink.PLAIN) -> None:
        self.canvas.dots(self.across(x), self.down(y), ink)

    def mark(self, x: float, y: float, sign: str, ink: Ink = Ink.PLAIN) -> None:
        """Put a letter at a point, if that lies inside the frame."""
        if min(self.x) <= x <= max(self.x) and min(self.y) <= y <= max(self.y):
            self.canvas.write(self.column(x), self.row(y), sign, ink)
