"""How a kernel's arguments lie in memory: in words of eight bytes, one after another.

A number takes one word. An array takes its address, and the length of each axis. A group is a named tuple that holds
arrays, and takes its members' words. Kernels pass a group on by its address alone.
"""

import ctypes
import struct
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin

import numpy as np

from trochos.native.arrays import Records

_NUMBER_CODES = {float: "d", int: "q", bool: "q"}
# NumPy's C interface fixes the data's address as an array's first field. `array.ctypes.data` takes ten times as long.
_DATA, _pointer_at = object.__basicsize__, ctypes.c_void_p.from_address
_Copies = list[tuple[np.ndarray[Any, Any], np.ndarray[Any, Any]]]


class Array(NamedTuple):
    dtype: np.dtype[Any]
    axes: int


class Group:
    """Members by name, each with its layout and its first word."""

    def __init__(self, name: str, annotations: Iterable[tuple[str, Any]]) -> None:
        self.name, self.codes = name, ""
        self.members: dict[str, tuple[Any, int]] = {}
        for member, annotation in annotations:
            layout = layout_of(annotation)
            self.members[member] = layout, len(self.codes)
            if isinstance(layout, Array):
                self.codes += "P" + "q" * layout.axes
            else:
                self.codes += layout.codes if isinstance(layout, Group) else _NUMBER_CODES[layout]

    def pack(self, values: Sequence[Any]) -> tuple[bytes, _Copies]:
        """The words of these members. An array of another type or order is copied, and listed with its copy."""
        words, copies = list[Any](), _Copies()
        self._add_words(values, words, copies)
        return struct.pack(self.codes, *words), copies

    def _add_words(self, values: Sequence[Any], words: list[Any], copies: _Copies) -> None:
        for (name, (layout, _)), value in zip(self.members.items(), values, strict=True):
            if type(layout) is Array:
                array = np.asarray(value)
                if array.ndim != layout.axes:
                    raise TypeError(f"{self.name}.{name} has {array.ndim} axes, not {layout.axes}")
                if not (array.flags.c_contiguous and array.dtype == layout.dtype and isinstance(value, np.ndarray)):
                    copies.append((array, array := array.astype(layout.dtype, order="C", casting="safe")))
                words.append(_pointer_at(id(array) + _DATA).value or 0)
                words += array.shape
            elif type(layout) is Group:
                layout._add_words(value, words, copies)
            else:
                words.append(bool(value) if layout is bool else value)


def copy_back(copies: _Copies) -> None:
    """Hand on what a kernel may have written to the copy of a strided array."""
    for original, copy in copies:
        if copy.dtype == original.dtype and original.flags.writeable:
            original[...] = copy


@cache
def layout_of(annotation: Any) -> Any:
    """An `Array`, a `Group`, or else the annotation itself: of a number, or of a tuple of numbers."""
    if get_origin(annotation) is Annotated:
        _, element, axes = get_args(annotation)
        return Array(np.dtype(element), axes)
    if isinstance(annotation, type) and issubclass(annotation, Records):
        return Array(annotation.layout(), 1)
    if hasattr(annotation, "_fields"):
        members = annotation.__annotations__
        if any(isinstance(layout_of(member), Array | Group) for member in members.values()):
            return Group(annotation.__name__, members.items())
    return annotation
