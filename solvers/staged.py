"""The result of a two-stage drive: one ordinary result for each stage."""

from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from trochos.reducer.case import Case
from trochos.reducer.plane import Floats
from trochos.reducer.stages import Stage, overall_ratio, stages_of
from trochos.solvers.results import RESULT_FORMAT, DiscResult


class StageResult(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...

    def to_dict(self) -> dict[str, Any]: ...


Inner = TypeVar("Inner", bound=StageResult)


@dataclass(frozen=True, eq=False)
class Staged(Generic[Inner]):
    """Each stage's angles, torques and points are those of its own case, in its own ring's frame."""

    case: Case
    stages: tuple[Inner, ...]
    crank_angle: Floats | float | None = None
    """Of the input; None where nothing was solved."""
    notes: tuple[str, ...] = ()

    @property
    def ratio(self) -> float:
        return overall_ratio(stages_of(self.case))

    @property
    def torques(self) -> dict[str, float]:
        return member_torques(self.case)

    @property
    def windup(self) -> Any:
        """Of the last output, with the input held."""
        shares = [stage.windup_share for stage in stages_of(self.case)]
        return sum(share * getattr(result, "windup", 0.0) for share, result in zip(shares, self.stages, strict=True))

    @property
    def discs(self) -> tuple[DiscResult, ...]:
        return tuple(disc for result in self.stages for disc in getattr(result, "discs", ()))

    @property
    def warnings(self) -> tuple[str, ...]:
        own = (f"stage {number}: {text}" for number, result in enumerate(self.stages, 1) for text in result.warnings)
        return (*self.notes, *own)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data: what `--json` prints."""
        stages = [result.to_dict() for result in self.stages]
        data = {"format": RESULT_FORMAT, "kind": stages[0]["kind"], "ratio": self.ratio, "torques": self.torques}
        if self.crank_angle is None:
            data["feasible"] = all(stage["feasible"] for stage in stages)
        else:
            data["crank_angle"], data["windup"] = (
                np.asarray(self.crank_angle).tolist(),
                np.asarray(self.windup).tolist(),
            )
            data["discs"] = [disc for stage in stages for disc in stage["discs"]]
        return {**data, "warnings": list(self.warnings), "stages": stages, "case": self.case.to_dict()}


def member_torques(case: Case) -> dict[str, float]:
    """Without friction: the torque (N·m, clockwise) that each member brings to its stage."""
    stages = stages_of(case)
    torques = {"input": -case.load.torque / overall_ratio(stages), "output": case.load.torque}
    for number, stage in enumerate(stages, 1):
        torques |= stage_torques(stage, stage.case.carrier_torque, 1.0, f"_{number}" if len(stages) > 1 else "")
    return torques


def stage_torques(stage: Stage, carrier: float, effort: float, suffix: str) -> dict[str, float]:
    """`effort` is the crank's torque over what it would be without friction."""
    crank = effort * carrier / stage.case.lobes
    return {f"crank{suffix}": crank, f"carrier{suffix}": carrier, f"ring{suffix}": -carrier - crank}
