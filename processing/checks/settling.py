"""A shot's clock and picks, settled in the light of the shots around it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from processing.checks.curve import Curve
from processing.checks.entry import Entry
from processing.checks.fingerprint import suspect_cables, turned_cable
from processing.checks.misplaced import moved_source, reversed_cable, reversed_spread
from processing.checks.standoff import paced_out, standoff_finding
from processing.checks.timing import NEARBY_SHOTS, Timing, time_shots
from processing.checks.tolerances import Tolerances
from processing.findings import Finding
from processing.picking import Picks, reconcile
from processing.weathering.buried import BuriedShot, shot_in_weathering

# How many of the nearest shots guide the picker.
_GUIDES = 8


class Settled(NamedTuple):
    group: tuple[Entry, ...]
    """The shot and its neighbours."""
    sound: tuple[Entry, ...]
    """The shot, and those neighbours that it can be compared with."""
    timing: Timing
    picks: Picks
    curve: Curve | None = None
    """None if the shot has no sound position."""
    finding: Finding | None = None
    """A fault that only the other shots show, and that may mimic a bad trigger."""

    @property
    def clocks(self) -> np.ndarray:
        """All that is to be added to the picks of each of `sound`."""
        return self.timing.shifts + [entry.applied or 0.0 for entry in self.sound]

    @property
    def surface_clocks(self) -> np.ndarray:
        """The same, for their times with the uphole time added."""
        return self.clocks * [entry.curve.gain for entry in self.sound]

    @property
    def shift(self) -> float:
        """The shot's own: a correction that was applied is never overruled."""
        applied = self.group[0].applied
        return float(self.timing.shifts[0]) if applied is None else applied


def settle(group: tuple[Entry, ...], tolerances: Tolerances, unit: str) -> Settled:
    """Settle the first shot of a group."""
    entry = group[0]
    placed = entry.screening.placed
    sound = entry, *(other for other in group[1:] if placed and other.screening.placed)
    shot = Settled(group, sound, time_shots(sound, tolerances), entry.reading.picks)
    if fault := _place_fault(group, unit):
        return Settled(group, (entry,), Timing(np.zeros(1), np.inf, ()), shot.picks, None, fault)
    if not placed:
        return shot
    clocks = shot.clocks
    if misplaced := standoff_finding(sound, shot.surface_clocks, tolerances, unit):
        return _on_time(shot)._replace(finding=misplaced)
    guides = [
        _guide(other, clock - clocks[0])
        for other, clock in zip(sound[1 : 1 + _GUIDES], clocks[1:], strict=False)
    ]
    picks = reconcile(shot.picks, guides)
    same = np.array_equal(picks.times, shot.picks.times, equal_nan=True)
    shot = shot._replace(picks=picks, curve=entry.curve if same else Curve(entry.screening, picks))
    if not entry.reading.depth:
        return shot
    # Weathering under a shot makes it later than its neighbours, as an early trigger does.
    if shot.timing.shifts[0] < 0 and shot.timing.witnesses == (NEARBY_SHOTS,):
        late = _in_weathering(_on_time(shot), unit)
        if late and late.severity != "note":
            return _on_time(shot)._replace(finding=late)
    return shot._replace(finding=_in_weathering(shot, unit))


def _place_fault(group: tuple[Entry, ...], unit: str) -> Finding | None:
    """What the other shots add to a record's own account of its positions, if anything.

    Near the middle of a spread, a cable laid backwards and a misplaced shot pass for each other.
    """
    entry, *others = group
    screening, reading, apex = entry.screening, entry.reading, entry.screening.apex
    if not others or screening.faint:
        return None
    witnesses = (other.fingerprint for other in others if other.screening.has_arrivals)
    whole = 0, len(reading.level)
    if screening.placed or any(found.code == "source-position" for found in screening.findings):
        runs = suspect_cables(screening)
        if runs and (run := turned_cable(entry.fingerprint, witnesses, runs)):
            return reversed_spread(reading) if run == whole else reversed_cable(reading, *run)
        return None if screening.placed else paced_out(entry, others, unit)
    if not apex or apex.at_end or reversed_spread(reading) not in screening.findings:
        return None
    # Its fingerprint is turned already, so a match in reverse is a match as logged.
    cleared = turned_cable(entry.fingerprint, witnesses, [whole])
    return moved_source(reading, apex.on(reading.receivers), unit) if cleared else None


def _on_time(shot: Settled) -> Settled:
    shifts = np.r_[0.0, shot.timing.shifts[1:]]
    return shot._replace(timing=shot.timing._replace(shifts=shifts, witnesses=()))


def _guide(entry: Entry, delay: float) -> Picks:
    """A neighbour's trusted picks, on the clock of the shot that they are to guide."""
    picks = entry.reading.picks
    return replace(picks, times=np.where(entry.screening.trusted, picks.times + delay, np.nan))


def _in_weathering(shot: Settled, unit: str) -> Finding | None:
    buried = []
    for entry, clock in zip(shot.sound, shot.clocks, strict=True):
        reading = entry.reading
        picks = shot.picks if entry is shot.sound[0] else reading.picks
        if reading.depth:
            buried.append(
                BuriedShot(
                    number=entry.number,
                    depth=reading.depth,
                    uphole_time=reading.uphole_time
                    and reading.uphole_time + clock * (entry.curve.gain - 1),
                    source=reading.source,
                    receivers=reading.receivers,
                    times=np.where(entry.screening.trusted, picks.times + clock, np.nan),
                    errors=picks.errors,
                )
            )
    return shot_in_weathering(buried[0], buried[1:], unit)
