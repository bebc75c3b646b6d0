"""What friction along its edges does to a condensed layer: to its gaps, and to its stress."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, coo_array, csr_array

from trochos.fem.patches import cauchy_row, shear_loads
from trochos.geometry.vectors import length
from trochos.host.memory import require_memory
from trochos.meshing.boundary_coordinate import Knots
from trochos.solvers.sheets.surface_stress import Gauges, table_bytes

# Friction's own stress is left to the contact within about this share of the layer's radius, and of an edge's length.
_ZONE_BY_RADIUS, _ZONE_BY_EDGE = 1 / 25, 1 / 12
_ZONES = 3  # Beyond so many, Eq. 48 changes nothing.


class FrictionGauges(Gauges):
    """The gauges of a layer, for patches of friction in the place of its patches of pressure."""

    def __init__(self, normal: Gauges) -> None:
        require_memory(table_bytes(normal.patched), "friction on so fine a mesh", "a larger analysis.mesh_size")
        mesh, self._pressing = normal.mesh, normal.patches
        patches = shear_loads(mesh.nodes, mesh.loops)[:, normal.patched]
        super().__init__(normal.section, normal.knots, mesh, normal.body, patches, normal.poisson)

    @cached_property
    def sinking(self) -> NDArray[np.float32]:
        """How far each patch of pressure sinks under a unit of friction, as (patch of friction, patch)."""
        return self.body.response(self._pressing, self.patches)

    def _local_relief(self) -> csr_array:
        """What takes the contact's own peaks out of the stress on both sides of it (theory.md, Eq. 48)."""
        zone = _ZONE_BY_RADIUS * float(length(self.mesh.nodes).max())
        edges = enumerate(zip(self.section.edges, self.knots, strict=True))
        # A patch of friction points along an inner edge, and against the outer one.
        blocks = [(1 if number else -1) * _relief(knots, zone) for number, (edge, knots) in edges if edge.in_contact]
        return csr_array(block_diag(blocks, format="csr"))


class LazyFriction:
    """Makes a layer's `FrictionGauges` when they are first asked for. All sheets of one mesh share it."""

    def __init__(self, normal: Gauges) -> None:
        self._normal = normal

    @cached_property
    def gauges(self) -> FrictionGauges:
        return FrictionGauges(self._normal)


def _relief(knots: Knots, zone: float) -> coo_array:
    """(gauge, patch) on one edge, for friction that points along it."""
    count, whole, rendered = knots.count, knots.periods * knots.period_length, cauchy_row()
    arcs, zone, patch = knots.arc_at(np.arange(count)), min(zone, _ZONE_BY_EDGE * whole), np.arange(count)
    rows, columns, values = [], [], []
    for apart in range(1, (count + 1) // 2):
        distance = (np.roll(arcs, -apart) - arcs) % whole
        near = (distance < _ZONES * zone) | (apart < len(rendered))
        if not near.any():
            break
        in_mesh = rendered[apart] if apart < len(rendered) else 1 / apart
        value = (2 / np.pi * (apart * in_mesh + np.expm1(-((distance / zone) ** 2))) / distance)[near]
        behind, ahead = patch[near], (patch[near] + apart) % count
        rows += [ahead, behind]
        columns += [behind, ahead]
        values += [value, -value]
    return coo_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))), shape=(count, count))
