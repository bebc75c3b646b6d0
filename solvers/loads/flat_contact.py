"""One strip of contact between half-planes, for a gap of any shape (docs/contacts.md derives it).

The strip is cut into pieces of constant curvature, for which every integral has a closed form. Lengths are over the
cylinder's radius, pressures over E*, and line loads over both. A point of the strip is middle + half-width × cos φ.
"""

from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Floats1
from trochos.native.kernels import inlined, kernel, leaf
from trochos.solvers.loads.conformal import FULLY_WRAPPED
from trochos.solvers.loads.gap_shape import GapShape, node_at, value_at

MOST_PIECES = 96
_NODES_PER_PIECE, _FEWEST_PIECES = 8, 3
_MOST_MOVES = 60
_SETTLED = 1e-5  # What is left of both edges' conditions, over the slope that the load needs.
# The peak is sought at so many places at most, and then narrowed down.
_MOST_PLACES = 24
_GOLDEN, _NARROWINGS = (np.sqrt(5) - 1) / 2, 14


class _Pieces(NamedTuple):
    """The strip's pieces, from its lower edge up. Each array has an entry for each of their ends."""

    cos: Floats1
    sin: Floats1
    phi: Floats1
    curvature: Floats1
    """Of the piece that starts here."""


def flat_contacts(
    shape: GapShape, tilts: Floats, arcs: Floats, loads: Floats, most_pieces: int
) -> tuple[Floats, Floats]:
    """The peak pressure and the half-width of each contact near its arc. Its gap's slope is the table's less its tilt.

    The half-width is infinite where no such strip exists: the contact wraps round the cylinder, or it splits.
    """
    peaks, half_widths = np.empty((2, len(loads)))
    _solve_strips(shape, tilts, arcs, loads, _Pieces(*np.empty((4, most_pieces + 1))), peaks, half_widths)
    return peaks, half_widths


@kernel
def _solve_strips(
    shape: GapShape,
    tilts: Floats1,
    arcs: Floats1,
    loads: Floats1,
    pieces: _Pieces,
    peaks: Floats1,
    half_widths: Floats1,
) -> None:
    for i in range(len(loads)):
        half_width, count = _find_edges(shape, tilts[i], arcs[i], loads[i], pieces)
        least, peak = _pressure_range(pieces, count) if count else (-1.0, 0.0)
        peaks[i], half_widths[i] = (peak * half_width, half_width) if least >= 0 else (0.0, np.inf)


@leaf
def _find_edges(shape: GapShape, tilt: float, middle: float, load: float, pieces: _Pieces) -> tuple[float, int]:
    """Move both edges until the pressure falls to zero at each. Returns the half-width, and the pieces' count or 0.

    Each edge's condition hardly depends on the other edge, so each takes a Newton step of its own.
    """
    half_width = min(np.sqrt(load), FULLY_WRAPPED)
    lower = upper = 0.0  # Each edge's last move outward.
    for _ in range(_MOST_MOVES):
        count, slope = _cut(shape, middle - half_width, middle + half_width, pieces)
        rise, mean, first, second = _moments(pieces, count)
        offset, needed = slope - tilt + half_width * rise, 2 * load / (np.pi * half_width)
        lacking, stiffness = needed - half_width * (mean - second), (mean + second + needed / half_width) / 2
        lower = _edge_move(lacking + offset, stiffness - first, lower, half_width)
        upper = _edge_move(lacking - offset, stiffness + first, upper, half_width)
        if abs(lacking) + abs(offset) < _SETTLED * needed:
            return half_width, count
        middle, half_width = middle + (upper - lower) / 2, half_width + (upper + lower) / 2
        if half_width > 2 * FULLY_WRAPPED:
            break
    return half_width, 0


@inlined
def _edge_move(residual: float, stiffness: float, last: float, half_width: float) -> float:
    """Newton's step outward, kept short. One that turns back goes at most half of the way."""
    longest = min(half_width, abs(last)) / 2 if residual * last < 0 else half_width / 2
    return residual / stiffness if abs(residual) < longest * stiffness else float(np.copysign(longest, residual))


