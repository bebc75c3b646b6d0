"""The linear problem, solved exactly by principal pivoting. Quick while few contacts open or close."""

from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Flags1, Flags2, Floats1, Floats2, Ints1, Singles2
from trochos.native.kernels import inlined, kernel, leaf
from trochos.native.lanes import lane_sum, lanes, put_lanes, zero_lanes
from trochos.solvers.linear.tangent import Guesses, Singles, Tangent

# Exchanging all wrong contacts at once is quick, but may cycle. After so many trials without getting
# fewer wrong than ever before, a slow and sure way takes over.
_PATIENCE = 4
# That way switches each contact only a few times, unless round-off makes it cycle.
_MOST_PIVOTS = 400
# Stands in for a pivot that round-off or friction has made zero or negative.
_LEAST_PIVOT = 1e-300
_WIDTH = 8  # Rows are padded to a multiple of so many lanes.
_BOUNDLESS = 1e20  # Only such a pivot gives an output as large.


class Tableau(NamedTuple):
    """A `LinearSolver` by a principal pivot tableau (Cottle, Pang and Stone, The Linear Complementarity Problem).

    A contact's output is its force if it is `closed`, and its gap if not. Its input is the other of the two, and is
    zero unless it changes state. The last output is the watched unknown's turn.
    """

    contacts: Ints1
    closed: Flags1
    """(contact,): which carry load in the solution."""
    outputs: Floats1
    """(contact + 1, and padding): in the solution."""
    table: Floats2
    """(input, output): how each output grows with each input."""

    @classmethod
    def of(cls, tangent: Tangent) -> "Tableau":
        """The solver for `tangent` (theory.md, Eq. 38)."""
        count = len(tangent.contacts)
        closed = tangent.force > 0
        # Rows are the gaps and the balance, columns the forces and the motions. Closed contacts and motions swap sides.
        balance = tangent.jacobian if tangent.balance is None else tangent.balance
        system = np.block([[tangent.compliance, tangent.jacobian], [-balance.T, tangent.stiffness]])
        swapped = np.append(closed, np.ones(len(tangent.stiffness), bool))
        inverse = np.linalg.inv(system[swapped][:, swapped])
        into, out_of = system[swapped][:, ~swapped], system[~swapped][:, swapped]
        table = np.empty_like(system)
        table[np.ix_(swapped, swapped)], table[np.ix_(swapped, ~swapped)] = inverse, -inverse @ into
        table[np.ix_(~swapped, swapped)] = out_of @ inverse
        table[np.ix_(~swapped, ~swapped)] = system[~swapped][:, ~swapped] - out_of @ inverse @ into
        table = np.vstack([table[:count], table[count + tangent.watched] / tangent.lever])[:, :count]
        if tangent.balance is not None and not (table.diagonal() > 0).all():  # A contact would wedge if it closed.
            return cls.of(tangent._replace(compliance=(tangent.compliance + tangent.compliance.T) / 2, balance=None))
        outputs = np.append(np.where(closed, tangent.force, tangent.gap), tangent.turn)
        padding = -len(outputs) % _WIDTH
        return cls(
            tangent.contacts, closed, np.pad(outputs, (0, padding)), np.pad(table.T, ((0, 0), (0, padding))).copy()
        )

    def solve(self, changes: Singles, guesses: Guesses) -> tuple[Singles, Floats]:
        """Forces and the watched unknown for each case of `changes`, starting from `guesses.closed`."""
        count, cases = changes.shape
        forces, motions = np.empty((count, cases), np.float32), np.empty(cases)
        unswapped, found, at_start, inputs = np.empty((4, len(self.outputs)))
        swaps, system, closed = np.empty(count, np.int64), np.empty((count, count + 1)), np.empty(count, bool)
        room = _Room(unswapped, found, at_start, inputs, swaps, system, closed)
        _solve_cases(self, changes, guesses.closed, room, forces, motions)
        return forces, motions


class _Room(NamedTuple):
    unswapped: Floats1
    """The case's outputs, were no contact to change state."""
    found: Floats1
    """The same, with the changes of state that are being tried."""
    at_start: Floats1
    """With those changes of state, but the gaps unchanged."""
    inputs: Floats1
    swaps: Ints1
    """The contacts that change state, and their `inputs`."""
    system: Floats2
    """The equations for their inputs, with the right-hand side last."""
    closed: Flags1


