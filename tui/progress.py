"""A counter for long work, shown only to a person at a terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Work shorter than this needs no counter.
_QUIET_SECONDS = 0.5


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the count done and the total."""
    start, width = time.monotonic(), 0

    def show(done: int, total: int) -> None:
        nonlocal width
        if sys.stderr.isatty() and time.monotonic() - start > _QUIET_SECONDS:
            text = f"{label} {done} of {total}" if total else f"{label} {done}"
            width = max(width, len(text))
            print(text.ljust(width), end="\r", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(" " * width, end="\r", file=sys.stderr, flush=True)
