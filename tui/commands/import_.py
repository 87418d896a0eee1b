"""`timebreak import`: takes the crew's tables, or a plain spread, into a survey."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from acquisition import Shot, Survey
from acquisition.errors import SurveyError
from acquisition.plan import Plan, save_plan
from acquisition.tables import (
    SYSTEM_KEY,
    Projection,
    TableKind,
    import_tables,
    place_spread,
    read_sps,
)
from acquisition.tables.placing import keep_sps
from tui.options.common import SurveyArgument, UnitsOption, chosen_units
from tui.options.spread import FirstGeophoneOption, ShotsOption, SpacingOption, chosen_spread
from tui.output import complain, counted, say


def command(
    folder: SurveyArgument,
    tables: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[TABLE]...", help="CSV, plain columns, xlsx, SPS, .sgt, .vs or .PCK files."
        ),
    ] = None,
    kind: Annotated[
        TableKind | None, typer.Option(help="What the tables hold. Default: told from the header.")
    ] = None,
    first_geophone: FirstGeophoneOption = None,
    spacing: SpacingOption = None,
    shots: ShotsOption = None,
    records: Annotated[
        str | None,
        typer.Option(metavar="N-M", help="Only these shots, by their numbers in the log."),
    ] = None,
    line: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The line of the shots being placed; or of the stations, elevations or picks.",
        ),
    ] = None,
    system: Annotated[
        str | None,
        typer.Option(
            metavar="EPSG:N",
            help="The map system of eastings and northings, and for latitudes. Default: UTM.",
        ),
    ] = None,
    plan: Annotated[
        bool, typer.Option("--plan", help="Take the SPS files as the plan of shots to be fired.")
    ] = False,
    units: UnitsOption = None,
) -> None:
    """Take in positions, elevations, boreholes, SPS or picks. 'timebreak undo' takes one back.

    A table's column names say what it holds. Usual synonyms and units, as in "Elev (ft)", are
    understood. A missing SURVEY is made, and positions wait for records that are still to come.

    \b
    geometry    file, channel, source_x, receiver_x; also _y, _elevation, _lat, _lon
    shots       file, x, depth, charge, uphole_time, first_geophone, spacing
    stations    channel or station, x, y, elevation; or latitude, longitude
    elevations  x, elevation
    boreholes   borehole, x, depth
    uphole      depth, time
    picks       file, channel, time; or source_x, receiver_x, time

    \b
    Examples:
      timebreak import line1 --first-geophone 0 --spacing 5 --shots -2.5,57.5,117.5
      timebreak import line1 geometry.csv topography.txt
      timebreak import line1 line1.sps line1.rps line1.xps --system EPSG:32633
      timebreak import line2 preplot.sps --plan
      timebreak import line1 picks.sgt
    """
    if not tables and system is None and (first_geophone, spacing, shots) == (None, None, None):
        raise SurveyError("Nothing to import. Name a table, or give --spacing and --shots.")
    for table in tables or []:
        if not table.exists() and "#" not in table.name:
            raise SurveyError(f"{table}: there is no such file. Check the name.")
    projection = Projection(system) if system else None
    is_new = not Survey.exists(folder)
    with Survey.open(folder, create=bool(tables)) as survey:
        if is_new:
            say(f"Started a new survey in {folder}.")
        unit = chosen_units(units, survey.units)
        among = _chosen_shots(survey, records)
        spread = chosen_spread(first_geophone, spacing, shots, unit)
        if projection:
            _set_system(survey, projection)
        if spread:
            say(f"Spread: {place_spread(survey, spread, among, line)}.")
        if plan:
            say(_import_plan(survey, tables or [], unit.value))
            return
        for done in import_tables(
            survey, tables or [], unit.value, kind=kind, line=line, among=among, tell=complain
        ):
            say(done)
        if unplaced := sum(shot.in_use and not shot.placed for shot in survey.shots):
            say(f"{unplaced} shot(s) still lack a source or geophone position.")


def _chosen_shots(survey: Survey, records: str | None) -> list[Shot] | None:
    if records is None:
        return None
    shots: list[Shot] = []
    for run in records.split(","):
        first, _, last = run.partition("-")
        try:
            numbers = range(int(first), int(last or first) + 1)
        except ValueError:
            numbers = range(0)
        if not numbers:
            raise SurveyError(f"--records cannot hold {run!r}. Write numbers such as 1-3,5.")
        shots += map(survey.shot, numbers)
    return shots


def _import_plan(survey: Survey, paths: list[Path], unit: str) -> str:
    if not paths:
        raise SurveyError("--plan needs SPS files. Name the S, R and X files.")
    sps = read_sps(paths, unit, tell=complain)
    if not sps.relations:
        raise SurveyError("A plan needs the X file, which gives each shot its spread. Name it too.")
    plan = Plan.from_layouts(sps.layouts(), survey.get(SYSTEM_KEY))
    with survey.editing(f"Imported the plan from {paths[0].name}"):
        save_plan(survey, plan)
        keep_sps(survey, replace(sps, relations=[]))
    return f"The plan now has {counted(len(plan.shots), 'shot')}."


def _set_system(survey: Survey, projection: Projection) -> None:
    before = survey.get(SYSTEM_KEY)
    if before != projection.system:
        survey.set(SYSTEM_KEY, projection.system, f"Coordinate system set to {projection.system}")
    say(f"Coordinate system: {projection.name} ({projection.system}).")
    if before not in (None, projection.system):
        complain(f"It was {before}. Positions keep their numbers: import any latitudes again.")
