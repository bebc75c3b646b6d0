"""An assembly's elastic crank, housings and carrier, as the kernel's nodes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from trochos.geometry.matrices import block_diagonal
from trochos.geometry.poses import AT_ORIGIN
from trochos.geometry.vectors import Floats, Ints, direction, quarter_turn
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.contacts import ContactSet
from trochos.reducer.assembly.cylinders import Beam
from trochos.reducer.assembly.structure import ElasticCarrier, ElasticCrank, ElasticHousing, ElasticPosts
from trochos.reducer.materials.material import Plane
from trochos.solvers.contact.mechanism import Nodes
from trochos.solvers.parts.beams import Stack
from trochos.solvers.parts.posts import back_plate_turn
from trochos.solvers.structure.carrier import Carrier, plate_compliance
from trochos.solvers.structure.crank import CrankCompliance, seats_compliance, shaft_twist
from trochos.solvers.structure.housing import seat_compliance
from trochos.solvers.structure.housing_mesh import SeatedRing
from trochos.solvers.structure.rolling import PowerLaw, radial_law

CRANK_TORSION, SHAFT_BEARINGS = "torsion of crank", "shaft bearings"


class Frame(NamedTuple):
    """One elastic part, at the nodes where it carries cylinders."""

    body: str
    """In whose frame its compliance is given."""
    nodes: dict[ContactSet, Ints]
    """The node under each contact."""
    parts: dict[str, Floats]
    """By name, what makes up its compliance: (node × axis, node × axis), in mm/N."""
    mount_shares: Floats = np.zeros((0, 0))
    mount_law: PowerLaw = PowerLaw(0.0, 1.0)
    """Of the rolling bearings that hold it, as in `Nodes`."""
    lies_under: bool = False
    """It carries other frames, which stand between it and the cylinders."""

    @property
    def size(self) -> int:
        return 1 + max(int(nodes.max()) for nodes in self.nodes.values())

    @property
    def names(self) -> list[str]:
        """The names of those of its parts that give way."""
        names = [name for name, compliance in self.parts.items() if compliance.any()]
        return list(dict.fromkeys(names + [SHAFT_BEARINGS] * bool(len(self.mount_shares))))


class SeriesTwist(NamedTuple):
    """A shaft that brings one body's whole torque, and its twist in rad/(N·mm)."""

    name: str
    body: str
    compliance: float


def frames_of(assembly: Assembly, plane: Plane) -> Iterator[Frame]:
    """A frame for each of the assembly's flexures."""
    for flexure in assembly.flexures:
        match flexure:
            case ElasticCrank():
                yield _crank(assembly, flexure, plane)
            case ElasticHousing():
                yield _housing(assembly, flexure, plane)
            case ElasticCarrier():
                yield _carrier(assembly, flexure)
            case ElasticPosts():
                yield _posts(assembly, flexure)


def series_twists(assembly: Assembly) -> list[SeriesTwist]:
    """The twists that change no load: of the crank beyond its cams, and of the assembly's shafts."""
    cranks = (one for one in assembly.flexures if isinstance(one, ElasticCrank) and not assembly.gears)
    found = [SeriesTwist(CRANK_TORSION, one.rows[0].body, CrankCompliance.of(one).input_twist) for one in cranks]
    found += [SeriesTwist(shaft.name, shaft.body, shaft_twist(shaft)) for shaft in assembly.shafts]
    return [twist for twist in found if twist.compliance]


def joined_nodes(frames: Sequence[Frame]) -> Nodes:
    """All frames' nodes, one frame after another."""
    count = sum(frame.size for frame in frames)
    wholes = (np.sum(list(frame.parts.values()), axis=0) for frame in frames)
    compliance = block_diagonal(*wholes).reshape(count, 2, count, 2)
    shares = block_diagonal(*(frame.mount_shares.reshape(-1, frame.size) for frame in frames))
    laws = np.array([frame.mount_law for frame in frames for _ in frame.mount_shares]).reshape(-1, 2)
    return Nodes(np.ascontiguousarray(compliance), np.ascontiguousarray(shares), laws[:, 0].copy(), laws[:, 1].copy())


