"""Kernels: functions that Numba compiles to machine code, which later runs load without Numba (docs/kernels.md).

    kernels      the decorators
    arrays       the types that a kernel's arguments may have
    lanes        a few floats at a time
    layouts      how those lie in memory
    library      the machine code in this process
    cache        and on disk
    compiling    what is missing there, compiled on all cores

Only these import Numba:

    lean_types   its view of the arguments
    operations   indexing and arithmetic
    translation  from a module's kernels to machine code
"""
