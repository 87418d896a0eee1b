"""First arrivals through layers with uneven interfaces, and how they depend on the ground.

The wave running along each refractor is carried up through the interfaces above it, as in
Thornburgh's wavefront method. Each time is then summed along the path that this gives.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from processing.refraction.cover import Cover
from processing.refraction.fitting import between

# A ray is kept this far from running along an interface that it should cross.
_STEEPEST_SINE = 0.98
_TINY = 1e-4


@dataclass(frozen=True, eq=False)
class Ground:
    """Interfaces that are straight between nodes, and velocities that are steady within cells."""

    nodes: np.ndarray
    edges: np.ndarray
    """Of the cells. The outer cells go on for ever."""
    interfaces: np.ndarray
    """Shape (layers - 1, nodes): elevations."""
    transit: np.ndarray
    """Shape (layers, edges): the time to cross each layer horizontally, from the first edge."""

    @property
    def slowness(self) -> np.ndarray:
        return np.diff(self.transit, axis=1) / np.diff(self.edges)

    def slowness_at(self, x: np.ndarray) -> np.ndarray:
        return self.slowness[:, between(self.edges, x)[0]]

    def elevation_at(self, x: np.ndarray) -> np.ndarray:
        return np.array([np.interp(x, self.nodes, interface) for interface in self.interfaces])

    @property
    def unknowns(self) -> np.ndarray:
        return np.concatenate([self.interfaces.ravel(), self.transit.ravel()])


@dataclass(frozen=True, eq=False)
class _Vertex:
    """A bend in each of many rays. It moves with `interface` wherever it is `on` it."""

    x: np.ndarray
    z: np.ndarray
    interface: int = 0
    on: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> _Vertex:
        on = None if self.on is None else self.on[rows]
        return _Vertex(self.x[rows], self.z[rows], self.interface, on)


class Rays:
    """The path of every pick through every layer of one ground."""

    def __init__(self, ground: Ground, cover: Cover) -> None:
        self.ground, self.cover = ground, cover
        key = np.concatenate([cover.source + 1j * cover.hole, cover.receiver + 0j])
        ends, end_of = np.unique(key, return_inverse=True)
        point = ends.real.astype(int)
        top = _Vertex(cover.x[point], cover.surface[point] - ends.imag)
        source, receiver = np.split(end_of, 2)
        forward = cover.direction > 0
        left, right = np.where(forward, source, receiver), np.where(forward, receiver, source)
        self._paths = [[top.take(left), top.take(right)]]
        for layer in range(1, len(ground.transit)):
            down, up = (_descend(ground, top, layer, heading) for heading in (-1, 1))
            self._paths.append([v.take(left) for v in down] + [v.take(right) for v in up[::-1]])
        self._detours = [self._detour(layer) for layer in range(len(self._paths))]
        self.arrivals = np.array([self._time(layer) for layer in range(len(self._paths))])

    def _detour(self, layer: int) -> np.ndarray:
        """How much longer than a straight line in the plane is the run through the layer."""
        cover, (start, end) = self.cover, self._paths[layer][layer : layer + 2]
        along = np.abs(cover.x[cover.receiver] - cover.x[cover.source])
        if layer == 0:
            return cover.slant - np.hypot(along, end.z - start.z)
        nodes = self.ground.nodes
        first, last = (np.rint(np.interp(v.x, nodes, np.arange(len(nodes)))) for v in (start, end))
        table = _slack_under(nodes, self.ground.interfaces[layer - 1])
        assert start.on is not None and end.on is not None
        slack = table[first.astype(int), last.astype(int)] * (start.on & end.on)
        return slack + cover.offset - along

    def _time(self, layer: int) -> np.ndarray:
        path, total = self._paths[layer], np.zeros(len(self.cover.time))
        for leg in range(len(path) - 1):
            start, end = path[leg : leg + 2]
            length = np.hypot(end.x - start.x, end.z - start.z)
            if leg == layer:
                length += self._detours[layer]
            edges, shares = _mean_slowness(self.ground.edges, start.x, end.x)
            total += length * (self.ground.transit[layer - abs(layer - leg)][edges] * shares).sum(0)
        return total

    def derivatives(self, layer_of: np.ndarray) -> sparse.csr_array:
        """The change of each pick's time, in its own layer, with each of the ground's unknowns."""
        entries: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        for layer, whole in enumerate(self._paths):
            rows = np.flatnonzero(layer_of == layer)
            path = [vertex.take(rows) for vertex in whole]
            for leg in range(len(path) - 1):
                detour = self._detours[layer][rows] if leg == layer else 0.0
                crossed = layer - abs(layer - leg)
                for columns, values in self._leg(path[leg], path[leg + 1], crossed, detour):
                    entries.append((rows, columns, values))
        rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
        return sparse.csr_array(
            (values, (rows, columns)), (len(layer_of), self.ground.unknowns.size)
        )

    def _leg(
        self, start: _Vertex, end: _Vertex, layer: int, detour: np.ndarray | float
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        ground = self.ground
        length = np.hypot(end.x - start.x, end.z - start.z)
        edges, shares = _mean_slowness(ground.edges, start.x, end.x)
        first = ground.interfaces.size + layer * len(ground.edges)
        entries = list(zip(first + edges, shares * (length + detour), strict=True))
        climb = (ground.transit[layer][edges] * shares).sum(0) * (end.z - start.z) / (length + 1e-9)
        for vertex, sign in ((start, -1), (end, 1)):
            if vertex.on is not None:
                node, share = between(ground.nodes, vertex.x)
                node = node + vertex.interface * len(ground.nodes)
                change = sign * climb * vertex.on
                entries += [(node, change * (1 - share)), (node + 1, change * share)]
        return entries


def _mean_slowness(
    edges: np.ndarray, a: np.ndarray, b: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Four edges and the weights on their transit times that give the mean slowness from a to b."""
    b = np.where(np.abs(b - a) < _TINY, a + _TINY, b)
    (i, u), (j, v) = between(edges, a), between(edges, b)
    return np.array([i, i + 1, j, j + 1]), np.array([u - 1, -u, 1 - v, v]) / (b - a)


