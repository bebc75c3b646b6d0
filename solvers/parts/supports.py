"""How the cylinders that touch a layer give way: pins, bushes, rollers, their races, and the beams behind them."""

from typing import NamedTuple

import numpy as np

from trochos.geometry.matrices import block_diagonal
from trochos.geometry.vectors import Floats, even_angles
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.contacts import ContactSet
from trochos.reducer.assembly.cylinders import Beam, Cage, Cylinders, Groove, Integral, Journal
from trochos.reducer.materials.material import Material, Plane
from trochos.solvers.parts.beams import Stack, beam_compliance
from trochos.solvers.parts.hertz import deeper_dent
from trochos.solvers.parts.sleeve_contact import flattening
from trochos.solvers.structure.rolling import cell_law

# Peak pressure over E*, in steel and in plastics alike. A sleeve's flattening hardly depends on it.
_WORKING_STRAIN = 0.01


class RowCompliance(NamedTuple):
    """One row's entries of the kernel's `Circles`."""

    support: Floats
    """Between the contacts of all the sets that share the row, one set after another."""
    log_compliance: float = 0.0
    kink_compliance: float = 0.0
    series_compliance: float = 0.0
    fixed_width: float = 0.0
    swivels: bool = False
    power_compliance: float = 0.0
    power: float = 1.0


class ElasticCylinder(NamedTuple):
    """A solid cylinder under normal line loads, which shear along its length holds in balance.

    From its Fourier solution: a pressure cos(nθ) sinks it by (2n − 1 + ν′)/(n² − 1) × radius/E′ for n ≥ 2, by
    (1 − ν′) × radius/E′ for n = 0, and by half of that for n = 1.
    """

    radius: float
    softness: float
    """1/(π·E′·width)."""
    poisson: float

    @classmethod
    def of(cls, material: Material, radius: float, width: float, plane: Plane) -> "ElasticCylinder":
        return cls(radius, material.compliance(plane) / (np.pi * width), material.plane_poisson(plane))

    @property
    def log(self) -> float:
        """Near a unit force its surface sinks by this times −ln(distance)."""
        return 2 * self.softness

    @property
    def kink(self) -> float:
        """Near a unit force its surface also sinks by this times the distance."""
        return np.pi * self.softness * (1 - self.poisson) / (2 * self.radius)

    @property
    def own(self) -> float:
        """The mean displacement under a unit strip of half-width b is this, less `log` × ln(b) (theory.md, Eq. 12)."""
        return float(self.log * (np.log(2 * self.radius) - 1 / 2 + (1 - self.poisson) / 8))

    def across(self, angle: Floats) -> Floats:
        """Displacement at an angle, between 0 and 2π, from a unit load (theory.md, Eq. 11)."""
        cos = np.cos(angle)
        lateral = (1 - self.poisson) * (cos / 4 + (np.pi - angle) * np.sin(angle) / 2)
        return np.asarray(self.softness * (lateral - 2 * cos * np.log(2 * np.sin(angle / 2)) - 1 - cos / 2))

    def ring_of(self, count: int) -> Floats:
        """Compliance between `count` strips spaced evenly round it."""
        row = np.append(self.own, self.across(even_angles(count)[1:]))
        return np.asarray(row[np.abs(np.arange(count)[:, None] - np.arange(count))])

    def groove(self) -> float:
        """What a cosine reaction on the far half adds to `own` (theory.md, Eq. 13)."""
        n = np.arange(2, 2000, 2)
        reaction = 4 / np.pi * np.cos(n * np.pi / 2) / (1 - n**2)
        waves = ((2 * n - 1 + self.poisson) / (n**2 - 1)) @ (2 * reaction + reaction**2)
        return float(self.softness * (waves + (1 - self.poisson) / 2 * (8 / np.pi + 16 / np.pi**2 - 1)))

    def as_sleeve(self, core_radius: float, track_curvature: float) -> float:
        """What it adds to `own` if it is a sleeve on a core, under the strip of a working load on such a track."""
        half_angle = 2 * _WORKING_STRAIN / max(1 + self.radius * track_curvature, _WORKING_STRAIN)
        return np.pi * self.softness * flattening(self.radius / core_radius - 1, self.poisson, half_angle)


