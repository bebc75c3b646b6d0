"""Compiled kernels, against the same functions as Python runs them."""

from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trochos.geometry.vectors import Flags, Floats, Ints
from trochos.native.arrays import Floats1, Floats2, Records, Singles1, part
from trochos.native.kernels import inlined, is_finite, kernel, leaf
from trochos.native.lanes import aligned, lane_sum, lanes, put_lanes, where_negative, zero_lanes

START, SHARES = 3, np.array([0.25, -2.0])


class Parts(Records):
    chosen: Flags
    mass: Floats
    row: Ints


class Inner(NamedTuple):
    scale: float
    table: Floats2


class Outer(NamedTuple):
    parts: Parts
    wanted: bool
    inner: Inner


@kernel
def sum_is_finite(first: float, second: float) -> bool:
    return is_finite(first + second)


@inlined
def both(x: float, y: float) -> tuple[float, float]:
    return min(x, y), max(x, y)


@leaf
def whole_numbers(k: int, out: Floats1) -> None:
    count = START
    count += abs(k) ** 2
    out[0], out[1], out[2], out[3] = count, k % 7, k // 7, k in (1, 3, 5)


@kernel
def arithmetic(x: float, y: float, k: int, out: Floats1) -> None:
    whole_numbers(k, out)
    out[4], out[5] = both(x, y)
    out[6], out[7], out[8] = x**3, abs(y) ** 0.4, int(x) + np.floor(x) + np.rint(y)
    out[9], out[10] = np.arctan2(x, y), np.arccos(np.cos(x) / 2) + np.log(1 + np.sqrt(abs(y)))
    out[11], out[12] = np.copysign(x, y), (x, y, SHARES[1])[k % 3]


@kernel
def weighed(given: Outer) -> float:
    total = 0.0
    for i, mass in enumerate(given.parts.mass):
        if given.parts.chosen[i] == given.wanted:
            for value in given.inner.table[given.parts.row[i]]:
                total += given.inner.scale * mass * value
            given.parts.mass[i] = given.inner.table.shape[1]
    return total


@kernel
def in_lanes(row: Singles1, room: Floats1) -> float:
    total, halves = zero_lanes(4), part(room, 1, 2, 4)
    for first in range(0, len(row), 4):
        total += 2.0 * where_negative(lanes(row, first, 4), lanes(row, first, 4) * lanes(row, 0, 4)) - 1.0
    put_lanes(halves[1], 0, total)
    return lane_sum(total) + total[2]


@kernel
def doubled(values: Floats2) -> None:
    for i in range(len(values)):
        for j in range(values.shape[1]):
            values[i, j] *= 2


@kernel
def greater(first: float, second: float) -> float:
    return max(first, second)


@pytest.mark.parametrize("value", [0.0, -1e300, np.nan, np.inf, -np.inf])
def test_a_kernel_can_tell_whether_a_sum_is_finite(value):
    """With sums reordered, `np.isfinite` says yes to all of these."""
    assert sum_is_finite(value, 1.0) == np.isfinite(value)


def test_max_treats_nan_as_python_does():
    assert np.isnan(greater(np.nan, 1.0))
    assert greater(1.0, np.nan) == 1.0


@given(st.floats(-50, 50), st.floats(-50, 50), st.integers(-20, 20))
def test_arithmetic_is_pythons(x, y, k):
    out = np.zeros(13)
    arithmetic(x, y, k, out)
    whole = [START + k * k, k % 7, k // 7, int(k in (1, 3, 5))]
    plain = [min(x, y), max(x, y), x**3, abs(y) ** 0.4, int(x) + np.floor(x) + np.rint(y), np.arctan2(x, y)]
    more = [np.arccos(np.cos(x) / 2) + np.log(1 + np.sqrt(abs(y))), np.copysign(x, y), (x, y, -2.0)[k % 3]]
    assert out == pytest.approx([*whole, *plain, *more], rel=1e-14)


@given(st.integers(0, 1000), st.integers(0, 30), st.booleans())
def test_groups_and_records_are_read_and_written_as_python_does(seed, count, wanted):
    def made():
        random = np.random.default_rng(seed)
        columns = {
            "chosen": random.random(count) < 0.5,
            "mass": random.random(count),
            "row": random.integers(4, size=count),
        }
        return Outer(Parts.of(count, **columns), wanted, Inner(1.5, random.random((4, 7))))

    ours, plain = made(), made()
    assert weighed(ours) == pytest.approx(weighed.function(plain), rel=1e-13)
    assert (ours.parts == plain.parts).all()


@given(st.integers(0, 1000), st.integers(1, 5))
def test_lanes_do_what_their_definitions_say(seed, fours):
    row, ours, plain = np.random.default_rng(seed).normal(size=4 * fours).astype(np.float32), np.zeros(10), np.zeros(10)
    assert in_lanes(row, ours) == pytest.approx(in_lanes.function(row, plain), rel=1e-13)
    assert ours == pytest.approx(plain, rel=1e-13)
    assert aligned(fours).ctypes.data % 64 == 0


def test_a_strided_array_gets_what_the_kernel_writes():
    values = np.arange(12.0).reshape(3, 4)
    doubled(values[:, ::2].T)
    assert values[1].tolist() == [8, 5, 12, 7]


def test_wrong_arguments_are_refused_before_any_is_read():
    with pytest.raises(TypeError, match="values has 1 axes, not 2"):
        doubled(np.zeros(3))
    with pytest.raises(TypeError, match="complex"):
        doubled(np.zeros((3, 3), complex))
    with pytest.raises(TypeError, match="only kernels may call"):
        whole_numbers(1, np.zeros(4))
