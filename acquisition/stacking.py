"""The brute stack of a survey's line."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from acquisition.line_gathers import line_gathers
from acquisition.review import Review
from acquisition.survey import Survey
from processing.errors import CannotAnswer
from processing.reflection import NearSurface, Stack, StackSettings, brute_stack
from processing.refraction import Interpretation, interpret
from processing.traveltimes import TravelTimes


def stack_survey(
    survey: Survey, review: Review, settings: StackSettings | None = None, line: str | None = None
) -> Stack:
    """Stack the shots logged so far. `line` may be left out if the survey has only one.

    The first breaks give the top mute, field statics and the refractor's time. Where they cannot,
    the stack is made without, and its notes say so.
    """
    shots = line_gathers(survey, review, line)
    ground, notes = _near_surface(shots.first_breaks)
    stack = brute_stack(shots.gathers, settings, first_breaks=shots.first_breaks, ground=ground)
    return replace(stack, line=shots.name, notes=(*shots.notes, *notes, *stack.notes))


def _near_surface(picks: TravelTimes | None) -> tuple[NearSurface | None, list[str]]:
    if picks is None:
        return None, ["No first-break mute, field statics or refractor: no usable first breaks."]
    try:
        solution = interpret(picks)
    except CannotAnswer as error:
        return None, [f"No field statics or refractor. {error}"]
    if not np.isfinite(solution.stations.depth[:, :1]).any():
        return None, ["No field statics or refractor: the first breaks show no weathering depth."]
    return _ground_of(solution), []


def _ground_of(solution: Interpretation) -> NearSurface:
    stations = solution.stations
    thickness = np.diff(stations.depth, axis=1, prepend=0)
    return NearSurface(
        position=stations.position,
        thickness=thickness[:, 0],
        weathering_velocity=float(solution.velocities[0]),
        velocity=float(solution.velocities[1]),
        refractor_time=2 * (thickness / stations.velocity[:, :-1]).sum(axis=1),
    )
