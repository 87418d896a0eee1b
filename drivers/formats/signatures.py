"""How the start of a record is known in each format, without importing its decoder.

A format's `openings` are patterns that find likely starts quickly among any bytes. Its `probe`
then says yes or no, or raises `Short` until it can. A probe must be strict enough never to say
yes inside another record's samples.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from drivers.formats.limits import MAX_RECORD_BYTES
from drivers.formats.window import Bytes, Short, take

OPENING_BYTES = 16
"""No opening pattern looks further into a record than this."""

SEG2_ORDER = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
# Free strings follow the pointer table; real files hold a kilobyte or so of them.
_SEG2_STRING_ROOM = 1 << 17

SEGD_WORDS = b"\x15\x22\x24\x36\x38\x42\x44\x48\x58\x80"

SEGY_TEXT_BYTES = 3200
SEGY_HEADER_BYTES = 3600
SEGY_TRACE_HEADER_BYTES = 240
_SEGY_CODES = range(1, 17)
# The interval, which is never zero in a useful file, ends this far into the binary header.
_SEGY_LEADING_ZEROS = 21
_SEGY_SCALARS = {0} | {sign * 10**power for sign in (1, -1) for power in range(5)}

BISON_CODE = b"\r\nBISON-2"
_BISON_NAME_BYTES = 6
_BISON_LEAD = re.compile(rb"(?:[^\r\n]{0,120}\r\n){4} *BISON-2")
_BISON_PART = re.compile(rb"(?:[^\x00-\x1f]{0,120}\r\n){0,4}[^\x00-\x1f]{0,120}\r?")


@dataclass(frozen=True)
class Format:
    """One entry of the table of formats."""

    name: str
    decoder: str
    """The module whose `decode` reads it."""
    probe: Callable[[Bytes, int], bool]
    openings: Callable[[Bytes, int, int], Iterator[int]]
    """Likely starts in a range of offsets."""
    examples: tuple[bytes, ...] = ()
    """Sample openings, which complete one that has only partly arrived."""


def _matches(*patterns: bytes, lead: int = 0) -> Callable[[Bytes, int, int], Iterator[int]]:
    """A search for patterns that stand `lead` bytes into a record.

    Each pattern begins with a literal, which `re` finds ten times as fast as a choice.
    """

    def openings(data: Bytes, low: int, high: int) -> Iterator[int]:
        for pattern in patterns:
            for match in re.compile(pattern, re.S).finditer(data, low + lead, high + OPENING_BYTES):
                yield match.start() - lead

    return openings


def _is_seg2(data: Bytes, at: int) -> bool:
    order = SEG2_ORDER.get(bytes(take(data, at, 2)))
    if order is None:
        return False
    revision, table, count = struct.unpack(order + "3H", take(data, at + 2, 6))
    if count == 0 or table < count or (revision > 9 and revision != 0x0100):
        return False
    pointers = struct.unpack(f"{order}{count}I", take(data, at + 32, 4 * count))
    usable = {pointer for pointer in pointers if 32 + 4 * count <= pointer < MAX_RECORD_BYTES}
    if 2 * len(usable) < count or min(usable) > 32 + table + _SEG2_STRING_ROOM:
        return False
    if (
        table >= 4 * count
        and max(data[at + 8], data[at + 11]) <= 2
        and not any(data[at + 14 : at + 32])
    ):
        return True
    return take(data, at + min(usable), 2) == struct.pack(order + "H", 0x4422)


def _is_decimal(data: Bytes) -> bool:
    return data.hex().isdigit()


def _is_segd(data: Bytes, at: int) -> bool:
    code = take(data, at + 2, 2)
    if code[0] not in b"\x00\x80\x90" or code[1] not in SEGD_WORDS:
        return False
    block = take(data, at, 32)
    if not (_is_decimal(block[:2]) or block[:2] == b"\xff\xff") or not block[28]:
        return False
    if not _is_decimal(block[27:28]) or not (_is_decimal(block[28:29]) or block[28] == 0xFF):
        return False
    if code[0] == 0 and not (block[22] and _is_decimal(block[19:22])):
        return False
    further = block[11] >> 4
    second = take(data, at + 32, 32)
    if further and second[10] == 3 and second[31] == 2:
        return take(data, at + 64, 32)[31] == 3
    if further == 15 and second[10] == 3:
        return True
    first_set = take(data, at + 32 * (1 + further), 36)
    if further and second[10] == 3:
        return first_set[0] == 1 and first_set[31] == 0x30
    if first_set[0] != 1 or first_set[1] not in (1, 0xFF) or not block[22]:
        return False
    return _is_decimal(first_set[8:10]) and (code[0] != 0 or _scans_follow(data, at, block))


def _scans_follow(data: Bytes, at: int, block: Bytes) -> bool:
    """Small integer samples resemble a multiplexed header, so its set numbers must count up."""
    sets = min(int(block[28:29].hex().replace("ff", "1")), 9)
    descriptors = take(data, at + 32 * (1 + (block[11] >> 4)), 32 * sets)
    return _is_decimal(block[10:11] + block[12:16] + descriptors[12:26]) and all(
        descriptors[32 * index + 1] in (index + 1, 0, 0xFF) for index in range(sets)
    )


def segy_order(data: Bytes, at: int = 0) -> str | None:
    """The byte order in which the binary header's sample format makes sense."""
    code = take(data, at + 3224, 2)
    if code[0] == 0 and code[1] in _SEGY_CODES:
        return ">"
    return "<" if code[1] == 0 and code[0] in _SEGY_CODES else None


