"""An assembly and its forces, drawn to scale. Each picture shows one loaded layer, with all that touches it."""

from typing import NamedTuple

import numpy as np
from matplotlib import patches
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure

from trochos.geometry.arcs import ArcChain
from trochos.geometry.curves import Circle, Curve
from trochos.geometry.poses import Pose
from trochos.geometry.sections import Section
from trochos.geometry.vectors import TWO_PI, Floats, length, rotate
from trochos.reducer.assembly.assembly import Assembly, LoadedLayer, Where
from trochos.reducer.assembly.bodies import Body
from trochos.reducer.assembly.contacts import ContactSet
from trochos.reducer.assembly.cylinders import Integral
from trochos.reducer.assembly.positions import Position
from trochos.reducer.drives.ring_made import ring_section
from trochos.reducer.schema.case import Case
from trochos.reports.plots.figures import label_drawing, new_figure
from trochos.solvers.loads.disc import DiscResult

EDGE, LAYER_FILL, SHAFT_FILL, RING_FILL = "#39424e", "#dde3ea", "#c3c8cf", "#c6ddf1"
GEAR_INK = "#6d4aa7"
# More numbers than this on one row would overlap.
_MOST_NUMBERS = 45
# The most that an arc turns between two corners of its polygon, in radians.
_ARC_STEP = 0.08


class Paint(NamedTuple):
    """The colours of one contact set."""

    ink: str
    fill: str


_GREEN = Paint("#2b8a57", "#bfe3cd")
PAINTS = {"pins": Paint("#1f6fb2", "#b9d6ee"), "bushes": Paint("#d9730d", "#f7d7b5"), "rollers": _GREEN, "bore": _GREEN}
_SPARE_PAINTS = Paint("#6d4aa7", "#d5c9ea"), Paint("#b0306a", "#efc3d7"), Paint("#0e7c86", "#b5e0e4")


def paint_of(assembly: Assembly, name: str) -> Paint:
    """A contact set's colours. The usual sets have the same in every drive."""
    others = [one for one in assembly.groups if one not in PAINTS]
    return PAINTS.get(name) or _SPARE_PAINTS[others.index(name) % len(_SPARE_PAINTS)]


def part_name(contacts: ContactSet) -> str:
    """What a title calls one contact of a set: "Pin"."""
    return contacts.cylinders.noun.capitalize()


def roles_in(assembly: Assembly, group: str) -> list[ContactSet]:
    """A set for each role that results list under this name, such as the pins of each of two rings."""
    return list({one.role: assembly.roles[one.role] for one in assembly.contact_sets if one.name == group}.values())


