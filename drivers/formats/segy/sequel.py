"""Further shots of a SEG-Y or SU file, which have no file header of their own."""

from __future__ import annotations

from dataclasses import dataclass

from drivers.formats.format import Format
from drivers.formats.segy.fields import TRACE_HEADER_BYTES
from drivers.formats.segy.signature import COUNTS, is_trace_header
from drivers.formats.window import Bytes, take


@dataclass(frozen=True)
class Sequel:
    """What is needed to know the next shot of a file, and to decode it."""

    format: Format
    header: bytes
    order: str
    counts: bytes
    """The samples and interval in the last trace header."""
    stride: int
    announced: bool
    """The last shot ended because the header of the next had come."""

    def begins(self, data: Bytes) -> bool:
        """Whether the bytes that directly follow the last shot are another."""
        if self.announced:
            return True
        head = take(data, 0, TRACE_HEADER_BYTES)
        return head[COUNTS] == self.counts and is_trace_header(head, self.order)

    def find(self, data: Bytes, high: int, final: bool) -> tuple[int, Format | None] | None:
        """As `first_start`, for two trace headers in step among other bytes."""
        found = data.find(self.counts, COUNTS.start) if any(self.counts) else -1
        while 0 <= (at := found - COUNTS.start) < high:
            following = data[found + self.stride : found + self.stride + len(self.counts)]
            if is_trace_header(data[at:found], self.order):
                if following == self.counts:
                    return at, self.format
                if len(following) < len(self.counts) and not final:
                    return at, None
            found = data.find(self.counts, found + 1)
        unseen = max(len(data) - COUNTS.stop + 1, 0)
        return (unseen, None) if unseen < high and not final else None
