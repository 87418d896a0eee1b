"""The records in a file that a link has received or found."""

from __future__ import annotations

import bisect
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

        def cut_at(end: int) -> list[Record | Skipped]:
            return self.exact(data[:end])

        shortest = max(len(data.rstrip(_PADDING)), len(data) - _MOST_PADDING)
        if _ends_whole(found := cut_at(shortest)):
            return found
        ends = range(shortest + 1, len(data) + 1)
        first_whole = bisect.bisect_left(ends, True, key=lambda end: _ends_whole(cut_at(end)))
        likely = [*ends[:_WIDEST_SAMPLE], *ends[first_whole : first_whole + 1]]
        return next(filter(_ends_whole, map(cut_at, likely)), found)


def _ends_whole(found: list[Record | Skipped]) -> bool:
    return bool(found) and isinstance(found[-1], Record) and not found[-1].damage
