"""Traces as wiggles on a chart, with time running down."""

from __future__ import annotations

import numpy as np

from tui.console.canvas import DOTS_DOWN, Ink
from tui.console.chart import Chart, ticks

FEWEST_DOTS = 3
"""A trace narrower than this shows nothing."""
_WIDEST_SWING = 0.46


def draw_wiggles(
    chart: Chart,
    places: np.ndarray,
    times: np.ndarray,
    traces: np.ndarray,
    fill: int,
    ink: Ink = Ink.PLAIN,
) -> None:
    """Each trace swings about its place, fully at 1. Lobes with the sign of `fill` are filled."""
    rows = np.arange(chart.rows * DOTS_DOWN)
    at = np.linspace(*chart.y, len(rows))
    recorded = (at >= times[0]) & (at <= times[-1])
    if not (len(traces) and recorded.any()):
        return
    swings = np.clip(resampled(times, traces, at[recorded]), -1, 1)
    middle = np.rint(chart.across(places))[:, None]
    reach = max(_WIDEST_SWING * float(chart.across(1) - chart.across(0)), 1.0)
    edge = middle + reach * swings
    before = np.column_stack([edge[:, :1], edge[:, :-1]])
    joint = before + np.clip(edge - before, -1, 1)
    ends = np.array([edge, joint, np.where(swings * fill > 0, middle, edge)])
    chart.canvas.spans(ends.min(0), ends.max(0), chart.top * DOTS_DOWN + rows[recorded], ink)


def draw_picks(chart: Chart, places: np.ndarray, times: np.ndarray, ink: Ink = Ink.BAD) -> None:
    """A level stroke across each trace at its pick."""
    seen = (times >= chart.y[0]) & (times <= chart.y[1])
    left, right = (chart.across(places[seen] + side * _WIDEST_SWING) for side in (-1, 1))
    chart.canvas.spans(left, right, chart.down(times[seen]), ink)


def label_channels(chart: Chart, channels: np.ndarray, first: int = 0) -> None:
    """Channel numbers under traces that stand at `first`, `first` + 1 and so on."""
    wanted = ticks((channels[0] - 0.5, channels[-1] + 0.5), max(chart.columns // 4, 1))
    for place, channel in enumerate(channels.tolist(), first):
        if channel in wanted:
            chart.canvas.label(chart.column(place), chart.top + chart.rows, str(channel))


def resampled(times: np.ndarray, traces: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The mean about each wanted time, so that no swing falls between two rows."""
    step = times[1] - times[0] if len(times) > 1 else 1.0
    half = max(abs(at[-1] - at[0]) / max(len(at) - 1, 1), step) / 2
    edges = np.append(times, times[-1] + step) - step / 2
    sums = np.column_stack([np.zeros(len(traces)), np.cumsum(traces, axis=1)])
    areas = [np.interp(at + half, edges, row) - np.interp(at - half, edges, row) for row in sums]
    return np.array(areas) * step / (2 * half)
