"""A site map in words and as JSON."""

from __future__ import annotations

from typing import Any

import numpy as np

from processing.mapping import Mistie, SiteMap
from processing.units import METRES_PER, length_text
from tui.output import counted


def site_lines(site: SiteMap, unit: str = "m") -> list[str]:
    metres = METRES_PER[unit]
    lines = [
        f"Lines {', '.join(line.name for line in site.lines)}: refractor of about "
        f"{site.refractor_velocity / metres:.0f} {unit}/s. Cells of "
        f"{length_text(site.cell, unit)}, blank beyond {length_text(site.reach, unit, 0)} of data."
    ]
    for surface in site.surfaces:
        values, levels = surface.stations[:, 2], surface.levels(metres)
        lines.append(
            f"{surface.quantity.capitalize()}: {values.min() / metres:.1f} to "
            f"{length_text(values.max(), unit)}, with a usual error of "
            f"{length_text(surface.accuracy, unit, 2)}. "
            f"Contours every {levels[1] - levels[0]:g} {unit}."
        )
        if len(surface.spikes):
            places = "; ".join(_place(x, y, unit) for x, y, _ in surface.spikes)
            lines.append(f"  Left out {counted(len(surface.spikes), 'spike')}, at {places}.")
    return [*lines, *mistie_lines(site, unit), *site.notes]


def mistie_lines(site: SiteMap, unit: str = "m") -> list[str]:
    crossings: dict[tuple[str, str], list[Mistie]] = {}
    for surface in site.surfaces:
        for tie in surface.misties:
            crossings.setdefault(tie.lines, []).append(tie)
    lines = []
    for (one, other), ties in crossings.items():
        lines.append(f"Lines {one} and {other} meet at {_place(ties[0].x, ties[0].y, unit)}:")
        lines += [f"  {tie.quantity}: {_difference(tie, unit)}" for tie in ties]
        causes = dict.fromkeys(tie.cause for tie in ties if tie.cause)
        lines += [f"  {cause[0].upper()}{cause[1:]}." for cause in causes]
    return lines or ["No two lines cross, so nothing tests their depths. Shoot a tie line."]


def site_document(site: SiteMap, unit: str) -> dict[str, Any]:
    metres = METRES_PER[unit]
    return {
        "units": unit,
        "lines": [line.name for line in site.lines],
        "cell": site.cell / metres,
        "reach": site.reach / metres,
        "refractor_velocity": site.refractor_velocity / metres,
        "surfaces": [
            {
                "quantity": surface.quantity,
                "least": surface.stations[:, 2].min() / metres,
                "most": surface.stations[:, 2].max() / metres,
                "accuracy": surface.accuracy / metres,
                "contour_interval": np.diff(surface.levels(metres))[0],
                "spikes": surface.spikes / metres,
            }
            for surface in site.surfaces
        ],
        "misties": [
            {
                "quantity": tie.quantity,
                "lines": tie.lines,
                "x": tie.x / metres,
                "y": tie.y / metres,
                "values": np.array(tie.values) / metres,
                "difference": tie.difference / metres,
                "error": tie.error / metres,
                "cause": tie.cause,
            }
            for surface in site.surfaces
            for tie in surface.misties
        ],
        "notes": site.notes,
    }


def _difference(tie: Mistie, unit: str) -> str:
    if np.isnan(tie.difference):
        blank = [name for name, value in zip(tie.lines, tie.values, strict=True) if np.isnan(value)]
        return f"not known there on line {' or '.join(blank)}"
    first, second = (length_text(value, unit, 2) for value in tie.values)
    verdict = "more than" if tie.cause else "within"
    return (
        f"{first} and {second}, mistie {length_text(abs(tie.difference), unit, 2)}, "
        f"{verdict} the {length_text(2 * tie.error, unit, 2)} that their errors allow"
    )


def _place(x: float, y: float, unit: str) -> str:
    return f"{x / METRES_PER[unit]:.1f}, {y / METRES_PER[unit]:.1f}"
