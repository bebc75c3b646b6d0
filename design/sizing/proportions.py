"""Well-proportioned drives for a ratio and an outer size, ranked by textbook pressures."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from trochos.reducer.assembly.positions import Positions
from trochos.reducer.drives import assembly_of
from trochos.reducer.exceptions import CaseError
from trochos.reducer.feasibility.conditions import marginal, problems
from trochos.reducer.materials.material import Material
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.key_lookup import other_forms, value_at
from trochos.reducer.schema.overrides import with_changes
from trochos.reducer.shape.disc_shape import HoleRow
from trochos.reducer.shape.part_sizes import BEARING_BORE
from trochos.reducer.shape.profile import Profile
from trochos.solvers.methods.ideal_contacts import disc_sites
from trochos.solvers.methods.li_springs import typical_forces
from trochos.solvers.methods.textbook import TextbookDisc
from trochos.solvers.parts.hertz import pair_compliance, peak_pressure

Tables = dict[str, Any]

_PLASTIC_BELOW = 10_000  # MPa
_PRINTED_CLEARANCE = 0.1  # mm
_LEAST_SIZE = 0.001  # mm; a given size may leave no room for another, which `problems` then reports.
# The sizes that others follow from.
_SIZES = (
    "ring.pin_radius", "ring.circle_radius", "disc.eccentricity", "disc.bore_radius", "output.circle_radius",
    "output.hole_radius", "output.bush_radius", "modification.equidistant", "bearing.stiffness", "bearing.rollers",
    "bearing.roller_radius", "output.holes", "bearing.inner_radius", "crank.shaft_radius", "crank.bearing_stiffness",
    "crank.bearing_inner_radius", "output.core_radius", "carrier.shaft_radius",
)  # fmt: skip


@dataclass(frozen=True)
class Brief:
    """What `new` is asked for. The diameter is the ring's outer one, and `changes` are the keys that the user fixes."""

    pins: int
    """Zero for an RV drive, whose ratio leaves them open."""
    fixed: str
    diameter: float
    torque: float
    material: str
    discs: int
    safety_factor: float
    changes: Mapping[str, Any]


def ranked_drives(brief: Brief) -> tuple[list[Tables], list[str]]:
    """The feasible candidates, best first; and what was wrong with the one that came closest, if none is."""
    return feasible_first(brief, _candidates(brief), _textbook_pressure)


def feasible_first(
    brief: Brief, candidates: Iterable[Tables], score: Callable[[Case], float]
) -> tuple[list[Tables], list[str]]:
    """`ranked_drives` for these candidates, of which that with the lowest `score` is best."""
    scored = []
    closest: list[str] = []
    for tables in candidates:
        case = Case(**tables)
        if case.second or (brief.pins or case.ring.pins, brief.fixed) != (case.ring.pins, case.drive.fixed):
            raise CaseError(
                "--set: changes the ratio; allowed: no ring.pins, lobes, drive.fixed or [second] with `new`"
            )
        if case.disc.outline:
            raise CaseError("--set disc.outline: `new` chooses the profile itself; allowed: no outline")
        if found := problems(case) or [condition.message for condition in marginal(case)]:
            closest = found if not closest or len(found) < len(closest) else closest
        else:
            scored.append((score(case), tables))
    # A size that was squeezed to nothing is an effect, and would hide the cause.
    causes = [text for text in closest if f" = {_LEAST_SIZE:g}:" not in text]
    return [tables for _, tables in sorted(scored, key=lambda entry: entry[0])], causes or closest


def holes_between(bore: float, root: float) -> HoleRow:
    """A first row of output holes, for a disc that has none yet."""
    return HoleRow(6, rounded((root + bore) / 2), rounded((root - bore) / 3.5, 2))


def rounded(value: float, figures: int = 3, up: bool = False) -> float:
    """`value` to so many significant figures, as a size that can be ordered: down, unless `up`."""
    value = max(value, _LEAST_SIZE)
    step = 10.0 ** (np.floor(np.log10(value)) - figures + 1)
    return round(float((np.ceil(value / step - 1e-9) if up else np.floor(value / step + 1e-9)) * step), 9)


