"""Finding where a record begins: where one is due, among noise, or inside a cut-off record."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from drivers.formats.bison.signature import BISON
from drivers.formats.format import OPENING_BYTES, Format
from drivers.formats.seg2.signature import SEG2
from drivers.formats.segd.signature import SEGD
from drivers.formats.segy.signature import HEADER_BYTES, SEGY, SU
from drivers.formats.window import Bytes, Overrun, Short, Waiting, Window

FORMATS = (SEG2, BISON, SEGY, SU, SEGD)
"""Every format, in the order in which the lenient tests are tried."""

Start = tuple[int, Format | None]
"""An offset, and the format that begins there; None while more bytes are needed to tell."""

# Fewer bytes than this look like the start of some format in most records' last sample.
_TELLING_BYTES = 4
# A search goes by stretches, so that its cost is in step with the distance to what it finds.
_STRETCH = 1 << 16


def first_start(
    data: Bytes, low: int, high: int, *, final: bool = False, after: Format | None = None
) -> Start | None:
    """The first record that begins at an offset in range(low, high), if any.

    With `final`, a place that cannot be told yet is passed over. With `after`, only that format
    may begin in the last few bytes of the range.
    """
    for near in range(low, high, _STRETCH):
        far = min(near + _STRETCH, high)
        for at, index in sorted(set(_candidates(data, near, far, final))):
            found = FORMATS[index]
            if not near <= at < far or (after not in (None, found) and at > high - _TELLING_BYTES):
                continue
            try:
                if len(data) < at + OPENING_BYTES:
                    raise Short(at + OPENING_BYTES)
                if found.probe(data, at):
                    return at, found
            except Short:
                if not final:
                    return at, None
    return None


def _candidates(data: Bytes, low: int, high: int, final: bool) -> Iterator[tuple[int, int]]:
    for index, found in enumerate(FORMATS):
        for at in found.openings(data, low, high):
            yield at, index
    for at in range(max(low, len(data) - OPENING_BYTES + 1), 0 if final else min(high, len(data))):
        for index in _formats_opening_with(bytes(data[at:])):
            yield at, index


@lru_cache(maxsize=1024)
def _formats_opening_with(part: bytes) -> list[int]:
    """The formats whose opening these few bytes could grow into."""
    return [
        index
        for index, found in enumerate(FORMATS)
        if any(0 in found.openings(part + whole[len(part) :], 0, 1) for whole in found.examples)
    ]


def format_due(data: Bytes, *, final: bool) -> Format | None:
    """The format of the record at the start of `data`, told on weaker evidence than among noise.

    Raises `Short` until it can tell, unless these bytes are `final`.
    """
    reach = min(len(data), HEADER_BYTES)
    start = first_start(data, 0, 1, final=final) or first_start(data, 1, reach, final=final)
    if start and start[1] is None:
        raise Short(len(data) + 1)
    if start and start[0] == 0:
        return start[1]
    if start:
        data, final = data[: start[0]], True
    for found in FORMATS if not start else (SU,):
        try:
            if found.resembles(data, final):
                return found
        except Short:
            if not final:
                raise Short(len(data) + 1) from None
    return None


def ensure_alone(window: Window, end: int, own: Format | None = None) -> Waiting[None]:
    """Raise `Overrun` if another record begins between `window.sound` and `end`.

    Give `own` at the end of a record, which is then held back only if its last bytes could be
    the first of another. A pause in the sending settles that they are not.
    """
    if own and window.ended and end == len(window.data) == window.promised:
        return  # The bytes end exactly where the headers said they would.
    while window.sound < end:
        final = window.ended or window.quiet
        start = first_start(window.data, window.sound, end, final=final, after=own)
        if start is None:
            window.sound = end
        elif start[1] is not None:
            raise Overrun(start[0])
        else:
            window.sound, window.complete = start[0], own is not None
            yield len(window.data) + 1
            window.complete = False


def record_begins(window: Window, at: int) -> Waiting[bool]:
    """Whether another record surely begins exactly at `at`."""
    while True:
        start = first_start(window.data, at, at + 1, final=window.ended or window.quiet)
        if start is None or start[1]:
            return start is not None
        yield len(window.data) + 1
