"""The contact problem and its solution, as plain arrays. The solver changes neither a `Mechanism` nor its `Steps`."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Flags, Floats, Ints
from trochos.native.arrays import Floats1, Floats2, Floats3, Floats4, Ints1, Ints2, Records, Singles1

# A body's three freedoms, and a turn of its origin about the frame's. The first two also index a vector.
X, Y, TURN, ORBIT = range(4)
# The rows of `Mechanism.singular`.
LOG, KINK, STEP = range(3)
# The columns of `Mechanism.seat_places`, and the angle (rad) that it covers on each side of a tooth's crown.
PLACE, SPEED, STRETCH = range(3)
SEAT_ANGLE = 2.0
TINY = 1e-300  # Stands in for a divisor of zero.


class Tracks(Records):
    """Closed curves on which circles may press, from `join_tracks`. One entry for each track."""

    body: Ints
    knots: Ints
    """How many there are round the track. Each has one load patch."""
    pieces: Ints
    """Polynomial pieces in each knot interval."""
    first_piece: Ints
    """Where the track starts in `Mechanism.polynomials`."""
    first_patch: Ints
    """Where the track's patches start in its body's table."""
    table_start: Ints
    """Where its body's table starts in `Mechanism.tables`."""
    table_size: Ints
    """Patches on the track's body; zero if the body is rigid."""
    table_scale: Floats
    """mm/N: 1/(E′ × thickness), by which the table is multiplied."""
    log_compliance: Floats
    """mm/N: near a unit force the surface sinks by this times −ln(distance) ..."""
    kink_compliance: Floats
    """mm/N: ... plus this times curvature × distance, plus something smooth (theory.md, Eq. 7)."""
    abrupt: Flags
    """Its curvature may change much within a strip, so that three points would not do for the strip's mean gap."""


class Circles(Records):
    """One entry for each contact: a circle on one body, against a track on another."""

    body: Ints
    track: Ints
    radius: Floats
    log_compliance: Floats
    """mm/N: the circle's own compliance is this times −ln(half-width) ..."""
    kink_compliance: Floats
    """1/N: ... plus this times the mean distance across the strip, plus its entry in `support`."""
    series_compliance: Floats
    """mm/N: a second Hertz contact behind the circle adds this times −ln(force)."""
    fixed_width: Floats
    """mm. If not zero, the contact is a cell of this half-width, which stays where it is put on its track."""
    swivels: Flags
    """Its support yields in any direction, as a round beam does, so couplings go by the cosine between forces.
    Contacts that `support` couples must agree in this, or their compliance is not symmetric."""
    power_compliance: Floats
    power: Floats
    """Rolling elements behind a cell sink by `power_compliance` × force^`power`, in mm for N."""
    node: Ints
    """The one of `Mechanism.nodes` on which it stands, or −1. Not read if there are none."""
    under_node: Ints
    """A node of a second structure that carries the first, or −1. Their shifts add up."""
    friction: Floats
    """The force of friction over the normal force."""
    in_bearing: Flags
    """The friction of all such contacts on its track is `friction` times their resultant, not times their sum."""
    on_input: Flags
    """Its moment about the frame's origin counts for `Mechanism.reaction`."""


class Seats(Records):
    """One entry for each contact whose circle is a tooth of an elastic body, and points inward."""

    contact: Ints
    track: Ints
    """The track that runs over the teeth. Only its table counts, and its body has no pose."""
    crown_x: Floats
    crown_y: Floats
    """The direction from the circle's centre to the middle of the tooth, in the frame of the circle's body."""


class Nodes(NamedTuple):
    """Points of elastic structures, which carry circles along as they give way. Each has a frame that may turn."""

    compliance: Floats4 = np.zeros((0, 2, 0, 2))
    """(node, x or y, node, x or y), mm/N: symmetric, and zero between nodes whose frames differ."""
    mount_shares: Floats2 = np.zeros((0, 0))
    """(mount, node): the share of a node's force that each mount takes. A mount is a bearing that holds a structure."""
    mount_compliance: Floats1 = np.zeros(0)
    mount_power: Floats1 = np.zeros(0)
    """(mount,): it gives way by `mount_compliance` × force^`mount_power`, in mm for N."""


class Meshes(NamedTuple):
    """Springs with a dead zone, as between gears. `Steps.slack` bounds that zone."""

    levers: Floats2 = np.zeros((0, 0))
    """(mesh, unknown), mm: its stretch for a unit of each."""
    pulls: Floats2 = np.zeros((0, 0))
    """(mesh, unknown): what a unit of its force takes off each load. Without friction it must equal `levers`."""
    stiffness: Floats1 = np.zeros(0)