def _candidates(brief: Brief) -> Iterator[Tables]:
    written = with_changes(Case, {}, brief.changes)
    if written.get("gears") or value_at(written, "crank.count") not in (None, 1):
        raise CaseError("--set: describes an RV drive; allowed: with --kind rv")
    given = [
        key
        for key in _SIZES
        if any(value_at(written, form) is not None for form in (key, *other_forms(Case).get(key, ())))
    ]
    seen = []
    for shares in product((0.3, 0.45, 0.6, 0.7, 0.8), (0.5, 0.75), (0.3, 0.37, 0.44)):
        sizes = dict.fromkeys(given, 0.0)
        # The case reads each given key, in any form or unit. A shape coefficient needs a further round.
        for _ in range(3 if given else 1):
            tables = with_changes(Case, _proportioned(brief, *shares, sizes), brief.changes)
            kept = Case(**tables).to_dict()
            sizes = {key: value_at(kept, key) for key in given}
        tables = with_housing(tables)
        if tables not in seen:
            seen.append(tables)
            yield tables


def _proportioned(
    brief: Brief, shortening: float, pin_share: float, bore_share: float, given: dict[str, float]
) -> Tables:
    """The tables of one candidate. Each size follows from those before it, unless it is given."""
    pins, material = brief.pins, brief.material
    pin, radius, eccentricity = ring_sizes(brief, pins, shortening, pin_share, given)
    tables = usual_tables(brief, pins, pin, radius, eccentricity)
    root = radius - eccentricity - pin
    bore = given.get("disc.bore_radius") or rounded(bore_share * root, 2)
    circle = given.get("output.circle_radius") or rounded((root + bore) / 2)
    clearance = max(given.get("modification.equidistant", tables["modification"]["equidistant"]), 0.0)
    hole = given.get("output.hole_radius") or rounded(0.68 * min(root - circle, circle - bore))
    if "output.holes" in given and "output.hole_radius" not in given:
        hole = min(hole, rounded(circle * np.sin(np.pi / max(given["output.holes"], 3)) / 1.3))
    if "output.bush_radius" in given and "output.hole_radius" not in given:
        hole = round(given["output.bush_radius"] + eccentricity + clearance, 9)
    # Only a hard bore can be a raceway.
    if given.keys() & {"bearing.rollers", "bearing.roller_radius"} or (
        material.endswith("steel") and given.keys().isdisjoint({"bearing.stiffness", "bearing.inner_radius"})
    ):
        roller = given.get("bearing.roller_radius") or rounded(0.14 * bore, 2)
        count = int(np.pi / np.arcsin(min(1.1 * roller / max(bore - roller, roller), 0.85)))
        bearing: Tables = {"rollers": min(count, 200), "roller_radius": roller}
        shaft = 0.7 * (bore - 2 * roller - eccentricity)
    else:
        inner = given.get("bearing.inner_radius") or rounded(BEARING_BORE * bore, 2)
        bearing = {"elements": "ball"} | ({} if "bearing.stiffness" in given else {"inner_radius": inner})
        shaft = min(0.7 * (bore - eccentricity), inner - eccentricity)
    bush = max(round(hole - eccentricity - clearance, 9), _LEAST_SIZE)
    hub = given.get("carrier.shaft_radius") or rounded(circle / 2, 2)
    return {
        **{name: tables[name] for name in ("format", "name", "drive", "ring")},
        "disc": tables["disc"] | {"bore_radius": bore},
        "output": {
            "holes": min(int(np.pi / np.arcsin(min(1.3 * hole / circle, 0.85))), 12),
            "circle_radius": circle,
            "hole_radius": hole,
            "bush_radius": bush,
            "support": "cantilever" if brief.discs == 1 else "ends",
        },
        "carrier": {
            "thickness": rounded(2 * (given.get("output.core_radius") or bush), 2),
            "shaft_radius": hub,
            "shaft_length": rounded(3 * hub, 2),
        },
        "bearing": bearing,
        "crank": {"support": "elastic", **_shaft_bearings(shaft, given)},
        "material": tables["material"],
        "modification": {"equidistant": clearance},
        **{name: tables[name] for name in ("load", "friction", "duty")},
    }


