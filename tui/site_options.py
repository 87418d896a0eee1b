"""What the noise, stack, tomography and map commands share."""

from pathlib import Path
from typing import Annotated

import typer

from acquisition.disk import safe_name

LineOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The line, if the survey has several.")
]
TopVelocityOption = Annotated[
    float | None,
    typer.Option(metavar="V", help="Velocity of the top layer. Default: from the direct wave."),
]
FigureFileOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="The figure: .png, .pdf or .svg. Default: in SURVEY/figures."
    ),
]


def usual_figure(survey: Path, name: str) -> Path:
    """Where a figure goes unless the user names a file."""
    return survey / "figures" / safe_name(f"{name}.png")


def scaled(value: float | None, factor: float) -> float | None:
    """An option in metres or seconds, if it was given."""
    return None if value is None else value * factor
