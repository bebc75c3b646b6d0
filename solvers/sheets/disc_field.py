"""A layer as an elastic sheet."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from trochos.fem.elements import Sheet
from trochos.fem.free_body import FreeBody
from trochos.fem.held_body import HeldBody
from trochos.fem.sparse.factorisation import SingularMeshError
from trochos.fem.stiffness_matrix import Matrix
from trochos.fem.stress import StressField, recover_stress
from trochos.geometry.poses import Pose
from trochos.geometry.vectors import Floats, Ints, rotate
from trochos.host.memory import ALWAYS_FITS, require_memory
from trochos.meshing.triangulate import Mesh
from trochos.reducer.assembly.bodies import Layer
from trochos.reducer.exceptions import CaseError, NoSolutionError
from trochos.reducer.materials.material import Plane

# A plane mesh of n unknowns has a factor of about 2.7·n^1.25 entries; a narrow ring has fewer.
_FILL, _FILL_POWER = 2.7, 1.25
# Bytes to an entry, with the stiffness matrix and the work of condensing. Meshes take from 14, if large, to 25.
_BYTES = 25
_one_large_mesh = threading.Lock()


def sheet_of(layer: Layer, plane: Plane) -> Sheet | None:
    """The layer's plane elastic constants and thickness. None if its material is rigid."""
    material = layer.material
    if material.rigid:
        return None
    lateral = material.poisson_ratio if plane == "strain" else 0.0
    return Sheet(1 / material.compliance(plane), material.plane_poisson(plane), layer.width, lateral)


def require_affordable(size: float, estimate: float, most: int, what: str) -> None:
    """Refuse a mesh of `estimate` triangles or edges beyond `most`, before it is made."""
    if estimate > most:
        raise CaseError(
            f"analysis.mesh_size = {size:.4g}: this disc would need about {estimate:,.0f} {what}; "
            f"allowed: up to {most:,}, so choose a larger size"
        )


@contextmanager
def memory_for_mesh(size: float, nodes: int, tables: float = 0.0) -> Iterator[None]:
    """Refuse to factor a mesh that will not fit, with so many bytes of `tables`. Large meshes take turns."""
    entries = _FILL * (2 * nodes) ** _FILL_POWER
    needed = _BYTES * entries + tables
    with _one_large_mesh if needed > ALWAYS_FITS else nullcontext():
        require_memory(needed, f"analysis.mesh_size = {size:.4g}", "a larger size")
        yield


def factored(stiffness: Matrix, nodes: Floats, triangles: Ints, frames: Floats | None = None) -> FreeBody:
    """The mesh as a free body, or a `NoSolutionError` if its stiffness matrix is singular."""
    try:
        return FreeBody(stiffness, nodes, triangles, frames)
    except SingularMeshError as error:
        raise NoSolutionError(str(error)) from None


def clamped(stiffness: Matrix, triangles: Ints, nodes: Ints) -> HeldBody:
    """The mesh as a body that is held at these nodes, or a `NoSolutionError` if its stiffness matrix is singular."""
    try:
        return HeldBody(stiffness, triangles, nodes)
    except SingularMeshError as error:
        raise NoSolutionError(str(error)) from None


def placed_field(pose: Pose, mesh: Mesh, sheet: Sheet, displacement: Floats) -> StressField:
    """The stress field in the assembly's frame, from a displacement in the layer's own."""
    return recover_stress(pose.place(mesh.nodes), mesh.triangles, sheet, rotate(displacement, pose.turn))
