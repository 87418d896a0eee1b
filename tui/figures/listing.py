"""Lines of text as a picture."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.figure import Figure

_POINTS = 9
_INCHES_ACROSS, _INCHES_DOWN = 0.61 * _POINTS / 72, 1.25 * _POINTS / 72
_MOST_LINES, _MOST_COLUMNS = 300, 240


def listing_figure(lines: Sequence[str], title: str) -> Figure:
    """A table under its title. Of a long one, the header and the last rows."""
    kept = [line[:_MOST_COLUMNS] for line in (title, "", *lines[:1], *lines[1:][-_MOST_LINES:])]
    size = 0.4 + _INCHES_ACROSS * max(map(len, kept)), 0.4 + _INCHES_DOWN * len(kept)
    figure = Figure(figsize=size)
    at = 0.2 / size[0], 1 - 0.2 / size[1]
    figure.text(*at, "\n".join(kept), family="monospace", size=_POINTS, va="top", parse_math=False)
    return figure
