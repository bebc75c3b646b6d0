"""Stress in a condensed disc under given forces."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import iadd
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trochos.fem.sparse.substitution import BLOCK
from trochos.fem.stress import StressField
from trochos.fem.threads import on_all_cores
from trochos.geometry.poses import Pose
from trochos.geometry.vectors import Floats, Ints
from trochos.reducer.assembly.assembly import Assembly, LoadedLayer
from trochos.reducer.schema.tables import Analysis
from trochos.solvers.sheets.disc_compliance import CondensedDisc, condensed_disc
from trochos.solvers.sheets.disc_field import placed_field
from trochos.solvers.sheets.strip_loads import StripLoads
from trochos.solvers.sheets.surface_stress import DiscStress, Gauges

_STEPS_AT_ONCE = 1024


class Strips(NamedTuple):
    """The loads on one disc, as (step, contact)."""

    disc: CondensedDisc
    curve: Ints
    """The number of each contact's edge."""
    place: Floats
    spread: Floats
    force: Floats
    drag: Floats | None = None
    """Friction over `force`, if there is any."""

    def repeated(self, steps: Ints | slice, force: Floats) -> "Strips":
        """The strips of these steps, under other forces."""
        drag = None if self.drag is None else self.drag[steps]
        return self._replace(place=self.place[steps], spread=self.spread[steps], force=force, drag=drag)

    def boundary_stress(self, rows: slice = slice(None), points: Ints | None = None) -> NDArray[np.float32]:
        """The stress along the boundary, MPa as (step, point), at all gauge points or at those given."""
        scale = 1 / self.disc.sheet.thickness
        parts = (self._read(gauges, self._loads(rows, scale * force[rows]), points) for gauges, force in self._kinds())
        stress = reduce(iadd, parts)
        return self.disc.gauges.at_nodes(stress) if points is None else stress

    def _read(self, gauges: Gauges, loads: StripLoads, points: Ints | None) -> NDArray[np.float32]:
        if points is not None:
            return loads.responses(gauges.table_at(tuple(points)))
        # For a few steps, substitution through the factor is cheaper than building the table.
        if len(self.force) <= BLOCK and not gauges.has_table:
            return gauges.read(loads.patch_forces(self.disc.patches.shape[1])).astype(np.float32)
        return loads.responses(gauges.table)

    def stress(self) -> DiscStress:
        """The highest and lowest boundary stress over all steps."""

        def extremes(first: int) -> NDArray[np.float32]:
            stress = self.boundary_stress(slice(first, first + _STEPS_AT_ONCE))
            return np.stack([stress.max(axis=0), stress.min(axis=0)])

        first = extremes(0)  # On its own, as it may build the table.
        found = np.concatenate([first, *on_all_cores(extremes, range(_STEPS_AT_ONCE, len(self.force), _STEPS_AT_ONCE))])
        return self.disc.gauges.envelope(found.max(axis=0), found.min(axis=0))

    def field(self, pose: Pose) -> StressField:
        """The whole stress field at the first step, with the layer in this pose."""
        nodal = np.zeros(self.disc.patches.shape[0])
        for gauges, force in self._kinds():
            forces = self._loads(slice(0, 1), force[:1]).patch_forces(self.disc.patches.shape[1])
            # A patch rings a little, which would show as tension beside each contact.
            nodal += gauges.patches @ gauges.around_tracks(forces.T, np.array([1, 4, 6, 4, 1]) / 16)[0]
        displacement = self.disc.displacements(nodal).reshape(-1, 2)
        return placed_field(pose, self.disc.mesh, self.disc.sheet, displacement)

    def _kinds(self) -> Iterator[tuple[Gauges, Floats]]:
        """The normal forces and any friction, each with the gauges that read its stress."""
        yield self.disc.gauges, self.force
        if self.drag is not None:
            yield self.disc.friction.gauges, self.force * self.drag

    def _loads(self, rows: slice, force: Floats) -> StripLoads:
        boundary = self.disc.boundary
        knots = np.array([marks.count * (edge in boundary.tracks) for edge, marks in enumerate(boundary.knots)])
        first_patch = np.cumsum(knots) - knots
        place, spread = self.place[rows].copy(), self.spread[rows].copy()
        return StripLoads(place, spread, np.ascontiguousarray(force), first_patch[self.curve], knots[self.curve])


def prescribed_strips(
    assembly: Assembly, loaded: LoadedLayer, settings: Analysis, pushes: Sequence[tuple[Floats, Floats]]
) -> Strips:
    """Strips of no width, for a method that finds its loads without the elastic layer.

    `pushes` holds each contact set's parameters on their edges, and its forces, as (step, part).
    """
    disc = condensed_disc(assembly, loaded, settings)
    if disc is None:
        raise ValueError("a rigid disc has no stress")
    t, force = (np.hstack(values) for values in zip(*pushes, strict=True))
    curve = np.concatenate([loaded.edge_numbers(contacts) for contacts in loaded.sets])
    place = np.column_stack([disc.boundary.knots[on].position(t[:, k]) for k, on in enumerate(curve)])
    return Strips(disc, curve, place, np.zeros_like(place), force)
