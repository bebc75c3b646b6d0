"""Circles that stand on an elastic structure, which need not give way along the force that pushes it.

A node's displacement under the last forces moves its circles, and so turns their lines of action. Along those lines,
the linear problem holds it exactly.
"""

import numpy as np

from trochos.native.arrays import Floats1, Floats2
from trochos.native.kernels import inlined, leaf
from trochos.solvers.contact.compliance import NO_FORCE
from trochos.solvers.contact.friction import with_drag
from trochos.solvers.contact.mechanism import Mechanism, Nodes, X, Y
from trochos.solvers.contact.state import MountState, NodeState, State

# Under this share of the forces on its nodes, a mount is linear. It starts with no stiffness at all.
_LEAST_REACTION = 1e-3
# Over the mechanism's reach. A force that overshoots on its way must not throw a circle off its track.
_LONGEST_SHIFT = 2.0


@leaf
def displace_nodes(
    mechanism: Mechanism, turns: Floats1, state: State, nodes: NodeState, mounts: MountState, typical: float
) -> float:
    """Shift each circle as its node gives way under the last forces (theory.md, Eq. 49).

    Returns the greatest share by which a mount's compliance has changed since the tables were read.
    """
    circles = mechanism.circles
    for a in range(len(turns)):
        nodes.sin[a], nodes.cos[a] = np.sin(turns[a]), np.cos(turns[a])
        nodes.force_x[a] = nodes.force_y[a] = 0.0
    for i in range(len(state.force)):
        for a in (circles.node[i], circles.under_node[i]):
            if a >= 0:
                x, y = _in_frame(nodes, a, with_drag(state, i))
                nodes.force_x[a] += state.force[i] * x
                nodes.force_y[a] += state.force[i] * y
    changed = _set_secants(mechanism.nodes, nodes, mounts, typical)
    _give_way(mechanism.nodes, nodes, mounts)
    for i in range(len(state.force)):
        state.shift_x[i] = state.shift_y[i] = 0.0
        for a in (circles.node[i], circles.under_node[i]):
            if a >= 0:
                x, y = nodes.yield_x[a], nodes.yield_y[a]
                share = min(1.0, _LONGEST_SHIFT * mechanism.reach / max(np.sqrt(x * x + y * y), NO_FORCE))
                state.shift_x[i] -= share * (x * nodes.cos[a] + y * nodes.sin[a])
                state.shift_y[i] -= share * (y * nodes.cos[a] - x * nodes.sin[a])
    return changed


@leaf
def gather_nodes(
    mechanism: Mechanism, state: State, sources: int, nodes: NodeState, mounts: MountState, compliance: Floats2
) -> None:
    """Add how the nodes give way to what `gather` has just found (theory.md, Eq. 49)."""
    for mount in range(len(mounts.secant)):
        mounts.gathered_secant[mount] = mounts.secant[mount]
    for source in range(sources):
        j = state.order[source]
        # No structure has nodes of both kinds.
        for under in (False, True):
            _add_one_force(mechanism, under, state, source, nodes, mounts, compliance)
        state.smooth_compliance[j] = compliance[source, source]


@leaf
def _add_one_force(
    mechanism: Mechanism,
    under: bool,
    state: State,
    source: int,
    nodes: NodeState,
    mounts: MountState,
    compliance: Floats2,
) -> None:
    circles, j = mechanism.circles, state.order[source]
    pushed = circles.under_node[j] if under else circles.node[j]
    if pushed < 0:
        return
    x, y = _in_frame(nodes, pushed, with_drag(state, j))
    _yield_to_one(mechanism.nodes, nodes, mounts, pushed, x, y)
    for target, i in enumerate(state.order):
        a = circles.under_node[i] if under else circles.node[i]
        if a >= 0:
            x, y = _in_frame(nodes, a, (state.normal_x[i], state.normal_y[i]))
            compliance[source, target] += x * nodes.yield_x[a] + y * nodes.yield_y[a]


@inlined
def _yield_to_one(structure: Nodes, nodes: NodeState, mounts: MountState, a: int, x: float, y: float) -> None:
    """`_give_way` for a force on node a alone."""
    for b in range(len(nodes.sin)):
        nodes.yield_x[b] = x * structure.compliance[a, X, b, X] + y * structure.compliance[a, Y, b, X]
        nodes.yield_y[b] = x * structure.compliance[a, X, b, Y] + y * structure.compliance[a, Y, b, Y]
    for mount in range(len(mounts.secant)):
        given = structure.mount_shares[mount, a] * mounts.secant[mount]
        for b in range(len(nodes.sin) if given else 0):
            nodes.yield_x[b] += structure.mount_shares[mount, b] * given * x
            nodes.yield_y[b] += structure.mount_shares[mount, b] * given * y


@inlined
def _in_frame(nodes: NodeState, a: int, vector: tuple[float, float]) -> tuple[float, float]:
    x, y = vector
    return x * nodes.cos[a] - y * nodes.sin[a], y * nodes.cos[a] + x * nodes.sin[a]


@inlined
def _reaction(structure: Nodes, nodes: NodeState, mount: int) -> tuple[float, float]:
    x = y = 0.0
    for a, share in enumerate(structure.mount_shares[mount]):
        x += share * nodes.force_x[a]
        y += share * nodes.force_y[a]
    return x, y


@inlined
def _set_secants(structure: Nodes, nodes: NodeState, mounts: MountState, typical: float) -> float:
    """Each mount's compliance under its present load (theory.md, Eq. 50). Returns the greatest change."""
    changed = 0.0
    for mount in range(len(mounts.secant)):
        x, y = _reaction(structure, nodes, mount)
        total = 0.0
        for a, share in enumerate(structure.mount_shares[mount]):
            total += abs(share) * np.sqrt(nodes.force_x[a] ** 2 + nodes.force_y[a] ** 2)
        load = max(np.sqrt(x * x + y * y), _LEAST_REACTION * total) if total else typical
        secant = structure.mount_compliance[mount] * max(load, NO_FORCE) ** (structure.mount_power[mount] - 1)
        mounts.secant[mount] = secant
        changed = max(changed, abs(secant - mounts.gathered_secant[mount]) / secant)
    return changed


@leaf
def _give_way(structure: Nodes, nodes: NodeState, mounts: MountState) -> None:
    """Fill in how far every node gives way under the nodes' forces."""
    count = len(nodes.sin)
    for b in range(count):
        nodes.yield_x[b] = nodes.yield_y[b] = 0.0
    for a in range(count):
        x, y = nodes.force_x[a], nodes.force_y[a]
        for b in range(count if x != 0 or y != 0 else 0):
            nodes.yield_x[b] += x * structure.compliance[a, X, b, X] + y * structure.compliance[a, Y, b, X]
            nodes.yield_y[b] += x * structure.compliance[a, X, b, Y] + y * structure.compliance[a, Y, b, Y]
    for mount in range(len(mounts.secant)):
        x, y = _reaction(structure, nodes, mount)
        for b, share in enumerate(structure.mount_shares[mount]):
            nodes.yield_x[b] += share * mounts.secant[mount] * x
            nodes.yield_y[b] += share * mounts.secant[mount] * y
