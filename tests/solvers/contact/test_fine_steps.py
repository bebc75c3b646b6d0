import numpy as np
import pytest

import trochos


@pytest.mark.parametrize("changes", [{}, {"modification.equidistant": 0.01}])
def test_a_reading_carried_over_fine_steps_gives_the_loads_of_a_fresh_one(elastic, changes):
    case, angles = elastic.replace(changes), 40 + 0.01 * np.arange(170)
    uneven = np.cumsum([3, 4, 5] * 14)
    carried, fresh = trochos.sweep(case, angles), trochos.sweep(case, angles[uneven])
    for (_, ours), (_, theirs) in zip(carried.discs[0].groups(), fresh.discs[0].groups(), strict=True):
        assert ours.force[uneven] == pytest.approx(theirs.force, abs=3e-5 * theirs.force.max())
    assert carried.windup[uneven] == pytest.approx(fresh.windup, rel=1e-5)
