"""One entrance to all methods."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from trochos.fem.threads import on_all_cores
from trochos.reducer.case import Case, require_case
from trochos.reducer.errors import CaseError
from trochos.reducer.feasibility import require_feasible
from trochos.reducer.fields import Quantity, read_option
from trochos.reducer.flaws import Flaws
from trochos.reducer.plane import Floats, turn_in_degrees
from trochos.reducer.stages import Stage, output_drives, stages_of
from trochos.solvers import elastic, li, rigid
from trochos.solvers.disc_result import GROUPS, Contacts, DiscResult
from trochos.solvers.friction import Coefficients
from trochos.solvers.limits import range_warnings
from trochos.solvers.play import find_play, interference, interference_warnings, rigid_drive
from trochos.solvers.run_result import RunResult
from trochos.solvers.sites import BORE_CELLS
from trochos.solvers.springs import spring_constants
from trochos.solvers.staged import StagedLoads, stage_warnings
from trochos.solvers.stiffness import StiffnessCurve, rated_torque, stiffness_curve
from trochos.solvers.sweep_result import SweepResult

# Steps times contacts: about 2 GB of results.
_MOST_CONTACT_STEPS = 10_000_000

Swept = tuple[Floats, tuple[DiscResult, ...], dict[str, Any]]


def analyse(case: Case) -> RunResult | StagedLoads[RunResult]:
    """The loads, pressures and stresses at `load.crank_angle`, by the method that the case names."""
    require_case(case)
    if not case.second:
        return analyse_stage(case)
    require_feasible(case)
    stages = tuple(analyse_stage(stage.case) for stage in _solvable_stages(case))
    return StagedLoads(case, stages, case.load.crank_angle, warnings=stage_warnings(stages))


def sweep(
    case: Case, crank_angles: ArrayLike | None = None, *, steps: int | None = None, progress: bool = False
) -> SweepResult | StagedLoads[SweepResult]:
    """The same at each of `crank_angles`, in degrees; or over one turn in `steps` equal steps, by default 360.

    `progress` shows a bar on a terminal, once the work has taken a second.
    """
    require_case(case)
    if crank_angles is None:
        count = int(read_option("--steps", 360 if steps is None else steps, Quantity("", 1, _most_steps(case), True)))
        crank_angles = turn_in_degrees(count)
    elif steps is not None:
        raise CaseError(f"steps = {steps!r}: crank_angles are given too; allowed: one of the two")
    angles = _checked_angles(case, crank_angles)
    if not case.second:
        return sweep_stage(case, angles, progress)
    require_feasible(case)
    stages = _solvable_stages(case)
    turns = tuple(sweep_stage(stage.case, angles * stage.crank_rate + stage.crank_offset, progress) for stage in stages)
    covered = np.ptp(turns[1].crank_angle)
    note = (
        f"the second crank turns only {covered:.3g} deg in this sweep; `rate` judges each stage over its whole cycle."
    )
    notes = (note,) if abs(stages[1].crank_rate) < 1 and covered < 340 else ()
    return StagedLoads(case, turns, angles, warnings=(*notes, *stage_warnings(turns)))


def analyse_stage(case: Case) -> RunResult:
    require_feasible(case)
    result = {"li": li, "elastic": elastic, "rigid": rigid}[case.analysis.method].solve(case)
    warnings, details = _review(case, np.array([case.load.crank_angle]), result.discs)
    return replace(cast(RunResult, result), warnings=warnings, details=result.details | details)


def sweep_stage(case: Case, angles: Floats, progress: bool = False) -> SweepResult:
    require_feasible(case)
    method = {"li": _sweep_li, "elastic": _sweep_elastic, "rigid": _sweep_rigid}[case.analysis.method]
    with tqdm(total=len(angles), unit="step", delay=1, leave=False, disable=None if progress else True) as bar:
        windup, discs, details = method(case, angles, bar.update)
    warnings, more = _review(case, angles, discs)
    later = partial(_backlash, case, angles), partial(_stiffness, case)
    return SweepResult(case, angles, windup, discs, details | more, *later, warnings=warnings)


def _most_steps(case: Case) -> int:
    contacts = case.disc.count * (case.ring.pins + case.output.holes + (case.bearing.rollers or BORE_CELLS))
    return min(_MOST_CONTACT_STEPS // contacts, 100_000)


def _solvable_stages(case: Case) -> list[Stage]:
    stages = stages_of(case)
    backward = [case.load.back_driven != output_drives(stages, stage) for stage in stages]
    return [
        stage._replace(case=stage.case.replace({"load.back_driven": way}))
        for stage, way in zip(stages, backward, strict=True)
    ]


def _checked_angles(case: Case, crank_angles: ArrayLike) -> Floats:
    try:
        angles = np.array(crank_angles, dtype=np.float64)
    except (TypeError, ValueError):
        raise CaseError("crank_angles: not a list of numbers") from None
    if not angles.ndim:
        raise CaseError(f"crank_angles = {angles:g}: a single number; allowed: a list of angles, or steps=N")
    if angles.ndim > 1 or not 1 <= len(angles) <= _most_steps(case):
        raise CaseError(f"crank_angles: has shape {angles.shape}; allowed: a list of 1 to {_most_steps(case)} angles")
    if not (np.abs(angles) <= 1e6).all():
        raise CaseError("crank_angles: holds a value that is not finite or too large; allowed: -1e+06 to 1e+06 deg")
    return angles


def _review(case: Case, angles: Floats, discs: tuple[DiscResult, ...]) -> tuple[tuple[str, ...], dict[str, Any]]:
    found = interference(case, angles)
    return (*interference_warnings(found), *range_warnings(case, discs)), {"interference": found}


def _sweep_elastic(case: Case, angles: Floats, advance: Callable[[int], object]) -> Swept:
    model = elastic.ElasticModel(case)
    solution = model.solve(angles, case.load.torque, advance)
    return model.windup(solution), model.disc_results(solution), model.details


def _sweep_rigid(case: Case, angles: Floats, advance: Callable[[int], object]) -> Swept:
    discs = rigid.disc_results(case, case.crank_in_ring(angles), Coefficients.of(case), case.load.back_driven)
    advance(len(angles))
    return np.zeros(len(angles)), discs, {}


def _sweep_li(case: Case, angles: Floats, advance: Callable[[int], object]) -> Swept:
    def solve(angle: float) -> RunResult:
        result = li.solve(case.replace({"load.crank_angle": angle}))
        advance(1)
        # Each step has a mesh of its own, which need not be kept.
        return replace(
            result, discs=tuple(DiscResult(*(getattr(disc, name) for name in GROUPS)) for disc in result.discs)
        )

    results = on_all_cores(solve, angles.tolist())
    discs = tuple(_stacked([result.discs[disc] for result in results]) for disc in range(case.disc.count))
    details = {key: results[0].details[key] for key in ("springs", "mesh_size", "triangles")}
    return np.array([result.windup for result in results]), discs, details


def _stacked(steps: Sequence[DiscResult]) -> DiscResult:
    def stack(groups: list[Contacts]) -> Contacts:
        return Contacts(**{name: np.stack([getattr(group, name) for group in groups]) for name in vars(groups[0])})

    return DiscResult(**{name: stack([getattr(step, name) for step in steps]) for name in GROUPS})  # type: ignore[arg-type]


def _backlash(case: Case, angles: Floats) -> Floats:
    return find_play(rigid_drive(case), case.crank_in_ring(angles), Flaws.of(case)).backlash


def _stiffness(case: Case) -> StiffnessCurve | None:
    if not rated_torque(case) or case.analysis.method == "rigid":
        return None
    angle = np.array([case.load.crank_angle])
    if case.analysis.method == "li":  # Its springs are constants: those of the rated torque.
        sprung = case.replace({"analysis.springs": spring_constants(case.replace({"load.torque": rated_torque(case)}))})

        def windups(torques: Floats) -> Floats:
            return np.array([li.solve(sprung.replace({"load.torque": torque})).windup for torque in torques])
    else:
        model = elastic.ElasticModel(case)

        def windups(torques: Floats) -> Floats:
            return model.windup(model.solve(angle.repeat(len(torques)), torques))

    return stiffness_curve(case, windups, float(_backlash(case, angle)[0]))
