"""The elastic method's mesh: quadratic triangles, whose boundary edges curve along the exact outline."""

from collections.abc import Sequence

import numpy as np

from trochos.geometry.neighbours import near_pairs, pairs_among
from trochos.geometry.sections import Section
from trochos.geometry.vectors import Floats, length
from trochos.meshing.boundary_coordinate import Knots
from trochos.meshing.triangulate import Mesh, triangulate

_INNER_GROWTH = 3  # Edges inside the disc may be this many times the longest on its outline.
# Depth and spacing of each row of inner points, in boundary edges.
_LAYERS = ((0.7, 1.0), (1.6, 1.25), (2.8, 1.7))


def quadratic_mesh(section: Section, knots: Sequence[Knots], size: float) -> Mesh:
    """One boundary edge for each knot. The loops alternate corner and mid-side nodes."""
    loops = [
        curve.point(marks.parameter(np.arange(2 * marks.count) / 2))
        for curve, marks in zip(section.curves, knots, strict=True)
    ]
    largest_area = (_INNER_GROWTH * size) ** 2 / 2
    seeds = _layers(section, knots, np.concatenate(loops))
    return raise_order(triangulate([loop[::2] for loop in loops], largest_area, seeds=seeds), loops)


def _layers(section: Section, knots: Sequence[Knots], boundary: Floats) -> Floats:
    """Rows of points under the boundary. Left alone, Triangle coarsens faster than a patch's field fades."""
    points, depths, spacings = [], [], []
    for layer, (depth, spacing) in enumerate(_LAYERS):
        for curve, marks in zip(section.curves, knots, strict=True):
            count = round(marks.count / spacing)
            u = (np.arange(count) + (layer + 1) / 2) * marks.count / count % marks.count
            before, t, after = (marks.parameter(u + shift) for shift in (-0.5, 0, 0.5))
            edge = length(curve.point(after) - curve.point(before))
            points.append(curve.point(t) - (depth * edge)[:, None] * curve.normal(t))
            depths.append(depth * edge)
            spacings.append(spacing * edge)
    seeds, room = np.concatenate(points), 0.6 * np.concatenate(spacings)
    kept = np.ones(len(seeds), bool)
    kept[near_pairs(seeds, boundary, 0.9 * np.concatenate(depths))[0]] = False
    seeds, room = seeds[kept], room[kept]
    # Where rows from two sides meet, or a row curls up, the earlier point wins.
    first, second = pairs_among(seeds, room)
    kept = np.ones(len(seeds), bool)
    for later, earlier in zip(second.tolist(), first.tolist(), strict=True):
        kept[later] &= not kept[earlier]
    return seeds[kept]


def raise_order(mesh: Mesh, loops: Sequence[Floats]) -> Mesh:
    """Add mid-side nodes. On the boundary they go to the odd points of `loops`."""
    count = len(mesh.nodes)

    def edge_keys(ends: np.ndarray) -> np.ndarray:
        following = np.roll(ends, -1, axis=-1)
        return np.asarray(np.minimum(ends, following) * count + np.maximum(ends, following))

    keys, edges = np.unique(edge_keys(mesh.triangles), return_inverse=True)
    nodes = np.concatenate([mesh.nodes, (mesh.nodes[keys // count] + mesh.nodes[keys % count]) / 2])
    raised = []
    for corners, points in zip(mesh.loops, loops, strict=True):
        middles = count + np.searchsorted(keys, edge_keys(corners))
        nodes[middles] = points[1::2]
        raised.append(np.column_stack([corners, middles]).ravel())
    return Mesh(nodes, np.hstack([mesh.triangles, count + edges.reshape(-1, 3)]), tuple(raised))
