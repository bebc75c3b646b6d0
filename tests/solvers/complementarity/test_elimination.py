import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trochos.solvers.complementarity.lcp import Complementarity, solve_complementarity


def problem(seed, count, unknowns, skew):
    random = np.random.default_rng(seed)
    shape, jacobian = random.normal(size=(count, count)), random.normal(size=(count, unknowns))
    compliance = np.eye(count) + (shape @ shape.T + skew * (shape - shape.T)) / count
    balance, load = jacobian + 0.1 * skew * random.normal(size=jacobian.shape), random.normal(size=unknowns)
    return Complementarity.of(compliance, random.normal(size=count), jacobian, balance, np.eye(unknowns), load)


@given(st.integers(0, 1000), st.integers(1, 70), st.integers(1, 9), st.booleans())
def test_the_solution_meets_every_condition_at_any_size(seed, count, unknowns, symmetric):
    given = problem(seed, count, unknowns, 0.0 if symmetric else 0.3)
    assert solve_complementarity(given, count, symmetric)
    gaps = given.gap + given.force @ given.compliance + given.jacobian @ given.motion
    assert np.minimum(gaps, given.force) == pytest.approx(0, abs=1e-10)
    assert given.force @ given.balance + given.load == pytest.approx(given.motion, abs=1e-10)


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_body_that_topples_is_found_out(symmetric):
    given = problem(0, 20, 3, 0.0)
    given.stiffness[1, 1] = -1e4
    assert not solve_complementarity(given, 20, symmetric)
