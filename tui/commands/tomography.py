"""`timebreak tomography`: inverts a line's picks with pyGIMLi."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from acquisition import Review, Survey
from acquisition.site.tomography import SMOOTHING, Tomogram, require_pygimli, survey_tomography
from tui.figures.saving import save_figure
from tui.figures.tomography import tomography_figure
from tui.options.common import JsonOption, SurveyArgument, Units, UnitsOption, chosen_units
from tui.options.site import (
    FigureFileOption,
    LineOption,
    TopVelocityOption,
    refuse_survey_file,
    scaled,
    usual_figure,
)
from tui.output import printable, say, say_json
from tui.progress import progress

# Above this the picks are fitted no closer than twice their errors.
_POOR_FIT = 4.0


def command(
    folder: SurveyArgument,
    line: LineOption = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="CSV", help="Write the cells' velocities."),
    ] = None,
    smoothing: Annotated[
        float, typer.Option(metavar="N", help="More gives a simpler model and a looser fit.")
    ] = SMOOTHING,
    v0: TopVelocityOption = None,
    figure: FigureFileOption = None,
    units: UnitsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Invert a line's picks with pyGIMLi, starting from our layers, and draw both together.

    It needs the optional extra: pip install "timebreak[tomography]"

    \b
    Examples:
      timebreak tomography line1
      timebreak tomography site --line 2 --smoothing 100 -o cells.csv --figure line2.pdf
    """
    require_pygimli()
    refuse_survey_file(folder, output)
    with Survey.open(folder) as survey:
        unit = chosen_units(units, survey.units)
        with progress("Picking shot") as show:
            review = Review(survey, show)
        with progress("Inverting, round") as show:
            tomogram = survey_tomography(
                survey, review, line, smoothing=smoothing, v0=scaled(v0, unit.metres), progress=show
            )
    written = [_write_cells(tomogram, output, unit)] if output else []
    drawn = tomography_figure(tomogram, unit.value, printable(f"Tomogram of line {tomogram.line}"))
    written.append(save_figure(drawn, figure or usual_figure(folder, f"tomogram-{tomogram.line}")))
    slowest, fastest = np.quantile(tomogram.velocity[tomogram.covered], [0.01, 0.99]) / unit.metres
    notes = list(tomogram.notes)
    if tomogram.chi_squared > _POOR_FIT:
        notes.append("The fit is poor. Check the picks and positions, or try less --smoothing.")
    if as_json:
        say_json(
            {
                "line": tomogram.line,
                "units": unit.value,
                "picks": tomogram.picks,
                "start_misfit_ms": 1e3 * tomogram.start_misfit,
                "misfit_ms": 1e3 * tomogram.misfit,
                "chi_squared": tomogram.chi_squared,
                "velocity_range": [slowest, fastest],
                "notes": notes,
                "files": written,
            }
        )
        return
    say(
        f"Line {tomogram.line}: {tomogram.picks} picks. "
        f"Misfit {1e3 * tomogram.start_misfit:.2f} ms at the start, "
        f"{1e3 * tomogram.misfit:.2f} ms after inversion (chi-squared {tomogram.chi_squared:.1f})."
    )
    say(f"Velocities run from {slowest:.0f} to {fastest:.0f} {unit.value}/s where rays pass.")
    for note in notes:
        say(note)
    say(f"Wrote {', '.join(map(str, written))}.")


def _write_cells(tomogram: Tomogram, path: Path, unit: Units) -> Path:
    cells = np.column_stack([tomogram.centres, tomogram.velocity])[tomogram.covered] / unit.metres
    header = f"x_{unit.value},elevation_{unit.value},velocity_{unit.value}_per_s"
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, cells, ["%.2f", "%.2f", "%.0f"], ",", header=header, comments="")
    return path
