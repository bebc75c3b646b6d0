"""`analyse` and `sweep`: the loads of a case, by any method and for one stage or two."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trochos.geometry.vectors import Floats, turn_in_degrees
from trochos.host.memory import require_memory
from trochos.host.progress import progress_bar
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.drives import assembly_of
from trochos.reducer.exceptions import CaseError
from trochos.reducer.feasibility.conditions import require_feasible
from trochos.reducer.feasibility.structure import common_crank_warnings
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.methods import traits_of
from trochos.reducer.schema.stages import Stage, is_back_driven, overall_ratio, stages_of
from trochos.reducer.text.quantities import Quantity, read_option
from trochos.reducer.unused import unused_warnings
from trochos.solvers.loads.disc import DiscResult
from trochos.solvers.loads.lazy import Lazy
from trochos.solvers.loads.solved import Solved
from trochos.solvers.methods.choice import model_of
from trochos.solvers.methods.train import Train
from trochos.solvers.parts.drag import Drag
from trochos.solvers.parts.sliding import Coefficients
from trochos.solvers.results.run import RunResult, position_verdict
from trochos.solvers.results.staged import StagedLoads, stage_warnings
from trochos.solvers.results.stiffness import StiffnessCurve, backlash_at, stiffness_of
from trochos.solvers.results.sweep import SweepResult
from trochos.solvers.strength.margins import reversal_warnings, stage_verdict
from trochos.solvers.strength.validity import range_warnings
from trochos.solvers.strength.verdict import Verdict
from trochos.solvers.worst.cycle import Cycle
from trochos.solvers.worst.envelope import SHOWN, Envelope, extremes_of
from trochos.solvers.worst.figures import JUDGED
from trochos.solvers.worst.fit import Interference, interference, interference_at, interference_warnings
from trochos.solvers.worst.survey import Surveyor, can_search

# Steps times contacts, and the bytes that each takes until the result is saved.
_MOST_CONTACT_STEPS, _BYTES_PER_CONTACT_STEP = 10_000_000, 300
# Positions for the mean of a stage's losses.
_MEAN_STEPS = 31


def analyse(case: Case) -> RunResult | StagedLoads[RunResult]:
    """Solve a case at `load.crank_angle` and `load.torque`, by the method that it names.

    The result has each disc's forces, pressures and stresses in `discs`, the `windup`, and a `verdict` for this one
    position. Raises `CaseError` for a drive that cannot be built, and `NoSolutionError` if no state is in balance.
    """
    require_feasible(case)
    unused = (*_turning_warnings(case), *common_crank_warnings(case), *unused_warnings(case, "run"))
    if not case.is_staged:
        result = analyse_stage(case)
        return replace(result, warnings=(*result.warnings, *unused))
    first_torque = _first_torque(case)
    first, second = stages = tuple(analyse_stage(one.case, whole=False) for one in _loaded_stages(case, first_torque))
    # The rigid method leaves the first stage under its ideal torque. Its loads are in proportion to that.
    needed = (first.input_torque or 0.0) * (first_torque / first.case.load.torque if first.case.load.torque else 1.0)
    needed += (second.input_torque or 0.0) * bool(stages_of(case)[1].frame_rate) + _drag(case)
    return StagedLoads(case, stages, case.load.crank_angle, needed, warnings=(*stage_warnings(stages), *unused))


def sweep(
    case: Case,
    crank_angles: ArrayLike | None = None,
    *,
    steps: int | None = None,
    turns: int | None = None,
    progress: bool = False,
) -> SweepResult | StagedLoads[SweepResult]:
    """Solve a case over `turns` crank turns (1) of `steps` equal steps each (360), and search for its worst position.

    The result has the loads at every step, transmission error, backlash, stiffness, and a `verdict` for the worst
    position in both directions. With `crank_angles`, in degrees, it solves and judges those alone. `progress` shows a
    bar on a terminal, once the work has taken a second. Raises what `analyse` does.
    """
    require_feasible(case)
    assembly = assembly_of(case)
    searched, angles = crank_angles is None, _angles(assembly, crank_angles, steps, turns)
    contacts = (
        sum(_contacts(assembly_of(stage.case)) for stage in stages_of(case)) if case.is_staged else _contacts(assembly)
    )
    require_memory(_BYTES_PER_CONTACT_STEP * contacts * len(angles), f"a sweep of {len(angles):,} steps", "fewer steps")
    unused = (*_turning_warnings(case), *common_crank_warnings(case), *unused_warnings(case, "sweep"))
    if not case.is_staged:
        result = sweep_stage(case, angles, searched, progress, assembly)
        return replace(result, warnings=(*result.warnings, *unused))
    stages = driven = _loaded_stages(case, _first_torque(case))
    if is_back_driven(case):  # Driving loads the first stage harder, so the verdict must cover that.
        driving = case.replace({"load.back_driven": False})
        driven = _loaded_stages(driving, _first_torque(driving))
    results = tuple(
        sweep_stage(
            stage.case,
            angles * stage.crank_rate + stage.crank_offset,
            searched,
            progress,
            judged=other.case.load.torque,
        )
        for stage, other in zip(stages, driven, strict=True)
    )
    covered, more = np.ptp(results[1].crank_angle), "; its margins and peaks cover every position" * searched
    notes = [f"the second crank turns only {covered:.3g} deg in this sweep{more}."]
    notes *= bool(abs(stages[1].crank_rate) < 1 and covered < 340)
    stiffness = Lazy(partial(whole_stiffness, case))
    return StagedLoads(case, results, angles, None, stiffness, warnings=(*notes, *stage_warnings(results), *unused))


def analyse_stage(case: Case, whole: bool = True) -> RunResult:
    """`analyse` for a feasible case of one stage. Unless that is the `whole` drive, no drag is counted."""
    solved = model_of(case).attempt(Positions.of(case, [case.load.crank_angle])).required()
    overlaps, discs = interference_at(case, solved.positions), tuple(map(DiscResult.only_step, solved.stressed_discs()))
    details, warnings = (
        solved.details | {"interference": overlaps},
        tuple(_warnings(case, solved.assembly, discs, overlaps)),
    )
    verdict, needed = Lazy(partial(position_verdict, case, solved)), solved.input_torque[0] + whole * _drag(case)
    mesh_force = None if solved.gear_force is None else solved.gear_force[0]
    return RunResult(
        case, float(solved.windup[0]), discs, details, verdict, float(needed), mesh_force, warnings=warnings
    )


def sweep_stage(
    case: Case,
    angles: Floats,
    searched: bool,
    progress: bool = False,
    assembly: Assembly | None = None,
    judged: float | None = None,
) -> SweepResult:
    """`sweep` for a feasible case of one stage. Unless `searched`, it covers only these angles.

    For one stage of two, `judged` is the torque that its verdict must cover.
    """
    whole = judged is None
    torques = tuple(dict.fromkeys([case.load.torque, *case.directions(judged or case.load.torque)]))
    surveyor = Surveyor(case, assembly=assembly)
    with progress_bar(len(angles), "step", progress) as advance:
        solved = surveyor.model.attempt(Positions.of(case, angles), advance).required()
    if searched and can_search(case):
        survey = surveyor.worst(torques, JUDGED, SHOWN, solved)
        envelope, overlaps = Envelope.of(solved, survey.own), list(interference(case))
        find_verdict = partial(stage_verdict, survey, cyclic=True)
        warnings = (*_warnings(case, solved.assembly, envelope.contacts, overlaps), *reversal_warnings(survey))
    else:
        envelope, overlaps = Envelope.of(solved), interference_at(case, solved.positions)
        find_verdict = partial(_verdict_at, surveyor, solved)
        warnings = tuple(_warnings(case, solved.assembly, envelope.contacts, overlaps))
    backlash = Lazy(partial(backlash_at, surveyor.model, solved.positions))
    return SweepResult(
        case,
        angles,
        solved.windup,
        envelope.discs,
        solved.details | {"interference": overlaps},
        envelope.peaks,
        envelope.transmission_error,
        lazy_backlash=backlash,
        lazy_extremes=Lazy(partial(extremes_of, case, envelope, backlash)),
        lazy_stiffness=Lazy(partial(stiffness_of, case, surveyor.model, whole=whole)),
        lazy_verdict=Lazy(find_verdict),
        input_torque=solved.input_torque + whole * _drag(case),
        mesh_force=solved.gear_force,
        warnings=warnings,
    )


def _warnings(
    case: Case, assembly: Assembly, discs: tuple[DiscResult, ...], overlaps: list[Interference]
) -> Iterator[str]:
    yield from interference_warnings(overlaps)
    yield from range_warnings(case, assembly, discs)


def _verdict_at(surveyor: Surveyor, solved: Solved) -> Verdict:
    return stage_verdict(surveyor.at(solved, JUDGED), cyclic=True)


def _contacts(assembly: Assembly) -> int:
    return sum(one.size for one in assembly.contact_sets)


def _turning_warnings(case: Case) -> Iterator[str]:
    """A warning if the torque's sign alone has decided that the output drives."""
    if _rubs(case) and is_back_driven(case) and not case.load.back_driven:
        turning, driven = ("cranks turn", "the input") if case.is_rv else ("input turns", "it")
        yield (
            f"the {turning} clockwise, so this negative torque drives {driven} back. For an input that drives against "
            "it, set load.back_driven = false."
        )


