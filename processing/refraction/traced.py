"""The layered ground whose traced rays best fit the picks.

Time-depths take a refractor to be level under each station. This ground shows what that costs on
the line at hand, and how well the picks fix each depth and velocity.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.refraction import fitting
from processing.refraction.cover import MOST_ALIKE, Cover, filled
from processing.refraction.depths import strip_layers
from processing.refraction.fitting import Rule
from processing.refraction.layers import Layering, earliest, of_layer
from processing.refraction.rays import Ground, Rays

_USUAL_NODES, _MOST_NODES, _MOST_CELLS = 110, 500, 32
_FEWEST_ROUNDS, _MOST_ROUNDS = 5, 30
# No layer is let become faster than this share of the one below it, or thinner than this share
# of the geophone spacing: rays could not be traced.
_NEAREST_VELOCITY, _THINNEST = 0.93, 0.01
# A dip that would be unusual, as a gradient. It steadies an interface where no ray goes.
_USUAL_DIP = 0.5
# A layer's velocity changes along the line only if that gains this much in log evidence.
_WORTH_A_CHANGE = 4.0


@dataclass(frozen=True, eq=False)
class Traced:
    ground: Ground
    covariance: np.ndarray
    """Of the ground's unknowns."""
    arrivals: np.ndarray
    noise: float
    cost: float
    likeness: float
    """How many picks count as one."""

    def elevation_error(self, x: np.ndarray) -> np.ndarray:
        """Shape (interfaces, len(x))."""
        matrix, size = fitting.interpolation(self.ground.nodes, x), len(self.ground.nodes)
        firsts = range(0, self.ground.interfaces.size, size)
        return np.array([self._error(matrix, first) for first in firsts])

    def slowness_error(self, x: np.ndarray, layer: int) -> float:
        """The error of a layer's mean slowness over the positions x."""
        edges = self.ground.edges
        mean = fitting.slopes(edges)[fitting.between(edges, x)[0]].mean(axis=0, keepdims=True)
        return float(self._error(mean, self.ground.interfaces.size + layer * len(edges))[0])

    def _error(self, matrix: np.ndarray, first: int) -> np.ndarray:
        block = slice(first, first + matrix.shape[1])
        return np.sqrt(np.abs(((matrix @ self.covariance[block, block]) * matrix).sum(axis=1)))


