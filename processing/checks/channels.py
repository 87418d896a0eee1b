"""Faults of single channels: dead, noisy, humming, clipped, reversed or swapped."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.checks.reading import ShotReading
from processing.checks.robust import beside, median, row_medians
from processing.checks.tolerances import Tolerances
from processing.checks.wording import geophones_are, its
from processing.findings import Correction, Finding, Severity

# A trace whose loudest cycle is under this multiple of its quietest holds no shot.
FEATURELESS = 3.0
# A first arrival this many times its noise can be picked whatever the noise is.
_CLEAR = 5.0
# Hum must be this share of the amplitude of the noise to be named as its cause.
_MOSTLY_HUM = 0.7
# Links of sound traces seldom match below 0, nor those of reversed ones above this.
_UPSIDE_DOWN = -0.25
_LONGEST_RUN = 3
# A swap must leave this share of the mismatch at most, and the links must then match this well.
_SWAP_LEAVES = 0.7
_SWAP_MATCH = 0.45
_AROUND = (-4, -3, -2, -1, 1, 2, 3, 4)
_TINY = 1e-30


@dataclass(frozen=True)
class Health:
    """Which traces are out of order, as masks."""

    dead: np.ndarray
    noisy: np.ndarray
    humming: np.ndarray
    spoilt: np.ndarray
    """Dead, or so noisy that the first break is in doubt."""


def channel_health(reading: ShotReading, tolerances: Tolerances) -> Health:
    """Compare each trace's amplitudes with its neighbours'."""
    flat = reading.level == 0
    # Noise that lasts through the record is the channel's; a burst before the shot is not.
    noise = np.fmin(reading.noise, 3 * reading.quiet)
    noise[flat] = np.nan
    loud = noise > tolerances.noise_level * _usual_noise(noise)
    loud &= np.isfinite(reading.noise) | (reading.level < 10 * reading.quiet)
    dead = flat | _silent(reading, flat | loud, tolerances)
    drowned = ~(reading.signal > _CLEAR * noise)
    humming = ~dead & (reading.hum > _MOSTLY_HUM * reading.quiet) & (noise > reading.hum / 2)
    humming &= loud | (drowned & (reading.hum > reading.signal / 3))
    noisy = loud & ~dead & ~humming
    return Health(dead, noisy, humming, dead | (loud & drowned))


def _usual_noise(noise: np.ndarray) -> np.ndarray:
    """The neighbours' noise, but no less than the spread's."""
    return np.fmax(row_medians(beside(noise, *_AROUND)), median(noise))


def _silent(reading: ShotReading, left_out: np.ndarray, tolerances: Tolerances) -> np.ndarray:
    """Traces far weaker than those beside them, or weaker and with no sign of the shot."""
    level = np.where(left_out, np.nan, reading.level)
    contrast = reading.level / (reading.quiet + _TINY)
    silent = np.zeros(len(level), bool)
    # A run of dead traces is found from its ends inward.
    for _ in range(len(level)):
        around = _weaker_side(np.where(silent, np.nan, level))
        lively = _weaker_side(np.where(silent | left_out, np.nan, contrast)) > 2 * FEATURELESS
        found = reading.level < tolerances.dead_level * around
        found |= lively & (contrast < FEATURELESS) & (reading.level < 0.4 * around)
        found |= _cut_off(np.where(silent, np.nan, level), tolerances.dead_level)
        if not (found & ~silent).any():
            break
        silent |= found
    return silent


def _weaker_side(values: np.ndarray) -> np.ndarray:
    """The lesser of the nearest known values before and after each; at an end, a median."""
    known = np.flatnonzero(np.isfinite(values))
    padded = np.r_[np.nan, np.nan, np.nan, values[known], np.nan, np.nan, np.nan]
    index = np.arange(len(values))
    before = np.searchsorted(known, index)[:, None] + [2, 1, 0]
    after = np.searchsorted(known, index, side="right")[:, None] + [3, 4, 5]
    return np.fmin(row_medians(padded[before]), row_medians(padded[after]))


def _cut_off(level: np.ndarray, share: float) -> np.ndarray:
    """Traces below a cliff in level that no falling-off with distance makes: a parted cable."""
    known = np.flatnonzero(np.isfinite(level))
    below = np.zeros(len(level), bool)
    for rows in (known, known[::-1]):
        values = level[rows]
        upper = np.minimum(values[:-2], values[1:-1])
        for cliff in np.flatnonzero(values[2:] < share * upper / 2):
            low = values[cliff + 2 :] < share * upper[cliff]
            below[rows[cliff + 2 :][np.logical_and.accumulate(low)]] = True
    return below


def amplitude_findings(reading: ShotReading, health: Health) -> list[Finding]:
    """Dead, noisy, humming and clipped channels."""
    findings = []
    if dead := channels_of(reading, health.dead):
        findings.append(
            Finding(
                code="dead-channel",
                severity="warn",
                message=f"{geophones_are(dead)} dead",
                action=f"check {its(dead, 'clip')}" + (" and the cable" if len(dead) > 2 else ""),
                channels=dead,
            )
        )
    for rows in (health.noisy, health.humming):
        if rows.any():
            findings.append(_noise_finding(reading, health, rows))
    clipped = reading.clipped & ~health.dead & ~health.noisy & ~health.humming
    if clipped.any():
        findings.append(_clip_finding(reading, clipped))
    return findings


def channels_of(reading: ShotReading, rows: np.ndarray | Sequence[int]) -> tuple[int, ...]:
    """The channel numbers of some traces."""
    return tuple(sorted(reading.picks.channels[np.asarray(rows)].tolist()))


def _noise_finding(reading: ShotReading, health: Health, rows: np.ndarray) -> Finding:
    channels = channels_of(reading, rows)
    noise = np.fmin(reading.noise, 3 * reading.quiet)
    ratio = median((noise / (_usual_noise(noise) + _TINY))[rows])
    numbers = {"noise_ratio": ratio}
    message = f"{geophones_are(channels)} noisy"
    action = f"replant {'them' if len(channels) > 1 else 'it'} and check {its(channels, 'clip')}"
    if rows is health.humming:
        numbers["hum_hz"] = median(reading.mains[rows])
        message = f"{geophones_are(channels)} picking up {numbers['hum_hz']:.0f} Hz hum"
        action = f"dry {its(channels, 'clip')} and keep the cable clear of power lines"
    elif ratio < 1000:
        message += f" ({ratio:.0f} times the others)"
    severity: Severity = "warn" if (rows & health.spoilt).any() else "note"
    return Finding(
        code="noisy-channel",
        severity=severity,
        message=message,
        action=action,
        channels=channels,
        numbers=numbers,
    )


def _clip_finding(reading: ShotReading, clipped: np.ndarray) -> Finding:
    """Clipping next to the shot is usual, and leaves the first breaks alone."""
    channels = channels_of(reading, clipped)
    sound = reading.level[~clipped]
    louder = (sound[None] > 1.5 * reading.level[clipped, None]).sum(axis=1)
    usual = louder.max() <= 2 and clipped.mean() <= 0.5
    return Finding(
        code="clipped",
        severity="note" if usual else "warn",
        message=f"{geophones_are(channels)} clipped" + (" near the shot" if usual else ""),
        action="" if usual else "lower the gain if later arrivals matter",
        channels=channels,
    )


def wiring_findings(reading: ShotReading, health: Health) -> list[Finding]:
    """Reversed and swapped channels, from the links between neighbouring traces."""
    order = reading.order
    bad = health.spoilt[order]
    match = np.where(bad | np.roll(bad, -1), np.nan, reading.match)
    likeness = np.where(bad, np.nan, reading.picks.likeness[order])
    swaps = _swaps(match, reading.swapped_match)
    runs = _reversed_runs(match, likeness)
    # Either fault upsets the links that show the other, so the better account of them wins.
    turned = match * np.where(runs != np.roll(runs, -1), -1, 1)
    findings = []
    for first in swaps:
        links = slice(max(0, first - 1), first + 2)
        if runs[first : first + 2].any() and _mean(turned[links]) > reading.swapped_match[first]:
            continue
        runs[max(0, first - 1) : first + 3] = False
        findings.append(_swap_finding(reading, first))
    if runs.any():
        channels = channels_of(reading, order[runs])
        findings.append(
            Finding(
                code="reversed-polarity",
                severity="warn",
                message=f"{geophones_are(channels)} reversed",
                action=f"turn {its(channels, 'clip')} round",
                channels=channels,
                numbers={"match": _mean(match[runs != np.roll(runs, -1)])},
                correction=Correction(flip=channels),
            )
        )
    return findings


def _mean(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else 0.0


def _swaps(match: np.ndarray, swapped_match: np.ndarray) -> list[int]:
    links = beside(match, -1, 0, 1)
    kept = np.nansum(links, axis=1) / np.maximum(np.isfinite(links).sum(axis=1), 1)
    # The margin keeps links that match almost perfectly either way from deciding anything.
    left = (1.03 - swapped_match) / (1.03 - kept)
    whole = np.isfinite(links).sum(axis=1) == np.r_[2, np.full(len(match), 3)][: len(match)]
    whole[-2:-1] = np.isfinite(links[-2:-1, :2]).all()
    likely = whole & (left < _SWAP_LEAVES) & (swapped_match > _SWAP_MATCH)
    swaps: list[int] = []
    for first in sorted(np.flatnonzero(likely).tolist(), key=lambda row: left[row]):
        if all(abs(first - other) > 2 for other in swaps):
            swaps.append(first)
    return sorted(swaps)


def _reversed_runs(match: np.ndarray, likeness: np.ndarray) -> np.ndarray:
    """Traces, or runs of them, whose links to the rest are upside down at both ends."""
    count = len(match)
    turned = np.zeros(count, bool)
    into = np.r_[np.nan, match]
    edges = [0, *np.flatnonzero(into < 0.2).tolist(), count]
    edges = sorted({*edges, *np.flatnonzero(np.isnan(into)).tolist()})
    trials = []
    for index, first in enumerate(edges):
        for last in edges[index + 1 : index + 1 + _LONGEST_RUN]:
            ends = into[[first, last]]
            inside = _mean(into[first + 1 : last])
            if np.isnan(ends).all() or 2 * (last - first) > count or inside < 0:
                continue
            # The first cycle is a second witness, and matters most where one link is missing.
            witnesses = np.nan_to_num([*ends, 0.6 * _mean(likeness[first:last])])
            score = witnesses.sum() / 2.6
            if score < _UPSIDE_DOWN * (1 if last - first <= _LONGEST_RUN else 2):
                trials.append((score, first, last))
    for _, first, last in sorted(trials):
        if not turned[max(0, first - 1) : last + 1].any():
            turned[first:last] = True
    return turned


def _swap_finding(reading: ShotReading, first: int) -> Finding:
    rows = reading.order[first : first + 2]
    a, b = channels_of(reading, rows)
    return Finding(
        code="swapped-channels",
        severity="warn",
        message=f"geophones {a} and {b} are swapped",
        action="check their take-outs",
        channels=(a, b),
        numbers={"match_if_swapped": float(reading.swapped_match[first])},
        correction=Correction(swap=(a, b)),
    )


def with_history(finding: Finding, earlier: Iterable[Sequence[Finding]]) -> Finding:
    """Say how long a channel's fault has lasted. `earlier` is the shots before, latest first."""
    shots = 1
    for findings in earlier:
        same = {c for other in findings if other.code == finding.code for c in other.channels}
        if not finding.channels or not same.issuperset(finding.channels):
            break
        shots += 1
    if shots == 1 or finding.severity == "note":
        return finding
    return replace(
        finding,
        message=f"{finding.message} on the last {shots} shots",
        numbers={**finding.numbers, "shots": shots},
    )
