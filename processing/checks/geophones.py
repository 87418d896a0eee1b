"""Whether each geophone stands where the log says: Vale's interval check.

A geophone off its peg makes one interval long and the next short. So does soft ground under it,
but the other way about for a shot from the other side: in the mean of both directions only the
misplacement is left. Intervals are timed on whole traces, whose slow waves show a fraction of a
spacing, and on the first breaks where the traces are too unlike for that.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from processing.checks.curve import Curve
from processing.checks.position import spacing_of
from processing.checks.robust import median
from processing.checks.screening import Screening
from processing.checks.tolerances import Tolerances
from processing.checks.wording import named, place
from processing.findings import Finding
from processing.units import length_text
from processing.weathering.intervals import interval_check

_GOOD_MATCH = 0.5
# Moving the geophone must leave this share of its links' mismatch at most: with other shots to
# bear it out, or with none.
_LEAVES, _LEAVES_ALONE = 0.7, 0.3
# Uneven ground mimics a small slip, the more so if all the shots are on one side. To make an evenly
# logged spread uneven takes this many tolerances.
_UNEVEN, _ONE_SIDED = 1.5, 1.3
_FEWEST_BETWEEN = 6


class Slips(NamedTuple):
    """One shot's view of the geophones that it can judge. Places are complex numbers."""

    pegs: np.ndarray
    slip: np.ndarray
    """From the logged place to the one that the waves show."""
    leaves: np.ndarray
    """The share of the mismatch that is left with the geophone there."""
    way: np.ndarray
    """The direction in which the waves pass."""
    evens: np.ndarray
    """The slip makes the spacing more even, as mending a slip of the pen would."""


def slips_of(screening: Screening) -> Slips:
    """Only geophones whose neighbours are sound, evenly spaced and in line with the shot."""
    reading = screening.reading
    assert reading.source is not None
    points = reading.receivers[reading.order] @ [1, 1j]
    sound = screening.trusted[reading.order]
    if len(points) < 4:
        return Slips(*np.zeros((5, 0)))
    step = np.r_[points[2] - points[1], (points[2:] - points[:-2]) / 2, points[-2] - points[-3]]
    even = np.r_[points[1] - step[0], points[:-2] + step[1:-1], points[-2] + step[-1]]
    way = even - complex(*reading.source)
    spacing = spacing_of(reading.receivers)
    judged = sound & np.r_[True, sound[:-1]] & np.r_[sound[1:], True]
    judged &= (np.abs(np.abs(step) / spacing - 1) < 0.2) & (np.abs(way) > 1.2 * spacing)
    judged &= np.abs((way * step.conj()).real) > 0.8 * np.abs(way * step)
    judged &= reading.slide_match > _GOOD_MATCH
    along = reading.slide - ((points - even) / np.where(judged, step, 1)).real
    leaves = (1.03 - reading.slide_match) / (1.03 - reading.logged_match)
    evens = np.abs(reading.slide) < np.abs(reading.slide - along)
    return Slips(
        *(column[judged] for column in (points.round(2), along * step, leaves, way, evens))
    )


def misplaced_geophones(
    curve: Curve,
    slips: Sequence[Slips],
    others: Sequence[Curve],
    tolerances: Tolerances,
    unit: str,
) -> tuple[bool, Finding | None]:
    """Whether the check could be made, and what it found. `slips` begins with this shot's."""
    reading, least = curve.reading, tolerances.geophone_position * curve.spacing
    points = reading.receivers @ [1, 1j]
    seen = Slips(*map(np.concatenate, zip(*slips, strict=True)))
    suspects = seen.pegs[(np.abs(seen.slip) > least) & (seen.leaves < _LEAVES)]
    found = {}
    for row in np.flatnonzero(np.isin(points.round(2), suspects)).tolist():
        there = seen.pegs == points[row].round(2)
        if slip := _agreed(Slips(*(column[there] for column in seen)), least):
            found[row] = slip
    unseen = ~np.isin(curve.points.round(2), seen.pegs)
    by_breaks = _from_first_breaks(curve, others, least) if unseen.any() else None
    found |= {int(curve.rows[i]): slip for i, slip in (by_breaks or {}).items() if unseen[i]}
    # The intervals beside a misplaced geophone are wrong too.
    found = {
        row: slip
        for row, slip in found.items()
        if all(abs(found.get(beside, 0)) <= abs(slip) for beside in (row - 1, row + 1))
    }
    checked = len(slips[0].pegs) > 0 or by_breaks is not None
    return checked, _finding(curve, points, found, unit) if found else None


