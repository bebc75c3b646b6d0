"""The linear problem, solved roughly for thousands of cases at once by matrix products.

With force and gap scaled to one unit, a contact's state is the one number force − gap, whose size is force + gap. The
problem is then a fixed point, state = matrix · |state| + constant, and the matrix lengthens no vector: the modulus
method (Murty, Linear Complementarity, Linear and Nonlinear Programming, 1988). It settles in a few passes while the
bodies are firmly held, however many contacts change, and hardly at all while one floats. Then it pivots.
"""

from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Flags, Floats, Ints
from trochos.native.arrays import Singles1, Singles2
from trochos.native.kernels import kernel
from trochos.solvers.linear.tableau import Tableau
from trochos.solvers.linear.tangent import Guesses, LinearSolver, Singles, Tangent

# The compliance at which force and gap weigh the same, over the contact's own.
_BALANCE = 1.7
# The share of its way that a state goes in one pass. At the whole way, a state that flips sign would never die out.
_RELAXATION = 0.9
# The passes of each round. Only the cases that have not settled go on to the next.
_ROUNDS = 5, 5, 12
# A case has settled if its states have no further to go than this share of its greatest.
_SETTLED = 5e-3
# Strides this far below what is allowed count as settled, even if round-off keeps them from shrinking.
_STALLED = 1e-4
_ASTRAY = 1e3  # Over the greatest constant.
# Pivoting is quicker while no more contacts than these, and no greater share of all, may open or close.
_FEW_AT_STAKE, _SHARE_AT_STAKE = 48, 0.7


def quickest(spread: float, tangent: Tangent) -> LinearSolver:
    """The solver for many cases whose gaps change by up to about `spread`."""
    at_stake = (np.where(tangent.force > 0, tangent.force * tangent.compliance.diagonal(), tangent.gap) < spread).sum()
    is_few = at_stake <= min(_FEW_AT_STAKE, _SHARE_AT_STAKE * len(tangent.gap))
    return Tableau.of(tangent) if is_few else Splitting.of(tangent)


class Splitting(NamedTuple):
    """A `LinearSolver` by the modulus method, in single precision."""

    tableau: Tableau
    """Solves the cases that do not settle."""
    scale: Singles
    """(contact, 1). Forces are multiplied by it, and gaps divided."""
    matrix: Singles
    """(contact + 1, contact). Its last row gives the watched unknown's turn."""
    constant: Floats
    """(contact + 1,): the fixed point's constant for unchanged gaps."""
    unchanged: Singles
    """The state (contact, 1) of the solution about which the problem was linearised."""

    @classmethod
    def of(cls, tangent: Tangent) -> "Splitting":
        """The solver for `tangent` (theory.md, Eq. 39)."""
        tableau = Tableau.of(tangent)
        count = len(tangent.contacts)
        scale = np.sqrt(_BALANCE * tangent.compliance.diagonal())
        weight = np.where(tableau.closed, scale, 1 / scale)
        sign = np.where(tableau.closed, 1.0, -1.0)
        table = tableau.table.T[: count + 1] * weight
        outputs = weight * tableau.outputs[:count]
        # Input + output is the state's size, so input = inverse · (size − outputs).
        inverse = np.linalg.inv(np.eye(count) + weight[:, None] * table[:count])
        matrix = np.vstack([sign[:, None] * (np.eye(count) - 2 * inverse), table[count] @ inverse])
        constant = np.append(2 * sign * (inverse @ outputs), tableau.outputs[count] - matrix[count] @ outputs)
        scale, unchanged = np.array([scale, sign * outputs], np.float32)[..., None]
        return cls(tableau, scale, matrix.astype(np.float32), constant, unchanged)

    @property
    def contacts(self) -> Ints:
        """The tangent's contacts."""
        return self.tableau.contacts

    def solve(self, changes: Singles, guesses: Guesses) -> tuple[Singles, Floats]:
        """Forces and the watched unknown for each case of `changes`, starting from `guesses.shifts`."""
        widening = changes / self.scale
        constant = self.constant[:-1, None].astype(np.float32) - widening - self.matrix[:-1] @ widening
        state, settled = self._passes(_ROUNDS[0], constant, guesses.shifts[self.contacts] + self.unchanged)
        left = np.flatnonzero(~settled)
        for count in _ROUNDS[1:]:
            if len(left):
                state[:, left], settled = self._passes(count, constant.take(left, axis=1), state.take(left, axis=1))
                left = left[~settled]
        # With friction the passes may grow, and such a state is no start for the next step.
        astray = np.abs(state[:, left]).max(axis=0, initial=0) > _ASTRAY * np.abs(constant).max(initial=0)
        state[:, left[astray]] = self.unchanged
        guesses.shifts[self.contacts] = state - self.unchanged
        force = np.divide(np.maximum(state, 0), self.scale, dtype=np.float32)
        turn = self.matrix[-1] @ (np.abs(state) - widening) + self.constant[-1:]
        if len(left):
            closed = guesses.closed[left]
            closed[:, self.contacts] = state[:, left].T > 0
            force[:, left], turn[left] = self.tableau.solve(changes[:, left], guesses._replace(closed=closed))
        return force, turn

    def _passes(self, count: int, constant: Singles, state: Singles) -> tuple[Singles, Flags]:
        """The states (contact, case) after `count` passes, and which cases have settled."""
        size = np.abs(state := np.ascontiguousarray(state))
        image = np.empty_like(state)
        strides = np.empty((2, state.shape[1]), np.float32)  # Squared, of the last two passes.
        for _ in range(count):
            np.matmul(self.matrix[:-1], size, out=image)
            strides = strides[::-1]
            _relax(image, constant, state, size, strides[1])
        # Strides that shrink by a steady ratio have last² / (before − last) to go.
        before, last = np.sqrt(strides)
        allowed = _SETTLED * state.max(axis=0)
        return state, last**2 <= allowed * np.maximum(before - last, _STALLED * allowed)


@kernel
def _relax(image: Singles2, constant: Singles2, state: Singles2, size: Singles2, squares: Singles1) -> None:
    """Move `state` towards image + constant. `size` follows it, and `squares` gets each case's squared stride."""
    for case in range(len(squares)):
        squares[case] = 0
    for i in range(len(state)):
        for case in range(len(squares)):
            stride = np.float32(_RELAXATION) * (image[i, case] + constant[i, case] - state[i, case])
            state[i, case] += stride
            size[i, case] = abs(state[i, case])
            squares[case] += stride * stride
