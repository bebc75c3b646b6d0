"""The numbers behind the moving drawing of the report and of the design page. Its script only places and shows them."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from trochos.geometry.curves import Circle, Curve
from trochos.geometry.sections import Section
from trochos.geometry.vectors import Floats, Ints, angle_of
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.bodies import Body
from trochos.reducer.assembly.contacts import ContactSet
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.drives import assembly_of
from trochos.reducer.schema.case import Case
from trochos.reducer.shape.part_sizes import PartSizes
from trochos.reports.plots.drawing import (
    gears_of,
    housing_round,
    outline_points,
    paint_of,
    part_name,
    posts_of,
    ring_pose,
)
from trochos.reports.tables import Listing
from trochos.solvers.loads.disc import Contacts, DiscResult, peaks
from trochos.solvers.results.run import RunResult
from trochos.solvers.results.sweep import SweepResult

# A longer sweep is thinned, so that the page stays a few megabytes.
_MOST_STEPS, _MOST_CONTACT_STEPS = 720, 150_000
_POINTS_PER_LOBE = 32


class _Turn(NamedTuple):
    """One position or many, with the step as the first axis."""

    angles: Floats
    windup: Floats
    discs: tuple[DiscResult, ...]


def turntable_data(result: RunResult | SweepResult, per_lobe: int = _POINTS_PER_LOBE) -> dict[str, Any]:
    """Angles are in degrees and lengths in mm, in the ring's frame; each list has one entry for each step shown."""
    assembly, turn = result.assembly, _turn_of(result)
    steps, worst = _steps_shown(turn), peaks(turn.discs)["pins"]
    peak_step = np.argmax(turn.discs[worst["disc"] - 1].pins.pressure[steps].max(axis=1))
    textbook = result.rigid_discs(steps) or [None] * len(turn.discs)
    data = _parts(result.case, assembly, result.positions.at(steps), per_lobe)
    for drawn, loaded, disc, rigid in zip(data["discs"], assembly.loaded, turn.discs, textbook, strict=True):
        drawn["bearing_load"] = _figures(disc.bearing_load[steps])
        for one in loaded.sets:
            drawn["groups"][_key_of(one)] |= _loads(one, disc.of(one).at(steps), rigid.of(one) if rigid else None)
    return data | {
        "method": result.case.analysis.method,
        "solved": len(turn.angles),
        "start": {"step": int(peak_step), "disc": worst["disc"] - 1},
        "crank_angle": turn.angles[steps].tolist(),
        "windup": _figures(turn.windup[steps]),
    }


def unloaded_data(case: Case, per_lobe: int = _POINTS_PER_LOBE) -> dict[str, Any]:
    """What the drawing needs of `turntable_data`, for one stage at its crank angle and with no force."""
    assembly = assembly_of(case)
    data = _parts(case, assembly, Positions.of(case, [case.load.crank_angle]), per_lobe)
    for drawn, loaded in zip(data["discs"], assembly.loaded, strict=True):
        for one in loaded.sets:
            drawn["groups"][_key_of(one)] |= {key: [[0] * one.size] for key in ("force", "x", "y", "direction")}
    return data


def beside_rigid(result: RunResult | SweepResult) -> Listing | None:
    """The peaks beside those that the textbook gives. None if the result is the textbook's."""
    if not (textbook := result.rigid_discs(_steps_shown(_turn_of(result)))):
        return None
    rows = []
    for (name, own), other in zip(result.peaks.items(), peaks(textbook).values(), strict=True):
        share = 100 * other["force"] / own["force"] if own["force"] else None
        rows.append([name, own["force"], other["force"], share, own["pressure"], other["pressure"]])
    header = ["", "force (N)", "rigid disc (N)", "rigid (%)", "pressure (MPa)", "rigid disc (MPa)"]
    note = "The rigid disc shares the load by lever arms, without friction, clearances or errors."
    return Listing(f"Peaks by the {result.case.analysis.method} method, beside a rigid disc's", header, rows, [note])


def _turn_of(result: RunResult | SweepResult) -> _Turn:
    if isinstance(result, SweepResult):
        return _Turn(result.crank_angle, result.windup, result.discs)
    discs = tuple(disc.at(np.newaxis) for disc in result.discs)
    return _Turn(np.array([result.crank_angle]), np.array([result.windup]), discs)


