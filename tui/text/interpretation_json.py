"""An interpretation as JSON: lengths in the user's unit, times in milliseconds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from processing.findings import Finding
from processing.refraction import UNUSED, BoreholeCheck, Interpretation, Probe, XYScan


def records(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Columns of equal length, as one object for each row."""
    lists = [np.asarray(column).tolist() for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def warning_records(warnings: Iterable[Finding], metres: float) -> list[dict[str, Any]]:
    return [
        {
            "code": found.code,
            "severity": found.severity,
            "message": found.message,
            "action": found.action,
            "shot_x": [x / metres for x in found.numbers.get("shot_x", ())],
        }
        for found in warnings
    ]


def station_records(result: Interpretation, metres: float) -> list[dict[str, Any]]:
    """The plain keys are for the deepest refractor; `depths` and the like hold them all."""
    stations = result.stations

    def deepest(values: np.ndarray) -> np.ndarray:
        return values[:, -1] if result.refractors else np.full(len(stations), np.nan)

    time_depth = deepest(stations.time_depth)
    factor = deepest(stations.radius) / np.where(time_depth > 0, time_depth, np.nan)
    return records(
        {
            "x": stations.x / metres,
            "position": stations.position / metres,
            "elevation": stations.elevation / metres,
            "depth": deepest(stations.depth) / metres,
            "depth_error": deepest(stations.error) / metres,
            "picks": np.nan_to_num(deepest(stations.picks)).astype(int),
            "velocity": deepest(stations.velocity) / metres,
            "time_depth_ms": time_depth * 1e3,
            "conversion_factor": factor / metres,
            "radius": deepest(stations.radius) / metres,
            "depths": stations.depth / metres,
            "depth_errors": stations.error / metres,
            "pick_counts": stations.picks,
            "velocities": stations.velocity / metres,
        }
    )


def line_record(result: Interpretation, probe: Probe | None, metres: float) -> dict[str, Any]:
    """All but the stations and the warnings, which are listed for the whole survey."""
    times, speeds = result.times, result.velocities / metres
    layers = {
        "velocity": np.where(result.apparent, np.nan, speeds),
        "velocity_error": np.where(result.apparent, np.nan, result.velocity_errors / metres),
        "apparent_velocity": np.where(result.apparent, speeds, np.nan),
        "picks": [np.sum(result.layer == layer) for layer in range(len(speeds))],
    }
    picks = {
        "shot": times.shot,
        "channel": times.channel,
        "source_x": result.source_x / metres,
        "receiver_x": result.receiver_x / metres,
        "time_ms": times.time * 1e3,
        "modelled_ms": result.modelled * 1e3,
        "layer": [None if layer == UNUSED else layer for layer in result.layer.tolist()],
    }
    if probe:
        picks["elevation_correction_ms"] = probe.elevation_correction * 1e3
        picks["weathering_correction_ms"] = probe.weathering_correction * 1e3
    return {
        "method": result.method,
        "ray_corrected": result.ray_corrected,
        "misfit_ms": result.misfit * 1e3,
        "layers": records(layers),
        "velocity_zones": [
            {name: value / metres for name, value in vars(zone).items()} for zone in result.zones
        ],
        "xy_scan": _scan(result.xy_scan, metres) if result.xy_scan else None,
        "probe": _probe(probe, metres) if probe else None,
        "boreholes": _boreholes(result.boreholes, metres) if result.boreholes else None,
        "picks": records(picks),
    }


def _scan(scan: XYScan, metres: float) -> dict[str, Any]:
    trials = {
        "xy": scan.xy / metres,
        "velocity": scan.velocity / metres,
        "crookedness_ms": scan.crookedness * 1e3,
        "detail_ms": scan.detail * 1e3,
    }
    return {
        "xy": scan.chosen_xy / metres,
        "expected_xy": scan.expected / metres,
        "featureless": scan.featureless,
        "average_velocity": scan.average_velocity / metres,
        "trials": records(trials),
    }


def _probe(probe: Probe, metres: float) -> dict[str, Any]:
    segments = [
        {
            "source_x": one.segment.source_x / metres,
            "direction": one.segment.direction,
            "layer": one.segment.layer,
            "picks": one.segment.picks,
            "apparent_velocity": one.segment.velocity / metres,
            "intercept_ms": one.segment.intercept * 1e3,
            "crossover": one.crossover / metres,
            "intercept_depth": one.intercept_depth / metres,
            "crossover_depth": one.crossover_depth / metres,
            "depth_error": one.error / metres,
        }
        for one in probe.soundings
    ]
    planes = [
        {
            "layer": plane.pair.forward.layer,
            "source_x": [end.source_x / metres for end in (plane.pair.forward, plane.pair.reverse)],
            "picks": [plane.pair.forward.picks, plane.pair.reverse.picks],
            "reciprocal_misfit_ms": plane.pair.misfit * 1e3,
            "velocity": plane.velocity / metres,
            "dip_degrees": np.degrees(plane.dip),
            "depths": plane.depths / metres,
            "depth_errors": plane.errors / metres,
            "slide_offset": plane.slide.offset / metres if plane.slide else None,
            "average_velocity": plane.average_velocity / metres,
        }
        for plane in probe.planes
    ]
    datum = None if probe.datum is None else probe.datum / metres
    return {"datum": datum, "segments": segments, "planes": planes}


def _boreholes(check: BoreholeCheck, metres: float) -> dict[str, Any]:
    holes = {
        "name": [hole.name for hole in check.boreholes],
        "x": check.x / metres,
        "drilled": [hole.depth / metres for hole in check.boreholes],
        "seismic": check.seismic / metres,
    }
    (bias, scatter), shares = check.summary(), check.summary(relative=True)
    return {
        "holes": records(holes),
        "bias": bias / metres,
        "scatter": scatter / metres,
        "bias_percent": shares[0] * 100,
        "scatter_percent": shares[1] * 100,
    }
