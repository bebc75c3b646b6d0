import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import make_interp_spline

from trochos.meshing.splines import BSpline


@given(st.integers(0, 1000), st.integers(7, 60), st.sampled_from([1, 3, 5]))
def test_splines_and_their_derivatives_are_scipys(seed, count, degree):
    random = np.random.default_rng(seed)
    x, y = np.cumsum(random.uniform(0.2, 1, count)), random.normal(size=count)
    ours, theirs = BSpline.through(x, y, degree), make_interp_spline(x, y, degree)
    places = random.uniform(x[0] - 0.5, x[-1] + 0.5, (9, 4))
    assert ours(x) == pytest.approx(y, abs=1e-10)
    for order in range(min(degree, 2) + 1):
        assert ours(places, nu=order) == pytest.approx(theirs(places, nu=order), rel=1e-8, abs=1e-8)
