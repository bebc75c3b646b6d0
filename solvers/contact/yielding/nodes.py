"""Circles that stand on an elastic structure, which need not give way along the force that pushes it.

A node's displacement under the last forces moves its circles, and so turns their lines of action. Along those lines,
the linear problem holds it exactly.
"""

import numpy as np

from trochos.native.arrays import Floats1, part
from trochos.native.kernels import inlined, leaf
from trochos.native.lanes import lanes
from trochos.solvers.contact.friction import with_drag
from trochos.solvers.contact.mechanism import Mechanism, Nodes, X, Y
from trochos.solvers.contact.state import MountState, NodeState, Workspace
from trochos.solvers.contact.yielding.compliance import NO_FORCE

# Under this share of the forces on its nodes, a mount is linear. It starts with no stiffness at all.
_LEAST_REACTION = 1e-3
# Over the mechanism's reach. A force that overshoots on its way must not throw a circle off its track.
_LONGEST_SHIFT = 2.0


@leaf
def displace_nodes(mechanism: Mechanism, turns: Floats1, work: Workspace, typical: float) -> float:
    """Shift each circle as its node gives way under the last forces (theory.md, Eq. 49).

    Returns the greatest share by which a mount's compliance has changed since the tables were read.
    """
    circles, state, nodes, mounts, yields = mechanism.circles, work.state, work.nodes, work.mounts, work.scratch.yields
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
    _give_way(mechanism.nodes, nodes, mounts, yields)
    for i in range(len(state.force)):
        state.shift_x[i] = state.shift_y[i] = 0.0
        for a in (circles.node[i], circles.under_node[i]):
            if a >= 0:
                x, y = yields[2 * a + X], yields[2 * a + Y]
                share = min(1.0, _LONGEST_SHIFT * mechanism.reach / max(np.sqrt(x * x + y * y), NO_FORCE))
                state.shift_x[i] -= share * (x * nodes.cos[a] + y * nodes.sin[a])
                state.shift_y[i] -= share * (y * nodes.cos[a] - x * nodes.sin[a])
    return changed


@leaf
def gather_nodes(mechanism: Mechanism, work: Workspace, sources: int) -> None:
    """Add how the nodes give way to what `gather` has just found (theory.md, Eq. 49)."""
    state, nodes, mounts, standing, compliance = (
        work.state,
        work.nodes,
        work.mounts,
        work.standing,
        work.problem.compliance,
    )
    for mount in range(len(mounts.secant)):
        mounts.gathered_secant[mount] = mounts.secant[mount]
    # No structure has nodes of both kinds.
    for under in (False, True):
        count = 0
        for slot, i in enumerate(state.order):
            a = mechanism.circles.under_node[i] if under else mechanism.circles.node[i]
            if a >= 0:
                standing.slot[count], standing.node[count] = slot, a
                standing.x[count], standing.y[count] = _in_frame(nodes, a, (state.normal_x[i], state.normal_y[i]))
                count += 1
        for one in range(count):
            source = standing.slot[one]
            if source < sources:
                force = _in_frame(nodes, standing.node[one], with_drag(state, state.order[source]))
                _add_one_force(mechanism.nodes, work, count, standing.node[one], force, compliance[source])
    for source in range(sources):
        state.smooth_compliance[state.order[source]] = compliance[source, source]


@inlined
def _add_one_force(
    structure: Nodes, work: Workspace, count: int, a: int, force: tuple[float, float], row: Floats1
) -> None:
    """Add to a source's row how the first `count` of `work.standing` give way under its force on node a."""
    standing, mounted, (x, y) = work.standing, work.scratch.mounted, force
    for b in range(len(mounted)):
        mounted[b] = 0.0
    for mount, secant in enumerate(work.mounts.secant):
        given = structure.mount_shares[mount, a] * secant
        for b in range(len(mounted) if given else 0):
            mounted[b] += structure.mount_shares[mount, b] * given
    yields = part(structure.compliance[a], 0, 2, len(mounted), 2)
    for one in range(count):
        b = standing.node[one]
        moved = x * lanes(yields[X, b], 0, 2) + y * lanes(yields[Y, b], 0, 2)
        along_x, along_y = moved[X] + mounted[b] * x, moved[Y] + mounted[b] * y
        row[standing.slot[one]] += standing.x[one] * along_x + standing.y[one] * along_y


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
def _give_way(structure: Nodes, nodes: NodeState, mounts: MountState, yields: Floats1) -> None:
    """Fill in how far every node gives way under the nodes' forces."""
    size = len(yields)
    for k in range(size):
        yields[k] = 0.0
    for a in range(len(nodes.sin)):
        x, y, rows = nodes.force_x[a], nodes.force_y[a], part(structure.compliance[a], 0, 2, size)
        for k in range(size if x != 0 or y != 0 else 0):
            yields[k] += x * rows[X, k] + y * rows[Y, k]
    for mount in range(len(mounts.secant)):
        x, y = _reaction(structure, nodes, mount)
        for b, share in enumerate(structure.mount_shares[mount]):
            yields[2 * b + X] += share * mounts.secant[mount] * x
            yields[2 * b + Y] += share * mounts.secant[mount] * y
