"""Writing a figure to a file."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from acquisition.errors import SurveyError

_KINDS = (".png", ".pdf", ".svg")
_DOTS_PER_INCH = 150


def save_figure(figure: Figure, path: Path) -> Path:
    """Write the figure in the format that its name asks for."""
    if path.suffix.lower() not in _KINDS:
        raise SurveyError(f"{path}: a figure's name must end in {', '.join(_KINDS)}. Rename it.")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=_DOTS_PER_INCH)
    return path
