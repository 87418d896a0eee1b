"""How many layers the picks support, and the layer of each pick."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from processing.refraction.cover import MOST_ALIKE, Cover
from processing.refraction.depths import ray_offset, strip_layers
from processing.refraction.layers import (
    FEWEST_PICKS,
    LEAST_CONTRAST,
    UNSHARED,
    Layering,
    earliest,
    find_layerings,
    of_layer,
    worth_a_layer,
)
from processing.refraction.traced import Traced, trace_ground

# A pick is a blunder if it misses its model by this many standard errors and this share of itself.
_WILD, _WILD_SHARE = 5.0, 0.02
# The direct wave must beat the head wave by this many standard errors to have been seen at all.
_CLEAR_LEAD = 3.0
# Delays alone mistake steep relief for a layer, so the rays have the last word. To save time on
# more than a few picks, they are not asked where delays gain this many times a layer's worth.
_FEW_PICKS, _BEYOND_DOUBT = 1500, 10.0
# A hollow mimics a deeper layer that is nowhere seen both ways, which must gain this much more.
_UNREVERSED = 4.0
FEWEST_REVERSED = 3
# Rays that miss the picks this many times as far as delays do are no account of the ground.
_RAYS_ASTRAY = 1.6


@dataclass(frozen=True, eq=False, kw_only=True)
class Assignment:
    """The picks sorted into layers, and the smooth ground that sorted them."""

    layer: np.ndarray
    modelled: np.ndarray
    wild: np.ndarray
    noise: float
    velocity: np.ndarray
    """Shape (points, layers). The top layer's is NaN if it was neither seen nor given."""
    depth: np.ndarray
    """Shape (points, refractors)."""
    traced: Traced | None

    @property
    def count(self) -> int:
        return self.velocity.shape[1]

    def rows(self, layer: int) -> np.ndarray:
        """The sound picks of one layer."""
        return (self.layer == layer) & ~self.wild

    def ray_offset(self, cover: Cover) -> float:
        """How far short of a geophone its ray usually leaves the deepest refractor."""
        at = cover.geophones
        return float(np.median(ray_offset(self.depth[at], self.velocity[at])))

    def reversed_stations(self, cover: Cover) -> int:
        """How many geophones see the deepest refractor where it is also seen the other way."""
        rows = self.rows(self.count - 1)
        forward, reverse = (
            np.unique(cover.x[cover.receiver[rows & (cover.direction == way)]]) for way in (1, -1)
        )
        apart = forward[:, None] - reverse
        reach = 2 * np.nan_to_num(self.ray_offset(cover)) + cover.spacing / 2
        return int(((apart > -cover.spacing / 2) & (apart < reach)).any(axis=1).sum())


def assign(cover: Cover, count: int | None, v0: float | None) -> Assignment:
    """Sort picks into `count` layers, or as many as earn their place. Rays are traced on a line."""
    every = find_layerings(cover, count)
    layerings = every.copy()
    fewest = min(max(count or 1, int(cover.pinned.max()) + 1), len(layerings))
    worth = worth_a_layer(layerings[0].searched)
    gains = -np.diff([layering.cost for layering in layerings], prepend=np.inf)
    gains /= [min(layering.likeness, MOST_ALIKE) for layering in layerings]
    traceable = cover.straight and v0 is None
    while len(layerings) > fewest and gains[len(layerings) - 1] < (
        worth / 2 if traceable else worth
    ):
        layerings.pop()

    @cache
    def ground(count: int) -> Assignment:
        return _assignment(cover, every[count - 1], v0)

    slight = gains[len(layerings) - 1] < _BEYOND_DOUBT * worth
    if slight and len(cover.time) > _FEW_PICKS and len(layerings) > max(fewest, 2):
        # Rays that leave only noise need no further layer, and it need not be traced.
        traced = ground(len(layerings) - 1).traced
        if traced and traced.likeness < UNSHARED:
            layerings.pop()
    best = ground(layerings.pop().count)
    while len(layerings) >= fewest:
        gain, sound = gains[len(layerings)], _is_sound(cover, best)
        if best.count > 2 and np.isnan(best.velocity[0, 0]) and gain < _BEYOND_DOUBT * worth:
            # A layer of slight worth is not to cost the direct wave, and with it every depth.
            sound &= bool(np.isnan(ground(len(layerings)).velocity[0, 0]))
        plain = gain > _BEYOND_DOUBT * worth and (len(cover.time) > _FEW_PICKS or best.count == 2)
        if sound and (not traceable or (plain and best.traced)):
            break
        simpler = ground(layerings.pop().count)
        if best.traced and simpler.traced:
            gain = (simpler.traced.cost - best.traced.cost) / min(best.traced.likeness, MOST_ALIKE)
            gain *= worth / worth_a_layer(len(cover.time))
        elif simpler.traced and simpler.noise < best.noise:
            gain = 0
        if best.count > 2 and best.reversed_stations(cover) < FEWEST_REVERSED:
            gain /= _UNREVERSED
        if sound and gain > worth:
            break
        best = simpler
    return best


