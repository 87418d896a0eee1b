"""The text header of SEG-Y: forty cards of eighty EBCDIC characters."""

from __future__ import annotations

import textwrap
import unicodedata
from collections.abc import Iterable

_WIDTH = 76
_LAST_CARDS = ["SEG Y REV1", "END TEXTUAL HEADER"]
_FREE_CARDS = 40 - len(_LAST_CARDS)
# EBCDIC's dialects disagree on the first five; the rest do not decompose into ASCII.
_STAND_INS = str.maketrans(
    dict(zip("[]!|^øØłŁđĐ\u03bc\u2013\u2014", "()./ oOlLdDu--", strict=True))
    | {"ß": "ss", "æ": "ae", "Æ": "AE"}
)


def text_header(lines: Iterable[str], essential: Iterable[str]) -> bytes:
    """The caller's lines, cut short if need be to leave room for the essential ones."""
    own, kept = _cards(lines), _cards(essential)[: _FREE_CARDS - 1]
    room = _FREE_CARDS - len(kept)
    if len(own) > room:
        own[room - 1 :] = ["(More text did not fit.)"]
    cards = [*own, *kept, *[""] * (room - len(own)), *_LAST_CARDS]
    return "".join(f"C{n:2d} {card:{_WIDTH}}" for n, card in enumerate(cards, 1)).encode("cp037")


def _cards(lines: Iterable[str]) -> list[str]:
    return [card for line in lines for card in textwrap.wrap(_plain(line), _WIDTH) or [""]]


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).translate(_STAND_INS)
    plain = "".join(
        letter if " " <= letter <= "~" else " " if letter.isspace() else "?"
        for letter in letters
        if not unicodedata.combining(letter)
    )
    return plain.replace("((", "( (")  # Two brackets would open a stanza that programs obey.
