"""A stack as SEG-Y."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from drivers import SegyTrace, write_segy
from processing.reflection import Stack


def write_stack(stack: Stack, path: Path, text: Sequence[str] = ()) -> list[str]:
    """One trace per midpoint. Returns the writer's remarks on what it had to round or resample."""
    bins = stack.midpoints
    ensembles = (
        [
            SegyTrace(
                samples=samples,
                interval=stack.interval,
                start=0.0,
                cdp=int(number),
                fold=int(fold),
                offset=0.0,
                # Programs that know no midpoint fields find the place as a shot on its geophone.
                source=(x, y, None),
                receiver=(x, y, None),
                midpoint=(x, y, None),
                datum=stack.settings.datum,
            )
        ]
        for samples, number, fold, (x, y) in zip(
            stack.samples, bins.number, bins.fold, bins.position.tolist(), strict=True
        )
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_segy(path, ensembles, text=text, stacked=True)
