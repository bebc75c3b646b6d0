"""Points that lie near each other. SciPy's KD-tree takes longer to import than a disc takes to mesh."""

import numpy as np

from trochos.geometry.vectors import Floats, Ints, dot

_MOST_COLUMNS = 1 << 20  # Their numbers must leave digits for the place within each.


def near_pairs(points: Floats, others: Floats, reach: Floats | float) -> tuple[Ints, Ints]:
    """The numbers of each point and each other that is within its `reach`, by rising number of the point.

    The others are sorted into upright columns, and by height in each. Three runs of that list then hold all near ones.
    """
    reach = np.broadcast_to(reach, len(points))
    if not (len(points) and len(others)):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    both = np.concatenate([points, others])
    corner, size = both.min(), np.ptp(both)
    width = max(reach.max(), size / _MOST_COLUMNS) or 1.0
    height = size + 4 * width

    def keys(some: Floats) -> Floats:
        return np.asarray(np.floor((some[:, 0] - corner) / width) * height + (some[:, 1] - corner))

    order = np.argsort(listed := keys(others))
    listed, middles = listed[order], keys(points)[:, None] + height * np.array([-1, 0, 1])
    margin = reach[:, None] + 4 * np.spacing(listed[-1] + height)
    firsts = np.searchsorted(listed, middles - margin).ravel()
    counts = np.searchsorted(listed, middles + margin, "right").ravel() - firsts
    own = np.arange(len(points)).repeat(3).repeat(counts)
    other = order[np.arange(len(own)) + (firsts - np.cumsum(counts) + counts).repeat(counts)]
    apart = points.take(own, axis=0) - others.take(other, axis=0)
    is_near = dot(apart, apart) <= reach[own] ** 2
    return own[is_near], other[is_near]


def pairs_among(points: Floats, reach: Floats | float) -> tuple[Ints, Ints]:
    """Each pair of points once, the earlier first. They are within the later one's `reach`."""
    later, earlier = near_pairs(points, points, reach)
    return earlier[earlier < later], later[earlier < later]
