"""Records as ObsPy streams, and the plug-in through which `obspy.read` opens SEG-D."""

from __future__ import annotations

import math
import os
import warnings
from contextlib import nullcontext
from datetime import timedelta
from typing import TYPE_CHECKING, Any, BinaryIO

from drivers.errors import DriverError
from drivers.formats.labels import STORAGE_LABEL_BYTES, storage_label
from drivers.formats.search import first_start
from drivers.formats.segd.signature import SEGD
from drivers.reading import read
from drivers.record import Record, Trace
from drivers.sources import FIRST_BYTES, Lookahead, file_blocks, open_source
from drivers.tape import tape_blocks
from drivers.writing.files import name_of

if TYPE_CHECKING:
    from obspy import Stream

Source = str | os.PathLike[str] | BinaryIO

# Fairfield's format 1.6, which ObsPy reads itself: installing us must not change that.
_OBSPYS_OWN = ("8058", "20", "0106")
# SEED's band codes for short-period sensors, by the least rate in hertz.
_BANDS = ((5000, "J"), (1000, "G"), (250, "D"), (80, "E"), (0, "S"))
# By SEG-D's sensor type: the vertical, inline and crossline geophones and accelerometers.
_SENSORS = {1: "DH", 2: "PZ", 3: "P1", 4: "P2", 5: "P3", 6: "NZ", 7: "N1", 8: "N2", 9: "N3"}
_OTHER_KINDS = {"uphole": "PU", "time-break": "YT", "auxiliary": "YA"}
_RECORD_FIELDS = (
    "file_number", "instrument", "source", "source_line", "source_point", "source_depth",
    "uphole_time", "stack",
)  # fmt: skip
_TRACE_FIELDS = ("kind", "dead", "start", "receiver", "receiver_line", "receiver_point")


def to_stream(record: Record) -> Stream:
    """See `Record.to_stream`."""
    import obspy

    return obspy.Stream(
        [obspy.Trace(trace.samples, _stats(record, trace)) for trace in record.traces]
    )


def _stats(record: Record, trace: Trace) -> dict[str, Any]:
    from obspy import UTCDateTime

    begins = trace.time or (record.time and record.time + timedelta(seconds=trace.start))
    band = next(code for rate, code in _BANDS if 1 / trace.interval >= rate - 1e-6)
    # An unnamed sensor is a vertical geophone in a spread, but may be any component of a node.
    named = _SENSORS.get(trace.headers.get("sensor_type", 0), "P0" if trace.time else "PZ")
    sensor = _OTHER_KINDS.get(trace.kind, named)
    # Time slices from one receiver share a station, so that they can be merged.
    station = (trace.receiver_point or 1) if trace.time else trace.channel or trace.number or 0
    stats: dict[str, Any] = {
        "delta": trace.interval,
        "starttime": UTCDateTime(begins or trace.start),
        "calib": trace.descale or 1.0,
        "station": f"{station:.0f}",
        "location": f"{trace.headers['channel_set']:02}" if trace.time else "",
        "channel": band + sensor,
        "shot": {
            "time": record.time and UTCDateTime(record.time),
            **{name: getattr(record, name) for name in _RECORD_FIELDS},
            **{name: getattr(trace, name) for name in _TRACE_FIELDS},
        },
    }
    if record.source and trace.receiver:
        ends = [(place.x, place.y or 0.0) for place in (record.source, trace.receiver)]
        stats["distance"] = math.dist(*ends)
    return stats


def is_segd(source: Source) -> bool:
    """Whether a file or tape image begins with a SEG-D record."""
    try:
        with (
            open_source(source)
            if isinstance(source, str | os.PathLike)
            else nullcontext(source) as file
        ):
            ahead = Lookahead(file_blocks(file))
            starts = [ahead.peek(0, FIRST_BYTES)]
            if not _begins_segd(starts[0]) and (blocks := tape_blocks(ahead)):
                starts = [block.data for _, block in zip(range(8), blocks, strict=False)]
    except (OSError, DriverError, TypeError, AttributeError):
        return False
    return any(map(_begins_segd, starts))


def _begins_segd(data: bytes) -> bool:
    at = STORAGE_LABEL_BYTES if storage_label(data) else 0
    code, maker, revision = (
        data[at + low : at + high].hex() for low, high in ((2, 4), (16, 17), (42, 44))
    )
    if (code, maker, revision) == _OBSPYS_OWN:
        return False
    return first_start(data, at, at + 1, final=True) == (at, SEGD)


def read_segd(
    source: Source,
    headonly: bool = False,
    interval: float | None = None,
    **obspys_own: object,
) -> Stream:
    """Every trace of every record, for `obspy.read`. Damage is given as warnings."""
    import obspy

    stream = obspy.Stream()
    for record in read(source, interval=interval):
        for damage in record.damage:
            warnings.warn(f"{name_of(source)}: {damage}.", stacklevel=2)
        for ours, theirs in zip(record.traces, to_stream(record), strict=True):
            theirs.stats.segd = {**record.headers, **ours.headers}
            stream.append(obspy.Trace(header=theirs.stats) if headonly else theirs)
    return stream
