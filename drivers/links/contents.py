"""The records in a file that a link has received or found."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import BinaryIO

from drivers.errors import FormatError
from drivers.reading import read
from drivers.record import Record
from drivers.stream import Skipped

_LONGEST_STRAY = 16 << 20
_PADDING = b"\x1a"
_MOST_PADDING = 1023
_WIDEST_SAMPLE = 8


class Unpacker:
    """Reads files as `drivers.read` does, so that a record has the same bytes however it came."""

    def __init__(self, interval: float | None, delay_sign: int | None) -> None:
        self._interval, self._delay_sign = interval, delay_sign

    def file(self, stream: BinaryIO) -> Iterator[Record | Skipped]:
        """Its records, and the bytes that fit none: all of them, if it holds no record."""
        skipped: list[Skipped] = []
        try:
            for record in read(
                stream,
                interval=self._interval,
                delay_sign=self._delay_sign,
                on_skipped=skipped.append,
            ):
                yield from skipped
                skipped.clear()
                yield record
        except FormatError as error:
            stream.seek(0)
            cause = str(error).split(": ", 1)[-1].rstrip(".")
            skipped[:] = [Skipped(stream.read(_LONGEST_STRAY), 0, cause)]
        yield from skipped

    def exact(self, data: bytes) -> list[Record | Skipped]:
        return list(self.file(io.BytesIO(data)))

    def padded(self, data: bytes) -> list[Record | Skipped]:
        """XMODEM fills the last block, mostly with a byte that may also end the last sample."""
        shortest = max(len(data.rstrip(_PADDING)), len(data) - _MOST_PADDING)
        ends = [*range(shortest, min(shortest + _WIDEST_SAMPLE, len(data))), len(data)]
        trials = (_without_filler(self.exact(data[:end])) for end in ends)
        first = next(trials)
        return first if _ends_whole(first) else next(filter(_ends_whole, trials), first)


def _without_filler(found: list[Record | Skipped]) -> list[Record | Skipped]:
    last = found[-1] if len(found) > 1 else None
    if isinstance(last, Skipped) and not last.data.strip(_PADDING + b"\0"):
        return found[:-1]
    return found


def _ends_whole(found: list[Record | Skipped]) -> bool:
    return bool(found) and isinstance(found[-1], Record) and not found[-1].damage
