"""The checks of a whole survey."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from processing.checks.reading import ShotReading
from processing.checks.tolerances import Tolerances
from processing.findings import Finding, Verdict, verdict_of
from processing.picking import Picks


class Reciprocal(NamedTuple):
    a: int
    b: int
    misfit: float
    raw_misfit: float
    time_ab: float
    time_ba: float
    error: float


@dataclass(frozen=True, eq=False, kw_only=True)
class ShotCheck:
    verdict: Verdict
    findings: tuple[Finding, ...]
    picks: Picks
    time_shift: float
    checked: tuple[str, ...] = ()
    not_checked: tuple[str, ...] = ()


class SurveyCheck:
    def __init__(self, tolerances: Tolerances | None = None, unit: str = "m") -> None:
        self._shots: dict[int, tuple[ShotReading, float | None]] = {}

    def put(self, number: int, reading: ShotReading, applied_shift: float | None = None) -> None:
        self._shots[number] = reading, applied_shift

    def remove(self, number: int) -> None:
        self._shots.pop(number, None)

    def result(self, number: int) -> ShotCheck:
        reading, applied = self._shots[number]
        findings = []
        if np.isnan(reading.picks.times).all():
            findings.append(
                Finding(
                    code="no-arrival",
                    severity="reshoot",
                    message="no arrival",
                    action="shoot again",
                )
            )
        return ShotCheck(
            verdict=verdict_of(findings),
            findings=tuple(findings),
            picks=reading.picks,
            time_shift=applied or 0.0,
        )

    def neighbours(self, number: int) -> list[int]:
        return sorted(set(self._shots) - {number})

    def reciprocals(self) -> list[Reciprocal]:
        return []
