"""The start of a SEG-2 file."""

from __future__ import annotations

import struct

from drivers.formats.format import OPENING_BYTES, Format, matches
from drivers.formats.window import Bytes, take

BYTE_ORDER = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
BLOCK_BYTES = 32
TRACE_ID = 0x4422
# Pointers have 32 bits, which many programs take as signed.
LAST_POINTER = 2**31 - 1
# Free strings follow the pointer table; real files hold a kilobyte or so of them.
_STRING_ROOM = 1 << 17


def _first_trace(data: Bytes, at: int) -> int | None:
    """The offset of the first trace, if the table of pointers makes sense."""
    order = BYTE_ORDER.get(bytes(take(data, at, 2)))
    if order is None:
        return None
    table, count = struct.unpack(order + "2H", take(data, at + 4, 4))
    pointers = struct.unpack(f"{order}{count}I", take(data, at + BLOCK_BYTES, 4 * count))
    usable = {pointer for pointer in pointers if BLOCK_BYTES + 4 * count <= pointer <= LAST_POINTER}
    first = min(usable, default=LAST_POINTER)
    return first if first <= BLOCK_BYTES + table + 4 * count + _STRING_ROOM else None


def _probe(data: Bytes, at: int) -> bool:
    block = take(data, at, BLOCK_BYTES)
    order = BYTE_ORDER[bytes(block[:2])]
    table, count = struct.unpack_from(order + "2H", block, 4)
    if not 0 < count <= table or (first := _first_trace(data, at)) is None:
        return False
    if table >= 4 * count and max(block[8], block[11]) <= 2 and not any(block[14:]):
        return True
    return take(data, at + first, 2) == struct.pack(order + "H", TRACE_ID)


def _resembles(data: Bytes, final: bool) -> bool:
    first = _first_trace(data, 0)
    return first is not None and take(data, first, 2) in (b'"D', b'D"')


SEG2 = Format(
    name="SEG-2",
    decoder="drivers.formats.seg2.decoder",
    openings=matches(rb"U:(?=[\x00-\x09][\x00\x01])", rb":U(?=[\x00\x01][\x00-\x09])"),
    examples=(b"U:\x01".ljust(OPENING_BYTES, b"\0"), b":U\x00\x01".ljust(OPENING_BYTES, b"\0")),
    probe=_probe,
    resembles=_resembles,
)
