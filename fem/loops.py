"""Values along closed loops, which lie one after another in each row of an array."""

from collections.abc import Sequence

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Floats1, Floats2, Ints1, part
from trochos.native.kernels import kernel


def convolved(rows: Floats, weights: Floats, counts: Sequence[int]) -> Floats:
    """Each loop of each row, convolved with an odd number of weights. `counts` has the loops' lengths."""
    result = np.zeros(rows.shape)
    _convolve(np.ascontiguousarray(rows), weights, np.array(counts), np.empty(max(counts) + len(weights)), result)
    return result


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
