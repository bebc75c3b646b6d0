"""From a unit's kernels to an object file, by Numba's front end, type inference and lowering, and then by LLVM.

`njit` optimises and emits every function anew for each of its callers, and wraps each for Python. Here a function is
compiled once, against the signatures of those that it calls, so units can be compiled side by side.
"""

import inspect
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from llvmlite import binding as llvm
from llvmlite import ir
from numba import from_dtype
from numba.core import cgutils, compiler, cpu, funcdesc, lowering, targetconfig, typed_passes, types, typing
from numba.core.callconv import create_error_model
from numba.core.compiler_lock import global_compiler_lock
from numba.core.ir import Assign, Expr, Global
from numba.extending import models, register_model

from trochos.native.cache import Code
from trochos.native.kernels import Kernel
from trochos.native.lean_types import WORD, ArrayView, RecordsView, Words, member_of, type_of
from trochos.native.library import Unit, target_machine
from trochos.native.operations import RULES, Ruling

# Sums may be reordered, but NaN and infinity keep their meaning.
_FAST_MATH = "contract", "reassoc", "nsz"
_REAL_ARITHMETIC = {"fadd", "fsub", "fmul", "fdiv", "fneg"}
_C_LIBRARY = "atan2", "acos"
_STATUS = cgutils.int32_t


def translate(unit: Unit) -> Code:
    lock: AbstractContextManager[None] = global_compiler_lock
    with lock, targetconfig.ConfigStack().enter(compiler.Flags()):
        module = _Module(unit)
    return Code(sorted(module.needs), _machine_code(module.text()))


class _Module:
    """A unit as LLVM's text, with every inlined function that it reaches. To Numba's lowering, it is the library."""

    def __init__(self, unit: Unit) -> None:
        self.ir = ir.Module(unit.name)
        self.ir.called = waiting = [one for one in unit.kernels.values() if one.kind != "inlined"]
        self.needs, seen = set[str](), set[Kernel]()
        while waiting:
            if (kernel := waiting.pop()) in seen:
                continue
            seen.add(kernel)
            if kernel.unit is unit or kernel.kind == "inlined":
                self._define(kernel)
            else:
                self.needs.add(kernel.unit.name)

    def create_ir_module(self, _: str) -> Any:
        return self.ir

    def text(self) -> str:
        for function in self.ir.functions:
            if function.is_declaration and not (function.name.startswith("llvm.") or function.name in _C_LIBRARY):
                if function.name.rpartition(".")[0] not in self.needs:
                    raise TypeError(f"{self.ir.name} needs {function.name}, which kernels do not have")
                continue
            for block in function.blocks:
                for instruction in block.instructions:
                    if instruction.opname in _REAL_ARITHMETIC:
                        instruction.flags = list(_FAST_MATH)
        return str(self.ir)

    def _define(self, kernel: Kernel) -> None:
        target, signature = _target(), _signature(kernel)
        source = _parsed(kernel)
        kinds, returned, calls, _ = typed_passes.type_inference_stage(
            target.typing_context, target, source, signature.args, signature.return_type
        )
        description = funcdesc.PythonFunctionDescriptor.from_specialized_function(
            source,
            kinds,
            returned,
            calls,
            mangler=lambda *_, **__: kernel.symbol,
            inline=False,
            noalias=False,
            abi_tags=(),
        )
        lowered = _Lowering(target, self, description, source)
        lowered.lower_normal_function(description)
        if kernel.kind == "inlined":
            lowered.function.attributes.add("alwaysinline")
        if kernel.kind == "inlined" or kernel.function.__name__.startswith("_"):
            lowered.function.linkage = "internal"
        if kernel.has_entry:
            self._define_entry(kernel)

    def _define_entry(self, kernel: Kernel) -> None:
        """What Python calls: it unpacks the arguments, and gives the result as a float."""
        kind = ir.FunctionType(_STATUS, [WORD.as_pointer(), ir.DoubleType().as_pointer()])
        entry = ir.Function(self.ir, kind, kernel.entry_symbol)
        builder, (words, result), target = ir.IRBuilder(entry.append_basic_block()), entry.args, _target()
        values = [member_of(target, builder, kernel.arguments, words, name) for name in kernel.parameters]
        value = _call(kernel, target, builder, *values)
        if kernel.returns:
            builder.store(target.cast(builder, value, type_of(kernel.returns), types.float64), result)
        builder.ret(_STATUS(0))


def _parsed(kernel: Kernel) -> Any:
    """Numba's own form of a function. A variable that starts as a module's constant would be locked to that value."""
    source = compiler.run_frontend(kernel.function)
    for block in source.blocks.values():
        for statement in list(block.find_insts(Assign)):
            if isinstance(statement.value, Global) and not statement.target.is_temp:
                passing = block.scope.make_temp(statement.loc)
                block.body.insert(block.body.index(statement), Assign(statement.value, passing, statement.loc))
                statement.value = passing
    return source


def _machine_code(text: str) -> bytes:
    machine, module = target_machine(), llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))


@cache
def _signature(kernel: Kernel) -> Any:
    signature = type_of(kernel.returns)(*map(type_of, kernel.parameters.values()))
    return signature.replace(pysig=inspect.signature(kernel.function))


