"""What every method returns. Lengths are in mm, forces in N, stresses in MPa, vectors in the ring's frame."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from trochos.reducer.case import Case, Part
from trochos.reducer.plane import Floats, length

if TYPE_CHECKING:
    from trochos.fem.stress import StressField

RESULT_FORMAT = 1

# Each group of contacts, and the table of the case that holds its counterparts' material.
GROUPS: dict[str, Part] = {"pins": "ring", "bushes": "output", "rollers": "bearing", "journal": "bearing"}


@dataclass(frozen=True, eq=False)
class Contacts:
    """One group of contacts on one disc, in number order. In a sweep, the first axis is the step."""

    force: Floats
    pressure: Floats
    """Peak Hertz pressure. For a roller, the higher of its two; in a journal, each cell's mean pressure."""
    disc_pressure: Floats
    """The pressure on the disc. Differs from `pressure` only for rollers."""
    half_width: Floats
    """Of the Hertz strip on the disc."""
    gap: Floats
    """What is left of the gap under load: zero where there is force."""
    point: Floats
    direction: Floats
    """Of the force on the disc."""

    def __len__(self) -> int:
        return int(self.force.shape[-1])

    @property
    def resultant(self) -> Floats:
        return np.asarray((self.force[..., None] * self.direction).sum(axis=-2))

    def at(self, step: int) -> "Contacts":
        return Contacts(**{name: values[step] for name, values in vars(self).items()})

    def to_dict(self) -> dict[str, Any]:
        return {name: values.tolist() for name, values in vars(self).items()}


@dataclass(frozen=True, eq=False)
class DiscResult:
    """The contacts of one disc. A roller bearing leaves `journal` empty; any other leaves `rollers` empty."""

    pins: Contacts
    bushes: Contacts
    rollers: Contacts
    journal: Contacts
    find_field: "Callable[[], StressField] | None" = field(default=None, repr=False)
    contact_elements: Floats | None = field(default=None, repr=False)
    """Corners of the `li` method's boundary contact triangles, as (triangle, corner, x or y)."""

    @cached_property
    def field(self) -> "StressField | None":
        """Stress in the disc, or None where the disc is rigid."""
        return self.find_field() if self.find_field else None

    @property
    def bearing_load(self) -> Floats:
        """Size of the force on the crank bearing: it carries the pin and the bush forces."""
        return length(self.rollers.resultant + self.journal.resultant)

    def groups(self) -> Iterator[tuple[str, Contacts]]:
        """The groups that this drive has."""
        return ((name, getattr(self, name)) for name in GROUPS if len(getattr(self, name)))

    def to_dict(self) -> dict[str, Any]:
        contacts = {name: getattr(self, name).to_dict() for name in GROUPS}
        return {**contacts, "bearing_load": self.bearing_load.tolist()}


@dataclass(frozen=True, eq=False)
class Result:
    """The loads at one crank angle."""

    case: Case
    windup: float
    """The output's turn from its ideal position (arcsec, clockwise), with crank and ring held."""
    discs: tuple[DiscResult, ...]
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    """What the method chose for itself, such as mesh size and spring constants."""

    @property
    def crank_angle(self) -> float:
        return self.case.load.crank_angle

    @property
    def safety_factors(self) -> dict[str, float | None]:
        return safety_factors(self.case, self.discs)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data: what `--json` prints."""
        discs = [disc.to_dict() for disc in self.discs]
        for entry, disc in zip(discs, self.discs, strict=True):
            if disc.field:
                peaks = {"von_mises": disc.field.von_mises, "max_principal": disc.field.max_principal}
                entry["mesh_peaks"] = {name: float(values.max()) for name, values in peaks.items()}
        return {
            "format": RESULT_FORMAT,
            "kind": "run",
            "crank_angle": self.crank_angle,
            "windup": self.windup,
            "safety_factors": self.safety_factors,
            "warnings": list(self.warnings),
            "details": self.details,
            "discs": discs,
            "case": self.case.to_dict(),
        }


def safety_factors(case: Case, discs: tuple[DiscResult, ...]) -> dict[str, float | None]:
    """For each group, the least allowable pressure over pressure; None without load or allowable."""
    factors: dict[str, float | None] = {}
    for name, _ in discs[0].groups():
        groups: list[Contacts] = [getattr(disc, name) for disc in discs]
        sides = [
            (case.material_of("disc"), max(group.disc_pressure.max() for group in groups)),
            (case.material_of(GROUPS[name]), max(group.pressure.max() for group in groups)),
        ]
        loaded = [(material.allowable_pressure, peak) for material, peak in sides if peak and not material.rigid]
        ratios = [float(allowable / peak) for allowable, peak in loaded if allowable]
        factors[name] = min(ratios) if ratios and len(ratios) == len(loaded) else None
    return factors
