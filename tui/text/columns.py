"""Aligned columns as lines of text, for sheets and screens that do not print as they go."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from processing.units import METRES_PER
from tui.output import table_lines

_WIDTH = 79


def column_lines(rows: Sequence[Mapping[str, str | None]]) -> list[str]:
    """A table headed by the rows' keys, without the columns that are empty throughout."""
    header = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    return table_lines(header, [[row[name] or None for name in header] for row in rows])


def wrapped(sentences: Iterable[str]) -> list[str]:
    """Each sentence on lines of its own, which fit a terminal."""
    wrapper = textwrap.TextWrapper(_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return [line for text in sentences for line in wrapper.wrap(text) or [""]]


def fixed(value: float | None, scale: float = 1.0, decimals: int = 1) -> str | None:
    """A cell that holds `value` times `scale`; None where the value is unknown."""
    if value is None or not math.isfinite(value):
        return None
    return f"{value * scale:z.{decimals}f}"


def in_unit(metres: float | None, unit: str) -> float | None:
    """A length or velocity for JSON, without the dust that feet leave in metres."""
    return None if metres is None else round(float(metres) / METRES_PER[unit], 6) + 0.0
