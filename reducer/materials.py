"""Materials, and the short built-in list."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import model_validator

from trochos.reducer.fields import Quantity, Stress, Table

Plane = Literal["stress", "strain"]

_COLUMNS = (
    "youngs_modulus", "poisson_ratio", "density", "allowable_pressure", "yield_strength", "fatigue_strength",
)  # fmt: skip
# Round, typical values for a first design; docs/case-file.md says how far to trust them.
BUILT_IN = {
    "steel": (206_000, 0.30, 7850, 1100, 650, 400),
    "bearing-steel": (208_000, 0.30, 7810, 1500, 1700, 700),
    "cast-iron": (170_000, 0.28, 7100, 550, 320, 200),
    "aluminium": (70_000, 0.33, 2700, 300, 240, 95),
    "bronze": (105_000, 0.34, 8800, 300, 150, 90),
    "pom": (2_900, 0.37, 1410, 70, 65, 25),
    "nylon": (2_000, 0.39, 1140, 55, 50, 18),
    "pla": (3_200, 0.36, 1240, 50, 45, 10),
    "petg": (2_000, 0.38, 1270, 45, 45, 10),
}


class Material(Table):
    name: str | None = None
    """A built-in material, whose values stand in for the keys left out."""
    youngs_modulus: Annotated[float, Quantity("MPa", 1, 1e15)] | None = None
    """Young's modulus."""
    poisson_ratio: Annotated[float, Quantity("", 0, 0.49)] = 0.3
    """Poisson's ratio."""
    density: Annotated[float, Quantity("kg/m^3", 10, 30_000)] | None = None
    """Density."""
    allowable_pressure: Stress | None = None
    """Allowable Hertz pressure."""
    yield_strength: Stress | None = None
    """Yield strength."""
    fatigue_strength: Stress | None = None
    """Endurance limit: the amplitude of fully reversed stress."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_name(cls, value: Any) -> Any:
        if isinstance(value, str):
            value = {"name": value}
        if not isinstance(value, Mapping) or not isinstance(value.get("name"), str):
            return value
        name = value["name"].strip().lower().replace("aluminum", "aluminium")
        if name != "rigid" and name not in BUILT_IN:
            raise ValueError(f"not a built-in material; allowed: rigid, {', '.join(BUILT_IN)}")
        return {**dict(zip(_COLUMNS, BUILT_IN.get(name, ()), strict=False)), **value, "name": name}

    @model_validator(mode="after")
    def _needs_modulus(self) -> "Material":
        if self.youngs_modulus is None and self.name != "rigid":
            raise ValueError("has neither youngs_modulus nor the name of a built-in material")
        if self.youngs_modulus is not None and self.name == "rigid":
            raise ValueError("a rigid material takes no youngs_modulus")
        return self

    @property
    def rigid(self) -> bool:
        return self.youngs_modulus is None

    def compliance(self, plane: Plane) -> float:
        """1/E′: E′ is E in plane stress and E/(1 − ν²) in plane strain. Zero when rigid."""
        if self.youngs_modulus is None:
            return 0.0
        return (1 - self.poisson_ratio**2 if plane == "strain" else 1.0) / self.youngs_modulus

    def plane_poisson(self, plane: Plane) -> float:
        """ν′, which with E′ turns any plane-stress formula into its plane-strain twin."""
        return self.poisson_ratio / (1 - self.poisson_ratio) if plane == "strain" else self.poisson_ratio
