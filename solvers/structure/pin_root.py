"""The tractions where a round pin of unit radius leaves a plate's face, with z along the pin.

They are polynomials over the section. The first six are beam theory's, one for each of the root's loads. The others
have no resultant, and let the stress gather at the root's edge, as it does.
"""

from functools import lru_cache

import numpy as np

from trochos.fem.slab import SlabFields, TrianglePoints, slab_stiffness
from trochos.fem.substructures import Harmonics, condensed
from trochos.geometry.vectors import Floats
from trochos.host.scipy_parts import linalg
from trochos.solvers.structure.plate_mesh import pin_mesh

ROOT_LOADS = 6
SHEAR, BENDING, TENSION, TWIST = slice(0, 2), slice(2, 4), 4, 5
"""The loads of a pin on the face. A force at the height z bends the root by force × z. Twist is clockwise."""

_DEGREE = 3
_POWERS = [(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)]
# Tractions without a resultant fade within a diameter.
_STUB_LENGTH, _STUB_DEGREE = 2.0, 5


def root_forces(points: TrianglePoints, centre: Floats, poisson: float) -> Floats:
    """Each traction's nodal forces on the triangles of a section, as (triangle, node, axis, traction)."""
    x, y = np.moveaxis(points.places - centre, -1, 0)
    monomials = np.stack([x**i * y**j for i, j in _POWERS], axis=-1)
    zero, one = np.zeros_like(x), np.ones_like(x)
    motions = np.array([[one, zero, zero], [zero, one, zero], [zero, zero, -x], [zero, zero, -y], [zero, zero, one],
                        [y, -x, zero]])  # fmt: skip
    resultants = np.einsum("latp,tp,tpm->lam", motions, points.areas, monomials).reshape(ROOT_LOADS, -1)
    beam = _beam_tractions(poisson)
    beam = beam @ np.linalg.inv(resultants @ beam)
    others = _other_tractions()
    balanced = others - beam @ (resultants @ others)
    tractions = np.hstack([beam, balanced]).reshape(3, len(_POWERS), -1)
    shares = np.einsum("tp,tpn,tpm->tnm", points.areas, points.shapes[..., 2], monomials)
    return np.asarray(np.tensordot(shares, tractions, (2, 1)))


@lru_cache(maxsize=8)
def stub_compliance(poisson: float, fineness: int = 1) -> Floats:
    """What the tractions add to a long pin's own compliance by beam theory, for E = 1."""
    nodes, triangles = pin_mesh(fineness)
    points, fields = TrianglePoints.of(nodes, triangles), SlabFields.clamped_below(_STUB_DEGREE)
    each = np.ones(len(triangles))
    stiffness = slab_stiffness(points, fields, _STUB_LENGTH, each, poisson * each)
    # The pin lies above the face. Mirrored to lie below it, it takes the opposite shear and the same tension.
    loads = (fields.on_top * [-1, -1, 1]) @ root_forces(points, np.zeros(2), poisson)
    compliance = condensed(triangles, points.places[:, 0], stiffness, loads, kept=np.zeros(0, np.int64)).compliance
    compliance[:ROOT_LOADS, :ROOT_LOADS] = 0.0
    return compliance


def relaxed(compliance: Harmonics, cases: int) -> Harmonics:
    """The compliance of the first load cases, when the other tractions take the sizes of least energy."""
    coupling = compliance[:, cases:, :cases]
    relief = coupling.conj().swapaxes(1, 2) @ np.linalg.solve(compliance[:, cases:, cases:], coupling)
    values, vectors = np.linalg.eigh(compliance[:, :cases, :cases] - relief)
    # A rubbery pin in a stiff plate can be a trace stiffer than beam theory's clamp. That gain is left out.
    return np.asarray((vectors * np.maximum(values, 0)[:, None]) @ vectors.conj().swapaxes(1, 2))


def _beam_tractions(poisson: float) -> Floats:
    """Saint-Venant's stresses in a round bar, in any scale, as (axis × monomial, load)."""
    outer, inner, cross = 3 + 2 * poisson, 1 - 2 * poisson, 2 + 4 * poisson
    terms = (
        {(0, 0, 0): outer, (0, 2, 0): -outer, (0, 0, 2): -inner, (1, 1, 1): -cross},
        {(1, 0, 0): outer, (1, 0, 2): -outer, (1, 2, 0): -inner, (0, 1, 1): -cross},
        {(2, 1, 0): -1.0},
        {(2, 0, 1): -1.0},
        {(2, 0, 0): 1.0},
        {(0, 0, 1): 1.0, (1, 1, 0): -1.0},
    )
    return np.array([[load.get((axis, *power), 0.0) for load in terms] for axis in range(3) for power in _POWERS])


@lru_cache(maxsize=1)
def _other_tractions() -> Floats:
    """Polynomials that complete beam theory's to a basis. They are the same for every mesh and material."""
    return np.asarray(linalg.null_space(_beam_tractions(0.3).T))
