"""A clamped body against Lamé's tube."""

import numpy as np
import pytest

from trochos.fem.held_body import HeldBody
from trochos.fem.patches import patch_loads
from trochos.fem.stiffness_matrix import assemble
from trochos.geometry.sections import Section
from trochos.geometry.vectors import length
from trochos.meshing.boundary_coordinate import Knots
from trochos.meshing.grading import SizeRule, grade
from trochos.meshing.quadratic import quadratic_mesh

OUTER, INNER, POISSON = 10.0, 6.0, 0.3


@pytest.fixture(scope="module")
def tube():
    section = Section.round(OUTER, INNER)
    knots = list(map(Knots.along, section.curves, grade(section, SizeRule(0.8, 1.0, 1.0))))
    mesh = quadratic_mesh(section, knots, 0.8)
    body = HeldBody(assemble(mesh.nodes, mesh.triangles, 1.0, POISSON), mesh.triangles, mesh.loops[0])
    return mesh, body, patch_loads(mesh.nodes, mesh.loops)[:, knots[0].count :]


def test_a_tube_that_is_clamped_outside_opens_as_lame_says(tube):
    mesh, body, patches = tube
    forces = np.full(patches.shape[1], 2 * np.pi * INNER / patches.shape[1])
    opening = (1 - POISSON**2) * (OUTER**2 - INNER**2) * INNER / ((1 + POISSON) * INNER**2 + (1 - POISSON) * OUTER**2)
    moved = length(body.displacements(patches @ forces).reshape(-1, 2))
    assert moved[mesh.loops[1]] == pytest.approx(opening, rel=1e-3)
    assert not moved[mesh.loops[0]].any()
    assert body.compliance(patches, np.float64) @ forces == pytest.approx(opening, rel=1e-3)


def test_the_clamp_takes_the_whole_load(tube):
    mesh, body, patches = tube
    load = patches[:, [3]].toarray().ravel()
    reaction = body.reaction_gauges(mesh.loops[0]).T @ body.displacements(load)
    assert reaction == pytest.approx(-load.reshape(-1, 2).sum(axis=0), abs=1e-9)
