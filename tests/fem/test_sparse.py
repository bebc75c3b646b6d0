"""The block factor and its products, against SuperLU."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

from trochos.fem.held_body import HeldBody
from trochos.fem.loops import convolved, with_midway
from trochos.fem.sectors import over_sectors
from trochos.fem.sparse.factorisation import SingularMeshError
from trochos.fem.stiffness_matrix import assemble
from trochos.geometry.vectors import direction, even_angles
from trochos.meshing.quadratic import raise_order
from trochos.meshing.triangulate import triangulate


def ring(corners, quadratic):
    loops = [radius * direction(even_angles(2 * corners)) for radius in (3.0, 1.0)]
    mesh = triangulate([loop[::2] for loop in loops], 0.2)
    return raise_order(mesh, loops) if quadratic else mesh


@settings(max_examples=12)
@given(st.integers(0, 1000), st.integers(8, 40), st.booleans(), st.integers(1, 70))
def test_displacements_compliance_and_response_are_those_of_superlu(seed, corners, quadratic, cases):
    mesh, random = ring(corners, quadratic), np.random.default_rng(seed)
    stiffness = assemble(mesh.nodes, mesh.triangles, random.uniform(1, 9, len(mesh.triangles)), 0.3)
    body = HeldBody(stiffness, mesh.triangles, mesh.loops[1][: random.integers(2, corners)])
    loads, gauges = (
        sparse.csc_array(random.normal(size=shape) * (random.random(shape) < 0.01))
        for shape in ((len(body.free), cases), (len(body.free), 45))
    )
    moved = np.zeros(loads.shape)
    moved[body.free] = splu(sparse.csc_matrix(stiffness[body.free][:, body.free])).solve(loads.toarray()[body.free])
    assert body.displacements(loads.toarray()) == pytest.approx(moved, abs=1e-9)
    assert body.compliance(loads, np.float64) == pytest.approx(loads.T @ moved, abs=1e-9)
    assert body.response(gauges, loads) == pytest.approx((gauges.T @ moved).T, rel=1e-6, abs=1e-9)


def test_a_stiffness_that_is_not_positive_is_refused():
    mesh = ring(12, True)
    with pytest.raises(SingularMeshError):
        HeldBody(assemble(mesh.nodes, mesh.triangles, -1.0, 0.3), mesh.triangles, mesh.loops[1])


@given(st.lists(st.integers(8, 30), min_size=1, max_size=3), st.sampled_from([1, 5, 15]))
def test_loops_are_convolved_as_scipy_does(counts, taps):
    random = np.random.default_rng(taps)
    rows, weights = random.normal(size=(3, sum(counts))), random.normal(size=taps)
    loops = np.split(rows, np.cumsum(counts)[:-1], axis=1)
    expected = np.hstack([ndimage.convolve1d(loop, weights, axis=1, mode="wrap") for loop in loops])
    assert convolved(rows, weights, counts) == pytest.approx(expected, abs=1e-12)


def test_midway_values_of_a_wave_lie_on_it():
    def waves(step):
        return np.hstack([np.sin(even_angles(step * count) + 1) for count in (24, 37)])[None]

    assert with_midway(waves(1).astype(np.float32), [24, 37]) == pytest.approx(waves(2), abs=1e-6)


@given(st.integers(0, 1000), st.sampled_from([1, 2, 3, 6]))
def test_each_sector_reads_the_first_ones_table_with_the_loads_moved_on(seed, sectors):
    random = np.random.default_rng(seed)
    table, places = random.normal(size=(6, 4, 11)).astype(np.float32), random.uniform(0, 3, (5, 6))
    sizes = random.random((5, 6)) * (random.random((5, 6)) < 0.6)
    weights = sizes[..., None] * np.maximum(1 - np.abs(places[..., None] - np.arange(4)), 0)
    each = np.array([np.tensordot(np.roll(weights, -by, axis=1), table) for by in range(0, 6, 6 // sectors)])
    assert np.array(over_sectors(table, sizes, places, sectors)) == pytest.approx(
        np.array([each.max(0), each.min(0)]), abs=1e-5
    )
