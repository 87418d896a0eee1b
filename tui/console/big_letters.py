"""Words that can be read from a step away."""

from __future__ import annotations

# Five rows of dots for each letter.
_LETTERS = {
    "A": ".#. #.# ### #.# #.#",
    "C": ".## #.. #.. #.. .##",
    "D": "##. #.# #.# #.# ##.",
    "E": "### #.. ##. #.. ###",
    "H": "#.# #.# ### #.# #.#",
    "I": "### .#. .#. .#. ###",
    "J": "..# ..# ..# #.# .#.",
    "K": "#.# #.# ##. #.# #.#",
    "N": "#...# ##..# #.#.# #..## #...#",
    "O": "### #.# #.# #.# ###",
    "P": "### #.# ### #.. #..",
    "R": "##. #.# ##. #.# #.#",
    "S": "### #.. ### ..# ###",
    "T": "### .#. .#. .#. .#.",
    "W": "#...# #...# #.#.# ##.## #...#",
    "Y": "#.# #.# .#. .#. .#.",
}
_HALVES = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


def big_word(word: str, double: bool = False) -> str:
    """A word three rows high, or with `double` five rows high and twice as wide."""
    rows = [".".join(row) for row in zip(*(_LETTERS[c].split() for c in word), strict=True)]
    if double:
        return "\n".join(row.replace("#", "██").replace(".", "  ") for row in rows)
    rows.insert(0, "." * len(rows[0]))
    return "\n".join(
        "".join(_HALVES[above + below] for above, below in zip(*pair, strict=True))
        for pair in zip(rows[::2], rows[1::2], strict=True)
    )
