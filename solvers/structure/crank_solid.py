"""A stepped shaft with cams, as a solid of revolution in bending and in torsion."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trochos.geometry.vectors import Floats, Ints, direction, length
from trochos.host.scipy_parts import linalg
from trochos.reducer.assembly.bodies import Seat
from trochos.reducer.assembly.structure import Length

Compliances = tuple[Floats, Floats, float]
"""For E = 1: bending and twist between the cams, and the twist behind the last."""

# The first element at a shoulder's root, over its radius, and the growth from one to the next.
_FINEST, _GROWTH = 0.02, 12.0
_ROUNDING = 1e-7  # Sizes that differ by this share are the same.
_DEGREE = 3
_POINTS, _WEIGHTS = (np.array(np.polynomial.legendre.leggauss(_DEGREE + 1)) + np.array([[1], [0]])) / 2
_SHAPES = np.linalg.inv(np.vander(np.linspace(0, 1, _DEGREE + 1), increasing=True))
_VALUES, _SLOPES = (
    np.polynomial.polynomial.polyval(_POINTS, one).T for one in (_SHAPES, np.polynomial.polynomial.polyder(_SHAPES))
)
# In bending u_r = (V + D)·cos θ, u_θ = −V·sin θ and u_z = W·cos θ, and D and W vanish on the axis. Each strain's
# amplitude is a sum over these three fields and the operators ∂/∂r, ∂/∂z and 1/r.
_STRAINS = np.array([
    [[1, 0, 0], [1, 0, 0], [0, 0, 0]],  # rr
    [[0, 0, 0], [0, 0, 1], [0, 0, 0]],  # θθ
    [[0, 0, 0], [0, 0, 0], [0, 1, 0]],  # zz
    [[0, 1, 0], [0, 1, 0], [1, 0, 0]],  # rz
    [[1, 0, 0], [0, 0, 1], [0, 0, 0]],  # rθ
    [[0, 1, 0], [0, 0, 0], [0, 0, 1]],  # θz
])  # fmt: skip
_NORMAL = np.array([1, 1, 1, 0, 0, 0])
_TWISTS = np.array([[[1, 0, -1]], [[0, 1, 0]]])  # In torsion the only field is u_θ, and the strains are rθ and θz.


class Cam(NamedTuple):
    """The length of shaft over which one load is spread."""

    start: float
    end: float
    centre: Seat


def bearing_shares(lengths: tuple[Length, ...], cams: tuple[Cam, ...]) -> Floats:
    """(bearing, cam): the share of a cam's force that each end takes."""
    near, far = lengths[0].start, lengths[-1].end
    on_far = np.array([(cam.start + cam.end) / 2 - near for cam in cams]) / (far - near)
    return np.array([1 - on_far, on_far])


def as_solid(lengths: tuple[Length, ...], cams: tuple[Cam, ...], poisson: float) -> Compliances:
    """By finite elements in r and z, and one wave round the axis.

    A beam will not do: a crank is about as long as it is thick, so its shoulders decide much of its compliance.
    Forces are spread evenly over a cam's volume and over the end sections, which leaves out the seats' squeeze.
    """
    mesh = _Section.of(lengths, cams)
    inside = [(cam.start < mesh.middles) & (mesh.middles < cam.end) for cam in cams]
    on_axis = np.unique(mesh.nodes[mesh.r.faces[:, 0] == 0, :, 0])

    loads = np.array([mesh.spread(one, 1) for one in inside]) - bearing_shares(lengths, cams).T @ mesh.on_ends(1)
    forces = np.asarray(np.kron(loads, [1, 1 / 2, 0]))  # A ring's mean shift is V + D/2.
    lame, shear = poisson / ((1 + poisson) * (1 - 2 * poisson)), 1 / (2 + 2 * poisson)
    moduli = shear * np.diag([2, 2, 2, 1, 1, 1]) + lame * np.outer(_NORMAL, _NORMAL)
    stiffness = mesh.stiffness(np.pi * np.einsum("sfa,st,tgb->fagb", _STRAINS, moduli, _STRAINS))
    # The loads are in balance, so V at the axis's two ends is held against rigid motion alone.
    held = np.concatenate([3 * on_axis[[0, -1]], 3 * on_axis + 1, 3 * on_axis + 2])
    bending = forces @ _solve(stiffness, (3 * mesh.nodes[..., None] + np.arange(3)), held, forces)

    torques = np.array([mesh.spread(one, 2) for one in inside]) - mesh.on_ends(2)[1]
    stiffness = mesh.stiffness(2 * np.pi * shear * np.einsum("sfa,sgb->fagb", _TWISTS, _TWISTS))
    far_rim = mesh.nodes.max()  # The loads are in balance, so that it carries nothing.
    turns = _solve(stiffness, mesh.nodes, np.append(on_axis, far_rim), torques)
    # The energy behind the last cam hardly depends on which cam takes the torque.
    own = turns[mesh.nodes.reshape(len(stiffness), -1)]
    work, beyond = own.transpose(0, 2, 1) @ stiffness @ own, mesh.middles > max(cam.end for cam in cams)
    return bending, work[~beyond].sum(axis=0), float(work[beyond].sum(axis=0).mean())


