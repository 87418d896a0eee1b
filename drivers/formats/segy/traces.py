"""The traces of SEG-Y and SU: where one shot ends, and what the headers mean."""

from __future__ import annotations

import re
import struct
from dataclasses import dataclass, field
from typing import Any

from drivers.errors import FormatError
from drivers.formats.dates import from_day_of_year
from drivers.formats.format import Format
from drivers.formats.intervals import doubts
from drivers.formats.limits import MAX_RECORD_BYTES
from drivers.formats.samples import Codec
from drivers.formats.search import record_begins
from drivers.formats.segy import fields
from drivers.formats.segy.sequel import Sequel
from drivers.formats.segy.signature import COUNTS, HEADER_BYTES, SEGY, is_trace_header
from drivers.formats.walk import BadTrace, Layout, Span, walk_traces
from drivers.formats.window import Overrides, Short, Waiting, Window, is_padding
from drivers.record import Position, Record, Trace, TraceKind

_KINDS: dict[int, TraceKind] = {4: "time-break", 5: "uphole"}
# Unknown, seismic, dead, and the pressure and multicomponent sensors of revision 1.
_SEISMIC_CODES = {0, 1, 2, *range(11, 18)}
_RECORD_NUMBER = slice(8, 12)
_FOOT = 0.3048


@dataclass
class FileHeader:
    """What all the traces of a file share."""

    format: Format
    order: str
    codec: Codec
    size: int = 0
    """Bytes before the first trace."""
    trace_header_bytes: int = fields.TRACE_HEADER_BYTES
    samples: int = 0
    interval: float = 0.0
    fields: dict[str, Any] = field(default_factory=dict)


