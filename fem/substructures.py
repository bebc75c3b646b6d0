"""Static condensation of small meshes with many unknowns at each node, and of a ring of equal sectors."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trochos.geometry.vectors import TWO_PI, Floats, Ints
from trochos.host.scipy_parts import linalg
from trochos.native.arrays import Floats2, Ints1
from trochos.native.kernels import kernel

Harmonics = NDArray[np.complex128]

_SMALLEST_PART = 8  # Elements.


class Substructure(NamedTuple):
    """A body reduced to some of its nodes, each with the same number of unknowns."""

    nodes: Ints
    stiffness: Floats
    loads: Floats
    """(node, unknown, load case): what reaches these nodes."""
    compliance: Floats
    """Between the load cases, while these nodes are held."""

    def clamped_but_for(self, kept: Ints) -> "Substructure":
        """Reduced to the nodes `kept`, in their order, with the others clamped."""
        places, size = (kept[:, None] == self.nodes).argmax(axis=1), self.loads.shape[1]
        rows = (size * places[:, None] + np.arange(size)).ravel()
        return Substructure(kept, self.stiffness[np.ix_(rows, rows)], self.loads[places], self.compliance)

    def free_but_for(self, kept: Ints) -> "Substructure":
        """Reduced to the nodes `kept`, in their order, with the others free."""
        return _merged([self], np.setdiff1d(self.nodes, kept), kept)


def condensed(elements: Ints, centres: Floats, stiffness: Floats, loads: Floats, kept: Ints) -> Substructure:
    """The body reduced to the nodes `kept`, in rising order, by nested halving.

    `stiffness` has each element's matrix, and `loads` is (element, node, unknown, load case).
    """
    uses = np.bincount(elements.ravel())
    uses[kept] += 1  # So they never lie inside a part.
    unloaded = np.zeros(2 * loads.shape[-1:])

    def reduce(part: Ints) -> Substructure:
        if len(part) <= _SMALLEST_PART:
            pieces = [Substructure(elements[one], stiffness[one], loads[one], unloaded) for one in part]
        else:
            along = centres[part, np.ptp(centres[part], axis=0).argmax()]
            pieces = [reduce(half) for half in np.array_split(part[np.argsort(along, kind="stable")], 2)]
        nodes = np.unique(np.concatenate([piece.nodes for piece in pieces]))
        inside = np.bincount(elements[part].ravel())[nodes] == uses[nodes]
        return _merged(pieces, nodes[inside], nodes[~inside])

    return reduce(np.arange(len(elements)))


def harmonic_compliances(sector: Substructure, count: int, turn: Floats, anchors: Mapping[int, int]) -> Harmonics:
    """The compliance between a sector's load cases, for loads that vary as exp(2πi·h·k/count) over the sectors k.

    The harmonics h run from 0 to count/2. `sector` keeps the nodes of its first side, and then those of its second,
    which is the next sector's first. `turn` takes a node's unknowns from the next sector's frame to this one's.
    `anchors` gives, for each harmonic that has a rigid motion, an unknown at which a spring may stop it. The spring
    carries nothing under loads that balance.
    """
    half, size = len(sector.stiffness) // 2, len(turn)

    def turned(rows: Floats) -> Floats:
        return (turn.T @ rows.reshape(-1, size, rows.shape[1])).reshape(rows.shape)

    own = sector.stiffness[:half, :half] + turned(turned(sector.stiffness[half:, half:]).T)
    near_loads, far_loads = sector.loads.reshape(2, half, -1)
    across, far_loads = turned(sector.stiffness[half:, :half]), turned(far_loads)
    even, odd = across + across.T, across.T - across
    compliances = []
    for harmonic in range(count // 2 + 1):
        phase = np.exp(1j * TWO_PI * harmonic / count)
        stiffness = np.empty((half, half), complex, order="F")
        stiffness.real, stiffness.imag = own + phase.real * even, phase.imag * odd
        if harmonic in anchors:
            stiffness[anchors[harmonic], anchors[harmonic]] *= 2
        factor = linalg.cholesky(stiffness, lower=True, overwrite_a=True, check_finite=False)
        halves = linalg.solve_triangular(factor, near_loads + far_loads / phase, lower=True, check_finite=False)
        compliances.append(sector.compliance + halves.conj().T @ halves)
    return np.array(compliances)


def between_sectors(harmonics: Harmonics, count: int) -> Floats:
    """The compliance as (sector, load case, sector, load case), each in its own sector's frame."""
    sectors = np.arange(count)
    return np.asarray(np.fft.irfft(harmonics, count, axis=0)[sectors[:, None] - sectors].swapaxes(1, 2))


def _merged(pieces: list[Substructure], inner: Ints, outer: Ints) -> Substructure:
    """Join the pieces, and eliminate the `inner` nodes."""
    nodes, (size, cases) = np.concatenate([inner, outer]), pieces[0].loads.shape[1:]
    place = np.empty(nodes.max() + 1, np.int64)
    place[nodes] = np.arange(len(nodes))
    stiffness, loads = np.zeros((size * len(nodes), size * len(nodes))), np.zeros((len(nodes), size, cases))
    for piece in pieces:
        _add_blocks(stiffness, piece.stiffness, size * place[piece.nodes], size)
        loads[place[piece.nodes]] += piece.loads
    compliance, cut = np.sum([piece.compliance for piece in pieces], axis=0), size * len(inner)
    if not cut:
        return Substructure(outer, stiffness, loads, compliance)
    factor = linalg.cholesky(stiffness[:cut, :cut], lower=True, check_finite=False)
    coupling, loaded = (
        linalg.solve_triangular(factor, columns, lower=True, check_finite=False)
        for columns in (stiffness[cut:, :cut].T, loads[: len(inner)].reshape(cut, cases))
    )
    passed_on = loads[len(inner) :] - (coupling.T @ loaded).reshape(len(outer), size, cases)
    return Substructure(outer, stiffness[cut:, cut:] - coupling.T @ coupling, passed_on, compliance + loaded.T @ loaded)


@kernel
def _add_blocks(whole: Floats2, piece: Floats2, starts: Ints1, size: int) -> None:
    """Add a piece's matrix to the whole, in which each of its nodes has `size` rows from its start on."""
    for row in range(len(piece)):
        into = starts[row // size] + row % size
        for node in range(len(starts)):
            for k in range(size):
                whole[into, starts[node] + k] += piece[row, size * node + k]
