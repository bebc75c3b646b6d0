"""Involute spur gears as a standard rack cuts them, and the mesh of a sun with a planet. Angles are in radians."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from trochos.geometry.arcs import ArcChain, with_joints
from trochos.geometry.vectors import Floats, angle_of, direction, even_angles, length, rotate
from trochos.host.scipy_parts import optimize
from trochos.reducer.schema.case import Case

# The rack of ISO 53, profile A, in modules.
_DEDENDUM, _ROUNDING = 1.25, 0.38
_THINNEST_TIP = 0.2  # In modules. A tip that would be thinner is turned down.
# Points on a fillet and on a flank. The arcs between them stay within a thousandth of a module.
_FILLET_POINTS = _FLANK_POINTS = 9


def involute(angle: Floats | float) -> Floats:
    return np.asarray(np.tan(angle) - angle)


class Root(NamedTuple):
    """A tooth's critical section, where its fillet's tangent leans by 30°."""

    thickness: float
    height: float
    """Over the gear's axis."""
    fillet_radius: float


@dataclass(frozen=True)
class Gear:
    """One gear, with a tooth on +Y."""

    teeth: int
    module: float
    pressure_angle: float
    shift: float = 0.0
    """The profile shift, in modules."""
    thinning: float = 0.0
    """mm off each tooth, along the line of action."""
    shortening: float = 0.0
    """Off its tip, in modules."""

    @property
    def pitch_radius(self) -> float:
        return self.teeth * self.module / 2

    @property
    def base_radius(self) -> float:
        return float(self.pitch_radius * np.cos(self.pressure_angle))

    @property
    def root_radius(self) -> float:
        return self.pitch_radius - (_DEDENDUM - self.shift) * self.module

    @cached_property
    def tip_radius(self) -> float:
        def spare(radius: float) -> float:
            return float(2 * radius * self.half_angle(radius) - _THINNEST_TIP * self.module)

        full = self.pitch_radius + (1 + self.shift - self.shortening) * self.module
        full, low = max(full, self.base_radius), max(self.pitch_radius, self.base_radius)
        return (
            full
            if spare(full) >= 0
            else float(optimize.brentq(spare, low, full))
            if spare(low) > 0
            else self.base_radius
        )

    @property
    def form_radius(self) -> float:
        """Where the involute starts."""
        return float(length(self._fillet(np.array(self._fillet_end))[0]))

    @property
    def is_undercut(self) -> bool:
        _, depth, rounding = self._cutter
        sin = np.sin(self.pressure_angle)
        return bool(depth + rounding * sin > self.pitch_radius * sin**2 + 1e-9 * self.module)

    @cached_property
    def root(self) -> Root:
        (_, depth, rounding), radius = self._cutter, self.pitch_radius
        leans = np.linspace(0, np.pi / 2 - self.pressure_angle, 201)
        lean = float(np.interp(np.pi / 3, np.maximum.accumulate(self._fillet(leans)[1]), leans))
        (x, y), cos = self._fillet(np.array(lean))[0].tolist(), float(np.cos(lean))
        return Root(2 * x, y, rounding + depth**2 / (cos * (radius * cos**2 + depth)))

    def half_angle(self, radius: Floats | float) -> Floats:
        """Half of the angle that a tooth's involutes span at a radius."""
        thickness = self.module * (np.pi / 2 + 2 * self.shift * np.tan(self.pressure_angle))
        at_base = thickness / (2 * self.pitch_radius) - self.thinning / (2 * self.base_radius)
        return np.asarray(at_base + involute(self.pressure_angle) - involute(self.lean_at(radius)))

    def lean_at(self, radius: Floats | float) -> Floats:
        """The involute's pressure angle at a radius."""
        return np.asarray(np.arccos(np.minimum(self.base_radius / radius, 1.0)))

    def roll_at(self, radius: float) -> float:
        """The involute's radius of curvature at a radius."""
        return float(np.sqrt(max(radius**2 - self.base_radius**2, 0.0)))

    @property
    def _cutter(self) -> tuple[float, float, float]:
        """The rounding of the rack's tip: its centre aside of the tooth and under the pitch line, and its radius."""
        angle, module = self.pressure_angle, self.module
        aside = module * (np.pi / 4 + _DEDENDUM * np.tan(angle)) - self.thinning / (2 * np.cos(angle))
        by_radius = (1 - np.sin(angle)) / np.cos(angle)
        rounding = min(_ROUNDING * module, 0.99 * (np.pi * module / 2 - aside) / by_radius)
        return float(aside + rounding * by_radius), (_DEDENDUM - self.shift) * module - rounding, float(rounding)

    def _fillet(self, lean: Floats) -> tuple[Floats, Floats]:
        """The points that the rounding cuts where its normal leans so far, and the directions of their normals."""
        aside, depth, rounding = self._cutter
        rolled = (aside + depth * np.tan(lean)) / self.pitch_radius
        centre = np.stack([-depth * np.tan(lean), np.full_like(lean, self.pitch_radius - depth)], axis=-1)
        return rotate(centre - rounding * direction(lean), rolled), lean + rolled

    @cached_property
    def _fillet_end(self) -> float:
        """The lean at which the fillet meets the involute: at a tangent, unless it undercuts it."""
        last = np.pi / 2 - self.pressure_angle
        if not self.is_undercut:
            return last
        leans = np.linspace(0, last, 4001)
        points = self._fillet(leans)[0]
        beyond = (length(points) >= self.base_radius) & (angle_of(points) >= self.half_angle(length(points)))
        return float(leans[beyond.argmax()]) if beyond.any() else last


