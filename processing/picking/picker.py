"""Pick one gather."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from processing.gather import Gather
from processing.picking.picks import Picks
from processing.picking.search import close_look, overview
from processing.picking.traces import Traces
from processing.picking.waveforms import Waveforms

_PHASES = {"onset": 0, "peak": 1, "trough": -1}


def pick_gather(
    gather: Gather, manual: Mapping[int, float | None] | None = None, *, phase: str = "onset"
) -> Picks:
    """Pick the first break of every trace."""
    traces = Traces.of(gather)
    look = close_look(traces, overview(traces))
    picked = (look.heard > 0.5) & (look.spreads < 0.6 * look.period)
    shapes = Waveforms(traces, look.breaks, look.period)
    breaks = look.breaks
    if _PHASES[phase] and picked.any():
        breaks = shapes.phase_less_delay(_PHASES[phase], picked)
    times = np.where(picked, gather.start + gather.interval * breaks, np.nan)
    errors = gather.interval * np.hypot(1.25 * look.spreads, 0.05 * look.period)
    for channel, time in (manual or {}).items():
        times[gather.channels == channel] = np.nan if time is None else time
    return Picks(
        channels=gather.channels,
        times=times,
        errors=np.where(np.isnan(times), np.nan, errors),
        manual=np.isin(gather.channels, list(manual or {})),
        signal_to_noise=shapes.signal_to_noise(),
        likeness=shapes.likeness(picked),
        period=gather.interval * look.period,
        source=gather.source,
        receivers=gather.receivers,
    )
