"""SEG-D scans: one sample of every channel at a time, as recorders wrote tape until the 1990s."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from drivers.errors import FormatError
from drivers.formats.limits import check_claim
from drivers.formats.search import ensure_alone, first_start
from drivers.formats.segd.header import ChannelSet, Header
from drivers.formats.segd.signature import BLOCK, SEGD
from drivers.formats.window import Waiting, Window
from drivers.record import Damage, Trace

_SCAN_HEAD = 8
_START = b"\xff\xff\xff"
_SCAN_TYPE_FLAG = 0x10
_TICKS_PER_SECOND = 256_000
_CLOCK_WRAP = 1 << 24
_SCAN = re.compile(rb"\xff(?=\xff\xff[\x00-\xfe]...\x00)", re.S)
# Step is given up for lost when no scan turns up in this many scans' worth of bytes.
_HUNT_SCANS = 64
# Lost scans are filled in up to this many bytes, plus as many as were received.
_MOST_FILLED = 1 << 16


@dataclass
class Scans:
    """The offset and place in time of each whole scan."""

    size: int
    end: int
    offsets: list[int] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    damage: list[Damage] = field(default_factory=list)


def _scan_types(header: Header) -> list[list[ChannelSet]]:
    return [list(sets) for _, sets in groupby(header.sets, lambda found: found.scan_type)]


def _set_bytes(header: Header, channel_set: ChannelSet) -> int:
    return channel_set.subscans * header.codec.length(channel_set.channels)


def _scans_promised(sets: list[ChannelSet]) -> int:
    return max(channel_set.samples // channel_set.subscans for channel_set in sets)


def walk_scans(window: Window, header: Header) -> Waiting[Scans]:
    """Follow the start-of-scan pattern until it stops, since no header counts the scans."""
    types = _scan_types(header)
    least = _SCAN_HEAD + max(sum(_set_bytes(header, found) for found in sets) for sets in types)
    scans = Scans(max(header.fields["bytes_per_scan"] or 0, least), header.size)
    promised = sum(map(_scans_promised, types))
    window.promised = header.size + promised * scans.size
    check_claim(window.promised)
    interval = header.fields["base_interval"]
    at, place = header.size, 0
    while True:
        due = place < promised
        if not (yield from window.wait(at + _SCAN_HEAD, unless_quiet=not due)):
            break
        if window.data[at : at + 3] != _START or (not due and not _SCAN.match(window.data, at)):
            regained = (yield from _regain(window, scans, at, promised, interval)) if due else None
            if regained is None:
                break
            at, place = regained
        check_claim(at + scans.size)
        if not (yield from window.wait(at + scans.size)):
            break
        scans.offsets.append(at)
        scans.places.append(place)
        at, place = at + scans.size, place + 1
    scans.end = at
    # The descriptors give the length in steps of 2 ms, so a few scans may fairly be absent.
    rest = window.data[at : at + scans.size]
    cut = window.ended and len(rest) < scans.size
    if (cut and rest and _START.startswith(rest[:3])) or (
        place + max(int(0.002 / interval) - 1, 0) < promised
    ):
        scans.end = len(window.data) if cut else at
        lost = f"every trace ends after {place} of {max(promised, place + 1)} scans"
        scans.damage.append(Damage(scans.end, "the record is cut off", lost))
    window.sound = max(window.sound, scans.offsets[-1] + 1 if scans.offsets else 1)
    yield from ensure_alone(window, scans.end, None if scans.damage else SEGD)
    if not scans.offsets:
        raise FormatError(f"no whole scan follows the header, which ends at byte {header.size}")
    return scans


def _regain(
    window: Window, scans: Scans, at: int, promised: int, interval: float
) -> Waiting[tuple[int, int] | None]:
    """The offset and place of the next scan, placed in time by its clock."""
    if not scans.offsets:
        return None
    last, place = scans.offsets[-1], scans.places[-1]
    limit = at + min(_HUNT_SCANS, promised - place) * scans.size
    yield from window.wait(limit, unless_quiet=True)
    another = first_start(window.data, last + 1, min(limit, len(window.data)), final=True)
    filled = place + 1 - len(scans.places)
    most = min(promised - place, (at + _MOST_FILLED) // scans.size - filled)
    for match in _SCAN.finditer(window.data, last + 1, another[0] if another else limit):
        found = match.start()
        # The last scan may hold the damage, so the clock is compared with the one before it.
        ticks = (_clock(window, found) - _clock(window, scans.offsets[-2:][0])) % _CLOCK_WRAP
        steps = ticks / (interval * _TICKS_PER_SECOND) - (place - scans.places[-2:][0])
        if 1 <= round(steps) <= most and abs(steps - round(steps)) < 0.1:
            first_lost = place + 1
            if found - last != round(steps) * scans.size:
                first_lost = scans.places.pop()
                scans.offsets.pop()
            place += round(steps)
            lost = f"scans {first_lost + 1}-{place} are lost; every trace holds NaN there"
            scans.damage.append(Damage(at, "the start of a scan is missing", lost))
            return found, place
    return None


def _clock(window: Window, scan: int) -> int:
    return int.from_bytes(window.data[scan + 4 : scan + 7])


def make_traces(raw: bytes, scans: Scans, header: Header) -> list[Trace]:
    """Sort the scans' samples into one trace for each channel of each scan type."""
    every = np.lib.stride_tricks.sliding_window_view(np.frombuffer(raw, np.uint8), scans.size)
    rows, places = every[scans.offsets], np.array(scans.places)
    types = _scan_types(header)
    traces: list[Trace] = []
    edges = [0, *_type_changes(rows, places, types), len(rows)]
    for index, (sets, low, high) in enumerate(zip(types, edges, edges[1:], strict=False)):
        column = _SCAN_HEAD
        per_type = BLOCK * header.fields["skew_blocks"]
        skews = header.fields["skews"][index * per_type : (index + 1) * per_type]
        for channel_set in sets if high > low else ():
            width = _set_bytes(header, channel_set)
            words = rows[low:high, column : column + width]
            first_place = places[low] if index else 0
            values = _values(words, places[low:high] - first_place, channel_set, header)
            traces += _set_traces(values, channel_set, header, skews)
            skews = skews[channel_set.channels * channel_set.subscans :]
            column += width
    return traces


