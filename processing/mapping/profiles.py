"""What each line gives to a map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# One refractor keeps its velocity from line to line within about this ratio.
_SAME_VELOCITY = 1.35
# A spike stands this many times the line's scatter clear of both its neighbours.
_SPIKE = 5.0


@dataclass(frozen=True, eq=False, kw_only=True)
class LineSection:
    """A line's refraction solution, station by station in order. Unknown is NaN."""

    name: str
    position: np.ndarray
    """Shape (stations, 2): x and y."""
    elevation: np.ndarray
    depth: np.ndarray
    """Shape (stations, refractors), shallowest first."""
    error: np.ndarray
    """One standard error of each depth."""
    velocities: np.ndarray
    """Of each layer: one more than there are refractors."""

    @property
    def spacing(self) -> float:
        """The usual distance between stations."""
        return float(np.median(np.hypot(*np.diff(self.position, axis=0).T)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """One quantity along one line."""

    line: LineSection
    values: np.ndarray
    error: np.ndarray
    layer: int
    """The layer whose top it describes."""


def common_refractor(lines: Sequence[LineSection]) -> dict[str, int]:
    """The fastest refractor that half the lines see, as its layer in each line that does.

    A line's deepest refractor need not be another's: a short line stops at a shallower one.
    """
    seen = {
        line.name: {
            layer: line.velocities[layer]
            for layer in range(1, len(line.velocities))
            if np.isfinite(line.depth[:, layer - 1]).any()
        }
        for line in lines
    }
    choices = []
    for velocity in sorted({v for layers in seen.values() for v in layers.values()}, reverse=True):
        matched = {}
        for name, layers in seen.items():
            apart = {layer: abs(np.log(own / velocity)) for layer, own in layers.items()}
            if apart and min(apart.values()) <= np.log(_SAME_VELOCITY):
                matched[name] = min(apart, key=apart.__getitem__)
        choices.append(matched)
    enough = max(2, len(lines) / 2)
    return max(choices, key=lambda matched: min(len(matched), enough), default={})


def spikes(values: np.ndarray, error: np.ndarray) -> np.ndarray:
    """Mark single stations that leap away from both neighbours. A step or a valley is no spike."""
    found = np.zeros(len(values), bool)
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 5:
        return found
    steps = np.diff(values[known])
    leap = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:])) * (steps[:-1] * steps[1:] < 0)
    scatter = np.fmax(np.median(np.abs(steps)), error[known[1:-1]])
    beside = known[2:] - known[:-2] == 2
    found[known[1:-1]] = beside & (leap > _SPIKE * scatter)
    return found
