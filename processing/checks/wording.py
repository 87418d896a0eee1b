"""Small phrases that findings share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from processing.units import METRES_PER, length_text

_MOST_RUNS = 5


def ms(seconds: float) -> str:
    """The size of a time, such as "8.1 ms"."""
    return f"{abs(seconds) * 1000:.1f} ms"


def named(noun: str, numbers: Iterable[int]) -> str:
    """Such as "geophone 9" or "geophones 3, 7-9"."""
    ordered = sorted(set(numbers))
    firsts = [number for number in ordered if number - 1 not in ordered]
    lasts = [number for number in ordered if number + 1 not in ordered]
    runs = [f"{a}-{b}" if b > a else f"{a}" for a, b in zip(firsts, lasts, strict=True)]
    if len(runs) > _MOST_RUNS:
        return f"{len(ordered)} {noun}s"
    return f"{noun}{'s' if len(ordered) > 1 else ''} {', '.join(runs)}"


def geophones_are(channels: Sequence[int]) -> str:
    """Such as "geophone 9 is"."""
    return f"{named('geophone', channels)} {'are' if len(channels) > 1 else 'is'}"


def its(channels: Sequence[int], noun: str) -> str:
    """Such as "its clip" or "their clips"."""
    return f"their {noun}s" if len(channels) > 1 else f"its {noun}"


def place(point: Sequence[float], unit: str) -> str:
    """A tape distance, or map coordinates."""
    x, y = point
    if abs(y) < 1e-6:
        return length_text(x, unit)
    return f"({x / METRES_PER[unit]:.1f}, {y / METRES_PER[unit]:.1f}) {unit}"