class Mechanism(NamedTuple):
    """Bodies, the tracks and circles on them, and how they give way: all that is the same at every position."""

    tracks: Tracks
    polynomials: Floats3
    """(piece, power, x or y), mm: the tracks in their body's own frame, for a variable from −1 to 1."""
    tables: Singles1
    """Each elastic body's (patch, patch) compliance for E′ × thickness = 1, flattened, one after another."""
    singular: Floats2
    """(`LOG` or `KINK` or `STEP`, knots apart): what two patches make of each (theory.md, Eq. 8)."""
    circles: Circles
    support: Floats2
    """(contact, contact), mm/N: the symmetric compliance of whatever carries the circles."""
    freedoms: Ints2
    """(body, `X` or `Y` or `TURN`): the number of the unknown, or −1 where the body is held. Bodies may share one.
    A fourth column, `ORBIT`, may follow."""
    lever: Floats1
    """(unknown,): a typical distance that a unit of it moves the contacts; 1 for a shift, a radius for a turn."""
    reach: float
    """The longest move (mm) over which a gap may be taken as linear."""
    springs: Floats2 = np.zeros((0, 0))
    """(unknown, unknown): the symmetric stiffness of springs, unstretched at zero motion; (0, 0) for none."""
    seats: Seats = Seats.of(0)
    seat_places: Floats3 = np.zeros((0, 2, 3))
    """(seat, even steps of the angle from the crown, `PLACE` or `SPEED` or `STRETCH`), as in `State`."""
    nodes: Nodes = Nodes()
    shear_tables: Singles1 = np.zeros(0, np.float32)
    """As `tables`, but each row is for a patch of friction. Only read under `Steps.slips`."""
    reaction: int = -1
    """An unknown whose load is less by the torque that the input brings, or −1."""
    farthest: Floats1 = np.zeros(0)
    """(unknown,): a balance beyond this motion is one that no rising load reaches. Empty for no bounds."""
    meshes: Meshes = Meshes()


class Steps(NamedTuple):
    """The positions to solve, one in each row, all as they are before any body moves under load."""

    origins: Floats3
    """(step, body, x or y), mm: the point about which each body turns."""
    turns: Floats2
    """(step, body): how far each body's tracks are turned from its own frame."""
    centres: Floats3
    """(step, contact, x or y), mm: the circles' centres."""
    places: Floats2
    """(step, contact), knots: roughly where on its track each circle touches."""
    extra_gaps: Floats2
    """(step, contact), mm: added to the gaps that the geometry gives."""
    loads: Floats2
    """(step, unknown): N on a shift, N·mm on a turn."""
    trend: Floats1
    """(step,): the length of each step over the last one's, where the solution may be extrapolated; zero where it
    may only start from the last one's; and negative where it must start cold."""
    slips: Floats3 = np.zeros((0, 0, 3))
    """(step, contact, `X` or `Y` or `TURN`): how fast each track's body moves past the circle's centre, and turns
    against the circle. Without any steps here, there is no friction."""
    node_turns: Floats2 = np.zeros((0, 0))
    """(step, node): how far each node's frame is turned."""
    slack: Floats3 = np.zeros((0, 0, 2))
    """(step, mesh, least or greatest), mm: the stretches between which a mesh carries nothing."""


class Failure(IntEnum):
    """Why a step has no solution."""

    NONE = 0
    SANK = 1
    """A circle sinks in by most of its radius, where the geometry means nothing."""
    NOT_FINITE = 2
    """A gap, a force or a motion is infinite or not a number."""
    INDEFINITE = 3
    """The linear problem is not convex, however firmly the bodies are tied: the forces topple or wedge one."""
    OUT_OF_ITERATIONS = 4
    """The forces do not settle, or nothing resists a load."""
    SLIPPED = 5
    """The forces balance only beyond `Mechanism.farthest`."""


class Solution(NamedTuple):
    """What the solver finds, with one row for each step. A step that failed holds its last attempt's last iterate."""

    iterations: Ints1
    """(step,): how many the last attempt took; negative where no solution was found."""
    motion: Floats2
    """(step, unknown): mm or radians."""
    force: Floats2
    """(step, contact), N: the resultant of the pressure."""
    pressing: Floats2
    """(step, contact), N: the pressure summed over the strip. It exceeds `force` where a wide strip curves."""
    gap: Floats2
    """(step, contact), mm: reported as zero under a force, and never negative."""
    curvature: Floats2
    """(step, contact), 1/mm: the sum of both unloaded surfaces', where they touch."""
    place: Floats2
    """(step, contact), knots: the middle of the strip on its track."""
    spread: Floats2
    """(step, contact), knots: the strip's half-width over √2."""
    point: Floats3
    """(step, contact, x or y), mm: where the force leaves the undeformed circle."""
    direction: Floats3
    """(step, contact, x or y): the unit vector of the force on the track's body."""
    drag: Floats2
    """(step, contact): friction on the track's body, along `direction` turned a quarter clockwise, over the force."""
    seat_place: Floats2
    seat_spread: Floats2
    """(step, seat), knots: `place` and `spread` on each tooth's own track."""
    failure: Ints1
    """(step,): a `Failure`."""
    force_change: Floats1
    """(step,): the greatest change of a force in the last iteration, over the greatest force."""
    imbalance: Floats1
    """(step,): the greatest force left over on an unknown, over the greatest sum of forces on one."""
    mesh_force: Floats2
    """(step, mesh), N: with the sign of its stretch."""
