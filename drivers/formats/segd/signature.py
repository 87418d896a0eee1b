"""The start of a SEG-D record, which has no magic number."""

from __future__ import annotations

import re
from collections.abc import Iterator

from drivers.formats.format import OPENING_BYTES, Format, matches
from drivers.formats.window import Bytes, take

BLOCK = 32
_WORDS = b"\x15\x22\x24\x36\x38\x42\x44\x48\x58\x80"
_BCD = b"[" + b"".join(b"\\x%d0-\\x%d9" % (tens, tens) for tens in range(10)) + b"]"
_DATE = b"(?=.{6}%s.%s{4})" % (_BCD, _BCD)
# A format code's second byte is sought first, because headers and samples are full of zeros.
_codes = matches(b"[%s](?<=[\\x00\\x80\\x90].)%s" % (re.escape(_WORDS), _DATE), lead=3)


def _is_decimal(data: Bytes) -> bool:
    return data.hex().isdigit()


def _is_count(data: Bytes) -> bool:
    return _is_decimal(data) or not data.strip(b"\xff")


def _openings(data: Bytes, low: int, high: int) -> Iterator[int]:
    return (at for at in _codes(data, low, high) if _is_count(data[at : at + 2]))


def _probe(data: Bytes, at: int) -> bool:
    block = take(data, at, BLOCK)
    if not (block[28] and _is_decimal(block[27:28]) and _is_count(block[28:29])):
        return False
    further, multiplexed = block[11] >> 4, block[2] == 0
    if multiplexed and not (block[22] and _is_decimal(block[19:22]) and _is_timely(block)):
        return False
    second = take(data, at + BLOCK, BLOCK)
    if further and second[10] == 3 and not multiplexed:
        return second[31] == 2 and take(data, at + 2 * BLOCK, BLOCK)[31] == 3
    first_set = take(data, at + BLOCK * (1 + further), BLOCK)
    if first_set[0] != 1 or first_set[1] not in (1, 0xFF) or not _is_decimal(first_set[8:10]):
        return False
    return _sets_count_up(data, at, block) if multiplexed else bool(block[22])


def _is_timely(block: Bytes) -> bool:
    return block[11] & 0x0F <= 3 and block[13] < 0x24 and max(block[14:16]) <= 0x60


def _sets_count_up(data: Bytes, at: int, block: Bytes) -> bool:
    """Small integer samples resemble a multiplexed header, so more is asked of one."""
    sets = min(block[28], 9) if block[28] != 0xFF else 1
    descriptors = take(data, at + BLOCK * (1 + (block[11] >> 4)), BLOCK * sets)
    start, end = descriptors[2:4], descriptors[4:6]
    numbered = all(descriptors[BLOCK * index + 1] in (index + 1, 0, 0xFF) for index in range(sets))
    return (
        numbered and start <= end and not descriptors[10] & 0x0F and _is_decimal(descriptors[12:26])
    )


def _resembles(data: Bytes, final: bool) -> bool:
    """Any sample code, date or numbering of the channel sets."""
    block = take(data, 0, BLOCK)
    if block[2] not in b"\x00\x80\x90" or not (block[3] and _is_decimal(block[3:4])):
        return False
    if block[2] == 0 and not (block[3] in _WORDS and any(block[19:22])):
        return False
    known = block[3] in _WORDS or (_is_count(block[:2]) and _is_decimal(block[12:16]))
    return known and block[27] <= 9 and block[28] > 0


SEGD = Format(
    name="SEG-D",
    decoder="drivers.formats.segd.decoder",
    openings=_openings,
    examples=tuple(
        (number + b"\x80\x58").ljust(OPENING_BYTES, b"\0") for number in (b"\0\1", b"\xff\xff")
    ),
    probe=_probe,
    resembles=_resembles,
)
