"""Keeping the best of each column of many readings."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trochos.geometry.vectors import Flags, Floats, Ints
from trochos.native.arrays import Flags1, Floats1, Floats2, Ints1, Ints2, Singles2, part
from trochos.native.kernels import brief_kernel, inlined


def tally(values: NDArray[Any], side: int, variant: Ints, solved: Flags, first: int, best: Floats, at: Ints) -> None:
    """Raise `best` (variant, column) to `side` × `values` (row, column). `at` notes the row, plus `first`."""
    (_tally_singles if values.dtype == np.float32 else _tally)(values, side, variant, solved, first, best, at)


@brief_kernel
def _tally(values: Floats2, side: int, variant: Ints1, solved: Flags1, first: int, best: Floats2, at: Ints2) -> None:
    for row in range(len(values)):
        for column in range(values.shape[1] if solved[row] else 0):
            _keep(side * values[row, column], first + row, best[variant[row]], at[variant[row]], column)


@brief_kernel
def _tally_singles(
    values: Singles2, side: int, variant: Ints1, solved: Flags1, first: int, best: Floats2, at: Ints2
) -> None:
    for row in range(len(values)):
        for column in range(values.shape[1] if solved[row] else 0):
            _keep(side * values[row, column], first + row, best[variant[row]], at[variant[row]], column)


@brief_kernel
def tally_runs(values: Singles2, side: int, first: int, best: Floats2, at: Ints2) -> None:
    """As `tally`, for `values` (column, row) in which each variant has one run of rows, all equally long."""
    length = values.shape[1] // len(best)
    for column in range(len(values)):
        for variant in range(len(best)):
            run, sign = part(values[column], variant * length, length), np.float32(side)
            so_far, better = np.float32(best[variant, column]), 0
            for value in run:  # This loop is vectorised, and mostly the only one.
                better += sign * value > so_far
            for row in range(length if better else 0):
                _keep(sign * run[row], first + variant * length + row, best[variant], at[variant], column)


@inlined
def _keep(value: float, row: int, best: Floats1, at: Ints1, column: int) -> None:
    if value > best[column]:
        best[column], at[column] = value, row
