import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from trochos.geometry.neighbours import near_pairs, pairs_among


@given(st.integers(0, 1000), st.integers(0, 80), st.sampled_from([0.0, 1e-9, 0.1, 1.0, 50.0]), st.booleans())
def test_near_pairs_are_those_of_a_full_comparison(seed, count, reach, on_a_grid):
    random = np.random.default_rng(seed)
    points, others = (random.normal(1000, 2, (size, 2)).round(0 if on_a_grid else 12) for size in (count, 60))
    reaches = reach * random.choice([0.5, 1.0], count)
    expected = np.argwhere(((points[:, None] - others) ** 2).sum(axis=-1) <= reaches[:, None] ** 2)
    assert sorted(zip(*near_pairs(points, others, reaches), strict=True)) == list(map(tuple, expected))
    among = np.argwhere(np.triu(((points[:, None] - points) ** 2).sum(axis=-1) <= reach**2, 1))
    assert sorted(zip(*pairs_among(points, reach), strict=True)) == list(map(tuple, among))
