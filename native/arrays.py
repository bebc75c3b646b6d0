"""The arrays that kernels take. Each annotation fixes the elements' type and the number of axes."""

import math
from functools import cache
from typing import Annotated, Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from trochos.geometry.vectors import Flags, Floats, Ints

Floats1 = Annotated[Floats, np.float64, 1]
Floats2 = Annotated[Floats, np.float64, 2]
Floats3 = Annotated[Floats, np.float64, 3]
Floats4 = Annotated[Floats, np.float64, 4]
Singles1 = Annotated[NDArray[np.float32], np.float32, 1]
Singles2 = Annotated[NDArray[np.float32], np.float32, 2]
Singles3 = Annotated[NDArray[np.float32], np.float32, 3]
Ints1 = Annotated[Ints, np.int64, 1]
Ints2 = Annotated[Ints, np.int64, 2]
Indices1 = Annotated[NDArray[np.int32], np.int32, 1]
Indices3 = Annotated[NDArray[np.int32], np.int32, 3]
Flags1 = Annotated[Flags, np.bool_, 1]
Flags2 = Annotated[Flags, np.bool_, 2]


class Records:
    """Declares the columns of a record array with one axis. A kernel finds a record's columns side by side."""

    @classmethod
    def of(cls, count: int, **columns: Any) -> Self:
        """`count` records. A column that is not given is zero."""
        records = np.zeros(count, cls.layout())
        for name, values in columns.items():
            records[name] = values
        return cast(Self, records.view(np.recarray))

    @classmethod
    @cache
    def layout(cls) -> np.dtype[Any]:
        kinds = {Floats: np.float64, Ints: np.int64, Flags: np.bool_}
        columns = np.dtype([(name, kinds[kind]) for name, kind in cls.__annotations__.items()], align=True)
        return np.dtype((np.record, columns))


def part(room: NDArray[Any], first: int, *lengths: int) -> NDArray[Any]:
    """An array of these lengths in the memory of `room`, from its element `first` on. A kernel cannot allocate."""
    return room.ravel()[first : first + math.prod(lengths)].reshape(lengths)
