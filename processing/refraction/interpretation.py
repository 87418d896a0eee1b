"""From the picks of a line to the layers under it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from processing.errors import CannotAnswer
from processing.findings import Finding
from processing.geometry import LineAxis
from processing.refraction.assignment import Assignment, assign
from processing.refraction.boreholes import Borehole, check_boreholes
from processing.refraction.cover import Cover
from processing.refraction.doubts import Doubts
from processing.refraction.grm import XYScan, scan_xy
from processing.refraction.profiles import RefractorPicks
from processing.refraction.reciprocal import VelocityZone, velocity_zones
from processing.refraction.results import UNUSED, Interpretation, Method, Override, Stations
from processing.refraction.screening import check_fit, check_hints, usable_picks
from processing.refraction.sections import Section, Sectioning
from processing.refraction.timing import retimed
from processing.traveltimes import TravelTimes

# A depth is withheld if its error is more than this share of it, and more than a quarter spacing.
_VAGUEST = 0.5


def interpret(
    times: TravelTimes,
    method: Method = "time-term",
    *,
    layers: int | None = None,
    overrides: Sequence[Override] = (),
    v0: float | None = None,
    velocity_function: Sequence[tuple[float, float]] = (),
    xy: float | None = None,
    ray_correction: bool = True,
    assume_level: bool = False,
    boreholes: Sequence[Borehole] = (),
    unit: str = "m",
) -> Interpretation:
    """Find the layers under a line, their velocities, and their depths under each geophone.

    No hint is needed. `layers` fixes their number, the top one included, and `overrides` fix the
    layer of chosen picks. `v0` replaces the direct wave's velocity. `velocity_function`, rows of
    (depth, average velocity), converts the deepest refractor in place of the layers above it.
    `xy` fixes the GRM's distance. Without `ray_correction` the method is as its paper gives it.
    `assume_level` gives depths to a refractor shot from one side only, as if it had no dip.
    `unit` is for the wording of warnings only: all numbers are in metres and seconds.

    What the picks do not support is NaN, with a warning. Picks that no ground could give, or too
    few of them, raise CannotAnswer.
    """
    if method not in get_args(Method):
        raise CannotAnswer(f"No method {method!r}. Choose from {', '.join(get_args(Method))}.")
    check_hints(layers, overrides, v0, xy, velocity_function)
    rows, pinned = usable_picks(times, overrides)
    cover = Cover.of(times.select(rows), pinned[rows])
    assignment = assign(cover, layers, v0)
    late, assignment = retimed(cover, assignment, layers, v0)
    cover = replace(cover, time=cover.time - late)
    doubts = Doubts(cover, assignment, unit)
    inverted = doubts.inversion is not None
    check_fit(cover, assignment, v0, inverted)
    warnings = [*doubts.about_layers(), *doubts.about_timing(late), *doubts.about_cover()]
    if layers and assignment.count != layers:
        warnings.append(
            _note("layer-count", f"the picks show {assignment.count} layers, not {layers}")
        )
    if method != "time-term" and not cover.straight:
        warnings.append(
            _note("crooked-line", "the picks are not on one straight line: time-terms were used")
        )
        method = "time-term"
    table = np.array(velocity_function, float).reshape(-1, 2)
    function = (table[:, 0], table[:, 1]) if len(table) else None
    traced = ray_correction and function is None and assignment.traced is not None
    apparent = _apparent(doubts, method)
    if assume_level and apparent.any() and cover.straight:
        method, traced = "intercept", False
        warnings.append(_note("assumed-level", "depths are right only if the layers are level"))
    solved = _solve(cover, assignment, method, traced, function, xy, given_top=v0 is not None)
    section = solved.section
    warnings += doubts.about_fit(cover.time - section.modelled)
    warnings += doubts.about_xy(solved.scan) if solved.scan else ()
    stations = _stations(cover, assignment, section)
    unsure = apparent & (not assume_level)
    velocities = 1 / np.mean(1 / section.velocity[cover.geophones], axis=0)
    for n in np.flatnonzero(apparent):
        picks = RefractorPicks.of(cover, assignment, int(n))
        velocities[n] = picks.profile("intercept", picks.cover.time, velocities[n], 0).velocity
    if inverted:
        # Layers that quicken downward are no account of such picks, but for a refractor below all.
        unsure[: -1 if function and assignment.count > 1 else None] = True
        velocities = np.where(unsure, np.nan, velocities)
        warnings = [found for found in warnings if found.code == "velocity-inversion"]
    stations = _withhold(stations, unsure, cover.spacing)
    further = np.broadcast_to(section.misfit_error, section.error.shape)[cover.geophones]
    stations = replace(stations, error=np.hypot(stations.error, further))
    axis = LineAxis.through(times.receiver[rows])
    layer, modelled = np.full(len(times), UNUSED), np.full(len(times), np.nan)
    layer[rows], modelled[rows] = (
        np.where(assignment.wild, UNUSED, assignment.layer),
        section.modelled + late,
    )
    return Interpretation(
        method=method,
        ray_corrected=traced,
        stations=stations,
        velocities=velocities,
        velocity_errors=section.velocity_error + 0 * velocities,
        apparent=apparent,
        times=times,
        source_x=axis.along(times.source),
        receiver_x=axis.along(times.receiver),
        layer=layer,
        modelled=modelled,
        warnings=tuple(sorted(warnings, key=lambda finding: finding.severity == "note")),
        on_one_line=cover.straight,
        zones=solved.zones,
        xy_scan=solved.scan,
        boreholes=check_boreholes(stations, boreholes, cover.spacing) if boreholes else None,
    )


def _note(code: str, message: str) -> Finding:
    return Finding(code=code, severity="note", message=message, action="")


@dataclass(frozen=True)
class _Solved:
    section: Section
    zones: tuple[VelocityZone, ...] = ()
    scan: XYScan | None = None


def _solve(
    cover: Cover,
    assignment: Assignment,
    method: Method,
    traced: bool,
    function: tuple[np.ndarray, np.ndarray] | None,
    xy: float | None,
    given_top: bool,
) -> _Solved:
    if assignment.count == 1:
        return _Solved(_one_layer(cover, assignment))
    work = Sectioning(cover, assignment, method, given_top)
    zones: tuple[VelocityZone, ...] = ()
    scan = lateral = None
    if method in ("reciprocal", "grm") and len(work.picks[-1].cover.geophones) > 1:
        curves = work.picks[-1].curves(work.typical[-1])
        if method == "grm":
            scan = scan_xy(curves, 2 * assignment.ray_offset(cover), xy, assignment.noise)
            work.xy[-1] = scan.chosen_xy if scan else 0
        elif zones := velocity_zones(curves):
            zone = np.searchsorted([zone.end for zone in zones[:-1]], cover.x)
            lateral = np.array([zone.velocity for zone in zones])[zone]
    return _Solved(
        work.ray_corrected() if traced else work.textbook(function, lateral), zones, scan
    )


def _one_layer(cover: Cover, assignment: Assignment) -> Section:
    none = np.zeros((len(cover.x), 0))
    velocity = assignment.velocity[cover.geophones, 0]
    error = velocity.mean() ** 2 * assignment.noise / np.linalg.norm(cover.slant)
    return Section(
        time_depth=none,
        radius=none,
        depth=none,
        error=none,
        velocity=assignment.velocity,
        velocity_error=np.array([np.hypot(error, velocity.std())]),
        modelled=assignment.modelled,
    )


def _apparent(doubts: Doubts, method: Method) -> np.ndarray:
    """Which layers' velocities cannot be told from their dips."""
    reversed_ = [
        doubts.faced(layer) or (method == "time-term" and doubts.rolled(layer))
        for layer in range(1, doubts.deepest + 1)
    ]
    return ~np.array([True, *reversed_])


