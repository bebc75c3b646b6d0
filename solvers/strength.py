"""Strength of one stage under its loads: the contacts, the discs, and the beams that carry pins and bushes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trochos.reducer.case import Case
from trochos.reducer.materials import Material
from trochos.reducer.plane import Floats, length
from trochos.solvers.counterparts import beam_forces
from trochos.solvers.disc_result import GROUPS, Contacts, DiscResult
from trochos.solvers.verdict import Margin

Discs = tuple[DiscResult, ...]

SURFACES = {"pins": "pin", "bushes": "bush", "rollers": "roller", "bore": "bore"}


@dataclass(frozen=True, eq=False)
class ShaftStress:
    """A round shaft, at the crank angle that bends it most. Moments are in N·m."""

    stations: Floats
    moment: Floats
    """(station, x or y): of the forces along x, and of those along y."""
    reactions: tuple[float, ...]
    """The greatest force at each support, over the sweep."""
    torque: float
    diameter: float
    yield_strength: float | None

    @property
    def von_mises(self) -> float:
        """Bending is over the section modulus πd³/32, and torsion over twice that."""
        return float(
            32_000 * np.hypot(length(self.moment).max(), np.sqrt(0.75) * self.torque) / (np.pi * self.diameter**3)
        )

    @property
    def safety_factor(self) -> float | None:
        return self.yield_strength / self.von_mises if self.yield_strength and self.von_mises else None

    def least_diameter(self, safety_factor: float) -> float | None:
        return self.diameter * float(np.cbrt(safety_factor / self.safety_factor)) if self.safety_factor else None

    def margin(self, name: str, required: float) -> Margin:
        return Margin.of_stress(f"{name} bending", "shaft", self.von_mises, self.yield_strength, required)

    def to_dict(self, safety_factor: float) -> dict[str, Any]:
        count = len(self.stations)
        kept = np.unique([*range(0, count, count // 60 + 1), length(self.moment).argmax(), count - 1])
        return {
            "reactions": list(self.reactions),
            "bending_moment": float(length(self.moment).max()),
            "torque": self.torque,
            "von_mises": self.von_mises,
            "diameter": self.diameter,
            "least_diameter": self.least_diameter(safety_factor),
            "stations": self.stations[kept].tolist(),
            "moment": self.moment[kept].tolist(),
        }


def stage_margins(case: Case, discs: Discs, cyclic: bool) -> tuple[Margin, ...]:
    """`cyclic` takes the loads as a cycle, and so judges the discs for fatigue."""
    margins = list(pressure_margins(case, discs))
    if stresses := [disc.stress for disc in discs if disc.stress]:
        highest = np.concatenate([stress.highest for stress in stresses])
        lowest = np.concatenate([stress.lowest for stress in stresses])
        peak, strength = float(max(highest.max(), -lowest.min())), case.material_of("disc").yield_strength
        margins.append(Margin.of_stress("disc yield", "disc", peak, strength, case.duty.safety_factor))
        if cyclic:
            margins.append(_disc_fatigue(case, highest, lowest))
    return (*margins, *(beam.margin(name[:-1], case.duty.safety_factor) for name, beam in pin_beams(case, discs)))


def pressure_margins(case: Case, discs: Discs) -> Iterator[Margin]:
    for name, _ in discs[0].groups():
        groups: list[Contacts] = [getattr(disc, name) for disc in discs]
        on_disc = max(float(group.disc_pressure.max()) for group in groups)
        yield pressure_margin(case, name, max(float(group.pressure.max()) for group in groups), on_disc)


def pressure_margin(case: Case, group: str, pressure: float, on_disc: float) -> Margin:
    """The weaker side decides, so both need an allowable, unless they are rigid."""
    sides = [(case.material_of(GROUPS[group]), pressure), (case.material_of("disc"), on_disc)]
    yielding = [(material.allowable_pressure, peak) for material, peak in sides if not material.rigid]
    allowable, peak = max(yielding, key=lambda side: side[1] / side[0] if side[0] else np.inf)
    margin = Margin.of_stress(f"{SURFACES[group]} pressure", "pressure", peak, allowable, case.duty.safety_factor)
    unit = "MPa on the disc" if peak < pressure else "MPa"
    return replace(margin, unit=unit, exponent=1.0 if group == "bore" else 0.5)


def pin_beams(case: Case, discs: Discs) -> Iterator[tuple[str, ShaftStress]]:
    """Output pins that the contact analysis takes as rigid are judged as cantilevers. Pins in grooves do not bend."""
    ring, output = case.ring, case.output
    ends, radius = "ends" if output.support == "ends" else "cantilever", output.core_radius or case.bush_radius
    bushes = [disc.bushes for disc in discs]
    yield "output pins", _beam_stress(case, bushes, output.end_gap, ends, radius, case.material_of("output"))
    if ring.support != "groove":
        pins, radius = [disc.pins for disc in discs], ring.core_radius or ring.pin_radius
        yield "ring pins", _beam_stress(case, pins, ring.end_gap, "resting", radius, case.material_of("ring"))


def _disc_fatigue(case: Case, highest: Floats, lowest: Floats) -> Margin:
    """Soderberg's line at the worst point of rim or web: amplitude/endurance + tensile mean/yield = 1/factor."""
    material, swing, usage = case.material_of("disc"), highest - lowest, 0.0
    if material.fatigue_strength and material.yield_strength:
        mean = np.maximum(highest + lowest, 0) / 2
        usage = float((swing / 2 / material.fatigue_strength + mean / material.yield_strength).max())
    factor = 1 / usage if usage else None
    return Margin("disc fatigue", "disc", float(swing.max()), "MPa range", None, factor, case.duty.safety_factor)


def _beam_stress(
    case: Case, groups: list[Contacts], end_gap: float, ends: str, radius: float, material: Material
) -> ShaftStress:
    z, shear, moment = beam_forces(case, end_gap, ends)
    if ends == "ends":  # The clamps add the linear moment that leaves no slope or offset between them.
        shapes = np.stack([np.ones_like(z), z])
        clamps = np.linalg.solve(np.trapezoid(shapes[:, None] * shapes, z), np.trapezoid(shapes[:, None] * moment, z)).T
        shear, moment = shear - clamps[:, 1:], moment - clamps @ shapes
    forces = np.stack([-group.vectors for group in groups], axis=-1).reshape(-1, 2, len(groups))
    # The moment peaks at an end or under a disc, so a few stations find the worst load case.
    worst = np.linalg.norm(forces @ moment[:, :: len(z) // 40], axis=1).max(axis=1).argmax()
    supports = shear[:, :1] if ends == "cantilever" else shear[:, [0, -1]]
    reactions = tuple(np.linalg.norm(forces @ supports, axis=1).max(axis=0).tolist())
    return ShaftStress(z, (forces[worst] @ moment).T / 1000, reactions, 0.0, 2 * radius, material.yield_strength)
