"""Indexing of the lean types, and the arithmetic for which Numba would compile a Python function of its own.

A rule looks at the arguments' types. It returns the signature and a function that writes the instructions, or None to
leave the case to Numba.
"""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

from trochos.native.arrays import part
from trochos.native.lanes import lane_sum, lanes, put_lanes, where_negative, zero_lanes
from trochos.native.lean_types import WORD, ArrayView, Lanes, element_address, read, tell_apart, write
from trochos.native.library import CHECKS_BOUNDS

Emit = Callable[..., Any]
"""Takes the target's context, the builder, and the arguments' values."""
Ruling = tuple[Any, Emit] | None


def _get_item(view: Any, index: Any) -> Ruling:
    """An element, or with fewer indices a row. No index counts from the end."""
    if not isinstance(view, ArrayView):
        return _lane(view) if isinstance(view, Lanes) else _member(view) if isinstance(view, types.UniTuple) else None
    left = view.axes - _count(index)

    def emit(context: Any, builder: Any, value: Any, indices: Any) -> Any:
        address = _address(context, builder, view, value, indices)
        if not left:
            return read(context, builder, view, address)
        lengths = [builder.extract_value(value, 1 + axis) for axis in range(view.axes - left, view.axes)]
        return cgutils.make_anonymous_struct(builder, [builder.bitcast(address, cgutils.voidptr_t), *lengths])

    return (ArrayView(view.element, left) if left else view.element)(view, _as_words(index)), emit


def _member(members: Any) -> Ruling:
    """Of a tuple. LLVM drops the choice if it knows the index."""

    def emit(_: Any, builder: Any, values: Any, index: Any) -> Any:
        chosen, *others = cgutils.unpack_tuple(builder, values)
        for place, other in enumerate(others, 1):
            chosen = builder.select(builder.icmp_signed("==", index, WORD(place)), other, chosen)
        return chosen

    return members.dtype(members, types.int64), emit


def _set_item(view: Any, index: Any, _: Any) -> Ruling:
    if not isinstance(view, ArrayView) or _count(index) != view.axes:
        return None

    def emit(context: Any, builder: Any, value: Any, indices: Any, element: Any) -> None:
        write(context, builder, view, _address(context, builder, view, value, indices), element)

    return types.none(view, _as_words(index), view.element), emit


def _count(index: Any) -> int:
    return len(index) if isinstance(index, types.BaseTuple) else 1


def _as_words(index: Any) -> Any:
    return types.UniTuple(types.int64, len(index)) if isinstance(index, types.BaseTuple) else types.int64


def _address(context: Any, builder: Any, view: ArrayView, value: Any, index: Any) -> Any:
    indices = [index] if index.type == WORD else cgutils.unpack_tuple(builder, index)
    position = indices[0]
    for axis in range(1, view.axes):
        position = builder.mul(position, builder.extract_value(value, 1 + axis), flags=["nsw"])
        if axis < len(indices):
            position = builder.add(position, indices[axis], flags=["nsw"])
    for axis, one in enumerate(indices if CHECKS_BOUNDS else []):
        with builder.if_then(builder.icmp_unsigned(">=", one, builder.extract_value(value, 1 + axis))):
            builder.ret(cgutils.int32_t(1))
    return element_address(context, builder, view, value, position)


def _length(view: Any) -> Ruling:
    if not isinstance(view, ArrayView):
        return None
    return types.int64(view), lambda _, builder, value: builder.extract_value(value, 1)


def _part(view: ArrayView, _: Any, *lengths: Any) -> Ruling:
    def emit(context: Any, builder: Any, value: Any, first: Any, *sizes: Any) -> Any:
        if CHECKS_BOUNDS:
            room = reduce(builder.mul, cgutils.unpack_tuple(builder, value, 1 + view.axes)[1:])
            with builder.if_then(builder.icmp_unsigned(">", builder.add(first, reduce(builder.mul, sizes)), room)):
                builder.ret(cgutils.int32_t(1))
        start = builder.bitcast(element_address(context, builder, view, value, first), cgutils.voidptr_t)
        return cgutils.make_anonymous_struct(builder, [start, *sizes])

    return ArrayView(view.element, len(lengths))(view, *[types.int64] * (1 + len(lengths))), emit


def _common(*kinds: Any) -> Any:
    if all(kind == types.float32 for kind in kinds):
        return types.float32
    return types.float64 if any(isinstance(kind, types.Float) for kind in kinds) else types.int64


def _extreme(better: str, *kinds: Any) -> Ruling:
    """As Python's: a NaN counts only in the first place."""
    common = _common(*kinds)

    def emit(_: Any, builder: Any, *values: Any) -> Any:
        compare = builder.icmp_signed if common == types.int64 else builder.fcmp_ordered
        return reduce(lambda best, value: builder.select(compare(better, value, best), value, best), values)

    return common(*[common] * len(kinds)), emit


def _of_reals(name: str, *kinds: Any) -> Ruling:
    """One of LLVM's intrinsics, or a function of the C library."""
    real = types.float32 if name.startswith("llvm.") and _common(*kinds) == types.float32 else types.float64

    def emit(_: Any, builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        suffix = f".f{real.bitwidth}" * name.startswith("llvm.")
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name + suffix), values)

    return real(*[real] * len(kinds)), emit


def _absolute(kind: Any) -> Ruling:
    if isinstance(kind, types.Float):
        return _of_reals("llvm.fabs", kind)

    def emit(_: Any, builder: Any, value: Any) -> Any:
        return builder.select(builder.icmp_signed("<", value, WORD(0)), builder.neg(value), value)

    return types.int64(types.int64), emit


