"""Writing a figure to a file."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from tui.options.common import figure_name

_DOTS_PER_INCH = 150


def save_figure(figure: Figure, path: Path) -> Path:
    """Write the figure in the format that its name asks for."""
    figure_name(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=_DOTS_PER_INCH)
    return path
