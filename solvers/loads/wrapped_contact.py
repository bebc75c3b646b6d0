"""A contact that wraps round its cylinder or splits, for a gap of any shape (docs/contacts.md derives it).

Cells of even pressure lie round the cylinder, and a complementarity problem finds those that touch. Cells are halved
where the pressure jumps, and where a bump may touch unseen. Lengths are over the cylinder's radius, pressures over E*,
and line loads over both.
"""

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Flags1, Floats1, part
from trochos.native.kernels import inlined, kernel, leaf
from trochos.solvers.complementarity.lcp import Complementarity, solve_complementarity
from trochos.solvers.loads.gap_shape import REACH, GapShape, node_at, value_at

# The angles at which the kernel is given `Pairing.beyond_half_plane`.
DENT_ANGLES = np.linspace(0, 2 * REACH, 1025)
# The greatest jump of pressure between cells near the peak, over the peak ...
JUMP = 0.02
# ... and how many times more is allowed where the pressure is zero.
_LOWER_JUMPS = 12
_FIRST_CELLS, _MOST_CELLS, _MOST_HALVINGS = 20, 400, 14
# The bend of a cell is summed over so many parts, so that a bump's two sides do not cancel.
_PROBES = 3
# Cells further apart than so many times the sum of their sizes see each other by a series.
_FAR = 2.0
# Holds the cylinder while a trial has no cell closed.
_TIE = 1e-12


def wrapped_contacts(shape: GapShape, arcs: Floats, loads: Floats, dent: Floats, jump: float) -> tuple[Floats, Floats]:
    """The peak pressure of each contact, and half of the length that touches. Its resultant passes through its arc."""
    peaks, half_widths = np.empty((2, len(loads)))
    opening, push = np.empty((_MOST_CELLS, 2)), np.array([1.0, 0.0])
    compliance, gap = np.empty((_MOST_CELLS, _MOST_CELLS)), np.empty(_MOST_CELLS)
    cells = Complementarity.of(compliance, gap, opening, opening, _TIE * np.eye(2), push)
    room = np.empty(_MOST_CELLS + 1), np.empty(_MOST_CELLS, bool)
    _solve_wrapped(shape, arcs, loads, dent, jump, cells, *room, peaks, half_widths)
    return peaks, half_widths


@kernel
def _solve_wrapped(
    shape: GapShape, arcs: Floats1, loads: Floats1, dent: Floats1, jump: float, cells: Complementarity,
    edges: Floats1, coarse: Flags1, peaks: Floats1, half_widths: Floats1,
) -> None:  # fmt: skip
    for i in range(len(loads)):
        count = _FIRST_CELLS
        for k in range(count + 1):
            edges[k], cells.force[k] = REACH * (2 * k / _FIRST_CELLS - 1), 1.0
        for _ in range(_MOST_HALVINGS):
            force = part(cells.force, 0, count)
            _press(shape, arcs[i], loads[i], dent, part(edges, 0, count + 1), cells)
            peak, half_widths[i] = _peak_and_half_width(edges, force)
            peaks[i], more = peak * loads[i], 0
            for k in range(count):
                coarse[k] = _jumps(edges, force, k, peak, jump) or _may_touch(shape, arcs[i], edges, k, cells.gap[k])
                more += coarse[k]
            if not more or count + more > _MOST_CELLS:
                break
            _halve(edges, cells.force, coarse, count, more)
            count += more


@leaf
def _press(shape: GapShape, middle: float, load: float, dent: Floats1, edges: Floats1, cells: Complementarity) -> None:
    """Solve for each cell's share of the load, from the guess in `cells.force`. `cells.gap` gets the gaps left.

    The cylinder is free to move along its force, and across it.
    """
    count, compliance, gap, opening = len(edges) - 1, cells.compliance, cells.gap, cells.jacobian
    _mean_gaps(shape, middle, edges, gap)
    for i in range(count):
        low, high = edges[i], edges[i + 1]
        gap[i] *= np.pi / load
        opening[i, 0] = (np.sin(low) - np.sin(high)) / (high - low)
        opening[i, 1] = (np.cos(low) - np.cos(high)) / (high - low)
        for j in range(i + 1):
            compliance[i, j] = compliance[j, i] = _between(dent, edges[j], edges[j + 1], low, high)
    solve_complementarity(cells, count, True)
    for i in range(count):
        left = gap[i] + opening[i, 0] * cells.motion[0] + opening[i, 1] * cells.motion[1]
        for j in range(count):
            left += compliance[i, j] * cells.force[j]
        gap[i] = 0.0 if cells.force[i] > 0 else left * load / np.pi