def _call(kernel: Kernel, context: Any, builder: Any, *values: Any) -> Any:
    """By Numba's convention: places for the result and for an exception come first, and the status is returned."""
    signature = _signature(kernel)
    kind = context.call_conv.get_function_type(signature.return_type, signature.args)
    result, exception = (cgutils.alloca_once(builder, pointer.pointee) for pointer in kind.args[:2])
    arguments = [result, exception, *context.get_arg_packer(signature.args).as_arguments(builder, values)]
    status = builder.call(cgutils.get_or_insert_function(builder.module, kind, kernel.symbol), arguments)
    with builder.if_then(builder.icmp_signed(">", status, _STATUS(0)), likely=False):
        builder.ret(status)
    builder.module.called.append(kernel)
    return context.get_returned_value(builder, signature.return_type, builder.load(result))


class _Ruled(types.Callable, types.Opaque):  # type: ignore[misc]
    """The type of a kernel, or of a function with one of the `RULES`."""

    def __init__(self, function: Any, usual: Any = None) -> None:
        self.function, self.usual = function, usual
        super().__init__(f"Ruled({function!r})")

    def ruling(self, arguments: tuple[Any, ...]) -> Ruling:
        if not isinstance(kernel := self.function, Kernel):
            return RULES[self.function](*arguments)
        signature, can_convert = _signature(kernel), _target().typing_context.can_convert
        if len(arguments) != len(signature.args) or not all(map(can_convert, arguments, signature.args)):
            raise TypeError(f"{kernel.symbol} takes {signature.args}, not {arguments}")
        return signature, lambda *values: _call(kernel, *values)

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            raise TypeError(f"{self.function} takes no keywords in a kernel")
        ruling = _ruling(self, tuple(arguments))
        return ruling[0] if ruling else self.usual.get_call_type(context, arguments, keywords)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return self.function


_ruling = cache(_Ruled.ruling)
register_model(_Ruled)(models.OpaqueModel)


class _Typing(typing.Context):  # type: ignore[misc]
    """Knows the lean types and the rules, and remembers what Numba has answered."""

    def init(self) -> None:
        self._ruled: dict[Any, _Ruled] = {}
        self._answers: dict[Any, Any] = {}

    def load_additional_registries(self) -> None:
        from numba.core.typing import enumdecl

        self.install_registry(enumdecl.registry)

    def resolve_value_type(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return ArrayView(from_dtype(value.dtype), value.ndim)
        if callable(value) and (isinstance(value, Kernel) or value in RULES):
            if value not in self._ruled:
                self._ruled[value] = _Ruled(value, self._get_global_type(value))
            return self._ruled[value]
        return super().resolve_value_type(value)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return super().resolve_function_type(function, arguments, keywords)
        if (key := (function, *arguments)) not in self._answers:
            if isinstance(ruled := self.resolve_value_type(function) if function in RULES else function, _Ruled):
                self._answers[key] = ruled.get_call_type(self, arguments, {})
            else:
                self._answers[key] = super().resolve_function_type(function, arguments, {})
        return self._answers[key]

    def resolve_getattr(self, owner: Any, name: str) -> Any:
        if isinstance(owner, Words):
            return type_of(owner.group.members[name][0])
        if isinstance(owner, RecordsView):
            return owner.column(name)[0]
        if isinstance(owner, ArrayView) and name == "shape":
            return types.UniTuple(types.int64, owner.axes)
        return super().resolve_getattr(owner, name)


class _Target(cpu.CPUContext):  # type: ignore[misc]
    """Numba's processor, without what would need its runtime: NumPy's functions, containers and text."""

    allow_dynamic_globals = False

    def load_additional_registries(self) -> None:
        from numba.cpython import builtins, enumimpl, iterators, numbers, rangeobj, tupleobj  # noqa: F401

    def add_linking_libs(self, _: Any) -> None:
        """There are none. `_Module.text` refuses code that would need one."""

    def get_function(self, function: Any, signature: Any, _firstcall: bool = True) -> Any:
        if isinstance(function, _Ruled):
            if ruling := _ruling(function, signature.args):
                return lambda builder, values, _=None: ruling[1](self, builder, *values)
            function = function.function
        return super().get_function(function, signature, _firstcall)


class _Lowering(lowering.Lower):  # type: ignore[misc]
    def lower_binop(self, result: Any, expression: Expr, operation: Any) -> Any:
        """Numba would look for the operation's signature once more, which takes longer than all else."""
        signature, operands = self.fndesc.calltypes[expression], (expression.lhs, expression.rhs)
        values = [self._cast_var(operand, kind) for operand, kind in zip(operands, signature.args, strict=True)]
        function = self.context.typing_context.resolve_value_type(operation) if operation in RULES else operation
        value = self.context.get_function(function, signature)(self.builder, values)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def lower_expr(self, result: Any, expression: Expr) -> Any:
        owner = self.typeof(expression.value.name) if expression.op == "getattr" else None
        if not isinstance(owner, Words | RecordsView | ArrayView):
            return super().lower_expr(result, expression)
        builder, value = self.builder, self.loadvar(expression.value.name)
        if isinstance(owner, Words):
            member = member_of(self.context, builder, owner.group, value, expression.attr)
            return self.context.cast(builder, member, type_of(owner.group.members[expression.attr][0]), result)
        if isinstance(owner, ArrayView):
            return cgutils.pack_array(builder, cgutils.unpack_tuple(builder, value, 1 + owner.axes)[1:])
        start = builder.gep(builder.extract_value(value, 0), [WORD(owner.column(expression.attr)[1])], inbounds=True)
        return builder.insert_value(value, start, 0)

    def incref(self, *_: Any) -> None:
        """Nothing in a kernel counts references."""

    decref = incref


@cache
def _target() -> _Target:
    target = _Target(_Typing())
    target.error_model = create_error_model("numpy", target)  # A division by zero gives infinity, and raises nothing.
    target.refresh()
    return target
