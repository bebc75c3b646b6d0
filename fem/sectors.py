"""The stress in a ring of equal sectors, from a table of the first."""

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.native.arrays import Floats2, Singles1, Singles2, Singles3
from trochos.native.kernels import kernel


def over_sectors(table: Singles3, sizes: Floats, places: Floats, sectors: int) -> tuple[Singles2, Singles2]:
    """The highest and lowest stress of all like points, as (load case, point).

    `table` is (load point, direction, point). `sizes` are the forces, with the load point as their last axis, and
    `places` say where each one's direction lies between the table's.
    """
    sizes, places = sizes.reshape(-1, len(table)), places.reshape(-1, len(table))
    highest, lowest = (np.full((len(sizes), table.shape[2]), end, np.float32) for end in (-np.inf, np.inf))
    _superpose(table, sizes, places, sectors, np.empty(table.shape[2], np.float32), highest, lowest)
    return highest, lowest


@kernel
def _superpose(
    table: Singles3,
    sizes: Floats2,
    places: Floats2,
    sectors: int,
    stress: Singles1,
    highest: Singles2,
    lowest: Singles2,
) -> None:
    for case in range(len(sizes)):
        for shift in range(0, len(table), len(table) // sectors):
            for point in range(len(stress)):
                stress[point] = 0.0
            for load, size in enumerate(sizes[case]):
                if size != 0:
                    before = min(max(int(places[case, load]), 0), table.shape[1] - 2)
                    of_next, rows = (
                        size * (places[case, load] - before),
                        table[load - shift + len(table) * (load < shift)],
                    )
                    first, second = np.float32(size - of_next), np.float32(of_next)
                    for point in range(len(stress)):
                        stress[point] += first * rows[before, point] + second * rows[before + 1, point]
            for point, value in enumerate(stress):
                highest[case, point], lowest[case, point] = (
                    max(highest[case, point], value),
                    min(lowest[case, point], value),
                )
