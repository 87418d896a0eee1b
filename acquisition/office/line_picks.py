"""One line's picks as pyGIMLi .sgt and SeisImager .vs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.geometry import LineAxis
from processing.traveltimes import TravelTimes
from processing.units import METRES_PER

# Closer points than this are one, since two would force slivers into the office's mesh.
_SAME_POINT = 0.011
_SHORTEST_TIME = 1e-6
# A flat section cannot hold a pick whose true offset is this much longer than that along the line.
_MOST_STRETCH = 1.05
_USUAL_ERROR = 1e-3
_LEAST_ERROR = 1e-5


@dataclass(frozen=True, kw_only=True)
class LinePicks:
    """Picks between the points of one merged list, in order of shot and then of distance."""

    distance: np.ndarray
    elevation: np.ndarray
    """Of each point: interpolated where some are unknown, and NaN if all are."""
    source: np.ndarray
    receiver: np.ndarray
    """Indices into the points, from 0."""
    time: np.ndarray
    error: np.ndarray
    left_out: dict[str, int]
    """Counts of picks by reason."""

    @classmethod
    def of(cls, picks: TravelTimes) -> LinePicks:
        axis = LineAxis.through(picks.receiver)
        along = abs(axis.along(picks.receiver) - axis.along(picks.source))
        reasons = {
            "at zero offset": picks.offset <= 2 * _SAME_POINT,
            "at or before time zero": picks.time < _SHORTEST_TIME,
            "shot from too far beside the line": picks.offset > _MOST_STRETCH * along,
        }
        kept, left_out = np.ones(len(picks), bool), {}
        for reason, wrong in reasons.items():
            left_out[reason] = int((kept & wrong).sum())
            kept &= ~wrong
        picks = picks.select(kept)
        ends = np.vstack([picks.receiver, picks.source])
        distance, elevation, point_of = _merged(axis.along(ends), ends[:, 2])
        receiver, source = point_of.reshape(2, -1)
        pairs, pair_of = np.unique(source * len(distance) + receiver, return_inverse=True)
        left_out["averaged with a repeat between the same points"] = len(picks) - len(pairs)
        repeats = np.bincount(pair_of)
        return cls(
            distance=distance,
            elevation=elevation,
            source=pairs // max(1, len(distance)),
            receiver=pairs % max(1, len(distance)),
            time=np.bincount(pair_of, picks.time) / repeats,
            error=np.bincount(pair_of, _errors(picks.error)) / repeats,
            left_out={reason: count for reason, count in left_out.items() if count},
        )

    def __len__(self) -> int:
        return len(self.time)

    @property
    def has_elevations(self) -> bool:
        return bool(np.isfinite(self.elevation).all())

    def sgt(self, *, with_errors: bool = False) -> str:
        """In metres and seconds. The plain form is exactly what Refrapy's parser insists on."""
        lines = [f"{len(self.distance)} # shot/geophone points", "#x y"]
        lines += self._profile("m")
        lines += [f"{len(self)} # measurements", "#s g t err" if with_errors else "#s g t"]
        for s, g, t, e in zip(self.source, self.receiver, self.time, self.error, strict=True):
            lines.append(f"{s + 1} {g + 1} {t:.6f}" + (f" {e:.6f}" if with_errors else ""))
        return "\n".join(lines) + "\n"

    def vs(self, unit: str) -> str:
        """In the crew's unit and milliseconds, with the line ends of its Windows program."""
        x = self.distance / METRES_PER[unit]
        steps = np.diff(x[np.unique(self.receiver)])
        shots, starts, counts = np.unique(self.source, return_index=True, return_counts=True)
        lines = ["1996 0 3.000000", f"0 {len(shots)} {np.median(steps) if steps.size else 0:.6f}"]
        for shot, start, count in zip(shots, starts, counts, strict=True):
            lines.append(f"{x[shot]:.6f} {count} 0.000000")
            for row in range(start, start + count):
                lines.append(f"{x[self.receiver[row]]:.6f} {self.time[row] * 1e3:.6f} 1")
        return "\r\n".join([*lines, "0 0", "0", "0 0", ""])

    def elevations(self, unit: str) -> str:
        """Distance and elevation, which .vs cannot hold."""
        return "\r\n".join([*self._profile(unit), ""])

    def _profile(self, unit: str) -> list[str]:
        points = np.column_stack([self.distance, np.nan_to_num(self.elevation)]) / METRES_PER[unit]
        return [f"{x:.3f} {z:.3f}" for x, z in points.round(3) + 0.0]


def _merged(x: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct points in order, their elevations, and the point of each place given.

    Of the places that merge, the one given first stands for all.
    """
    order = np.argsort(x, kind="stable")
    point_of = np.empty(len(x), int)
    point_of[order] = np.cumsum(np.diff(x[order], prepend=x[order[:1]]) > _SAME_POINT)
    distance = x[np.unique(point_of, return_index=True)[1]].round(3)
    known = np.isfinite(z)
    measured, first = np.unique(point_of[known], return_index=True)
    if not measured.size:
        return distance, np.full(len(distance), np.nan), point_of
    return distance, np.interp(distance, distance[measured], z[known][first]), point_of


def _errors(errors: np.ndarray) -> np.ndarray:
    """pyGIMLi needs a positive error for every pick: a missing one takes the line's median."""
    known = errors > 0
    usual = np.median(errors[known]) if known.any() else _USUAL_ERROR
    return np.maximum(np.where(known, errors, usual), _LEAST_ERROR)
