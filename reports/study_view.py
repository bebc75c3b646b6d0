"""Sensitivity studies and Pareto fronts as summaries and tables."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from trochos.design.evaluation import Design, counts, rejections
from trochos.design.measures import MEASURES
from trochos.design.pareto import Optimisation
from trochos.design.sensitivity import Sensitivity
from trochos.design.studyfile import Study
from trochos.reports.tables import Cell, Section

_MOST_ROWS = 60
_MOST_FRONT_ROWS = 15

Tables = dict[str, tuple[Sequence[str], Iterable[Sequence[Any]]]]


def labelled(name: str, unit: str | None = None) -> str:
    """Without `unit`, `name` is a result's."""
    unit = MEASURES[name].unit if unit is None else unit
    return f"{name} ({unit})" if unit else name


def as_cell(value: Any) -> Cell:
    return json.dumps(value) if isinstance(value, bool | list | dict) else value


def sensitivity_sections(result: Sensitivity) -> Iterator[Section]:
    study = result.study
    yield _heading(study, result.designs, "on a grid" if study.grid else "one variable at a time")
    outcomes = [*map(labelled, study.results), ""]
    if len(result.designs) > _MOST_ROWS:
        yield Section("Designs", notes=["Too many to show: see designs.csv."])
    elif study.grid:
        yield Section("Designs", [*_header(study), ""], [[*_row(study, one), one.status] for one in result.designs])
    else:
        for variable in study.variables:
            rows = [
                [as_cell(one.values[variable.key]), *map(one.results.get, study.results), one.status]
                for one in result.lines(variable)[0]
            ]
            yield Section("", [labelled(variable.key, variable.unit), *outcomes], rows)
    for name, effects in result.ranking.items():
        base = f", {result.base.results[name]:.4g} in the case itself" if result.base.results else ""
        rows = [[one.variable, one.swing, one.share and 100 * one.share, one.trend] for one in effects]
        yield Section(f"Ranking for {labelled(name)}{base}", ["", "swing", "% of the case's", "trend"], rows)
    yield from _closing(result)


def front_sections(result: Optimisation) -> Iterator[Section]:
    study, size = result.study, len(result.front)
    yield _heading(study, result.designs, f"NSGA-II with seed {study.search.seed}")
    if size:
        count = min(size, _MOST_FRONT_ROWS)
        picked = [round(row * (size - 1) / max(count - 1, 1)) for row in range(count)]
        aims = ", ".join(f"{sense} {name}" for name, sense in study.objectives.items())
        note = f"{count} of {size} points. The output folder has all in front.csv, and each as a case file in front/."
        rows = [[index + 1, *_row(study, result.front[index])] for index in picked]
        yield Section(f"Pareto front: {aims}", ["point", *_header(study)], rows, [note])
    yield from _closing(result)


def sensitivity_tables(result: Sensitivity) -> Tables:
    ranking = [
        [name, rank, *effect] for name, effects in result.ranking.items() for rank, effect in enumerate(effects, 1)
    ]
    return {
        "designs": _design_table(result.study, [result.base, *result.designs]),
        "ranking": (("result", "rank", "variable", "swing", "share", "trend"), ranking),
    }


def front_tables(result: Optimisation) -> Tables:
    rows = [[number, *_row(result.study, design)] for number, design in enumerate(result.front, 1)]
    return {"front": (["point", *_header(result.study)], rows), "designs": _design_table(result.study, result.designs)}


def _heading(study: Study, designs: Sequence[Design], way: str) -> Section:
    tally = ", ".join(f"{count} {status}" for status, count in counts(designs).items())
    method = f"Method {study.case.analysis.method}, {study.steps} positions in a cycle."
    return Section(study.name or "Study", notes=[f"{len(designs)} designs, {way}: {tally}.", method])


def _closing(result: Sensitivity | Optimisation) -> Iterator[Section]:
    if rows := [(count, status, cause) for status, cause, count in rejections(result.designs)]:
        yield Section("Rejected designs, by first cause", rows=rows[:10], notes=["designs.csv has each one's reason."])
    if result.warnings:
        yield Section("Warnings", notes=result.warnings)


def _header(study: Study) -> list[str]:
    return [*(labelled(variable.key, variable.unit) for variable in study.variables), *map(labelled, study.results)]


def _row(study: Study, design: Design) -> list[Cell]:
    values = (as_cell(design.values.get(variable.key)) for variable in study.variables)
    return [*values, *map(design.results.get, study.results)]


def _design_table(study: Study, designs: Sequence[Design]) -> tuple[list[str], Iterator[list[Cell]]]:
    rows = ([*_row(study, one), one.status, one.reason, " | ".join(one.warnings)] for one in designs)
    return [*_header(study), "status", "reason", "warnings"], rows
