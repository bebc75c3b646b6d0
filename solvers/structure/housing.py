"""How a housing gives way under its loose pins."""

from functools import lru_cache

import numpy as np

from trochos.fem.held_body import HeldBody
from trochos.fem.sparse.factorisation import SingularMeshError
from trochos.fem.stiffness_matrix import assemble
from trochos.fem.threads import one_core
from trochos.geometry.matrices import block_diagonal
from trochos.geometry.vectors import Floats, direction, even_angles, polar_axes
from trochos.host.scipy_parts import linalg
from trochos.reducer.exceptions import CaseError, NoSolutionError
from trochos.solvers.structure.housing_mesh import HousingMesh, SeatedRing, housing_mesh, seat_wrap
from trochos.solvers.structure.seat_pressure import seat_loads

# Limits of the working angle, over half of the seat's arc. Beyond the greater, a pin rides on the groove's edge.
_LEAST_LEAN, _MOST_LEAN = 0.02, 0.75
_STEEPEST = np.radians(85)
# The pins' mean angle over the working angle. Both angle and force go about as sin φ, and the weight is force².
_TYPICAL_LEAN = 8 / (3 * np.pi)
# The share of any mode's compliance that the fit of the own blocks may take away.
_MOST_RELIEF = 0.9


@lru_cache(maxsize=8)
@one_core()
def seat_compliance(ring: SeatedRing) -> Floats:
    """The shift of each seat under a unit force on each, as (pin, x or y, pin, x or y), for E′ × thickness = 1.

    A one-sided pressure is not linear in its force. So the pins are coupled by the linear shapes that are true at ± the
    loaded pins' typical angle. Each pin's own block then gives the true pressure's work at 0 and at ± the working
    angle, as far as that leaves the matrix positive. The array is shared, and cannot be written to.
    """
    compliance, present = np.zeros((ring.count, 2, ring.count, 2)), ring.present
    if len(present):
        working = held_angle(ring)
        typical = _TYPICAL_LEAN * working
        work = pressure_compliance(ring, np.array([-typical, typical, -working, 0.0, working]))[present][:, :, present]
        local = _with_own_blocks(_coupled(work[:, :2, :, :2], typical), _own_blocks(work[:, 2:, :, 2:], working))
        axes = polar_axes(even_angles(ring.count)[present])
        turned = np.einsum("iax,iajb,jby->ixjy", axes, local, axes, optimize=True)
        compliance[np.ix_(present, np.arange(2), present, np.arange(2))] = (turned + turned.transpose(2, 3, 0, 1)) / 2
    compliance.flags.writeable = False
    return compliance


def held_angle(ring: SeatedRing) -> float:
    """The working angle, within what the seat can hold."""
    wrap = seat_wrap(ring)
    return float(np.clip(abs(ring.working_angle), _LEAST_LEAN * wrap, min(_MOST_LEAN * wrap, _STEEPEST)))


def pressure_compliance(ring: SeatedRing, force_angles: Floats, halvings: int = 0) -> Floats:
    """The work between one-sided pressures of unit force, as (pin, angle, pin, angle), for E′ × thickness = 1."""
    housing, body = held_housing(ring, halvings)
    work = body.compliance(seat_loads(ring, housing, force_angles), np.float64)
    return work.reshape(2 * (ring.count, len(force_angles)))


def held_housing(ring: SeatedRing, halvings: int = 0) -> tuple[HousingMesh, HeldBody]:
    """A housing's mesh, and its factored stiffness for E′ × thickness = 1."""
    try:
        housing = housing_mesh(ring, halvings)
        stiffness = assemble(housing.mesh.nodes, housing.mesh.triangles, 1.0, ring.poisson)
        return housing, HeldBody(stiffness, housing.mesh.triangles, housing.clamped)
    except CaseError:
        raise
    except (ValueError, SingularMeshError) as error:
        raise NoSolutionError(f"the housing could not be meshed: {error}") from error


def _coupled(work: Floats, angle: float) -> Floats:
    """The compliance between tangential and radial forces, from the work of the pressures at ∓`angle`."""
    shapes = np.linalg.inv(direction([-angle, angle]))
    return np.asarray(np.einsum("ap,ipjq,bq->iajb", shapes, work, shapes, optimize=True))


def _own_blocks(work: Floats, angle: float) -> Floats:
    """Each pin's tangential and radial compliance, from the work of its pressures at −`angle`, 0 and `angle`."""
    before, radial, after = np.einsum("ipip->pi", work)
    tangential = ((before + after) / 2 - np.cos(angle) ** 2 * radial) / np.sin(angle) ** 2
    mixed = (after - before) / (2 * np.sin(2 * angle))
    return np.array([[tangential, mixed], [mixed, radial]]).transpose(2, 0, 1)


def _with_own_blocks(coupled: Floats, own: Floats) -> Floats:
    """Change the diagonal blocks to `own`, or as far towards them as keeps the matrix positive definite."""
    square = coupled.reshape(2 * len(own), -1)
    change = block_diagonal(*(own - np.einsum("iaib->iab", coupled)))
    relief = -linalg.eigh(change, square, eigvals_only=True)[0]
    return np.asarray(square + change * (_MOST_RELIEF / max(relief, _MOST_RELIEF))).reshape(coupled.shape)