class _ShotLayout(Layout):
    count = None
    marker_offset = COUNTS.start

    def __init__(self, window: Window, header: FileHeader) -> None:
        self.window, self.header = window, header
        self.format, self.first = header.format, header.size
        self.table = "trace" if header.format is SEGY else "su"
        self.opening: Span | None = None
        self.counts = b""
        """The sample count and interval of the first trace, as bytes."""
        self.announced = False
        """The header of another shot's first trace has come."""
        stated = window.data[3220:3222] if header.format is SEGY else b""
        self.marker = re.compile(re.escape(bytes(stated)) if any(stated) else b"(?!)")

    def span(self, at: int, previous: Span | None, hunted: bool) -> Waiting[Span | None]:
        window, end = self.window, at + self.header.trace_header_bytes
        if not (yield from window.wait(end)):
            if previous and self._is_not_ours(window.data[at:], previous):
                return None
            raise Short(end)
        head = fields.unpack(self.table, self.header.order, window.data, at)
        raw = window.data[at:end]
        counts = bytes(raw[COUNTS])
        strange = counts != self.counts or not any(counts)
        if previous and strange and not hunted and (yield from self._file_begins(at)):
            return None
        if hunted and not is_trace_header(raw, self.header.order):
            raise BadTrace
        count = yield from self._count(at, head, counts)
        if hunted and not (yield from self._borne_out(end, count, head, previous)):
            raise BadTrace
        if previous and self.opening and _begins_a_shot(head, previous, self.opening):
            if (yield from self._interrupts(end + self.header.codec.length(count), head)):
                raise BadTrace("a trace header is unreadable")
            self.announced = not hunted
            return None
        size = end - at + self.header.codec.length(count)
        if at + size > MAX_RECORD_BYTES:
            raise BadTrace(f"a trace claims {count:,} samples")
        number = previous.number + 1 if previous else 1
        if hunted:
            number += max(round((at - (previous.end if previous else self.first)) / size), 0)
        head["samples"] = count
        follows = previous is not None and head["channel"] == previous.header["channel"] + 1
        span = Span(at, end, at + size, number, head, follows)
        if self.opening is None:
            self.opening, self.counts = span, counts
            self.marker = re.compile(re.escape(counts) if any(counts) else b"(?!)")
            expected = self.header.fields.get("traces_per_record", 0)
            expected += self.header.fields.get("auxiliary_traces", 0)
            window.promised = at + expected * size if expected > 1 else None
        return span

    def _file_begins(self, at: int) -> Waiting[bool]:
        """Whether the header of another SEG-Y file stands here, whatever its text."""
        reach = at + HEADER_BYTES + fields.TRACE_HEADER_BYTES
        if is_trace_header(self.window.data[at : at + COUNTS.start], self.header.order):
            return False
        whole = yield from self.window.wait(reach, unless_quiet=True)
        return whole and SEGY.resembles(self.window.data[at:reach], True)

    def _borne_out(
        self, data: int, count: int, head: dict[str, int], previous: Span | None
    ) -> Waiting[bool]:
        """Whether a header found among damage is of the last one's shot, or leads to another."""
        if previous and head["field_record"] == previous.header["field_record"] != 0:
            return True
        after = data + self.header.codec.length(count)
        yield from self.window.wait(after + COUNTS.stop, unless_quiet=True)
        following = self.window.data[after : after + COUNTS.stop][COUNTS]
        return len(self.window.data) == after or bool(self.marker.match(following))

    def _interrupts(self, after: int, head: dict[str, int]) -> Waiting[bool]:
        """Whether a header's new record number is only damage, because the shot then goes on."""
        own = self.opening.header["field_record"] if self.opening else 0
        if head["field_record"] == own:
            return False
        if not (yield from self.window.wait(after + fields.TRACE_HEADER_BYTES, unless_quiet=True)):
            return False
        following = fields.unpack(self.table, self.header.order, self.window.data, after)
        return following["field_record"] == own and following["channel"] > 2

    def _is_not_ours(self, part: bytes | bytearray, previous: Span) -> bool:
        """Whether the last few bytes are something other than a cut-off trace of this shot."""
        last = self.window.data[previous.start : previous.data]
        if len(part) >= _RECORD_NUMBER.stop:
            return part[_RECORD_NUMBER] != last[_RECORD_NUMBER] or is_padding(part)
        sequence = (previous.header["sequence_in_line"] + 1) % 2**32
        expected = struct.pack(self.header.order + "I", sequence)
        return part[:4] not in (expected[: len(part)], last[:4][: len(part)])

    def _count(self, at: int, head: dict[str, int], counts: bytes) -> Waiting[int]:
        """Samples in this trace. Where the file's and the trace's counts differ, look ahead."""
        own, usual = head["samples"], self.header.samples
        window, unreadable = self.window, BadTrace("a trace header is unreadable")
        if self.opening and counts == self.counts:
            opening = window.data[self.opening.start : self.opening.data]
            if any(counts) or any(window.data[at : at + len(opening)]) or not any(opening):
                return self.opening.header["samples"]
            raise unreadable
        if self.opening is None and (own == usual or not (own and usual) or usual > 0xFFFF):
            if own or usual:
                return usual or own
            raise BadTrace("no header gives the number of samples")
        coded = is_trace_header(window.data[at : at + COUNTS.start], self.header.order)
        if self.opening and not (own and head["interval_us"] and coded):
            raise unreadable
        known = self.opening.header["samples"] if self.opening else usual
        for count in sorted({own, known} - {0}):
            after = at + self.header.trace_header_bytes + self.header.codec.length(count)
            yield from window.wait(after + COUNTS.stop, unless_quiet=True)
            following = window.data[after : after + COUNTS.stop]
            if len(window.data) == after or (yield from record_begins(window, after)):
                return count
            if len(following) < COUNTS.stop or not is_trace_header(following, self.header.order):
                continue
            if following[COUNTS] == counts or following[COUNTS][2:] == counts[2:] != b"\0\0":
                return count
        if self.opening:
            raise unreadable
        return usual

    def remnant(self, previous: Span, stop: int) -> int | None:
        record, channel = previous.header["field_record"], previous.header["channel"] + 1
        numbers = struct.pack(self.header.order + "iI", record, channel % 2**32)
        found = self.window.data.find(numbers, previous.data, stop) if record else -1
        return found - _RECORD_NUMBER.start if found >= 0 else None

    def after(self, span: Span) -> int:
        return span.end

    def in_step(self, previous: Span, at: int) -> bool:
        return at >= previous.end and (at - previous.end) % (previous.end - previous.start) == 0


def _begins_a_shot(head: dict[str, int], previous: Span, opening: Span) -> bool:
    """A new field record number, or where writers leave that alone, other signs of a new shot."""
    last = previous.header
    if head["field_record"] != opening.header["field_record"]:
        return True
    if previous is opening or _kind(head) != "seismic" or _kind(last) != "seismic":
        return False
    if head["channel"] == 1 < last["channel"]:
        return True
    source = ("source_x", "source_y", "source_point")
    stood = all(last[name] == opening.header[name] for name in source)
    moved = any(head[name] != last[name] for name in source)
    same_scale = head["coordinate_scalar"] == last["coordinate_scalar"]
    return stood and moved and same_scale and _kind(opening.header) == "seismic"


def _kind(head: dict[str, int]) -> TraceKind:
    code = head["trace_kind"]
    return "seismic" if code in _SEISMIC_CODES else _KINDS.get(code, "auxiliary")


