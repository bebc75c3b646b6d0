"""The load on each part at one crank angle."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from trochos.reducer.assembly.contacts import ContactSet
from trochos.reports.plots.drawing import paint_of, part_name, roles_in
from trochos.reports.plots.figures import DISC_COLOURS, label_chart, new_figure
from trochos.solvers.results.run import RunResult

if TYPE_CHECKING:
    from trochos.design.checks.methods import Comparison


def side_by_side(result: "Comparison", group: str) -> Figure:
    """One group's forces and pressures by each method, on the first disc. Each of its roles has a column."""
    assembly = next(iter(result.methods.values())).assembly
    roles = roles_in(assembly, group)
    title, size = f"{part_name(roles[0])} loads by each method", (2.5 + 5 * len(roles), 6.5)
    figure, panels = new_figure(title, result.case.name, size, rows=2, columns=len(roles))
    for column, contacts in enumerate(roles):
        disc = assembly.layers_of(contacts)[0]
        numbers = f"{part_name(contacts)} number" + f", disc {disc + 1}" * (len(assembly.loaded) > 1)
        for axes, quantity, unit in zip(panels[column :: len(roles)], ("force", "pressure"), ("N", "MPa"), strict=True):
            for colour, marker, (method, one) in zip(DISC_COLOURS, "os^", result.methods.items(), strict=False):
                present = np.array(contacts.cylinders.present)
                values = getattr(one.discs[disc].group(group), quantity)[present]
                axes.plot(present + 1, values, marker=marker, markersize=4, color=colour, label=method)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            label_chart(axes, numbers, f"{quantity.title()} ({unit})")
    panels[0].legend(frameon=False)
    return figure


def distribution(result: RunResult, group: str, quantity: str) -> Figure:
    """The force or the pressure at each contact of one group, as bars. Each of its roles has a panel."""
    roles = roles_in(result.assembly, group)
    title = f"{part_name(roles[0])} {quantity}, crank at {result.crank_angle:g}°"
    figure, panels = new_figure(title, result.case.name, (7.5, 2.4 + 1.8 * len(roles)), rows=len(roles))
    for axes, contacts in zip(panels, roles, strict=True):
        _draw_bars(axes, result, contacts, quantity)
        unit = "Force (N)" if quantity == "force" else "Contact pressure (MPa)"
        label_chart(axes, f"{part_name(contacts)} number", unit)
    return figure


def _draw_bars(axes: Axes, result: RunResult, contacts: ContactSet, quantity: str) -> None:
    layers, several, label = result.assembly.layers_of(contacts), len(result.discs) > 1, None
    for rank, index in enumerate(layers):
        loads = result.discs[index].group(contacts.name)
        values = getattr(loads, quantity)
        places = np.arange(1, len(values) + 1) + 0.8 * ((rank + 0.5) / len(layers) - 0.5)
        label = f"disc {index + 1}" if several else None
        if not several and quantity == "pressure" and (loads.disc_pressure < values).any():
            axes.plot(places, loads.disc_pressure, "_", color="black", markersize=14, label="on the bore")
            label = "on the crank pin"
        colour = DISC_COLOURS[index] if several else paint_of(result.assembly, contacts.name).ink
        bars = axes.bar(places, values, 0.8 / len(layers), color=colour, label=label)
        peak = values.argmax() if values.any() else -1
        axes.bar_label(bars, [f"{value:.4g}" if k == peak else "" for k, value in enumerate(values)], fontsize=9)
    if (omitted := np.array(contacts.cylinders.omitted)).size:
        label = "left out"
        axes.plot(omitted + 1, 0 * omitted, "x", color="grey", markersize=5, clip_on=False, label=label)
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlim(0.4, result.assembly.size_of(contacts) + 0.6)
    axes.margins(y=0.08)
    if label:
        axes.legend(frameon=False)
