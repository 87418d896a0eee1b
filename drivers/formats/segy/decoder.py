"""The file header of SEG-Y."""

from __future__ import annotations

from typing import Any

from drivers.errors import FormatError
from drivers.formats import samples
from drivers.formats.segy import fields
from drivers.formats.segy.signature import HEADER_BYTES, SEGY, TEXT_BYTES, segy_order
from drivers.formats.segy.traces import FileHeader, decode_shot
from drivers.formats.window import Bytes, Overrides, Waiting, Window, take
from drivers.record import Record

_WORDS = {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8", 10: "u4", 11: "u2", 12: "u8"}
_WORDS[16] = "u1"
_CARD = 80
# Real files have a handful; this bounds the search for the last of an unstated number.
_MOST_TEXT_HEADERS = 1000


def decode(window: Window, overrides: Overrides) -> Waiting[Record]:
    header = yield from window.attempt(lambda: _file_header(window.data))
    return (yield from decode_shot(window, header, overrides))


def _file_header(data: Bytes) -> FileHeader:
    order = segy_order(data) or ">"
    take(data, 0, HEADER_BYTES)
    binary: dict[str, Any] = fields.unpack("binary", order, data, TEXT_BYTES)
    # Revision 1 made one 16-bit number of the two bytes, which a little-endian writer swaps.
    revision = binary["major_revision"] or binary["minor_revision"]
    header = FileHeader(SEGY, order, _codec(binary["sample_format"], order), fields=binary)
    header.samples, header.interval = binary["samples"], binary["interval_us"] / 1e6
    if revision == 2:
        header.samples = max(binary["extended_samples"], 0) or header.samples
        if 1e-6 < binary["extended_interval_us"] < 1e12:
            header.interval = binary["extended_interval_us"] / 1e6
        if 0 < binary["extra_trace_headers"] < 256:
            header.trace_header_bytes *= 1 + binary["extra_trace_headers"]
    extended = _extended_texts(data, binary["extended_text_headers"])
    header.size = HEADER_BYTES + TEXT_BYTES * len(extended)
    binary["text"] = "\n".join([_text(data[:TEXT_BYTES]), *extended]).strip()
    return header


def _codec(code: int, order: str) -> samples.Codec:
    if code == 1:
        return samples.ibm_float(order)
    if code == 7:
        return samples.int24(order)
    if code not in _WORDS:
        raise FormatError(f"its sample format code {code} is not one that can be read")
    return samples.plain(order + _WORDS[code])


def _extended_texts(data: Bytes, stated: int) -> list[str]:
    """Old files hold anything in the field that counts these, so each must look like text."""
    texts: list[str] = []
    while len(texts) < (_MOST_TEXT_HEADERS if stated == -1 else min(stated, _MOST_TEXT_HEADERS)):
        at = HEADER_BYTES + TEXT_BYTES * len(texts)
        opening = take(data, at, 2 * _CARD)
        if 0 in opening.rstrip(b"\0") and any(opening[:116]):
            break
        texts.append(_text(take(data, at, TEXT_BYTES)))
        if stated == -1 and "endtext" in texts[-1].lower():
            break
    return texts


def _text(block: Bytes) -> str:
    """The forty cards of a text header, in ASCII or EBCDIC."""
    ebcdic = block.count(0x40) > block.count(0x20) or block[0] == 0xC3
    text = block.decode("cp037" if ebcdic else "latin-1").replace("\0", " ")
    return "\n".join(text[at : at + _CARD].rstrip() for at in range(0, len(text), _CARD))