def _power(base: Any, exponent: Any) -> Ruling:
    """A small whole exponent that stands in the text gives a product."""
    if not (isinstance(exponent, types.IntegerLiteral) and exponent.literal_value > 0):
        return _of_reals("llvm.pow", types.float64, types.float64)
    common = _common(base)

    def emit(_: Any, builder: Any, value: Any, __: Any) -> Any:
        return reduce(builder.mul if common == types.int64 else builder.fmul, [value] * exponent.literal_value)

    return common(common, exponent), emit


def _contains(values: Any, _: Any) -> Ruling:
    def emit(_: Any, builder: Any, held: Any, sought: Any) -> Any:
        return reduce(
            builder.or_, (builder.icmp_signed("==", one, sought) for one in cgutils.unpack_tuple(builder, held))
        )

    return types.boolean(_as_words(values), types.int64), emit


def _conversion(target: Any, _: Any) -> Ruling:
    """Numba casts each argument to the signature's type, and nothing is left to do."""
    return target(target), lambda _, __, value: value


def _lanes_at(context: Any, builder: Any, view: ArrayView, value: Any, first: Any, width: int) -> Any:
    if view.axes != 1 or view.stride:
        raise TypeError(f"lanes lie in a row, and not in {view}")
    _address(context, builder, view, value, builder.add(first, WORD(width - 1)))  # For its check of the bounds.
    vector = ir.VectorType(context.get_data_type(view.element), width)
    return builder.bitcast(_address(context, builder, view, value, first), vector.as_pointer())


def _read_lanes(view: ArrayView, _: Any, width: Any) -> Ruling:
    kind = Lanes(width.literal_value)

    def emit(context: Any, builder: Any, value: Any, first: Any, _: Any) -> Any:
        values = builder.load(_lanes_at(context, builder, view, value, first, kind.width), align=4)
        tell_apart(builder, view, values)
        return builder.fpext(values, context.get_value_type(kind))

    return kind(view, types.int64, width), emit


def _put_lanes(view: ArrayView, _: Any, kind: Lanes) -> Ruling:
    def emit(context: Any, builder: Any, value: Any, first: Any, values: Any) -> None:
        address = _lanes_at(context, builder, view, value, first, kind.width)
        tell_apart(builder, view, builder.store(builder.fptrunc(values, address.type.pointee), address, align=4))

    return types.none(view, types.int64, kind), emit


def _zero_lanes(width: Any) -> Ruling:
    kind = Lanes(width.literal_value)
    return kind(width), lambda context, *_: context.get_value_type(kind)(None)


def _lane(kind: Lanes) -> Ruling:
    return types.float64(kind, types.int64), lambda _, builder, values, index: builder.extract_element(values, index)


def _lane_sum(kind: Lanes) -> Ruling:
    def emit(_: Any, builder: Any, values: Any) -> Any:
        real = ir.DoubleType()
        name, signature = f"llvm.vector.reduce.fadd.v{kind.width}f64", ir.FunctionType(real, [real, values.type])
        function = cgutils.get_or_insert_function(builder.module, signature, name)
        return builder.call(function, [real(-0.0), values], fastmath=["reassoc"])

    return types.float64(kind), emit


def _where_negative(kind: Lanes, _: Lanes) -> Ruling:
    def emit(_: Any, builder: Any, tested: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", tested, tested.type(None)), values, tested.type(None))

    return kind(kind, kind), emit


def _in_each_lane(instruction: str, *kinds: Any) -> Ruling:
    if not (kind := next((one for one in kinds if isinstance(one, Lanes)), None)):
        return None

    def emit(context: Any, builder: Any, *values: Any) -> Any:
        vector, zeros = context.get_value_type(kind), ir.VectorType(cgutils.int32_t, kind.width)(None)

        def spread(number: Any) -> Any:
            return builder.shuffle_vector(builder.insert_element(vector(None), number, WORD(0)), vector(None), zeros)

        return getattr(builder, instruction)(*(one if one.type == vector else spread(one) for one in values))

    return kind(*(one if one == kind else types.float64 for one in kinds)), emit


_INTRINSICS = np.sqrt, np.log, np.sin, np.cos, np.floor, np.rint, np.copysign
RULES: dict[Any, Callable[..., Ruling]] = {
    operator.getitem: _get_item,
    operator.setitem: _set_item,
    operator.pow: _power,
    operator.contains: _contains,
    len: _length,
    part: _part,
    lanes: _read_lanes,
    put_lanes: _put_lanes,
    lane_sum: _lane_sum,
    where_negative: _where_negative,
    zero_lanes: _zero_lanes,
    **dict.fromkeys((operator.add, operator.iadd), partial(_in_each_lane, "fadd")),
    **dict.fromkeys((operator.sub, operator.isub), partial(_in_each_lane, "fsub")),
    **dict.fromkeys((operator.mul, operator.imul), partial(_in_each_lane, "fmul")),
    max: partial(_extreme, ">"),
    min: partial(_extreme, "<"),
    abs: _absolute,
    int: partial(_conversion, types.int64),
    float: partial(_conversion, types.float64),
    np.float32: partial(_conversion, types.float32),
    np.arctan2: partial(_of_reals, "atan2"),
    np.arccos: partial(_of_reals, "acos"),
    **{function: partial(_of_reals, f"llvm.{function.__name__}") for function in _INTRINSICS},
}