def row_compliance(assembly: Assembly, row: Cylinders, plane: Plane) -> RowCompliance:
    """How a row of cylinders and its support give way under all the layers that it touches.

    The deeper dent that a short cylinder makes in a layer is local to its contact, so it counts here too.
    """
    layer, held = assembly.layer_of(assembly.rows[row][0]).layer, _held_cylinders(assembly, row, plane)
    dent = deeper_dent(layer, row.length_on(layer))
    return held._replace(
        support=held.support + dent.constant * np.eye(len(held.support)),
        log_compliance=held.log_compliance + dent.log,
        kink_compliance=held.kink_compliance + dent.kink,
    )


def compliant_name(contacts: ContactSet) -> str:
    """What a stiffness curve calls a set's cylinders, with whatever gives way as a part of them."""
    if contacts.cylinders.is_catalogue_bearing:
        return "crank bearing"
    by_support = {Integral: "ring", Journal: "crank pin", Cage: f"{contacts.name} and crank pin"}
    return by_support.get(type(contacts.cylinders.support), contacts.name)


def bending_name(row: Cylinders) -> str:
    """What a stiffness curve calls the bending of a row of beams."""
    return f"bending of {row.support.name if isinstance(row.support, Beam) else row.part}"


def _held_cylinders(assembly: Assembly, row: Cylinders, plane: Plane) -> RowCompliance:
    stack, contacts = Stack.on(assembly, row), assembly.rows[row][0]
    loaded, layers = assembly.layer_of(contacts), len(stack.starts)
    length = row.length_on(loaded.layer)
    cylinder = ElasticCylinder.of(row.material, row.radius, length, plane)
    match row.support:
        case Cage(race_radius):
            alone = _rollers(cylinder, ElasticCylinder.of(row.material, race_radius, length, plane), row.count)
        case Journal(stiffness, bearing):
            alone = _journal(cylinder, loaded.curves(contacts)[0].pitch, row.count, stiffness)
            if bearing:  # The crank pin is its inner seat. A cylinder's compliance does not depend on its radius.
                law = cell_law(bearing, row.material, row.count)
                alone = alone._replace(power_compliance=law.compliance, power=law.power)
        case Integral():  # The ring's own table holds all but the strip's dent, which has a cylinder's form.
            alone = RowCompliance(np.zeros((row.count, row.count)), cylinder.log, cylinder.kink)
        case _:
            own = cylinder.own + (cylinder.groove() if isinstance(row.support, Groove) else 0)
            if row.has_sleeves and not row.material.rigid:
                own += cylinder.as_sleeve(row.beam_radius, loaded.typical_curvature(contacts))
            between = own * np.eye(layers)
            if isinstance(row.support, Beam):
                between = between + beam_compliance(stack, row.support, row.material, row.beam_radius)
            support = np.asarray(np.kron(between, np.eye(row.count)))
            return RowCompliance(support, cylinder.log, cylinder.kink, swivels=True)
    return alone._replace(support=block_diagonal(*[alone.support] * layers))


def cell_stiffness(bearing_stiffness: float, cells: int) -> float:
    """The spring behind each cell of a catalogue bearing (theory.md, Eq. 15).

    Half of the cells carry load, each by the cosine of its angle: the squares sum to a quarter of the cells.
    """
    return 4 * bearing_stiffness / cells


def _rollers(roller: ElasticCylinder, race: ElasticCylinder, count: int) -> RowCompliance:
    """Each roller is squeezed between bore and race, and the race couples them all (theory.md, Eq. 14)."""
    own, log = 2 * (roller.own + float(roller.across(np.array(np.pi)))), roller.log + race.log
    if log:  # On the race, half-width² = 2·force·log/curvature, and the approach is log/4 over the mean.
        own += log * (1 / 4 - np.log(2 * log / (1 / roller.radius + 1 / race.radius)) / 2)
    return RowCompliance(race.ring_of(count) + own * np.eye(count), roller.log, roller.kink, series_compliance=log / 2)


def _journal(shaft: ElasticCylinder, circumference: float, cells: int, stiffness: float | None) -> RowCompliance:
    """Cells round the crank pin, or round a catalogue bearing of the given `stiffness` (theory.md, Eq. 15)."""
    # With this width, forces at the cells' centres sum a logarithm as a smooth pressure would.
    width = circumference / cells * np.exp(1 / 4) / np.pi
    if stiffness:
        return RowCompliance(np.eye(cells) / cell_stiffness(stiffness, cells), fixed_width=width)
    return RowCompliance(shaft.ring_of(cells), shaft.log, shaft.kink, fixed_width=width)
