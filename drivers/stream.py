"""Records out of a stream of bytes that arrives in pieces, with noise and gaps."""

from __future__ import annotations

import importlib
import math
from collections.abc import Generator
from dataclasses import dataclass, field

from drivers.errors import FormatError
from drivers.formats import signatures
from drivers.formats.search import first_start
from drivers.formats.signatures import SEG2, SEGD, SEGY, SEGY_HEADER_BYTES, SU, Format
from drivers.formats.window import Overrides, Overrun, Short, Waiting, Window, is_padding
from drivers.record import Record

# Endless noise is handed over in pieces of this size, which keeps memory flat.
_STRAY_PIECE = 1 << 20
_NO_RECORD = "they are not SEG-2, SEG-D, SEG-Y, SU or Bison data"
PADDING = "they are padding"


@dataclass(frozen=True)
class Skipped:
    """Bytes that fit no record."""

    data: bytes = field(repr=False)
    offset: int
    """Where they begin in the file or stream."""
    cause: str

    def __str__(self) -> str:
        size = f"{len(self.data):,} byte{'s' * (len(self.data) != 1)}"
        return f"{size} at byte {self.offset} fit no record: {self.cause}"


class StreamDecoder:
    """Turns bytes into records as they arrive. Every byte comes out, in a record or as skipped.

    A record comes out of `feed` with its last byte, unless only what follows can show that it
    has ended: a SEG-Y, SU or multiplexed record, or one whose last bytes could be the first of
    the next. Call `idle` when the line has been quiet for a moment to have those as well.

    `interval` (seconds) replaces the headers' sample interval. `delay_sign` is 1 to take the
    headers' delay as written, or -1 to reverse it; by default the maker's habit decides.
    """

    def __init__(self, *, interval: float | None = None, delay_sign: int | None = None) -> None:
        if interval is not None and not (math.isfinite(interval) and interval > 0):
            raise FormatError(f"The sample interval must be above zero, not {interval}.")
        if delay_sign not in (None, 1, -1):
            raise FormatError(f"The sign of the delay must be 1 or -1, not {delay_sign!r}.")
        self._overrides = Overrides(interval, delay_sign)
        self._buffer = bytearray()
        self._window = Window(self._buffer)
        self._offset = 0
        """Offset in the stream of the buffer's first byte."""
        self._stray = bytearray()
        self._stray_cause: str | None = None
        self._last: tuple[Format, bytes, bytes] | None = None
        """After a SEG-Y or SU shot: the format, the file header and the trace counts."""
        self._arriving = False
        self._ready: list[Record | Skipped] = []
        self._steps = self._run()
        self._needed = next(self._steps)

    @property
    def progress(self) -> tuple[int, int | None] | None:
        """Bytes received of the record now arriving, and its length if known; else None."""
        if not self._arriving:
            return None
        promised = self._window.promised
        received = len(self._buffer)
        return received, promised if promised and promised >= received else None

    def feed(self, data: bytes) -> list[Record | Skipped]:
        """Take the next bytes, and return whatever they complete."""
        self._buffer += data
        return self._advance() if len(self._buffer) >= self._needed else []

    def idle(self) -> list[Record | Skipped]:
        """The line has gone quiet: return what was held back. A half-sent record goes on waiting."""
        self._window.quiet = True
        try:
            self._needed = next(self._steps)
        finally:
            self._window.quiet = False
        self._report_stray()
        return self._take_ready()

    def finish(self) -> list[Record | Skipped]:
        """No more is coming: return the rest, cut off if need be. The decoder can be fed again."""
        self._window.ended = True
        try:
            self._needed = next(self._steps)
        finally:
            self._window.ended = False
        self._report_stray()
        return self._take_ready()

    def _advance(self) -> list[Record | Skipped]:
        self._needed = next(self._steps)
        return self._take_ready()

    def _take_ready(self) -> list[Record | Skipped]:
        ready, self._ready = self._ready, []
        return ready

    def _run(self) -> Generator[int, None, None]:
        while True:
            while not self._buffer:
                yield 1
            found = yield from self._at_boundary()
            found = found or (yield from self._search())
            if found:
                yield from self._deliver(found)

    def _at_boundary(self) -> Waiting[Format | None]:
        """Where a record is due, its format is told on weaker evidence than among noise."""
        window = self._window
        while True:
            try:
                return self._format_at_boundary()
            except Short as short:
                length = short.length
            if window.quiet and _is_noise(self._buffer):
                return None
            yield length

    def _format_at_boundary(self) -> Format | None:
        data, ended = self._buffer, self._window.ended
        if self._probe(SEG2):
            return SEG2
        if self._probe(SEGD):
            return SEGD
        if continued := self._continue_file():
            return continued
        final = ended or self._window.quiet
        start = first_start(data, 0, min(len(data), SEGY_HEADER_BYTES), final=final)
        if start and start[1]:
            if start[0] == 0 or start[0] >= signatures.SEGY_TRACE_HEADER_BYTES:
                return start[1] if start[0] == 0 else self._su_before(start[0])
            return None
        try:
            if start and start[0] == 0:
                raise Short(len(data) + 1)
            if self._probe(SEGY):
                return SEGY
            return SU if signatures.su_order(data, final=ended) else None
        except Short:
            raise Short(len(data) + 1) from None

    def _su_before(self, end: int) -> Format | None:
        return SU if signatures.su_order(self._buffer[:end], final=True) else None

    def _probe(self, found: Format) -> bool:
        try:
            return found.probe(self._buffer, 0)
        except Short:
            if self._window.ended:
                return False
            raise

    def _continue_file(self) -> Format | None:
        """If another shot of the last SEG-Y file follows, put the file header back before it."""
        if self._last is None:
            return None
        found, header, counts = self._last
        if len(self._buffer) < signatures.SEGY_TRACE_HEADER_BYTES:
            if self._window.ended:
                return None
            raise Short(signatures.SEGY_TRACE_HEADER_BYTES)
        if not signatures.is_trace_header(self._buffer, counts):
            return None
        self._report_stray()
        self._buffer[:0] = header
        self._offset -= len(header)
        self._repeated = len(header)
        return found

    _repeated = 0
    """Bytes at the start of the buffer that were put back, and are not in the stream again."""

    def _search(self) -> Waiting[Format | None]:
        """Set bytes aside until a record begins. None if they run out first."""
        window, data = self._window, self._buffer
        while data:
            high = min(len(data), _STRAY_PIECE)
            start = first_start(data, 0, high, final=window.ended)
            if start and start[1] is None and window.quiet:
                start = first_start(data, 0, high, final=True) or start
            if window.ended and not start and self._stray_cause is None:
                self._stray_cause = _cut_off_start(data)
            self._set_aside(start[0] if start else high)
            if start and start[1]:
                return start[1]
            if start or not (data or window.ended or window.quiet):
                yield len(data) + 1
                if window.quiet and _is_noise(data):
                    self._set_aside(len(data))
        return None

    def _deliver(self, found: Format) -> Waiting[None]:
        self._report_stray()
        window = self._window
        window.promised, window.sound, window.shared = None, 1, None
        self._arriving = True
        outcome, end = yield from self._decode(found)
        self._arriving = False
        repeated, self._repeated = self._repeated, 0
        if isinstance(outcome, Record):
            outcome.offset = self._offset + repeated
            self._ready.append(outcome)
            self._drop(len(outcome.raw))
            self._last = None
            if window.shared is not None:
                counts = outcome.raw[len(window.shared) + 114 :][:4]
                self._last = found, window.shared, counts
        else:
            self._drop(repeated)
            self._stray_cause = f"a {found.name} record cannot be read because {outcome}"
            self._set_aside(max(end - repeated, 1))
            if not end and (found_next := (yield from self._search())):
                self._report_stray()
                self._next = found_next

    _next: Format | None = None

    def _decode(self, found: Format) -> Waiting[tuple[Record | str, int]]:
        """A record, or why there is none and how many bytes are known to be the broken one's."""
        decode = importlib.import_module(found.decoder).decode
        window, end = self._window, 0
        while True:
            try:
                record = yield from self._watch(window, decode(window, self._overrides))
            except Overrun as overrun:
                end = overrun.offset
            except FormatError as error:
                return str(error), end
            except Short:
                cut = first_start(window.data, 1, len(window.data), final=True)
                end = cut[0] if cut else len(window.data)
                return f"it is cut off in its header, after {end} bytes", end
            else:
                self._window.shared = window.shared
                return record, len(record.raw)
            window = Window(self._window.first(end), ended=True)

    def _watch(self, window: Window, decoding: Waiting[Record]) -> Waiting[Record]:
        """Run a decoder. In each pause, see whether it waits for bytes that will never come."""
        while True:
            try:
                needed = next(decoding)
            except StopIteration as done:
                return done.value
            if window.quiet:
                start = first_start(window.data, window.sound, len(window.data), final=True)
                if start:
                    raise Overrun(start[0])
            yield needed

    def _drop(self, size: int) -> None:
        del self._buffer[:size]
        self._offset += size

    def _set_aside(self, size: int) -> None:
        while size:
            part = min(size, _STRAY_PIECE - len(self._stray))
            self._stray += self._buffer[:part]
            self._drop(part)
            size -= part
            if len(self._stray) == _STRAY_PIECE:
                self._report_stray()

    def _report_stray(self) -> None:
        if self._stray:
            cause = self._stray_cause or (PADDING if is_padding(self._stray) else _NO_RECORD)
            self._ready.append(Skipped(bytes(self._stray), self._offset - len(self._stray), cause))
            self._stray.clear()
            self._stray_cause = None


def _is_noise(data: bytearray) -> bool:
    """Whether bytes that end in a pause could not be the start of a record that has stalled."""
    if first_start(data, 0, 1) is not None:
        return False
    try:
        return signatures.su_order(data) is None
    except Short:
        return len(data) < signatures.SEGY_TRACE_HEADER_BYTES and not any(data[:4]) is None


def _cut_off_start(data: bytearray) -> str | None:
    """Say so if the bytes open like a record and end before that can be confirmed."""
    for found in (SEG2, SEGD, SEGY):
        if 0 in found.openings(data, 0, 1) and not is_padding(data):
            try:
                found.probe(data, 0)
            except Short:
                return f"a {found.name} record is cut off in its header, after {len(data)} bytes"
    return None
