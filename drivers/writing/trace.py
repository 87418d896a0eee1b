"""A trace on its way into a SEG-Y or SU file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from drivers.record import Record, TraceKind

Place = Sequence[float | None]
"""x, then y and elevation if known."""


@dataclass(eq=False, slots=True, kw_only=True)
class SegyTrace:
    """Samples and header values in metres and seconds. What is None or NaN is written as zero."""

    samples: np.ndarray
    interval: float
    start: float = 0.0
    """Time of the first sample after the shot."""
    field_record: int | None = None
    channel: int | None = None
    """By default, the trace's place in its ensemble."""
    source_point: float | None = None
    kind: TraceKind = "seismic"
    dead: bool = False
    stack: int | None = None
    """Blows summed."""
    fold: int | None = None
    """Traces summed at a midpoint."""
    cdp: int | None = None
    source: Place | None = None
    receiver: Place | None = None
    midpoint: Place | None = None
    offset: float | None = None
    """By default from the positions, and negative towards lower coordinates."""
    source_depth: float | None = None
    uphole_time: float | None = None
    source_static: float | None = None
    receiver_static: float | None = None
    static_applied: float | None = None
    datum: float | None = None
    weathering_velocity: float | None = None
    subweathering_velocity: float | None = None
    time: datetime | None = None
    descale: float | None = None
    """Millivolts per unit of `samples`."""

    @classmethod
    def from_record(cls, record: Record) -> list[SegyTrace]:
        """A record's traces, with all that its headers tell."""
        return [
            cls(
                samples=trace.samples,
                interval=trace.interval,
                start=trace.start,
                field_record=record.file_number,
                channel=trace.channel or trace.number,
                source_point=record.source_point,
                kind=trace.kind,
                dead=trace.dead,
                stack=record.stack,
                source=record.source,
                receiver=trace.receiver,
                source_depth=record.source_depth,
                uphole_time=record.uphole_time,
                time=trace.time or record.time,
                descale=trace.descale,
            )
            for trace in record.traces
        ]
