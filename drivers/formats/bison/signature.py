"""The start of a Bison record: four lines of text, then the maker's code."""

from __future__ import annotations

import re
from collections.abc import Iterator

from drivers.formats.format import OPENING_BYTES, Format, matches
from drivers.formats.window import Bytes, Short

NAME_BYTES = 6
_CODE = b"BISON-2"
# The code ends within this many bytes of the start.
_LEAD_BYTES = 512
_LEAD = re.compile(rb"(?:[^\x01-\x08\n-\x1f]{0,120}\r\n){4} {0,8}BISON-2")
_PART = re.compile(rb"(?:[^\x01-\x08\n-\x1f]{0,120}\r\n){0,4}[^\x01-\x08\n-\x1f]{0,120}\r?")
_line_ends = matches(rb"\r\n(?=[ -~\r\n\x00\x80-\xff]{8})")


def _openings(data: Bytes, low: int, high: int) -> Iterator[int]:
    """The first item is a file number of up to six characters."""
    code = data.find(_CODE, low, high + _LEAD_BYTES)
    low = max(low, (code if code >= 0 else len(data)) - _LEAD_BYTES)
    for end in _line_ends(data, max(low - NAME_BYTES, 0), high + NAME_BYTES):
        start = end
        while start > max(0, end - NAME_BYTES) and 0x20 <= data[start - 1] < 0x7F:
            start -= 1
        if start < end:
            yield start


def _probe(data: Bytes, at: int) -> bool:
    if _LEAD.match(data, at):
        return True
    if _PART.fullmatch(data, at):
        raise Short(len(data) + 1)
    return False


BISON = Format(
    name="Bison",
    decoder="drivers.formats.bison.decoder",
    openings=_openings,
    examples=(b"000001\r\n".ljust(OPENING_BYTES),),
    probe=_probe,
    resembles=lambda data, final: _probe(data, 0),
)