def _assignment(cover: Cover, layering: Layering, v0: float | None) -> Assignment:
    arrivals, noise, traced = layering.arrivals.copy(), layering.noise, None
    seen = _direct_wave_seen(cover, arrivals, noise)
    velocity = 1 / np.maximum(layering.slowness.T, 1e-6)
    velocity[:, 0] = v0 or (velocity[:, 0] if seen else np.nan)
    depth = np.maximum(strip_layers(layering.delay[1:].T, velocity), 0)
    if cover.straight and layering.count > 1 and (seen or v0):
        # A given velocity stands in for the direct wave, which then has no say in the ground.
        direct = (layering.layer == 0) & seen & bool(v0)
        traced = trace_ground(cover, layering, v0, ~direct)
        traced = traced if traced.noise < _RAYS_ASTRAY * noise else None
    if traced:
        arrivals, noise = traced.arrivals.copy(), traced.noise
        velocity = 1 / traced.ground.slowness_at(cover.x).T
        depth = (cover.surface - traced.ground.elevation_at(cover.x)).T
        if v0:
            arrivals[0] = np.where(direct, layering.arrivals[0], np.inf)
            cover = replace(cover, pinned=np.where(direct, 0, cover.pinned))
        elif not (seen := _direct_wave_seen(cover, arrivals, noise)):
            velocity[:, 0], depth[:], traced = np.nan, np.nan, None
    if not seen:
        arrivals[0] = np.inf
    layer = earliest(arrivals, cover.pinned)
    modelled = of_layer(arrivals, layer)
    limit = np.maximum(_WILD * noise / np.sqrt(cover.weight), _WILD_SHARE * cover.time)
    return Assignment(
        layer=layer,
        modelled=modelled,
        wild=(np.abs(cover.time - modelled) > limit) & (cover.pinned < 0),
        noise=noise,
        velocity=velocity,
        depth=depth,
        traced=traced,
    )


def _direct_wave_seen(cover: Cover, arrivals: np.ndarray, noise: float) -> bool:
    """A line through the origin fits the nearest head waves too, so it must also come sooner."""
    if len(arrivals) == 1 or (cover.pinned == 0).any():
        return True
    lead = arrivals[1:].min(axis=0) - np.maximum(arrivals[0], cover.time)
    clear = (lead > _CLEAR_LEAD * noise) & (np.abs(cover.time - arrivals[0]) < _WILD * noise)
    return bool(clear.sum() >= 2)


def _is_sound(cover: Cover, assignment: Assignment) -> bool:
    """Whether each refractor keeps picks of its own, and its contrast where they were recorded."""
    for layer in range(1, assignment.count):
        velocity = assignment.velocity[cover.receiver[assignment.rows(layer)]]
        if len(velocity) < FEWEST_PICKS:
            return False
        if np.median(velocity[:, layer] / velocity[:, layer - 1]) < LEAST_CONTRAST:
            return False
    return True
