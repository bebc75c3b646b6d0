"""All that changes during a solve. Each array has one meaning, and its note names the function that computes it.

A *source* is a contact that may carry load. Contacts are ranked with the sources first, and a contact's rank is its
*slot*. `State` goes by contact; the other arrays go by slot, so that the sources form one block.
"""

from typing import NamedTuple

import numpy as np

from trochos.fem.patches import WIDEST_STENCIL
from trochos.geometry.vectors import Flags, Floats, Ints
from trochos.native.arrays import Floats1, Floats2, Floats3, Ints1, Ints2, Records
from trochos.solvers.complementarity.lcp import Complementarity
from trochos.solvers.contact.mechanism import Mechanism

# The attempts at one step: from the last step's solution, from the unloaded pose, and from there with more caution.
WARM, COLD, WARY = range(3)
# The rows of `Stencils.weights`: for the mean over a strip, and for its first and second derivative along u.
MEAN, SLOPE, BEND = range(3)
# A cubic B-spline shares a point's force among this many patches.
POINT_STENCIL = 4


class Poses(Records):
    """Where each body is under load, from `place_bodies`."""

    x: Floats
    y: Floats
    """mm: its displaced origin."""
    sin: Floats
    cos: Floats
    """Of its whole turn, from its own frame."""
    extra_sin: Floats
    extra_cos: Floats
    """Of the part of that turn that the load causes."""


class State(Records):
    """What the solver knows of each contact."""

    # From `_accept`.
    force: Floats
    """N: the pressure summed over the strip."""
    gap: Floats
    """mm: what the linear problem leaves open."""
    slope: Floats
    """mm/knot: the derivative along u of the elastic displacement, without the strip's own dent."""

    # From `size_strips`.
    half_width: Floats
    """mm."""
    wide: Flags
    """The strip is sampled at three points. A narrow one is expanded about its middle."""
    widened: Flags
    """It has turned wide since the tables were last read."""

    # From `displace_nodes`.
    shift_x: Floats
    shift_y: Floats
    """mm: how far the circle's node has given way under the last forces."""

    # From `locate_strips`.
    centre_x: Floats
    centre_y: Floats
    """mm: the circle's displaced centre."""
    place: Floats
    """Knots: the middle of the strip."""
    spread: Floats
    """Knots: the half-width over √2."""
    speed: Floats
    """mm/knot: the track's length for each knot."""
    stretch: Floats
    """1/knot: the derivative of ln(speed)."""
    track_curvature: Floats
    """1/mm, positive where the track bulges toward the circle."""
    rigid_gap: Floats
    """mm: the gap between the undeformed shapes, averaged over the strip."""
    rigid_bend: Floats
    """mm/knot²: its second derivative along u."""
    normal_x: Floats
    normal_y: Floats
    """The strip's mean direction of force; a little short of unit length if the strip is wide."""
    sense: Floats
    """1 if that direction, turned a quarter clockwise, points along u; else −1."""

    # From `set_drags`.
    drag: Floats
    """Friction on the track, along the normal turned a quarter clockwise, over the force."""

    # From `choose_sources`.
    is_source: Flags
    order: Ints
    """The contact in each slot. This column alone goes by slot."""

    # From `gather`.
    gathered_place: Floats
    gathered_spread: Floats
    gathered_drag: Floats
    """`place`, `spread` and `drag` when the tables were last read."""
    smooth_compliance: Floats
    """mm/N: the part of the contact's own compliance that does not depend on its strip's width."""
    bend: Floats
    """mm/knot²: the derivative of `slope` along u."""


class Quads(Records):
    """Four neighbouring patches under a strip, which lie side by side in each row of their table."""

    patch: Ints
    """The first one's number in its body's table."""
    slot: Ints


class Stencils(NamedTuple):
    """The patches that each strip covers. From `lay_stencils`."""

    slots: Ints1
    """(contact,): the inverse of `State.order`."""
    tracks: Ints1
    """(slot,): the track that each strip lies on."""
    counts: Ints1
    """(slot,): how many patches it covers."""
    weights: Floats3
    """(slot, `MEAN` or `SLOPE` or `BEND`, patch): 1, 1/knot and 1/knot²."""
    quads: Quads
    """The same patches in fours, one body after another."""
    quad_weights: Floats3
    """(quad, `MEAN` or `SLOPE` or `BEND`, patch): zero for a patch that only fills up the four."""
    of_slot: Ints2
    """(slot, first or beyond the last): its quads."""
    of_body: Ints1
    """(body + 1,): each body's first quad."""
    sinking: Floats2
    """(quad, patch), mm: under the sources' forces. From `add_response`."""

    @classmethod
    def of(cls, strips: int, bodies: int) -> "Stencils":
        """Room for so many strips."""
        quads = strips * WIDEST_STENCIL // 2  # Where a track closes, a quad may hold only one patch of the strip.
        return cls(
            slots=np.empty(strips, np.int64),
            tracks=np.empty(strips, np.int64),
            counts=np.empty(strips, np.int64),
            weights=np.empty((strips, 3, WIDEST_STENCIL)),
            quads=Quads.of(quads),
            quad_weights=np.empty((quads, 3, POINT_STENCIL)),
            of_slot=np.empty((strips, 2), np.int64),
            of_body=np.zeros(bodies + 1, np.int64),
            sinking=np.empty((quads, POINT_STENCIL)),
        )


class Seated(NamedTuple):
    """The strips on the teeth of elastic bodies, one for each of `Mechanism.seats`. From `gather_seats`."""

    strips: State
    """Only the columns that say where each is, and how wide."""
    stencils: Stencils
    response: Floats2
    """(`MEAN` or `SLOPE`, seat): to the source at hand."""


