"""The blocks of a SEG-2 file: pointers, trace descriptors, strings and samples."""

from __future__ import annotations

import re
import struct
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache

import numpy as np

from drivers.formats import samples
from drivers.formats.limits import MAX_RECORD_BYTES
from drivers.formats.search import record_begins
from drivers.formats.seg2.keywords import StoredTrace, describe
from drivers.formats.seg2.signature import BLOCK_BYTES, BYTE_ORDER, LAST_POINTER, SEG2, TRACE_ID
from drivers.formats.seg2.strings import StringReader
from drivers.formats.walk import BadTrace, Layout, Span, walk_traces
from drivers.formats.window import Overrides, Waiting, Window, take
from drivers.record import Damage, Record


@dataclass(slots=True)
class _Descriptor:
    count: int
    size: int
    """Bytes in the data block, which may be more than the samples take."""
    codec: samples.Codec
    strings: dict[str, str]
    index: int
    """Its place among the pointers, sorted by offset."""


@cache
def _codecs(order: str) -> dict[int, samples.Codec]:
    def twenty_bit(data: np.ndarray) -> np.ndarray:
        groups = data.view(order + "i2").reshape(-1, 5)
        exponents = samples.nibbles(groups[:, 0], highest_first=False)
        return (samples.ones_complement(groups[:, 1:]) << exponents).ravel()

    return {
        1: samples.plain(order + "i2"),
        2: samples.plain(order + "i4"),
        3: samples.Codec(10, twenty_bit, group=4, full_scale=32767.0 * 2**15),
        4: samples.plain(order + "f4"),
        5: samples.plain(order + "f8"),
    }