@inlined
def _cut(shape: GapShape, low: float, high: float, pieces: _Pieces) -> tuple[int, float]:
    """Fill `pieces` with equal shares of the table's nodes. Returns their count, and the slope at the lower edge."""
    first, last = node_at(shape, low), node_at(shape, high)
    count = min(_FEWEST_PIECES + int((last - first) / _NODES_PER_PIECE), len(pieces.cos) - 1)
    arc = low
    slope = lowest_slope = value_at(shape.slope, first)
    pieces.cos[0], pieces.sin[0], pieces.phi[0] = -1.0, 0.0, np.pi
    for k in range(1, count + 1):
        node = first + (last - first) * k / count
        next_arc, next_slope = value_at(shape.arc, node), value_at(shape.slope, node)
        pieces.curvature[k - 1] = (next_slope - slope) / (next_arc - arc) if next_arc > arc else 0.0
        arc, slope = next_arc, next_slope
        cos = min(max(2 * (arc - low) / (high - low) - 1, -1.0), 1.0) if k < count else 1.0
        pieces.cos[k], pieces.sin[k], pieces.phi[k] = cos, np.sqrt(1 - cos * cos), np.arccos(cos)
    return count, lowest_slope


@inlined
def _moments(pieces: _Pieces, count: int) -> tuple[float, float, float, float]:
    """Means over φ: of the slope's rise from the lower edge, per half-width; and of curvature × 1, cos φ and cos²φ."""
    cos, sin, phi = pieces.cos, pieces.sin, pieces.phi
    rise = mean = first = second = 0.0
    for k in range(count):
        weight, span = pieces.curvature[k] / np.pi, phi[k] - phi[k + 1]
        rise += weight * (sin[k] - sin[k + 1] - phi[k] * cos[k] + phi[k + 1] * cos[k + 1])
        mean += weight * span
        first += weight * (sin[k] - sin[k + 1])
        second += weight * (span + sin[k] * cos[k] - sin[k + 1] * cos[k + 1]) / 2
    return rise, mean, first, second


@leaf
def _pressure(pieces: _Pieces, count: int, cos: float) -> float:
    """The pressure at cos φ, over the half-width."""
    sin = np.sqrt(1 - cos * cos)
    total, before = 0.0, np.pi * sin
    for k in range(1, count + 1):
        apart = cos - pieces.cos[k]
        integral = pieces.phi[k] * sin
        if apart != 0 and k < count:
            integral += apart * np.log(max(1 - cos * pieces.cos[k] + sin * pieces.sin[k], abs(apart)) / abs(apart))
        total += pieces.curvature[k - 1] * (before - integral)
        before = integral
    return total / (2 * np.pi)


@leaf
def _pressure_range(pieces: _Pieces, count: int) -> tuple[float, float]:
    """Any tension that is met, and the greatest pressure, both over the half-width."""
    least, peak, best, stride = 0.0, 0.0, 0, (count - 1) // _MOST_PLACES + 1
    for k in range(0, count, stride):
        pressure = _pressure(pieces, count, (pieces.cos[k] + pieces.cos[k + 1]) / 2)
        least = min(least, pressure)
        if pressure > peak:
            peak, best = pressure, k
    low, high = pieces.cos[max(best - stride, 0)], pieces.cos[min(best + stride + 1, count)]
    return least, max(peak, _golden_section(pieces, count, low, high))


@inlined
def _golden_section(pieces: _Pieces, count: int, near: float, far: float) -> float:
    """The greatest pressure between two values of cos φ."""
    inner = near + _GOLDEN * (far - near)
    peak = _pressure(pieces, count, inner)
    for _ in range(_NARROWINGS):
        trial = near + _GOLDEN * (inner - near)
        pressure = _pressure(pieces, count, trial)
        if pressure > peak:
            far, inner, peak = inner, trial, pressure
        else:
            near, far = far, trial
    return peak