class _Line(NamedTuple):
    """Each element's extent in r or in z."""

    faces: Floats
    """(element, 2)."""

    @property
    def points(self) -> Floats:
        return np.asarray(self.faces[:, :1] + np.diff(self.faces) * _POINTS)

    @property
    def weights(self) -> Floats:
        return np.asarray(np.diff(self.faces) * _WEIGHTS)

    @property
    def slopes(self) -> Floats:
        """(element, point, node)."""
        return np.asarray(_SLOPES / np.diff(self.faces)[..., None])


class _Section(NamedTuple):
    """Half of a section through the axis, in rectangles that shrink towards the root of each shoulder."""

    r: _Line
    z: _Line
    nodes: Ints
    """(element, along z, along r)."""

    @classmethod
    def of(cls, lengths: tuple[Length, ...], cams: tuple[Cam, ...]) -> "_Section":
        marks = np.unique([one[:2] for one in (*lengths, *cams)])
        marks = marks[np.diff(marks, prepend=-np.inf) > _ROUNDING * np.ptp(marks)]
        middles = (marks[1:] + marks[:-1]) / 2
        radii = np.array([next(one.radius for one in lengths if z < one.end) for z in middles])
        joints = _joints(cams, middles, radii)
        is_root = joints < np.maximum(radii[1:], radii[:-1])
        finest = np.concatenate([radii[:1] / 2, joints * np.where(is_root, _FINEST, 1 / 2), radii[-1:] / 2])
        circles = np.unique([0, *radii, *joints])
        circles = circles[np.diff(circles, append=np.inf) > _ROUNDING * circles]
        near_root = np.isclose(circles[:, None], joints[is_root], rtol=2 * _ROUNDING, atol=0).any(axis=1)
        sizes = np.where(near_root, _FINEST * circles, np.inf)
        rings = np.concatenate([_graded(circles[n : n + 2], sizes[n : n + 2]) for n in range(len(circles) - 1)])
        # Each piece has levels of its own. Its first one is the last of the piece before, as far as they are joined.
        r, z, nodes, level, width, local = [], [], [], 0, _DEGREE * len(rings) + 1, np.arange(_DEGREE + 1)
        for piece, (radius, joint) in enumerate(zip(radii, np.append(0, joints), strict=True)):
            layers, own = _graded(marks[piece : piece + 2], finest[piece : piece + 2]), rings.mean(axis=1) < radius
            layer, ring = np.indices((len(layers), own.sum())).reshape(2, -1)
            levels, places = (_DEGREE * layer[:, None] + local)[..., None], (_DEGREE * ring[:, None] + local)[:, None]
            shared = (levels == 0) & (places <= _DEGREE * (rings.mean(axis=1) < joint).sum()) & (piece > 0)
            r.append(rings[ring])
            z.append(layers[layer])
            nodes.append((level + levels - shared) * width + places)
            level += _DEGREE * len(layers) + 1
        numbers = np.unique(np.concatenate(nodes), return_inverse=True)[1].reshape(-1, _DEGREE + 1, _DEGREE + 1)
        return cls(_Line(np.concatenate(r)), _Line(np.concatenate(z)), numbers)

    @property
    def middles(self) -> Floats:
        return np.asarray(self.z.faces.mean(axis=1))

    def stiffness(self, moduli: Floats) -> Floats:
        """Each element's, from the energy's weights as (field, operator, field, operator)."""
        values = np.broadcast_to(_VALUES, self.r.slopes.shape)
        in_r = np.stack([self.r.slopes, values, values / self.r.points[..., None]], axis=2)
        in_z = np.stack([values, self.z.slopes, values], axis=2)
        along_r = np.einsum("epai,epbj->eabij", in_r * (self.r.points * self.r.weights)[..., None, None], in_r)
        along_z = np.einsum("epak,epbl->eklab", in_z * self.z.weights[..., None, None], in_z)
        count, side, fields = len(self.nodes), _DEGREE + 1, len(moduli)
        weighted = along_z[:, :, :, None, None] * moduli.transpose(0, 2, 1, 3)
        found = weighted.reshape(count, -1, 9) @ along_r.reshape(count, 9, -1)
        found = np.einsum("eklfgij->ekifljg", found.reshape(count, side, side, fields, fields, side, side))
        return np.asarray(found.reshape(count, side**2 * fields, -1))

    def spread(self, among: NDArray[np.bool_], power: int, along_z: Floats | None = None) -> Floats:
        """Nodal loads of a unit force (`power` 1) or a unit torque (2) in these elements."""
        rings = self.r.weights * self.r.points**power * among[:, None]
        along_z = self.z.weights @ _VALUES if along_z is None else along_z
        loads = along_z[..., None] * (rings @ _VALUES)[:, None]
        total = along_z.sum(axis=-1) * (rings * self.r.points ** (power - 1)).sum(axis=1)
        return np.asarray(np.bincount(self.nodes.ravel(), loads.ravel()) / total.sum())

    def on_ends(self, power: int) -> Floats:
        """The same on the near end's section, and on the far end's."""
        ends, levels = (self.middles.min(), self.middles.max()), np.eye(_DEGREE + 1)[[0, -1]]
        return np.array([self.spread(self.middles == z, power, level) for z, level in zip(ends, levels, strict=True)])