def _type_changes(rows: np.ndarray, places: np.ndarray, types: list[list[ChannelSet]]) -> list[int]:
    """The rows at which a new scan type begins: where a flag flips, or else as described."""
    flips = np.flatnonzero(np.diff(rows[:, 3] & _SCAN_TYPE_FLAG)) + 1
    if len(flips) == len(types) - 1:
        return flips.tolist()
    ends = np.cumsum([_scans_promised(sets) for sets in types[:-1]])
    return np.searchsorted(places, ends).tolist()


def _values(
    words: np.ndarray, places: np.ndarray, channel_set: ChannelSet, header: Header
) -> np.ndarray:
    """One set's samples as (channels, samples), with NaN for lost scans."""
    values = header.codec.convert(np.ascontiguousarray(words).ravel())
    values = values.reshape(len(words), channel_set.subscans, -1)[:, :, : channel_set.channels]
    if places[-1] >= len(places):
        spread = np.full((places[-1] + 1, *values.shape[1:]), np.nan)
        with np.errstate(invalid="ignore"):
            spread[places] = values
        values = spread
    return np.ascontiguousarray(values.reshape(-1, channel_set.channels).T)


def _set_traces(
    values: np.ndarray, channel_set: ChannelSet, header: Header, skews: bytes
) -> list[Trace]:
    step = header.fields["base_interval"] / 256
    return [
        Trace(
            samples=samples,
            interval=channel_set.interval,
            start=channel_set.start,
            descale=channel_set.descale,
            kind=channel_set.kind,
            full_scale=header.codec.full_scale,
            number=channel_set.before + index + 1,
            headers={
                "scan_type": channel_set.scan_type,
                "channel_set": channel_set.number,
                "channel_type": channel_set.fields["channel_type"],
                "trace_number": index + 1,
                "skew": skews[index] * step if index < len(skews) else None,
            },
        )
        for index, samples in enumerate(values)
    ]
