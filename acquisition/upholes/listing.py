"""The weathering as tables, for the screen, JSON and CSV alike.

Values are metres and seconds. A column's ending, "_m", "_m_s" or "_ms", says how to show it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from acquisition.upholes.tables import UNPLACED
from processing.weathering import HoleSurvey, LineWeathering, shot_correction

Row = dict[str, Any]
Table = tuple[list[str], list[list[Any]]]


def shot_rows(line: LineWeathering) -> list[Row]:
    shots = line.shots
    beneath = np.where(shots.inside, np.nan, shots.uphole_time)
    ve = line.ve.value if line.ve else math.nan
    return _rows(
        shot=shots.number,
        x_m=np.where(np.abs(shots.x) < UNPLACED / 2, shots.x, np.nan),
        shot_depth_m=shots.depth,
        uphole_time_ms=shots.uphole_time,
        in_weathering=shots.inside,
        extra_time_ms=shots.extra,
        uphole_depth_m=shots.from_uphole.depth,
        uphole_error_m=shots.from_uphole.error,
        first_break_depth_m=shots.from_breaks.depth,
        first_break_error_m=shots.from_breaks.error,
        picks=shots.from_uphole.picks + shots.from_breaks.picks,
        weathering_correction_ms=shot_correction(shots.depth, beneath, ve),
        total_correction_ms=shots.total_correction,
        first_half_step_out_ms=shots.step_out[:, 0],
        second_half_step_out_ms=shots.step_out[:, 1],
        step_out_ms=shots.step_out[:, 2],
    )


def geophone_rows(line: LineWeathering) -> list[Row]:
    geophones = line.geophones
    rows = _rows(
        x_m=geophones.x,
        elevation_m=geophones.position[:, 2],
        graphical_ms=geophones.graphical,
        reciprocal_ms=geophones.reciprocal,
        weathering_time_ms=geophones.time,
        depth_m=geophones.depth,
        error_m=geophones.error,
        picks=geophones.picks,
        correction_ms=geophones.correction,
    )
    return rows if line.pairs else []


def pair_rows(line: LineWeathering) -> list[Row]:
    return [
        {
            "first_shot": int(line.shots.number[pair.shots[0]]),
            "second_shot": int(line.shots.number[pair.shots[1]]),
            "geophones": int(pair.reversed.sum()),
            "velocity_m_s": pair.velocity.value,
            "horizontal_time_ms": pair.horizontal_time,
            "first_later_by_ms": pair.difference.time,
            "worst_interval_ms": float(np.abs(pair.intervals.excess).max()),
            "proof_misfit_ms": pair.proof.misfit,
            "two_layers": pair.two_layers,
        }
        for pair in line.pairs
    ]


def interval_rows(line: LineWeathering) -> Iterator[Row]:
    for pair in line.pairs:
        check, x = pair.intervals, line.geophones.x[pair.geophones]
        first, second = line.shots.number[list(pair.shots)]
        beside = np.isin(check.first, [*check.misplaced]) | np.isin(
            check.second, [*check.misplaced]
        )
        remarks = np.where(beside, "misplaced geophone or bad pick", "").astype(object)
        remarks[check.unsteady] = "unsteady"
        yield from _rows(
            first_shot=np.full(len(beside), first),
            second_shot=np.full(len(beside), second),
            from_m=x[check.first],
            to_m=x[check.second],
            horizontal_ms=check.horizontal,
            excess_ms=check.excess,
            weathering_change_ms=check.weathering_change,
            remark=remarks,
        )


def correction_rows(line: LineWeathering) -> list[Row]:
    shot, geophone = np.nonzero(np.isfinite(line.corrections))
    return _rows(
        shot=line.shots.number[shot],
        x_m=line.geophones.x[geophone],
        total_correction_ms=line.corrections[shot, geophone],
    )


def layer_rows(hole: HoleSurvey) -> list[Row]:
    return [
        {
            "layer": number,
            "top_m": layer.top.value if layer.top else 0.0,
            "top_error_m": layer.top.error if layer.top else None,
            # A first layer that no level lies in has only a mean velocity, to an unknown depth.
            "velocity_m_s": layer.velocity.value if hole.top_seen or layer.top else None,
            "velocity_error_m_s": layer.velocity.error if hole.top_seen or layer.top else None,
            "picks": layer.velocity.picks,
        }
        for number, layer in enumerate(hole.layers, 1)
    ]


def level_rows(hole: HoleSurvey) -> list[Row]:
    depths, times, velocities, errors = hole.levels()
    residuals = [
        np.mean((hole.times - hole.modelled)[hole.used & (hole.depths == d)]) for d in depths
    ]
    return _rows(
        depth_m=depths,
        vertical_time_ms=times,
        residual_ms=np.array(residuals),
        average_velocity_m_s=depths / times,
        interval_velocity_m_s=velocities,
        interval_error_m_s=errors,
    )


LINE_TABLES = {
    "shots": shot_rows,
    "geophones": geophone_rows,
    "pairs": pair_rows,
    "intervals": interval_rows,
    "corrections": correction_rows,
}


def tables_of(
    lines: Mapping[str, LineWeathering], holes: Mapping[str, HoleSurvey]
) -> dict[str, Table]:
    found = {
        f"weathering_{table}": [
            {"line": n} | row for n, line in lines.items() for row in rows(line)
        ]
        for table, rows in LINE_TABLES.items()
    }
    for table, listed in (("layers", layer_rows), ("levels", level_rows)):
        found[f"uphole_{table}"] = [
            {"hole": name} | row for name, hole in holes.items() for row in listed(hole)
        ]
    return {
        name: ([*rows[0]], [[*row.values()] for row in rows])
        for name, rows in found.items()
        if rows
    }


def _rows(**columns: np.ndarray) -> list[Row]:
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]
