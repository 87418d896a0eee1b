"""The form for what the observer knows of a shot."""

from __future__ import annotations

from typing import Any

from acquisition import Shot, Survey
from acquisition.tables import Spread, fill_elevations
from processing.units import METRES_PER
from tui.console.dialogs.form import Field, Form
from tui.text.verdicts import place_text
from tui.typed import typed_number, typed_point, typed_uphole_time


def shot_form(survey: Survey, shot: Shot) -> Form:
    unit = survey.units
    metres = METRES_PER[unit]
    scales = {"depth": metres, "charge": 1.0, "uphole_time": 1e-3}
    labels = {"depth": f"Depth, {unit}", "charge": "Charge, kg", "uphole_time": "Uphole time, ms"}
    first, spacing = _row_of(shot) or _row_before(survey, shot) or (None, None)
    fields = [
        *(Field(name, labels[name], _text(getattr(shot, name), scales[name])) for name in scales),
        Field("note", "Note", shot.note),
        Field(
            "source",
            f"Shot at, {unit}",
            place_text(shot.source, unit) or "",
            help="The tape distance; or x and y, with a space between.",
        ),
        Field("first", f"First geophone, {unit}", _text(first, metres), help="On the tape."),
        Field("spacing", f"Spacing, {unit}", _text(spacing, metres), help="For an even spread."),
        Field("line", "Line", shot.line),
    ]

    def save(texts: dict[str, str]) -> None:
        changed = {field.name for field in fields if texts[field.name] != field.text}

        def number(name: str, scale: float) -> float | None:
            label = next(field.label for field in fields if field.name == name).split(",")[0]
            return typed_number(texts[name], label) * scale if texts[name] else None

        edits: dict[str, Any] = {n: number(n, scales[n]) for n in scales if n in changed}
        if edits.get("uphole_time"):
            edits["uphole_time"] = typed_uphole_time(typed_number(texts["uphole_time"], "Uphole"))
        edits |= {name: texts[name] for name in ("note", "line") if name in changed}
        if "source" in changed:
            edits["source"] = texts["source"] and typed_point(texts["source"], unit, "The place")
            edits["source"] = edits["source"] or None
        offered = "source" in changed and not shot.receivers and texts["spacing"]
        if offered or changed & {"first", "spacing"}:
            row = Spread(first_geophone=number("first", metres), spacing=number("spacing", metres))
            edits["receivers"] = row.layout(0, shot.channels).receivers
        survey.edit(shot, **edits)
        if edits.keys() & {"source", "receivers"}:
            fill_elevations(survey, [shot])

    return Form(f"Shot {shot.number}, {shot.file}", fields, save)


def _row_of(shot: Shot) -> tuple[float, float] | None:
    """The first geophone and the spacing, if the spread is even and on the tape."""
    points = [shot.receivers[channel] for channel in sorted(shot.receivers)]
    if len(points) < 2:
        return None
    first, step = points[0].x, (points[-1].x - points[0].x) / (len(points) - 1)
    even = all(abs(p.x - first - n * step) < 0.005 and not p.y for n, p in enumerate(points))
    return (first, step) if even else None


def _row_before(survey: Survey, shot: Shot) -> tuple[float, float] | None:
    """A shot without positions is most likely into the last spread that had some."""
    earlier = (s for s in reversed(survey.shots) if s.number < shot.number and s.receivers)
    last = None if shot.receivers else next(earlier, None)
    return _row_of(last) if last else None


def _text(value: float | None, scale: float) -> str:
    return "" if value is None else f"{round(value / scale, 3):z.10g}"
