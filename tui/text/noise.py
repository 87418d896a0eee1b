"""A noise test in words and as JSON."""

from __future__ import annotations

from typing import Any

from processing.noise import NoiseTest, Recommendation
from processing.units import METRES_PER, length_text
from tui.output import counted

_ORIGINS = {
    "given": "the target given",
    "seen": "the clearest reflection",
    "assumed": "an ASSUMED target (give yours with --depth and --velocity)",
}


def plan_command(advice: Recommendation, unit: str = "m") -> str:
    """The command line that lays out the recommended spread."""
    spacing, near = (length / METRES_PER[unit] for length in (advice.spacing, advice.near_offset))
    return (
        f"timebreak plan end-on --channels {advice.channels} --spacing {spacing:g} "
        f"--offset {near:g} --units {unit}"
    )


def noise_lines(test: NoiseTest, unit: str = "m") -> list[str]:
    metres, offset = METRES_PER[unit], test.panel.offset
    lines = [
        f"Panel: {len(offset)} traces from {counted(test.shots, 'shot')}, offsets "
        f"{offset[0] / metres:.1f} to {length_text(offset[-1], unit)}."
    ]
    if air := test.air:
        lines.append(f"Air wave: {air.velocity / metres:.0f} {unit}/s, {air.frequency:.0f} Hz.")
    else:
        lines.append("Air wave: none stands out.")
    if roll := test.ground_roll:
        lines += [
            f"Ground roll: {roll.velocity / metres:.0f} {unit}/s at {roll.frequency:.0f} Hz, "
            f"wavelength {length_text(roll.wavelength, unit)}, "
            f"strong from {roll.band[0]:.0f} to {roll.band[1]:.0f} Hz.",
            f"  It fills the cone from {roll.cone[0] / metres:.0f} to {roll.cone[1] / metres:.0f} "
            f"{unit}/s. An f-k filter needs geophones "
            f"{length_text(roll.shortest / 2, unit)} apart or less to catch it all.",
        ]
    else:
        lines.append("Ground roll: none stands out.")
    lines += [
        f"Reflection: {1e3 * pick.time:.0f} ms at {pick.velocity / metres:.0f} {unit}/s, "
        f"semblance {pick.semblance:.2f}."
        for pick in test.reflections
    ] or ["Reflection: none stands out. It may still show in a stack."]
    return [*lines, *test.notes, "", *_advice_lines(test.recommendation, unit)]


def _advice_lines(advice: Recommendation, unit: str) -> list[str]:
    metres, target = METRES_PER[unit], advice.target
    lines = [
        f"For {_ORIGINS[target.origin]}, about {length_text(target.depth, unit, 0)} deep "
        f"({1e3 * target.time:.0f} ms at {target.velocity / metres:.0f} {unit}/s):",
        f"  {advice.channels} geophones {advice.spacing / metres:g} {unit} apart, at offsets "
        f"{advice.near_offset / metres:g} to {advice.far_offset / metres:g} {unit}.",
        f"  Pass band {advice.band[0]:g} to {advice.band[1]:g} Hz "
        f"(timebreak stack --band {advice.band[0]:g},{advice.band[1]:g}).",
    ]
    if not advice.clear:
        lines.append(
            "  No useful offsets keep it between the first breaks and the noise cone, so the "
            "filter must do the work. Bury the shots if you can."
        )
    return lines


def noise_document(test: NoiseTest, unit: str) -> dict[str, Any]:
    metres, advice = METRES_PER[unit], test.recommendation
    air, roll = test.air, test.ground_roll
    return {
        "units": unit,
        "shots": test.shots,
        "offsets": test.panel.offset / metres,
        "air_wave": air and {"velocity": air.velocity / metres, "frequency": air.frequency},
        "ground_roll": roll
        and {
            "velocity": roll.velocity / metres,
            "frequency": roll.frequency,
            "wavelength": roll.wavelength / metres,
            "shortest_wavelength": roll.shortest / metres,
            "band": roll.band,
            "cone": [velocity / metres for velocity in roll.cone],
        },
        "reflections": [
            {"time_ms": 1e3 * p.time, "velocity": p.velocity / metres, "semblance": p.semblance}
            for p in test.reflections
        ],
        "recommendation": {
            "target": advice.target.origin,
            "depth": advice.target.depth / metres,
            "velocity": advice.target.velocity / metres,
            "channels": advice.channels,
            "spacing": advice.spacing / metres,
            "near_offset": advice.near_offset / metres,
            "far_offset": advice.far_offset / metres,
            "band": advice.band,
            "clear_of_noise": advice.clear,
            "command": plan_command(advice, unit),
        },
        "notes": test.notes,
    }
