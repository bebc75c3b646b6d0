"""How many cores this process may use."""

import os
from functools import cache

ONE_BLAS_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""An environment in which NumPy and SciPy start no threads."""
HELPER_THREAD = "trochos-helper"
"""The name of each thread that waits for work on another core."""
# A container's share of the processors, in the second and the first version of Linux's control groups.
_QUOTAS = "/sys/fs/cgroup/cpu.max", "/sys/fs/cgroup/cpu/cpu.cfs_quota_us"
_UNLIMITED = "max", "-1"


@cache
def usable_cores() -> int:
    """Within the process's affinity and a container's quota. Loky knows every case, but is slow to import."""
    if hasattr(os, "sched_getaffinity") and "LOKY_MAX_CPU_COUNT" not in os.environ and not any(map(_limits, _QUOTAS)):
        return len(os.sched_getaffinity(0))
    from loky import cpu_count

    return int(cpu_count())


def _limits(quota: str) -> bool:
    try:
        with open(quota) as file:  # noqa: PTH123  As loky does, so that one stand-in serves both.
            return not file.read().startswith(_UNLIMITED)
    except OSError:
        return False
