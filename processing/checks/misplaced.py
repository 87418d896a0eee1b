"""The findings for a shot, a cable or a geophone that is not where the log says."""

from __future__ import annotations

import numpy as np

from processing.checks.channels import channels_of
from processing.checks.reading import ShotReading
from processing.checks.wording import named, place
from processing.findings import Correction, Finding
from processing.units import length_text


def reversed_spread(reading: ShotReading) -> Finding:
    """The finding for a whole spread that runs the other way."""
    return Finding(
        code="reversed-spread",
        severity="warn",
        message="the spread runs the other way from the log",
        action=f"check at which end geophone {reading.picks.channels[0]} is, and the shot's place",
        correction=Correction(reverse_spread=True),
    )


def reversed_cable(reading: ShotReading, first: int, last: int) -> Finding:
    """The finding for a run of traces that does."""
    channels = channels_of(reading, range(first, last))
    return Finding(
        code="reversed-spread",
        severity="warn",
        message=f"the cable of geophones {channels[0]}-{channels[-1]} runs the other way",
        action="check which end of it is plugged in",
        channels=channels,
        correction=Correction(reverse_channels=(channels[0], channels[-1])),
    )


def moved_source(reading: ShotReading, found: np.ndarray, unit: str) -> Finding:
    """The finding for a shot that was probably at `found`."""
    assert reading.source is not None
    x, y = found.round(2).tolist()
    distance = float(np.hypot(*(found - reading.source)))
    logged = place(reading.source.tolist(), unit)
    return Finding(
        code="source-position",
        severity="warn",
        message=(
            f"the shot was probably at {place((x, y), unit)}, "
            f"{length_text(distance, unit)} from the logged {logged}"
        ),
        action="check the peg and correct the log",
        numbers={"x": x, "y": y, "distance": distance},
        correction=Correction(source=(x, y)),
    )


def moved_geophones(reading: ShotReading, found: dict[int, complex], unit: str) -> Finding:
    """The finding for geophones, by trace, that stand this far from their logged places."""
    rows, points = sorted(found), reading.receivers @ [1, 1j]
    channels = tuple(reading.picks.channels[rows].tolist())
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