def _stations(cover: Cover, assignment: Assignment, section: Section) -> Stations:
    at, picks = cover.geophones, np.zeros_like(section.depth, int)
    for n in range(assignment.count - 1):
        rows = (assignment.layer > n) & ~assignment.wild
        ends = np.concatenate([cover.source[rows], cover.receiver[rows]])
        picks[:, n] = np.bincount(ends, minlength=len(cover.x))
    return Stations(
        x=cover.x[at],
        position=cover.position[at],
        elevation=cover.elevation[at],
        depth=section.depth[at],
        error=section.error[at],
        picks=picks[at],
        time_depth=section.time_depth[at],
        radius=section.radius[at],
        velocity=section.velocity[at],
    )


def _withhold(stations: Stations, unsure: np.ndarray, spacing: float) -> Stations:
    """Blank whatever the picks do not support, and all of the layers that are `unsure`."""
    depth, error = stations.depth, stations.error
    seen = np.pad(stations.picks > 0, ((0, 0), (1, 0)), constant_values=True) & ~unsure
    kept = seen[:, 1:] & (depth >= 0) & (error <= np.maximum(_VAGUEST * depth, spacing / 4))
    return replace(
        stations,
        depth=np.where(kept, depth, np.nan),
        error=np.where(kept, error, np.nan),
        radius=np.where(kept, stations.radius, np.nan),
        time_depth=np.where(seen[:, 1:], stations.time_depth, np.nan),
        velocity=np.where(seen, stations.velocity, np.nan),
    )
