"""Solved strips as loads on their body's patches. Their place, spread and force are given as (step, contact)."""

from typing import NamedTuple

import numpy as np

from trochos.fem.patches import WIDEST_STENCIL
from trochos.native.arrays import Floats2, Ints1, Singles2, part
from trochos.native.kernels import kernel
from trochos.native.lanes import lanes
from trochos.solvers.contact.state import MEAN, POINT_STENCIL
from trochos.solvers.contact.strips import strip_weights
from trochos.solvers.contact.yielding.compliance import WIDE_SPREAD


class StripLoads(NamedTuple):
    place: Floats2
    spread: Floats2
    force: Floats2
    first_patch: Ints1
    knots: Ints1
    """Both of each contact's track."""

    def patch_forces(self, size: int) -> Floats2:
        """The force on each of the body's `size` patches, as (patch, step)."""
        forces = np.zeros((size, len(self.force)))
        _share_forces(self, np.empty((3, WIDEST_STENCIL)), forces)
        return forces

    def responses(self, table: Singles2) -> Singles2:
        """The response (step, point), from a `table` of (patch, point)."""
        responses = np.zeros((len(self.force), table.shape[1]), np.float32)
        _add_responses(self, table, np.empty((3, WIDEST_STENCIL)), responses)
        return responses


@kernel
def _share_forces(loads: StripLoads, weights: Floats2, forces: Floats2) -> None:
    for step in range(len(loads.force)):
        for i in range(len(loads.knots)):
            spread = loads.spread[step, i]
            first, count = strip_weights(loads.place[step, i], spread, spread > WIDE_SPREAD, weights)
            for k in range(count):
                patch = loads.first_patch[i] + (first + k) % loads.knots[i]
                forces[patch, step] += loads.force[step, i] * weights[MEAN, k]


@kernel
def _add_responses(loads: StripLoads, table: Singles2, weights: Floats2, responses: Singles2) -> None:
    for step in range(len(loads.force)):
        for i in range(len(loads.knots)):
            if loads.force[step, i] == 0:
                continue
            spread = loads.spread[step, i]
            first, count = strip_weights(loads.place[step, i], spread, spread > WIDE_SPREAD, weights)
            rows = part(table, loads.first_patch[i] * table.shape[1], loads.knots[i], table.shape[1])
            for k in range(0, count, POINT_STENCIL):  # Four rows in one pass. Any beyond the strip have no share.
                a, b = rows[(first + k) % len(rows)], rows[(first + k + 1) % len(rows)]
                c, d = rows[(first + k + 2) % len(rows)], rows[(first + k + 3) % len(rows)]
                shares = loads.force[step, i] * lanes(weights[MEAN], k, POINT_STENCIL)
                of_a, of_b = np.float32(shares[0]), np.float32(shares[1] if k + 1 < count else 0.0)
                of_c = np.float32(shares[2] if k + 2 < count else 0.0)
                of_d = np.float32(shares[3] if k + 3 < count else 0.0)
                for point in range(table.shape[1]):
                    responses[step, point] += of_a * a[point] + of_b * b[point] + of_c * c[point] + of_d * d[point]
