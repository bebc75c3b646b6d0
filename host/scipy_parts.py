"""Parts of SciPy that are imported on first use. Together they take longer to import than a sweep takes to solve."""

import threading
from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["csgraph", "interpolate", "linalg", "ndimage", "optimize", "spatial", "special"]

# The parts import each other in circles, so two threads that began with different ones could meet half-made modules.
_importing = threading.RLock()


class _Part:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        with _importing:
            setattr(self, name, found := getattr(import_module(self._module), name))
        return found


if TYPE_CHECKING:
    from scipy import interpolate, linalg, ndimage, optimize, spatial, special
    from scipy.sparse import csgraph
else:
    csgraph = _Part("scipy.sparse.csgraph")
    interpolate, linalg, ndimage = _Part("scipy.interpolate"), _Part("scipy.linalg"), _Part("scipy.ndimage")
    optimize, spatial, special = _Part("scipy.optimize"), _Part("scipy.spatial"), _Part("scipy.special")
