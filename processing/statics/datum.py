"""The time that moves a shot or a geophone to the datum."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from processing.units import METRES_PER

SIGN_CONVENTION = "Add statics to trace times. They are negative for ground above the datum."


def default_datum(elevations: np.ndarray, unit: str = "m") -> float | None:
    """The lowest elevation, rounded down to a whole metre or foot. None if none is known."""
    if np.isnan(elevations).all():
        return None
    return float(np.floor(np.nanmin(elevations) / METRES_PER[unit] + 1e-9) * METRES_PER[unit])


def weathering_factor(v0: ArrayLike, velocity: ArrayLike) -> np.ndarray:
    """Goh's k: the vertical time saved by replacing the weathering, over its delay time."""
    ratio = np.asarray(v0, float) / np.asarray(velocity, float)
    return np.sqrt(np.where(ratio < 1, (1 - ratio) / (1 + ratio), np.nan))


def delay_static(
    height: ArrayLike, delay: ArrayLike, v0: ArrayLike, velocity: ArrayLike
) -> np.ndarray:
    """Goh's static, -E / V1 - k Td, to be added to trace times.

    `height` is that of the geophone or the charge above the datum, `delay` its delay time, and
    `velocity` that of the ground below the weathering. NaN unless that is faster than `v0`.
    """
    elevation_part = np.asarray(height, float) / np.asarray(velocity, float)
    return -elevation_part - weathering_factor(v0, velocity) * np.asarray(delay, float)


def field_static(
    height: ArrayLike,
    thickness: ArrayLike,
    v0: ArrayLike,
    velocity: ArrayLike,
    shot_depth: ArrayLike = 0,
) -> np.ndarray:
    """The static from a known `thickness` of weathering, -(T - ds) / V0 - (E - T) / Ve.

    `height` is that of the surface above the datum. A charge below the weathering crosses none.
    """
    depth = np.asarray(shot_depth, float)
    slow = np.maximum(np.asarray(thickness, float) - depth, 0)
    fast = np.asarray(height, float) - depth - slow
    return -slow / np.asarray(v0, float) - fast / np.asarray(velocity, float)
