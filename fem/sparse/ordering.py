"""The order in which a mesh's nodes are eliminated."""

import numpy as np
import qdldl
from scipy.sparse import coo_matrix

from trochos.fem.stiffness_matrix import Matrix
from trochos.geometry.vectors import Flags, Ints


def elimination_order(stiffness: Matrix, triangles: Ints, clamped: Flags) -> Ints:
    """The nodes that are not clamped, by approximate minimum degree.

    Of a quadratic mesh only the corners are ranked, which is several times sooner and fills the factor no more. A
    mid-side node comes just before the earlier end of its edge.
    """
    count = len(clamped)
    if triangles.shape[1] == 3:
        links = stiffness[::2, ::2].tocoo()
        ranks = _ranks(count, links.row.astype(np.int64), links.col.astype(np.int64), clamped)
    else:
        first, second = np.zeros((2, count), np.int64)
        first[triangles[:, 3:]], second[triangles[:, 3:]] = triangles[:, :3], triangles[:, [1, 2, 0]]
        middles = np.flatnonzero(first != second)
        first, second, is_left_out = first[middles], second[middles], clamped.copy()
        is_left_out[middles] = True
        ranks = 2 * _ranks(count, np.minimum(first, second), np.maximum(first, second), is_left_out)
        ranks[middles] = np.minimum(ranks[first], ranks[second]) - 1
    order = np.argsort(ranks, kind="stable")
    return order[~clamped[order]]


def _ranks(count: int, first: Ints, second: Ints, is_left_out: Flags) -> Ints:
    """For a graph's links, each from its lower node. QDLDL orders only what it factors, so it gets a simple matrix."""
    nodes, numbers = np.flatnonzero(~is_left_out), np.cumsum(~is_left_out) - 1
    kept, own = (first < second) & ~is_left_out[first] & ~is_left_out[second], np.arange(len(nodes))
    places = np.append(numbers[first[kept]], own), np.append(numbers[second[kept]], own)
    values = np.append(np.ones(kept.sum()), np.full(len(nodes), float(count)))
    ranks = np.full(count, count)
    if len(nodes):
        ranks[nodes[qdldl.Solver(coo_matrix((values, places)).tocsc(), upper=True).factors()[2]]] = own
    return ranks