def _is_segy(data: Bytes, at: int) -> bool:
    if segy_order(data, at) is None:
        return False
    header = take(data, at + SEGY_TEXT_BYTES, 400)
    interval, count = header[16:18], header[20:22]
    if any(header[304:306]) and any(header[300:302]) and any(interval) and any(count):
        return _is_text(data[at : at + 80]) and header[300] + header[301] <= 3
    trace = take(data, at + SEGY_HEADER_BYTES, SEGY_TRACE_HEADER_BYTES)
    if any(count) and any(interval) and trace[114:118] == count + interval:
        return True
    if not (any(count) or any(trace[114:116])):
        return False
    card = data[at : at + 80]
    agree = any(count) and (trace[114:116] == count or not any(trace[114:118]))
    return _is_text(card) and (any(card) or (at == 0 and agree and any(interval)))


def _is_text(card: Bytes) -> bool:
    return any(card.decode(code).strip("\0\r\n").isprintable() for code in ("latin-1", "cp037"))


_segy_cards = _matches(rb"C(?=[ 0][ 1][ -~]{13})", rb"\xc3(?=[\x40\xf0][\x40\xf1][\x40-\xf9]{13})")


def _segy_openings(data: Bytes, low: int, high: int) -> Iterator[int]:
    """A first card, or a blank text header, whose start is reckoned back from its end."""
    yield from (at for at in _segy_cards(data, low, high) if data[at + 2] in b"1\xf1")
    for blank in (b"\x00", b"\x20", b"\x40"):
        start = data.find(blank * OPENING_BYTES, low, high + OPENING_BYTES)
        while start >= 0:
            reach = high + SEGY_HEADER_BYTES
            run = re.compile(re.escape(blank) + b"+").match(data, start, reach)
            end = run.end() if run else start
            earliest = max(start, end - SEGY_TEXT_BYTES - _SEGY_LEADING_ZEROS)
            if end == len(data):
                yield earliest
            yield from range(earliest, end - SEGY_TEXT_BYTES + 1)
            start = data.find(blank * OPENING_BYTES, end, high + OPENING_BYTES)


def su_order(data: Bytes, at: int = 0, *, final: bool = False) -> str | None:
    """The byte order in which an SU trace header makes sense and leads to another."""
    header = take(data, at, SEGY_TRACE_HEADER_BYTES)
    fits = []
    for order in "<>":
        sequence, kind, *scalars, unit, count, interval = struct.unpack(
            order + "i24xh38x2h16xh24x2H", header[:118]
        )
        if count and interval and -1 <= kind < 256 and 0 <= unit <= 4:
            odd_scalars = sum(scalar not in _SEGY_SCALARS for scalar in scalars)
            if not odd_scalars:
                fits.append((SEGY_TRACE_HEADER_BYTES + 4 * count, abs(sequence), order))
    for size, _, order in sorted(fits):
        if final and len(data) < at + size + 118:
            if len(data) == at + size:
                return order
        elif take(data, at + size + 114, 4) == header[114:118]:
            return order
    return None


def _is_su(data: Bytes, at: int) -> bool:
    return su_order(data, at) is not None


def _is_bison(data: Bytes, at: int) -> bool:
    if _BISON_LEAD.match(data, at):
        return True
    if _BISON_PART.fullmatch(data, at):
        raise Short(len(data) + 1)
    return False


_bison_line_ends = _matches(rb"\r\n(?=[ -~\r\n]{8})")


def _bison_openings(data: Bytes, low: int, high: int) -> Iterator[int]:
    """The first item is a file number of up to six characters."""
    for end in _bison_line_ends(data, low, high + _BISON_NAME_BYTES):
        start = end
        while start > max(low, end - _BISON_NAME_BYTES) and 0x20 <= data[start - 1] < 0x7F:
            start -= 1
        yield start


_BCD = b"[" + b"".join(b"\\x%d0-\\x%d9" % (tens, tens) for tens in range(10)) + b"]"
_SEGD_DATED = b"(?=[%s].{6}%s.%s{4})" % (re.escape(SEGD_WORDS), _BCD, _BCD)
_segd_codes = _matches(*(b"\\x%02x" % high + _SEGD_DATED for high in (0x80, 0x90, 0)), lead=2)


def _segd_openings(data: Bytes, low: int, high: int) -> Iterator[int]:
    for at in _segd_codes(data, low, high):
        if data[at] == 0xFF == data[at + 1] or _is_decimal(data[at : at + 2]):
            yield at


SEG2 = Format(
    "SEG-2",
    "drivers.formats.seg2.decoder",
    _is_seg2,
    _matches(rb"U:(?=[\x00-\x09][\x00\x01])", rb":U(?=[\x00\x01][\x00-\x09])"),
    (b"U:\x01".ljust(16, b"\0"), b":U\x00\x01".ljust(16, b"\0")),
)
SEGD = Format(
    "SEG-D",
    "drivers.formats.segd.decoder",
    _is_segd,
    _segd_openings,
    (b"\x00\x01\x80\x58".ljust(16, b"\0"), b"\xff\xff\x80\x58".ljust(16, b"\0")),
)
SEGY = Format(
    "SEG-Y",
    "drivers.formats.segy.decoder",
    _is_segy,
    _segy_openings,
    (b"C 1".ljust(16), "C 1".ljust(16).encode("cp037"), bytes(16), b" " * 16, b"\x40" * 16),
)
SU = Format("SU", "drivers.formats.segy.su", _is_su, lambda data, low, high: iter(()))
BISON = Format(
    "Bison",
    "drivers.formats.bison",
    _is_bison,
    _bison_openings,
    (b"000001\r\n".ljust(16),),
)

FORMATS = (SEG2, SEGD, BISON, SEGY, SU)


def is_trace_header(data: Bytes, counts: bytes) -> bool:
    return data[114:118] == counts
