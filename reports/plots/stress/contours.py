"""The mesh of a disc or of an integral ring, and contours of its stress."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from trochos.fem.stress import StressField
from trochos.geometry.vectors import Floats, length, rotate, unit
from trochos.reducer.assembly.positions import Position
from trochos.reports.plots.drawing import EDGE, frame_drawing, number_parts, number_row, ring_pose, titled
from trochos.reports.plots.figures import new_figure
from trochos.reports.plots.stress.scales import StressRange
from trochos.reports.tables import shown
from trochos.solvers.loads.disc import DiscResult, RingResult
from trochos.solvers.results.run import RunResult

STRESSES = {"von_mises": "Von Mises stress", "max_principal": "Greatest principal stress"}
# The corners of the four flat triangles that show one quadratic element.
QUARTERS = [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5]
_BANDS = 14
# Neither colour is in either map.
_ABOVE, _BELOW = "#ff2fd0", "#19d9a8"


class Mark(NamedTuple):
    """A point on an edge, with the stress along the edge there."""

    label: str
    point: Floats
    stress: float
    on_bolt: bool
    """The stress is then the pressure of a loose bolt."""


def mesh(result: RunResult, disc: int, of_ring: bool = False) -> Figure:
    """The triangles of one disc, or of its ring, with the `li` method's contact elements in red."""
    field, elements = field_of(result, disc, of_ring), result.discs[disc].contact_elements
    title = f"Mesh{' of the ring' * of_ring}: {len(field.triangles):,} triangles, {len(field.nodes):,} nodes"
    figure, axes = _field_figure(title, result, disc, of_ring, (7.5, 7.8))
    axes.triplot(*field.nodes.T, field.triangles[:, :3], color="#5b6470", linewidth=0.25)
    if elements is not None:
        axes.add_collection(PolyCollection(list(elements), color="#d11f1f", linewidth=0.8))
    return figure


def contour(
    result: RunResult, disc: int, stress: str, of_ring: bool = False, stress_range: StressRange | None = None
) -> Figure:
    """Contours of one of `STRESSES` over a disc, or over the slice of the ring that it loads."""
    field, signed = field_of(result, disc, of_ring), stress == "max_principal"
    values, marks = getattr(field, stress), marks_of(result, disc, of_ring, signed)
    figure, axes = _field_figure(STRESSES[stress] + " in the ring" * of_ring, result, disc, of_ring, (8.2, 7.9))
    levels = levels_for(stress_range, *natural_range(values, marks, signed), signed)
    fill_contours(axes, linear_pieces(field), values, levels, signed)
    for mark, lean in zip(marks, (0.0, 0.9), strict=False):
        _label(axes, mark, lean)
    return figure


def natural_range(values: Floats, marks: list[Mark], signed: bool) -> StressRange:
    """Without the few nodes under a load, which would use up the whole scale. The marked peaks lie within it."""
    low, high = np.percentile(values, [0.5, 99.5]).tolist()
    return StressRange(low, max([high, *(mark.stress if signed else abs(mark.stress) for mark in marks)]))


def band_colours(levels: Floats, signed: bool) -> list[str]:
    """One for what lies below the scale, one for each band, and one for what lies above."""
    middles = (levels[:-1] + levels[1:]) / 2
    if signed:  # White at zero, and as strong for a compression as for a tension of its size.
        colours = colormaps["RdBu_r"](0.5 + 0.5 * middles / np.abs(levels).max())
    else:
        colours = colormaps["viridis"](np.linspace(0, 1, len(middles)))
    return [_BELOW, *map(to_hex, colours), _ABOVE]


