"""Picks in their layers against the modelled times, over the depth section."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from processing.refraction import UNUSED, Interpretation
from processing.units import METRES_PER

# Okabe and Ito's colours, which colour-blind readers can tell apart.
LAYER_COLOURS = ("#E69F00", "#0072B2", "#009E73", "#CC79A7", "#D55E00")
_MOST_SHOTS_DRAWN, _MOST_ARCS = 16, 100


def section_figure(result: Interpretation, unit: str = "m", title: str = "") -> Figure:
    """Three panels on one distance axis: times, residuals, and the refractors with their errors.

    Picks that are not on one straight line are drawn against offset, beside a map of the depths.
    """
    figure = Figure(figsize=(11, 8), layout="constrained")
    figure.suptitle(title or f"Refractors by the {result.method} method", parse_math=False)
    if not result.on_one_line:
        _draw_area(figure, result, unit)
        return figure
    curves, residuals, section = figure.subplots(3, 1, sharex=True, height_ratios=(4, 1, 3.5))
    metres = METRES_PER[unit]
    _draw_times(curves, residuals, result, metres)
    _draw_section(section, result, unit)
    section.set_xlabel(f"Distance along the line, {unit}")
    for axes in (curves, residuals, section):
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
    return figure


def _draw_area(figure: Figure, result: Interpretation, unit: str) -> None:
    panels = figure.subplot_mosaic("tm;tm;rm")
    curves, residuals, plan = panels["t"], panels["r"], panels["m"]
    metres, times = METRES_PER[unit], result.times
    offset = times.offset / metres
    for layer in range(result.refractors + 1):
        rows, label = result.layer == layer, _velocity_label(result, layer, unit)
        colour = LAYER_COLOURS[layer]
        curves.scatter(offset[rows], times.time[rows] * 1e3, 8, colour, lw=0, label=label)
        residuals.scatter(offset[rows], result.residual[rows] * 1e3, 6, colour, lw=0)
    curves.scatter(offset, result.modelled * 1e3, 1, "0.25", lw=0, label="Modelled")
    curves.set_ylabel("First break, ms")
    curves.legend(fontsize=8)
    residuals.set(xlabel=f"Offset, {unit}", ylabel="Residual, ms")
    residuals.set_title(f"Misfit {result.misfit * 1e3:.2f} ms rms", loc="right", fontsize=8)
    east, north = result.stations.position.T / metres
    plan.plot(east, north, ".", color="0.6", ms=3, zorder=0)
    plan.set(xlabel=f"x, {unit}", ylabel=f"y, {unit}")
    plan.set_aspect("equal", "datalim")
    plan.ticklabel_format(useOffset=False, style="plain")
    if result.answered:
        depths = plan.scatter(east, north, 30, result.stations.depth[:, -1] / metres)
        error = np.nanmedian(result.stations.error[:, -1]) / metres
        figure.colorbar(depths, label=f"Depth to the deepest refractor, {unit} (± {error:.1f})")


def _draw_times(curves: Axes, residuals: Axes, result: Interpretation, metres: float) -> None:
    times, x = result.times, result.receiver_x / metres
    shots = np.unique(times.shot)
    drawn = shots[np.linspace(0, len(shots) - 1, _MOST_SHOTS_DRAWN).round().astype(int)]
    shown = np.isin(times.shot, drawn)
    for shot in np.unique(drawn):
        own = np.flatnonzero((times.shot == shot) & np.isfinite(result.modelled))
        for side in (-1, 1):
            rows = own[np.sign(result.receiver_x[own] - result.source_x[own]) == side]
            rows = rows[np.argsort(x[rows])]
            curves.plot(x[rows], result.modelled[rows] * 1e3, color="0.25", lw=0.7)
        at = result.source_x[times.shot == shot][0] / metres
        curves.plot(at, 0, "k*", ms=8)
        curves.annotate(str(shot), (at, 0), (5, 2), textcoords="offset points", size=7)
    for layer in range(result.refractors + 1):
        rows, colour = result.layer == layer, LAYER_COLOURS[layer]
        label = f"Layer {layer}" if layer else "Direct wave"
        if rows.any():
            seen = rows & shown
            curves.plot(x[seen], times.time[seen] * 1e3, "o", ms=3, color=colour, label=label)
            residuals.plot(x[rows], result.residual[rows] * 1e3, ".", ms=2.5, color=colour)
    if (out := (result.layer == UNUSED) & shown & (times.offset > 0)).any():
        curves.plot(x[out], times.time[out] * 1e3, "x", ms=4, color="crimson", label="Left out")
    curves.plot([], [], color="0.25", lw=0.7, label="Modelled")
    curves.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=7, fontsize=8, frameon=False)
    some = f" ({_MOST_SHOTS_DRAWN} of {len(shots)} shots)" * (len(shots) > _MOST_SHOTS_DRAWN)
    curves.set_ylabel(f"First break, ms{some}")
    residuals.axhline(0, color="0.25", lw=0.7)
    residuals.set_ylabel("Residual, ms")
    residuals.set_title(f"Misfit {result.misfit * 1e3:.2f} ms rms", loc="right", fontsize=8, pad=2)


def _draw_section(axes: Axes, result: Interpretation, unit: str) -> None:
    stations, metres = result.stations, METRES_PER[unit]
    x, known = stations.x / metres, np.isfinite(stations.elevation)
    surface = np.zeros(len(x))
    if known.any():
        surface = np.interp(x, x[known], stations.elevation[known]) / metres
    axes.plot(x, surface, "v-", color="0.2", lw=1, ms=3)
    axes.set_ylabel(f"{'Elevation' if known.any() else 'Height above the surface'}, {unit}")
    tops = np.column_stack([surface, surface[:, None] - stations.depth / metres])
    floor = np.nanmin(tops) - 0.3 * (np.nanmax(tops) - np.nanmin(tops))
    for layer, top in enumerate(tops.T):
        colour = LAYER_COLOURS[layer]
        base = tops[:, layer + 1] if layer < result.refractors else np.full(len(x), floor)
        label = _velocity_label(result, layer, unit)
        axes.fill_between(x, top, base, color=colour, alpha=0.2, lw=0, label=label)
        if layer:
            error = stations.error[:, layer - 1] / metres
            axes.errorbar(x, top, error, color=colour, lw=1.4, elinewidth=0.7, marker=".", ms=3)
    if result.method == "reciprocal" and result.answered:
        _draw_arcs(axes, x, surface, stations.radius[:, -1] / metres)
    for zone in result.zones if len(result.zones) > 1 else ():
        ends = np.array([zone.start, zone.end]) / metres
        axes.plot(ends, [floor, floor], "|-", color="0.3", lw=0.8)
        axes.text(ends.mean(), floor, f"{zone.velocity / metres:.0f}", ha="center", va="bottom")
    _draw_boreholes(axes, result, surface, metres)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, fontsize=8, frameon=False)
    if not result.answered:
        reason = next((w.message for w in result.warnings if w.severity != "note"), "")
        text = f"No depth to the deepest refractor:\n{reason}"
        axes.text(0.5, 0.2, text, transform=axes.transAxes, ha="center", size=9, wrap=True)


def _velocity_label(result: Interpretation, layer: int, unit: str) -> str:
    speed, error = (
        np.array([result.velocities, result.velocity_errors])[:, layer] / METRES_PER[unit]
    )
    if np.isnan(speed):
        return "Velocity unknown"
    return (
        f"{speed:.0f} {unit}/s, apparent"
        if result.apparent[layer]
        else f"{speed:.0f} ± {error:.0f} {unit}/s"
    )


def _draw_arcs(axes: Axes, x: np.ndarray, surface: np.ndarray, radius: np.ndarray) -> None:
    angle = np.radians(np.linspace(-25, 25, 15))
    arc = np.column_stack([np.sin(angle), -np.cos(angle)])
    arcs = np.column_stack([x, surface])[:, None] + radius[:, None, None] * arc
    drawn = arcs[np.isfinite(radius)][:: 1 + len(x) // _MOST_ARCS]
    axes.add_collection(LineCollection(list(drawn), colors="0.55", linewidths=0.4))


def _draw_boreholes(axes: Axes, result: Interpretation, surface: np.ndarray, metres: float) -> None:
    check = result.boreholes
    for hole, x in zip(check.boreholes, check.x, strict=True) if check else ():
        if np.isfinite(x):
            collar = float(np.interp(x, result.stations.x, surface))
            if hole.elevation is not None and np.isfinite(result.stations.elevation).any():
                collar = hole.elevation / metres
            axes.plot([x / metres] * 2, [collar, collar - hole.depth / metres], "k_-", lw=1.5)
            axes.text(x / metres, collar, hole.name, va="bottom", size=8, parse_math=False)