def _steps_shown(turn: _Turn) -> Ints:
    """Evenly spread, and every step at which a group's force or pressure peaks."""
    groups = [group for disc in turn.discs for _, group in disc.groups()]
    most = min(_MOST_STEPS, _MOST_CONTACT_STEPS // sum(map(len, groups)))
    worst = [values.max(axis=1).argmax() for group in groups for values in (group.force, group.pressure)]
    return np.unique([*range(0, len(turn.angles), -(-len(turn.angles) // most)), *worst])


def _key_of(contacts: ContactSet) -> str:
    """Each crank of an RV drive has a group of its own."""
    return f"{contacts.name}-{contacts.first // contacts.size + 1}" if contacts.first else contacts.name


def _parts(case: Case, assembly: Assembly, positions: Positions, per_lobe: int) -> dict[str, Any]:
    return {
        "size": assembly.size,
        "housing": max(PartSizes.of(tier).housing_radius for tier in case.tiers),
        "frame_turn": _degrees(assembly.frame_turn(positions)),
        "posts": [_placed(assembly, *one, positions) for one in posts_of(assembly)],
        "gears": [_placed(assembly, *one, positions) for one in gears_of(assembly)],
        "discs": [
            {
                **_placed(assembly, loaded.body, loaded.layer.section, positions, per_lobe),
                "ring": _placed_ring(case, assembly, index, positions),
                "groups": {_key_of(one): _placed_row(assembly, one, positions) for one in loaded.sets},
            }
            for index, loaded in enumerate(assembly.loaded)
        ],
    }


def _placed(
    assembly: Assembly, body: Body, section: Section, positions: Positions, per_lobe: int = _POINTS_PER_LOBE
) -> dict[str, Any]:
    pose = assembly.pose(body, assembly.crank(positions))
    return {
        "edges": _edges(section, per_lobe),
        "centre": _at_each_step(pose.centre, positions.size, 2).round(4).tolist(),
        "turn": _degrees(_at_each_step(pose.turn, positions.size)),
    }


def _placed_ring(case: Case, assembly: Assembly, layer: int, positions: Positions) -> dict[str, Any]:
    """The ring round one loaded layer. Without edges, only its rim is drawn."""
    section, turn = housing_round(case, layer), ring_pose(assembly, assembly.loaded[layer], positions).turn
    return {
        "radius": PartSizes.of(case.tiers[layer // case.disc.count]).housing_radius,
        "edges": _edges(section) if section else [],
        "turn": _degrees(_at_each_step(turn, positions.size)) if section else None,
    }


def _edges(section: Section, per_lobe: int = _POINTS_PER_LOBE) -> list[Any]:
    """Each is a circle's x, y and radius, or a list of points. The outer edge is the first."""
    return [[*one.centre, one.radius] if isinstance(one, Circle) else _points(one, per_lobe) for one in section.curves]


@lru_cache(maxsize=32)
def _points(curve: Curve, per_lobe: int) -> Any:
    """The design page draws the same curves again at each crank angle and torque."""
    return outline_points(curve, per_lobe).round(4).tolist()


def _placed_row(assembly: Assembly, contacts: ContactSet, positions: Positions) -> dict[str, Any]:
    row, placed = contacts.cylinders, assembly.place(contacts, positions)
    return {
        "part": part_name(contacts),
        "first": contacts.first + 1,
        "paint": paint_of(assembly, contacts.name)._asdict(),
        "radius": None if row.is_journal else row.radius,
        "integral": assembly.ring_of(row) is not None,
        "omitted": list(row.omitted),
        "shaft_radius": row.race_radius if row.is_bearing else None,
        "circle_radius": row.circle_radius,
        "outside": assembly.layer_of(contacts).is_outside(contacts),
        "hub": _compact(_at_each_step(placed.hub, positions.size, 2).round(4)),
        "first_angle": _degrees(_at_each_step(placed.angles[..., 0], positions.size)),
    }


def _at_each_step(values: Floats, *shape: int) -> Floats:
    """What never moves is placed once, without the step's axis."""
    return np.broadcast_to(values, shape)


def _loads(contacts: ContactSet, group: Contacts, textbook: Contacts | None) -> dict[str, Any]:
    loaded = group.force > 0
    x, y = np.moveaxis(group.point, -1, 0)
    return {
        "force": _figures(group.force),
        "pressure": _figures(group.pressure),
        "gap": _figures(group.gap * np.isin(np.arange(contacts.size), contacts.cylinders.present)),
        "x": _compact(x.round(3) * loaded),
        "y": _compact(y.round(3) * loaded),
        "direction": _compact(np.degrees(angle_of(group.direction)).round(1) * loaded),
        "rigid": None if textbook is None else {key: _figures(getattr(textbook, key)) for key in ("force", "pressure")},
    }


def _degrees(angles: Floats) -> list[Any]:
    return _compact(np.degrees(angles).round(4))


def _figures(values: Floats) -> list[Any]:
    """Rounded as `tables.shown` prints them."""
    size = np.floor(np.log10(np.maximum(np.abs(values), 1e-9)))
    scale = 10.0 ** np.maximum(3 - size, 0)
    return _compact(np.round(values * scale) / scale)


def _compact(values: Floats) -> list[Any]:
    """Most contacts carry nothing, and 0 is shorter than 0.0."""
    return list(np.where(values == 0, 0, values.astype(object)).tolist())
