"""The three methods side by side."""

from dataclasses import dataclass
from typing import Any, get_args

from trochos.reducer.case import Case
from trochos.reducer.errors import CaseError
from trochos.reducer.parts import Method
from trochos.solvers.analysis import analyse_stage
from trochos.solvers.results import RESULT_FORMAT, Result


@dataclass(frozen=True, eq=False)
class Comparison:
    case: Case
    methods: dict[str, Result]

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{method}: {text}" for method, result in self.methods.items() for text in result.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data: what `--json` prints."""
        methods = {method: result.to_dict() for method, result in self.methods.items()}
        head = {"format": RESULT_FORMAT, "kind": "compare"}
        return {**head, "methods": methods, "warnings": list(self.warnings), "case": self.case.to_dict()}


def compare(case: Case) -> Comparison:
    """The case's position by each method."""
    if case.second:
        raise CaseError("second: compare takes one stage; allowed: a case without [second]")
    return Comparison(
        case, {method: analyse_stage(case.replace({"analysis.method": method})) for method in get_args(Method)}
    )
