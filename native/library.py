"""The machine code in this process. A module's kernels are one unit: compiled, cached and linked as a whole."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trochos.host.sources import digest_of, module_digest
from trochos.native import cache as disk
from trochos.native.cache import Code

if TYPE_CHECKING:
    from trochos.native.kernels import Kernel

CHECKS_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK") == "1"

units: dict[str, "Unit"] = {}
before_compiling: list[Callable[[], None]] = []
"""Each of these is called once, if a kernel is not in the cache."""
_lock = threading.RLock()


@dataclass(eq=False)
class Unit:
    name: str
    file: Path
    digest: str
    """Of all source that its code depends on. It is taken on import, as an upgrade may replace the files later."""
    kernels: dict[str, "Kernel"] = field(default_factory=dict)
    code: Code | None = None
    is_linked: bool = False

    def find_code(self) -> Code | None:
        """In memory, or else on disk."""
        self.code = self.code or disk.load(self.file, self.digest, _machine_name())
        return self.code

    def keep(self, code: Code) -> None:
        self.code = code
        disk.save(self.file, self.digest, _machine_name(), code)


def unit_of(function: Callable[..., Any]) -> Unit:
    if (name := function.__module__) not in units:
        file = Path(function.__code__.co_filename)
        units[name] = Unit(name, file, module_digest(file) + _compiler_digest())
    return units[name]


def address_of(unit: Unit, symbol: str) -> int:
    with _lock:
        _link(unit)
        _engine().finalize_object()
        return int(_engine().get_function_address(symbol))


def compile_all() -> None:
    """Compile every kernel that the cache lacks, so that no later command and no worker need do so."""
    from trochos.native.compiling import compile_missing

    with _lock:
        compile_missing()


@cache
def target_machine() -> Any:
    """For this processor's instructions, and otherwise as Numba's own engine has it.

    The processor is not named: for some, LLVM would unroll every loop, which only slows short ones and the compiling.
    """
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    placing = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine("", _features(), opt=2, reloc=placing, codemodel="jitdefault", jit=True)


def _link(unit: Unit) -> None:
    from llvmlite import binding as llvm

    if unit.is_linked:
        return
    if not unit.find_code():
        compile_all()
    assert unit.code
    for name in unit.code.needs:
        _link(units[name])
    _engine().add_object_file(llvm.ObjectFileRef.from_data(unit.code.machine_code))
    unit.is_linked = True


@cache
def _engine() -> Any:
    from llvmlite import binding as llvm

    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())


@cache
def _features() -> str:
    from llvmlite import binding as llvm

    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # Not every system tells.
        return ""


@cache
def _machine_name() -> str:
    from llvmlite import binding as llvm

    return repr((llvm.get_process_triple(), llvm.llvm_version_info, _features(), CHECKS_BOUNDS))


@cache
def _compiler_digest() -> str:
    return digest_of(Path(__file__).parent.glob("*.py"))
