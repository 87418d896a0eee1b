"""Records out of a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from drivers.errors import DriverError, FormatError
from drivers.record import Record
from drivers.stream import Skipped, StreamDecoder


def read(
    source: str | os.PathLike[str] | BinaryIO,
    *,
    interval: float | None = None,
    delay_sign: int | None = None,
    on_skipped: Callable[[Skipped], object] | None = None,
) -> Iterator[Record]:
    """The records in a file, one at a time."""
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).open("rb") as file:
                yield from read(
                    file, interval=interval, delay_sign=delay_sign, on_skipped=on_skipped
                )
        except OSError as error:
            raise DriverError(f"{source}: cannot be read ({error.strerror}).") from error
        return
    decoder = StreamDecoder(interval=interval, delay_sign=delay_sign)
    found, skipped = False, []
    while True:
        data = source.read(1 << 22)
        for item in decoder.feed(data) if data else decoder.finish():
            if isinstance(item, Skipped):
                skipped.append(item)
            else:
                found = True
                yield item
        if not data:
            break
    if not found:
        cause = skipped[0].cause if skipped else "the file is empty"
        raise FormatError(f"{getattr(source, 'name', 'The data')}: {cause}.")
    for piece in skipped if on_skipped else ():
        on_skipped(piece)