class NodeState(Records):
    """Each node, in its own frame. From `displace_nodes`."""

    sin: Floats
    cos: Floats
    """Of its frame's turn."""
    force_x: Floats
    force_y: Floats
    """N: with which it pushes."""


class Standing(Records):
    """The contacts that stand on one kind of node. For `gather_nodes`."""

    slot: Ints
    node: Ints
    x: Floats
    y: Floats
    """The contact's normal, in its node's frame."""


class MountState(Records):
    """Each mount, from `displace_nodes`."""

    secant: Floats
    gathered_secant: Floats
    """mm/N: its compliance under the last forces, and when the tables were last read."""


class LinearProblem(NamedTuple):
    """One iteration's problem (theory.md, Eq. 30), and its solution.

    Every matrix between contacts is [source, target]: a row is what one force does, and only the sources have one.
    """

    compliance: Floats2
    """(source, target), mm/N: from `gather`, and its diagonal from `linearise_gaps`."""
    slopes: Floats2
    """(source, target), mm/(N·knot): its derivative along the target's track. From `gather`; not symmetric."""
    free_gap: Floats1
    """(slot,), mm: the linearised gap at no force and no move. From `linearise_gaps`."""
    jacobian: Floats2
    """(slot, unknown), mm for a unit of the unknown: how the gaps open. From `linearise_motion`."""
    balance: Floats2
    """(slot, unknown): the load of a unit force with its friction. From `linearise_friction`; else it is `jacobian`."""
    stiffness: Floats2
    """(unknown, unknown), load for a unit of motion: from `linearise_motion`, `add_springs` and `_solve_tied`."""
    through: Floats1
    """(unknown,), N: the forces on each unknown, summed without their signs. From the same three."""
    load: Floats1
    """(unknown,), N or N·mm: the load less the springs' pull. From `net_loads`."""
    load_noise: Floats1
    """(unknown,), N: the round-off in that pull. From `net_loads`."""
    force: Floats1
    """(slot,), N: the trial forces. `linearise_gaps` starts them, `_solve_tied` finds and `_polish` scales them."""
    move: Floats1
    """(unknown,), mm or radians: the change of the motion. From `_solve_tied`."""


class Scratch(NamedTuple):
    """Arrays that each serve one function, since a leaf kernel cannot allocate."""

    drift: Floats1
    """(slot,), knots: how far each strip has moved since the tables were read. For `linearise_gaps`."""
    sliding: Floats1
    """(unknown,), mm for a unit of it: how one track slides past its circle. For `linearise_motion`."""
    gap: Floats1
    """(slot,), mm: the gaps under the trial forces and the move. For `_accept`."""
    slope: Floats1
    """(slot,), mm/knot: the elastic slopes under the trial forces. For `_accept`."""
    least_squares: Floats2
    """(unknown + 1, unknown): normal equations, with their right-hand side as the last row. For `_balance`."""
    yields: Floats1
    """(node and x or y,), mm: how far each node gives way against the forces. For `displace_nodes`."""
    mounted: Floats1
    """(node,), mm/N: how far the mounts let each give way under a force on one. For `gather_nodes`."""


class Workspace(NamedTuple):
    """All arrays that one thread's solve writes to, apart from the solution."""

    state: State
    poses: Poses
    stencils: Stencils
    problem: LinearProblem
    scratch: Scratch
    complementarity: Complementarity
    """The arrays of `problem`, as its solver reads them."""
    seated: Seated
    nodes: NodeState
    standing: Standing
    mounts: MountState

    @classmethod
    def of(cls, mechanism: Mechanism, rubs: bool = False) -> "Workspace":
        """Room to solve `mechanism` in, with friction if it `rubs`."""
        count = len(mechanism.support)
        unknowns = len(mechanism.lever)
        seats, nodes = len(mechanism.seat_places), len(mechanism.nodes.compliance)
        bodies = len(mechanism.tracks.body)  # Those with tracks are numbered first, and are no more than these.
        jacobian = np.empty((count, unknowns))
        balance = np.empty_like(jacobian) if rubs else jacobian
        given = Complementarity.of(
            np.empty((count, count)),
            np.empty(count),
            jacobian,
            balance,
            np.empty((unknowns, unknowns)),
            np.empty(unknowns),
        )
        return cls(
            State.of(count),
            Poses.of(len(mechanism.freedoms)),
            Stencils.of(count, bodies),
            LinearProblem(
                compliance=given.compliance,
                slopes=np.empty((count, count)),
                free_gap=given.gap,
                jacobian=jacobian,
                balance=balance,
                stiffness=given.stiffness,
                through=np.empty(unknowns),
                load=given.load,
                load_noise=np.empty(unknowns),
                force=given.force,
                move=given.motion,
            ),
            Scratch(
                drift=np.empty(count),
                sliding=np.empty(unknowns),
                gap=np.empty(count),
                slope=np.empty(count),
                least_squares=np.empty((unknowns + 1, unknowns)),
                yields=np.empty(2 * nodes),
                mounted=np.empty(nodes),
            ),
            given,
            Seated(State.of(seats), Stencils.of(seats, bodies), np.empty((2, seats))),
            NodeState.of(nodes),
            Standing.of(count),
            MountState.of(len(mechanism.nodes.mount_power)),
        )


class IterationLog(Records):
    """An entry for each (step, attempt, iteration), flattened, from `_log_iteration`. One without any is off."""

    reached: Flags
    """The solver made this iteration."""
    force_change: Floats
    imbalance: Floats
    """Both as in `Solution`."""
    closed: Ints
    """How many contacts carry load."""
    travel: Floats
    """mm: the longest move that the linear problem asks for."""
    damping: Floats
    """The share of the change in the elastic slopes that is held back."""
