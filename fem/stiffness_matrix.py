"""Sparse assembly, with a frame of its own for any node."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from trochos.fem.elements import element_stiffness
from trochos.geometry.vectors import Floats, Ints
from trochos.native.arrays import Floats1, Floats2, Indices1, Indices3, Ints2, part
from trochos.native.kernels import inlined, kernel

Matrix = csc_array


def assemble(
    nodes: Floats, triangles: Ints, membrane: ArrayLike, poisson: ArrayLike, frames: Floats | None = None
) -> Matrix:
    """The stiffness matrix; node i owns rows 2i and 2i + 1.

    `membrane` (E′ × thickness) and `poisson` (ν′) are one value, or one for each triangle. `frames` is
    each node's angle α, anticlockwise from X to X*; its rows then hold starred components (Li, Eq. 8–11).
    """
    each, count = np.ones(len(triangles)), len(nodes)
    triangles, corners = np.ascontiguousarray(triangles, np.int64), triangles.shape[1]
    starts, places = np.zeros(count + 1, np.int32), np.empty((len(triangles), corners, corners), np.int32)
    room = np.zeros(count + 1, np.int32), np.empty(triangles.size, np.int32), np.full(count, -1, np.int32)
    _find_pattern(triangles, starts, places, *room)
    columns = np.zeros(2 * count + 1, np.int32)
    columns[1::2], columns[2::2] = 2 * (starts[:-1] + starts[1:]), 4 * starts[1:]
    values, rows = np.zeros(columns[-1]), np.empty(columns[-1], np.int32)
    angles = np.zeros(count) if frames is None else frames
    elements = _Elements(nodes, triangles, each * np.asarray(membrane), each * np.asarray(poisson), angles)
    _scatter(elements, places, columns, values, rows, np.empty((corners, 2)), np.empty((2 * corners, 2 * corners)))
    return csc_array((values, rows, columns), shape=(2 * count, 2 * count))


def to_global(local: Floats, frames: Floats) -> Floats:
    """δ = L·δ* for each node's (…, 2) vector (Li, Eq. 8–9). Negate `frames` for the way back."""
    cos, sin = np.cos(frames), np.sin(frames)
    x, y = local[..., 0], local[..., 1]
    return np.stack([cos * x - sin * y, sin * x + cos * y], axis=-1)


class _Elements(NamedTuple):
    nodes: Floats2
    triangles: Ints2
    membrane: Floats1
    poisson: Floats1
    frames: Floats1


@kernel
def _find_pattern(
    triangles: Ints2, starts: Indices1, places: Indices3, ends: Indices1, uses: Indices1, latest: Indices1
) -> None:
    """For each node, where its list of neighbours `starts`; and for each pair of a triangle's nodes, the
    second's place in the first's list. Visiting nodes in order makes each list come out sorted."""
    count, corners = len(latest), triangles.shape[1]
    members = part(triangles, 0, len(uses))
    for node in members:
        ends[node + 1] += 1
    for node in range(count):
        ends[node + 1] += ends[node]
    for use, node in enumerate(members):
        uses[ends[node]] = use
        ends[node] += 1
    for node in range(count):
        for k in range(ends[node - 1] if node else 0, ends[node]):
            index = uses[k] // corners
            for a, other in enumerate(triangles[index]):
                starts[other + 1] += latest[other] != node
                latest[other] = node
                places[index, a, uses[k] - index * corners] = starts[other + 1] - 1
    for node in range(count):
        starts[node + 1] += starts[node]


@kernel
def _scatter(
    given: _Elements, places: Indices3, columns: Indices1, values: Floats1, rows: Indices1, gradients: Floats2,
    stiffness: Floats2,
) -> None:  # fmt: skip
    for index in range(len(given.triangles)):
        element = given.triangles[index]
        element_stiffness(given.nodes, element, given.membrane[index], given.poisson[index], gradients, stiffness)
        for a, node in enumerate(element):
            if given.frames[node] != 0.0:
                _turn_node(stiffness, a, given.frames[node])
        for a in range(len(stiffness)):
            first = columns[2 * element[a >> 1] + (a & 1)]
            for b, node in enumerate(element):
                x = first + 2 * places[index, a >> 1, b]
                rows[x], rows[x + 1] = 2 * node, 2 * node + 1
                values[x] += stiffness[a, 2 * b]
                values[x + 1] += stiffness[a, 2 * b + 1]


@inlined
def _turn_node(stiffness: Floats2, node: int, angle: float) -> None:
    """Multiply one node's rows by Lᵀ and its columns by L (Li, Eq. 11)."""
    cos, sin, x, y = np.cos(angle), np.sin(angle), 2 * node, 2 * node + 1
    for k in range(len(stiffness)):
        along, across = stiffness[x, k], stiffness[y, k]
        stiffness[x, k], stiffness[y, k] = cos * along + sin * across, cos * across - sin * along
    for k in range(len(stiffness)):
        along, across = stiffness[k, x], stiffness[k, y]
        stiffness[k, x], stiffness[k, y] = cos * along + sin * across, cos * across - sin * along
