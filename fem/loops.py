"""Values along closed loops, which lie one after another in each row of an array."""

from collections.abc import Sequence

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Floats1, Floats2, Ints1, Singles1, Singles2, part
from trochos.native.kernels import kernel

# For the pairs of values about a point, from the nearest on.
_MIDWAY = np.array([1225, -245, 49, -5], np.float32) / 2048


def convolved(rows: Floats, weights: Floats, counts: Sequence[int]) -> Floats:
    """Each loop of each row, convolved with an odd number of weights. `counts` has the loops' lengths."""
    result = np.zeros(rows.shape)
    _convolve(np.ascontiguousarray(rows), weights, np.array(counts), np.empty(max(counts) + len(weights)), result)
    return result


def with_midway(rows: Singles2, counts: Sequence[int]) -> Singles2:
    """Each value, followed by the one midway to the next: from the polynomial through the eight nearest."""
    result = np.empty((len(rows), 2 * rows.shape[1]), np.float32)
    _interpolate(rows, np.array(counts), np.empty(max(counts) + 7, np.float32), result)
    return result


@kernel
def _interpolate(rows: Singles2, counts: Ints1, unrolled: Singles1, result: Singles2) -> None:
    for row in range(len(rows)):
        first = 0
        for count in counts:
            loop, into = part(rows[row], first, count), part(result[row], 2 * first, count, 2)
            for k in range(count):
                unrolled[k + 3] = loop[k]
            for k in range(4):
                unrolled[3 - k], unrolled[count + 3 + k] = loop[-k % count], loop[k % count]
            for k in range(count):
                midway = np.float32(0)
                for pair in range(4):
                    midway += _MIDWAY[pair] * (unrolled[k + 3 - pair] + unrolled[k + 4 + pair])
                into[k, 0], into[k, 1] = unrolled[k + 3], midway
            first += count


@kernel
def _convolve(rows: Floats2, weights: Floats1, counts: Ints1, unrolled: Floats1, result: Floats2) -> None:
    reach = len(weights) // 2
    for row in range(len(rows)):
        first = 0
        for count in counts:
            loop, into = part(rows[row], first, count), part(result[row], first, count)
            for k in range(-reach, count + reach):
                unrolled[k + reach] = loop[k if 0 <= k < count else k % count]
            for tap, weight in enumerate(weights):
                for k in range(count):
                    into[k] += weight * unrolled[k + 2 * reach - tap]
            first += count
