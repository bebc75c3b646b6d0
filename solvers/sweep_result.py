"""The result of many crank angles."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from trochos.reducer.case import Case
from trochos.reducer.plane import Floats
from trochos.solvers.results import RESULT_FORMAT, DiscResult, Result, peaks, safety_factors
from trochos.solvers.stiffness import StiffnessCurve


@dataclass(frozen=True, eq=False)
class SweepResult:
    """Like a `Result`, with the step as the first axis of every array. `sweep[k]` is one step's `Result`."""

    case: Case
    crank_angle: Floats
    windup: Floats
    discs: tuple[DiscResult, ...]
    warnings: tuple[str, ...]
    details: dict[str, Any]
    find_backlash: Callable[[], Floats] = field(repr=False)
    find_stiffness: Callable[[], StiffnessCurve | None] = field(repr=False)

    def __len__(self) -> int:
        return len(self.crank_angle)

    def __getitem__(self, step: int) -> Result:
        case = self.case.replace({"load.crank_angle": float(self.crank_angle[step])})
        return Result(case, float(self.windup[step]), tuple(disc.at(step) for disc in self.discs))

    @cached_property
    def backlash(self) -> Floats:
        """The output's free play at each step, arcsec."""
        return self.find_backlash()

    @cached_property
    def stiffness(self) -> StiffnessCurve | None:
        """None without a torque to refer to."""
        return self.find_stiffness()

    @property
    def safety_factors(self) -> dict[str, float | None]:
        return safety_factors(self.case, self.discs)

    @property
    def peaks(self) -> dict[str, dict[str, Any]]:
        """For each group, the worst contact and the crank angle at which it is worst."""
        return peaks(self.discs, self.crank_angle)

    @property
    def transmission_error(self) -> Floats:
        """Wind-up about its mean, arcsec."""
        return np.asarray(self.windup - self.windup.mean())

    @property
    def spectrum(self) -> tuple[Floats, Floats] | None:
        """Orders (cycles per crank turn) and amplitudes (arcsec), if the steps evenly cover whole turns."""
        count, steps = len(self), np.diff(self.crank_angle)
        if count < 4 or np.ptp(steps) > 1e-6:
            return None
        turns = abs(steps[0]) * count / 360
        if turns < 0.5 or abs(turns - round(turns)) > 1e-6:
            return None
        amplitude = 2 * np.abs(np.fft.rfft(self.windup)[1 : (count + 1) // 2]) / count
        return np.arange(1, len(amplitude) + 1) / round(turns), amplitude

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data: what `--json` prints."""
        discs = [disc.to_dict() for disc in self.discs]
        for entry, disc in zip(discs, self.discs, strict=True):
            for name, group in disc.groups():
                entry[name]["max_force"] = group.force.max(axis=0).tolist()
                entry[name]["max_pressure"] = group.pressure.max(axis=0).tolist()
        order, amplitude = self.spectrum or (np.zeros(0), np.zeros(0))
        return {
            "format": RESULT_FORMAT,
            "kind": "sweep",
            "crank_angle": self.crank_angle.tolist(),
            "windup": self.windup.tolist(),
            "backlash": self.backlash.tolist(),
            "transmission_error": {
                "peak_to_peak": float(np.ptp(self.windup)),
                "order": order.tolist(),
                "amplitude": amplitude.tolist(),
            },
            "stiffness": self.stiffness.to_dict() if self.stiffness else None,
            "safety_factors": self.safety_factors,
            "warnings": list(self.warnings),
            "details": self.details,
            "peaks": self.peaks,
            "discs": discs,
            "case": self.case.to_dict(),
        }
