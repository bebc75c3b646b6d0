"""B-splines of one variable (de Boor, A Practical Guide to Splines, 2001).

SciPy's are the same, but importing them takes as long as meshing and condensing a disc.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Floats1, Floats2, Ints1
from trochos.native.kernels import kernel, leaf


class BSpline(NamedTuple):
    """Beyond its ends, it goes on as its outer pieces do."""

    knots: Floats1
    coefficients: Floats1

    @classmethod
    def through(cls, x: Floats, y: Floats, degree: int) -> "BSpline":
        """Of an odd degree, through points with rising x. The points nearest to the ends are no knots."""
        skipped = (degree + 1) // 2
        spline = cls(
            np.concatenate([x[:1].repeat(degree + 1), x[skipped:-skipped], x[-1:].repeat(degree + 1)]), y.copy()
        )
        _interpolate(spline, x, np.empty((len(x), degree + 1)), np.empty(len(x), np.int64))
        return spline

    def __call__(self, x: ArrayLike, nu: int = 0) -> Floats:
        """The values, or their `nu`-th derivative."""
        degree = len(self.knots) - len(self.coefficients) - 1
        if nu:
            rates = degree * np.diff(self.coefficients) / (self.knots[degree + 1 : -1] - self.knots[1 : -degree - 1])
            return BSpline(self.knots[1:-1], rates)(x, nu - 1)
        values = np.array(x, np.float64, order="C")
        _evaluate(self, values.reshape(-1), np.empty(degree + 1))
        return values


@leaf
def _basis(spline: BSpline, x: float, first: int, basis: Floats1) -> int:
    """Fill in the B-splines that are not zero at x. Returns the first one's number; `first` is a guess at it."""
    knots, degree = spline.knots, len(basis) - 1
    if not knots[first + degree] <= x < knots[first + degree + 1]:
        first, beyond = 0, len(spline.coefficients) - degree
        while beyond - first > 1:
            middle = (first + beyond) >> 1
            first, beyond = (middle, beyond) if knots[middle + degree] <= x else (first, middle)
    basis[0] = 1.0
    for order in range(1, degree + 1):
        carried = 0.0
        for k in range(order):
            low, high = knots[first + degree + k + 1 - order], knots[first + degree + k + 1]
            share = basis[k] / (high - low)
            basis[k], carried = carried + (high - x) * share, (x - low) * share
        basis[order] = carried
    return first


@kernel
def _evaluate(spline: BSpline, values: Floats1, basis: Floats1) -> None:
    """Each of `values` comes in as its x."""
    first = 0
    for i, x in enumerate(values):
        first, total = _basis(spline, x, first, basis), 0.0
        for k, share in enumerate(basis):
            total += share * spline.coefficients[first + k]
        values[i] = total


@kernel
def _interpolate(spline: BSpline, x: Floats1, band: Floats2, firsts: Ints1) -> None:
    """The coefficients come in as the values at x. The banded system is totally positive, and needs no pivots."""
    values, width = spline.coefficients, band.shape[1]
    for row in range(len(x)):
        first = firsts[row] = _basis(spline, x[row], firsts[row - 1] if row else 0, band[row])
        for above in range(first, row):
            factor = band[row, above - first] / band[above, above - firsts[above]]
            values[row] -= factor * values[above]
            for column in range(above + 1, firsts[above] + width):
                band[row, column - first] -= factor * band[above, column - firsts[above]]
    for row in range(len(x) - 1, -1, -1):
        for column in range(row + 1, firsts[row] + width):
            values[row] -= band[row, column - firsts[row]] * values[column]
        values[row] /= band[row, row - firsts[row]]
