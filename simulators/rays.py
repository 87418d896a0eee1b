"""Least-time rays through layers, found by search alone: Fermat's principle, no layer formula."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

# Trial crossings in units of a search window. The first round is dense, so that it finds the
# right hollow of an uneven interface; each later one looks closer around the best so far.
_TRIALS = (np.linspace(-1, 1, 21), *[np.linspace(-1, 1, 7)] * 5)
_STEPS_KEPT = 1.3
_THINNEST_LEG = 1e-4
_NEWTON_STEPS = 8
_ALONG_LEG = np.linspace(0, 1, 81)
_GRAZING = 1e-6  # metres


@dataclass(frozen=True)
class Section:
    """The vertical planes from one shot to each geophone."""

    shot_x: float
    shot_elevation: float
    offsets: np.ndarray
    cosines: np.ndarray
    """Change in x for each metre towards a geophone."""
    geophone_elevations: np.ndarray


def least_time(
    section: Section,
    interfaces: Sequence[Callable[[np.ndarray], np.ndarray]],
    velocities: Sequence[float],
) -> tuple[np.ndarray, np.ndarray]:
    """Times of the rays that meet `interfaces` in turn, and how far from the shot they meet them.

    An interface gives its elevation at x. A ray has one straight leg for each of `velocities`.
    """
    count = len(section.offsets)
    if not interfaces:
        rise = section.geophone_elevations - section.shot_elevation
        return np.hypot(section.offsets, rise) / velocities[0], np.empty((0, count))
    crossings, windows = _first_guess(section, interfaces, np.asarray(velocities))
    for trials in _TRIALS:
        places = crossings[..., None] + windows[..., None] * trials
        times, crossings = _best_path(section, interfaces, velocities, places)
        windows = windows * (trials[1] - trials[0]) * _STEPS_KEPT
    return times, crossings


def detour(
    section: Section,
    roof: Callable[[np.ndarray], np.ndarray],
    ends: np.ndarray,
    levels: np.ndarray,
) -> np.ndarray:
    """Metres that a leg gains by passing under valleys in its layer's `roof`, like a taut string.

    `ends` and `levels` are the distances from the shot and the elevations of its two ends.
    """
    run, rise = ends[1] - ends[0], levels[1] - levels[0]
    straight = levels[0][:, None] + rise[:, None] * _ALONG_LEG
    places = ends[0][:, None] + run[:, None] * _ALONG_LEG
    path = np.minimum(straight, roof(section.shot_x + section.cosines[:, None] * places))
    bent = (path < straight - _GRAZING).any(1)
    lengths = np.where(bent, 0.0, np.hypot(run, rise))
    rows = np.flatnonzero(bent)
    at = np.zeros(len(rows), dtype=int)
    while len(rows):
        # The string next touches the point that is lowest as seen from where it is.
        ahead, above = _ALONG_LEG - _ALONG_LEG[at, None], path[rows] - path[rows, at, None]
        at = np.divide(above, ahead, out=np.full_like(ahead, np.inf), where=ahead > 0).argmin(1)
        each = np.arange(len(rows))
        lengths[rows] += np.hypot(ahead[each, at] * run[rows], above[each, at])
        going = at < len(_ALONG_LEG) - 1
        rows, at = rows[going], at[going]
    return lengths - np.hypot(run, rise)


def _first_guess(
    section: Section,
    interfaces: Sequence[Callable[[np.ndarray], np.ndarray]],
    velocities: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Crossings of the ray if the layers were level, and how far to look on each side of them."""
    offsets = section.offsets
    fastest = int(np.argmax(velocities))
    shot_x = np.full_like(offsets, section.shot_x)
    geophone_x = shot_x + section.cosines * offsets
    near_shot = np.arange(len(interfaces)) < fastest
    levels = [
        level(shot_x if near else geophone_x)
        for level, near in zip(interfaces, near_shot, strict=True)
    ]
    ends = [np.full_like(offsets, section.shot_elevation), *levels, section.geophone_elevations]
    heights = np.maximum(np.abs(np.diff(ends, axis=0)), _THINNEST_LEG)
    ratios = (velocities / velocities[fastest])[:, None]
    slope = np.zeros_like(offsets)
    for _ in range(_NEWTON_STEPS):
        bend = 1 / np.sqrt(1 + slope**2 * (1 - ratios**2))
        runs = heights * ratios * slope * bend
        slope += (offsets - runs.sum(0)) / (heights * ratios * bend**3).sum(0)
    runs[fastest] += offsets - runs.sum(0)
    lengths = np.hypot(heights, runs)
    from_shot = lengths.cumsum(0)[:-1]
    to_geophone = lengths.sum(0) - from_shot
    return runs.cumsum(0)[:-1], np.minimum(from_shot, to_geophone)


def _best_path(
    section: Section,
    interfaces: Sequence[Callable[[np.ndarray], np.ndarray]],
    velocities: Sequence[float],
    places: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The quickest way through trial `places`, shaped (interfaces, geophones, trials)."""
    x = section.shot_x + section.cosines[:, None] * places
    levels = [level(row) for level, row in zip(interfaces, x, strict=True)]
    times = np.hypot(places[0], levels[0] - section.shot_elevation) / velocities[0]
    came_from = []
    for leg in range(1, len(levels)):
        run = places[leg][:, :, None] - places[leg - 1][:, None, :]
        rise = levels[leg][:, :, None] - levels[leg - 1][:, None, :]
        ways = times[:, None, :] + np.sqrt(run * run + rise * rise) / velocities[leg]
        came_from.append(ways.argmin(2))
        times = np.take_along_axis(ways, came_from[-1][..., None], 2)[..., 0]
    run = section.offsets[:, None] - places[-1]
    times += np.hypot(run, section.geophone_elevations[:, None] - levels[-1]) / velocities[-1]
    rows = np.arange(len(times))
    chosen = [times.argmin(1)]
    for previous in reversed(came_from):
        chosen.insert(0, previous[rows, chosen[0]])
    crossings = np.array([row[rows, best] for row, best in zip(places, chosen, strict=True)])
    return times[rows, chosen[-1]], crossings