def decode_shot(window: Window, header: FileHeader, overrides: Overrides) -> Waiting[Record]:
    """The next shot of a file. Its bytes begin with the file header."""
    layout = _ShotLayout(window, header)
    # The header has passed its test, and a blank one would pass again a byte further on.
    window.sound = max(window.sound, header.size)
    walk = yield from walk_traces(window, layout)
    damage = walk.damage(None)
    raw = window.first(walk.end)
    stride = walk.spans[-1].end - walk.spans[-1].start
    window.sequel = Sequel(
        header.format, raw[: header.size], header.order, layout.counts, stride, layout.announced
    )
    unit = _FOOT if header.fields.get("length_unit") == fields.FEET else 1.0
    traces = [_trace(raw, span, header, overrides) for span in walk.spans]
    first = next((t for t in traces if t.kind == "seismic"), traces[0]).headers
    record = Record(
        format=header.format.name,
        traces=traces,
        raw=raw,
        file_number=first["field_record"] or None,
        time=from_day_of_year(*(first[n] for n in ("year", "day", "hour", "minute", "second"))),
        source_point=float(first["source_point"]) or None,
        source_depth=_scaled(first["source_depth"], first["elevation_scalar"]) * unit or None,
        uphole_time=_seconds(first["source_uphole_time"], first) or None,
        stack=max(first["vertical_stack"], 0) or None,
        damage=tuple(damage),
        notes=() if overrides.interval else tuple(doubts(traces[0].interval)),
        headers=header.fields,
    )
    _place(record, first, unit)
    if len(traces) < header.fields.get("traces_per_record", 0) and not damage:
        stated = header.fields["traces_per_record"]
        record.notes += (f"The file header says {stated} traces a record; this has {len(traces)}.",)
    return record


def _trace(raw: bytes, span: Span, header: FileHeader, overrides: Overrides) -> Trace:
    head = span.header
    interval = head["interval_us"] / 1e6
    if not interval or abs(interval - header.interval) < 1e-6:
        interval = header.interval
    if not (overrides.interval or interval):
        raise FormatError("no header gives the sample interval; give the interval yourself")
    return Trace(
        samples=header.codec.decode(raw, span.data, head["samples"]),
        interval=overrides.interval or interval,
        start=_seconds(head["delay"] * (overrides.delay_sign or 1), head),
        descale=_descale(head),
        kind=_kind(head),
        dead=head["trace_kind"] == fields.DEAD,
        full_scale=header.codec.full_scale,
        number=span.number,
        headers=head,
    )


def _scaled(value: int, scalar: int) -> float:
    return value / -scalar if scalar < 0 else float(value * (scalar or 1))


def _seconds(milliseconds: int, head: Any) -> float:
    """Before revision 1 the time scalar's bytes were free, so only a power of ten counts."""
    scalar = head.get("time_scalar", 0)
    return _scaled(milliseconds, scalar if abs(scalar) in (10, 100, 1000, 10000) else 1) / 1000


def _descale(head: dict[str, int]) -> float | None:
    mantissa, exponent = head.get("transduction_mantissa"), head.get("transduction_exponent", 0)
    per_unit = {2: 1000.0, fields.MILLIVOLTS: 1.0}
    if mantissa and abs(exponent) < 100 and head["transduction_unit"] in per_unit:
        return mantissa * 10.0**exponent * per_unit[head["transduction_unit"]]
    if 0 < head["weighting_exponent"] < 64:
        return 1000 * 2.0 ** -head["weighting_exponent"]
    return per_unit.get(head.get("measurement_unit", 0))


def _place(record: Record, first: Any, unit: float) -> None:
    """Set the positions where the coordinates are lengths and not all zero."""
    heads = [trace.headers for trace in record.traces if trace.kind == "seismic"]
    if first["coordinate_unit"] in (2, 3, 4):
        record.notes += ("The coordinates are angles, not lengths, so they give no positions.",)
        return
    heights = any(head["receiver_elevation"] or head["source_elevation"] for head in heads)

    def position(head: Any, end: str) -> Position:
        x, y = (_scaled(head[f"{end}_{axis}"], head["coordinate_scalar"]) * unit for axis in "xy")
        elevation = _scaled(head[f"{end}_elevation"], head["elevation_scalar"]) * unit
        return Position(x, y, elevation if heights else None)

    placed = any(head["receiver_x"] or head["receiver_y"] for head in heads)
    if placed or first["source_x"] or first["source_y"]:
        record.source = position(first, "source")
    for trace in record.traces if placed else ():
        head = trace.headers
        if trace.kind == "seismic" or head["receiver_x"] or head["receiver_y"]:
            trace.receiver = position(head, "receiver")
    if not placed and any(head["offset"] for head in heads):
        record.notes += ("The headers hold offsets but no receiver coordinates.",)
