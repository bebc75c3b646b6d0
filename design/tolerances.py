"""Monte Carlo over manufacturing tolerances."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from scipy.stats import binom, binomtest

from trochos import __version__
from trochos.design.tolerance_samples import DRAWS, FIGURES, Batch, solve_batch
from trochos.design.workers import RunOptions, Workers
from trochos.reducer.case import Case
from trochos.reducer.errors import CaseError, NoSolutionError
from trochos.reducer.feasibility import require_feasible
from trochos.reducer.fields import Quantity, read_option
from trochos.reducer.plane import Floats
from trochos.solvers.result import Result
from trochos.solvers.strength import pressure_margin
from trochos.solvers.verdict import Verdict

PERCENTILES = (1, 5, 50, 95, 99)
FAILURE = "no balanced state at some crank angle"
_STEPS_IN_BATCH = 1800
_RANKING_SAMPLES = 100


@dataclass(frozen=True, eq=False, repr=False)
class ToleranceResult(Result):
    kind = "tolerance"

    seed: int
    steps: int
    values: dict[str, Floats]
    """Each of `COLUMNS` for every sample; NaN where the sample has no solution."""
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

    # The figures, as attributes of their keys' names.
    peak_pin_pressure = property(lambda self: self.distribution("peak_pin_pressure"))
    peak_bush_pressure = property(lambda self: self.distribution("peak_bush_pressure"))
    peak_bearing_pressure = property(lambda self: self.distribution("peak_bearing_pressure"))
    bearing_load = property(lambda self: self.distribution("bearing_load"))
    transmission_error = property(lambda self: self.distribution("transmission_error"))
    backlash = property(lambda self: self.distribution("backlash"))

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

    @cached_property
    def verdict(self) -> Verdict:
        """On the contact pressures that 99 % of the samples stay under. As many must fit together."""
        pin, bush, bearing, bore = (
            float(np.nanpercentile(self.values[f"peak_{part}_pressure"], 99))
            for part in ("pin", "bush", "bearing", "bore")
        )
        group = "rollers" if self.case.bearing.rollers else "bore"
        sides = ("pins", pin, pin), ("bushes", bush, bush), (group, bearing, bore)
        shares = {
            "would not assemble freely": self.not_assembling["share"],
            "have no solution": len(self.failed) / self.samples,
        }
        objections = tuple(f"{share:.1%} of the samples {what}" for what, share in shares.items() if share > 0.01)
        return Verdict(tuple(pressure_margin(self.case, *side) for side in sides), objections)

    def _figures(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict.to_dict(),
            "samples": self.samples,
            "seed": self.seed,
            "steps": self.steps,
            **{figure: self.distribution(figure) for figure in FIGURES},
            "not_assembling": self.not_assembling,
            "ranking": self.ranking,
            "influence": self.influence,
            "failed": self.failed,
            "values": {name: np.where(np.isnan(found), None, found).tolist() for name, found in self.values.items()},  # type: ignore[call-overload]
        }


def tolerance(
    case: Case, samples: int = 1000, seed: int = 0, steps: int = 36, **options: Unpack[RunOptions]
) -> ToleranceResult:
    """Draw `samples` drives from `[tolerances]`, and solve each at `steps` crank angles."""
    samples = int(read_option("--samples", samples, Quantity("", 1, 1e6, whole=True)))
    seed = int(read_option("--seed", seed, Quantity("", 0, 2**53, whole=True)))
    steps = int(read_option("--steps", steps, Quantity("", 1, 720, whole=True)))
    given = _given_tolerances(case)
    identity = {"purpose": "tolerance", "version": __version__, "case": case.to_dict(), "seed": seed, "steps": steps}
    size, elastic = max(_STEPS_IN_BATCH // steps, 1), case.replace({"analysis.method": "elastic"})
    alone = {name: min(samples, _RANKING_SAMPLES) for name in given} if len(given) > 1 else {}

    with Workers(identity, samples + sum(alone.values()) + 1, "sample", **options) as workers:

        def solved(count: int, drawn: tuple[str, ...]) -> dict[str, Floats]:
            spans = [range(first, min(first + size, count)) for first in range(0, count, size)]
            tasks = {
                f"{'+'.join(drawn)} {span.start}-{span.stop}": Batch(elastic, seed, steps, span, drawn)
                for span in spans
            }
            records = workers.run(solve_batch, tasks, lambda record: len(record["overlap"]))
            return {
                name: np.array([value for record in records for value in record[name]], float) for name in records[0]
            }

        nominal = {name: float(values[0]) for name, values in solved(1, ()).items()}
        if np.isnan(nominal["overlap"]):
            raise NoSolutionError(f"the nominal drive has {FAILURE}; lower load.torque or the clearances")
        values = solved(samples, given) if given else {name: np.full(samples, one) for name, one in nominal.items()}
        separately = {name: solved(alone[name], (name,)) if alone else values for name in given}
    if any(np.isnan(found["overlap"]).all() for found in (values, *separately.values())):
        raise NoSolutionError(f"every sample has {FAILURE}; lower load.torque or the tolerances")
    influence = {
        name: {figure: float(np.sqrt(np.nanmean((found[figure] - nominal[figure]) ** 2))) for figure in FIGURES}
        for name, found in separately.items()
    }
    result = ToleranceResult(case, seed, steps, values, nominal, influence)
    return replace(result, warnings=tuple(_warnings(result)))


def _warnings(result: ToleranceResult) -> Iterator[str]:
    if not result.influence:
        yield "[tolerances] gives none, so every sample is the nominal drive."
    if result.case.analysis.method != "elastic":
        yield f"tolerance studies always use the elastic method, not {result.case.analysis.method}."
    if result.failed:
        yield f"{len(result.failed)} samples have {FAILURE}, and are left out of the statistics."
    if share := result.not_assembling["share"]:
        yield f"{share:.1%} of the samples would not assemble freely; their loads include the preload."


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
