"""Stepping from trace to trace of a record, and regaining step after damage.

None of the formats has a checksum. A trace counts as whole when the next header stands where it
should, because lost or added bytes would have moved it.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

from drivers.errors import FormatError
from drivers.formats.format import Format
from drivers.formats.limits import check_claim
from drivers.formats.search import ensure_alone, record_begins
from drivers.formats.window import Short, Waiting, Window, is_padding
from drivers.record import Damage

# How far to look for the next trace where the headers promise no length.
_REACH = 1 << 20
# No layout's `marker` is longer than this.
_MARKER_BYTES = 16


class BadTrace(Exception):
    """There is no usable trace header here. The text says why."""


@dataclass(slots=True)
class Span:
    """Where one trace lies in the record."""

    start: int
    data: int
    end: int
    number: int
    """Its place in the record, from 1."""
    header: Any
    follows: bool = True
    """The header proves that it is the successor of the trace before."""


class Layout(ABC):
    """What a format tells the walk about one record."""

    format: Format
    first: int
    """Offset of the first trace header."""
    count: int | None
    """Traces promised; None where only the next record's first trace ends this one."""
    marker: re.Pattern[bytes]
    """Matches in every trace header, `marker_offset` bytes from its start."""
    marker_offset: int = 0
    trailer: int = 0
    """Bytes of the record that follow its last trace."""

    @abstractmethod
    def span(self, at: int, previous: Span | None, hunted: bool) -> Waiting[Span | None]:
        """The trace whose header is at `at`; None if that belongs to the next record.

        Raises `BadTrace` or `Short`. With `hunted`, only the marker led to this place.
        """

    @abstractmethod
    def after(self, span: Span) -> int | None:
        """Offset of the header that should follow this trace; None after the last."""

    @abstractmethod
    def in_step(self, previous: Span, at: int) -> bool:
        """Whether a header at `at` shows that no byte was lost or added since `previous`."""

    def remnant(self, previous: Span, stop: int) -> int | None:
        """Where, before `stop`, what is left of the next trace's header begins."""
        return None


@dataclass
class Walk:
    """The whole traces of a record, its length, and the breaks between them."""

    spans: list[Span] = field(default_factory=list)
    end: int = 0
    breaks: list[tuple[int, str]] = field(default_factory=list)

    def damage(self, count: int | None) -> list[Damage]:
        """Each break with the traces that it cost. `FormatError` if no trace is left."""
        if not self.spans:
            offset, cause = self.breaks[0] if self.breaks else (self.end, "it ends")
            raise FormatError(f"{cause} at byte {offset}, and no trace is whole")
        found = []
        for offset, cause in self.breaks:
            before = max((s.number for s in self.spans if s.start < offset), default=0)
            beyond = min((s.number for s in self.spans if s.start >= offset), default=None)
            found.append(Damage(offset, cause, _lost_text(before + 1, beyond, count)))
        return found


def _lost_text(first: int, beyond: int | None, count: int | None) -> str:
    last = count if beyond is None else beyond - 1
    if last is None:
        return f"trace {first} and any after it are lost"
    of = f" of {count}" if count else ""
    if last < first:
        return "no trace is lost" if beyond else f"some traces{of} are lost"
    return f"trace {first}{of} is lost" if last == first else f"traces {first}-{last}{of} are lost"


def walk_traces(window: Window, layout: Layout) -> Waiting[Walk]:
    """Find every whole trace. Raises `Overrun` if another record begins among them."""
    walk = Walk(end=layout.first)
    at: int | None = layout.first
    previous: Span | None = None
    while at is not None:
        span = None
        try:
            if layout.count is None and previous and not (yield from _more(window, layout, at)):
                break
            span = yield from layout.span(at, previous, False)
        except BadTrace as bad:
            span = yield from _recover(window, layout, walk, at, str(bad))
        except Short:
            return (yield from _cut_off(window, walk))
        if span is None:
            break
        if not span.follows:
            yield from ensure_alone(window, span.start)
        window.sound = max(window.sound, span.start + 1)
        check_claim(span.end, len(walk.spans) + 1)
        if not (yield from window.wait(span.end)):
            return (yield from _cut_off(window, walk))
        walk.spans.append(span)
        walk.end, previous, at = span.end, span, layout.after(span)
    yield from ensure_alone(window, walk.end, None if layout.trailer else layout.format)
    return walk


def _more(window: Window, layout: Layout, at: int) -> Waiting[bool]:
    """Whether anything follows. A pause ends the record once it has its promised length."""
    may_end = window.promised is None or at >= window.promised
    return (yield from window.wait(at + 1, unless_quiet=may_end))


def _cut_off(window: Window, walk: Walk) -> Waiting[Walk]:
    walk.end = len(window.data)
    yield from ensure_alone(window, walk.end)
    walk.breaks.append((walk.end, "the record is cut off"))
    return walk


def _recover(
    window: Window, layout: Layout, walk: Walk, at: int, cause: str
) -> Waiting[Span | None]:
    """Go on from a missing trace header to the next good one, and note what lay between."""
    previous = walk.spans[-1] if walk.spans else None
    span, stop = yield from _hunt(window, layout, previous, at)
    in_step = previous is not None and layout.in_step(previous, stop)
    if span is None and layout.count is None:
        complete = window.promised is None or at >= window.promised
        foreign = (complete and not in_step) or is_padding(window.data[at:stop])
        if previous and (remnant := layout.remnant(previous, stop)) is not None:
            in_step = remnant == at
        elif previous and stop >= at and foreign:
            return None
    elif span is None and in_step:
        in_step = yield from _stops_at(window, stop + layout.trailer)
    walk.end = stop
    if previous is None or in_step:
        walk.breaks.append((at, cause))
    else:
        walk.spans.pop()
        slip = "bytes are missing" if stop < at else "bytes were lost, added or overwritten"
        walk.breaks.append((previous.start, f"{slip} in the trace that starts"))
    return span


def _stops_at(window: Window, end: int) -> Waiting[bool]:
    """Whether the bytes end here, or another record takes over."""
    if not (yield from window.wait(end + 1, unless_quiet=True)):
        return len(window.data) == end
    return (yield from record_begins(window, end))


def _hunt(
    window: Window, layout: Layout, previous: Span | None, at: int
) -> Waiting[tuple[Span | None, int]]:
    """The next good trace and its offset, or None and the offset where the record ends."""
    low = previous.start + 1 if previous else 1
    open_ended = layout.count is None or window.promised is None
    limit = at + _REACH if open_ended else max(window.promised or 0, at + 1)
    lead = layout.marker_offset
    while True:
        match = layout.marker.search(window.data, low + lead, limit + lead + _MARKER_BYTES)
        if match and match.start() - lead < limit:
            found = match.start() - lead
            yield from ensure_alone(window, found)
            try:
                return (yield from layout.span(found, previous, True)), found
            except (BadTrace, Short):
                low = found + 1
                continue
        have = len(window.data)
        if have >= limit or window.ended or (window.quiet and layout.count is None):
            yield from ensure_alone(window, min(have, limit))
            return None, min(have, limit)
        low = max(low, have - lead - _MARKER_BYTES)
        yield from ensure_alone(window, low)
        if len(window.data) == have and not window.ended:
            yield have + 1