def _descend(ground: Ground, top: _Vertex, layer: int, heading: int) -> list[_Vertex]:
    """The path from each end point down to a refractor whose wave runs toward `heading` x."""
    nodes, interfaces = ground.nodes, ground.interfaces
    run = np.hypot(np.diff(nodes), np.diff(interfaces[layer - 1]))
    run *= ground.slowness_at((nodes[1:] + nodes[:-1]) / 2)[layer]
    clocks = [heading * np.concatenate([[0], np.cumsum(run)])]
    for upper in range(layer - 2, -1, -1):
        on_upper = _Vertex(nodes, interfaces[upper])
        clocks.insert(0, _crossing(ground, on_upper, upper + 1, clocks[0])[1])
    path = [top]
    for interface, clock in enumerate(clocks):
        path.append(_crossing(ground, path[-1], interface, clock)[0])
    return path


def _crossing(
    ground: Ground, above: _Vertex, interface: int, clock: np.ndarray
) -> tuple[_Vertex, np.ndarray]:
    """Where the first wave to reach each point left the interface below it, and when it arrives.

    `clock` is the wave's time at the interface's nodes. A charge already below stays in place.
    """
    x, z = ground.nodes, ground.interfaces[interface]
    slowness = ground.slowness_at(above.x)[interface]
    distance = np.sqrt((above.x[:, None] - x) ** 2 + (above.z[:, None] - z) ** 2)
    nearest = (distance * slowness[:, None] + clock).argmin(axis=1)
    segment = np.clip([nearest - 1, nearest], 0, len(x) - 2)
    dx, dz, dt = (np.diff(values)[segment] for values in (x, z, clock))
    length = np.hypot(dx, dz)
    east, up = above.x - x[segment], above.z - z[segment]
    foot, height = (east * dx + up * dz) / length, np.abs(up * dx - east * dz) / length
    sine = np.clip(dt / length / slowness, -_STEEPEST_SINE, _STEEPEST_SINE)
    share = np.clip((foot - height * sine / np.sqrt(1 - sine**2)) / length, 0, 1)
    time = clock[segment] + share * dt + slowness * np.hypot(foot - share * length, height)
    best = time.argmin(axis=0), np.arange(len(nearest))
    on = above.z > np.interp(above.x, x, z)
    at_x = np.where(on, (x[segment] + share * dx)[best], above.x)
    at_z = np.where(on, (z[segment] + share * dz)[best], above.z)
    return _Vertex(at_x, at_z, interface, on), time[best]


def _slack_under(x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """For each pair of nodes, how much longer than their chord is a string held under the lows."""
    count = len(x)
    run, rise = x[None] - x[:, None], z[None] - z[:, None]
    chord = np.hypot(run, rise)
    slope = np.divide(rise, run, out=np.full_like(run, np.inf), where=run > 0)
    # The string from node i to node j first touches the node that is seen lowest from i.
    lowest = slope <= np.minimum.accumulate(slope, axis=1)
    touch = np.maximum.accumulate(np.where(lowest, np.arange(count), 0), axis=1)
    length = np.zeros_like(chord)
    for i in range(count - 2, -1, -1):
        via = touch[i, i + 1 :]
        length[i, i + 1 :] = chord[i, via] + length[via, np.arange(i + 1, count)]
    return np.maximum(length - chord, 0)
