"""An interpretation as lines of text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

import numpy as np

from processing.findings import Finding
from processing.refraction import UNUSED, BoreholeCheck, Interpretation, Probe, XYScan
from processing.units import METRES_PER, length_text
from tui.output import counted, table_lines

_WIDTH = 79


def figure_text(value: float, scale: float = 1.0, decimals: int = 0) -> str | None:
    """A number for a table, divided by `scale`; None if it is unknown."""
    return f"{round(value / scale, decimals) + 0.0:.{decimals}f}" if np.isfinite(value) else None


def warning_lines(warnings: Iterable[Finding]) -> list[str]:
    lines = []
    for found in warnings:
        action = f" {found.action[0].upper()}{found.action[1:]}." if found.action else ""
        text = f"{'Note' if found.severity == 'note' else 'WARN'} {found.code}: {found.message}."
        lines += textwrap.wrap(text + action, _WIDTH, subsequent_indent="     ")
    return lines


def interpretation_lines(
    result: Interpretation, unit: str = "m", stations: bool = True, probe: Probe | None = None
) -> list[str]:
    """The layers, the depth under each station, the evidence, and last what is in doubt."""
    used = result.layer != UNUSED
    how = f"{result.method} method{', ray-corrected' if result.ray_corrected else ''}"
    parts = [
        [
            f"{counted(result.refractors + 1, 'layer')} by the {how}. "
            f"Misfit {result.misfit * 1e3:.2f} ms on {used.sum()} of {len(used)} picks."
        ],
        _layer_table(result, unit),
        _station_table(result, unit)
        if stations and np.isfinite(result.stations.depth).any()
        else [],
        _zone_table(result, unit),
        _scan_table(result.xy_scan, unit) if result.xy_scan else [],
        _borehole_table(result.boreholes, unit) if result.boreholes else [],
        _probe_lines(probe, unit) if probe else [],
        warning_lines([*(probe.warnings if probe else ()), *result.warnings]),
    ]
    return [line for part in parts if part for line in ("", *part)][1:]


def _layer_table(result: Interpretation, unit: str) -> list[str]:
    metres, rows = METRES_PER[unit], []
    for layer, speed in enumerate(result.velocities):
        depth = result.stations.depth[:, layer - 1] if layer else np.zeros(0)
        depth, apparent = depth[np.isfinite(depth)], result.apparent[layer]
        span = f"{depth.min() / metres:.1f} to {depth.max() / metres:.1f}" if len(depth) else None
        rows.append(
            (
                layer,
                figure_text(speed, metres),
                "apparent" if apparent else figure_text(result.velocity_errors[layer], metres),
                np.sum(result.layer == layer),
                span if layer else "surface",
            )
        )
    return table_lines(("Layer", f"Velocity, {unit}/s", "+/-", "Picks", f"Top at, {unit}"), rows)


def _station_table(result: Interpretation, unit: str) -> list[str]:
    stations, metres = result.stations, METRES_PER[unit]
    columns = [(f"x, {unit}", stations.x, metres, 1)]
    if np.isfinite(stations.elevation).any():
        columns.append(("Elevation", stations.elevation, metres, 1))
    for n in range(result.refractors):
        columns += [
            (f"Depth {n + 1}", stations.depth[:, n], metres, 1),
            # An error is rounded up, so that it never reads as nothing.
            ("+/-", np.ceil(stations.error[:, n] / metres * 10) / 10, 1, 1),
            ("Picks", stations.picks[:, n], 1, 0),
        ]
    columns.append((f"V{result.refractors}, {unit}/s", stations.velocity[:, -1], metres, 0))
    cells = [
        [figure_text(v, scale, places) for v in values] for _, values, scale, places in columns
    ]
    return table_lines([column[0] for column in columns], zip(*cells, strict=True))


def _zone_table(result: Interpretation, unit: str) -> list[str]:
    metres = METRES_PER[unit]
    rows = [
        (
            *(figure_text(x, metres, 1) for x in (zone.start, zone.end)),
            *(figure_text(speed, metres) for speed in (zone.velocity, zone.error)),
        )
        for zone in result.zones
    ]
    table = table_lines((f"From, {unit}", "To", f"Velocity, {unit}/s", "+/-"), rows)
    return ["The deepest refractor, from the times less the time-depths:", *table] if rows else []


def _scan_table(scan: XYScan, unit: str) -> list[str]:
    metres = METRES_PER[unit]
    rows = [
        (
            figure_text(scan.xy[n], metres, 1),
            figure_text(scan.velocity[n], metres),
            figure_text(scan.crookedness[n], 1e-3, 2),
            figure_text(scan.detail[n], 1e-3, 2),
            "chosen" if n == scan.chosen else "",
        )
        for n in range(len(scan.xy))
    ]
    header = (f"XY, {unit}", f"Velocity, {unit}/s", "Crookedness, ms", "Detail, ms", "")
    lines = table_lines(header, rows)
    if np.isfinite(scan.expected):
        lines.append(f"The layers imply XY = {length_text(scan.expected, unit)}.")
    if scan.featureless:
        lines.append("The refractor has no feature that fixes XY, so no average velocity is given.")
    elif np.isfinite(scan.average_velocity):
        lines.append(f"Average velocity above it: {scan.average_velocity / metres:.0f} {unit}/s.")
    return lines


def _borehole_table(check: BoreholeCheck, unit: str) -> list[str]:
    metres = METRES_PER[unit]
    rows = [
        (hole.name, *(figure_text(value, metres, 1) for value in (x, hole.depth, seismic, missed)))
        for hole, x, seismic, missed in zip(
            check.boreholes, check.x, check.seismic, check.difference, strict=True
        )
    ]
    lines = table_lines(("Borehole", f"x, {unit}", "Drilled", "Seismic", "Difference"), rows)
    for name, size, share in zip(
        ("Bias", "Scatter"), check.summary(), check.summary(relative=True), strict=True
    ):
        if np.isfinite(size):
            percent = f" ({share:.0%})" if np.isfinite(share) else ""
            lines.append(f"{name} {length_text(size, unit)}{percent}.")
    if np.isnan(check.seismic).all():
        lines.append("No borehole is near a station that has a depth.")
    return lines


def _probe_lines(probe: Probe, unit: str) -> list[str]:
    """Each segment with its depths, then each refractor as a dipping plane."""
    metres = METRES_PER[unit]
    datum = "" if probe.datum is None else f", corrected to {length_text(probe.datum, unit)}"
    header = ("Shot x", "Way", "Layer", "Picks", "Velocity", "Intercept", "Depth", "+/-")
    rows = [
        (
            figure_text(one.segment.source_x, metres, 1),
            "forward" if one.segment.direction > 0 else "reverse",
            one.segment.layer,
            one.segment.picks,
            figure_text(one.segment.velocity, metres),
            figure_text(one.segment.intercept, 1e-3, 1),
            *(
                figure_text(length, metres, 1)
                for length in (one.intercept_depth, one.error, one.crossover, one.crossover_depth)
            ),
        )
        for one in probe.soundings
    ]
    lines = [f"Segments{datum} (apparent velocity in {unit}/s, intercept in ms):"]
    lines += table_lines((*header, "Crossover", "Depth"), rows)
    for plane in probe.planes:
        ends = plane.pair.forward, plane.pair.reverse
        depths = [
            f"{depth / metres:.1f} +/- {length_text(error, unit)} under "
            f"{length_text(end.source_x, unit)} ({end.picks} picks)"
            for end, depth, error in zip(ends, plane.depths, plane.errors, strict=True)
            if np.isfinite(depth)
        ]
        text = (
            f"Layer {ends[0].layer} as a plane: true velocity {plane.velocity / metres:.0f} "
            f"{unit}/s, dip {np.degrees(plane.dip):+.1f} degrees, reciprocal times "
            f"{abs(plane.pair.misfit) * 1e3:.1f} ms apart."
        )
        text += f" Depth {' and '.join(depths)}." if depths else ""
        if plane.slide:
            text += f" Its two profiles match at S = {length_text(plane.slide.offset, unit)}"
            speed = figure_text(plane.average_velocity, metres)
            text += f", which suggests {speed} {unit}/s above it." if speed else "."
        lines += ["", *textwrap.wrap(text, _WIDTH)]
    return lines if rows else []