def _rubs(case: Case) -> bool:
    return traits_of(case).has_friction and any(Coefficients.of(case))


def _drag(case: Case) -> float:
    """What seals and grease add to the input's torque, clockwise."""
    if not (traits_of(case).has_friction and any(drag := Drag.of(case))):
        return 0.0
    ratio = overall_ratio(stages_of(case))
    return drag.at_input(ratio) * (-1 if (case.load.torque / ratio > 0) != is_back_driven(case) else 1)


def _first_torque(case: Case) -> float:
    """The torque on the first of two stages, with the mean losses of the second if the method has friction."""
    stages = stages_of(case)
    if not (_rubs(case) and case.load.torque):
        return stages[0].case.load.torque
    train, last = Train(stages, [model_of(stage.case) for stage in stages]), stages[1].case
    cycle = Cycle.of(train.models[1].assembly)
    spread = cycle.lattice(cycle.steps_for(_MEAN_STEPS), last.load.torque, cycle.laps)
    return train.first_torque(
        spread if can_search(last) else Positions.of(last, [last.load.crank_angle]), is_back_driven(case)
    )


def whole_stiffness(case: Case) -> StiffnessCurve | None:
    """The `stiffness` of a sweep, without the sweep."""
    return stiffness_of(case, *(model_of(stage.case) for stage in stages_of(case)))


