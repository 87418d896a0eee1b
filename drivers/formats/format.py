"""How the start of a record is known, without importing its decoder."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from drivers.formats.window import Bytes

OPENING_BYTES = 16
"""No opening pattern looks further into a record than this."""

Openings = Callable[[Bytes, int, int], Iterator[int]]


@dataclass(frozen=True, kw_only=True)
class Format:
    """One entry of the table of formats. Its tests raise `Short` until they can tell."""

    name: str
    decoder: str
    """The module whose `decode` reads it."""
    openings: Openings = lambda data, low, high: iter(())
    """Finds likely starts quickly in a range of offsets."""
    examples: tuple[bytes, ...] = ()
    """Sample openings, which complete one that has only partly arrived."""
    probe: Callable[[Bytes, int], bool] = lambda data, at: False
    """Whether a record begins at an offset: strict enough never to say so among samples."""
    resembles: Callable[[Bytes, bool], bool] = lambda data, final: False
    """A lenient test for where a record is due. It is told whether the bytes are all there are."""


def matches(*patterns: bytes, lead: int = 0) -> Openings:
    """A search for patterns that stand `lead` bytes into a record.

    They are kept apart because `re` finds a first byte ten times as fast as a choice of patterns.
    """
    compiled = [re.compile(pattern, re.S) for pattern in patterns]

    def openings(data: Bytes, low: int, high: int) -> Iterator[int]:
        for pattern in compiled:
            for match in pattern.finditer(data, low + lead, high + OPENING_BYTES):
                yield match.start() - lead

    return openings
