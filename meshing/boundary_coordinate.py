"""A smooth coordinate along a boundary that counts its element edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trochos.geometry.curves import Circle, Curve
from trochos.geometry.vectors import TWO_PI, Floats, length
from trochos.meshing.grading import Grading
from trochos.meshing.splines import BSpline

_PAD = 12
_DENSE = 8  # Samples per knot in the table that turns t back into u.
_ABRUPT_SAMPLES = 1 << 16  # To a period.


@dataclass(frozen=True, eq=False)
class Knots:
    """u runs from 0 to `count` round a curve, with knots at whole numbers and a smoothly changing spacing."""

    count: int
    periods: int
    """How often the curve's shape repeats."""
    period_length: float
    arc_at: BSpline
    t_at: BSpline
    """Within one period."""

    @classmethod
    def along(cls, curve: Curve, grading: Grading) -> "Knots":
        """The knots of a curve, one for each edge that the grading gives it."""
        # Near a cusp, t races on while the arc stands still, so a period is sampled finely.
        t = curve.samples(512 if isinstance(curve, Circle) else _ABRUPT_SAMPLES if curve.is_abrupt else 2048, periods=1)
        periods = curve.periods
        pitch = TWO_PI / periods
        arc = np.append(0.0, np.cumsum(length(np.diff(curve.point(np.append(t, pitch)), axis=0))))
        # Where an abrupt curve's speed jumps, a spline would ring and fold an element. Straight lines do not.
        t_at = BSpline.through(_padded(arc[:-1], arc[-1]), _padded(t, pitch), 1 if curve.is_abrupt else 5)

        count = max(int(np.ceil(grading.edges[-1] - 1e-6)), _PAD)
        laps, within = np.divmod(
            np.interp(np.arange(count) * grading.edges[-1] / count, grading.edges, grading.t), pitch
        )
        arcs = laps * arc[-1] + np.interp(within, np.append(t, pitch), arc)
        # As control points, not interpolated ones, the arcs give a spline that is smoother and never turns back.
        smoothed = np.convolve(_padded(arcs, periods * arc[-1]), [0.25, 0.5, 0.25], "same")
        return cls(count, periods, arc[-1], BSpline(np.arange(-_PAD - 3.0, count + _PAD + 3), smoothed), t_at)

    def parameter(self, u: Floats) -> Floats:
        """The curve's own parameter t at u."""
        laps, arc = np.divmod(self.arc_at(u), self.period_length)
        return np.asarray(self.t_at(arc) + laps * TWO_PI / self.periods)

    def position(self, t: Floats) -> Floats:
        """u at t, closely enough to start a search."""
        return np.asarray(np.interp(t - TWO_PI * np.floor((t - self._dense[0][0]) / TWO_PI), *self._dense))

    @cached_property
    def _dense(self) -> tuple[Floats, Floats]:
        u = np.arange(self.count * _DENSE + 1) / _DENSE
        return self.parameter(u), u


def _padded(values: Floats, period: float) -> Floats:
    return np.concatenate([values[-_PAD:] - period, values, values[:_PAD] + period])
