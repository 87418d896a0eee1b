"""A brute stack in words and as JSON."""

from __future__ import annotations

from typing import Any

import numpy as np

from processing.reflection import Stack
from processing.units import METRES_PER, length_text
from tui.output import counted


def stack_lines(stack: Stack, unit: str = "m") -> list[str]:
    """What was stacked, how, and what was left out."""
    metres, settings = METRES_PER[unit], stack.settings
    lines = [
        f"Line {stack.line}: {counted(stack.shots, 'shot')}, {len(stack.fold)} midpoints "
        f"{length_text(stack.midpoints.spacing, unit, 2)} apart, fold up to {stack.fold.max()} "
        f"(mean {stack.fold.mean():.1f}).",
        f"Filters: {_filters(stack, unit)}.",
        f"Mutes: {_mutes(stack, unit)}.",
    ]
    for name, statics in (("Field", stack.field_statics), ("Residual", stack.residual_statics)):
        if statics is not None:
            lines.append(
                f"{name} statics: {1e3 * statics.min():+.1f} to {1e3 * statics.max():+.1f} ms."
            )
    if stack.coherence:
        steps = ", ".join(f"{value:.2f} after {step}" for step, value in stack.coherence.items())
        lines.append(f"Coherence: {steps}.")
    lines.append(f"Times count from {_time_zero(stack, unit)}.")
    function = stack.velocity
    points = [
        f"{velocity / metres:.0f} {unit}/s" + f" at {1e3 * time:.0f} ms" * (len(function.times) > 1)
        for time, velocity in zip(function.times, function.velocities, strict=True)
    ]
    found = "from the semblance" if stack.analysis.picks else "a guess"
    origin = found if settings.velocity is None else "as given"
    lines.append(f"Stacking velocity, {origin}: {', '.join(points)}.")
    lines += [
        f"Reflection at {pick['time_ms']:.0f} ms: {pick['velocity']:.0f} +/- {pick['error']:.0f} "
        f"{unit}/s, Dix {pick['interval_velocity']:.0f} {unit}/s, up to {pick['depth']:.0f} {unit} "
        f"deep ({pick['places']} of {stack.analysis.places} places)."
        for pick in _picks(stack, metres)
    ]
    return [*lines, *stack.doubts, *stack.notes]


def stack_document(stack: Stack, unit: str) -> dict[str, Any]:
    metres, settings = METRES_PER[unit], stack.settings
    return {
        "line": stack.line,
        "units": unit,
        "shots": stack.shots,
        "interval_ms": 1e3 * stack.interval,
        "band": settings.band,
        "fk_velocity": (settings.fan_velocity or np.nan) / metres,
        "datum": None if settings.datum is None else settings.datum / metres,
        "field_statics": settings.field_statics,
        "residual_statics": settings.residual_statics,
        "coherence": {step.replace(" ", "_"): value for step, value in stack.coherence.items()},
        "velocity": [
            {"time_ms": 1e3 * time, "velocity": velocity / metres}
            for time, velocity in zip(stack.velocity.times, stack.velocity.velocities, strict=True)
        ],
        "reflections": _picks(stack, metres),
        "midpoints": [
            {"x": x / metres, "fold": fold, "refractor_ms": 1e3 * time}
            for x, fold, time in zip(stack.distance, stack.fold, stack.refractor_time, strict=True)
        ],
        "doubts": stack.doubts,
        "notes": stack.notes,
    }


def _picks(stack: Stack, metres: float) -> list[dict[str, float]]:
    if (function := stack.analysis.function) is None:
        return []
    return [
        {
            "time_ms": 1e3 * pick.time,
            "velocity": pick.velocity / metres,
            "error": pick.error / metres,
            "interval_velocity": dix / metres,
            "depth": depth / metres,
            "semblance": pick.semblance,
            "places": pick.places,
        }
        for pick, dix, depth in zip(
            stack.analysis.picks, function.interval_velocities, function.depths, strict=True
        )
    ]


def _filters(stack: Stack, unit: str) -> str:
    settings = stack.settings
    steps = [f"{settings.band[0]:g} to {settings.band[1]:g} Hz"] if settings.band else []
    if settings.fan_velocity:
        steps.append(f"f-k below {settings.fan_velocity / METRES_PER[unit]:.0f} {unit}/s")
    if settings.agc:
        steps.append(f"AGC over {1e3 * settings.agc:.0f} ms")
    return ", ".join(steps)


def _mutes(stack: Stack, unit: str) -> str:
    settings = stack.settings
    mutes = ["first arrivals"] * settings.mute_first_breaks + ["air wave"] * settings.mute_air_wave
    if settings.noise_cone:
        mutes.append(f"all slower than {settings.noise_cone / METRES_PER[unit]:.0f} {unit}/s")
    return ", ".join([*mutes, f"stretch over {settings.stretch:.0%}"])


def _time_zero(stack: Stack, unit: str) -> str:
    if stack.settings.datum is not None:
        return f"the datum at {length_text(stack.settings.datum, unit)}"
    if stack.field_statics is not None:
        return "the line's mean elevation, through its mean weathering"
    return "the surface"
