"""One shot as the survey's checks hold it. Whatever needs no other shot is worked out once."""

from __future__ import annotations

from functools import cached_property

from processing.checks.airfit import AirFit, fit_reading
from processing.checks.curve import Curve
from processing.checks.fingerprint import Fingerprint, fingerprint_of
from processing.checks.geophones import Slips, slips_of
from processing.checks.origin import Origin, near_origin, unplaced_origin
from processing.checks.reading import ShotReading
from processing.checks.screening import Screening, screen
from processing.checks.tolerances import Tolerances


class Entry:
    """A shot, with the trigger correction that is applied to it already."""

    def __init__(
        self,
        number: int,
        reading: ShotReading,
        applied: float | None,
        line: str,
        tolerances: Tolerances,
        unit: str,
    ) -> None:
        self.number, self.reading, self.applied, self.line = number, reading, applied, line
        self._tolerances, self._unit = tolerances, unit

    @cached_property
    def screening(self) -> Screening:
        return screen(self.reading, self._tolerances, self._unit)

    @cached_property
    def curve(self) -> Curve:
        """Only for a shot that is `screening.placed`."""
        return Curve(self.screening, self.reading.picks)

    @cached_property
    def slips(self) -> Slips:
        """Only for a shot that is `screening.placed`."""
        return slips_of(self.screening)

    @cached_property
    def fingerprint(self) -> Fingerprint:
        """Only for a shot that has positions."""
        return fingerprint_of(self.screening)

    @cached_property
    def air(self) -> AirFit | None:
        return fit_reading(self.reading, self.reading.source) if self.screening.placed else None

    @cached_property
    def origin(self) -> Origin:
        """The shot instant, by the near traces."""
        if not self.screening.placed:
            return unplaced_origin(self.screening)
        return near_origin(self.curve)
