"""A loaded layer, meshed once in its own frame and condensed to influence coefficients between boundary patches."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from trochos.fem.elements import Sheet
from trochos.fem.factored_body import FactoredBody
from trochos.fem.patches import patch_loads
from trochos.fem.stiffness_matrix import Matrix, assemble
from trochos.fem.threads import at_once
from trochos.geometry.curves import Circle, Curve
from trochos.geometry.sections import Section
from trochos.geometry.vectors import Floats
from trochos.meshing.boundary_coordinate import Knots
from trochos.meshing.grading import SizeRule, grade
from trochos.meshing.quadratic import quadratic_mesh
from trochos.meshing.triangulate import Mesh
from trochos.reducer.assembly.assembly import Assembly, LoadedLayer
from trochos.reducer.assembly.contacts import ContactSet
from trochos.reducer.schema.tables import Analysis
from trochos.solvers.sheets.disc_field import clamped, factored, memory_for_mesh, require_affordable, sheet_of
from trochos.solvers.sheets.friction_loads import LazyFriction
from trochos.solvers.sheets.surface_stress import Gauges, knots_in_contact, table_bytes
from trochos.solvers.sheets.tracks import fit_curve

MOST_PATCHES = 12_000
_MOST_EDGES = 3 * MOST_PATCHES
# The default mesh size is the assembly's size over this.
_EDGES_PER_RADIUS = 50
# Every limit on an edge scales with the mesh size, but never grows beyond this many times its default.
_COARSEST = 1.5
# The fewest edges to a lobe, to a radian of a circle, and between two neighbouring contacts.
_EDGES_PER_PERIOD, _EDGES_PER_RADIAN, _EDGES_BETWEEN_CONTACTS = 8, 5, 2.5


@dataclass(frozen=True, eq=False)
class Boundary:
    """A section with knots along each of its edges: all that contact needs of a rigid layer."""

    section: Section
    size: float
    knots: tuple[Knots, ...]
    reshaped_from: "Boundary | None" = None
    """One with the same knots. Its fits serve for the curves that are the same too."""

    @cached_property
    def tracks(self) -> list[int]:
        """The numbers of the edges that are in contact."""
        return [number for number, edge in enumerate(self.section.edges) if edge.in_contact]

    @cached_property
    def polynomials(self) -> list[Floats]:
        """The shape of each of the `tracks`, as the kernel reads it."""
        curves, same = self.section.curves, self.reshaped_from
        return [
            same.polynomials[place]
            if same and same.section.curves[number] == curves[number]
            else fit_curve(curves[number], self.knots[number])
            for place, number in enumerate(self.tracks)
        ]


@dataclass(frozen=True, eq=False)
class CondensedDisc:
    """An elastic layer. `body` and `unit_table` are for E′ × thickness = 1; any other sheet's are a multiple."""

    boundary: Boundary
    sheet: Sheet
    mesh: Mesh
    body: FactoredBody
    patches: Matrix
    """The nodal loads of a patch at each knot of the edges that are in contact."""
    unit_table: NDArray[np.float32]
    """The compliance between those patches."""
    gauges: Gauges
    friction: LazyFriction

    def displacements(self, nodal_loads: Floats) -> Floats:
        return self.body.displacements(nodal_loads / (self.sheet.modulus * self.sheet.thickness))


def mesh_size(assembly: Assembly, settings: Analysis) -> float:
    return settings.mesh_size or assembly.size / _EDGES_PER_RADIUS


def boundary_of(assembly: Assembly, loaded: LoadedLayer, settings: Analysis) -> Boundary:
    """A layer's exact section, on the knots of the section that it is meshed as."""
    meshed = _meshed_boundary(assembly, loaded, settings)
    return _reshaped(meshed, loaded.layer.section) if loaded.layer.meshed_as else meshed


def condensed_disc(assembly: Assembly, loaded: LoadedLayer, settings: Analysis) -> CondensedDisc | None:
    """A layer's table of compliances, or None if it is rigid.

    The last few are remembered, so a new load, width or modulus costs no mesh.
    """
    if not (sheet := sheet_of(loaded.layer, settings.plane)):
        return None
    return replace(_condensed(_meshed_boundary(assembly, loaded, settings), sheet.poisson), sheet=sheet)