class _Seg2Layout(Layout):
    format = SEG2

    def __init__(self, window: Window) -> None:
        self.window = window
        self.order = order = BYTE_ORDER[bytes(take(window.data, 0, 2))]
        self.table_bytes, count = struct.unpack(order + "2H", take(window.data, 4, 4))
        self.count: int = count
        table = struct.unpack(f"{order}{count}I", take(window.data, BLOCK_BYTES, 4 * count))
        self.numbers = {
            pointer: number
            for number, pointer in enumerate(table, 1)
            if BLOCK_BYTES + 4 * count <= pointer <= LAST_POINTER
        }
        self.pointers = sorted(self.numbers)
        self.first = self.pointers[0]
        self.marker = re.compile(re.escape(struct.pack(order + "H", TRACE_ID)))
        self.strings = StringReader(order, bytes(window.data[8:14]))
        self.slip = 0
        """Bytes added (or, if negative, lost) so far."""
        self.padded = False
        """Data blocks are longer than their samples, as their size field says."""
        self.base: int | None = None
        """A trace's CHANNEL_NUMBER, less its index."""
        self.moved = -1
        """Offset of the last trace that was found out of place."""
        self._promise(self.pointers[-1] - self.pointers[-2] if len(self.pointers) > 1 else 0)

    def _promise(self, last_trace_bytes: int) -> None:
        self.window.promised = self.pointers[-1] + self.slip + last_trace_bytes

    def span(self, at: int, previous: Span | None, hunted: bool) -> Waiting[Span]:
        window = self.window
        if len(window.data) < at + BLOCK_BYTES:
            yield from window.need(at + BLOCK_BYTES)
        index = previous.header.index + 1 if previous else 0
        if index == len(self.pointers):
            raise BadTrace
        number = self.numbers[self.pointers[index]]
        mark, block, size, count, code = struct.unpack_from(self.order + "2H2IB", window.data, at)
        codec = _codecs(self.order).get(code)
        if mark != TRACE_ID or block < BLOCK_BYTES:
            raise BadTrace(f"the header of trace {number} is unreadable")
        if codec is None:
            raise BadTrace(f"trace {number} has the unknown sample format code {code}")
        length = codec.length(count)
        if at + block + length > MAX_RECORD_BYTES:
            raise BadTrace(
                f"trace {number} claims {count:,} samples, "
                f"beyond the limit of {MAX_RECORD_BYTES:,} bytes a record,"
            )
        pointed_at = at in self.numbers and length <= size
        if hunted and not length <= size < length + BLOCK_BYTES and not pointed_at:
            raise BadTrace
        if not hunted and not self._fits(index, block + length):
            raise BadTrace(f"trace {number} claims more samples than there is room for")
        same_size = previous is not None and previous.header.size == size
        if (size and not count) or (previous and same_size and self._shrunk(previous, length)):
            raise BadTrace(f"trace {number} gives {count} samples for {size} bytes")
        if len(window.data) < at + block:
            yield from window.need(at + block)
        strings = self.strings.read(bytes(window.data[at + BLOCK_BYTES : at + block]))
        channel = _channel(strings)
        step = None if channel is None or self.base is None else channel - self.base - index + 1
        if hunted:
            index = self._regain(at, index, step)
        elif channel is not None:
            self.base = channel - index
        self.padded |= size > length and self._fits(index, block + size, True)
        if index == len(self.pointers) - 1:
            self._promise(block + length)
        number = self.numbers[self.pointers[index]]
        header = _Descriptor(count, size, codec, strings, index)
        return Span(at, at + block, at + block + length, number, header, step == 1)

    @staticmethod
    def _shrunk(previous: Span, length: int) -> bool:
        """Whether samples leave empty a part of the block that the trace before them filled."""
        return previous.end - previous.data == previous.header.size >= length + 4

    def padding(self, last: Span) -> Waiting[int]:
        """Bytes that fill the last trace's data block, if they were sent."""
        spare = last.header.size - (last.end - last.data)
        if not 0 < spare < (last.header.size if self.padded else 4):
            return 0
        whole = yield from self.window.wait(last.end + spare, unless_quiet=True)
        return spare if whole and not (yield from record_begins(self.window, last.end)) else 0

    def _fits(self, index: int, size: int, exactly: bool = False) -> bool:
        """Whether a trace of this size ends by the next pointer."""
        if index + 1 == len(self.pointers):
            return not exactly
        room = self.pointers[index + 1] - self.pointers[index]
        return size == room if exactly else size <= room

    def _regain(self, at: int, expected: int, step: int | None) -> int:
        """Which pointer a trace found out of place belongs to."""
        place = at - self.slip
        if place in self.numbers and place >= self.pointers[expected]:
            return bisect_left(self.pointers, place)
        if step is not None and 0 < step <= len(self.pointers) - expected:
            index = expected + step - 1
        else:
            later = range(expected, len(self.pointers))
            index = min(later, key=lambda index: abs(self.pointers[index] - place))
        self.window.promised = (self.window.promised or 0) + place - self.pointers[index]
        self.moved, self.slip = at, at - self.pointers[index]
        return index

    def after(self, span: Span) -> int | None:
        index = span.header.index + 1
        return self.pointers[index] + self.slip if index < len(self.pointers) else None

    def in_step(self, previous: Span, at: int) -> bool:
        if at == self.moved:
            return False
        last_two = previous.header.index == len(self.pointers) - 2
        return at - self.slip in self.numbers or (last_two and at == self.window.promised)


def _channel(strings: dict[str, str]) -> int | None:
    try:
        return int(strings["CHANNEL_NUMBER"])
    except (KeyError, ValueError):
        return None


def decode(window: Window, overrides: Overrides) -> Waiting[Record]:
    layout = _Seg2Layout(window)
    walk = yield from walk_traces(window, layout)
    damage = walk.damage(layout.count)
    if walk.end == walk.spans[-1].end:
        walk.end += yield from layout.padding(walk.spans[-1])
    raw = window.first(walk.end)
    if len(layout.pointers) < layout.count:
        absent = sorted(set(range(1, layout.count + 1)) - set(layout.numbers.values()))
        lost = f"{len(absent)} of {layout.count} traces cannot be found, first trace {absent[0]}"
        damage.insert(0, Damage(BLOCK_BYTES + 4 * (absent[0] - 1), "a pointer is wrong", lost))
    stored = [
        StoredTrace(
            span.number,
            span.header.codec.decode(raw, span.data, span.header.count),
            span.header.codec.full_scale,
            span.header.strings,
        )
        for span in sorted(walk.spans, key=lambda span: span.number)
    ]
    strings_start = BLOCK_BYTES + max(layout.table_bytes, 4 * layout.count)
    if strings_start > layout.first:
        strings_start = BLOCK_BYTES + 4 * layout.count
    strings = layout.strings.read(bytes(take(raw, 0, layout.first)[strings_start:]))
    record = describe(raw, strings, stored, overrides)
    record.damage = tuple(damage)
    return record
