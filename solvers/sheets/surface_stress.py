"""Rim and web stress that does not depend on the mesh.

In a plane body without body forces the structural peaks lie on the boundary, where only the stress along it
remains. Under a contact that stress drops by exactly the local pressure, whatever the load's shape. Adding the
pressure back leaves a smooth stress that converges, also under the loads; Hertz theory covers the rest.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array, csr_array, hstack

from trochos.fem.factored_body import FactoredBody
from trochos.fem.held_body import HeldBody
from trochos.fem.loops import convolved, with_midway
from trochos.fem.patches import strain_gauges
from trochos.fem.stiffness_matrix import Matrix
from trochos.geometry.curves import Circle
from trochos.geometry.sections import Section
from trochos.geometry.vectors import TWO_PI, Flags, Floats, Ints, angle_of, rotate, unit
from trochos.meshing.boundary_coordinate import Knots
from trochos.meshing.triangulate import Mesh
from trochos.solvers.sheets.local_strain import local_strain

BOUNDARY_KEYS = "point", "curve", "on_rim", "highest", "lowest"
DISC_REGIONS, RING_REGIONS = ("rim", "web"), ("teeth", "back")
_PATCHES_AT_ONCE = 256
# A gauge's weight undoes its own smoothing up to the fourth difference. This is the next term of that series.
_SHARPER = np.array([0, 0, 0, 1, 0, 0, 0]) - 41 / 7560 * np.array([1, -6, 15, -20, 15, -6, 1])


@dataclass(frozen=True, eq=False)
class DiscStress:
    """Stress along the boundary (MPa, tension positive) at points all round a layer's edges."""

    point: Floats
    """In the disc's own frame."""
    curve: Ints
    """The number of each point's edge."""
    on_rim: Flags
    """The outer edge, and the side of each hole that faces it. All else is web. Of a ring: its teeth."""
    highest: Floats
    lowest: Floats
    """Over the crank angles solved."""
    edge_names: tuple[str, ...]
    region_names: tuple[str, str] = DISC_REGIONS
    """Of the points `on_rim`, and of the others."""

    def region(self, name: str) -> dict[str, Any]:
        """Greatest tension, compression and range of a region, such as the "rim", and where the stress is greatest."""
        inside = self._inside(name)
        highest, lowest = self.highest[inside], self.lowest[inside]
        worst = np.maximum(highest, -lowest).argmax()
        return {
            "tension": max(float(highest.max()), 0.0),
            "compression": max(float(-lowest.min()), 0.0),
            "range": float((highest - lowest).max()),
            "on": self.edge_names[self.curve[inside][worst]],
            "point": self.point[inside][worst].tolist(),
        }

    def regions(self) -> dict[str, Any]:
        """`region` for the rim and for the web. A layer without a hole has no web."""
        return {name: self.region(name) for name in self.region_names if self._inside(name).any()}

    def to_dict(self) -> dict[str, Any]:
        return {**self.regions(), "boundary": {name: getattr(self, name).tolist() for name in BOUNDARY_KEYS}}

    def _inside(self, region: str) -> Flags:
        return np.asarray(self.on_rim == (region == self.region_names[0]))


def knots_in_contact(section: Section, knots: tuple[Knots, ...]) -> Flags:
    """Which of a section's knots have a load patch."""
    return np.repeat([edge.in_contact for edge in section.edges], [marks.count for marks in knots])


def table_bytes(patched: Flags) -> float:
    """What a layer's tables of compliance and stress take, for pressure or for friction."""
    return 4.0 * int(patched.sum()) * (int(patched.sum()) + len(patched))