@lru_cache(maxsize=16)
def gear_outline(gear: Gear, first_angle: float) -> ArcChain:
    """All teeth as arcs, with the first tooth in this direction."""
    rolls = np.linspace(np.sqrt(gear.roll_at(gear.tip_radius)), np.sqrt(gear.roll_at(gear.form_radius)), _FLANK_POINTS)
    radii = np.hypot(gear.base_radius, rolls**2)
    angles = gear.half_angle(radii)
    flank = with_joints(radii[:, None] * direction(angles), angles + np.pi - gear.lean_at(radii))
    points, normals = gear._fillet(np.linspace(gear._fillet_end, 0, _FILLET_POINTS))
    fillet = with_joints(points, normals + np.pi / 2)
    # Down the clockwise side. An arc leaves each vertex along its heading.
    side, leaving = (np.concatenate([one[:-1], other]) for one, other in zip(flank, fillet, strict=True))
    arriving = np.concatenate([flank[1], fillet[1][1:]])
    vertices = np.concatenate([side[::-1] * [-1, 1], side])
    headings = np.concatenate([np.pi - arriving[:0:-1], [np.pi / 2 - angles[0]], leaving])
    turns = first_angle + even_angles(gear.teeth)[:, None]
    return ArcChain.smooth(rotate(vertices, turns).reshape(-1, 2), (headings + turns).ravel())


@dataclass(frozen=True)
class GearPair:
    """A sun and one of its planets. Places on the line of action count from where it touches the sun's base circle."""

    sun: Gear
    planet: Gear
    centre_distance: float

    @classmethod
    def of(cls, case: Case) -> "GearPair":
        table, distance = case.gears, case.crank.circle_radius or 0.0
        assert table
        teeth, angle = (table.sun_teeth, table.planet_teeth), float(np.radians(table.pressure_angle))
        given = table.sun_shift, table.planet_shift
        first = given[0] if given[0] is not None else -given[1] if given[1] is not None else _shift(*teeth, angle)
        shifts = first, -first if given[1] is None else given[1]
        # The tips keep the rack's clearance to the other gear's root.
        shortening = max(sum(shifts) - (distance / table.module - sum(teeth) / 2), 0.0)
        sun, planet = (
            Gear(count, table.module, angle, shift, table.backlash / 2, shortening)
            for count, shift in zip(teeth, shifts, strict=True)
        )
        return cls(sun, planet, distance)

    @property
    def working_angle(self) -> float:
        return float(np.arccos(min((self.sun.base_radius + self.planet.base_radius) / self.centre_distance, 1.0)))

    @property
    def tight_distance(self) -> float:
        """The centre distance for which the teeth and their shifts are cut."""
        sun, planet = self.sun, self.planet
        wanted = (
            involute(sun.pressure_angle) + 2 * np.tan(sun.pressure_angle) * (sun.shift + planet.shift) / self._teeth
        )
        angle = optimize.brentq(lambda one: float(involute(one) - wanted), 0.0, 1.5) if wanted > 0 else 0.0
        return float((sun.base_radius + planet.base_radius) / np.cos(angle))

    @property
    def fitting_shift(self) -> float:
        """The sum of both shifts that suits `centre_distance`."""
        angle = self.sun.pressure_angle
        return float((involute(self.working_angle) - involute(angle)) * self._teeth / (2 * np.tan(angle)))

    @property
    def line_length(self) -> float:
        """Of the line of action, between the base circles."""
        return float(self.centre_distance * np.sin(self.working_angle))

    @property
    def base_pitch(self) -> float:
        return 2 * np.pi * self.sun.base_radius / self.sun.teeth

    @property
    def pitch_point(self) -> float:
        return self.line_length * self.sun.teeth / self._teeth

    @property
    def path(self) -> tuple[float, float]:
        """Where contact starts and ends: at a tip, or sooner where the other gear's involute runs out."""
        sun, planet, whole = self.sun, self.planet, self.line_length
        start = max(whole - planet.roll_at(planet.tip_radius), sun.roll_at(sun.form_radius))
        return start, min(sun.roll_at(sun.tip_radius), whole - planet.roll_at(planet.form_radius))

    @property
    def contact_ratio(self) -> float:
        start, end = self.path
        return (end - start) / self.base_pitch

    @property
    def loss_factor(self) -> float:
        """Ohlendorf's H_V: the share of the power in the mesh that is lost, over the coefficient of friction."""
        before, after = (np.array(self.path) - self.pitch_point) / self.base_pitch
        sliding = 1 - self.contact_ratio + before**2 + after**2
        return float(np.pi * (1 / self.sun.teeth + 1 / self.planet.teeth) * sliding)

    @property
    def _teeth(self) -> int:
        return self.sun.teeth + self.planet.teeth


def _shift(sun: int, planet: int, pressure_angle: float) -> float:
    """The sun's shift, against the planet's: the least that spares the smaller an undercut, or else shares it."""
    by_tooth = float(np.sin(pressure_angle)) ** 2 / 2
    reach = _DEDENDUM - Gear(sun, 1.0, pressure_angle)._cutter[2] * (1 - float(np.sin(pressure_angle)))
    size = min(max(reach - min(sun, planet) * by_tooth, 0.0), abs(planet - sun) * by_tooth / 2)
    return size if sun <= planet else -size
