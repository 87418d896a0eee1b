"""What the parts of a package are made from, and what each hands back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from acquisition.disk import safe_name
from acquisition.errors import SurveyError
from acquisition.office.folder import Writer
from acquisition.office.manifest import Progress
from acquisition.review import Review, named_lines
from acquisition.shot import Shot
from acquisition.survey import Survey
from drivers.errors import DriverError
from processing.errors import CannotAnswer
from processing.traveltimes import TravelTimes


@dataclass
class Output:
    """A part's files by their path in the package, and what the office should know of them."""

    files: dict[str, Writer] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Data that is damaged, or that a format cannot hold."""

    @contextmanager
    def leaving_out_on_failure(self, what: str) -> Iterator[None]:
        """One file's trouble must not keep the rest from the office. A failing disk stops all."""
        try:
            yield
        except CannotAnswer as error:
            self.notes.append(f"Left out, {what}: {error}")
        except (SurveyError, DriverError) as error:
            self.faults.append(f"Left out, {what}: {error}")
        except OSError:
            raise
        except Exception as error:
            self.faults.append(f"Left out, {what}: Timebreak failed ({error!r}). Please report it.")


@dataclass
class Contents:
    """A survey as it stood when the export began."""

    survey: Survey
    unit: str
    progress: Progress
    outputs: dict[str, Output] = field(default_factory=dict)
    """Of the parts so far."""

    @property
    def name(self) -> str:
        return self.survey.folder.resolve().name

    @cached_property
    def shots(self) -> list[Shot]:
        return self.survey.shots

    @cached_property
    def review(self) -> Review:
        return Review(self.survey, partial(self.progress, "Checking shot"))

    @cached_property
    def pending_shifts(self) -> dict[int, float]:
        return self.review.pending_shifts()

    @cached_property
    def held_back(self) -> dict[int, str]:
        """The shots in use whose picks would mislead the office, each with the reason."""
        pending = {
            number: f"a time shift of {shift * 1e3:+.1f} ms is proposed but not accepted"
            for number, shift in self.pending_shifts.items()
        }
        return dict(sorted((pending | self.review.left_out()).items()))

    @cached_property
    def picks(self) -> TravelTimes:
        """The picks that the office can rely on, with accepted time shifts added once."""
        times = self.review.travel_times(shifts="applied")
        return times.select(~np.isin(times.shot, list(self.held_back)))

    @cached_property
    def lines(self) -> dict[str, TravelTimes]:
        found: dict[str, TravelTimes] = {}
        for name, shots in self.shots_by_line.items():
            on_line = np.isin(self.picks.shot, [shot.number for shot in shots])
            found |= named_lines(name, self.picks.select(on_line))
        return found

    @cached_property
    def shots_by_line(self) -> dict[str, list[Shot]]:
        """The shots in use."""
        lines: dict[str, list[Shot]] = {}
        for shot in self.shots:
            if shot.in_use:
                lines.setdefault(shot.line, []).append(shot)
        return lines

    @cached_property
    def field_records(self) -> dict[int, int]:
        """Each shot's field record number in SEG-Y and SPS, by its number in the log."""
        shots = [shot for shot in self.shots if shot.in_use]
        numbers = {shot.number: shot.file_number or 0 for shot in shots}
        if len(set(numbers.values())) == len(shots) and min(numbers.values(), default=1) > 0:
            return numbers
        return {shot.number: shot.number for shot in shots}


Part = Callable[[Contents], Output]


def file_stems(lines: Iterable[str]) -> dict[str, str]:
    """A file name for each line that is safe and distinct on any disk."""
    stems: dict[str, str] = {}
    for line in lines:
        name = re.sub(r"(?i)^line[-_ ]*(?=.)", "", re.sub(r"[/\\. ]", "_", line))
        stem = first = f"line-{safe_name(name)}"
        copies = 1
        while stem.casefold() in map(str.casefold, stems.values()):
            copies += 1
            stem = f"{first}-{copies}"
        stems[line] = stem
    return stems
