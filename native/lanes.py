"""A few floats side by side in the processor's vector registers, for the inner loops of kernels.

Lanes add, subtract and multiply, with each other or with a float, and an index picks one. These definitions say what
the compiler makes of each function. A width is a constant.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trochos.geometry.vectors import Floats


def lanes(row: NDArray[Any], first: int, width: int) -> Floats:
    """So many neighbouring entries of a row, in double precision."""
    return row[first : first + width].astype(np.float64)


def zero_lanes(width: int) -> Floats:
    return np.zeros(width)


def put_lanes(row: NDArray[Any], first: int, values: Floats) -> None:
    row[first : first + len(values)] = values


def lane_sum(values: Floats) -> float:
    return float(values.sum())


def where_negative(tested: Floats, values: Floats) -> Floats:
    """`values` in the lanes where `tested` is below zero, and zero in the others."""
    return np.where(tested < 0, values, 0.0)


def aligned(count: int) -> Floats:
    """For Python: room for so many floats that starts on a cache line, so that no eight lanes straddle two."""
    room = np.zeros(count + 7)
    first = -room.ctypes.data // 8 % 8
    return room[first : first + count]
