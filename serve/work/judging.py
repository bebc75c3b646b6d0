"""A design's verdict and figures, by the functions of `rate` and `sweep`, in parts that arrive one by one."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from trochos.design.rating.assessment import Assessment
from trochos.design.rating.result import Rating, assessment_of, rating_of
from trochos.host.cancelling import stop_if_unwanted
from trochos.reducer.exceptions import CaseError, NoSolutionError
from trochos.reducer.schema.case import Case
from trochos.reports.page.render import fragment, inline_image, typeset
from trochos.reports.tables import Listing, shown
from trochos.reports.views import view_of
from trochos.reports.views.base import Block, Plot, View
from trochos.reports.views.shared.answers import rated_answer
from trochos.serve.editing.reading import UNJUDGED_TABLES
from trochos.serve.work.worker import in_words
from trochos.solvers.analysis import sweep, whole_stiffness
from trochos.solvers.results.sweep import SweepResult
from trochos.solvers.strength.verdict import Verdict

PARTS = "stiffness", "verdict", "rating", "sweep"
# By name: the part that brings it, its label and its unit.
HEADLINE_FIGURES = {
    "continuous": ("rating", "Continuous rating", "N·m"),
    "peak": ("rating", "Peak rating", "N·m"),
    "momentary": ("rating", "Momentary rating", "N·m"),
    "efficiency": ("rating", "Efficiency", "%"),
    "mass": ("rating", "Mass", "kg"),
    "torsional_stiffness": ("stiffness", "Stiffness", "N·m/arcmin"),
    "backlash": ("stiffness", "Backlash", "arcsec"),
    "lost_motion": ("stiffness", "Lost motion", "arcsec"),
    "transmission_error": ("sweep", "Transmission error", "arcsec"),
}
_PLOTS = "stiffness", "hysteresis", "transmission_error"


class Readout(NamedTuple):
    """One of `HEADLINE_FIGURES`."""

    value: float | None
    note: str = ""

    @property
    def text(self) -> str:
        return shown(self.value)


@dataclass(frozen=True)
class Finding:
    """One of `PARTS`. `html` is by the place on the page that takes it."""

    figures: dict[str, Readout] = field(default_factory=dict)
    html: dict[str, str] = field(default_factory=dict)
    verdict: Verdict | None = None
    error: str = ""


def findings(case: Case, wanted: Collection[str]) -> Iterator[tuple[str, Finding]]:
    """The `wanted` parts, the quickest first. One that fails does not hold up the others."""
    judge = _Judge(case.replace(dict.fromkeys(UNJUDGED_TABLES)))
    for part in (part for part in PARTS if part in wanted):
        find: Callable[[], Finding] = getattr(judge, part)
        try:
            yield part, find()
        except (CaseError, NoSolutionError, MemoryError) as error:
            yield part, Finding(error=typeset(in_words(error)))


def blocks_html(blocks: Iterable[Block], plots: Collection[str] = ()) -> str:
    """The tables among a view's blocks, and the plots of these names."""

    def image(plot: Plot) -> str:
        stop_if_unwanted()
        return inline_image(plot)

    kept = [one for one in blocks if isinstance(one, Listing) or (isinstance(one, Plot) and one.name in plots)]
    return fragment("topic", kept, image)


class _Judge:
    def __init__(self, case: Case) -> None:
        self.case = case

    @cached_property
    def assessment(self) -> Assessment:
        return assessment_of(self.case)

    @cached_property
    def first_warnings(self) -> list[str]:
        """Those that are known with the verdict."""
        return [*self.assessment.load_warnings(), *self.assessment.verdict_warnings()]

    def stiffness(self) -> Finding:
        if not (curve := whole_stiffness(self.case)):
            why = "needs a torque" if not self.case.load.torque else "not by the rigid method"
            return Finding(dict.fromkeys(("torsional_stiffness", "backlash", "lost_motion"), Readout(None, why)))
        return Finding(
            {
                "torsional_stiffness": Readout(curve.torsional_stiffness, "a real drive is softer"),
                "backlash": Readout(curve.backlash, f"with the crank at {self.case.load.crank_angle:g}°"),
                "lost_motion": Readout(curve.lost_motion, "at ±3 % of the torque"),
            }
        )

    def verdict(self) -> Finding:
        found = self.assessment
        answer, warnings = rated_answer(found.verdict, self.case), self.first_warnings
        html = {
            "verdict": fragment("verdict", answer, len(warnings)),
            "margins": fragment("margins", answer),
            "warnings": _bullets(warnings),
        }
        return Finding(html=html, verdict=found.verdict)

    def rating(self) -> Finding:
        rating, told = rating_of(self.assessment), self.first_warnings
        figures = {level: _rated(one["torque"], one["limit"]) for level, one in rating.ratings.items()}
        figures |= {"efficiency": _efficiency(rating), "mass": Readout(rating.mass)}
        # What `rate` ignores, the page's other parts use.
        more = [text for text in rating.warnings if text not in told and not text.startswith("`rate` ignores")]
        return Finding(figures, {"rating": _topics(view_of(rating)), "rating-warnings": _bullets(more)})

    def sweep(self) -> Finding:
        result = sweep(self.case)
        error = Readout(None, "see each stage, under Curves")
        if isinstance(result, SweepResult):
            error = Readout(result.transmission_error, "from peak to peak")
        return Finding({"transmission_error": error}, {"sweep": blocks_html(view_of(result).topics["Curves"], _PLOTS)})


def _rated(torque: float | None, limit: str | None) -> Readout:
    if torque:
        return Readout(torque, f"set by {limit}")
    return Readout(0.0, f"{limit}, by preload alone") if limit else Readout(None, "not found")


def _efficiency(rating: Rating) -> Readout:
    if not rating.has_friction:
        return Readout(None, "not known without friction")
    back = "self-locking" if rating.self_locking else f"{shown(100 * rating.back_efficiency)} % back-driven"
    return Readout(100 * rating.efficiency, back)


def _topics(view: View) -> str:
    return blocks_html(block for blocks in view.topics.values() for block in blocks)


def _bullets(lines: list[str]) -> str:
    return fragment("bullets", lines) if lines else ""
