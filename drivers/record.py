"""What every decoder hands back: records, their traces, and any damage."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from obspy import Stream

TraceKind = Literal["seismic", "uphole", "time-break", "auxiliary"]


class Position(NamedTuple):
    """A place in metres. A header that gives one number gives `x` alone."""

    x: float
    y: float | None = None
    elevation: float | None = None


@dataclass(frozen=True)
class Damage:
    """Where a record is broken, why, and what is missing because of it."""

    offset: int
    cause: str
    lost: str

    def __str__(self) -> str:
        return f"{self.cause} at byte {self.offset}: {self.lost}"


@dataclass(eq=False, slots=True, kw_only=True)
class Trace:
    """One channel of a record. Times are seconds from the shot; unknown is None."""

    samples: np.ndarray
    """Values as stored."""
    interval: float
    start: float = 0.0
    """Time of the first sample: negative with pre-trigger."""
    descale: float | None = None
    """Millivolts per unit of `samples`."""
    kind: TraceKind = "seismic"
    dead: bool = False
    """The recorder marked the channel dead."""
    full_scale: float | None = None
    """Largest magnitude that the sample format can hold, for integer formats."""
    number: int | None = None
    """Its place in the record, from 1. Traces lost to damage leave gaps."""
    channel: int | None = None
    """As `number`, for seismic traces only. In SEG-D the auxiliary traces are not counted."""
    time: datetime | None = None
    """When it begins, where the traces are time slices from one receiver."""
    receiver: Position | None = None
    receiver_line: float | None = None
    receiver_point: float | None = None
    headers: Mapping[str, Any] = field(default_factory=dict)


@dataclass(eq=False, kw_only=True)
class Record:
    """One shot as the recorder wrote it. Units are metres and seconds; unknown is None."""

    format: str
    """One of "SEG-2", "SEG-D", "SEG-Y", "SU" or "Bison", as a name."""
    traces: list[Trace]
    """Whole traces, in file order."""
    raw: bytes = field(repr=False)
    """The record's bytes as received, less any tape framing. They decode on their own."""
    offset: int = 0
    """Where it begins in the file or stream."""
    file_number: int | None = None
    time: datetime | None = None
    instrument: str | None = None
    source: Position | None = None
    source_line: float | None = None
    source_point: float | None = None
    source_depth: float | None = None
    uphole_time: float | None = None
    stack: int | None = None
    """How many blows the recorder summed."""
    damage: tuple[Damage, ...] = ()
    """Empty for a whole record."""
    notes: tuple[str, ...] = ()
    """Oddities that lost nothing, such as a date that could not be read."""
    headers: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for trace in self.traces:
            if trace.channel is None and trace.kind == "seismic":
                trace.channel = trace.number

    def to_stream(self) -> Stream:
        """The traces as an ObsPy `Stream`, sharing their samples.

        Each starts at the shot time plus its `start`; with no date the shot is at 1970-01-01.
        `stats.calib` gives millivolts, `stats.distance` metres, and `stats.shot` the other values.
        """
        from drivers.obspy_plugin import to_stream

        return to_stream(self)
