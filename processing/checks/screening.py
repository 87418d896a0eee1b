"""What one shot shows by itself, and which of its traces the other checks may trust."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.checks.arrivals import is_lost, no_arrival, too_short, under_way, unreached
from processing.checks.channels import FEATURELESS, Health, amplitude_findings, channel_health
from processing.checks.position import Apex, find_apex, position_finding
from processing.checks.reading import ShotReading
from processing.checks.robust import median
from processing.checks.tolerances import Tolerances
from processing.checks.wiring import wiring_findings
from processing.findings import Finding


@dataclass(frozen=True, eq=False, kw_only=True)
class Screening:
    """A shot, judged by itself."""

    reading: ShotReading
    health: Health
    findings: tuple[Finding, ...]
    has_arrivals: bool
    placed: bool
    """It has arrivals, and positions that they bear out: it can be compared with other shots."""
    faint: bool = False
    """Many of its first breaks are lost in noise."""
    missed: np.ndarray
    """Traces whose arrival came before the record began."""
    unreached: np.ndarray
    """Traces whose arrival came after it ended."""
    trusted: np.ndarray
    """Traces with no fault that could move a pick."""
    apex: Apex | None = None


def screen(reading: ShotReading, tolerances: Tolerances, unit: str) -> Screening:
    """Make every check that needs no other shot. Of faults that mimic each other, one is named."""
    nothing = np.zeros(len(reading.level), bool)
    if blank := no_arrival(reading):
        return Screening(
            reading=reading,
            health=Health(nothing, nothing, nothing, nothing, np.ones(len(nothing))),
            findings=(blank,),
            has_arrivals=False,
            placed=False,
            missed=nothing,
            unreached=nothing,
            trusted=nothing,
        )
    cut_off, missed = unreached(reading), under_way(reading)
    health = channel_health(reading, cut_off | missed, tolerances)
    sound = ~(health.spoilt | cut_off | missed | reading.corrupt)
    lost = is_lost(reading, reading.picks.times) & sound
    faint = bool(lost.mean() >= tolerances.lost_to_warn)
    # Where arrivals are cut off or lost in noise, the traces are too poor to show finer faults.
    apex = None if missed.any() else find_apex(reading, sound & ~health.humming, faint)
    wiring = [] if faint or cut_off.any() else wiring_findings(reading, health, apex)
    misplaced = None
    if apex and reading.source is not None:
        misplaced = position_finding(reading, apex, sound, tolerances, unit)
    if misplaced and _swap_explains(reading, misplaced, wiring, apex):
        misplaced = None
    findings = [misplaced] if misplaced else [*wiring]
    if cut_off.any():
        findings.append(too_short(reading, cut_off, tolerances))
    miswired = np.isin(reading.picks.channels, [c for found in wiring for c in found.channels])
    clear = reading.signal > FEATURELESS * reading.noise if faint else ~lost
    return Screening(
        reading=reading,
        health=health,
        findings=(*findings, *amplitude_findings(reading, health), *_too_few(health, tolerances)),
        has_arrivals=True,
        placed=reading.source is not None and not misplaced,
        faint=faint,
        missed=missed,
        unreached=cut_off,
        trusted=(sound & clear & ~miswired & ~_on_a_forerunner(reading)) | reading.picks.manual,
        apex=apex,
    )


def _on_a_forerunner(reading: ShotReading) -> np.ndarray:
    """Picks on something far weaker than the shot, such as a footfall or a tap on the plate."""
    beside_the_shot = reading.level > max(0.25 * reading.level.max(), 3 * median(reading.level))
    return reading.signal < np.where(beside_the_shot, 0.01, 0.002) * reading.level


def _swap_explains(
    reading: ShotReading, misplaced: Finding, wiring: list[Finding], apex: Apex | None
) -> bool:
    """Two swapped geophones beside the shot move its apex by one."""
    if apex is None or misplaced.code != "source-position":
        return False
    for finding in wiring:
        rows = np.flatnonzero(np.isin(reading.picks.channels, finding.channels))
        if finding.code == "swapped-channels" and apex.row in rows:
            gap = np.hypot(*(reading.receivers[rows[0]] - reading.receivers[rows[1]]))
            return bool(reading.offsets[rows].min() < 0.6 * gap)
    return False


def _too_few(health: Health, tolerances: Tolerances) -> list[Finding]:
    spoilt, count = int(health.spoilt.sum()), len(health.spoilt)
    if spoilt < tolerances.lost_to_reshoot * count:
        return []
    finding = Finding(
        code="too-few-channels",
        severity="reshoot",
        message=f"only {count - spoilt} of {count} channels work",
        action="check the cable and its plugs, and shoot again",
        numbers={"working": count - spoilt, "traces": count},
    )
    return [finding]
