"""Framing and scaling traces for display, on paper or in the terminal."""

from __future__ import annotations

import numpy as np

from processing.gather import Gather
from processing.picking import Picks

# A trace swings fully at the height of its first lobe, unless its noise would then fill the lane.
_NOISE_HEADROOM = 5.0


def first_break_window(gather: Gather, picks: Picks | None) -> tuple[float, float]:
    """From just before the shot to a little after the last first break, in seconds."""
    first, last = float(gather.times[0]), float(gather.times[-1])
    if picks is None or not np.isfinite(picks.times).any():
        return first, max(last, first + gather.interval)
    earliest, latest = min(float(np.nanmin(picks.times)), 0.0), float(np.nanmax(picks.times))
    margin = max(0.35 * (latest - earliest), 40 * gather.interval)
    return max(first, earliest - margin / 4), min(last, latest + margin)


def scaled_traces(
    gather: Gather, window: tuple[float, float], picks: Picks | None = None, only: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The times and samples in a window, each trace scaled so that its first break shows.

    `only` limits them to one row of the gather.
    """
    rows = slice(None) if only is None else slice(only, only + 1)
    samples = gather.samples[rows]
    count = samples.shape[1]
    first, last = (round((time - gather.start) / gather.interval) for time in window)
    first = min(max(first, 0), max(count - 2, 0))
    columns = slice(first, max(last + 1, first + 2))
    traces = np.nan_to_num(samples[:, columns].astype(float), posinf=0, neginf=0)
    traces -= traces.mean(axis=1, keepdims=True)
    scales = np.abs(traces).max(axis=1)
    if picks is not None:
        onsets = picks.times[rows]
        for row in np.flatnonzero(np.isfinite(onsets)):
            onset = round((onsets[row] - gather.start) / gather.interval)
            cycle = max(8, round((picks.period or 0) / gather.interval))
            before = np.nan_to_num(samples[row, max(0, onset - 2 * cycle) : max(onset, 0)])
            after = np.nan_to_num(samples[row, max(onset, 0) : max(onset + cycle, 0)])
            if len(before) and len(after):
                traces[row] = np.nan_to_num(samples[row, columns]) - before.mean()
                heights = np.abs(after - before.mean())
                wanted = max(heights[: cycle // 3].max(), _NOISE_HEADROOM * before.std())
                scales[row] = np.clip(wanted, heights.max() / 8, heights.max())
    return gather.times[columns], traces / np.where(scales > 0, scales, 1)[:, None]


def first_motion(gather: Gather, picks: Picks | None) -> int:
    """1 or -1: the way that most traces break. Filling the lobes on that side shows the breaks."""
    if picks is None or not len(rows := np.flatnonzero(np.isfinite(picks.times))):
        return 1
    times = picks.times[rows, None] + [0, (picks.period or 0) / 6 + 2 * gather.interval]
    columns = np.rint((times - gather.start) / gather.interval).astype(int)
    values = gather.samples[rows[:, None], np.clip(columns, 0, gather.samples.shape[1] - 1)]
    return 1 if np.mean(values[:, 1] >= values[:, 0]) >= 0.5 else -1
