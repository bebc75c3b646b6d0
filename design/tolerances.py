"""Monte Carlo over manufacturing tolerances."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import binom, binomtest
from tqdm import tqdm

from trochos.design.journal import Journal
from trochos.design.tolerance_samples import DRAWS, FIGURES, Batch, solve_batch
from trochos.design.workers import Workers
from trochos.reducer.case import Case
from trochos.reducer.errors import CaseError, NoSolutionError
from trochos.reducer.feasibility import require_feasible
from trochos.reducer.fields import Quantity, read_option
from trochos.reducer.plane import Floats
from trochos.solvers.results import RESULT_FORMAT

PERCENTILES = (1, 5, 50, 95, 99)
FAILURE = "no balanced state at some crank angle"
_STEPS_IN_BATCH = 1800
_RANKING_SAMPLES = 100


@dataclass(frozen=True, eq=False)
class ToleranceResult:
    case: Case
    seed: int
    steps: int
    values: dict[str, Floats]
    """Each figure, and the `overlap` (mm), of every sample; NaN where the sample has no solution."""
    nominal: dict[str, float]
    influence: dict[str, dict[str, float]]
    """For each tolerance drawn alone: the root-mean-square change of each figure from the nominal."""

    @property
    def samples(self) -> int:
        return len(self.values["overlap"])

    @property
    def failed(self) -> list[int]:
        """The samples without a solution, counted from 1."""
        return [int(index) + 1 for index in np.flatnonzero(np.isnan(self.values["overlap"]))]

    @property
    def not_assembling(self) -> dict[str, Any]:
        """The share of samples whose parts overlap at some crank angle, with its 95 % Wilson interval."""
        test = binomtest(int((self.values["overlap"] > 0).sum()), self.samples - len(self.failed))
        return {"share": float(test.statistic), "interval": [float(end) for end in test.proportion_ci(method="wilson")]}

    @property
    def ranking(self) -> list[str]:
        """The tolerances, by their effect on the peak pin pressure."""
        return sorted(self.influence, key=lambda name: -self.influence[name]["peak_pin_pressure"])

    def distribution(self, figure: str) -> dict[str, Any]:
        """Percentiles, each with a 95 % interval from order statistics; an end that the samples cannot give is None."""
        values = np.sort(self.values[figure][~np.isnan(self.values[figure])])
        found: dict[str, Any] = {
            "nominal": self.nominal[figure],
            "mean": float(values.mean()),
            "max": float(values[-1]),
        }
        for percent in PERCENTILES:
            ranks = np.array(binom.ppf([0.025, 0.975], len(values), percent / 100), int) - np.array([1, 0])
            found[f"p{percent}"] = float(np.percentile(values, percent))
            found[f"p{percent}_interval"] = [float(values[rank]) if 0 <= rank < len(values) else None for rank in ranks]
        return found

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._warnings())

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data: what `--json` prints."""
        return {
            "format": RESULT_FORMAT,
            "kind": "tolerance",
            "samples": self.samples,
            "seed": self.seed,
            "steps": self.steps,
            **{figure: self.distribution(figure) for figure in FIGURES},
            "not_assembling": self.not_assembling,
            "ranking": self.ranking,
            "influence": self.influence,
            "failed": [{"sample": number, "reason": FAILURE} for number in self.failed],
            "warnings": list(self.warnings),
            "case": self.case.to_dict(),
        }

    def _warnings(self) -> Iterator[str]:
        if not self.influence:
            yield "[tolerances] gives none, so every sample is the nominal drive."
        if self.case.analysis.method != "elastic":
            yield f"tolerance studies always use the elastic method, not {self.case.analysis.method}."
        if self.failed:
            yield f"{len(self.failed)} samples have {FAILURE}, and are left out of the statistics."
        if share := self.not_assembling["share"]:
            yield f"{share:.1%} of the samples would not assemble freely; their loads include the preload."


def tolerance(
    case: Case,
    samples: int = 1000,
    seed: int = 0,
    steps: int = 36,
    *,
    journal: str | os.PathLike[str] | None = None,
    restart: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> ToleranceResult:
    """Draw `samples` drives from `[tolerances]`, and solve each at `steps` crank angles.

    With a `journal` file, results are saved as they arrive and an interrupted study resumes.
    """
    samples = int(read_option("--samples", samples, Quantity("", 1, 1e6, whole=True)))
    seed = int(read_option("--seed", seed, Quantity("", 0, 2**53, whole=True)))
    steps = int(read_option("--steps", steps, Quantity("", 1, 720, whole=True)))
    given = _given_tolerances(case)
    pool = Workers(workers, scheduler)
    saved = Journal(journal, {"kind": "tolerance", "case": case.to_dict(), "seed": seed, "steps": steps}, restart)
    size, elastic = max(_STEPS_IN_BATCH // steps, 1), case.replace({"analysis.method": "elastic"})
    alone = {name: min(samples, _RANKING_SAMPLES) for name in given} if len(given) > 1 else {}

    with (
        pool,
        tqdm(
            total=samples + sum(alone.values()) + 1,
            unit="sample",
            delay=1,
            leave=False,
            disable=None if progress else True,
        ) as bar,
    ):

        def solved(count: int, drawn: tuple[str, ...]) -> dict[str, Floats]:
            spans = [range(first, min(first + size, count)) for first in range(0, count, size)]
            tasks = {
                f"{'+'.join(drawn)} {span.start}-{span.stop}": Batch(elastic, seed, steps, span, drawn)
                for span in spans
            }
            records = pool.run(solve_batch, tasks, saved, lambda record: bar.update(len(record["overlap"])))
            return {
                name: np.array([value for record in records for value in record[name]], float) for name in records[0]
            }

        nominal = {name: float(values[0]) for name, values in solved(1, ()).items()}
        if np.isnan(nominal["overlap"]):
            raise NoSolutionError(f"the nominal drive has {FAILURE}; lower load.torque or the clearances")
        values = solved(samples, given)
        separately = {name: solved(alone[name], (name,)) if alone else values for name in given}
    if any(np.isnan(found["overlap"]).all() for found in (values, *separately.values())):
        raise NoSolutionError(f"every sample has {FAILURE}; lower load.torque or the tolerances")
    influence = {
        name: {figure: float(np.sqrt(np.nanmean((found[figure] - nominal[figure]) ** 2))) for figure in FIGURES}
        for name, found in separately.items()
    }
    return ToleranceResult(case, seed, steps, values, nominal, influence)


def _given_tolerances(case: Case) -> tuple[str, ...]:
    require_feasible(case)
    if case.second:
        raise CaseError("second: a tolerance study takes one stage; allowed: a case without [second]")
    # As for errors, but with room for the tails beyond three standard deviations.
    limit = min(case.disc.eccentricity, case.ring.pin_radius, case.bush_radius) / 4
    for name, size in case.tolerances:
        most, unit = (np.degrees(limit / case.ring.circle_radius), "deg") if name == "lobe_pitch" else (limit, "mm")
        if size > most:
            raise CaseError(f"tolerances.{name} = {size:g}: too large for a tolerance; allowed: 0 to {most:.4g} {unit}")
    return tuple(name for name in DRAWS if getattr(case.tolerances, name))