def _agreed(votes: Slips, least: float) -> complex:
    """The slip that the shots agree on at one peg, or 0."""
    axis = votes.way[0] / abs(votes.way[0])
    along = (votes.slip * axis.conjugate()).real
    forward = (votes.way * axis.conjugate()).real > 0
    sides = [median(along[side]) for side in (forward, ~forward) if side.any()]
    slip = sum(sides) / len(sides)
    if votes.evens.mean() <= 0.5:
        least *= _UNEVEN * (_ONE_SIDED if len(sides) == 1 else 1)
    steady = min(side * np.sign(slip) for side in sides) > least / 2
    clear = median(votes.leaves) < (_LEAVES if len(along) > 2 else _LEAVES_ALONE)
    return complex(slip * axis) if abs(slip) > least and steady and clear else 0j


def _from_first_breaks(
    curve: Curve, others: Sequence[Curve], least: float
) -> dict[int, complex] | None:
    """Slips by index in the curve, against the shot with most geophones between the two."""
    best: tuple[Curve, np.ndarray, np.ndarray] | None = None
    for other in sorted(others, key=lambda other: -abs(other.source - curve.source))[:3]:
        mine, theirs = curve.shared_with(other)
        span = abs(other.source - curve.source)
        between = curve.offsets[mine] + other.offsets[theirs] < 1.02 * span
        if between.sum() >= (len(best[1]) + 1 if best else _FEWEST_BETWEEN):
            outward = np.argsort(mine[between])
            best = other, mine[between][outward], theirs[between][outward]
    if best is None:
        return None
    other, mine, theirs = best
    if curve.offsets[mine[0]] > curve.offsets[mine[-1]]:
        mine, theirs = mine[::-1], theirs[::-1]
    with np.errstate(all="ignore"):
        intervals = interval_check(
            [curve.offsets[mine], other.offsets[theirs]], [curve.times[mine], other.times[theirs]]
        )
    toward = (other.source - curve.source) / abs(other.source - curve.source)
    found = {}
    for index, slip in intervals.misplaced.items():
        here, there = mine[index], theirs[index]
        # A bad pick shows on one shot alone.
        late = curve.bump(here) / curve.errors[here], -other.bump(there) / other.errors[there]
        if least < abs(slip) < np.inf and min(np.sign(slip) * np.array(late)) > 3:
            found[int(here)] = slip * toward
    return found


def _finding(curve: Curve, points: np.ndarray, found: dict[int, complex], unit: str) -> Finding:
    rows = sorted(found)
    channels = tuple(curve.reading.picks.channels[rows].tolist())
    places = [
        [round(z.real, 2), round(z.imag, 2)] for z in (complex(points[r]) + found[r] for r in rows)
    ]
    distance = max(map(abs, found.values()))
    message = (
        f"{named('geophone', channels)} are up to {length_text(distance, unit)} off their pegs"
    )
    if len(rows) == 1:
        message = (
            f"geophone {channels[0]} is probably at {place(places[0], unit)}, "
            f"{length_text(distance, unit)} from its logged place"
        )
    return Finding(
        code="misplaced-geophone",
        severity="warn",
        message=message,
        action="tape it and correct the log" if len(rows) == 1 else "tape them and correct the log",
        channels=channels,
        numbers={"distance": distance, "places": places},
    )
