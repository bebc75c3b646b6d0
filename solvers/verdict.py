"""Will it hold: figures against their allowables."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

Kind = Literal["pressure", "disc", "shaft", "life"]


@dataclass(frozen=True)
class Margin:
    name: str
    kind: Kind
    value: float
    unit: str
    allowable: float | None
    """For a life, the hours asked for. Fatigue has none, as it depends on the mean stress too."""
    safety_factor: float | None
    """Allowable over stress, or life over the life asked for; None without load or allowable."""
    required: float
    exponent: float = field(default=1.0, repr=False, compare=False)
    """The factor falls roughly as the torque to this power."""

    @classmethod
    def of_stress(cls, name: str, kind: Kind, value: float, allowable: float | None, required: float) -> "Margin":
        return cls(name, kind, value, "MPa", allowable, allowable / value if allowable and value else None, required)

    @property
    def holds(self) -> bool | None:
        return self.safety_factor >= self.required if self.safety_factor else None

    @property
    def usage(self) -> float:
        """1 where the margin is just used up, and 0 where it is not judged."""
        return self.required / self.safety_factor if self.safety_factor else 0.0

    @property
    def reserve(self) -> float:
        """About how many times the torque could grow. Only for a margin that is judged."""
        return float(self.usage ** (-1 / self.exponent))

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "exponent"} | {"holds": self.holds}


@dataclass(frozen=True)
class Verdict:
    margins: tuple[Margin, ...]
    objections: tuple[str, ...] = ()
    """Other reasons why the drive does not pass."""

    @classmethod
    def joined(cls, parts: Iterable[tuple[str, "Verdict"]]) -> "Verdict":
        """Each part's margins, led by its label."""
        return cls(tuple(replace(one, name=f"{label} {one.name}") for label, part in parts for one in part.margins))

    @property
    def worst(self) -> Margin | None:
        return max((one for one in self.margins if one.safety_factor), key=lambda one: one.usage, default=None)

    @property
    def holds(self) -> bool | None:
        """None unless something fails or every pressure is judged: sound shafts say nothing of the teeth."""
        if self.objections or (self.worst and not self.worst.holds):
            return False
        return True if self.worst and self.judges_every_pressure else None

    @property
    def judges_every_pressure(self) -> bool:
        return all(one.safety_factor for one in self.margins if one.kind == "pressure")

    @property
    def limit(self) -> str | None:
        """The margin that is most used up."""
        return self.worst.name if self.worst else None

    @property
    def safety_factor(self) -> float | None:
        """That of the limit."""
        return self.worst.safety_factor if self.worst else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "holds": self.holds,
            "safety_factor": self.safety_factor,
            "limit": self.limit,
            "margins": [margin.to_dict() for margin in self.margins],
            "objections": list(self.objections),
        }
