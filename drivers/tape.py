"""The blocks and file marks inside a tape image: SIMH, E11, TIF or TIF8."""

from __future__ import annotations

import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drivers.formats.search import first_start
from drivers.sources import FIRST_BYTES, Block, Lookahead

_LONGEST_BLOCK = (1 << 24) - 1
# Drives take anything shorter for noise.
_SHORTEST_BLOCK = 14
_SHORTEST_HEADER = 32
# Beyond the header fields of any format, two lengths do not agree by chance.
_UNLIKELY = 288
# How far one search for intact framing looks.
_REACH = 1 << 20
_READ_WITH_ERRORS = "the tape drive read a block with errors"
_BROKEN = "the image's framing is broken"


class _Frame(NamedTuple):
    """Offsets ahead. A frame without data is a file mark, unless it is a `gap`."""

    data: int
    data_end: int
    end: int
    gap: bool = False
    fault: str | None = None


class _Framing(ABC):
    before: int
    """Bytes of framing before a block's data."""
    behind: int

    @abstractmethod
    def frame(self, source: Lookahead, at: int) -> _Frame | None:
        """The frame `at` bytes ahead, if it is intact."""

    @abstractmethod
    def regain(self, source: Lookahead) -> int | None:
        """How far ahead the next intact frame is, if one is within reach."""

    def holds(self, source: Lookahead) -> bool:
        """Whether a block and then another frame, or the end, follow any file marks here."""
        at = 0
        for _ in range(8):
            frame = self.frame(source, at)
            if frame is None:
                return False
            at = frame.end
            if length := frame.data_end - frame.data:
                follows = self.frame(source, at) or not source.peek(at, 1)
                return length >= _SHORTEST_HEADER and (bool(follows) or length >= _UNLIKELY)
        return False


class _Simh(_Framing):
    """A length before and behind each block. SIMH pads odd lengths, and E11 does not."""

    before = behind = 4

    def frame(self, source: Lookahead, at: int) -> _Frame | None:
        word = source.peek(at, 4)
        if word in (bytes(4), b"\xff\xff\xff\xff", b"\xfe\xff\xff\xff"):
            return _Frame(at + 4, at + 4, at + 4, gap=word[0] == 0xFE)
        if len(word) < 4 or word[3] not in (0, 0x80):
            return None
        length = int.from_bytes(word[:3], "little")
        end = at + 4 + length
        for pad in range(length % 2, -1, -1):
            if source.peek(end + pad, 4) == word:
                fault = _READ_WITH_ERRORS if word[3] else None
                return _Frame(at + 4, end, end + pad + 4, fault=fault)
        return None

    def regain(self, source: Lookahead) -> int | None:
        lengths = _words(source.peek(0, 2 * _REACH), "<u4")
        places = np.flatnonzero((lengths >= _SHORTEST_BLOCK) & (lengths < _REACH))
        ends = places + 4 + lengths[places]
        inside = (ends < len(lengths) - 1) & (places > 0) & (places < _REACH)
        places, ends = places[inside], ends[inside]
        framed = (lengths[ends] == lengths[places]) | (lengths[ends + 1] == lengths[places])
        for at in places[framed].tolist():
            frame = self.frame(source, at)
            if frame and self.frame(source, frame.end):
                return at
        return None


class _Tif(_Framing):
    """A marker before each block: its type, and where the last and the next marker stand."""

    behind = 0

    def __init__(self, magic: bytes, word: str) -> None:
        self.magic, self.word = magic, word
        self.marker = struct.Struct(f"<{len(magic)}sI2{word}")
        self.before = self.marker.size
        self.slip = 0
        """Bytes that the image has gained since it was written."""
        self.regained = (0, 0)
        """Where the framing is intact again, and the slip from there on."""

    def _marker(self, source: Lookahead, at: int) -> tuple[int, int, int] | None:
        raw = source.peek(at, self.before)
        if len(raw) < self.before:
            return None
        magic, kind, last, following = self.marker.unpack(raw)
        return (kind, last, following) if magic == self.magic and kind <= 1 else None

    def frame(self, source: Lookahead, at: int) -> _Frame | None:
        if (marker := self._marker(source, at)) is None:
            return None
        kind, last, following = marker
        if source.offset + at == self.regained[0]:
            self.slip = self.regained[1]
        own = source.offset + at - self.slip
        length = following - own - self.before
        if last > own or not 0 <= length <= (0 if kind else _LONGEST_BLOCK):
            return None
        end = at + self.before + length
        after = self._marker(source, end)
        if (after is None or after[1] != own) and len(source.peek(end - 1, 2)) != 1:
            return None
        return _Frame(at + self.before, end, end, gap=not (kind or length))

    def regain(self, source: Lookahead) -> int | None:
        """Two markers that agree on the distance between them."""
        data, lead = source.peek(0, 2 * _REACH), len(self.magic)
        size = struct.calcsize(self.word)
        offsets = _words(data, f"<u{size}")
        last, following = offsets[lead + 4 : -size], offsets[lead + 4 + size :]
        kinds = _words(data, "<u4")[lead : lead + len(last)]
        near = np.abs(last.astype(float) - (source.offset - self.slip)) < _LONGEST_BLOCK
        likely = (kinds <= 1) & near & (last < following) & (following - last < 2 * _REACH)
        places = np.flatnonzero(likely).tolist()
        # A marker names its own place only through the `last` of the one that follows it.
        for index, at in enumerate(places):
            for later in places[index + 1 : index + 17] if 0 < at < _REACH else ():
                if int(following[at]) - int(last[later]) == later - at >= self.before:
                    self.regained = source.offset + at, source.offset + at - int(last[later])
                    return at
        return None


def _words(data: bytes, word: str) -> np.ndarray:
    """The integer that begins at every byte."""
    count = max(len(data) - np.dtype(word).itemsize + 1, 0)
    return np.ndarray((count,), word, data, strides=(1,))


def tape_blocks(source: Lookahead) -> Iterator[Block] | None:
    """The blocks of a tape image, or None if the bytes are not one."""
    framings = (_Tif(b"TIF8", "Q"), _Tif(b"", "I"), _Simh())
    for framing in framings:
        if framing.holds(source):
            return _blocks(source, framing)
    for framing in framings:
        # The first frames may be the broken ones.
        inside = source.peek(framing.before, FIRST_BYTES)
        if first_start(inside, 0, 1, final=True) and framing.regain(source):
            return _blocks(source, framing)
    return None


def _blocks(source: Lookahead, framing: _Framing) -> Iterator[Block]:
    while source.peek(0, 1):
        frame = framing.frame(source, 0)
        if frame is None:
            yield from _broken_blocks(source, framing)
            continue
        data = source.peek(frame.data, frame.data_end - frame.data)
        if not frame.gap:
            yield Block(data, source.offset + frame.data, frame.fault)
        source.skip(frame.end)


def _broken_blocks(source: Lookahead, framing: _Framing) -> Iterator[Block]:
    """Hand over what lies before the next intact frame: the decoders find what is whole in it."""
    lead = framing.before
    while True:
        regained = framing.regain(source)
        data = source.peek(0, regained or _REACH)
        if not data:
            return
        inside = data[lead : len(data) - (framing.behind if regained else 0)]
        if inside:
            yield Block(inside, source.offset + lead, _BROKEN if regained else None)
        source.skip(len(data))
        lead = 0
        if regained:
            return
