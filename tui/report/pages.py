"""Sets headings, text, tables and figures on numbered pages."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from tui.output import printable

# In points. The width is that of A4 and the margins suit US Letter as well.
_WIDTH, _HEIGHT, _MARGIN = 842, 595, 42
_SIZE, _LEADING = 8.5, 12
# A generous width of one character of the text font, as a share of its size.
_CHARACTER = 0.58
_LINE_LENGTH = int((_WIDTH - 2 * _MARGIN) / (_CHARACTER * _SIZE))
_MOST_LINES_IN_A_CELL = 12
_DOTS_PER_INCH = 170
# For scripts that matplotlib's own font lacks, whichever of these the machine has.
_FALLBACK_FONTS = (
    "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI",
    "Arial Unicode MS", "Noto Sans CJK JP", "WenQuanYi Zen Hei",
)  # fmt: skip

Columns = dict[str, int]
"""Each column's heading and its width in characters. A negative width aligns it to the right."""


@contextmanager
def open_pages(path: Path, title: str) -> Iterator[Pages]:
    fonts = ["DejaVu Sans", *(font for font in _FALLBACK_FONTS if font in get_font_names())]
    # TrueType keeps the text searchable.
    style = matplotlib.rc_context({"pdf.fonttype": 42, "font.family": fonts})
    with style, warnings.catch_warnings(), path.open("wb") as file:
        warnings.filterwarnings("ignore", "Glyph .* missing")
        with PdfPages(file, metadata={"Title": printable(title), "Creator": "Timebreak"}) as pdf:
            pages = Pages(pdf, title)
            yield pages
            pages.end_page()


class Pages:
    """Text flows down a page and on to the next. Each page is written out as it is filled."""

    def __init__(self, pdf: PdfPages, footer: str) -> None:
        self._pdf, self._footer = pdf, footer
        self._page: Figure | None = None
        self._y = 0.0

    def heading(self, text: str, size: float = 13) -> None:
        self._make_room(size + 7 * _LEADING)
        self._y -= size * (1.0 if self._y == _HEIGHT - _MARGIN else 2.0)
        self._put(_MARGIN, textwrap.shorten(text, 70, placeholder="..."), size=size, weight="bold")
        self._y -= size / 2

    def paragraph(self, text: str, bullet: bool = False) -> None:
        for number, line in enumerate(_wrapped(text, _LINE_LENGTH)):
            self._make_room(_LEADING)
            self._y -= _LEADING
            if bullet and not number:
                self._put(_MARGIN, "\u2022")
            self._put(_MARGIN + 10 * bullet, line)

    def table(
        self, columns: Columns, rows: Iterable[Sequence[object]], *, headed: bool = True
    ) -> None:
        """Cells wrap, and the headings are repeated on each page."""
        needs_headings = headed
        for row in rows:
            cells = _wrapped_cells(columns, row)
            fresh = self._make_room((max(map(len, cells)) + 3 * needs_headings) * _LEADING + 3)
            if headed and (needs_headings or fresh):
                self._row(columns, _wrapped_cells(columns, list(columns)), weight="bold", size=7.5)
                self._rule(_MARGIN, _WIDTH - _MARGIN, "black")
                needs_headings = False
            self._row(columns, cells)
            if headed:
                self._rule(_MARGIN, _WIDTH - _MARGIN, "0.85")
        self._y -= _LEADING / 3

    def signatures(self, labels: Sequence[str]) -> None:
        self._make_room(5 * _LEADING)
        self._y -= 3.5 * _LEADING
        step = (_WIDTH - 2 * _MARGIN) / len(labels)
        lefts = [_MARGIN + n * step for n in range(len(labels))]
        for left in lefts:
            self._rule(left, left + step - 20, "black")
        self._y -= _LEADING
        for left, label in zip(lefts, labels, strict=True):
            self._put(left, label, color="0.35")

    def figure(self, figure: Figure) -> None:
        """A figure takes a page of its own."""
        self.end_page()
        figure.set_size_inches(_WIDTH / 72, _HEIGHT / 72)
        left, bottom = 0.8 * _MARGIN / _WIDTH, 0.9 * _MARGIN / _HEIGHT
        top = 1 - 0.7 * bottom
        # The layout would put a figure's own title and caption on the edges of the paper.
        if title := figure.get_suptitle():
            figure.suptitle(title, y=top, parse_math=False)
            top -= (1 + 1.3 * len(title.splitlines())) * _LEADING / _HEIGHT
        if caption := figure.get_supxlabel():
            lines = [line for part in caption.splitlines() for line in _wrapped(part, _LINE_LENGTH)]
            figure.supxlabel("\n".join(lines), y=bottom, size=_SIZE, wrap=False, parse_math=False)
            bottom += (1 + len(lines)) * _LEADING / _HEIGHT
        engine = figure.get_layout_engine()
        engine = (
            engine if isinstance(engine, ConstrainedLayoutEngine) else ConstrainedLayoutEngine()
        )
        engine.set(rect=(left, bottom, 1 - 2 * left, top - bottom))
        figure.set_layout_engine(engine)
        self._page = figure
        self.end_page()

    def end_page(self) -> None:
        if self._page is None:
            return
        try:
            self._y = _MARGIN / 2
            self._put(_MARGIN, self._footer[:100], size=7, color="0.35")
            number = f"Page {self._pdf.get_pagecount() + 1}"
            self._put(_WIDTH - _MARGIN, number, size=7, color="0.35", ha="right")
            self._pdf.savefig(self._page, dpi=_DOTS_PER_INCH)
        finally:
            self._page = None

    def _make_room(self, height: float) -> bool:
        """Start a page if this one cannot take so much more, and say whether it did."""
        if self._page is not None and self._y - height >= _MARGIN:
            return False
        self.end_page()
        self._page, self._y = Figure(figsize=(_WIDTH / 72, _HEIGHT / 72)), _HEIGHT - _MARGIN
        return True

    def _row(self, columns: Columns, cells: list[list[str]], **style: Any) -> None:
        top, left = self._y, float(_MARGIN)
        for width, lines in zip(columns.values(), cells, strict=True):
            right = left + abs(width) * _CHARACTER * _SIZE
            for number, line in enumerate(lines, 1):
                self._y = top - number * _LEADING
                self._put(
                    left if width > 0 else right, line, ha="left" if width > 0 else "right", **style
                )
            left = right + 2 * _CHARACTER * _SIZE
        self._y = top - max(map(len, cells)) * _LEADING - 3

    def _put(self, x: float, text: str, size: float = _SIZE, **style: Any) -> None:
        assert self._page is not None
        at = x / _WIDTH, self._y / _HEIGHT
        self._page.text(*at, printable(text), size=size, parse_math=False, in_layout=False, **style)

    def _rule(self, left: float, right: float, colour: str) -> None:
        assert self._page is not None
        y = (self._y - 0.5) / _HEIGHT
        self._page.add_artist(Line2D([left / _WIDTH, right / _WIDTH], [y, y], color=colour, lw=0.5))


def _wrapped_cells(columns: Columns, row: Sequence[object]) -> list[list[str]]:
    return [
        _wrapped("" if cell is None else str(cell), abs(width), _MOST_LINES_IN_A_CELL)
        for cell, width in zip(row, columns.values(), strict=True)
    ]


def _wrapped(text: str, width: int, most: int | None = None) -> list[str]:
    return textwrap.wrap(text, width, max_lines=most, placeholder="...", break_on_hyphens=False)
