"""Statics as lines of text, and as JSON."""

from __future__ import annotations

from typing import Any

import numpy as np

from processing.statics import SIGN_CONVENTION, Statics, StationStatics
from processing.units import METRES_PER, length_text
from tui.output import table_lines
from tui.text.interpretation import figure_text, warning_lines
from tui.text.interpretation_json import records

_FIRST_ROUNDS = 5


def statics_lines(statics: Statics, unit: str = "m", stations: bool = True) -> list[str]:
    """The terms of the solution, its convergence, and the static of each shot and receiver."""
    metres, (near, far) = METRES_PER[unit], statics.window
    datum = "no datum" if statics.datum is None else f"datum {length_text(statics.datum, unit)}"
    how = "Goh's iteration" if statics.method == "goh" else "time-terms"
    rounds = [
        (
            n,
            f"{one.scatter * 1e3:.2f}",
            f"{one.intercept * 1e3:.2f}",
            f"{one.velocity / metres:.0f}",
        )
        for n, one in enumerate(statics.rounds)
        if n < _FIRST_ROUNDS or n == len(statics.rounds) - 1
    ]
    parts = [
        [
            f"Statics by {how}, {datum}. V0 {statics.v0 / metres:.0f} {unit}/s over "
            f"{statics.velocity / metres:.0f} {unit}/s.",
            f"Misfit {statics.misfit * 1e3:.2f} ms on {statics.receivers.picks.sum()} picks, at "
            f"offsets of {near / metres:.1f} to {length_text(far, unit)}.",
            SIGN_CONVENTION,
        ],
        table_lines(("Round", "Scatter, ms", "Intercept, ms", f"Velocity, {unit}/s"), rounds),
        _table("Shot", statics.shots, unit) if stations else [],
        _table("Receiver", statics.receivers, unit) if stations else [],
        warning_lines(statics.warnings),
    ]
    return [line for part in parts if part for line in ("", *part)][1:]


def _table(name: str, stations: StationStatics, unit: str) -> list[str]:
    metres = METRES_PER[unit]
    columns = {
        name: (stations.number, 1, 0),
        f"x, {unit}": (stations.x, metres, 1),
        "Elevation": (stations.elevation, metres, 1),
        "Delay, ms": (stations.delay, 1e-3, 2),
        "Static, ms": (stations.static, 1e-3, 2),
        "+/-": (stations.error, 1e-3, 2),
        "Picks": (stations.picks, 1, 0),
    }
    if np.isnan(stations.elevation).all():
        del columns["Elevation"]
    cells = [
        [figure_text(v, by, places) for v in values] for values, by, places in columns.values()
    ]
    return table_lines(list(columns), zip(*cells, strict=True))


def station_records(name: str, stations: StationStatics, metres: float) -> list[dict[str, Any]]:
    return records(
        {
            name: stations.number,
            "x": stations.x / metres,
            "position": stations.position / metres,
            "elevation": stations.elevation / metres,
            "delay_ms": stations.delay * 1e3,
            "weathering_depth": stations.thickness / metres,
            "velocity": stations.velocity / metres,
            "static_ms": stations.static * 1e3,
            "error_ms": stations.error * 1e3,
            "picks": stations.picks,
        }
    )


def line_record(statics: Statics, metres: float) -> dict[str, Any]:
    return {
        "method": statics.method,
        "datum": None if statics.datum is None else statics.datum / metres,
        "v0": statics.v0 / metres,
        "velocity": statics.velocity / metres,
        "window": [offset / metres for offset in statics.window],
        "misfit_ms": statics.misfit * 1e3,
        "rounds": [
            {
                "scatter_ms": one.scatter * 1e3,
                "intercept_ms": one.intercept * 1e3,
                "velocity": one.velocity / metres,
            }
            for one in statics.rounds
        ],
    }
