"""The figures that only the report has."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from acquisition import Point, Shot
from acquisition.office import Contents
from acquisition.tables import BOREHOLES_KEY
from processing.gather import Gather
from processing.geometry import LineAxis
from processing.picking import Picks
from processing.units import METRES_PER
from tui.figures.gather import draw_gather
from tui.output import printable
from tui.text.verdicts import place_text, standing

GATHERS_A_PAGE = 4

_PANEL_INCHES, _PANEL_DOTS_PER_INCH = (4.8, 3.1), 200
_MOST_LABELS = 40
# Vector marks beyond this many make a PDF slow to open.
_MOST_MARKS = 3000
_GEOPHONE: dict[str, Any] = {"marker": "v", "color": "0.3", "markersize": 3, "linestyle": "none"}
_SHOT: dict[str, Any] = {"marker": "*", "color": "tab:red", "markersize": 9, "linestyle": "none"}


def line_layout_figure(name: str, shots: Sequence[Shot], unit: str) -> Figure:
    """Each shot with its spread along a line, above the ground's profile if that is known."""
    geophones = _array([point for shot in shots for point in shot.receivers.values()], unit)
    sources = _array([shot.source for shot in shots if shot.source], unit)
    numbers = np.array([shot.number for shot in shots])
    axis = LineAxis.through(geophones)
    figure = Figure()
    has_profile = np.nansum(abs(geophones[:, 2])) > 0
    panels = figure.subplots(
        1 + has_profile, sharex=True, squeeze=False, height_ratios=(3, 1)[: 1 + has_profile]
    )[:, 0]
    rows = np.repeat(numbers, [len(shot.receivers) for shot in shots])
    dense = len(rows) > _MOST_MARKS
    panels[0].plot(axis.along(geophones), rows, **_GEOPHONE, label="Geophone", rasterized=dense)
    panels[0].plot(axis.along(sources), numbers, **_SHOT, label="Shot")
    panels[0].set(ylabel="Shot", ylim=(numbers.max() + 0.7, numbers.min() - 0.7))
    panels[0].yaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1))
    panels[0].set_title(printable(f"Layout of line {name}"), parse_math=False, loc="left")
    panels[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    if has_profile:
        ground = np.unique(geophones, axis=0)
        ground = ground[np.argsort(axis.along(ground))]
        panels[1].plot(axis.along(ground), ground[:, 2], **_GEOPHONE | {"linestyle": "-"}, lw=0.6)
        panels[1].plot(axis.along(sources), sources[:, 2], **_SHOT)
        panels[1].set_ylabel(f"Elevation, {unit}")
    panels[-1].set_xlabel(f"Distance along the line, {unit}")
    return figure


def map_figure(contents: Contents, shots: Sequence[Shot]) -> Figure:
    """Shots, geophones and boreholes from above."""
    unit, figure = contents.unit, Figure()
    axes = figure.add_subplot()
    geophones = _array(list({p for shot in shots for p in shot.receivers.values()}), unit)
    sources = _array([shot.source for shot in shots if shot.source], unit)
    axes.plot(
        *geophones.T[:2], **_GEOPHONE, label="Geophone", rasterized=len(geophones) > _MOST_MARKS
    )
    axes.plot(*sources.T[:2], **_SHOT, label="Shot")
    step = -(-len(shots) // _MOST_LABELS)
    for shot, at in zip(shots[::step], sources[::step], strict=True):
        _label(axes, str(shot.number), at)
    for number, hole in enumerate(contents.survey.get(BOREHOLES_KEY, [])):
        (at,) = _array([Point(hole["x"], hole["y"])], unit)
        axes.plot(*at[:2], "o", color="black", fillstyle="none", label="" if number else "Borehole")
        _label(axes, hole["name"], at)
    axes.set(xlabel=f"Easting, {unit}", ylabel=f"Northing, {unit}", title="Layout")
    axes.set_aspect("equal", "datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.legend(loc="best")
    return figure


def gathers_figure(contents: Contents, shots: Sequence[Shot]) -> Figure:
    figure = Figure()
    for place, shot in enumerate(shots, 1):
        result, unit = contents.review.results[shot.number], contents.unit
        at = f" at {place_text(shot.source, unit)} {unit}" if shot.source else ""
        title = f"Shot {shot.number}, {shot.file[-28:]}{at}: {standing(shot, result)}"
        axes = figure.add_subplot(2, 2, place)
        _draw_flat(axes, contents.survey.gather(shot), result.picks)
        axes.set_title(printable(title), parse_math=False, fontsize="small")
    return figure


def _draw_flat(axes: Axes, gather: Gather, picks: Picks) -> None:
    """A gather whose wiggles are one small picture. The PDF writer would keep a page of pixels
    in memory for each set of them."""
    canvas = FigureCanvasAgg(Figure(figsize=_PANEL_INCHES, dpi=_PANEL_DOTS_PER_INCH))
    panel = canvas.figure.add_axes((0, 0, 1, 1))
    for target in (panel, axes):
        draw_gather(target, gather, picks)
    panel.set_axis_off()
    for artist in (*panel.lines, *filter(None, [panel.get_legend()]), *axes.collections):
        artist.remove()
    canvas.draw()
    grey = np.asarray(canvas.buffer_rgba())[..., 0].copy()
    extent = (*axes.get_xlim(), *axes.get_ylim())
    axes.imshow(grey, "gray", vmin=0, vmax=255, extent=extent, aspect="auto", interpolation="none")


def _label(axes: Axes, text: str, at: np.ndarray) -> None:
    place = float(at[0]), float(at[1])
    axes.annotate(
        printable(text), place, (5, 5), textcoords="offset points", size=7, parse_math=False
    )


def _array(points: Sequence[Point], unit: str) -> np.ndarray:
    return np.array(points, float) / METRES_PER[unit]
