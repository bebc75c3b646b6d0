"""Strength of the disc and of the beams that carry pins and bushes, from a sweep's loads."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from trochos.reducer.case import Case
from trochos.reducer.materials import Material
from trochos.reducer.plane import Floats, length
from trochos.solvers.counterparts import beam_forces
from trochos.solvers.results import Contacts
from trochos.solvers.sweep_result import SweepResult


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

    def to_dict(self, safety_factor: float) -> dict[str, Any]:
        return {
            "reactions": list(self.reactions),
            "bending_moment": float(length(self.moment).max()),
            "torque": self.torque,
            "von_mises": self.von_mises,
            "diameter": self.diameter,
            "least_diameter": self.least_diameter(safety_factor),
        }


def disc_fatigue_safety(turn: SweepResult) -> float | None:
    """Soderberg's line at the worst point of rim or web: amplitude/endurance + tensile mean/yield = 1/factor.

    The factor is also never more than that against yield at the peak.
    """
    material = turn.case.material_of("disc")
    stresses = [disc.stress for disc in turn.discs if disc.stress]
    if not (stresses and material.fatigue_strength and material.yield_strength):
        return None
    highest = np.concatenate([stress.highest for stress in stresses])
    lowest = np.concatenate([stress.lowest for stress in stresses])
    fatigue = (highest - lowest) / 2 / material.fatigue_strength + np.maximum(
        highest + lowest, 0
    ) / 2 / material.yield_strength
    usage = max(fatigue.max(), highest.max() / material.yield_strength, -lowest.min() / material.yield_strength)
    return float(1 / usage) if usage > 0 else None


def output_shaft_stress(turn: SweepResult) -> ShaftStress:
    """Shafts that the contact analysis takes as rigid are judged as cantilevers."""
    case, output = turn.case, turn.case.output
    ends = "ends" if output.support == "ends" else "cantilever"
    radius, groups = output.shaft_radius or case.bush_radius, [disc.bushes for disc in turn.discs]
    return _beam_stress(case, groups, output.end_gap, ends, radius, case.material_of("output"))


def ring_pin_stress(turn: SweepResult) -> ShaftStress | None:
    """None for pins in grooves, which do not bend."""
    case, ring = turn.case, turn.case.ring
    if ring.support == "groove":
        return None
    groups = [disc.pins for disc in turn.discs]
    return _beam_stress(
        case, groups, ring.end_gap, "resting", ring.core_radius or ring.pin_radius, case.material_of("ring")
    )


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
