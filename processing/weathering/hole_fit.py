"""Fitting flat layers to the times of a hole."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from processing.errors import CannotAnswer
from processing.weathering.depth import LEAST_CONTRAST
from processing.weathering.rays import first_arrival

FEWEST_LEVELS = 3
"""Two depths lie on any line."""

MOST_LAYERS = 4

BEST_TIMING = 0.0001
"""Seconds. A fit closer than any first break can be read earns no further layer."""

_CHANCE = 0.005
"""How often noise alone may earn a layer. It is small since every depth is tried for the base."""

_WORST_MISFIT = 0.25
"""Of the mean time. Beyond it the times are not those of a hole."""

_MOST_TRIAL_LEVELS = 24
_SLOWEST, _FASTEST = 50.0, 10_000.0
"""Metres a second: no ground lies outside these."""


@dataclass(frozen=True, eq=False)
class LayerFit:
    model: np.ndarray
    """Each layer's slowness, then the depth of each base."""
    jacobian: np.ndarray
    misfit: float
    levels: np.ndarray

    @property
    def layers(self) -> int:
        return (len(self.model) + 1) // 2

    @property
    def freedom(self) -> int:
        """Levels less unknowns. Times from one shot share its errors, so they count once."""
        return len(self.levels) - len(self.model)

    @property
    def variance(self) -> float:
        """Of the time at one level."""
        return self.misfit**2 * len(self.levels) / self.freedom

    @property
    def is_sampled(self) -> bool:
        """Each layer below the first holds the two levels that its velocity needs."""
        bases = np.r_[self.model[self.layers :], np.inf]
        # A level within a hair of a base lies on the lines of both layers.
        inside = (self.levels[:, None] > 0.99 * bases[:-1]) & (
            self.levels[:, None] < 1.01 * bases[1:]
        )
        return bool((inside.sum(axis=0) >= 2).all())

    def improves_on(self, simpler: LayerFit) -> bool:
        """By an F-test, and with layers that differ."""
        from scipy.special import fdtri

        contrasts = np.abs(np.diff(np.log(self.model[: self.layers])))
        if not self.is_sampled or contrasts.min() < math.log(LEAST_CONTRAST):
            return False
        added = simpler.freedom - self.freedom
        gain = (simpler.variance * simpler.freedom - self.variance * self.freedom) / added
        # With few levels the test would never pass, however plain the bend.
        needed = fdtri(added, max(self.freedom, 4), 1 - _CHANCE)
        return bool(gain > needed * max(self.variance, BEST_TIMING**2))


@dataclass(frozen=True, eq=False)
class HoleTimes:
    depths: np.ndarray
    times: np.ndarray
    offsets: np.ndarray

    def check(self, layers: int | None) -> None:
        values = np.array([self.depths, self.times, self.offsets])
        if not (np.isfinite(values).all() and (values[:2] > 0).all()):
            raise CannotAnswer("Every depth and every time in a hole must be a number above 0.")
        if layers is not None and not 1 <= layers <= MOST_LAYERS:
            raise CannotAnswer(f"A hole can be given 1 to {MOST_LAYERS} layers, not {layers}.")
        wanted, found = max(FEWEST_LEVELS, 2 * (layers or 0)), len(np.unique(self.depths))
        if found < wanted:
            raise CannotAnswer(
                f"That takes times from {wanted} depths or more, and the hole has {found}. Shoot "
                "more levels, within the weathering and beneath it."
            )
        speed = np.median(np.hypot(self.depths, self.offsets) / self.times)
        if not _SLOWEST < speed < _FASTEST:
            raise CannotAnswer(
                f"The times give about {speed:.3g} m/s, which no ground has. Check their unit."
            )

    def select(self, rows: np.ndarray) -> HoleTimes:
        return HoleTimes(self.depths[rows], self.times[rows], self.offsets[rows])

    def modelled(self, model: np.ndarray) -> np.ndarray:
        slowness, bases = np.split(model, [(len(model) + 1) // 2])
        return first_arrival(self.depths, self.offsets, np.sort(bases), 1 / slowness)

    def vertical(self, model: np.ndarray) -> np.ndarray:
        """The times less what the model says that their slant adds."""
        upright = replace(self, offsets=0 * self.offsets)
        return self.times - self.modelled(model) + upright.modelled(model)

    def best_fit(self, layers: int | None) -> LayerFit:
        """The fit with so many layers, or with as many as are significant."""
        if layers is not None:
            best = self._fit(layers)
            if not best.is_sampled:
                raise CannotAnswer(
                    f"The times do not show {layers} layers: one would hold fewer than two "
                    "levels. Ask for fewer, or shoot at closer levels."
                )
        else:
            best = self._fit(1)
            for count in range(2, min(MOST_LAYERS, len(best.levels) // 2) + 1):
                fit = self._fit(count)
                best = fit if fit.improves_on(best) else best
        is_wild = best.misfit > _WORST_MISFIT * self.times.mean()
        if is_wild or best.model[: best.layers].min() < 1.001 / _FASTEST:
            raise CannotAnswer(
                "Over part of the hole the times do not grow with depth. Check the order of the "
                "depths, the picks and the trigger."
            )
        return best

    def _fit(self, layers: int) -> LayerFit:
        straight = self.times * self.depths / np.hypot(self.depths, self.offsets)
        fit = self._refine(self._start(layers, straight))
        if not self.offsets.any():
            return fit
        # The second start knows how the rays bend.
        again = self._refine(self._start(layers, self.vertical(fit.model)))
        return again if again.misfit < fit.misfit else fit

    def _start(self, layers: int, vertical: np.ndarray) -> np.ndarray:
        """The best layers for these vertical times, among those whose bases lie between levels."""
        levels = np.unique(self.depths)
        between = (levels[:-2] + levels[1:-1]) / 2
        trials = between[:: math.ceil(len(between) / _MOST_TRIAL_LEVELS)]
        bases = np.array([*combinations(trials, layers - 1)])
        tops = np.column_stack([np.zeros(len(bases)), bases])[:, None]
        # A ray that is far from vertical says least about the vertical time.
        weights = self.depths / np.hypot(self.depths, self.offsets)
        crossed = np.clip(self.depths[:, None] - tops, 0, np.diff(tops, append=np.inf))
        crossed *= weights[:, None]
        slowness = np.linalg.pinv(crossed) @ (vertical * weights)
        left = (crossed @ slowness[..., None])[..., 0] - vertical * weights
        best = np.argmin((left**2).sum(axis=1))
        return np.r_[slowness[best], bases[best]]

    def _refine(self, start: np.ndarray) -> LayerFit:
        from scipy.optimize import least_squares

        levels, layers = np.unique(self.depths), (len(start) + 1) // 2
        repeats = (layers, layers - 1)
        scale = np.repeat([1e-3, levels[-1]], repeats)
        low = np.repeat([1 / _FASTEST, levels[0]], repeats) / scale
        high = np.repeat([1 / _SLOWEST, levels[-2]], repeats) / scale
        solution = least_squares(
            lambda trial: 1000 * (self.modelled(trial * scale) - self.times),
            np.clip(start / scale, low, high),
            bounds=(low, high),
            ftol=1e-5,
            max_nfev=30,
        )
        model, jacobian = solution.x * scale, solution.jac / scale / 1000
        order = np.r_[np.arange(layers), layers + np.argsort(model[layers:])]
        misfit = float(np.sqrt(np.mean(solution.fun**2))) / 1000
        return LayerFit(model[order], jacobian[:, order], misfit, levels)