@inlined
def _between(dent: Floats1, a: float, b: float, c: float, d: float) -> float:
    """The mean opening from c to d under a unit force spread from a to b, times π·E*."""
    apart, first, second = (c + d - a - b) / 2, b - a, d - c
    if apart > _FAR * (first + second):
        squares, product = (first**2 + second**2) / apart**2, (first * second / apart**2) ** 2
        mean_log = np.log(apart) - squares / 24 - squares**2 / 320 - product / 240
    else:
        mean_log = (_log_twice(d - a) + _log_twice(c - b) - _log_twice(d - b) - _log_twice(c - a)) / (first * second)
    # A cell's own points lie a third of its size apart, on average.
    return value_at(dent, max(apart, min(first, second) / 3) * (len(dent) - 1) / (2 * REACH)) - 2 * float(mean_log)


@inlined
def _log_twice(x: float) -> float:
    """ln|x|, integrated twice."""
    return x * x * (float(np.log(abs(x))) / 2 - 3 / 4) if x else 0.0


@leaf
def _mean_gaps(shape: GapShape, middle: float, edges: Floats1, gap: Floats1) -> None:
    """Each cell's mean gap h. Round a cylinder h″ + h is the relative curvature, so h integrates to two slopes."""
    origin, before = _phasor(shape, middle), 0.0
    for k in range(len(edges)):
        arc = middle + edges[k]
        real, imaginary = _phasor(shape, arc)
        across = (real - origin[0]) * np.cos(arc) - (imaginary - origin[1]) * np.sin(arc)
        integral = value_at(shape.slope, node_at(shape, arc)) - across
        if k:
            gap[k - 1] = (integral - before) / (edges[k] - edges[k - 1])
        before = integral


@leaf
def _phasor(shape: GapShape, arc: float) -> tuple[float, float]:
    node = node_at(shape, arc)
    low = min(max(int(node), 0), len(shape.arc) - 2)
    half, turned = (arc - shape.arc[low]) / 2, value_at(shape.slope, node) - shape.slope[low]
    size = turned * np.sin(half) / half if half else turned
    return shape.phasor[low, 0] + size * np.cos(arc - half), shape.phasor[low, 1] - size * np.sin(arc - half)


@leaf
def _peak_and_half_width(edges: Floats1, force: Floats1) -> tuple[float, float]:
    peak = touching = 0.0
    for k in range(len(force)):
        if force[k] > 0:
            peak = max(peak, force[k] / (edges[k + 1] - edges[k]))
            touching += edges[k + 1] - edges[k]
    return peak, touching / 2


@leaf
def _jumps(edges: Floats1, force: Floats1, k: int, peak: float, jump: float) -> bool:
    """Whether a cell's pressure is too far from a neighbour's."""
    own = force[k] / (edges[k + 1] - edges[k])
    for other in (max(k - 1, 0), min(k + 1, len(force) - 1)):
        beside = force[other] / (edges[other + 1] - edges[other])
        if abs(own - beside) > jump * (peak + _LOWER_JUMPS * (peak - max(own, beside))):
            return True
    return False


@leaf
def _may_touch(shape: GapShape, middle: float, edges: Floats1, k: int, gap: float) -> bool:
    """Whether an open cell's surface bends by more than its mean gap."""
    low, size = middle + edges[k], edges[k + 1] - edges[k]
    bend = 0.0
    for probe in range(_PROBES):
        ends = node_at(shape, low + size * probe / _PROBES), node_at(shape, low + size * (probe + 1) / _PROBES)
        bend += abs(value_at(shape.slope, ends[1]) - value_at(shape.slope, ends[0]))
    return bool(0 < gap < bend * size / 4)


@leaf
def _halve(edges: Floats1, force: Floats1, coarse: Flags1, count: int, more: int) -> None:
    """Halve the `more` coarse ones among `count` cells, in place, from the last to the first."""
    for k in range(count - 1, -1, -1):
        edges[k + more + 1], force[k + more] = edges[k + 1], force[k] / 2 if coarse[k] else force[k]
        if coarse[k]:
            edges[k + more], force[k + more - 1] = (edges[k] + edges[k + 1]) / 2, force[k + more]
            more -= 1
