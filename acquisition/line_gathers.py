"""One line's gathers, mended as the checks propose, for work on whole traces."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from acquisition.errors import SurveyError
from acquisition.review import Review, named_lines
from acquisition.shot import Shot
from acquisition.survey import Survey
from drivers.errors import DriverError
from processing.gather import Gather
from processing.reflection.nearsurface import first_break_curve
from processing.traveltimes import TravelTimes

# If the checks fault more of a line's shots than this, its first breaks are too poor to judge by.
_MOST_FAULTED = 1 / 3
_MOST_LISTED = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class LineGathers:
    name: str
    gathers: list[Gather]
    """With times counted from the true shot instant. Geophones of other lines have no position."""
    first_breaks: TravelTimes | None
    """On the gathers' clock. None if the picks do not run as first breaks do."""
    notes: tuple[str, ...]


def laid_lines(survey: Survey) -> dict[str, TravelTimes]:
    """Each line's shots and channels by position alone, so that no pick is needed."""
    tables: dict[str, list[TravelTimes]] = {}
    for shot in survey.shots:
        if shot.in_use and shot.placed:
            tables.setdefault(shot.line, []).append(_unpicked(shot))
    lines: dict[str, TravelTimes] = {}
    for name, parts in tables.items():
        lines |= named_lines(name, TravelTimes.join(parts))
    if not lines:
        raise SurveyError(
            f"{survey.folder}: no shot in use has source and geophone positions. "
            "Give them with 'timebreak import'."
        )
    return lines


def chosen_line(survey: Survey, names: Collection[str], line: str | None) -> str:
    """The line asked for, or the only one."""
    if line is None and len(names) == 1:
        return next(iter(names))
    if line is None or line not in names:
        cause = "there are several lines" if line is None else f"there is no line {line!r}"
        raise SurveyError(f"{survey.folder}: {cause}. Choose with --line: {', '.join(names)}.")
    return line


def line_gathers(
    survey: Survey, review: Review, line: str | None = None, shots: Collection[int] | None = None
) -> LineGathers:
    """The gathers of a line, or of those of its shots that are numbered in `shots`."""
    review.refresh()
    lines = laid_lines(survey)
    if shots is not None:
        lines = {n: laid.select(np.isin(laid.shot, list(shots))) for n, laid in lines.items()}
        if not (lines := {name: laid for name, laid in lines.items() if len(laid)}):
            raise SurveyError(
                f"{survey.folder}: none of those shots is in use and has positions. "
                "'timebreak log' lists the shots."
            )
    name = chosen_line(survey, lines, line)
    laid = lines[name]
    channels = {n: laid.channel[laid.shot == n] for n in np.unique(laid.shot).tolist()}
    notes = []
    unplaced = [s.number for s in survey.shots if s.in_use and not s.placed]
    if unplaced := [number for number in unplaced if shots is None or number in shots]:
        notes.append(f"Left out, for lack of positions: {_listed(unplaced)}.")

    picks = review.travel_times()
    picks = picks.select(np.isin(_trace_keys(picks), _trace_keys(laid)))
    trusted = first_break_curve(picks) is not None
    faulted = [number for number in review.left_out() if number in channels]
    if trusted and 0 < len(faulted) <= _MOST_FAULTED * len(channels):
        notes.append(f"Left out, as 'timebreak check' explains: {_listed(faulted)}.")
        channels = {n: used for n, used in channels.items() if n not in faulted}
    elif faulted:
        notes.append(f"Kept, though 'timebreak check' faults the first breaks: {_listed(faulted)}.")

    shifts, common = _time_shifts(survey, review, list(channels), trusted, notes)
    gathers, unreadable = [], []
    for number, used in channels.items():
        try:
            gather = survey.gather(number)
        except (SurveyError, DriverError):
            unreadable.append(number)
            continue
        turned = _reversed_channels(review, survey.shot(number)) if trusted else []
        gathers.append(_mended(gather, used, shifts[number], turned))
    if not gathers:
        raise SurveyError(f"{survey.folder}: no record can be read. 'timebreak check' says why.")
    if unreadable:
        notes.append(f"Left out, as the record cannot be read: {_listed(unreadable)}.")
    return LineGathers(
        name=name,
        gathers=gathers,
        first_breaks=replace(picks, time=picks.time - common) if trusted else None,
        notes=tuple(notes),
    )


def _time_shifts(
    survey: Survey, review: Review, numbers: Sequence[int], trusted: bool, notes: list[str]
) -> tuple[dict[int, float], float]:
    """Each shot's shift, and the part of the proposed ones that was held back."""
    applied = {number: survey.shot(number).time_shift or 0.0 for number in numbers}
    pending = {n: shift for n, shift in review.pending_shifts().items() if n in applied}
    if not (trusted and pending):
        return applied, 0.0
    # A shift of the whole line may be the picks' and not the trigger's: the user must confirm it.
    common = float(np.median([pending.get(n, shift) - shift for n, shift in applied.items()]))
    notes.append(f"Proposed trigger corrections are used for {_listed(pending)}.")
    if common:
        notes.append(
            f"{1e3 * common:+.1f} ms of those corrections is common to the line, and is not used "
            "until 'timebreak correct' applies it."
        )
    return {n: pending.get(n, shift) - common for n, shift in applied.items()}, common


def _reversed_channels(review: Review, shot: Shot) -> list[int]:
    findings = review.results[shot.number].findings if shot.status is None else ()
    return [channel for f in findings if f.correction for channel in f.correction.flip]


def _mended(gather: Gather, used: np.ndarray, shift: float, turned: list[int]) -> Gather:
    assert gather.receivers is not None
    signs = np.where(np.isin(gather.channels, turned), -1, 1).astype(np.float32)
    return replace(
        gather,
        samples=gather.samples * signs[:, None] if turned else gather.samples,
        start=gather.start + shift,
        receivers=np.where(np.isin(gather.channels, used)[:, None], gather.receivers, np.nan),
    )


def _unpicked(shot: Shot) -> TravelTimes:
    assert shot.source is not None
    count = len(shot.receivers)
    unknown = np.full(count, np.nan)
    return TravelTimes(
        shot=np.full(count, shot.number),
        channel=np.array(list(shot.receivers)),
        source=np.tile(np.array(shot.source, float), (count, 1)),
        receiver=np.array(list(shot.receivers.values()), float),
        depth=unknown,
        time=unknown,
        error=unknown,
    )


def _trace_keys(times: TravelTimes) -> np.ndarray:
    return (times.shot.astype(np.int64) << 32) + times.channel


def _listed(numbers: Iterable[int]) -> str:
    shots = sorted(numbers)
    more = f" and {len(shots) - _MOST_LISTED} more" * (len(shots) > _MOST_LISTED)
    return f"shot{'s' * (len(shots) > 1)} {', '.join(map(str, shots[:_MOST_LISTED]))}{more}"
