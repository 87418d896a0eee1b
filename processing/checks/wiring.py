"""Reversed and swapped channels, from the links between neighbouring traces."""

from __future__ import annotations

import numpy as np

from processing.checks.channels import Health, channels_of
from processing.checks.position import Apex
from processing.checks.reading import ShotReading
from processing.checks.robust import beside, row_medians
from processing.checks.wording import geophones_are, its
from processing.findings import Correction, Finding

# The say of first motion beside that of the whole trace: with the next trace, and the next but one.
_FIRST_MOTION, _SKIPPED = 0.3, 0.2
# A sound trace's votes add up to about 2.7. To call it reversed they must be below 0 by the second
# row, at the first row's spacings from the shot: beside the shot no two traces are alike.
_UPSIDE_DOWN = ((0.0, 0.6, 1.0), (2.2, 1.3, 0.6))
# A run longer than this must be clearly upside down at each end that it has.
_SHORT_RUN, _CLEARLY = 3, 1.1
# A swap must leave this share of the mismatch at most, and mend the links to this share of the
# match of those around them.
_SWAP_LEAVES, _SWAP_MENDS = 0.78, 0.68
_WITNESSED_LEAVES = 0.92
_LEAST_MATCH, _BROADSIDE_LEAVES = 0.35, 0.5
# Keeps links that match almost perfectly either way from deciding anything.
_PERFECT = 1.015


def wiring_findings(reading: ShotReading, health: Health, apex: Apex | None) -> list[Finding]:
    """Either fault upsets the links that show the other, so the better account of them wins."""
    bad = (health.spoilt | health.noisy | health.humming)[reading.order]
    match = np.where(bad | np.roll(bad, -1), np.nan, reading.match)
    runs = _reversed_runs(
        match,
        np.where(np.isnan(match), np.nan, reading.first_motion[0]),
        np.where(bad | np.roll(bad, -2), np.nan, reading.first_motion[1]),
        np.interp(_spacings_from_shot(reading, apex), *_UPSIDE_DOWN),
    )
    turned = _three_links(match * np.where(runs != np.roll(runs, -1), -1, 1))
    findings = []
    for first in _swaps(reading, match):
        touched = slice(max(0, first - 1), first + 3)
        if not runs[touched].any() or turned[first] < reading.swapped_match[first]:
            runs[touched] = False
            findings.append(_swap_finding(reading, first))
    if runs.any():
        channels = channels_of(reading, reading.order[runs])
        findings.append(
            Finding(
                code="reversed-polarity",
                severity="warn",
                message=f"{geophones_are(channels)} reversed",
                action=f"turn {its(channels, 'clip')} round",
                channels=channels,
                correction=Correction(flip=channels),
            )
        )
    return findings


def _spacings_from_shot(reading: ShotReading, apex: Apex | None) -> np.ndarray:
    if reading.source is not None:
        return np.nan_to_num(reading.offsets / reading.spacing, nan=9)[reading.order]
    at = apex.row + apex.share * (apex.toward - apex.row) if apex else np.inf
    return np.abs(reading.order - at)


def _is_broadside(reading: ShotReading, first: int) -> bool:
    """Waves reach two geophones at once if the shot is off to their side."""
    rows = reading.order[first : first + 2]
    step = np.hypot(*np.subtract(*reading.receivers[rows]))
    return bool(np.ptp(reading.offsets[rows]) < 0.5 * step < 0.25 * reading.offsets[rows].min())


def _three_links(match: np.ndarray) -> np.ndarray:
    links = beside(match, -1, 0, 1)
    return np.nansum(links, axis=1) / np.maximum(np.isfinite(links).sum(axis=1), 1)


def _swaps(reading: ShotReading, match: np.ndarray) -> list[int]:
    swapped_match = reading.swapped_match
    left = (_PERFECT - swapped_match) / (_PERFECT - _three_links(match))
    around = row_medians(beside(match, -4, -3, -2, 2, 3, 4))
    # First breaks that step backwards between two steps forwards are a second witness.
    before, here, next_, after = beside(reading.picks.times[reading.order], -1, 0, 1, 2).T
    trend = after - before
    backwards = (next_ - here) * trend < -0.1 * trend**2
    backwards &= np.abs(next_ - here) > reading.picks.errors[reading.order] / 2
    likely = left < np.where(backwards, _WITNESSED_LEAVES, _SWAP_LEAVES)
    likely &= swapped_match > np.fmax(_SWAP_MENDS * around, _LEAST_MATCH)
    # All three links must be there, except at the ends of the spread.
    linked = np.isfinite(np.r_[0, match[:-1], 0, 0])
    likely &= np.isfinite(match) & linked[:-2] & linked[2:]
    swaps: list[int] = []
    for first in sorted(np.flatnonzero(likely).tolist(), key=lambda row: left[row]):
        if left[first] > _BROADSIDE_LEAVES and _is_broadside(reading, first):
            continue
        if all(abs(first - other) > 2 for other in swaps):
            swaps.append(first)
    return sorted(swaps)


def _reversed_runs(
    match: np.ndarray, motion: np.ndarray, skipped: np.ndarray, needed: np.ndarray
) -> np.ndarray:
    """Traces, or runs of them, whose links to the rest are upside down."""
    count = len(match)
    over = _SKIPPED * np.r_[0, np.nan_to_num(skipped)]
    # The votes of all links across the cut before each trace, and the cut after the last.
    cuts = np.r_[0, np.nan_to_num(match) + _FIRST_MOTION * np.nan_to_num(motion)]
    cuts += over + np.r_[0, over[:-1]]
    edges = sorted({0, count, *np.flatnonzero(cuts < 0.5).tolist()})
    trials = []
    for index, first in enumerate(edges):
        for last in edges[index + 1 : index + 1 + _SHORT_RUN]:
            size = last - first
            votes = cuts[first] + cuts[last] - (2 * over[first] if size == 1 else 0)
            inner = [cuts[edge] for edge in (first, last) if 0 < edge < count]
            clear = size <= _SHORT_RUN or max(inner, default=0) < -_CLEARLY
            # A long run is no account of a cut that has another just beyond it.
            beyond = np.r_[cuts[max(0, first - _SHORT_RUN) : first], cuts[last + 1 :][:_SHORT_RUN]]
            clear &= size <= _SHORT_RUN or not (beyond < 0).any()
            # The votes of a missing link are none, so it takes the shortest run to explain one.
            if votes < -needed[first:last].max() and clear and 2 * size <= count:
                trials.append((votes + 0.05 * min(size, _SHORT_RUN + 1), first, last))
    turned = np.zeros(count, bool)
    for _, first, last in sorted(trials):
        if not turned[max(0, first - 1) : last + 1].any():
            turned[first:last] = True
    return turned


def _swap_finding(reading: ShotReading, first: int) -> Finding:
    a, b = channels_of(reading, reading.order[first : first + 2])
    return Finding(
        code="swapped-channels",
        severity="warn",
        message=f"geophones {a} and {b} are swapped",
        action="check their take-outs",
        channels=(a, b),
        numbers={"match_if_swapped": float(reading.swapped_match[first])},
        correction=Correction(swap=(a, b)),
    )
