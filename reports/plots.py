"""The plots that a result has, by name."""

from collections.abc import Callable
from functools import partial, singledispatch
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from trochos.design.comparison import Comparison
from trochos.design.geometry_check import Check
from trochos.design.pareto import Optimisation
from trochos.design.rating import Rating
from trochos.design.sensitivity import Sensitivity
from trochos.design.tolerances import ToleranceResult
from trochos.reducer.feasibility import profile_is_sound
from trochos.reports import drawing, rating_plots, sweep_plots, tolerance_view
from trochos.reports.dimension_drawing import dimension_drawing
from trochos.reports.figures import COLOURS, DISC_COLOURS, PART_NAMES, label_chart, new_figure
from trochos.reports.files import disc_suffix
from trochos.reports.study_plots import front_plots, sensitivity_plots
from trochos.solvers.results import Result
from trochos.solvers.staged import Staged
from trochos.solvers.sweep_result import SweepResult

Plots = dict[str, Callable[[], Figure]]


def plot(result: object, name: str) -> Figure:
    """One plot as a matplotlib figure. The names are those of the PNG files that `save` writes."""
    available = plots_of(result)
    if name not in available:
        raise ValueError(f"this result has no plot {name!r}; it has: {', '.join(available)}")
    return available[name]()


@singledispatch
def plots_of(result: object) -> Plots:
    raise TypeError(f"not a result: {type(result).__name__}")


@plots_of.register
def _sweep_plots(result: SweepResult) -> Plots:
    plots: Plots = {group: partial(sweep_plots.contacts, result, group) for group, _ in result.discs[0].groups()}
    plots["bearing_load"] = partial(sweep_plots.bearing_load, result)
    plots["transmission_error"] = partial(sweep_plots.transmission_error, result)
    if result.stiffness:
        plots["stiffness"] = partial(sweep_plots.stiffness, result.stiffness, result.case.name)
    return plots | _stress_plots(result)


@plots_of.register
def _check_plots(result: Check) -> Plots:
    return {"drawing": partial(dimension_drawing, result.case)} if profile_is_sound(result.case) else {}


@plots_of.register(Staged)
def _staged_plots(result: Staged[Any]) -> Plots:
    return {
        f"stage{number}_{name}": draw
        for number, stage in enumerate(result.stages, 1)
        for name, draw in plots_of(stage).items()
    }


@plots_of.register
def _comparison_plots(result: Comparison) -> Plots:
    return {group: partial(side_by_side, result, group) for group in result.methods["rigid"].peaks}


@plots_of.register
def _rating_plots(result: Rating) -> Plots:
    draws = rating_plots.margins, rating_plots.efficiency, rating_plots.bending
    return {draw.__name__: partial(draw, result) for draw in draws}


@plots_of.register
def _tolerance_plots(result: ToleranceResult) -> Plots:
    draws = [tolerance_view.distributions, *[tolerance_view.influence] * (len(result.ranking) > 1)]
    return {draw.__name__: partial(draw, result) for draw in draws}


plots_of.register(Sensitivity, sensitivity_plots)
plots_of.register(Optimisation, front_plots)


def side_by_side(result: Comparison, group: str) -> Figure:
    figure, panels = new_figure(f"{PART_NAMES[group]} loads by each method", result.case.name, (7.5, 6.5), rows=2)
    for axes, quantity, unit in zip(panels, ("force", "pressure"), ("N", "MPa"), strict=True):
        for colour, marker, (method, one) in zip(DISC_COLOURS, "os^", result.methods.items(), strict=True):
            values = getattr(getattr(one.discs[0], group), quantity)
            axes.plot(np.arange(1, len(values) + 1), values, marker=marker, markersize=4, color=colour, label=method)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        label_chart(
            axes, f"{PART_NAMES[group]} number" + ", disc 1" * (len(one.discs) > 1), f"{quantity.title()} ({unit})"
        )
    panels[0].legend(frameon=False)
    return figure


def _stress_plots(result: Result | SweepResult) -> Plots:
    return {
        f"rim_and_web{disc_suffix(index)}": partial(drawing.rim_and_web, disc.stress, result.case, index)
        for index, disc in enumerate(result.discs)
        if disc.stress
    }


@plots_of.register
def _run_plots(result: Result) -> Plots:
    plots: Plots = {}
    for index, disc in enumerate(result.discs):
        suffix = disc_suffix(index)
        plots[f"assembly{suffix}"] = partial(drawing.assembly, result, index)
        if disc.find_field:
            plots[f"mesh{suffix}"] = partial(drawing.mesh, result, index)
            for stress in drawing.STRESSES:
                plots[f"{stress}{suffix}"] = partial(drawing.contour, result, index, stress)
    for group, _ in result.discs[0].groups():
        for quantity in ("force", "pressure"):
            plots[f"{group}_{quantity}"] = partial(distribution, result, group, quantity)
    return plots | _stress_plots(result)


def distribution(result: Result, group: str, quantity: str) -> Figure:
    part, count = PART_NAMES[group], len(result.discs)
    title = f"{part} {quantity}, crank at {result.crank_angle:g}°"
    figure, (axes,) = new_figure(title, result.case.name)
    for index, disc in enumerate(result.discs):
        contacts = getattr(disc, group)
        values = getattr(contacts, quantity)
        places = np.arange(1, len(values) + 1) + 0.8 * ((index + 0.5) / count - 0.5)
        label = f"disc {index + 1}" if count > 1 else None
        if count == 1 and quantity == "pressure" and (contacts.disc_pressure < values).any():
            axes.plot(places, contacts.disc_pressure, "_", color="black", markersize=14, label="on the bore")
            label = "on the crank pin"
        colour = DISC_COLOURS[index] if count > 1 else COLOURS[group]
        bars = axes.bar(places, values, 0.8 / count, color=colour, label=label)
        peak = values.argmax() if values.any() else -1
        axes.bar_label(bars, [f"{value:.4g}" if k == peak else "" for k, value in enumerate(values)], fontsize=9)
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlim(0.4, len(values) + 0.6)
    axes.margins(y=0.08)
    label_chart(axes, f"{part} number", "Force (N)" if quantity == "force" else "Contact pressure (MPa)")
    if label:
        axes.legend(frameon=False)
    return figure
