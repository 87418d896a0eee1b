"""An uphole survey's time-depth curve and velocities."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from acquisition.upholes.wording import depth_text
from processing.units import METRES_PER, length_text
from processing.weathering import HoleSurvey


def hole_figure(hole: HoleSurvey, unit: str = "m", title: str = "") -> Figure:
    """Picked, vertical and modelled times; their misfit; and layer and interval velocities."""
    figure = Figure(figsize=(11, 7), layout="constrained")
    figure.suptitle(title or "Uphole survey", parse_math=False)
    curve, misfit, speeds = figure.subplots(1, 3, sharey=True, width_ratios=(4, 1.5, 3))
    scale, used = METRES_PER[unit], hole.used
    depths, deepest = hole.depths / scale, float(hole.depths.max())
    edges = np.array([0.0, *(layer.top.value for layer in hole.layers if layer.top), deepest])
    velocities, errors = np.array([layer.velocity[:2] for layer in hole.layers]).T

    if hole.offsets.any():
        curve.plot(1e3 * hole.times[used], depths[used], "+", color="0.6", label="as picked")
    curve.plot(1e3 * hole.vertical[used], depths[used], "o", ms=4, label="vertical time")
    layered = np.r_[0, np.cumsum(np.diff(edges) / velocities)]
    curve.plot(1e3 * layered, edges / scale, color="black", lw=1, label="layers")
    if not used.all():
        curve.plot(1e3 * hole.vertical[~used], depths[~used], "x", color="red", label="left out")
    curve.set(xlabel="Time, ms", ylabel=f"Depth, {unit}", xlim=(0, None))
    curve.set_ylim(1.05 * deepest / scale, 0)

    misfit.plot(1e3 * (hole.times - hole.modelled)[used], depths[used], "o", ms=4)
    misfit.axvline(0, color="black", lw=1)
    misfit.set_xlabel(f"Picked less modelled, ms\n({1e3 * hole.misfit:.2f} rms)")

    levels, _, interval, error = hole.levels()
    middles = (levels - np.diff(levels, prepend=0) / 2) / scale
    speeds.errorbar(interval / scale, middles, xerr=error / scale, fmt="o", ms=4, label="interval")
    for n in range(0 if hole.top_seen else 1, len(velocities)):
        low, middle, high = (velocities[n] + errors[n] * np.array([-1, 0, 1])) / scale
        span = edges[n : n + 2] / scale
        speeds.fill_betweenx(span, low, high, color="0.85")
        speeds.plot([middle] * 2, span, color="black", label="layer" * (n == len(velocities) - 1))
    speeds.set(xlabel=f"Velocity, {unit}/s", xlim=(0, 1.8 * velocities.max() / scale))

    marks = []
    if hole.base:
        marks.append((hole.base.value, "--", f"base, {depth_text(*hole.base[:2], unit)}"))
    if best := hole.best_shot_depth:
        marks.append((best, ":", f"best shot depth, {length_text(best, unit)}"))
    for axes in (curve, misfit, speeds):
        axes.grid(color="0.92")
        for depth, style, label in marks:
            axes.axhline(depth / scale, ls=style, color="firebrick", label=label * (axes is curve))
    curve.legend(loc="lower left")
    speeds.legend(loc="upper right")
    return figure
