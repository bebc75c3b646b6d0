"""A smooth coordinate along a boundary that counts its element edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from trochos.meshing.grading import Grading
from trochos.reducer.plane import TURN, Floats

_PAD = 12
_DENSE = 16  # Samples per knot in the table that turns t back into u.


@dataclass(frozen=True, eq=False)
class Knots:
    """u runs from 0 to `count` round a curve, with knots at whole numbers and a smoothly changing spacing."""

    count: int
    perimeter: float
    arc_at: BSpline
    t_at: BSpline

    @classmethod
    def along(cls, grading: Grading) -> "Knots":
        count, perimeter = max(int(np.ceil(grading.edges[-1] - 1e-6)), _PAD), grading.arc[-1]
        arcs = np.interp(np.arange(count) * grading.edges[-1] / count, grading.edges, grading.arc)
        # As control points, not interpolated ones, the arcs give a spline that is smoother and never turns back.
        smoothed = np.convolve(_padded(arcs, perimeter), [0.25, 0.5, 0.25], "same")
        arc_at = BSpline(np.arange(-_PAD - 3.0, count + _PAD + 3), smoothed, 5)
        t_at = make_interp_spline(_padded(grading.arc[:-1], perimeter), _padded(grading.t[:-1], TURN), 5)
        return cls(count, perimeter, arc_at, t_at)

    def parameter(self, u: Floats) -> Floats:
        """The curve's own parameter t at u."""
        laps, arc = np.divmod(self.arc_at(u), self.perimeter)
        return np.asarray(self.t_at(arc) + TURN * laps)

    @cached_property
    def dense_t(self) -> Floats:
        return self.parameter(np.arange(self.count * _DENSE + 1) / _DENSE)

    def position(self, t: Floats) -> Floats:
        """u at t, closely enough to start a search."""
        lap = (t - self.dense_t[0]) % TURN + self.dense_t[0]
        return np.asarray(np.interp(lap, self.dense_t, np.arange(len(self.dense_t)) / _DENSE))


def _padded(values: Floats, period: float) -> Floats:
    return np.concatenate([values[-_PAD:] - period, values, values[:_PAD] + period])
