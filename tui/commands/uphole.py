"""`timebreak uphole`: the layers in a hole, from a table or from records."""

from pathlib import Path
from typing import Annotated, Any

import typer

from acquisition import Review, Survey, SurveyError
from acquisition.plan import Parameter
from acquisition.upholes import read_holes, survey_holes
from acquisition.upholes.holes import hole_from_records
from acquisition.upholes.tables import HoleTimes
from processing.errors import CannotAnswer
from tui.options.common import (
    NEEDS_ATTENTION,
    FigureOption,
    JsonOption,
    Units,
    UnitsOption,
    chosen_units,
)
from tui.options.records import take_files
from tui.output import complain, say, say_json
from tui.progress import progress
from tui.text.weathering import hole_document, hole_lines

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".prn", ".asc", ".md")
_DEPTHS = Parameter("depths", "--depths", "lengths", "")
_OFFSETS = Parameter("offset", "--offset", "lengths", "", sign="zero or more")


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def command(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="A table of depth and time, a survey, or records."),
    ],
    offset: Annotated[
        str | None, _option("X,...", "From the collar to the geophone, or to each channel's.")
    ] = None,
    depths: Annotated[
        str | None, _option("D,...", "The depth of each record, in order: 20,16,12 or 20:2:2.")
    ] = None,
    downhole: Annotated[
        bool, typer.Option("--downhole", help="With --depths: the geophone is in the hole.")
    ] = False,
    layers: Annotated[int | None, _option("N", "How many. Default: as many as are clear.")] = None,
    figure: FigureOption = None,
    units: UnitsOption = None,
    json: JsonOption = False,
) -> None:
    """Layers, base of weathering and best shot depth from an uphole or downhole survey.

    A table has the columns depth and time, and may have offset and hole. Records need their
    depths and positions in their headers, in the survey, or given with --depths and --offset.

    \b
    Examples:
      timebreak uphole hole.csv --offset 2 --figure hole.png
      timebreak uphole line1
      timebreak uphole records/ --depths 20:2:2 --offset 2,4,6
    """
    if len(paths) == 1 and _is_table(paths[0]):
        unit = chosen_units(units)
        offsets = _OFFSETS.parse(offset or "", unit) or (None,)
        if depths or len(offsets) > 1:
            raise SurveyError(f"{paths[0]} has its own depths, and takes one --offset at most.")
        holes = read_holes(paths[0], unit, offset=offsets[0], tell=complain)
    elif len(paths) == 1 and Survey.exists(paths[0]):
        with Survey.open(paths[0]) as survey:
            unit = chosen_units(units, survey.units)
            holes = _of_records(survey, depths, offset, downhole, unit)
    else:
        with Survey.scratch() as survey:
            unit = chosen_units(units)
            if not take_files(survey, paths, None)[0]:
                raise SurveyError("No record could be read. Name a table, a survey or records.")
            survey.set("units", unit.value)
            holes = _of_records(survey, depths, offset, downhole, unit)
    found, refusals = {}, []
    for hole in holes:
        try:
            found[hole.name] = hole.interpreted(layers)
        except CannotAnswer as error:
            refusals.append(str(error))
    if not found:
        raise CannotAnswer("\n".join(refusals))
    written = []
    if figure:
        from tui.figures.saving import save_figure
        from tui.figures.uphole import hole_figure
        from tui.figures.weathering import numbered

        for path, (name, answer) in zip(numbered(figure, len(found)), found.items(), strict=True):
            written.append(save_figure(hole_figure(answer, unit, name), path))
    if json:
        say_json({"units": unit, "holes": [hole_document(*item, unit) for item in found.items()]})
    else:
        say("\n\n".join("\n".join(hole_lines(*item, unit)) for item in found.items()))
    for path in written:
        complain(f"Written: {path}")
    if refusals:
        complain("\n".join(refusals))
        raise typer.Exit(NEEDS_ATTENTION)


def _is_table(path: Path) -> bool:
    if path.suffix.lower() in _TABLE_ENDINGS or not path.exists():
        return True
    if path.is_dir():
        return False
    with path.open("rb") as file:
        return b"\0" not in file.read(512)


def _of_records(
    survey: Survey, depths: str | None, offset: str | None, downhole: bool, unit: Units
) -> list[HoleTimes]:
    with progress("Picking") as show:
        review = Review(survey, show, unit=unit)
    if not (depths or offset or downhole):
        if holes := survey_holes(review)[0]:
            return holes
        raise SurveyError(
            "No uphole survey was found: that takes three depths or more at one point. If the "
            "headers do not hold them, give --depths and --offset."
        )
    in_use = [shot for shot in survey.shots if shot.in_use]
    levels = _DEPTHS.parse(depths or "", unit) or [shot.depth for shot in in_use]
    if not (offset and in_use and all(levels)):
        raise SurveyError("Give both --depths, one for each record, and --offset.")
    return [hole_from_records(review, levels, _OFFSETS.parse(offset, unit), downhole)]