def housing_round(case: Case, layer: int) -> Section | None:
    """The ring that is drawn round a loaded layer. None for loose pins in a housing of which the case says nothing."""
    tier = case.tiers[layer // case.disc.count]
    return ring_section(tier) if tier.ring.is_integral or tier.housing.bolts or tier.housing.bore_radius else None


def posts_of(assembly: Assembly) -> list[tuple[Body, Section]]:
    """The posts of an RV drive's carrier, which pass through every disc."""
    carrier = assembly.body[assembly.output]
    return [(carrier, layer.section) for layer in carrier.layers if layer.section.outer.name == "post"]


def gears_of(assembly: Assembly) -> list[tuple[Body, Section]]:
    """The sun and the planets of an RV drive, which lie behind the discs."""
    bodies = [assembly.body[name] for name in (assembly.input, *assembly.gears.cranks)] if assembly.gears else []
    return [(body, one.section) for body in bodies for one in body.layers if one.section.outer.name == "teeth"]


def draw_gears(axes: Axes, assembly: Assembly, position: Position) -> None:
    """The gears' outlines, as if the discs were glass."""
    for body, section in gears_of(assembly):
        shape = _shape(section.outer.curve, assembly.pose(body, assembly.crank(position)))
        axes.add_collection(PatchCollection([shape], facecolor="none", edgecolor=GEAR_INK, linewidth=0.5, alpha=0.7))


def ring_pose(assembly: Assembly, loaded: LoadedLayer, where: Where) -> Pose:
    """The pose of the body whose cylinders surround a layer."""
    row = next(contacts.cylinders for contacts in loaded.sets if loaded.is_outside(contacts))
    return assembly.pose(assembly.body[row.body], assembly.crank(where))


def outline_points(curve: Curve, per_period: int = 40) -> Floats:
    """The corners of a polygon that looks like the curve."""
    if not isinstance(curve, ArcChain):
        return curve.point(curve.samples(max(per_period, 160 // curve.periods)))
    turns = 4 * np.arctan(np.abs(curve.bulges))
    ends = np.append(0, np.cumsum(curve.chords / np.sinc(turns / TWO_PI))) * TWO_PI / curve.pitch
    steps = np.append(0, np.cumsum(turns // _ARC_STEP + 1))
    return curve.point(np.interp(np.arange(steps[-1]), steps, ends))


def extent_of(assembly: Assembly) -> float:
    """The radius, in mm, within which the loaded layers and their cylinders stay."""
    rows = (row.hub.distance + row.circle_radius + row.radius for row in assembly.rows)
    layers = (
        one.body.seat.distance + float(length(outline_points(one.layer.section.outer.curve)).max())
        for one in assembly.loaded
    )
    return max(*rows, *layers)


def frame_drawing(axes: Axes, assembly: Assembly, housing: Section | None = None) -> None:
    """Axes in mm that hold the assembly, with room for its numbers, and its housing if there is one."""
    rim = float(length(outline_points(housing.outer.curve)).max()) if housing else 0.0
    label_drawing(axes, max(1.12 * extent_of(assembly), 1.04 * rim))


def forces_figure(
    assembly: Assembly,
    layer: int,
    position: Position,
    loads: DiscResult,
    name: str = "",
    housing: Section | None = None,
) -> Figure:
    """One of `assembly.loaded` with its contact forces, in its `housing`. `name` is the drive's."""
    loaded = assembly.loaded[layer]
    figure, (axes,) = new_figure(titled("Assembly and forces", assembly, layer, position), name, (7.5, 8.2))
    draw_layer(axes, assembly, loaded, position, housing=housing)
    draw_gears(axes, assembly, position)
    _draw_lines_of_action(axes, assembly, loaded, position, loads)
    draw_forces(axes, assembly, loads, max(group.force.max() for _, group in loads.groups()))
    number_parts(axes, assembly, loaded, position, on_parts=housing is not None)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure


def titled(text: str, assembly: Assembly, layer: int, position: Position) -> str:
    """A title that names the position, and the layer if there are several."""
    which = f", {assembly.loaded[layer].layer.name}" if len(assembly.loaded) > 1 else ""
    return f"{text}{which}, crank at {position.crank_angle:g}°"


def draw_layer(
    axes: Axes,
    assembly: Assembly,
    loaded: LoadedLayer,
    position: Position,
    view: float = 0.0,
    housing: Section | None = None,
) -> None:
    """A layer, its cylinders and its `housing` in their ideal places. `view` turns the picture clockwise, in radians.

    A cylinder that is left out is dotted.
    """
    if housing:
        _draw_section(axes, housing, ring_pose(assembly, loaded, position), view, RING_FILL)
    _draw_section(axes, loaded.layer.section, assembly.pose(loaded.body, assembly.crank(position)), view, LAYER_FILL)
    for body, post in posts_of(assembly):
        _draw_section(axes, post, assembly.pose(body, assembly.crank(position)), view, SHAFT_FILL)
    for contacts in loaded.sets:
        row, placed = contacts.cylinders, assembly.place(contacts, position)
        if row.is_bearing:
            _draw_circles(axes, rotate(placed.hub[None], view), row.race_radius, SHAFT_FILL)
        if row.is_journal or (housing and isinstance(row.support, Integral)):
            continue
        centres = rotate(placed.centres, view)
        _draw_circles(axes, centres[row.present], row.radius, paint_of(assembly, contacts.name).fill)
        for x, y in centres[list(row.omitted)]:
            axes.add_patch(patches.Circle((x, y), row.radius, fill=False, color="grey", linestyle=":", linewidth=0.5))
    axes.plot(0, 0, "+", color="black", markersize=8)
    frame_drawing(axes, assembly, housing)


def draw_forces(axes: Axes, assembly: Assembly, loads: DiscResult, greatest: float, view: float = 0.0) -> None:
    """Arrows from the contacts into the layer, on a scale that suits the force `greatest`."""
    scale = 0.4 * assembly.size / (greatest or 1.0)
    for name, group in loads.groups():
        if (loaded := group.force > 0).any():
            arrows = rotate(scale * group.force[:, None] * group.direction, view)[loaded]
            axes.quiver(
                *rotate(group.point[loaded], view).T, *arrows.T, color=paint_of(assembly, name).ink, angles="xy",
                scale_units="xy", scale=1, width=0.004, zorder=4, label=f"{name}, up to {group.force.max():.4g} N",
            )  # fmt: skip


def number_parts(
    axes: Axes, assembly: Assembly, loaded: LoadedLayer, position: Position, on_parts: bool = False
) -> None:
    """Each cylinder's number: on it; or beyond it if it lies outside the layer, unless `on_parts`."""
    for contacts in loaded.sets:
        if not contacts.cylinders.is_journal:
            is_on = on_parts and loaded.is_outside(contacts)
            number_row(axes, assembly, contacts, position, 1.0 if is_on else _number_radius(assembly, loaded, contacts))


def number_row(axes: Axes, assembly: Assembly, contacts: ContactSet, position: Position, outward: float) -> None:
    """The numbers of a set's cylinders, at `outward` times the radius of their circle."""
    present, placed = contacts.cylinders.present, assembly.place(contacts, position)
    places, ink = placed.hub + (placed.centres - placed.hub) * outward, paint_of(assembly, contacts.name).ink
    for index in present[:: (assembly.size_of(contacts) - len(contacts.cylinders.omitted)) // _MOST_NUMBERS + 1]:
        x, y = places[index]
        axes.text(
            x, y, str(contacts.first + index + 1), color=ink, fontsize=7.5, ha="center", va="center", in_layout=False
        )


def _number_radius(assembly: Assembly, loaded: LoadedLayer, contacts: ContactSet) -> float:
    """Over that of the row's circle."""
    row = contacts.cylinders
    if not row.circle_radius:
        return 1.0
    if loaded.is_outside(contacts):
        return 1.05 + row.radius / row.circle_radius
    # Needles are too thin to hold a number, which then stands just inside them.
    return 1 - max(0.03 * assembly.size - row.radius, 0.0) * row.is_bearing / row.circle_radius


def _draw_lines_of_action(
    axes: Axes, assembly: Assembly, loaded: LoadedLayer, position: Position, loads: DiscResult
) -> None:
    """Where teeth mesh, every line of action passes through the pitch point."""
    label = "pitch point"
    for contacts in loaded.sets:
        pitch = None if contacts.cylinders.is_bearing else assembly.pitch_point(contacts, assembly.crank(position))
        if pitch is None:
            continue
        group, ink = loads.group(contacts.name), paint_of(assembly, contacts.name).ink
        lines = [np.array([point, pitch]) for point in group.point[group.force > 0]]
        axes.add_collection(LineCollection(lines, color=ink, linewidth=0.4, alpha=0.35, zorder=2))
        axes.plot(*pitch, "o", color="black", markersize=4, label=label)
        label = "_listed once"


def _draw_section(axes: Axes, section: Section, pose: Pose, view: float, fill: str) -> None:
    seen = Pose(rotate(pose.centre, view), pose.turn + view)
    for curve in section.curves:
        _draw_shapes(axes, [_shape(curve, seen)], *(("white", 0.6) if curve.hollow else (fill, 0.8)))


def _shape(curve: Curve, pose: Pose) -> patches.Patch:
    if isinstance(curve, Circle):
        ((x, y),) = pose.place(np.array([curve.centre]))
        return patches.Circle((x, y), curve.radius)
    return patches.Polygon(pose.place(outline_points(curve)))


def _draw_circles(axes: Axes, centres: Floats, radius: float, fill: str) -> None:
    _draw_shapes(axes, [patches.Circle((x, y), radius) for x, y in centres], fill)


def _draw_shapes(axes: Axes, shapes: list[patches.Patch], fill: str, width: float = 0.6) -> None:
    axes.add_collection(PatchCollection(shapes, facecolor=fill, edgecolor=EDGE, linewidth=width))
