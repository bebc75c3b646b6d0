"""What the tables of a case are made of: bounded quantities and a frozen base type."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict
from pydantic_core import CoreSchema, core_schema

from trochos.reducer.exceptions import CaseError
from trochos.reducer.text.docstrings import attribute_docstrings
from trochos.reducer.text.numerals import split_number
from trochos.reducer.text.units import convert


class Table(BaseModel):
    """One table of a case file."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **settings: Any) -> None:
        """Give each key the docstring under it. Pydantic's own way of doing so takes a twentieth of a sweep."""
        super().__pydantic_init_subclass__(**settings)
        for name, text in attribute_docstrings(cls).items():
            if name in cls.model_fields:
                cls.model_fields[name].description = text


@dataclass(frozen=True)
class Quantity:
    """A finite number with its unit and its allowed range."""

    unit: str
    low: float
    high: float
    whole: bool = False

    @property
    def allowed(self) -> str:
        """The range in words, for an error message."""
        return f"{self.low:g} to {self.high:g} {self.unit}".strip()

    def read(self, value: Any) -> float:
        """A number, or text with a unit, as a number in this unit. Raises ValueError with the allowed range."""
        if isinstance(value, str):
            try:
                value = convert(*split_number(value), self.unit)
            except ValueError as error:
                raise ValueError(f"{error}; allowed: {self.allowed}") from None
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"not a number; allowed: {self.allowed}")
        if value != value or value in (math.inf, -math.inf):
            raise ValueError(f"not a finite number; allowed: {self.allowed}")
        if value < self.low or not value <= self.high:
            raise ValueError(f"too {'small' if value < self.low else 'large'}; allowed: {self.allowed}")
        number = float(value)
        if self.whole and not number.is_integer():
            raise ValueError(f"not a whole number; allowed: {self.allowed}")
        return int(number) if self.whole else number

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


def read_option(name: str, value: Any, quantity: Quantity) -> float:
    """Read an option or argument as a case key would be read. Raises CaseError under `name`."""
    try:
        return quantity.read(value)
    except ValueError as error:
        raise CaseError(f"{name} = {value!r}: {error}") from None


PartValues = float | tuple[float, ...] | dict[str, float]


@dataclass(frozen=True)
class PerPart(Quantity):
    """One value for all parts, a list with a value for each, or a table from part number to value."""

    def read_parts(self, value: Any) -> PartValues:
        """Read each number of `value`, and keep its form: one value, a list, or a table by part number."""
        if isinstance(value, Mapping):
            if not all(str(number).isdecimal() and len(str(number)) < 9 for number in value):
                raise ValueError("the keys must be part numbers, as in { 12 = 0.005 }")
            if len({int(number) for number in value}) < len(value):
                raise ValueError("a part number is given twice")
            return {str(int(number)): self.read(entry) for number, entry in value.items()}
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
            return tuple(self.read(entry) for entry in value)
        return self.read(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read_parts)


Length = Annotated[float, Quantity("mm", 0.001, 10_000)]
Distance = Annotated[float, Quantity("mm", 0, 10_000)]
Offset = Annotated[float, Quantity("mm", -100, 100)]
Angle = Annotated[float, Quantity("deg", -1e6, 1e6)]
Stress = Annotated[float, Quantity("MPa", 0.01, 1e5)]
Stiffness = Annotated[float, Quantity("N/mm", 1, 1e12)]
PartOffsets = Annotated[PartValues, PerPart("mm", -100, 100)]
PartAngles = Annotated[PartValues, PerPart("deg", -10, 10)]
