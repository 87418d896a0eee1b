"""All that the checks need of a shot's samples, small enough to keep."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from processing.gather import Gather
from processing.picking import Picks, pick_gather


@dataclass(frozen=True, eq=False, kw_only=True)
class ShotReading:
    """A shot's picks and the measures of its traces."""

    picks: Picks


def read_shot(
    gather: Gather, manual: Mapping[int, float | None] | None = None, **picking: Any
) -> ShotReading:
    """Pick a shot and measure its traces. Keywords, such as `phase`, go to the picker."""
    return ShotReading(picks=pick_gather(gather, manual or {}, **picking))
