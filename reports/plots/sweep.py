"""Plots over the crank angle."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from trochos.reports.plots.drawing import part_name, roles_in
from trochos.reports.plots.figures import DISC_COLOURS, label_chart, new_figure
from trochos.reports.tables import shown
from trochos.solvers.loads.disc import with_group
from trochos.solvers.results.sweep import SweepResult

CRANK = "Crank angle (°)"
_MOST_COLUMNS, _MOST_BARS = 1000, 200


def contacts(result: SweepResult, group: str) -> Figure:
    """For each of a group's roles, a map of every part's force; then the envelopes of force and pressure."""
    roles, order = roles_in(result.assembly, group), np.argsort(result.crank_angle)
    title, size = f"{part_name(roles[0])} loads over the sweep", (8, 6.5 + 2 * len(roles))
    figure, panels = new_figure(title, result.case.name, size, rows=len(roles) + 2)
    # Where there are more steps than pixels, a column shows the greatest of its steps.
    discs, columns = with_group(result.discs, group), np.arange(0, len(order), -(-len(order) // _MOST_COLUMNS))
    angles = result.crank_angle[order][columns]
    for chart, role in zip(panels, roles, strict=False):
        first = result.assembly.layers_of(role)[0]
        force = np.maximum.reduceat(discs[first].force[order], columns)
        force[:, list(role.cylinders.omitted)] = np.nan
        cells = chart.pcolormesh(angles, np.arange(force.shape[1]) + 1, force.T, rasterized=True)
        figure.colorbar(cells, ax=chart, label="Force (N)" + f", disc {first + 1}" * (len(result.discs) > 1), pad=0.01)
        chart.set(xlabel=CRANK, ylabel=f"{part_name(role)} number")
        chart.yaxis.set_major_locator(MaxNLocator(integer=True))
    for axes, quantity, unit in zip(panels[-2:], ("force", "pressure"), ("N", "MPa"), strict=True):
        _per_disc(axes, result, {index: getattr(one, quantity).max(axis=1) for index, one in discs.items()})
        label_chart(axes, CRANK, f"Greatest {quantity} ({unit})")
    return figure


def bearing_load(result: SweepResult) -> Figure:
    """Each disc's crank bearing load over the crank angle."""
    figure, (axes,) = new_figure("Load on the crank bearing", result.case.name)
    _per_disc(axes, result, {index: disc.bearing_load for index, disc in enumerate(result.discs)})
    label_chart(axes, CRANK, "Force (N)")
    return figure


def cranks(result: SweepResult) -> Figure:
    """How an RV drive's cranks share the load: in their meshes, and in their bearings."""
    assert result.gear_force is not None
    order, count = np.argsort(result.crank_angle), len(result.discs)
    figure, (meshes, *bearings) = new_figure("Loads on each crank", result.case.name, (8, 3 + 2.2 * count), 1 + count)
    curves = [result.gear_force, *(disc.bearing_loads for disc in result.discs)]
    labels = ["Gear force (N)", *(f"Bearing in disc {number + 1} (N)" for number in range(count))]
    for axes, values, label in zip((meshes, *bearings), curves, labels, strict=True):
        names = [f"crank {number + 1}" for number in range(values.shape[1])]
        axes.plot(result.crank_angle[order], values[order], label=names)
        axes.set_ylim(0, 1.08 * values.max() or 1)
        label_chart(axes, CRANK, label)
    meshes.legend(frameon=False, ncols=6, loc="lower right", bbox_to_anchor=(1, 0.97))
    return figure


def transmission_error(result: SweepResult) -> Figure:
    """The wind-up about its mean over the crank angle, and its spectrum if the steps cover whole turns."""
    title = f"Loaded transmission error, about a mean wind-up of {shown(float(result.windup.mean()))}″"
    rows = 2 if result.spectrum else 1
    figure, (axes, *below) = new_figure(title, result.case.name, (7.5, 1.2 + 2.8 * rows), rows=rows)
    axes.plot(result.crank_angle, result.windup - result.windup.mean(), marker=_marker(result), color=DISC_COLOURS[0])
    label_chart(axes, CRANK, "Error (arcsec)")
    if result.spectrum:
        order, amplitude = result.spectrum
        count = max(int(np.flatnonzero(amplitude >= 0.01 * amplitude.max())[-1]) + 2, 20)
        if count <= _MOST_BARS:
            sides, tops = (
                order[:count, None] + 0.3 * order[0] * np.array([-1, -1, 1, 1]),
                np.outer(amplitude[:count], [0, 1, 1, 0]),
            )
            below[0].add_collection(PolyCollection(list(np.stack([sides, tops], axis=-1)), color=DISC_COLOURS[0], lw=0))
            below[0].autoscale_view()
        else:
            below[0].vlines(order[:count], 0, amplitude[:count], color=DISC_COLOURS[0])
        below[0].set_ylim(bottom=0)
        below[0].xaxis.set_major_locator(MaxNLocator(integer=True))
        label_chart(below[0], "Cycles per crank turn", "Amplitude (arcsec)")
    return figure


def _per_disc(axes: Axes, result: SweepResult, curves: dict[int, np.ndarray]) -> None:
    for index, values in curves.items():
        axes.plot(
            result.crank_angle, values, marker=_marker(result), color=DISC_COLOURS[index], label=f"disc {index + 1}"
        )
    highest = max(curves.values(), key=np.max)
    angle, peak = result.crank_angle[highest.argmax()], highest.max()
    axes.plot(
        angle, peak, "o", color="black", fillstyle="none", label=f"worst step: {shown(float(peak))} at {angle:g}°"
    )
    axes.set_ylim(0, 1.1 * peak or 1)
    axes.margins(x=0)
    axes.legend(
        handles=axes.lines[len(curves) == 1 :], frameon=False, ncols=4, loc="lower right", bbox_to_anchor=(1, 0.97)
    )


def _marker(result: SweepResult) -> str:
    return "." if len(result) < 60 else ""
