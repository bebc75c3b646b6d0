"""The strain that a load causes right under itself, as the mesh renders it."""

from functools import lru_cache

import numpy as np

from trochos.fem.free_body import FreeBody
from trochos.fem.patches import gauge_overlap, patch_loads, strain_gauges
from trochos.fem.stiffness_matrix import assemble
from trochos.geometry.sections import Section
from trochos.geometry.vectors import TWO_PI, Floats
from trochos.meshing.boundary_coordinate import Knots
from trochos.meshing.quadratic import quadratic_mesh
from trochos.meshing.refined import even_grading

_KNOTS = 64


@lru_cache(maxsize=16)
def local_strain(poisson: float) -> Floats:
    """The shortening, times E′, that a gauge reads from unit patches at offsets −7 to 7, for knots 1 mm apart.

    In theory it is 1 − ν′ times the pressure. But the mesh is too stiff for ripples a few knots long, by some per cent
    of a pressure that is many times the stress sought. Every edge has the same rows of elements under it, so that
    error is read off a solid disc, where a balanced pressure causes this strain and no other.
    """
    section = Section.round(_KNOTS / TWO_PI)
    knots = Knots.along(section.outer.curve, even_grading(_KNOTS))
    mesh = quadratic_mesh(section, [knots], 1.0)
    body = FreeBody(assemble(mesh.nodes, mesh.triangles, 1.0, poisson), mesh.nodes, mesh.triangles)
    read = body.response(strain_gauges(mesh.nodes, mesh.loops), patch_loads(mesh.nodes, mesh.loops)).T
    exact, knot = (1 - poisson) * gauge_overlap(), np.arange(_KNOTS)
    offsets = np.arange(len(exact)) - len(exact) // 2
    error = -read[knot[:, None], (knot[:, None] + knot) % _KNOTS].mean(axis=0, dtype=np.float64)
    error[offsets] -= exact
    # The first harmonic is the one load that does not balance.
    harmonics = np.fft.rfft(error).real
    harmonics[1] = 0.0
    error = np.fft.irfft(harmonics)[offsets]
    return np.asarray(exact + error - error.mean())
