"""Pick one gather."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from processing.gather import Gather
from processing.picking.picks import Picks


def pick_gather(
    gather: Gather, manual: Mapping[int, float | None] | None = None, *, phase: str = "onset"
) -> Picks:
    """Pick the first break of every trace."""
    count = len(gather.channels)
    times, ratio = np.full(count, np.nan), np.zeros(count)
    for row, trace in enumerate(np.nan_to_num(gather.samples.astype(float))):
        trace = trace - np.median(trace)
        end = int(np.argmax(np.abs(trace) >= 0.2 * np.abs(trace).max())) + 8
        energy = np.cumsum(trace[:end] ** 2) + 1e-30
        k = np.arange(1, len(energy))
        if len(k) < 10:
            continue
        before, after = energy[:-1] / k, (energy[-1] - energy[:-1]) / k[::-1] + 1e-30
        best = 3 + int(np.argmin((k * np.log(before) + k[::-1] * np.log(after))[3:-3]))
        ratio[row] = np.sqrt(after[best] / before[best])
        if ratio[row] > 2:
            times[row] = gather.start + best * gather.interval
    fixed = np.isin(gather.channels, list(manual or {}))
    for channel, time in (manual or {}).items():
        times[gather.channels == channel] = np.nan if time is None else time
    return Picks(
        channels=gather.channels,
        times=times,
        errors=np.where(np.isnan(times), np.nan, 0.001),
        manual=fixed,
        signal_to_noise=ratio,
        likeness=np.where(np.isnan(times), np.nan, 1.0),
        period=0.02,
        source=gather.source,
        receivers=gather.receivers,
    )
