"""Marking functions for the compiler. Their annotations are their signatures; docs/kernels.md says what they may do."""

import ctypes
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, Literal, TypeVar, cast

import numpy as np

from trochos.native import library
from trochos.native.layouts import Group, copy_back

Function = TypeVar("Function", bound=Callable[..., Any])
Kind = Literal["kernel", "brief", "leaf", "inlined"]

# It takes the arguments' words and a place for the result, and returns zero if all went well.
_SIGNATURE = ctypes.c_int32, ctypes.c_char_p, ctypes.POINTER(ctypes.c_double)


class Kernel:
    """A function in machine code."""

    def __init__(self, function: Callable[..., Any], kind: Kind) -> None:
        update_wrapper(self, function)
        self.function, self.kind = function, kind
        self.has_entry = kind in ("kernel", "brief")
        self.symbol = f"{function.__module__}.{function.__name__}"
        self.entry_symbol = f"{self.symbol}.entry"
        self.parameters = dict(function.__annotations__)
        self.returns = self.parameters.pop("return")
        self.unit = library.unit_of(function)
        self.unit.kernels[self.symbol] = self

    @cached_property
    def arguments(self) -> Group:
        return Group(self.function.__name__, self.parameters.items())

    @cached_property
    def _entry(self) -> Any:
        if not self.has_entry:
            raise TypeError(f"only kernels may call {self.symbol}")
        entry = ctypes.PYFUNCTYPE(*_SIGNATURE) if self.kind == "brief" else ctypes.CFUNCTYPE(*_SIGNATURE)
        return entry(library.address_of(self.unit, self.entry_symbol))

    def __call__(self, *values: Any) -> Any:
        words, copies = self.arguments.pack(values)
        result = ctypes.c_double()
        if self._entry(words, result):
            raise IndexError(f"an index is out of bounds in {self.symbol}")
        copy_back(copies)
        return self.returns and self.returns(result.value)


def kernel(function: Function) -> Function:
    """Python may call it, and so may other kernels. It lifts the GIL, and returns one number or nothing."""
    return cast(Function, Kernel(function, "kernel"))


def brief_kernel(function: Function) -> Function:
    """A kernel that keeps the GIL, as getting that back would take longer than its work."""
    return cast(Function, Kernel(function, "brief"))


def leaf(function: Function) -> Function:
    """Only kernels may call it."""
    return cast(Function, Kernel(function, "leaf"))


def inlined(function: Function) -> Function:
    """A leaf that becomes part of each caller, even in another module."""
    return cast(Function, Kernel(function, "inlined"))


@inlined
def is_finite(value: float) -> bool:
    """For kernels. `np.isfinite` tests value − value, which reordering turns into zero if the value is a sum."""
    return abs(value) < np.inf
