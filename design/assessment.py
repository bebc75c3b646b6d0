"""The figures of a rating, each worked out when first asked for: a study needs only a few of them."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from trochos.design.margins import Margins
from trochos.design.masses import ASSUMED_DENSITY, Mass, masses
from trochos.design.running import Running
from trochos.reducer.case import Case
from trochos.reducer.errors import NoSolutionError
from trochos.reducer.feasibility import require_feasible
from trochos.reducer.kinematics import disc_pose
from trochos.reducer.stages import overall_ratio
from trochos.solvers.disc_result import peak_bearing_load
from trochos.solvers.friction import bearing_slip, sleeve_ratios, slip
from trochos.solvers.sweep_result import SweepResult
from trochos.solvers.verdict import Margin, Verdict

_ALL_KINDS, _WIDTH_KINDS = ("pressure", "disc", "shaft", "life"), ("pressure", "disc")
# A margin that still fails at this share of the torque does not fail by the torque.
_LEAST_SHARE = 1e-6


class Assessment:
    def __init__(self, case: Case, steps: int | None = None) -> None:
        # Li's method meshes anew at every position.
        self.case, self.steps = case, steps or (36 if case.analysis.method == "li" else 360)
        self.running = Running(case, self.steps)
        self.judge = Margins(self.running)
        self._at_share = {1.0: self.judge}

    @property
    def ratio(self) -> float:
        return overall_ratio(self.running.stages)

    @property
    def efficiency(self) -> float:
        return self.running.driving.efficiency

    @property
    def back_efficiency(self) -> float:
        """With the output driving the input; zero if the drive locks."""
        return max(self.running.back_driven.efficiency, 0.0) if self.running.back_driven else 0.0

    @property
    def input_torque(self) -> float:
        """Its size, as the mean over the cycle."""
        return abs(self.running.driving.torques["input"])

    @property
    def verdict(self) -> Verdict:
        return self.judge.verdict

    @cached_property
    def capacity(self) -> tuple[float, str] | None:
        """The output torque at which the first margin is used up, and that margin's name."""
        found = self._reserve(_ALL_KINDS) if self.verdict.judges_every_pressure else None
        return (found[0] * abs(self.case.load.torque), found[1]) if found else None

    @cached_property
    def least_width(self) -> list[float] | None:
        """For each stage. Pressure and disc stress depend on torque and width only through their ratio."""
        if not self.verdict.judges_every_pressure:
            return None
        found = [self._reserve(_WIDTH_KINDS, prefix) for prefix in self.judge.prefixes]
        widths = [stage.case.disc.width / one[0] for stage, one in zip(self.running.stages, found, strict=True) if one]
        return widths if len(widths) == len(found) else None

    @cached_property
    def masses(self) -> list[Mass]:
        pairs = zip(self.judge.prefixes, self.running.stages, strict=True)
        return [part._replace(name=prefix + part.name) for prefix, stage in pairs for part in masses(stage)]

    @property
    def mass(self) -> float:
        return sum(part.mass for part in self.masses)

    @property
    def inertia(self) -> float:
        """At the input, kg·mm²."""
        return sum(part.inertia for part in self.masses)

    @property
    def sliding(self) -> dict[str, dict[str, float]]:
        """The greatest sliding speed (m/s) and PV (MPa·m/s) of each rubbing pair, if the case gives a speed."""
        pairs = zip(self.judge.prefixes, self.running.turns, strict=True)
        return {prefix + name: figures for prefix, turn in pairs for name, figures in _sliding(turn)}

    @property
    def warnings(self) -> tuple[str, ...]:
        pairs = zip(self.judge.prefixes, self.running.turns, strict=True)
        found = [prefix + text for prefix, turn in pairs for text in turn.warnings]
        if not any(self.running.friction):
            found.append("[friction] gives no coefficients, so the efficiency is 1.")
        if not all(
            stage.case.material_of(part).density
            for stage in self.running.stages
            for part in ("disc", "ring", "output", "bearing")
        ):
            found.append(f"a material has no density, so mass and inertia assume {ASSUMED_DENSITY:g} kg/m^3.")
        return (*found, *dict.fromkeys(self.running.notes))

    @property
    def _is_linear(self) -> bool:
        """Then every margin follows its power of the torque exactly."""
        loose = any(stage.case.bearing.clearance for stage in self.running.stages)
        return self.case.analysis.method == "rigid" and self.running.fit is None and not loose

    def _reserve(self, kinds: tuple[str, ...], prefix: str = "") -> tuple[float, str] | None:
        """Clearance and Hertz's law make the loads nonlinear, so each estimate is solved afresh until it holds."""
        share, low, high = 1.0, 0.0, np.inf
        for _ in range(12):
            if share < _LEAST_SHARE:
                break
            try:
                judged = [one for one in self._margins_at(share) if one.kind in kinds and one.name.startswith(prefix)]
            except NoSolutionError:
                high, share = share, (low + share) / 2
                continue
            reserves = {one.name: one.reserve for one in judged if one.usage}
            if not reserves:
                return None
            name, reserve = min(reserves.items(), key=lambda item: item[1])
            if abs(reserve - 1) < 0.005 or self._is_linear:
                return share * reserve, name
            low, high = (share, high) if reserve > 1 else (low, share)
            if high < 1.005 * low:
                return low, name
            share = share * reserve if low < share * reserve < high else (low + high) / 2
        self.running.notes.append("no torque was found at which the margins are just used up; preload may exceed them.")
        return None

    def _margins_at(self, share: float) -> tuple[Margin, ...]:
        if share not in self._at_share:
            cycle = [(time, min(share * torque, 1e8), speed) for time, torque, speed in self.case.duty.cycle]
            scaled = self.case.replace(
                {"load.torque": min(max(share * self.case.load.torque, -1e8), 1e8), "duty.cycle": cycle}
            )
            self._at_share[share] = Margins(Running(scaled, self.steps))
        return self._at_share[share].verdict.margins


def _sliding(turn: SweepResult) -> Iterator[tuple[str, dict[str, float]]]:
    case, crank = turn.case, turn.case.crank_in_ring(turn.crank_angle)
    if not case.load.speed:
        return
    rate_of_turn = case.load.speed * np.pi / 30 * abs(case.carrier_share) / 1000
    for name, sleeve, radius in zip(
        ("pins", "bushes"), sleeve_ratios(case), (case.ring.pin_radius, case.bush_radius), strict=True
    ):
        speed = pv = 0.0
        for index, disc in enumerate(turn.discs):
            group = getattr(disc, name)
            passing = slip(case, disc_pose(case, crank, index), group.point, group.direction, name == "bushes")
            rubbing = np.abs(passing) * sleeve * rate_of_turn * (group.force > 0)
            # A sleeve rubs inside, where the usual measure is the force over the projected area.
            pressure = group.force / (2 * sleeve * radius * case.disc.width) if sleeve < 1 else group.pressure
            speed, pv = max(speed, float(rubbing.max())), max(pv, float((rubbing * pressure).max()))
        yield name, {"speed": speed, "pv": pv}
    if case.bearing.kind == "journal":
        speed, load = bearing_slip(case) * rate_of_turn, peak_bearing_load(turn.discs)
        yield "journal", {"speed": speed, "pv": speed * load / (2 * case.crank_pin_radius * case.disc.width)}


def verdict_on(case: Case) -> Verdict:
    """As `rate` gives it; with no margins if the case cannot be rated. For a study, which must not end on that."""
    try:
        require_feasible(case)
        return Assessment(case).verdict if case.load.torque else Verdict(())
    except (ValueError, RuntimeError, ArithmeticError):
        return Verdict(())
