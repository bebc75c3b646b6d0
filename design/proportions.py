"""Well-proportioned drives for a ratio and an outer size, ranked by textbook pressures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from trochos.reducer.case import Case, Part
from trochos.reducer.changes import with_changes
from trochos.reducer.feasibility import problems
from trochos.reducer.materials import Material
from trochos.reducer.plane import Floats
from trochos.reducer.profile import Profile
from trochos.solvers.hertz import pair_compliance, peak_pressure
from trochos.solvers.sites import Sites, disc_sites
from trochos.solvers.springs import typical_forces

Tables = dict[str, Any]

_PLASTIC_BELOW = 10_000  # MPa
_PRINTED_CLEARANCE = 0.1  # mm


@dataclass(frozen=True)
class Brief:
    pins: int
    fixed: str
    diameter: float
    torque: float
    material: str
    discs: int
    safety_factor: float
    changes: Mapping[str, Any]


def ranked_drives(brief: Brief) -> tuple[list[Tables], list[str]]:
    """The feasible candidates, best first; and what was wrong with the one that came closest, if none is."""
    scored, closest = [], list[str]()
    for tables in _candidates(brief):
        case = Case(**tables)
        if found := problems(case):
            closest = found if not closest or len(found) < len(closest) else closest
        else:
            scored.append((_textbook_usage(case), tables))
    return [tables for _, tables in sorted(scored, key=lambda entry: entry[0])], closest


def rounded(value: float, figures: int = 3, up: bool = False) -> float:
    """To a size that can be ordered: down, unless `up`."""
    step = 10.0 ** (np.floor(np.log10(value)) - figures + 1)
    return round(float((np.ceil(value / step - 1e-9) if up else np.floor(value / step + 1e-9)) * step), 9)


def _candidates(brief: Brief) -> Iterator[Tables]:
    pins, outer = brief.pins, brief.diameter / 2
    plastic = (Material(name=brief.material).youngs_modulus or np.inf) < _PLASTIC_BELOW
    for shortening, pin_share, bore_share in product((0.3, 0.45, 0.6, 0.7, 0.8), (0.5, 0.75), (0.3, 0.37, 0.44)):
        largest_pin = min(Profile(pins - 1, 1, 0, shortening / pins).undercut_radius(), np.sin(np.pi / pins), 0.16)
        pin = rounded(pin_share * largest_pin * outer / (1.08 + pin_share * largest_pin), 2)
        radius = rounded((outer - pin) / 1.08)
        eccentricity = rounded(shortening * radius / pins, 2)
        root = radius - eccentricity - pin
        bore = rounded(bore_share * root, 2)
        circle, hole = rounded((root + bore) / 2), rounded(0.34 * (root - bore))
        clearance = rounded(min(_PRINTED_CLEARANCE if plastic else 1e-4 * radius, 0.15 * eccentricity), 1)
        if hole < 1.3 * eccentricity:
            continue
        if brief.material.endswith("steel"):  # Only a hard bore can be a raceway.
            bearing: Tables = {"rollers": 17, "roller_radius": rounded(0.14 * bore, 2)}
        else:
            bearing = {"stiffness": rounded(5000 * bore, 2)}
        tables = {
            "format": 1,
            "name": f"{pins - (brief.fixed == 'ring')}:1 drive with {brief.material} discs",
            "drive": {"fixed": brief.fixed},
            "ring": {
                "pins": pins,
                "circle_radius": radius,
                "pin_radius": pin,
                "housing_radius": outer,
                "support": "groove" if 2 * eccentricity <= pin else "ends",
            },
            "disc": {
                "eccentricity": eccentricity,
                "width": rounded(0.15 * radius, 2),
                "bore_radius": bore,
                "count": brief.discs,
                "material": brief.material,
            },
            "output": {
                "holes": min(int(np.pi / np.arcsin(min(1.3 * hole / circle, 0.85))), 12),
                "circle_radius": circle,
                "hole_radius": hole,
                "bush_radius": round(hole - eccentricity - clearance, 9),
                "support": "cantilever" if brief.discs == 1 else "ends",
            },
            "bearing": bearing,
            "material": {"name": "bearing-steel"},
            "modification": {"equidistant": clearance},
            "load": {"torque": brief.torque},
            # Typical of greased parts.
            "friction": {"pins": 0.12 if plastic else 0.05, "bushes": 0.12 if plastic else 0.05, "bearing": 0.003},
            "duty": {"safety_factor": brief.safety_factor},
        }
        yield with_changes(Case, tables, brief.changes)


def _textbook_usage(case: Case) -> float:
    """The worst pressure over its allowable, on a rigid disc."""
    pins, bushes, rollers = disc_sites(case, np.linspace(0, 2 * np.pi / case.ring.pins, 3), 0)
    pin_force, bush_force, bearing_load = typical_forces(case)
    arms = np.abs(pins.lever_arm(np.zeros(2))) / (case.disc.eccentricity * case.ring.pins)
    # Clearance leaves the whole torque to one or two bushes.
    loads: list[tuple[Floats | float, Sites, Part]] = [
        (pin_force * arms, pins, "ring"),
        (bush_force * case.output.holes / 5, bushes, "output"),
    ]
    if case.bearing.rollers:
        loads.append((4 * bearing_load / case.bearing.rollers, rollers, "bearing"))
    disc = case.material_of("disc")
    pressures = [
        peak_pressure(force / case.disc.width, sites.curvature, pair_compliance(disc, case.material_of(part))).max()
        for force, sites, part in loads
    ]
    return float(max(pressures))
