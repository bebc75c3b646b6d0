"""Small dense matrices."""

import numpy as np

from trochos.geometry.vectors import Floats


def block_diagonal(*blocks: Floats) -> Floats:
    """The blocks along the diagonal of one matrix. SciPy's would import all of its linear algebra."""
    ends = np.cumsum([block.shape for block in blocks], axis=0)
    whole = np.zeros(ends[-1])
    for block, (row, column) in zip(blocks, ends, strict=True):
        whole[row - block.shape[0] : row, column - block.shape[1] : column] = block
    return whole