def carrier_of(assembly: Assembly, carrier: ElasticCarrier) -> Carrier:
    """A carrier's sizes, with where each layer loads its pins."""
    row, gap = carrier.row, carrier.end_gap
    stack, two_plates = Stack.on(assembly, row), isinstance(row.support, Beam) and row.support.ends == "ends"
    length = stack.touching_length or stack.width
    return Carrier(
        row.count,
        row.first_angle,
        row.circle_radius,
        row.beam_radius,
        carrier.hub_radius,
        carrier.outer_radius,
        carrier.thickness,
        carrier.material,
        row.material,
        span=float(stack.starts.max()) + stack.width + 2 * gap,
        places=tuple((gap + stack.starts + (stack.width - length) / 2).tolist()),
        length=length,
        back=("tied" if carrier.tied else "floating") if two_plates else "none",
        pins_bend=isinstance(row.support, Beam),
    )


def seated_ring(housing: ElasticHousing, plane: Plane) -> SeatedRing:
    """A housing's section."""
    row, poisson = housing.row, housing.material.plane_poisson(plane)
    sizes = row.circle_radius, row.beam_radius, housing.bore_radius, housing.outer_radius
    return SeatedRing(row.count, row.omitted, *sizes, housing.bolts, poisson, housing.working_angle)


def housing_slices(assembly: Assembly, housing: ElasticHousing) -> tuple[Floats, float]:
    """The share of each layer's force that each slice takes, as (layer, slice); and the slices' thickness.

    In grooves, each layer loads a slice of its own. Pins that rest on their ends load two plates.
    """
    stack, support = Stack.on(assembly, housing.row), housing.row.support
    if not isinstance(support, Beam):
        return np.eye(len(stack.starts)), stack.width
    gap = support.end_gap
    on_far = (gap + stack.starts + stack.width / 2) / (stack.starts.max() + stack.width + 2 * gap)
    return np.column_stack([1 - on_far, on_far]), housing.plate_thickness


def _crank(assembly: Assembly, crank: ElasticCrank, plane: Plane) -> Frame:
    """Each cam is a node. Twist moves it round the axis."""
    found, mounting = CrankCompliance.of(crank), crank.mounting
    levers = np.concatenate([row.hub.distance * quarter_turn(direction(row.hub.angle)) for row in crank.rows])
    parts = {
        "bending of crank": np.kron(found.bending, np.eye(2)),
        CRANK_TORSION: np.kron(found.twist, np.ones((2, 2))) * np.outer(levers, levers),
    }
    nodes = {one: np.full(row.count, node) for node, row in enumerate(crank.rows) for one in assembly.rows[row]}
    frame = Frame(crank.rows[0].body, nodes, parts)
    if not mounting:
        return frame
    linear = 1 / mounting.stiffness if mounting.stiffness else seats_compliance(mounting, crank.material, plane)
    parts[SHAFT_BEARINGS] = np.kron(linear * found.shares.T @ found.shares, np.eye(2))
    if not mounting.bearing:
        return frame
    return frame._replace(mount_shares=found.shares, mount_law=radial_law(mounting.bearing, crank.material))


def _housing(assembly: Assembly, housing: ElasticHousing, plane: Plane) -> Frame:
    row, (shares, thickness) = housing.row, housing_slices(assembly, housing)
    seats = seat_compliance(seated_ring(housing, plane)).reshape(2 * row.count, -1)
    compliance = np.asarray(np.kron(housing.material.compliance(plane) / thickness * shares @ shares.T, seats))
    return Frame(row.body, _one_node_each(assembly.rows[row]), {housing.name: compliance})


def _carrier(assembly: Assembly, carrier: ElasticCarrier) -> Frame:
    sets, compliance = assembly.rows[carrier.row], plate_compliance(carrier_of(assembly, carrier))
    square = compliance.reshape(2 * len(sets) * carrier.row.count, -1)
    return Frame(carrier.row.body, _one_node_each(sets), {"carrier": square})


def _posts(assembly: Assembly, posts: ElasticPosts) -> Frame:
    """Each cam is a node. The back plate's turn moves it round the drive's axis."""
    cams = [one for one in assembly.contact_sets if assembly.body[one.cylinders.body].parent == assembly.output]
    axes = (assembly.body[one.cylinders.body].seat.on(AT_ORIGIN) for one in cams)
    levers = np.ravel(
        [posts.on_back_plate(one.cylinders) * quarter_turn(at) for one, at in zip(cams, axes, strict=True)]
    )
    nodes = {one: np.full(one.size, node) for node, one in enumerate(cams)}
    return Frame(
        assembly.output, nodes, {"carrier's posts": back_plate_turn(posts) * np.outer(levers, levers)}, lies_under=True
    )


def _one_node_each(sets: Sequence[ContactSet]) -> dict[ContactSet, Ints]:
    return {one: number * one.size + np.arange(one.size) for number, one in enumerate(sets)}
