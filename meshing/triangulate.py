"""The one call into MeshPy, behind checks for all that would crash or hang it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from meshpy import triangle

from trochos.geometry.neighbours import pairs_among
from trochos.geometry.vectors import Floats, Ints, length, moment

_LEAST_ANGLE = 28.0  # Triangle may never end above some 33°.


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles over a section, with the nodes along each of its edges."""

    nodes: Floats
    triangles: Ints
    loops: tuple[Ints, ...]
    """The nodes of each boundary, in order."""


def triangulate(
    loops: Sequence[Floats], largest_area: float, mirror: bool = False, seeds: Floats | None = None
) -> Mesh:
    """Linear triangles inside the first closed polygon and outside the others.

    The polygons' points are the only boundary nodes. The mesh depends on the shape alone, not on the
    order of the points; with `mirror`, it is the mirror image of the mirrored shape's mesh. `seeds` are
    inner points to start from.
    """
    sizes = [len(loop) for loop in loops]
    if min(sizes) < 3 or not 0 < largest_area < np.inf:
        raise ValueError("a loop needs three points, and the triangles a positive size")
    points = np.concatenate(loops)
    numbers = np.split(np.arange(len(points)), np.cumsum(sizes)[:-1])
    edges = np.concatenate([np.column_stack([loop, np.roll(loop, -1)]) for loop in numbers])
    seeds = np.zeros((0, 2)) if seeds is None else seeds
    _require_simple(np.concatenate([points, seeds]), edges)

    # Snapping and sorting keep round-off and numbering from choosing between equally good meshes.
    flip = np.array([-1.0 if mirror else 1.0, 1.0])
    grid = 2.0 ** np.ceil(np.log2(np.ptp(points, axis=0).max())) * 2.0**-26
    snapped = np.rint(points * flip / grid) * grid + 0.0
    order = np.lexsort(snapped.T)
    rank = np.argsort(order)
    facets = np.unique(np.sort(rank[edges], axis=1), axis=0)

    outline = triangle.MeshInfo()
    outline.set_points(snapped[order].tolist() + (seeds * flip).tolist())
    outline.set_facets(facets.tolist())
    outline.set_holes(sorted(_point_inside(snapped[loop]) for loop in numbers[1:]))
    built = triangle.build(outline, max_volume=largest_area, min_angle=_LEAST_ANGLE, allow_boundary_steiner=False)

    nodes, triangles = _table(built.points, 2, np.float64) * flip, _table(built.elements, 3, np.int64)
    if len(nodes) < len(points) or not np.array_equal(nodes[: len(points)] * flip, snapped[order]):
        raise ValueError("a hole lies outside the outline, or inside another hole")
    nodes[: len(points)] = points[order]
    corners = np.ascontiguousarray(triangles[:, ::-1]) if mirror else triangles
    return Mesh(nodes, corners, tuple(rank[loop] for loop in numbers))


def _point_inside(polygon: Floats) -> list[float]:
    """The middle of the first stretch that a level line runs inside a polygon, which need not be convex."""
    levels = np.unique(polygon[:, 1])
    widest = np.diff(levels).argmax()
    y = (levels[widest] + levels[widest + 1]) / 2
    along = np.roll(polygon, -1, axis=0) - polygon
    crosses = (polygon[:, 1] < y) != (np.roll(polygon[:, 1], -1) < y)
    x = np.sort(polygon[crosses, 0] + (y - polygon[crosses, 1]) * along[crosses, 0] / along[crosses, 1])
    return [float(x[:2].mean()), float(y)]


def _table(rows: "triangle.internals.RealArray", columns: int, kind: type) -> np.ndarray:
    return np.fromiter(chain.from_iterable(map(rows.__getitem__, range(len(rows)))), kind, len(rows) * columns).reshape(
        -1, columns
    )


def _require_simple(points: Floats, edges: Ints) -> None:
    if not np.isfinite(points).all():
        raise ValueError("the outline has a point that is not finite")
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    size = np.ptp(points, axis=0).max()
    if spread[1] <= 1e-9 * spread[0] or len(pairs_among(points, 2e-7 * size)[0]):
        raise ValueError("the outline has no area, or holds a point twice")
    start, along = points[edges[:, 0]], points[edges[:, 1]] - points[edges[:, 0]]
    first, second = pairs_among(start + along / 2, float(length(along).max()))
    apart = (edges[first, 0] != edges[second, 1]) & (edges[first, 1] != edges[second, 0])
    first, second = first[apart], second[apart]

    def straddles(line: Ints, other: Ints) -> np.ndarray:
        offset = start[other] - start[line]
        sides = moment(along[line], offset) * moment(along[line], offset + along[other])
        return np.asarray(sides < 0)

    if (straddles(first, second) & straddles(second, first)).any():
        raise ValueError("the outline crosses itself")
