"""A verdict in words, with what it does not cover."""

import re
from collections.abc import Sequence

from trochos.design.margins import duty_peak
from trochos.reducer.case import Case
from trochos.reports.tables import shown
from trochos.reports.view import Answer
from trochos.solvers.verdict import Verdict

_FEW_STEPS = 72


def answer_of(verdict: Verdict, case: Case, where: str = "", notes: Sequence[str] = (), method: str = "") -> Answer:
    """`where` ends the claim, as in "at this crank angle". `method` found the loads, if not the case's own."""
    torque, worst = f"{abs(case.load.torque):g} N*m", verdict.worst
    if not case.load.torque and not worst:
        return Answer(None, "Not judged: there is no load.", (), verdict)
    notes, method = list(notes), method or case.analysis.method
    if unjudged := dict.fromkeys(re.sub(r"^point \d+ ", "", one.name) for one in verdict.margins if one.holds is None):
        notes.append(f"Not judged, as the case gives no allowable: {', '.join(unjudged)}.")
    if (peak := duty_peak(case)) and not any("peak torque" in one.name for one in verdict.margins):
        notes.append(f"duty.cycle reaches {peak:g} N*m, which only `rate` judges.")
    if method == "rigid":
        notes.append("A rigid disc understates the peak tooth load. Confirm this with the elastic method.")
    if method == "li":
        notes.append("The li method does not judge the disc's own stress; the elastic method does.")
    if verdict.objections and not (worst and worst.holds is False):
        return Answer(False, f"Does NOT pass: {'; '.join(verdict.objections)}.", notes, verdict)
    if verdict.holds is None or not worst or not worst.safety_factor:
        cause = "every material needs an allowable_pressure" if verdict.margins else "this drive could not be rated"
        return Answer(None, f"Not judged: {cause}.", notes, verdict)
    notes = [f"Also, {objection}." for objection in verdict.objections] + notes
    claim = " ".join(filter(None, ["Holds" if verdict.holds else "Does NOT hold", torque, where]))
    lives = any(one.kind == "life" for one in verdict.margins)
    claim += ", as far as judged" * bool(verdict.holds and (unjudged or (case.duty.hours and not lives)))
    factor = shown(worst.safety_factor)
    if not verdict.holds and float(factor) >= worst.required:  # Rounding must not make it read as enough.
        factor = f"just under {worst.required:g}"
    limit = f"The limit is {worst.name}, with a safety factor of {factor} where {worst.required:g} is required."
    return Answer(verdict.holds, f"{claim}. {limit}", notes, verdict)


def rated_answer(verdict: Verdict, case: Case, where: str = "", notes: Sequence[str] = ()) -> Answer:
    """For a verdict on the whole drive."""
    if peak := duty_peak(case):
        where = f"with peaks of {peak:g} N*m {where}".strip()
    if verdict.margins and not any(margin.kind == "life" for margin in verdict.margins):
        needs = "bearing.rating or crank.rating, and load.speed or duty.cycle"
        notes = [*notes, f"Bearing life is not judged: it needs {needs}."]
    return answer_of(verdict, case, where, notes)


def position_answer(verdict: Verdict, case: Case, method: str = "") -> Answer:
    note = "Other crank angles may be worse. `sweep` judges the whole turn and fatigue, and `rate` the whole drive."
    return answer_of(verdict, case, "at this crank angle", [note], method)


def sweep_answer(verdict: Verdict, case: Case, steps: int) -> Answer:
    note = "`rate` also judges the input shaft and the bearings' life."
    return answer_of(verdict, case, "over the sweep", [*few_steps(steps), note])


def few_steps(steps: int) -> list[str]:
    return [f"With only {steps} positions, the worst may have been missed."] * (steps < _FEW_STEPS)
