"""The keyword strings of a SEG-2 block."""

from __future__ import annotations

import re

UNPARSED = "UNPARSED"
"""The key under which bytes that are not laid out as the standard says are kept, in hex."""

_KEYWORD = re.compile(r"[A-Za-z][\w.\-/#]*", re.ASCII)
_USUAL_STRING = re.compile(r"([A-Z_]++) ++([ -~]*+)\0*+")
_LOOSE_STRING = re.compile(rb"([A-Z][A-Z_]{3,40})[ \t=:]+([ -~]*)")
_BLANKS = "\0 \t\r\n"


class StringReader:
    """Reads the blocks of one file, remembering the strings that every trace repeats."""

    def __init__(self, order: str, terminators: bytes) -> None:
        self._high, self._low = (0, 1) if order == ">" else (1, 0)
        self._terminator = terminators[1 : 1 + min(terminators[0], 2)]
        self._known: dict[bytes, tuple[str, str]] = {}

    def read(self, block: bytes) -> dict[str, str]:
        """Keywords and their text. The values of a repeated keyword are joined as lines."""
        strings: dict[str, str] = {}
        at, end, known = 0, len(block) - 2, self._known.get
        high, low = self._high, self._low
        while at < end:
            after = at + (block[at + high] << 8 | block[at + low])
            item = block[at + 2 : after]
            pair = known(item) or self._split(item)
            if pair is None or after > end + 4:
                if after > at:
                    _salvage(block[at:], strings)
                elif not strings:
                    _salvage(block, strings)
                break
            keyword, value = pair
            strings[keyword] = f"{strings[keyword]}\n{value}" if keyword in strings else value
            at = after
        strings.pop("", None)
        return strings

    def _split(self, item: bytes) -> tuple[str, str] | None:
        if not item:
            return None
        bare = item.removesuffix(self._terminator)
        if usual := _USUAL_STRING.fullmatch(bare.decode("latin-1")):
            pair = self._known[item] = usual[1], usual[2].rstrip()
            return pair
        text = _text(bare).strip(_BLANKS)
        text, _, beyond = text.partition("\0")
        keyword = _KEYWORD.match(text)
        if (text and not keyword) or _LOOSE_STRING.search(beyond.encode()):
            return None
        pair = ("", "")
        if keyword:
            pair = keyword[0].upper(), text[keyword.end() :].lstrip("=:").strip(_BLANKS)
        self._known[item] = pair
        return pair


def _salvage(rest: bytes, strings: dict[str, str]) -> None:
    """Pick keywords out of a dialect whose length words cannot be followed."""
    if rest.strip(b"\0 \xff"):
        strings[UNPARSED] = rest.rstrip(b"\0").hex()
        for keyword, value in _LOOSE_STRING.findall(rest):
            strings.setdefault(keyword.decode(), value.decode().strip())


def _text(item: bytes) -> str:
    try:
        return item.decode("utf-8")
    except UnicodeDecodeError:
        return item.decode("cp1252", "replace")
