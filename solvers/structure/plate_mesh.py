"""One sector of a carrier's plate, with its pin on +Y. Lengths are in pin radii."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from trochos.fem.slab import is_folded
from trochos.geometry.neighbours import pairs_among
from trochos.geometry.vectors import Flags, Floats, Ints, angle_of, direction, length, moment
from trochos.host.scipy_parts import csgraph
from trochos.meshing.arc_edges import ArcEdges, mesh_inside, sized_edges
from trochos.meshing.quadratic import raise_order
from trochos.meshing.triangulate import Mesh, triangulate

_PLAIN, _SOCKET = range(2)
# The angle through which an edge may turn, and how fast edges lengthen with their distance from the pin or the hub.
_SOCKET_BEND, _BEND, _GROWTH = np.pi / 6, np.pi / 6, 0.7
# Stress is singular round the pin's root, so a thin row of elements lies on each side of the pin's surface.
_INNER_ROW, _OUTER_ROW = 0.15, 0.2
_FINEST_HUB = 1 / 3  # Of half the sector's width.
_WALL_EDGE = 0.7  # Over √wall. A longer edge would bulge across a thin wall.
_ATTEMPTS, _SHORTER = 8, 1.15
_MIRRORED_ORDER = [0, 2, 1, 5, 4, 3]


class PlateShape(NamedTuple):
    """A round plate with a ring of pins, in pin radii."""

    pins: int
    circle_radius: float
    hub_radius: float
    outer_radius: float
    thickness: float


class SectorMesh(NamedTuple):
    nodes: Floats
    triangles: Ints
    in_pin: Flags
    """For each triangle."""
    sides: Ints
    """(side, node): the anticlockwise side and then the clockwise one, each from the hub to the rim."""
    hub: Ints
    """The nodes on the hub, clockwise."""


def sector_mesh(shape: PlateShape, fineness: int = 1) -> SectorMesh:
    """A mesh without folds. A curved edge may fold a sliver in a thin wall, and then shorter edges are tried."""
    for attempt in range(_ATTEMPTS):
        mesh = _sector_mesh(shape, fineness, fineness * _SHORTER**attempt)
        if not is_folded(mesh.nodes, mesh.triangles):
            return mesh
    raise ValueError("a triangle in a thin wall is folded over")


def _sector_mesh(shape: PlateShape, fineness: int, density: float) -> SectorMesh:
    """Half of the sector is meshed and then mirrored, so that its two sides match."""
    centre, half_angle = np.array([0.0, shape.circle_radius]), np.pi / shape.pins
    socket = sized_edges(ArcEdges.about(centre, 1.0, 0.0, np.pi, _SOCKET), lambda at: _sizes(shape, at) / density)
    angles = np.append(angle_of(socket.nodes - centre), np.pi)
    surface = centre + direction(angles)
    row = np.minimum(_OUTER_ROW / fineness, _clearances(shape, surface).min(axis=0) / 3)
    collar = surface + row[:, None] * direction(angles)
    plate = [_beyond(shape, collar, density), _row(surface, collar)]
    pin = _half_pin(centre, angles, fineness)
    nodes, triangles = _mirrored([*plate, *pin])
    in_pin = np.concatenate([np.full(len(part.triangles), part in pin) for part in (*plate, *pin)])
    radii, tolerance = length(nodes), 1e-9 * shape.outer_radius
    outward = np.argsort(radii)
    sides = [outward[np.abs(moment(nodes[outward], side)) < tolerance] for side in direction([-half_angle, half_angle])]
    hub = np.flatnonzero(np.abs(radii - shape.hub_radius) < tolerance)
    return SectorMesh(nodes, triangles, np.tile(in_pin, 2), np.array(sides), hub[np.argsort(nodes[hub, 0])])


def pin_mesh(fineness: int = 1) -> tuple[Floats, Ints]:
    """The nodes and triangles of a pin's section alone, about the origin."""
    angles = np.linspace(0, np.pi, 2 * fineness * round(np.pi / _SOCKET_BEND) + 1)
    return _mirrored(_half_pin(np.zeros(2), angles, fineness))


def _clearances(shape: PlateShape, points: Floats) -> Floats:
    """The distance of each point from the rim, the hub and the clockwise side."""
    radii = length(points)
    from_side = moment(points, direction(np.pi / shape.pins))
    return np.stack([shape.outer_radius - radii, radii - shape.hub_radius, from_side])


