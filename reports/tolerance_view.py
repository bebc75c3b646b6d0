"""A tolerance study in tables and plots."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from trochos.design.tolerance_samples import FIGURES
from trochos.design.tolerances import FAILURE, ToleranceResult
from trochos.reports.figures import DISC_COLOURS, label_chart, new_figure
from trochos.reports.tables import Cell, Section, shown

_LABELS = {figure: f"{figure.replace('_', ' ')} ({unit})" for figure, unit in FIGURES.items()}


def tolerance_sections(result: ToleranceResult) -> Iterator[Section]:
    jammed = result.not_assembling
    low, high = jammed["interval"]
    notes = [
        f"{result.samples} samples at {result.steps} crank angles each, seed {result.seed}.",
        f"Would not assemble: {jammed['share']:.1%} (95 % interval: {low:.1%} to {high:.1%}).",
        *[f"The tolerance that matters most for the peak pressure is {name}." for name in result.ranking[:1]],
    ]
    yield Section(result.case.name or "Cycloidal reducer", notes=notes)
    rows: list[list[Cell]] = []
    for figure, label in _LABELS.items():
        found = result.distribution(figure)
        rows.append([label, found["nominal"]])
        for key in ("p50", "p99"):
            rows[-1] += [
                found[key],
                " to ".join("?" if end is None else shown(end) for end in found[f"{key}_interval"]),
            ]
    yield Section("Worst over the turn", ["", "nominal", "median", "95 % interval", "99th", "95 % interval"], rows)
    if len(result.ranking) > 1:
        rows = [[name, *result.influence[name].values()] for name in result.ranking]
        yield Section("Each tolerance alone: RMS change", ["", *(name.replace("_", " ") for name in FIGURES)], rows)


def sample_table(result: ToleranceResult) -> tuple[list[str], Iterator[list[Any]]]:
    header = ["sample", *(f"{figure}_{unit}" for figure, unit in FIGURES.items()), "overlap_mm", "failure"]
    rows = np.transpose([result.values[name] for name in (*FIGURES, "overlap")]).tolist()
    return header, (
        [number, *[None] * len(row), FAILURE] if np.isnan(row[0]) else [number, *row, None]
        for number, row in enumerate(rows, 1)
    )


def distributions(result: ToleranceResult) -> Figure:
    figure, panels = new_figure(f"Distributions over {result.samples} samples", result.case.name, (9, 6.5), 2, 2)
    for axes, (name, label) in zip(panels, _LABELS.items(), strict=True):
        found, values = result.distribution(name), result.values[name][~np.isnan(result.values[name])]
        margin = 1e-6 * values.max() or 0.5
        axes.hist(values, 40, range=(values.min() - margin, values.max() + margin), color=DISC_COLOURS[0], alpha=0.75)
        for key, style in (("nominal", ":"), ("p50", "-"), ("p99", "--")):
            axes.axvline(found[key], color="black", linestyle=style, linewidth=1, label=f"{key} {shown(found[key])}")
        axes.legend(frameon=False, fontsize=8, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
        label_chart(axes, label, "Samples")
    return figure


def influence(result: ToleranceResult) -> Figure:
    figure, panels = new_figure("RMS change caused by each tolerance alone", result.case.name, (9, 6), 2, 2)
    names = result.ranking[::-1]
    for axes, (name, label) in zip(panels, _LABELS.items(), strict=True):
        axes.barh(names, [result.influence[one][name] for one in names], color=DISC_COLOURS[0])
        label_chart(axes, label, "")
    return figure
