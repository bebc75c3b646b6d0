"""Numba's view of a kernel's arguments.

Its own arrays have seven members and a reference count, and a tuple of them is passed member by member. These types are
an address and the lengths, or an address alone. They compile several times sooner, and need no runtime.
"""

import enum
from functools import cache
from typing import Any, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import from_dtype
from numba.core import cgutils, imputils, types
from numba.extending import lower_builtin, models, register_model

from trochos.native.layouts import Array, Group, layout_of

WORD = ir.IntType(64)
_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean, None: types.none}


class ArrayView(types.IterableType):  # type: ignore[misc]
    """An array in C order. With a `stride` in bytes, it is a `column` of a record array."""

    def __init__(self, element: Any, axes: int, stride: int = 0, column: str = "") -> None:
        self.element, self.axes, self.stride, self.column = element, axes, stride, column
        super().__init__(f"ArrayView({element}, {axes}, {stride}, {column})")

    @property
    def iterator_type(self) -> Any:
        return Walk(self)


class Walk(types.SimpleIteratorType):  # type: ignore[misc]
    """An iterator over a view of one axis."""

    def __init__(self, view: ArrayView) -> None:
        self.view = view
        super().__init__(f"Walk({view})", view.element)


class RecordsView(types.Type):  # type: ignore[misc]
    """A record array. Its attributes are its columns."""

    def __init__(self, record: np.dtype[Any]) -> None:
        self.record = record
        super().__init__(f"RecordsView{record.names}")

    def column(self, name: str) -> tuple[ArrayView, int]:
        """Its type, and its offset in bytes."""
        assert self.record.fields
        element, offset = self.record.fields[name][:2]
        return ArrayView(from_dtype(element), 1, self.record.itemsize, f"{self.record.names}.{name}"), offset


class Lanes(types.Type):  # type: ignore[misc]
    """One of LLVM's vectors."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes({width})")


class Words(types.Type):  # type: ignore[misc]
    """The address of a group's words."""

    def __init__(self, group: Group) -> None:
        self.group = group
        super().__init__(f"Words({group.name}, {id(group)})")


@cache
def type_of(layout: Any) -> Any:
    """Numba's type for one of `layouts`, or for an annotation."""
    if isinstance(layout, Array):
        return RecordsView(layout.dtype) if layout.dtype.names else ArrayView(from_dtype(layout.dtype), layout.axes)
    if isinstance(layout, Group):
        return Words(layout)
    if layout in _NUMBERS:
        return _NUMBERS[layout]
    if isinstance(known := layout_of(layout), Array | Group):
        return type_of(known)
    if get_origin(layout) is tuple:
        return types.BaseTuple.from_types([type_of(member) for member in get_args(layout)])
    if issubclass(layout, enum.IntEnum):
        return types.IntEnumMember(layout, types.int64)
    return types.BaseTuple.from_types([type_of(member) for member in layout.__annotations__.values()], layout)


def _register(kind: type, members: Any) -> None:
    """The type is one plain value to LLVM, so that Numba does not take it apart for each call."""
    register_model(kind)(lambda manager, instance: models.PrimitiveModel(manager, instance, members(manager, instance)))


def _view_members(_: Any, view: ArrayView) -> Any:
    return ir.LiteralStructType([cgutils.voidptr_t, *[WORD] * view.axes])


_register(ArrayView, _view_members)
_register(RecordsView, lambda *_: ir.LiteralStructType([cgutils.voidptr_t, WORD]))
_register(Lanes, lambda _, lanes: ir.VectorType(ir.DoubleType(), lanes.width))
_register(Words, lambda *_: WORD.as_pointer())
_register(Walk, lambda manager, walk: ir.LiteralStructType([_view_members(manager, walk.view), WORD.as_pointer()]))


def member_of(context: Any, builder: Any, group: Group, words: Any, name: str) -> Any:
    """Read one member. No kernel changes a group's words, and LLVM is told so."""
    layout, first = group.members[name]
    address = builder.gep(words, [WORD(first)], inbounds=True)
    if isinstance(layout, Group):
        return address
    stored = WORD if layout is bool else context.get_value_type(type_of(layout))
    value = builder.load(builder.bitcast(address, stored.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return builder.trunc(value, cgutils.bool_t) if layout is bool else value


def element_address(context: Any, builder: Any, view: ArrayView, value: Any, position: Any) -> Any:
    """Of the element at a position that counts through all axes."""
    start, pointer = builder.extract_value(value, 0), context.get_data_type(view.element).as_pointer()
    if view.stride:
        offset = builder.mul(position, WORD(view.stride), flags=["nsw"])
        return builder.bitcast(builder.gep(start, [offset], inbounds=True), pointer)
    return builder.gep(builder.bitcast(start, pointer), [position], inbounds=True)


def read(context: Any, builder: Any, view: ArrayView, address: Any) -> Any:
    value = builder.load(address)
    tell_apart(builder, view, value)
    return context.data_model_manager[view.element].from_data(builder, value)


def write(context: Any, builder: Any, view: ArrayView, address: Any, value: Any) -> None:
    tell_apart(builder, view, builder.store(context.data_model_manager[view.element].as_data(builder, value), address))


def tell_apart(builder: Any, view: ArrayView, access: Any) -> None:
    """Two columns never overlap, nor do arrays of different elements. LLVM may then keep values across a store."""
    tags = vars(builder.module).setdefault("alias_tags", {})
    if (name := view.column or str(view.element)) not in tags:
        node = builder.module.add_metadata
        kind = node([name, node(["kernels"]), WORD(0)])
        tags[name] = node([kind, kind, WORD(0)])
    access.set_metadata("tbaa", tags[name])


@imputils.lower_constant(ArrayView)  # type: ignore[untyped-decorator]
def _constant(context: Any, builder: Any, view: ArrayView, array: np.ndarray[Any, Any]) -> Any:
    data = cgutils.make_bytearray(array.tobytes())
    stored = cgutils.global_constant(builder, builder.module.get_unique_name("constant"), data)
    stored.align = 8
    return ir.Constant(context.get_value_type(view), [stored.bitcast(cgutils.voidptr_t), *array.shape])


@lower_builtin("getiter", ArrayView)  # type: ignore[untyped-decorator]
def _start_walk(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [arguments[0], cgutils.alloca_once_value(builder, WORD(0))])


@lower_builtin("iternext", Walk)  # type: ignore[untyped-decorator]
@imputils.iternext_impl(imputils.RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _walk_on(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    view, (value, counter) = signature.args[0].view, cgutils.unpack_tuple(builder, arguments[0], 2)
    position = builder.load(counter)
    result.set_valid(is_inside := builder.icmp_signed("<", position, builder.extract_value(value, 1)))
    with builder.if_then(is_inside):
        result.yield_(read(context, builder, view, element_address(context, builder, view, value, position)))
        builder.store(builder.add(position, WORD(1), flags=["nsw"]), counter)
