"""Rim and web stress that does not depend on the mesh.

In a plane body without body forces the structural peaks lie on the boundary, where only the stress along it
remains. Under a contact that stress drops by exactly the local pressure, whatever the load's shape. Adding the
pressure back leaves a smooth stress that converges, also under the loads; Hertz theory covers the rest.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import convolve1d

from trochos.fem.patches import gauge_overlap, strain_gauges
from trochos.meshing.grading import clearance
from trochos.reducer.plane import Flags, Floats, Ints
from trochos.solvers.condensed import CondensedDisc

# The mesh renders ripples a few knots long too stiffly. This removes them, and keeps any cubic as it is.
_LOW_PASS = np.array([-1, 4, 10, 4, -1]) / 16
_MIDWAY = np.array([3, -25, 150, 150, -25, 3, 0]) / 256  # Interpolates half a knot ahead.


@dataclass(frozen=True, eq=False)
class DiscStress:
    """Stress along the boundary (MPa, tension positive) at points all round the profile, holes and bore."""

    point: Floats
    """In the disc's own frame."""
    curve: Ints
    """0 on the profile, then the hole's number, and last the bore."""
    on_rim: Flags
    """The profile, and the side of each hole that faces it. All else is web."""
    highest: Floats
    lowest: Floats
    """Over the crank angles solved."""

    def region(self, name: str) -> dict[str, Any]:
        """Greatest tension, compression and range of the "rim" or the "web", and where the stress is greatest."""
        inside = self.on_rim == (name == "rim")
        highest, lowest = self.highest[inside], self.lowest[inside]
        worst = np.maximum(highest, -lowest).argmax()
        curve = int(self.curve[inside][worst])
        return {
            "tension": max(float(highest.max()), 0.0),
            "compression": max(float(-lowest.min()), 0.0),
            "range": float((highest - lowest).max()),
            "on": "profile" if curve == 0 else "bore" if curve == self.curve[-1] else f"hole {curve}",
            "point": self.point[inside][worst].tolist(),
        }

    def regions(self) -> dict[str, Any]:
        return {name: self.region(name) for name in ("rim", "web")}

    def to_dict(self) -> dict[str, Any]:
        return {**self.regions(), "boundary": {name: values.tolist() for name, values in vars(self).items()}}


class Gauges:
    """Reads the stress at every boundary node of one disc."""

    def __init__(self, disc: CondensedDisc) -> None:
        self.disc, outline, knots = disc, disc.boundary.outline, disc.boundary.knots
        self.strains = strain_gauges(disc.mesh.nodes, disc.mesh.loops).T
        self.speed = np.concatenate([marks.arc_at(np.arange(marks.count), nu=1) for marks in knots])
        self.curve = np.repeat(np.arange(len(knots)), [len(loop) for loop in disc.mesh.loops])
        points = [disc.mesh.nodes[loop] for loop in disc.mesh.loops]
        on_rim = [np.ones(len(points[0]), bool)]
        for hole, around in zip(outline.holes, points[1:], strict=False):
            others = [clearance(other, around) for other in outline.curves[1:] if other is not hole]
            on_rim.append(clearance(outline.profile, around) < np.min(others, axis=0))
        self.point, self.on_rim = np.concatenate(points), np.concatenate([*on_rim, np.zeros(len(points[-1]), bool)])

    def read(self, forces: Floats) -> Floats:
        """The stress (node, load case) under patch forces (knot, load case)."""
        disc, sheet = self.disc, self.disc.sheet
        forces = around_curves(disc, forces, _LOW_PASS)
        strain = self.strains @ disc.displacements(forces)
        pressure = around_curves(disc, forces, gauge_overlap()) / (self.speed * sheet.thickness)[:, None]
        stress = sheet.modulus * strain + (1 - sheet.poisson) * pressure
        midway = around_curves(disc, stress, _MIDWAY)
        return np.stack([stress, midway], axis=1).reshape(2 * len(stress), -1)

    def envelope(self, readings: Iterable[Floats]) -> DiscStress:
        highest, lowest = np.full(len(self.curve), -np.inf), np.full(len(self.curve), np.inf)
        for stress in readings:
            highest, lowest = np.maximum(highest, stress.max(axis=1)), np.minimum(lowest, stress.min(axis=1))
        return DiscStress(self.point, self.curve, self.on_rim, highest, lowest)


def around_curves(disc: CondensedDisc, values: Floats, weights: Floats) -> Floats:
    """Convolve values at the knots with `weights`, round each closed curve."""
    ends = np.cumsum([marks.count for marks in disc.boundary.knots])[:-1]
    return np.concatenate([convolve1d(part, weights, axis=0, mode="wrap") for part in np.split(values, ends)])
