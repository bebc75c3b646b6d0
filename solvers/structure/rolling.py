"""A rolling bearing, from its catalogue sizes to a law of deflection. docs/stiffness.md gives the sources."""

from math import gamma
from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Floats
from trochos.host.scipy_parts import optimize, special
from trochos.reducer.assembly.cylinders import RollingBearing
from trochos.reducer.materials.material import Material

# An element's diameter over the height of the section; the share of the pitch circle that the elements fill; and a
# roller's length over the bearing's width. Rollers are of the reinforced design, E; needles have an outer ring.
_PROPORTIONS = {"ball": (0.6, 0.586, 0.0), "roller": (0.54, 0.76, 0.6), "needle": (0.67, 0.6, 0.7)}
_ROLLER_LAW = 7.68e-5  # Palmgren's, for both contacts of a steel roller, in mm and N.
_INNER_GROOVE, _OUTER_GROOVE = 0.52, 0.53  # The usual radii, over a ball's diameter.
_BALL_RATING = 12.3  # ISO 76's f₀ for radial ball bearings, in its form without the pitch diameter.
_LEAST_RATING = {"ball": 0.85, "roller": 0.5, "needle": 0.8}  # Of catalogues' C₀, over that of the estimated elements.
_STEEL = Material(name="steel")
# Peak pressure over E*, at which a soft race's dent is matched by the power law.
_WORKING_STRAIN = 0.01


class PowerLaw(NamedTuple):
    """A deflection of `compliance` × force^`power`, in mm for N."""

    compliance: float
    power: float

    def secant_stiffness(self, force: float) -> float:
        return float(force ** (1 - self.power) / self.compliance)


class Elements(NamedTuple):
    """The balls or rollers that a bearing of its sizes typically has. Their `number` need not be whole."""

    number: float
    diameter: float
    length: float
    """Zero for balls."""
    pitch_diameter: float

    @classmethod
    def of(cls, bearing: RollingBearing) -> "Elements":
        by_height, filling, by_width = _PROPORTIONS[bearing.elements]
        inside = bearing.race_radius or bearing.inner_radius
        diameter = by_height * (bearing.outer_radius - inside)
        pitch = 2 * inside + diameter if bearing.elements == "needle" else bearing.outer_radius + inside
        return cls(filling * np.pi * pitch / diameter, diameter, by_width * bearing.width, pitch)


def element_law(bearing: RollingBearing, shaft: Material) -> PowerLaw:
    """How far one element lets its races approach (theory.md, Eq. 51). Bare needles dent a soft `shaft`."""
    elements = Elements.of(bearing)
    if bearing.elements == "ball":
        return ball_law(elements.diameter, elements.pitch_diameter)
    soft = _soft_race(bearing, shaft) if bearing.runs_on_shaft else 0.0
    return PowerLaw(_ROLLER_LAW / elements.length**0.8 + soft, 0.9)


def ball_law(diameter: float, pitch_diameter: float) -> PowerLaw:
    """Hertz's approach at both grooves of a steel ball."""
    races = (2 / (pitch_diameter - diameter), _INNER_GROOVE), (-2 / (pitch_diameter + diameter), _OUTER_GROOVE)
    approaches = (_point_contact(2 / diameter + race, (2 - 1 / groove) / diameter) for race, groove in races)
    return PowerLaw(sum(approaches), 2 / 3)


def _point_contact(along: float, across: float) -> float:
    """The approach under 1 N of two steel bodies with these sums of curvatures, of which `along` is the greater."""

    def curvature_ratio(m: float) -> float:
        return float((special.ellipe(m) / (1 - m) - special.ellipk(m)) / (special.ellipk(m) - special.ellipe(m)))

    m, softness = (
        optimize.brentq(lambda m: curvature_ratio(m) - along / across, 1e-6, 1 - 1e-9),
        2 * _STEEL.compliance("strain"),
    )
    major = np.cbrt(3 * special.ellipe(m) * softness / (np.pi * (1 - m) * (along + across)))
    return float(3 * special.ellipk(m) * softness / (2 * np.pi * major))


def cell_law(bearing: RollingBearing, shaft: Material, cells: int) -> PowerLaw:
    """The law of each of so many cells, among which the elements are shared evenly."""
    compliance, power = element_law(bearing, shaft)
    return PowerLaw(compliance * (cells / Elements.of(bearing).number) ** power, power)


def radial_law(bearing: RollingBearing, shaft: Material) -> PowerLaw:
    """The law of the whole bearing, between round rings without clearance (theory.md, Eq. 51)."""
    compliance, power = element_law(bearing, shaft)
    exponent = 1 + 1 / power
    mean = gamma((exponent + 1) / 2) / (2 * np.sqrt(np.pi) * gamma(exponent / 2 + 1))  # Of cos^exponent, where loaded.
    return PowerLaw(compliance / (mean * Elements.of(bearing).number) ** power, power)


def least_static_rating(bearing: RollingBearing) -> float:
    """C₀ by ISO 76 for the estimated elements, lowered to the least that catalogues give for such sizes, in N."""
    number, diameter, length, pitch = Elements.of(bearing)
    if bearing.elements == "ball":
        return _LEAST_RATING["ball"] * _BALL_RATING * number * diameter**2
    return _LEAST_RATING[bearing.elements] * static_rating(number, diameter, length, pitch)


def static_rating(rollers: float, diameter: float, length: float, pitch_diameter: float) -> float:
    """C₀ of one row of cylindrical rollers, by ISO 76, in N for sizes in mm."""
    return 44 * (1 - diameter / pitch_diameter) * rollers * length * diameter


def needle_pressure(bearing: RollingBearing, shaft: Material, total: Floats) -> Floats:
    """Hertz's pressure of a needle on its shaft, where all needles would carry `total` if each were as loaded."""
    elements, softness = Elements.of(bearing), shaft.compliance("strain") + _STEEL.compliance("strain")
    curvature = 2 / elements.diameter + 1 / bearing.inner_radius
    return np.sqrt(total / (elements.number * elements.length) * curvature / (np.pi * softness))


def _soft_race(bearing: RollingBearing, shaft: Material) -> float:
    """What a soft shaft adds to the compliance of a needle on steel, at a working load."""
    elements, softness, steel = Elements.of(bearing), shaft.compliance("strain"), _STEEL.compliance("strain")
    if softness <= steel:
        return 0.0
    radius = 1 / (2 / elements.diameter + 1 / bearing.inner_radius)
    load = np.pi * _WORKING_STRAIN**2 * radius / (softness + steel)  # On each mm of a needle.

    def approach(race: Material) -> float:
        """From the needle's axis to the mean of the race's surface, among equally loaded needles."""
        half_width = np.sqrt(4 * load * radius * (race.compliance("strain") + steel) / np.pi)
        flat = np.log(2 * bearing.inner_radius / (elements.number * half_width)) + 1 / 2
        dent = flat - (1 - race.plane_poisson("strain")) * np.pi**2 / (12 * elements.number)
        flattening = np.log(2 * elements.diameter / half_width) - 1 / 2
        return float(2 * load / np.pi * (race.compliance("strain") * dent + steel * flattening))

    return float((approach(shaft) - approach(_STEEL)) / (load * elements.length) ** 0.9)