class Gauges:
    """Reads the stress at every boundary node of one disc, of unit thickness. The modulus drops out."""

    def __init__(
        self,
        section: Section,
        knots: tuple[Knots, ...],
        mesh: Mesh,
        body: FactoredBody,
        patches: Matrix,
        poisson: float,
    ) -> None:
        self.section, self.knots = section, knots
        self.mesh, self.body, self.patches, self.poisson = mesh, body, patches, poisson
        self.patched = knots_in_contact(section, knots)
        self._folds: dict[int, tuple[Ints, Ints]] = {}
        self._chosen: tuple[tuple[int, ...], NDArray[np.float32]] | None = None

    def read(self, forces: Floats) -> Floats:
        """The stress (load case, knot) under patch forces (patch, load case)."""
        strains = self._strains.T @ self.body.displacements(self.patches @ forces)
        strains[self.patched] += self._relief @ forces
        return self._sharpened(strains.T)

    @cached_property
    def table(self) -> NDArray[np.float32]:
        """The stress under a unit force on each patch, as (patch, knot)."""
        table = np.empty((self.patches.shape[1], len(self.patched)), np.float32)
        relief, gauge_of = self._relief.tocsc(), np.flatnonzero(self.patched)

        def fill(some: slice, strains: Floats) -> None:
            starts = relief.indptr[some.start : some.stop + 1]
            entries, rows = slice(starts[0], starts[-1]), np.repeat(np.arange(len(strains)), np.diff(starts))
            strains[rows, gauge_of[relief.indices[entries]]] += relief.data[entries]
            table[some] = self._sharpened(strains)

        self.body.respond(self._strains, self.patches, fill)
        return table

    def at_nodes(self, stress: NDArray[np.float32]) -> NDArray[np.float32]:
        """From (load case, knot) to (load case, node): a mid-side node follows each knot."""
        return with_midway(stress, self._knot_counts)

    @property
    def has_table(self) -> bool:
        return "table" in vars(self)

    def table_at(self, nodes: tuple[int, ...]) -> NDArray[np.float32]:
        """`table` at some nodes. The last choice is kept."""
        if not (chosen := self._chosen) or chosen[0] != nodes:
            parts = np.array_split(self.table, len(self.table) // _PATCHES_AT_ONCE + 1)
            chosen = self._chosen = nodes, np.concatenate([self.at_nodes(one).take(nodes, axis=1) for one in parts])
        return chosen[1]

    @cached_property
    def on_rim(self) -> Flags:
        """Which nodes lie on the outer edge, or are nearer to it than to another hole. A central bore has none."""
        if isinstance(self.body, HeldBody):
            return self.patched.repeat(2)
        outer, *holes = self.section.curves
        on_rim = [np.ones(len(self.mesh.loops[0]), bool)]
        for hole, loop in zip(holes, self.mesh.loops[1:], strict=True):
            if isinstance(hole, Circle) and not any(hole.centre):
                on_rim.append(np.zeros(len(loop), bool))
            else:
                around = self.mesh.nodes[loop]
                others = [other.clearance(around) for other in holes if other is not hole]
                on_rim.append(outer.clearance(around) < np.min(others, axis=0, initial=np.inf))
        return np.concatenate(on_rim)

    def envelope(self, highest: NDArray[np.floating], lowest: NDArray[np.floating]) -> DiscStress:
        loops = self.mesh.loops
        curve = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])
        point, regions = (
            self.mesh.nodes[np.concatenate(loops)],
            RING_REGIONS if isinstance(self.body, HeldBody) else DISC_REGIONS,
        )
        extremes = highest.astype(np.float64), lowest.astype(np.float64)
        return DiscStress(point, curve, self.on_rim, *extremes, self.section.names, regions)

    def folded(self, stress: NDArray[np.float32], order: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """The highest and lowest of `stress` (step, node) over all like nodes of a body that repeats `order` times."""
        if order == 1:
            return stress, stress
        if order not in self._folds:
            self._folds[order] = _like_points(self.mesh.nodes[np.concatenate(self.mesh.loops)], order)
        nodes, firsts = self._folds[order]
        grouped = stress[:, nodes]
        return np.maximum.reduceat(grouped, firsts, axis=1), np.minimum.reduceat(grouped, firsts, axis=1)

    def around_tracks(self, values: Floats, weights: Floats) -> Floats:
        """Convolve values (load case, patch) with `weights`, round each closed curve."""
        return convolved(values, weights, self._patch_counts)

    @property
    def _knot_counts(self) -> list[int]:
        return [marks.count for marks in self.knots]

    @property
    def _patch_counts(self) -> list[int]:
        return [marks.count for edge, marks in zip(self.section.edges, self.knots, strict=True) if edge.in_contact]

    @cached_property
    def _strains(self) -> Matrix:
        strains = strain_gauges(self.mesh.nodes, self.mesh.loops)
        if not isinstance(self.body, HeldBody):
            return strains
        ends = np.cumsum([0, *self._knot_counts])
        blocks = [
            self._bolt_gauges(self.body, number) if edge.clamped else strains[:, ends[number] : ends[number + 1]]
            for number, edge in enumerate(self.section.edges)
        ]
        return csc_array(hstack(blocks, format="csc"))

    def _bolt_gauges(self, body: HeldBody, edge: int) -> Matrix:
        """A clamped edge has no strain. A hole reads the cosine pressure of a loose bolt with the same force."""
        curve, loop = self.section.curves[edge], self.mesh.loops[edge]
        if not (isinstance(curve, Circle) and curve.hollow):
            return csc_array((len(body.free), len(loop) // 2))
        inward = unit(np.array(curve.centre) - self.mesh.nodes[loop[::2]])
        return csc_array(csc_array(body.reaction_gauges(loop)) @ csc_array(2 / (np.pi * curve.radius) * inward.T))

    @cached_property
    def _speed(self) -> Floats:
        return np.concatenate([marks.arc_at(np.arange(marks.count), nu=1) for marks in self.knots])

    @cached_property
    def _relief(self) -> csr_array:
        return self._local_relief()

    def _local_relief(self) -> csr_array:
        """The local pressure's part of the stress, as the mesh renders it: (gauge at a patch, patch)."""
        weights, counts = local_strain(self.poisson), np.array(self._patch_counts)
        patch, count = np.arange(counts.sum())[:, None], counts.repeat(counts)[:, None]
        first = (np.cumsum(counts) - counts).repeat(counts)[:, None]
        gauge = first + (patch - first + np.arange(len(weights)) - len(weights) // 2) % count
        places = gauge.ravel(), patch.repeat(len(weights))
        return coo_array(((weights / self._speed[self.patched][gauge]).ravel(), places)).tocsr()

    def _sharpened(self, strain: Floats) -> Floats:
        """The stress at the knots, from the gauges' strain with its relief (theory.md, Eq. 36)."""
        return convolved(strain, _SHARPER, self._knot_counts)


def _like_points(points: Floats, order: int) -> tuple[Ints, Ints]:
    """The points, sorted by the one in the first sector that each is most like; and where each such group starts."""
    from scipy.spatial import KDTree

    sector = np.floor(angle_of(points) % TWO_PI * order / TWO_PI)
    like = np.asarray(KDTree(points[sector == 0]).query(rotate(points, -sector * TWO_PI / order))[1])
    ranked = np.argsort(like, kind="stable")
    return ranked, np.flatnonzero(np.diff(like[ranked], prepend=-1))
