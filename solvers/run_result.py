"""The result of one crank angle."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from trochos.solvers.disc_result import DiscResult, peaks
from trochos.solvers.result import Result
from trochos.solvers.strength import stage_margins
from trochos.solvers.verdict import Verdict


@dataclass(frozen=True, eq=False, repr=False)
class RunResult(Result):
    kind = "run"

    windup: float
    """The output's turn from its ideal position (arcsec, clockwise), with crank and ring held."""
    discs: tuple[DiscResult, ...]
    details: dict[str, Any] = field(default_factory=dict)
    """What the method chose for itself, such as mesh size and spring constants."""

    @property
    def crank_angle(self) -> float:
        return self.case.load.crank_angle

    @cached_property
    def verdict(self) -> Verdict:
        return Verdict(stage_margins(self.case, self.discs, cyclic=False))

    @property
    def peaks(self) -> dict[str, dict[str, Any]]:
        return peaks(self.discs)

    def _figures(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict.to_dict(),
            "crank_angle": self.crank_angle,
            "windup": self.windup,
            "peaks": self.peaks,
            "details": self.details,
            "discs": [disc.to_dict() for disc in self.discs],
        }
