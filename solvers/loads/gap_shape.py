"""The gap between a cylinder and a curve, as a table along the curve. Lengths are over the cylinder's radius."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from trochos.geometry.curves import Curve
from trochos.geometry.vectors import TWO_PI, Floats, as_complex, length
from trochos.native.arrays import Floats1, Floats2
from trochos.native.kernels import inlined

# The furthest that a contact reaches to either side of its middle: a little beyond a quarter turn.
REACH = 1.75

_FIRST_SAMPLES, _MOST_HALVINGS, _SHORTEST = 2048, 14, 2e-6
# From one node to the next, the relative curvature changes by this share at most ...
_CURVATURE_STEP = 0.005
# ... of itself, or of this much if it is less.
_NEARLY_CONFORMING = 0.02


class GapShape(NamedTuple):
    """Between two nodes the relative curvature is constant. Nodes crowd where it changes."""

    arc: Floats1
    slope: Floats1
    """The integral of the relative curvature. Where the cylinder touches, it differs from the gap's by a constant."""
    phasor: Floats2
    """The integral of the relative curvature times exp(−i·arc), as (node, real or imaginary part).
    It gives the gap as seen round the cylinder."""

    @classmethod
    def of(cls, arc: Floats, slope: Floats) -> "GapShape":
        """The table of a gap whose slope is sampled finely."""
        change = np.abs(np.diff(_log_curvature(arc, slope)))
        effort = np.append(0.0, np.cumsum(np.diff(arc) + np.convolve(change, [0.5, 0.5])))
        levels = np.linspace(0, effort[-1], int(effort[-1] / _CURVATURE_STEP) + 2)
        arc, slope = np.interp(levels, effort, arc), np.interp(levels, effort, slope)
        steps = np.diff(slope) * np.exp(-0.5j * (arc[1:] + arc[:-1])) * np.sinc(np.diff(arc) / TWO_PI)
        phasor = np.append(0.0, np.cumsum(steps))
        return cls(arc, slope, np.column_stack([phasor.real, phasor.imag]))


class CurveGap(NamedTuple):
    """The gap along one period of a curve, and beyond both of its ends."""

    shape: GapShape
    t: Floats
    arc: Floats
    """At each `t` of the first period."""

    def arc_at(self, t: Floats) -> Floats:
        """The arc at any t, brought into the first period."""
        return np.asarray(np.interp(t % self.t[-1], self.t, self.arc))


@lru_cache(maxsize=4)
def gap_along(curve: Curve, radius: float) -> CurveGap:
    """The gap that a cylinder of this radius leaves along a curve."""
    t = np.append(curve.samples(_FIRST_SAMPLES, periods=1), TWO_PI / curve.periods)
    arc, slope = _arc_and_slope(curve, radius, t)
    for _ in range(_MOST_HALVINGS):
        measure = _log_curvature(arc, slope)
        change = np.maximum(np.abs(measure - np.roll(measure, 1)), np.abs(measure - np.roll(measure, -1)))
        coarse = (change > 2 * _CURVATURE_STEP) & (np.diff(arc) > _SHORTEST)
        if not coarse.any():
            break
        t = np.sort(np.append(t, (t[:-1] + t[1:])[coarse] / 2))
        arc, slope = _arc_and_slope(curve, radius, t)
    beyond = np.ceil(REACH / arc[-1])
    laps = np.arange(-beyond, beyond + 1)[:, None]
    return CurveGap(GapShape.of((arc[:-1] + laps * arc[-1]).ravel(), (slope[:-1] + laps * slope[-1]).ravel()), t, arc)


def _arc_and_slope(curve: Curve, radius: float, t: Floats) -> tuple[Floats, Floats]:
    points, normals = curve.point(t), curve.normal(t)
    chords, swings = np.diff(points, axis=0), np.diff(normals, axis=0)
    turns = np.abs(np.angle(as_complex(normals[1:]) / as_complex(normals[:-1])))
    # On a bulge the normals fan out along the chord.
    turning = np.append(0.0, np.cumsum(np.copysign(turns, (chords * swings).sum(axis=-1))))
    arc = np.append(0.0, np.cumsum(length(chords) / np.sinc(turns / TWO_PI))) / radius
    return arc, arc + turning


def _log_curvature(arc: Floats, slope: Floats) -> Floats:
    """The logarithm of each interval's relative curvature, in a form that passes smoothly through zero."""
    return np.asarray(np.arcsinh(np.diff(slope) / np.maximum(np.diff(arc), 1e-15) / _NEARLY_CONFORMING))


@inlined
def node_at(shape: GapShape, arc: float) -> float:
    """The index of the node before an arc, plus the share of the way to the next."""
    low, high = 0, len(shape.arc) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if shape.arc[middle] <= arc else (low, middle)
    share: float = (arc - shape.arc[low]) / (shape.arc[high] - shape.arc[low])
    return low + share


@inlined
def value_at(values: Floats1, node: float) -> float:
    """A column of the table at an index from `node_at`."""
    low = min(max(int(node), 0), len(values) - 2)
    value: float = values[low] + (node - low) * (values[low + 1] - values[low])
    return value
