import pytest

from trochos.solvers.worst.figures import JUDGED
from trochos.solvers.worst.survey import Surveyor


def test_torques_searched_together_give_the_worse_of_each_searched_alone(elastic):
    surveyor, torques = Surveyor(elastic.replace({"modification.equidistant": 0.01})), (200.0, -199.0)
    together = surveyor.worst(torques, JUDGED, frozenset())
    alone = [surveyor.worst([torque], JUDGED, frozenset()).demands for torque in torques]
    assert together.demands.keys() == alone[0].keys()
    for name, demand in together.demands.items():
        assert demand.usage == pytest.approx(max(one[name].usage for one in alone), rel=1e-3), name
    for loading in together.judged:
        assert {one.settings["load.torque"] for one in loading.demands.values()} == {torques[loading.direction]}