def trace_ground(cover: Cover, layering: Layering, v0: float | None, rows: np.ndarray) -> Traced:
    """Adjust the ground that the delays suggest until its rays fit the chosen rows (Gauss-Newton).

    A given `v0` is the top layer's velocity, and no pick is then taken for a direct wave.
    """
    fit = _Fit(cover.select(rows), _first_ground(cover, layering, v0), layering.noise, bool(v0))
    # Small surveys are cheap, and leave the most for the smoothness rules to settle.
    rounds = int(np.clip(24_000 // len(cover.time), _FEWEST_ROUNDS, _MOST_ROUNDS))
    for done in range(rounds):
        before = fit.cost
        fit.improve(locally=done >= 1)
        if done >= _FEWEST_ROUNDS and abs(before - fit.cost) < 0.05:
            break
    if rounds > _FEWEST_ROUNDS and fit.steady_velocities():
        for _ in range(min(rounds // 4, _FEWEST_ROUNDS)):
            fit.improve(locally=True)
    rays = fit.rays if rows.all() else Rays(fit.rays.ground, cover)
    return Traced(rays.ground, fit.covariance, rays.arrivals, fit.noise, fit.cost, fit.likeness)


class _Fit:
    """The unknowns are the ground's, then how far each interface follows the surface."""

    def __init__(self, cover: Cover, ground: Ground, noise: float, given_top: bool) -> None:
        self.cover, self.noise, self.cost, self.given_top = cover, noise, np.inf, given_top
        self.surface = np.interp(ground.nodes, cover.x, cover.surface)
        self.rays = Rays(ground, cover)
        self.follows = np.full(len(ground.interfaces), 0.5)
        self.rules = self._rules(ground)
        self.likeness, self.covariance = 1.0, np.zeros((0, 0))
        # The broad belief is centred on the first guess; the rules are centred on zero.
        self.centre = self.model
        self.broad = np.concatenate(
            [
                np.full(ground.interfaces.size, 3 * np.ptp(ground.nodes)),
                np.outer(10 * ground.transit[:, -1], np.arange(len(ground.edges)) > 0).ravel()
                + 1e-6,
                np.full(len(self.follows), 0.5),
            ]
        )
        if given_top:
            self.broad[ground.interfaces.size + len(ground.edges) - 1] = (
                1e-4 * ground.transit[0, -1]
            )

    @property
    def model(self) -> np.ndarray:
        return np.concatenate([self.rays.ground.unknowns, self.follows])

    def _layer(self, rays: Rays) -> np.ndarray:
        arrivals = rays.arrivals.copy()
        arrivals[0] += np.inf if self.given_top else 0
        return earliest(arrivals, self.cover.pinned)

    def _rules(self, ground: Ground) -> list[Rule]:
        nodes, edges, rules = ground.nodes, ground.edges, []
        step = float(np.median(np.diff(nodes)))
        dips = fitting.slopes(nodes) * np.sqrt(np.diff(nodes) / (4 * step))[:, None]
        bends = fitting.bends(nodes) * np.sqrt(step)
        for n in range(len(ground.interfaces)):
            columns = np.append(n * len(nodes) + np.arange(len(nodes)), ground.unknowns.size + n)
            for operator, spread, adapts in ((bends, 0.05, True), (dips, _USUAL_DIP, False)):
                with_surface = np.column_stack([operator, -operator @ self.surface])
                rules.append(Rule(columns, with_surface, spread, adapts))
        for n, slowness in enumerate(ground.slowness.mean(axis=1)):
            columns = ground.interfaces.size + n * len(edges) + np.arange(len(edges))
            changes = np.diff(fitting.slopes(edges), axis=0) / slowness
            fixed = self.given_top and n == 0
            rules.append(Rule(columns, changes, 1e-3 if fixed else 0.01, not fixed))
        return rules

    def _residual(self, rays: Rays) -> np.ndarray:
        modelled = of_layer(rays.arrivals, self._layer(rays))
        return (self.cover.time - modelled) * np.sqrt(self.cover.weight)

    def _equations(self) -> tuple[np.ndarray, np.ndarray]:
        """The normal equations of the picks, made linear about the present ground."""
        residual = self._residual(self.rays)
        self.likeness = self.cover.likeness(residual)
        root = np.sqrt(fitting.trust(residual / self.noise) / self._discount) / self.noise
        design = self.rays.derivatives(self._layer(self.rays))
        design.data *= np.repeat(root * np.sqrt(self.cover.weight), np.diff(design.indptr))
        normal = np.pad((design.T @ design).toarray(), (0, len(self.follows)))
        right = np.pad(design.T @ (residual * root), (0, len(self.follows)))
        return normal, right + normal @ self.model

    @property
    def _discount(self) -> float:
        return min(self.likeness, MOST_ALIKE)

    def improve(self, locally: bool) -> None:
        """Take one step, damped as Levenberg's is after a step that failed."""
        normal, right = self._equations()
        solution = fitting.solve(normal, right, self.rules, self.broad, self.centre)
        moved = self._step_toward(solution.model)
        for damping in () if moved else (0.01, 1.0):
            held = damping * self._stiffness(normal)
            damped = normal + np.diag(held), right + held * self.model
            if self._step_toward(fitting.solve(*damped, self.rules, self.broad, self.centre).model):
                break
        residual = self._residual(self.rays)
        least = fitting.least_noise(self.cover.time)
        self.noise = fitting.updated_noise(residual, self.noise, solution.resolved, least)
        self.cost = fitting.misfit_cost(residual / self.noise) + len(residual) * np.log(self.noise)
        self.cost += solution.complexity
        self.covariance = solution.covariance
        for rule in self.rules:
            rule.adapt(solution.model if moved else self.model, solution.covariance, locally)

    def _stiffness(self, normal: np.ndarray) -> np.ndarray:
        """How firmly the picks hold each unknown, but no less than they hold a usual elevation."""
        held, size = np.diag(normal).copy(), self.rays.ground.interfaces.size
        held[:size] = np.maximum(held[:size], held[:size].mean())
        return held

    def steady_velocities(self) -> bool:
        """Give one velocity to each layer that the picks do not show to vary. True if any."""
        equations, changed = self._equations(), False
        best = fitting.solve(*equations, self.rules, self.broad, self.centre).cost
        for n in range(-len(self.rays.ground.transit), 0):
            rules = self.rules.copy()
            rules[n] = rules[n].stiffened()
            cost = fitting.solve(*equations, rules, self.broad, self.centre).cost
            if cost < best + _WORTH_A_CHANGE:
                self.rules, best, changed = rules, cost, True
        return changed

    def _step_toward(self, target: np.ndarray) -> bool:
        def objective(rays: Rays, follows: np.ndarray) -> float:
            model = np.concatenate([rays.ground.unknowns, follows])
            rough = sum(rule.penalty(model) for rule in self.rules)
            misfit = fitting.misfit_cost(self._residual(rays) / self.noise)
            return misfit / self._discount + rough / 2

        now, start = objective(self.rays, self.follows), self.model
        for share in (1.0, 0.35):
            model = start + share * (target - start)
            rays, follows = Rays(self._ground(model), self.cover), model[-len(self.follows) :]
            if objective(rays, follows) < now + 1:
                self.rays, self.follows = rays, follows
                return True
        return False

    def _ground(self, model: np.ndarray) -> Ground:
        old = self.rays.ground
        interfaces, transit, _ = np.split(model, [old.interfaces.size, old.unknowns.size])
        slowness = np.diff(transit.reshape(old.transit.shape), axis=1) / np.diff(old.edges)
        slowness = np.clip(slowness, old.slowness / 2, old.slowness * 2)
        depths = self.surface - interfaces.reshape(old.interfaces.shape)
        return _possible_ground(self.cover, old.nodes, old.edges, depths, slowness)


def _possible_ground(
    cover: Cover, nodes: np.ndarray, edges: np.ndarray, depths: np.ndarray, slowness: np.ndarray
) -> Ground:
    """The ground nearest to these depths and slownesses in which both are in order."""
    gaps = _THINNEST * cover.spacing * np.arange(1, len(depths) + 1)[:, None]
    depths = np.maximum.accumulate(np.maximum(depths - gaps, 0), axis=0) + gaps
    ratios = _NEAREST_VELOCITY ** np.arange(len(slowness))[:, None]
    slowness = np.minimum.accumulate(slowness / ratios, axis=0) * ratios
    transit = np.pad(np.cumsum(slowness * np.diff(edges), axis=1), ((0, 0), (1, 0)))
    return Ground(nodes, edges, np.interp(nodes, cover.x, cover.surface) - depths, transit)


def _first_ground(cover: Cover, layering: Layering, v0: float | None) -> Ground:
    slowness = layering.slowness.copy()
    if v0:
        slowness[0] = 1 / v0
    typical = np.maximum(np.median(slowness, axis=1, keepdims=True), 1e-5)
    slowness = np.clip(slowness, typical / 2, typical * 2)
    for layer in range(1, len(slowness)):
        slowness[layer] = np.minimum(slowness[layer], slowness[layer - 1] * _NEAREST_VELOCITY)
    depths = np.maximum(strip_layers(_seen_delays(cover, layering).T, 1 / slowness.T), 0).T
    nodes = _nodes(cover, float(np.median(depths[-1])))
    first, last = cover.x[cover.geophones[[0, -1]]]
    cells = int(np.clip((last - first) / cover.spacing / 1.5, 2, _MOST_CELLS))
    edges = np.linspace(first, max(last, first + cover.spacing), cells + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    at_nodes = np.array([np.interp(nodes, cover.x, depth) for depth in depths])
    in_cells = np.array([np.interp(middles, cover.x, values) for values in slowness])
    return _possible_ground(cover, nodes, edges, at_nodes, in_cells)


def _seen_delays(cover: Cover, layering: Layering) -> np.ndarray:
    """Each refractor's delays, held level beyond the points that its own picks reach."""
    delays = layering.delay[1:].copy()
    for n, delay in enumerate(delays, 1):
        rows, seen = layering.layer == n, np.zeros(len(cover.x), bool)
        seen[cover.source[rows]] = seen[cover.receiver[rows]] = True
        delay[:] = filled(cover.x, np.where(seen, delay, np.nan)) if seen.any() else delay
    return delays


def _nodes(cover: Cover, depth: float) -> np.ndarray:
    """A node about every geophone, a few in each gap, and one well beyond each end."""
    most = int(np.clip(len(cover.geophones) // 2, _USUAL_NODES, _MOST_NODES))
    kept = fitting.thinned(cover.x, 0.75 * cover.spacing, most)
    step = max(float(np.median(np.diff(kept))), cover.spacing)
    parts = np.clip(np.diff(kept) / step / 1.5, 1, 8).round().astype(int)
    inner = [
        np.linspace(a, b, n, endpoint=False) for a, b, n in zip(kept, kept[1:], parts, strict=False)
    ]
    margin = max(depth, 2 * step)
    return np.concatenate([[kept[0] - margin], *inner, [kept[-1], kept[-1] + margin]])
