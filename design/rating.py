"""Will the drive hold, what limits it, and how well it runs."""

from dataclasses import dataclass, fields
from typing import Any

from trochos.design.assessment import Assessment
from trochos.reducer.case import Case
from trochos.reducer.errors import CaseError
from trochos.reducer.feasibility import require_feasible
from trochos.reducer.fields import Quantity, read_option
from trochos.solvers.disc_result import peak_bearing_load
from trochos.solvers.result import Result
from trochos.solvers.sweep_result import SweepResult
from trochos.solvers.verdict import Verdict


@dataclass(frozen=True, eq=False, repr=False)
class Rating(Result):
    """Each field is the result key of its name, as docs/rating.md describes it."""

    kind = "rate"

    verdict: Verdict
    steps: int
    ratio: float
    torque_capacity: float | None
    capacity_limit: str | None
    least_width: list[float] | None
    efficiency: float
    back_efficiency: float
    self_locking: bool
    input_torque: float
    torques: dict[str, float]
    losses: dict[str, float]
    circulating_power: float
    friction: dict[str, Any]
    by_step: dict[str, Any]
    loads: list[dict[str, Any]]
    sliding: dict[str, dict[str, float]]
    shafts: dict[str, dict[str, Any]]
    mass: float
    inertia: float
    parts: dict[str, dict[str, float]]
    unbalance: list[dict[str, float]]

    @classmethod
    def plain_keys(cls) -> list[str]:
        """The fields after the verdict."""
        return [field.name for field in fields(cls)[len(fields(Result)) + 1 :]]

    def _figures(self) -> dict[str, Any]:
        return {"verdict": self.verdict.to_dict(), **{name: getattr(self, name) for name in self.plain_keys()}}


def rate(case: Case, steps: int | None = None) -> Rating:
    """Efficiency, strength, life and inertia, over `steps` positions of each stage's cycle."""
    require_feasible(case)
    if not case.load.torque:
        raise CaseError("load.torque = 0: a rating needs a load; allowed: any other torque")
    if steps is not None:
        steps = int(read_option("--steps", steps, Quantity("", 1, 3600, whole=True)))
    found = Assessment(case, steps)
    running, driving, back = found.running, found.running.driving, found.running.back_driven
    capacity, limit = found.capacity or (None, None)
    return Rating(
        case,
        verdict=found.verdict,
        steps=found.steps,
        ratio=found.ratio,
        torque_capacity=capacity,
        capacity_limit=limit,
        least_width=found.least_width,
        efficiency=found.efficiency,
        back_efficiency=found.back_efficiency,
        self_locking=found.back_efficiency == 0,
        input_torque=found.input_torque,
        torques=driving.torques,
        losses=driving.losses,
        circulating_power=driving.circulating,
        friction={**running.friction._asdict(), "fit": None if running.fit is None else running.fit.tolist()},
        by_step={
            "crank_angle": running.angles.tolist(),
            "input_torque": driving.input_torque.tolist(),
            "back_input_torque": back.input_torque.tolist() if back else None,
        },
        loads=[_worst_loads(turn) for turn in running.turns],
        sliding=found.sliding,
        shafts={name: shaft.to_dict(case.duty.safety_factor) for name, shaft in found.judge.shafts.items()},
        mass=found.mass,
        inertia=found.inertia,
        parts={part.name: {"mass": part.mass, "inertia": part.inertia} for part in found.masses},
        unbalance=[{"static": shaft.unbalance, "couple": shaft.couple} for shaft in found.judge.input_shafts],
        warnings=found.warnings,
    )


def _worst_loads(turn: SweepResult) -> dict[str, Any]:
    return {
        "peaks": turn.peaks,
        "bearing_load": peak_bearing_load(turn.discs),
        "stress": [disc.stress.regions() for disc in turn.discs if disc.stress],
    }
