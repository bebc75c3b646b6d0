"""The figures that a search can look for: single values, and fields whose swing causes fatigue."""

from collections.abc import Collection, Iterable, Mapping
from enum import StrEnum
from typing import Any, NamedTuple

from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.contacts import BEARING, ContactSet

Settings = Mapping[str, Any]
"""The changes to a case with which `run` shows one position."""


class Figure(StrEnum):
    """A name with braces stands for one figure of each role of contact set, but for the bearing's."""

    PRESSURE = "peak_{}_pressure"
    FORCE = "peak_{}_force"
    BENDING = "{}_bending"
    BENDING_FATIGUE = "{}_bending_fatigue"
    RING_STRESS = "{}_ring_stress"
    RING_FATIGUE = "{}_ring_fatigue"
    """Of a ring whose teeth the set's cylinders are, or of the elastic housing in which they lie."""
    PLATE_STRESS = "{}_plate_stress"
    PLATE_FATIGUE = "{}_plate_fatigue"
    """Of the elastic carrier in which they stand."""
    BEARING_PRESSURE = PRESSURE.format(BEARING)
    BEARING_FORCE = FORCE.format(BEARING)
    BORE_PRESSURE = "peak_bore_pressure"
    """On the disc. Rollers press it less than they press the crank pin."""
    BEARING_LOAD = "bearing_load"
    GEAR_FORCE = "gear_force"
    WINDUP = "windup"
    DISC_STRESS = "disc_stress"
    RIM_STRESS = "rim_stress"
    WEB_STRESS = "web_stress"
    DISC_FATIGUE = "disc_fatigue"
    SHAFT_STRESS = "shaft_stress"
    SHAFT_FATIGUE = "shaft_fatigue"
    NEAR_REACTION = "near_reaction"
    FAR_REACTION = "far_reaction"

    def of(self, contacts: ContactSet) -> str:
        """This figure's name for one contact set."""
        return self.format(contacts.role)


Figures = frozenset[str]

FIELDS: Figures = frozenset(figure for figure in Figure if figure.endswith("_fatigue"))
OF_BEAMS: Figures = frozenset({Figure.BENDING, Figure.BENDING_FATIGUE, Figure.PLATE_STRESS, Figure.PLATE_FATIGUE})
PRESSURES: Figures = frozenset({Figure.PRESSURE, Figure.BEARING_PRESSURE, Figure.BORE_PRESSURE})
LOADS = PRESSURES | {Figure.FORCE, Figure.BEARING_FORCE, Figure.BEARING_LOAD, Figure.GEAR_FORCE, Figure.WINDUP}
_OF_RING: Figures = frozenset({Figure.RING_STRESS, Figure.RING_FATIGUE})
REGIONS: Figures = frozenset({Figure.RIM_STRESS, Figure.WEB_STRESS, Figure.DISC_FATIGUE, *_OF_RING})
OF_DISC = REGIONS - _OF_RING | {Figure.DISC_STRESS}
JUDGED: Figures = frozenset(Figure) - {Figure.BEARING_FORCE, Figure.WINDUP, Figure.RIM_STRESS, Figure.WEB_STRESS}
"""The figures that a margin rests on."""


def named(figures: Iterable[str], assembly: Assembly) -> Figures:
    """The figures as an assembly has them: each name with braces becomes one for each role."""
    roles = [contacts.role for contacts in assembly.roles.values() if contacts.role != BEARING]
    return frozenset(figure.format(role) for figure in figures for role in (roles if "{}" in figure else [""]))


def contact_figures(sets: Collection[ContactSet]) -> list[tuple[str, ContactSet, str]]:
    """Each figure that is the peak of a set's loads: its name, the set, and the name of those loads."""
    return [
        *((Figure.PRESSURE.of(one), one, "pressure") for one in sets),
        *((Figure.BORE_PRESSURE, one, "disc_pressure") for one in sets if one.cylinders.is_bearing),
        *((Figure.FORCE.of(one), one, "force") for one in sets),
    ]


def of_output_pins(assembly: Assembly) -> Figures:
    """The bending and the fatigue of the pins on the output, and what they do to its plates."""
    on_output = (contacts for contacts in assembly.roles.values() if contacts.cylinders.body == assembly.output)
    return frozenset(figure.format(one.role) for one in on_output for figure in OF_BEAMS)


class Demand(NamedTuple):
    """The worst of one figure."""

    figure: str
    value: float
    """For a field, the range at its worst point."""
    usage: float
    """What decides between two demands: the value, or a field's share of its fatigue strength."""
    settings: Settings | None = None

    @classmethod
    def plain(cls, figure: str, value: float, settings: Settings | None = None) -> "Demand":
        return cls(figure, value, value, settings)
