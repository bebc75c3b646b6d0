"""A drive below its own torque, where drag and preload take a growing share of the power."""

from functools import cached_property

import numpy as np

from trochos.design.running.efficiency import Flow
from trochos.design.running.operating_point import Running
from trochos.host.scipy_parts import optimize
from trochos.reducer.exceptions import NoSolutionError
from trochos.reducer.schema.methods import traits_of
from trochos.reducer.schema.stages import overall_ratio
from trochos.solvers.parts.drag import Drag

# Of the case's torque: the points of the efficiency curve below it, and what stands for no load.
_SHARES = 0.01, 0.025, 0.05, 0.1, 0.17, 0.25, 0.35, 0.5, 0.75
_IDLE = 1e-4
_MEAN_STEPS = 31


class LightLoad:
    """The figures of a running drive that lie between no load and its own torque."""

    def __init__(self, running: Running) -> None:
        self._own, solved = running, traits_of(running.gearbox.case).friction_deforms
        # The other methods' losses are in proportion to the load, and need no further solve.
        self._coarse = running.over_all(running.torque, _MEAN_STEPS) if solved else running

    @cached_property
    def curves(self) -> dict[str, list[float]]:
        """The efficiency both ways against the size of the output torque."""
        torques = [share * self._own.torque for share in _SHARES]
        flows = [(self._driving(torque), self._coarse.flow_back(torque)) for torque in torques]
        flows.append((self._own.driving, self._own.back_driven))
        return {
            "torque": [abs(torque) for torque in (*torques, self._own.torque)],
            "efficiency": [driving.efficiency if driving else 0.0 for driving, _ in flows],
            "back_efficiency": [max(back.efficiency, 0.0) if back else 0.0 for _, back in flows],
        }

    @cached_property
    def no_load_torque(self) -> float | None:
        """The size of the input torque that turns the unloaded drive. None if that wedges."""
        once, twice = (self._driving(times * _IDLE * self._own.torque) for times in (1, 2))
        if not (once and twice):
            return None
        at_zero = 2 * _input(once) - _input(twice)
        return at_zero if at_zero > _input(once) / 2 else 0.0

    @cached_property
    def back_driving_torque(self) -> float | None:
        """The size of the output torque at which the free input starts to turn. None if the drive locks."""
        case, size = self._own.gearbox.case, abs(self._own.torque)
        drag, ratio = Drag.of(case, starting=True), abs(overall_ratio(self._own.gearbox.stages))

        def surplus(torque: float) -> float:
            """What a torque on the gears leaves at the input, referred to the output."""
            flow = self._coarse.flow_back(float(np.copysign(torque, self._own.torque)), Drag())
            return (flow.efficiency if flow else -1.0) * torque - ratio * drag.input

        if (at_full := surplus(size)) <= 0:  # Further on, only friction in proportion to the load grows.
            slope = 2 * (at_full - surplus(size / 2)) / size
            return drag.output + size - at_full / slope if slope > 0 else None
        if surplus(_IDLE * size) > 0 and not drag.input:
            return drag.output
        return drag.output + float(
            optimize.brentq(lambda one: surplus(one) if one else -_IDLE * size, 0, size, rtol=1e-4)
        )

    def _driving(self, torque: float) -> Flow | None:
        """Under a light load fewer pins touch, and those may wedge."""
        try:
            return self._coarse.flow(torque)
        except NoSolutionError:
            return None


def _input(flow: Flow) -> float:
    return abs(flow.torques["input"])
