"""The one time axis of a SEG-Y or SU file, and bringing traces onto it."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from drivers.errors import FormatError

# Revision 1 counts samples and microseconds in signed 16-bit fields.
LARGEST = 32_767
_ROUND_INTERVALS = [us for us in range(1, 1001) if 1_000_000 % us == 0]


@dataclass(frozen=True, slots=True)
class Extent:
    """A trace's sampling. Its first sample comes `lead` seconds after the axis begins."""

    interval: float
    count: int
    lead: float = 0.0

    def count_at(self, interval: float) -> int:
        return math.floor((self.lead + (self.count - 1) * self.interval) / interval + 1e-6) + 1

    def is_on(self, interval: float) -> bool:
        return not self.lead and math.isclose(self.interval, interval, rel_tol=1e-7)


@dataclass(frozen=True)
class Axis:
    microseconds: int
    count: int

    @property
    def interval(self) -> float:
        return self.microseconds / 1e6


def common_axis(extents: Collection[Extent], notes: list[str]) -> Axis:
    """An axis in whole microseconds that is as fine and as long as any of the traces."""
    finest = min(extent.interval for extent in extents) * 1e6
    if not 1 - 1e-7 <= finest <= LARGEST:
        raise FormatError(
            f"the sample interval is {finest:,g} microseconds, and bytes 117-118 of a trace header "
            f"hold 1 to {LARGEST:,}. Give the true interval, or convert to miniSEED"
        )
    choices = [round(finest)]
    if not math.isclose(finest, choices[0], rel_tol=1e-7):
        whole = math.floor(finest)
        choices = [*[us for us in _ROUND_INTERVALS if 0.75 * finest < us < finest][-1:], whole]
    axes = [Axis(us, max(_count(extent, us / 1e6) for extent in extents)) for us in choices]
    axis = next((axis for axis in axes if axis.count <= LARGEST), axes[-1])
    if axis.count > LARGEST:
        raise FormatError(
            f"the number of samples in a trace is {axis.count:,}, and bytes 115-116 of a trace "
            f"header hold at most {LARGEST:,}. Keep only the first "
            f"{math.floor(LARGEST * axis.microseconds / 1000)} ms ('timebreak convert --length'), "
            "or convert to miniSEED"
        )
    others = sorted({e.interval for e in extents if not replace(e, lead=0).is_on(axis.interval)})
    if others:
        stated = ", ".join(f"{interval * 1e6:.6g}" for interval in others)
        notes.append(
            f"Traces were resampled from {stated} to {axis.microseconds} microseconds: the format "
            "holds one interval, in whole microseconds."
        )
    if any(extent.lead for extent in extents):
        notes.append("Traces were resampled to start on a whole millisecond, as SU needs.")
    if any(_count(extent, axis.interval) < axis.count for extent in extents):
        notes.append(f"Shorter traces are padded with zeros to {axis.count:,} samples.")
    return axis


def _count(extent: Extent, interval: float) -> int:
    return extent.count if extent.is_on(interval) else max(extent.count_at(interval), 1)


def on_axis(samples: np.ndarray, extent: Extent, axis: Axis) -> np.ndarray:
    """The samples at the axis's times. It is never coarser, so nothing aliases."""
    if len(samples) and not extent.is_on(axis.interval):
        from scipy.ndimage import map_coordinates

        times = np.arange(_count(extent, axis.interval)) * axis.interval - extent.lead
        places = times / extent.interval
        samples = map_coordinates(samples, [places], np.float32, order=5, mode="nearest")
        samples[places < -1e-6] = 0
    whole = np.zeros(axis.count, np.float32)
    whole[: len(samples)] = samples
    return whole
