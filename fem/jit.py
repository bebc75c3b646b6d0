"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# An unsigned index needs no test for counting from the end, and its loop can be vectorised.
unsigned = cast(Callable[[int], int], np.uint64)
# Numba compiles a function anew for each constant that it is called with, unless the constant is wrapped.
any_int, any_bool = cast(Callable[[int], int], np.int64), cast(Callable[[bool], bool], np.bool_)

# Sums may be reordered, but NaN and infinity keep their meaning.
_OPTIONS = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
}
_INTERNAL = {"_nrt": False, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function: cached on disk, and free of the GIL."""
    return cast(Function, njit(**_OPTIONS)(function))


def leaf(function: Function) -> Function:
    """For use by other kernels only. It allocates no array, and so need not count references."""
    return cast(Function, njit(**_OPTIONS, **_INTERNAL)(function))


def inlined(function: Function) -> Function:
    """A small leaf that becomes part of its caller's loop."""
    return cast(Function, njit(**_OPTIONS, **_INTERNAL, forceinline=True)(function))


def joined(function: Function) -> Function:
    """Compiled as part of its one caller, which saves optimising all that it calls a second time."""
    return cast(Function, njit(**_OPTIONS, inline="always")(function))


def on_first_compile(notify: Callable[[], None]) -> None:
    """Call `notify` once, if a kernel is not in the cache."""
    pending = [notify]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Listener())