def _joints(cams: tuple[Cam, ...], middles: Floats, radii: Floats) -> Floats:
    """The radius up to which each piece is joined to the next.

    Two cams that touch share only a lens. Each overhangs the other by a crescent, which is idle as a shoulder is. That
    softens the joint as the square of its depth, so a round notch with the same mean square stands in for it.
    """
    under = [next((cam.centre for cam in cams if cam.start < z < cam.end), None) for z in middles]
    apart = [
        float(length(a.distance * direction(a.angle) - b.distance * direction(b.angle))) if a and b else 0.0
        for a, b in pairwise(under)
    ]
    # The shaft runs through every cam, even where the case leaves none of it bare.
    shaft = min((radius for radius, cam in zip(radii, under, strict=True) if not cam), default=radii.min() / 2)
    thinner = np.minimum(radii[1:], radii[:-1])
    return np.asarray(np.minimum(np.maximum(thinner - np.array(apart) / 2, shaft), thinner))


def _graded(ends: Floats, finest: Floats) -> Floats:
    """Elements between two `ends`, as (element, 2), that grow from the `finest` size at each."""
    size, faces = ends[1] - ends[0], list(ends)
    reach = size / max(np.isfinite(finest).sum(), 1)
    for end, inward, first in zip(ends, (1, -1), finest, strict=True):
        if first < reach:
            count = int(np.ceil(np.log(reach / first) / np.log(_GROWTH)))
            faces += list(end + inward * np.geomspace(first, reach, count + 1))
    found = np.sort(faces)
    found = found[np.diff(found, prepend=-np.inf) > _ROUNDING * size]
    return np.column_stack([found[:-1], found[1:]])


def _solve(stiffness: Floats, unknowns: Ints, held: Ints, loads: Floats) -> Floats:
    """Displacements, as (unknown, load). Each element's inner nodes are eliminated first, which narrows the band."""
    own = unknowns.reshape(len(stiffness), -1)
    is_inner = np.repeat(np.pad(np.ones((_DEGREE - 1,) * 2, bool), 1), own.shape[1] // (_DEGREE + 1) ** 2)
    inner, outer = np.flatnonzero(is_inner), np.flatnonzero(~is_inner)
    softness, across = np.linalg.inv(stiffness[:, inner[:, None], inner]), stiffness[:, outer[:, None], inner]
    alone, following = softness @ loads.T[own[:, inner]], softness @ across.transpose(0, 2, 1)
    kept, numbers = np.unique(own[:, outer], return_inverse=True)
    numbers, forces = numbers.reshape(len(own), -1), loads.T[kept]
    np.subtract.at(forces, numbers, across @ alone)
    condensed, moves = stiffness[:, outer[:, None], outer] - across @ following, np.zeros(loads.T.shape)
    moves[kept] = _solve_band(condensed, numbers, ~np.isin(kept, held), forces)
    moves[own[:, inner]] = alone - following @ moves[own[:, outer]]
    return moves


def _solve_band(stiffness: Floats, own: Ints, free: NDArray[np.bool_], forces: Floats) -> Floats:
    rows, columns = np.tril_indices(own.shape[1])
    one, other = own[:, rows], own[:, columns]
    entries, below = stiffness[:, rows, columns] * (free[one] & free[other]), np.abs(one - other)
    width = below.max() + 1
    band = np.bincount((np.minimum(one, other) * width + below).ravel(), entries.ravel(), len(free) * width)
    band = band.reshape(-1, width).T
    band[0, ~free] = 1
    return np.asarray(
        linalg.solveh_banded(band, forces * free[:, None], overwrite_ab=True, lower=True, check_finite=False)
    )
