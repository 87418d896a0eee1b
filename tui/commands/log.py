"""`timebreak log`: the observer's log."""

from typing import Annotated, Any

import typer

from acquisition import Shot, Survey
from acquisition.plan import load_plan
from tui.options.common import JsonOption, SurveyArgument, Units, UnitsOption, chosen_units
from tui.output import say, say_json, say_table
from tui.text.observers_log import edits_table, local, log_table, time_text


def command(
    folder: SurveyArgument,
    edits: Annotated[bool, typer.Option("--edits", help="List the edits, not the shots.")] = False,
    units: UnitsOption = None,
    json: JsonOption = False,
) -> None:
    """Show every shot in the order logged, or every edit with its time.

    \b
    Examples:
      timebreak log line1
      timebreak log line1 --edits
    """
    with Survey.open(folder) as survey:
        unit = chosen_units(units, survey.units)
        shots, history = survey.shots, _edits(survey)
        if json:
            rows = [_as_json(survey, shot, unit) for shot in shots]
            say_json({"units": unit.value, "shots": rows, "edits": history})
        elif edits:
            say_table(*edits_table(survey.edits()))
        elif shots:
            say_table(*log_table(shots, load_plan(survey), unit.value))
        else:
            say("No shot is logged yet. 'timebreak add', 'listen' and 'field' log them.")


def _edits(survey: Survey) -> list[dict[str, Any]]:
    edits = survey.edits()
    undone = {edit.undoes for edit in edits}
    return [
        {
            "edit": edit.number,
            "time": time_text(local(edit.time)),
            "description": edit.description,
            "undone": edit.number in undone,
        }
        for edit in edits
    ]


def _as_json(survey: Survey, shot: Shot, unit: Units) -> dict[str, Any]:
    def scaled(value: float | None, by: float) -> float | None:
        return None if value is None else round(value / by, 6)

    as_they_are = "file file_number sha256 format instrument line status planned note damage gps"
    return {
        "shot": shot.number,
        **{name: getattr(shot, name) for name in as_they_are.split()},
        "stored_as": survey.record_path(shot).relative_to(survey.folder).as_posix(),
        "recorded": shot.recorded and shot.recorded.isoformat(),
        "received": shot.received and shot.received.isoformat(),
        "channels": len(shot.channels),
        "source": shot.source and [scaled(value, unit.metres) for value in shot.source],
        "depth": scaled(shot.depth, unit.metres),
        "charge_kg": shot.charge,
        "uphole_time_ms": scaled(shot.uphole_time, 1e-3),
        "time_shift_ms": scaled(shot.time_shift, 1e-3),
    }
