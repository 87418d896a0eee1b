"""What an interpretation is asked, and what it answers. Metres and seconds; unknown is NaN."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from processing.findings import Finding
from processing.traveltimes import TravelTimes

if TYPE_CHECKING:
    from processing.refraction.boreholes import BoreholeCheck
    from processing.refraction.grm import XYScan
    from processing.refraction.reciprocal import VelocityZone

Method = Literal["reciprocal", "grm", "time-term", "intercept"]

UNUSED = -1
"""The layer of a pick that took no part. Layer 0 carries the direct wave."""


@dataclass(frozen=True)
class Override:
    """The user's word on the layer of a run of channels of one shot. `UNUSED` leaves them out."""

    shot: int
    first_channel: int
    last_channel: int
    layer: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Stations:
    """One row per geophone position, in order along the line."""

    x: np.ndarray
    position: np.ndarray
    """Map x and y."""
    elevation: np.ndarray
    depth: np.ndarray
    """Shape (stations, refractors), shallowest first: vertically below the surface."""
    error: np.ndarray
    """One standard error of each depth."""
    picks: np.ndarray
    """How many picks crossed each refractor's top here, on their way to or from the station."""
    time_depth: np.ndarray
    radius: np.ndarray
    """Time-depth times conversion factor: the arc that the refractor should touch."""
    velocity: np.ndarray
    """Shape (stations, layers). Layer 0 lies above the first refractor."""

    def __len__(self) -> int:
        return len(self.x)


@dataclass(frozen=True, eq=False, kw_only=True)
class Interpretation:
    """The layers under one line, with the evidence for them."""

    method: Method
    ray_corrected: bool
    stations: Stations
    velocities: np.ndarray
    """Of each layer, over the whole line."""
    velocity_errors: np.ndarray
    apparent: np.ndarray
    """True for a layer seen from one direction only, whose velocity includes its dip."""
    times: TravelTimes
    """The picks as given. The next four arrays have one entry for each."""
    source_x: np.ndarray
    receiver_x: np.ndarray
    layer: np.ndarray
    modelled: np.ndarray
    warnings: tuple[Finding, ...]
    """`numbers["shot_x"]`, where present, lists the places of the shots that would settle one."""
    on_one_line: bool = True
    zones: tuple[VelocityZone, ...] = ()
    """The reciprocal method's stretches of steady velocity in the deepest refractor."""
    xy_scan: XYScan | None = None
    boreholes: BoreholeCheck | None = None

    @property
    def refractors(self) -> int:
        return len(self.velocities) - 1

    @property
    def answered(self) -> bool:
        """Whether the deepest refractor has a depth anywhere."""
        return bool(np.isfinite(self.stations.depth[:, -1:]).any())

    @property
    def residual(self) -> np.ndarray:
        """Picked less modelled time."""
        return self.times.time - self.modelled

    @property
    def misfit(self) -> float:
        """The root mean square residual of the picks that were used."""
        residual = self.residual[self.layer != UNUSED]
        return float(np.sqrt(np.mean(residual**2))) if len(residual) else float("nan")


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """One refractor as one method sees it."""

    time_depth: np.ndarray
    """At each geophone, in order of x."""
    variance: np.ndarray
    """Of each time-depth, as a multiple of the variance of one pick."""
    velocity: float