def levels_for(given: StressRange | None, low: float, high: float, signed: bool) -> Floats:
    """The bounds of the colour bands. A `given` range is kept exactly. A `signed` stress has a bound at zero."""
    low, high = given or (min(low, 0.0), high if high > 0 else 1.0)
    low = low if signed else max(low, 0.0)
    levels = np.asarray(MaxNLocator(_BANDS, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    if not given:
        return levels if signed else levels[levels >= 0]
    margin = (levels[1] - levels[0]) / 4
    inside = (levels > low + margin) & (levels < high - margin) | ((levels == 0) & (low < 0))
    return np.concatenate([[low], levels[inside], [high]])


def fill_contours(axes: Axes, pieces: Triangulation, values: Floats, levels: Floats, signed: bool = False) -> None:
    """Filled contours with their colour bar. What lies off the scale has a colour of its own, and a note."""
    shown_values, (under, *colours, over) = values[np.unique(pieces.triangles)], band_colours(levels, signed)
    below, above = bool(shown_values.min() < levels[0]), bool(shown_values.max() > levels[-1])
    extend = ("neither", "min", "max", "both")[below + 2 * above]
    bands = [*[under] * below, *colours, *[over] * above]
    filled = axes.tricontourf(pieces, values, levels=levels, colors=bands, extend=extend)
    axes.figure.colorbar(
        filled, ax=axes, label="MPa" + ", tension positive" * signed, shrink=0.8, spacing="proportional"
    )
    if signed:  # Near zero the part is as white as the paper.
        triangles, sides = np.nonzero(pieces.neighbors < 0)
        ends = np.column_stack([pieces.triangles[triangles, sides], pieces.triangles[triangles, (sides + 1) % 3]])
        axes.plot(*(np.insert(one[ends], 2, np.nan, axis=1).ravel() for one in (pieces.x, pieces.y)), EDGE, lw=0.5)
    notes = [f"pink is above it, up to {shown(float(shown_values.max()))} MPa"] * above
    notes += [f"green is below it, down to {shown(float(shown_values.min()))} MPa"] * below
    if notes:
        note = f"The scale clips: {'; '.join(notes)}.\nUnder a contact, the mesh sets the peak."
        axes.set_title(note, fontsize=8.5)


def field_of(result: RunResult, disc: int, of_ring: bool) -> StressField:
    if not (field := part_of(result, disc, of_ring).field):
        raise ValueError("a rigid part has no mesh")
    return field


def linear_pieces(field: StressField, kept: slice | np.ndarray = slice(None)) -> Triangulation:
    """Flat triangles that show the `kept` elements."""
    triangles = field.triangles[kept]
    pieces = triangles if triangles.shape[1] == 3 else triangles[:, QUARTERS].reshape(-1, 3)
    return Triangulation(field.nodes[:, 0], field.nodes[:, 1], pieces)


def part_of(result: RunResult, disc: int, of_ring: bool) -> DiscResult | RingResult:
    part = result.discs[disc].ring if of_ring else result.discs[disc]
    assert part
    return part


def marks_of(result: RunResult, disc: int, of_ring: bool, with_tension: bool) -> list[Mark]:
    """The stress that a verdict judges, and perhaps the greatest tension. By the `li` method there is neither."""
    if not (stress := part_of(result, disc, of_ring).stress) or not stress.highest.any():
        return []
    assembly, position = result.assembly, Position.of(result.case)
    loaded, values = assembly.loaded[disc], stress.highest
    pose = ring_pose(assembly, loaded, position) if of_ring else assembly.pose(loaded.body, assembly.crank(position))
    others = (part.stress for one in result.discs if (part := one.ring if of_ring else one) and part.stress)
    is_judged = np.abs(values).max() >= max(np.abs(one.highest).max() for one in others)
    places = {
        "judged peak" if is_judged else f"this {'slice' if of_ring else 'disc'}'s peak": int(np.abs(values).argmax())
    }
    if with_tension and values.max() < -values.min():
        places["greatest tension"] = int(values.argmax())
    return [
        Mark(label, pose.place(stress.point[[at]])[0], float(values[at]), "bolt" in stress.edge_names[stress.curve[at]])
        for label, at in places.items()
    ]


def _label(axes: Axes, mark: Mark, lean: float) -> None:
    """The text lies toward the middle, so that it stays in the picture."""
    inward = rotate(-unit(mark.point), lean) if length(mark.point) else np.array([0.0, 1.0])
    for colour, width in (("white", 3.0), ("black", 1.2)):
        axes.plot(*mark.point, "o", color=colour, fillstyle="none", markersize=13, markeredgewidth=width)
    sense = (
        "pressure of a loose bolt" if mark.on_bolt else f"{('compression', 'tension')[mark.stress > 0]} along the edge"
    )
    axes.annotate(
        f"{mark.label}: {shown(abs(mark.stress))} MPa\n{sense}", tuple(mark.point), tuple(75 * inward),
        textcoords="offset points", ha="center", va="center", fontsize=9,
        bbox={"facecolor": "white", "edgecolor": EDGE, "alpha": 0.92, "boxstyle": "round"},
        arrowprops={"arrowstyle": "-", "color": "#d11f1f", "shrinkB": 7},
    )  # fmt: skip


def _field_figure(
    title: str, result: RunResult, disc: int, of_ring: bool, size: tuple[float, float]
) -> tuple[Figure, Axes]:
    assembly, position = result.assembly, Position.of(result.case)
    figure, (axes,) = new_figure(field_title(title, result, disc), result.case.name, size)
    if not of_ring:
        number_parts(axes, assembly, assembly.loaded[disc], position)
        frame_drawing(axes, assembly)
        return figure, axes
    for contacts in assembly.loaded[disc].sets:
        if ring := assembly.ring_of(row := contacts.cylinders):
            number_row(axes, assembly, contacts, position, 0.93 - row.radius / row.circle_radius)
            frame_drawing(axes, assembly, ring.section)
    return figure, axes


def field_title(text: str, result: RunResult, disc: int) -> str:
    """With the torque, since a worst position may lie under the reversed one."""
    return f"{titled(text, result.assembly, disc, Position.of(result.case))}, {result.case.load.torque:.4g} N·m"