def ring_sizes(
    brief: Brief, pins: int, shortening: float, pin_share: float, given: dict[str, float]
) -> tuple[float, float, float]:
    """The radius of a pin and of their circle, and the eccentricity. A pin has `pin_share` of the greatest radius."""
    outer = brief.diameter / 2
    largest_pin = min(Profile(pins - 1, 1, 0, shortening / pins).undercut_radius(), np.sin(np.pi / pins), 0.16)
    pin = given.get("ring.pin_radius") or rounded(pin_share * largest_pin * outer / (1.08 + pin_share * largest_pin), 2)
    radius = given.get("ring.circle_radius") or rounded((outer - pin) / 1.08)
    return pin, radius, given.get("disc.eccentricity") or rounded(shortening * radius / pins, 2)


def usual_tables(brief: Brief, pins: int, pin: float, radius: float, eccentricity: float) -> Tables:
    """What the candidates of every kind of drive share, but for the disc's bore."""
    plastic = (Material(name=brief.material).youngs_modulus or np.inf) < _PLASTIC_BELOW
    clearance = rounded(min(_PRINTED_CLEARANCE if plastic else 1e-4 * radius, 0.15 * eccentricity), 1)
    sliding = 0.12 if plastic else 0.05  # Typical of greased parts.
    return {
        "format": 1,
        "name": f"{pins - (brief.fixed == 'ring')}:1 drive with {brief.material} discs",
        "drive": {"fixed": brief.fixed},
        "ring": {
            "pins": pins,
            "circle_radius": radius,
            "pin_radius": pin,
            "housing_radius": brief.diameter / 2,
            "support": "groove" if 2 * eccentricity <= pin else "ends",
        },
        "disc": {
            "eccentricity": eccentricity,
            "width": rounded(0.15 * radius, 2),
            "bore_radius": None,
            "count": brief.discs,
            "material": brief.material,
        },
        "material": {"name": "bearing-steel"},
        "modification": {"equidistant": clearance},
        "load": {"torque": brief.torque},
        "friction": {"pins": sliding, "bushes": sliding, "bearing": 0.003, "viscosity": 100},
        "duty": {"safety_factor": brief.safety_factor},
    }


def _shaft_bearings(shaft_radius: float, given: dict[str, float]) -> Tables:
    """Ball bearings in the proportions of the 60 series, unless their stiffness is given."""
    if "crank.bearing_stiffness" in given:
        return {}
    inner = given.get("crank.bearing_inner_radius") or given.get("crank.shaft_radius") or shaft_radius
    return {"bearing_outer_radius": rounded(2.1 * inner, 2), "bearing_width": rounded(1.2 * inner, 2)}


def with_housing(tables: Tables) -> Tables:
    """The tables with a housing of the pins' material round loose pins, unless they name another."""
    case = Case(**tables)
    if case.ring.is_integral or case.housing.material:
        return tables
    material = tables["ring"].get("material") or tables["material"].get("name") or tables["material"]
    described = with_changes(Case, tables, {"housing.material": material})
    return {name: described[name] for name in Case.model_fields if name in described}


def _textbook_pressure(case: Case) -> float:
    """The highest contact pressure on a rigid disc, by which drives of one material are ranked."""
    assembly = assembly_of(case)
    layer, sets = assembly.loaded[0].layer, TextbookDisc.of(assembly.loaded[0])
    positions = Positions.of(case, np.linspace(0, 360 / case.ring.pins, 3) / abs(assembly.output_share))
    pins, bushes, rollers = disc_sites(assembly, assembly.loaded[0], positions)
    pin_force, bush_force, bearing_load = typical_forces(assembly, case.load.torque)
    arms = np.abs(pins.lever_arm(np.zeros(2))) / (case.disc.eccentricity * case.ring.pins)
    # Clearance leaves the whole torque to one or two bushes.
    loads = [(pin_force * arms, pins, sets.pins), (np.array(bush_force * sets.bushes.size / 5), bushes, sets.bushes)]
    if not sets.bearing.cylinders.is_journal:
        loads.append((np.array(4 * bearing_load / sets.bearing.size), rollers, sets.bearing))
    pressures = [
        peak_pressure(
            force / layer.width, sites.curvature, pair_compliance(layer.material, one.cylinders.material)
        ).max()
        for force, sites, one in loads
    ]
    return float(max(pressures))
