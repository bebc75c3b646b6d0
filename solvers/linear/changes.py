"""From the errors of parts to changes of the gaps."""

from trochos.native.arrays import Ints1, Singles2, Singles3
from trochos.native.kernels import brief_kernel


@brief_kernel
def weigh_errors(errors: Singles3, parts: Ints1, weights: Singles2, changes: Singles2) -> None:
    """Fill `changes` (contact, case) from the three `errors` (part, kind, case) of each contact's one part."""
    for i, own in enumerate(parts):
        first, second, third = weights[i, 0], weights[i, 1], weights[i, 2]
        for case in range(changes.shape[1]):
            changes[i, case] = (
                first * errors[own, 0, case] + second * errors[own, 1, case] + third * errors[own, 2, case]
            )
