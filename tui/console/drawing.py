"""The widget that shows a canvas."""

from __future__ import annotations

import textwrap
from collections.abc import Callable

from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

from tui.console.canvas import Canvas, Ink
from tui.console.jobs import failure_text
from tui.console.themes import ink_styles


class Drawing(Widget):
    """Calls `draw` with a blank canvas of its own size. If that fails, it shows why."""

    def __init__(self, draw: Callable[[Canvas], object], id: str | None = None) -> None:
        super().__init__(id=id)
        self._draw = draw
        self._strips: list[Strip] = []
        self._drawn_for: object = None

    def redraw(self) -> None:
        self._drawn_for = None
        self.refresh()

    def render_line(self, y: int) -> Strip:
        if self._drawn_for != (wanted := (self.size, self.app.theme, self.rich_style)):
            self._strips, self._drawn_for = self._painted(), wanted
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width)

    def _painted(self) -> list[Strip]:
        canvas = Canvas(*self.size)
        try:
            self._draw(canvas)
        except Exception as error:
            canvas = Canvas(*self.size)
            for row, line in enumerate(textwrap.wrap(failure_text(error), max(canvas.width, 1))):
                canvas.write(0, row, line, Ink.BAD)
        styles: dict[Ink, Style] = {
            ink: self.rich_style + style
            for ink, style in ink_styles(self.app.current_theme).items()
        }
        return [Strip([Segment(text, styles[ink]) for text, ink in row]) for row in canvas.rows()]