def _sizes(shape: PlateShape, points: Floats) -> Floats:
    """The length of an edge at each point. A wall of thickness w beside the pin stays thin over a length of √w."""
    centre, radii = np.array([0.0, shape.circle_radius]), length(points)
    pinches = centre + direction([0.0, np.pi, np.pi / 2 + np.pi / shape.pins])
    walls = np.diag(_clearances(shape, pinches))
    by_walls = (_WALL_EDGE * np.sqrt(walls) + _GROWTH * length(points[..., None, :] - pinches)).min(axis=-1)
    by_pin = _SOCKET_BEND + _GROWTH * np.abs(length(points - centre) - 1)
    # The clamp's restraint fades within about a thickness.
    by_hub = shape.thickness / 2 + _GROWTH * (radii - shape.hub_radius)
    by_hub = np.maximum(by_hub, _FINEST_HUB * np.pi / shape.pins * radii)
    return np.asarray(np.minimum.reduce([by_walls, by_pin, by_hub, _BEND * radii]))


def _beyond(shape: PlateShape, collar: Floats, density: float) -> Mesh:
    """The clockwise half of the plate outside the collar's nodes."""
    hub, rim, half_angle = shape.hub_radius, shape.outer_radius, np.pi / shape.pins
    outline = ArcEdges.joined([
        ArcEdges.line(collar[-1], (0, hub), _PLAIN),
        ArcEdges.about((0, 0), hub, 0.0, half_angle, _PLAIN),
        ArcEdges.line(hub * direction(half_angle), rim * direction(half_angle), _PLAIN),
        ArcEdges.about((0, 0), rim, half_angle, 0.0, _PLAIN),
        ArcEdges.line((0, rim), collar[0], _PLAIN),
    ])  # fmt: skip
    edges = sized_edges(outline, lambda at: _sizes(shape, at) / density)
    loop = np.concatenate([edges.nodes, collar[:-1]])
    return raise_order(triangulate([loop[::2]], edges.lengths.max() ** 2 / 2), [loop])


def _half_pin(centre: Floats, angles: Floats, fineness: int) -> list[Mesh]:
    """Its core and its outermost row, whose nodes lie at these angles."""
    core, rings = 1 - _INNER_ROW / fineness, 2 * fineness
    arc = ArcEdges.about(centre, core, angles[:-2:2], angles[2::2], _SOCKET)
    across = ArcEdges.line(arc.ends[-1], arc.starts[0], _PLAIN).divided(np.array([2 * rings]))
    seeds = [ring / rings * core * direction(np.arange(1, 3 * ring) * np.pi / (3 * ring)) for ring in range(1, rings)]
    inside = mesh_inside([ArcEdges.joined([arc, across])], 1.0, centre + np.concatenate(seeds))
    return [inside, _row(centre + core * direction(angles), centre + direction(angles))]


def _row(inner: Floats, outer: Floats) -> Mesh:
    """Two triangles to each edge, between two clockwise chains of corner and mid-side nodes."""
    nodes = np.stack([inner, (inner + outer) / 2, outer], axis=1).reshape(-1, 2)
    pair = np.array([[0, 6, 8, 3, 7, 4], [0, 8, 2, 4, 5, 1]])
    return Mesh(nodes, (np.arange(0, len(nodes) - 3, 6)[:, None, None] + pair).reshape(-1, 6), ())


def _mirrored(parts: list[Mesh]) -> tuple[Floats, Ints]:
    """The parts and their images in the Y axis, as one mesh."""
    firsts = np.cumsum([0, *(len(part.nodes) for part in parts)])
    nodes = np.concatenate([part.nodes for part in parts])
    triangles = np.concatenate([part.triangles + first for part, first in zip(parts, firsts, strict=False)])
    triangles = np.concatenate([triangles, triangles[:, _MIRRORED_ORDER] + len(nodes)])
    nodes = np.concatenate([nodes, nodes * [-1, 1]])
    first, second = pairs_among(nodes, 1e-9 * np.abs(nodes).max())
    twins = coo_array((np.ones(len(first)), (first, second)), shape=(len(nodes), len(nodes)))
    numbers = csgraph.connected_components(twins, directed=False)[1].astype(np.int64)
    return nodes[np.unique(numbers, return_index=True)[1]], numbers[triangles]