def condensed_ring(assembly: Assembly, contacts: ContactSet, settings: Analysis) -> CondensedDisc | None:
    """The slice of a ring whose teeth are a set's cylinders. None if they are loose parts, or the ring is rigid."""
    row = contacts.cylinders
    if not (ring := assembly.ring_of(row)):
        return None
    if not (sheet := sheet_of(replace(ring, width=row.length_on(assembly.layer_of(contacts).layer)), settings.plane)):
        return None
    teeth = tuple(row.count * edge.in_contact for edge in ring.section.edges)
    boundary = _boundary(ring.section, mesh_size(assembly, settings), _fineness(assembly, settings), teeth)
    return replace(_condensed(boundary, sheet.poisson), sheet=sheet)


def _fineness(assembly: Assembly, settings: Analysis) -> float:
    return min(mesh_size(assembly, settings) * _EDGES_PER_RADIUS / assembly.size, _COARSEST)


def _meshed_boundary(assembly: Assembly, loaded: LoadedLayer, settings: Analysis) -> Boundary:
    section, size = loaded.layer.meshed_as or loaded.layer.section, mesh_size(assembly, settings)
    pressing: Counter[str] = Counter()
    for contacts in loaded.sets:
        pressing.update(dict.fromkeys(contacts.edges, contacts.size // len(contacts.edges)))
    return _boundary(section, size, _fineness(assembly, settings), tuple(pressing[name] for name in section.names))


@lru_cache(maxsize=4)
def _reshaped(boundary: Boundary, section: Section) -> Boundary:
    return replace(boundary, section=section, reshaped_from=boundary)


@lru_cache(maxsize=4)
def _boundary(section: Section, size: float, fineness: float, contacts: tuple[int, ...]) -> Boundary:
    """`contacts` counts the cylinders on each edge."""
    longest = list(map(_longest_edge, section.curves, contacts))
    # Stress peaks sharply on a cut-out, opposite a load and where its corners begin. Knots there cost no patches.
    rule = SizeRule(
        size, wall_share=0.3 * fineness, bend=0.3 * fineness, growth=0.35, inflection=1.3, opening_share=0.5
    )
    gradings = grade(section, rule, np.multiply(longest, fineness))
    counts = np.array([grading.edges[-1] for grading in gradings])
    require_affordable(size, counts[[edge.in_contact for edge in section.edges]].sum(), MOST_PATCHES, "boundary edges")
    require_affordable(size, counts.sum(), _MOST_EDGES, "boundary edges")
    return Boundary(section, size, tuple(map(Knots.along, section.curves, gradings)))


def _longest_edge(curve: Curve, contacts: int) -> float:
    by_shape = curve.radius / _EDGES_PER_RADIAN if isinstance(curve, Circle) else curve.pitch / _EDGES_PER_PERIOD
    return min(by_shape, curve.pitch * curve.periods / max(contacts, 1) / _EDGES_BETWEEN_CONTACTS)


@lru_cache(maxsize=4)
def _condensed(boundary: Boundary, poisson: float) -> CondensedDisc:
    """Mesh a section and condense it to its table, for E′ × thickness = 1 (theory.md, Eq. 3)."""
    mesh = quadratic_mesh(boundary.section, boundary.knots, boundary.size)
    edges, patched = boundary.section.edges, knots_in_contact(boundary.section, boundary.knots)
    held = [loop for edge, loop in zip(edges, mesh.loops, strict=True) if edge.clamped]

    def factor() -> FactoredBody:
        stiffness = assemble(mesh.nodes, mesh.triangles, 1.0, poisson)
        if held:
            return clamped(stiffness, mesh.triangles, np.concatenate(held))
        return factored(stiffness, mesh.nodes, mesh.triangles)

    with memory_for_mesh(boundary.size, len(mesh.nodes), table_bytes(patched)):
        body, patches = at_once(factor, partial(patch_loads, mesh.nodes, mesh.loops))
        if not patched.all():
            patches = patches[:, patched]
        table = body.compliance(patches, np.float32)
    gauges = Gauges(boundary.section, boundary.knots, mesh, body, patches, poisson)
    return CondensedDisc(boundary, Sheet(1.0, poisson, 1.0), mesh, body, patches, table, gauges, LazyFriction(gauges))


def remember_discs(count: int) -> None:
    """Keep this many layers from now on, in a process that goes back and forth between drives."""
    global _boundary, _condensed
    _boundary, _condensed = lru_cache(count)(_boundary.__wrapped__), lru_cache(count)(_condensed.__wrapped__)


def forget_discs() -> None:
    """Empty the memory of meshes, so that the next solve starts from nothing. For benchmarks."""
    _boundary.cache_clear()
    _condensed.cache_clear()
