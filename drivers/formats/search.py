"""Finding where a record begins among noise, or inside a record that was cut off."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from drivers.formats.signatures import FORMATS, OPENING_BYTES, Format
from drivers.formats.window import Bytes, Overrun, Short, Waiting, Window

# Fewer bytes than this look like the start of some format in most records' last sample.
_TELLING_BYTES = 4


def first_start(
    data: Bytes, low: int, high: int, *, final: bool = False, after: Format | None = None
) -> tuple[int, Format | None] | None:
    """The first record that begins at an offset in range(low, high), if any.

    The format is None while more bytes are needed to tell; with `final` such a place is passed
    over. With `after`, only that format may begin in the last few bytes of the range.
    """
    for at, index in sorted(set(_candidates(data, low, high))):
        found = FORMATS[index]
        if not low <= at < high or (after not in (None, found) and at > high - _TELLING_BYTES):
            continue
        try:
            if found.probe(data, at):
                return at, found
        except Short:
            if not final:
                return at, None
    return None


def _candidates(data: Bytes, low: int, high: int) -> Iterator[tuple[int, int]]:
    for index, found in enumerate(FORMATS):
        for at in found.openings(data, low, high):
            yield at, index
    for at in range(max(low, len(data) - OPENING_BYTES + 1), min(high, len(data))):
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


def ensure_alone(window: Window, end: int, own: Format | None = None) -> Waiting[None]:
    """Raise `Overrun` if another record begins between `window.sound` and `end`.

    Give `own` at the end of a record, which is then held back only if its last bytes could be
    the first of another. A pause in the sending settles that they are not.
    """
    after = None if window.patient else own
    while window.sound < end:
        final = window.ended or window.quiet
        start = first_start(window.data, window.sound, end, final=final, after=after)
        if start is None:
            window.sound = end
        elif start[1] is not None:
            raise Overrun(start[0])
        else:
            window.sound = start[0]
            yield len(window.data) + 1
