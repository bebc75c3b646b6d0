"""Quadratic triangles inside boundaries that are made of circular arcs and straight lines, with their corners kept."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from trochos.geometry.vectors import Flags, Floats, Ints, direction, length, rotate
from trochos.host.scipy_parts import spatial
from trochos.meshing.quadratic import raise_order
from trochos.meshing.triangulate import Mesh, triangulate

# An edge is halved if another's middle lies within this share of its length, or one that it touches is this short.
_ELBOW_ROOM, _SHORTEST_NEIGHBOUR = 0.7, 0.4
_NEAREST = 5
_SAMPLES = 1024  # Of the size, along each arc.


class ArcEdges(NamedTuple):
    """Circular arcs, of less than a full turn each. A straight line is one that does not turn."""

    starts: Floats
    ends: Floats
    turns: Floats
    """The angle through which each turns, clockwise."""
    labels: Ints
    """The caller's own numbers, which the pieces of an arc inherit."""

    @classmethod
    def about(
        cls, centres: ArrayLike, radius: ArrayLike, first: ArrayLike, last: ArrayLike, labels: ArrayLike
    ) -> "ArcEdges":
        """Arcs from the angle `first` to `last`. The arguments broadcast against each other."""
        x, y = np.reshape(centres, (-1, 2)).T
        x, y, radius, first, last, labels = np.broadcast_arrays(x, y, radius, first, last, labels)
        starts, ends = (np.column_stack([x, y]) + radius[:, None] * direction(angle) for angle in (first, last))
        return cls(starts, ends, last - first, labels)

    @classmethod
    def circle(cls, centre: ArrayLike, radius: float, label: int) -> "ArcEdges":
        return cls.about(centre, radius, [-np.pi, 0.0], [0.0, np.pi], label)

    @classmethod
    def line(cls, start: ArrayLike, end: ArrayLike, label: int) -> "ArcEdges":
        return cls(np.array([start], float), np.array([end], float), np.zeros(1), np.array([label]))

    @classmethod
    def joined(cls, parts: Sequence["ArcEdges"]) -> "ArcEdges":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def lengths(self) -> Floats:
        return length(self.ends - self.starts) / np.sinc(self.turns / (2 * np.pi))

    @property
    def nodes(self) -> Floats:
        """Each arc's start and middle, in turn."""
        return np.stack([self.starts, self.point(0.5)], axis=1).reshape(-1, 2)

    def chosen(self, which: Ints | Flags) -> "ArcEdges":
        return ArcEdges(self.starts[which], self.ends[which], self.turns[which], self.labels[which])

    def point(self, share: Floats | float) -> Floats:
        """The point at this share of each arc's length."""
        chord = share * np.sinc(share * self.turns / (2 * np.pi)) / np.sinc(self.turns / (2 * np.pi))
        return self.starts + chord[..., None] * rotate(self.ends - self.starts, (share - 1) * self.turns / 2)

    def divided(self, counts: Ints) -> "ArcEdges":
        """Each arc in so many equal pieces."""
        owners = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        return self.chosen(owners).between(steps / counts[owners], (steps + 1) / counts[owners])

    def between(self, first: Floats, last: Floats) -> "ArcEdges":
        """The piece of each arc between these shares of its length."""
        return ArcEdges(self.point(first), self.point(last), self.turns * (last - first), self.labels)

    def turning_at_most(self, bend: Floats | float) -> "ArcEdges":
        return self.divided(np.maximum(np.ceil(np.abs(self.turns) / bend - 1e-9), 1).astype(np.int64))


def sized_edges(arcs: ArcEdges, size_at: Callable[[Floats], Floats]) -> ArcEdges:
    """Divide each arc into edges that are about as long as `size_at` their points."""
    shares, pieces = np.linspace(0, 1, _SAMPLES + 1), []
    densities = arcs.lengths / size_at(arcs.point((shares[:-1, None] + shares[1:, None]) / 2))
    for arc, density in enumerate(densities.T):
        running = np.append(0.0, np.cumsum(density) / _SAMPLES)
        count = int(np.ceil(running[-1] * (1 - 1e-9)))
        cuts = np.interp(np.linspace(0, running[-1], count + 1), running, shares)
        pieces.append(arcs.chosen(np.full(count, arc)).between(cuts[:-1], cuts[1:]))
    return ArcEdges.joined(pieces)


def graded_edges(edges: ArcEdges, shortest: float) -> ArcEdges:
    """Halve edges until they suit the walls and their neighbours. `shortest` ends the halving in a sharp corner."""
    while (halved := _crowded(edges) & (edges.lengths > 2 * shortest)).any():
        edges = edges.divided(1 + halved.astype(np.int64))
    return edges


def mesh_inside(loops: Sequence[ArcEdges], largest_area: float, seeds: Floats | None = None) -> Mesh:
    """The region inside the first loop and outside the others. The mesh's loops alternate corner and mid-side nodes."""
    corners = triangulate([loop.starts for loop in loops], largest_area, seeds=seeds)
    return raise_order(corners, [loop.nodes for loop in loops])


def edge_nodes(mesh: Mesh) -> Ints:
    """The start, middle and end node of each boundary edge, loop after loop."""
    return np.concatenate([np.column_stack([loop[::2], loop[1::2], np.roll(loop[::2], -1)]) for loop in mesh.loops])


def _crowded(edges: ArcEdges) -> Flags:
    lengths, middles = edges.lengths, edges.point(0.5)
    nearest = spatial.KDTree(middles).query(middles, min(_NEAREST, len(middles)))
    distances, others = np.asarray(nearest[0])[:, 1:], np.asarray(nearest[1], np.int64)[:, 1:]
    own, tips = lengths[:, None], np.stack([edges.starts, edges.ends])
    touching = (length(tips[:, None, :, None] - tips[:, others]) < 1e-6 * own).any(axis=(0, 1))
    crowding = np.where(touching, lengths[others] < _SHORTEST_NEIGHBOUR * own, distances < _ELBOW_ROOM * own)
    return np.asarray(crowding.any(axis=1))
