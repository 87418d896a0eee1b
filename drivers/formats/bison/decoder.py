"""A Bison record: lines of text, then each channel's samples."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from drivers.errors import FormatError
from drivers.formats import samples
from drivers.formats.bison.signature import BISON, NAME_BYTES
from drivers.formats.dates import full_year
from drivers.formats.limits import check_claim
from drivers.formats.search import ensure_alone, first_start
from drivers.formats.walk import Span, Walk
from drivers.formats.window import Bytes, Overrides, Overrun, Short, Waiting, Window
from drivers.record import Record, Trace

_ITEMS = (
    "file", "job", "date", "note", "maker_code", "record_name", "header_type", "data_format",
    "model", "software", "history_1", "history_2", "history_3", "history_4", "channels",
    "direction", "samples", "interval_ms", "delay_ms", "high_pass", "low_pass", "notch",
    "shot_location", "shot_offset", "geophone_note",
)  # fmt: skip
_CHANNEL_ITEMS = ("stack", "gain_db", "status", *(f"level_{n}" for n in range(1, 6)))
_END_OF_HEADER = b"\x03\x03"
# A standard header for 120 channels takes 6 kB.
_LONGEST_HEADER = 1 << 16
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)", re.ASCII)


def _floating(data: np.ndarray) -> np.ndarray:
    groups = data.view("<i2").reshape(-1, 5)
    exponents = samples.nibbles(groups[:, 4], highest_first=True)
    return (groups[:, :4].astype(np.int32) << exponents).ravel()


_CODECS = {
    # Each channel is normalised, so that reaching the largest word is not clipping.
    "W": samples.Codec(2, samples.plain("<i2").convert),
    "L": samples.plain("<i4"),
    "S": samples.plain("<i4"),
    "F": samples.Codec(10, _floating, group=4),
}


def decode(window: Window, overrides: Overrides) -> Waiting[Record]:
    start = yield from window.attempt(lambda: _header_size(window.data))
    yield from ensure_alone(window, start)
    lines = window.first(start - len(_END_OF_HEADER)).decode("latin-1").split("\r\n")
    items = [line.strip("\0 ") for line in lines]
    fields: dict[str, Any] = dict(zip(_ITEMS, items, strict=False))
    channels, count = (int(_number(fields, name) or 0) for name in ("channels", "samples"))
    codec = _CODECS.get(fields.get("data_format", "")[:1].upper())
    interval = overrides.interval or (_number(fields, "interval_ms") or 0) / 1000
    if codec is None:
        raise FormatError(f"its data format {fields.get('data_format')!r} is not W, L or F")
    if min(channels, count, interval) <= 0:
        raise FormatError("its header lacks the channels, the samples or the interval")
    length = codec.length(count)
    window.promised = start + channels * length
    check_claim(window.promised, channels)
    walk = yield from _walk(window, start, length)
    damage = walk.damage(channels)
    raw = window.first(walk.end)
    delay = (_number(fields, "delay_ms") or 0) * (overrides.delay_sign or 1) / 1000
    traces = [
        Trace(
            samples=codec.decode(raw, span.data, count),
            interval=interval,
            start=delay + 0.0,
            full_scale=codec.full_scale,
            number=span.number,
            headers=_channel_fields(items, span.number),
        )
        for span in walk.spans
    ]
    number = _number(fields, "file")
    return Record(
        format="Bison",
        traces=traces,
        raw=raw,
        file_number=None if number is None else int(number),
        time=_time(fields["date"]),
        instrument=f"Bison {fields['model']}".strip(),
        stack=int(_number(traces[0].headers, "stack") or 0) or None,
        damage=tuple(damage),
        headers=fields,
    )


def _header_size(data: Bytes) -> int:
    end = data.find(_END_OF_HEADER, 0, _LONGEST_HEADER)
    if end >= 0:
        return end + len(_END_OF_HEADER)
    if len(data) >= _LONGEST_HEADER:
        raise FormatError("its header never ends")
    raise Short(len(data) + 1)


def _walk(window: Window, start: int, length: int) -> Waiting[Walk]:
    """The channels follow each other with nothing between, so only a cut can be seen."""
    promised = window.promised or start
    whole = yield from window.wait(promised)
    walk = Walk(end=min(promised, len(window.data)))
    try:
        yield from ensure_alone(window, walk.end, BISON)
    except Overrun as overrun:
        # A last sample that reads as text is no part of the next record's short file number.
        overlap = window.data[overrun.offset : walk.end]
        numbered = len(overlap) >= NAME_BYTES or overlap.replace(b" ", b"0").isdigit()
        found = first_start(window.data, overrun.offset, overrun.offset + 1, final=True)
        if not whole or numbered or found != (overrun.offset, BISON):
            raise
    for number, at in enumerate(range(start, walk.end - length + 1, length), 1):
        walk.spans.append(Span(at, at, at + length, number, None))
    if not whole:
        walk.breaks.append((walk.end, "the record is cut off"))
    return walk


def _number(fields: Mapping[str, Any], name: str) -> float | None:
    match = _NUMBER.search(fields.get(name, ""))
    return float(match[0][:15]) if match else None


def _channel_fields(items: list[str], number: int) -> dict[str, str]:
    first = len(_ITEMS) + len(_CHANNEL_ITEMS) * (number - 1)
    return dict(zip(_CHANNEL_ITEMS, items[first : first + len(_CHANNEL_ITEMS)], strict=False))


def _time(text: str) -> datetime | None:
    try:
        month, day, year, hour, minute = (int(text[at : at + 2]) for at in range(0, 10, 2))
        return datetime(full_year(year), month, day, hour, minute)
    except ValueError:
        return None
