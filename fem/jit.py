"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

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