def _loaded_stages(case: Case, first_torque: float) -> list[Stage]:
    """Both stages, each with the way in which it turns. By a method that deforms, the first is under `first_torque`."""
    stages, back = stages_of(case), is_back_driven(case)
    changes: list[dict[str, Any]] = [{"load.back_driven": back != stage.runs_backward} for stage in stages]
    if traits_of(case).deforms:
        changes[0]["load.torque"] = first_torque
        changes[0]["load.back_driven"] ^= first_torque * stages[0].case.load.torque < 0  # The second stage locks.
    return [stage._replace(case=stage.case.replace(own)) for stage, own in zip(stages, changes, strict=True)]


def _angles(assembly: Assembly, crank_angles: ArrayLike | None, steps: int | None, turns: int | None) -> Floats:
    most = min(_MOST_CONTACT_STEPS // _contacts(assembly), 100_000)
    if crank_angles is None:
        count = int(read_option("--steps", 360 if steps is None else steps, Quantity("", 1, most, whole=True)))
        whole = int(read_option("--turns", 1 if turns is None else turns, Quantity("", 1, 100_000, whole=True)))
        if whole * count > most:
            raise CaseError(
                f"--turns = {whole}: makes {whole * count} steps, and this drive may have {most}; "
                f"allowed: 1 to {most // count}, or more with fewer --steps"
            )
        return np.ravel(360.0 * np.arange(whole)[:, None] + turn_in_degrees(count))
    for name, value in (("steps", steps), ("turns", turns)):
        if value is not None:
            raise CaseError(f"{name} = {value!r}: crank_angles are given too; allowed: one of the two")
    try:
        angles = np.array(crank_angles, dtype=np.float64)
    except (TypeError, ValueError):
        raise CaseError("crank_angles: not a list of numbers") from None
    if not angles.ndim:
        raise CaseError(f"crank_angles = {angles:g}: a single number; allowed: a list of angles, or steps=N")
    if angles.ndim > 1 or not 1 <= len(angles) <= most:
        raise CaseError(f"crank_angles: has shape {angles.shape}; allowed: a list of 1 to {most} angles")
    if not (np.abs(angles) <= 1e8).all():
        raise CaseError("crank_angles: holds a value that is not finite or too large; allowed: -1e+08 to 1e+08 deg")
    return angles