@kernel
def _solve_cases(
    tableau: Tableau, changes: Singles2, closed: Flags2, room: _Room, forces: Singles2, motions: Floats1
) -> None:
    """`Tableau.solve`. `closed` is the guess, and is overwritten."""
    contacts, was_closed, outputs, table = tableau.contacts, tableau.closed, tableau.outputs, tableau.table
    unswapped, found, swaps, state = room.unswapped, room.found, room.swaps, room.closed
    count = len(contacts)
    for case in range(len(motions)):
        pushed = 0
        for i, contact in enumerate(contacts):  # Without branches, which no processor could foresee.
            change, state[i] = changes[i, case], closed[case, contact]
            swaps[pushed], room.inputs[pushed], found[i] = i, -change, outputs[i] + (0.0 if was_closed[i] else change)
            pushed += was_closed[i] & (change != 0)
        for i in range(count, len(outputs)):
            found[i] = outputs[i]
        _superpose(table, found, swaps, room.inputs, pushed, unswapped)
        fewest, patience = count + 1, _PATIENCE
        while fewest and patience:
            _exchange(table, unswapped, room, _changed(was_closed, state, swaps), found)
            wrong = _turn_over(found, state)
            patience = _PATIENCE if wrong < fewest else patience - 1
            fewest = min(fewest, wrong)
        if fewest:
            _follow_path(tableau, room)
        if not _is_bounded(found):  # Friction has wedged the contacts that were tried.
            for k in range(count + 1):
                found[k] = outputs[k]
            for i in range(count):
                state[i] = was_closed[i]
        for i in range(count):
            forces[i, case] = max(found[i], 0.0) * state[i]
            closed[case, contacts[i]] = state[i]
        motions[case] = found[count]


@leaf
def _exchange(table: Floats2, unswapped: Floats1, room: _Room, size: int, found: Floats1) -> None:
    """Fill `found` with the outputs, once those of the first `size` of `room.swaps` are held at zero.

    These contacts get their inputs in its place.
    Without friction the table is positive definite, so elimination needs no pivots.
    """
    swaps, system, inputs = room.swaps, room.system, room.inputs
    for a in range(size):
        for b in range(size):
            system[a, b] = table[swaps[b], swaps[a]]
        system[a, size] = -unswapped[swaps[a]]
    for a in range(size):
        inverse = 1 / max(system[a, a], _LEAST_PIVOT)
        for b in range(a + 1, size):
            factor = system[b, a] * inverse
            for k in range(a + 1, size + 1):
                system[b, k] -= factor * system[a, k]
        system[a, a] = inverse
    for a in range(size - 1, -1, -1):
        inputs[a] = system[a, size] * system[a, a]
        for b in range(a):
            system[b, size] -= system[b, a] * inputs[a]
    _superpose(table, unswapped, swaps, inputs, size, found)
    for a in range(size):
        found[swaps[a]] = inputs[a]


@inlined
def _superpose(table: Floats2, start: Floats1, rows: Ints1, inputs: Floats1, size: int, outputs: Floats1) -> None:
    """`start`, and what the first `size` inputs of these `rows` add to it."""
    for k in range(0, len(outputs), _WIDTH):
        total = lanes(start, k, _WIDTH)
        for a in range(size):
            total += inputs[a] * lanes(table[rows[a]], k, _WIDTH)
        put_lanes(outputs, k, total)


@leaf
def _is_bounded(values: Floats1) -> bool:
    squares = zero_lanes(_WIDTH)
    for k in range(0, len(values), _WIDTH):
        squares += lanes(values, k, _WIDTH) * lanes(values, k, _WIDTH)
    return lane_sum(squares) < _BOUNDLESS**2


@leaf
def _changed(was_closed: Flags1, closed: Flags1, swaps: Ints1) -> int:
    """List in `swaps` the contacts that are not as in the tableau, and count them."""
    size = 0
    for i in range(len(closed)):
        swaps[size] = i
        size += closed[i] != was_closed[i]
    return size


@leaf
def _turn_over(found: Floats1, closed: Flags1) -> int:
    """Open the contacts that pull, close those that overlap, and count both."""
    wrong = 0
    for i in range(len(closed)):
        closed[i] ^= found[i] < 0
        wrong += found[i] < 0
    return wrong


@leaf
def _follow_path(tableau: Tableau, room: _Room) -> None:
    """Let the changes grow from nothing, and switch each contact as its force or gap reaches zero.

    No body is ever left loose on the way: this is parametric principal pivoting.
    """
    closed, was_closed, outputs, table = room.closed, tableau.closed, tableau.outputs, tableau.table
    unswapped, found, at_start, swaps = room.unswapped, room.found, room.at_start, room.swaps
    for i in range(len(closed)):
        closed[i] = was_closed[i]
    last = -1
    for _ in range(_MOST_PIVOTS):
        size = _changed(was_closed, closed, swaps)
        _exchange(table, outputs, room, size, at_start)
        _exchange(table, unswapped, room, size, found)
        first, soonest = -1, 1.0
        for i in range(len(closed)):
            if i != last and found[i] < min(at_start[i], 0.0):
                share = at_start[i] / (at_start[i] - found[i])
                if share < soonest:
                    first, soonest = i, share
        if first < 0:
            return
        closed[first], last = not closed[first], first
    for k in range(len(found)):  # An estimate that is no solution must not outrank the true ones.
        found[k] = outputs[k]
    for i in range(len(closed)):
        closed[i] = was_closed[i]
