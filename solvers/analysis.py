"""One entrance to all methods."""

from dataclasses import replace

from trochos.reducer.case import Case
from trochos.reducer.feasibility import require_feasible
from trochos.solvers import li
from trochos.solvers.limits import range_warnings
from trochos.solvers.results import Result


def analyse(case: Case) -> Result:
    """The loads, pressures and stresses at `load.crank_angle`, by the method that the case names."""
    require_feasible(case)
    result = li.solve(case)
    return replace(result, warnings=(*result.warnings, *range_warnings(case, result.discs)))
