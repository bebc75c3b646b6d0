"""The keys that a table of a case accepts, in every form and spelling."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from trochos.reducer.exceptions import CaseError
from trochos.reducer.materials.material import BUILT_IN, Material
from trochos.reducer.schema.tables import Disc, Errors, Ring
from trochos.reducer.text.quantities import Quantity
from trochos.reducer.text.spelling import squashed

TableType = type[BaseModel]

# Keys that a table accepts but does not keep.
_FURTHER_KEYS: dict[TableType, tuple[str, ...]] = {
    Ring: ("lobes",),
    Disc: ("lobes", "shape_coefficient"),
    Errors: ("file",),
}
_MATERIALS = {name.replace("-", ""): name for name in (*BUILT_IN, "rigid")}
PIN_COUNT_FORMS = ("ring.pins", "disc.lobes", "ring.lobes")
ECCENTRICITY_FORMS = ("disc.eccentricity", "disc.shape_coefficient")


@dataclass(frozen=True)
class Layout:
    """The keys that one table accepts, indexed for reading a user's input."""

    names: frozenset[str]
    by_squashed: dict[str, str]
    """Each name, by its spelling without letter case and word breaks."""
    tables: dict[str, TableType]
    lists: frozenset[str]
    """Those of `tables` that may be given several times, as `[[disc.cutouts]]`."""
    choices: dict[str, dict[str, str]]
    """For each key that takes one of a few words: those words, by their squashed spelling."""
    radius_of: dict[str, str]
    """For each diameter, the radius that the case keeps."""
    is_stage: bool
    """The table holds a ring and a disc, as a case and its `[second]` do."""


@cache
def layout_of(model: TableType) -> Layout:
    """The keys that a table takes, with the other forms in which they may be written."""
    fields = model.model_fields
    radii = [name for name, field in fields.items() if name.endswith("radius") and quantity_of(field)]
    diameters = {name.removesuffix("radius") + "diameter": name for name in radii}
    radius_of = {diameter: radius for diameter, radius in diameters.items() if diameter not in fields}
    further = [key for kind, keys in _FURTHER_KEYS.items() if issubclass(model, kind) for key in keys]
    names = [*fields, *radius_of, *further]
    tables = {name: table for name, field in fields.items() if (table := table_of(field))}
    choices = {name: found for name, field in fields.items() if (found := _choices_of(field))}
    if model is Material:
        choices["name"] = _MATERIALS
    by_squashed = {squashed(name): name for name in names}
    lists = frozenset(name for name in tables if get_origin(fields[name].annotation) is tuple)
    return Layout(frozenset(names), by_squashed, tables, lists, choices, radius_of, {"ring", "disc"} <= set(tables))


def all_keys(model: TableType, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every dotted key of `model`, tables included."""
    for name, field in model.model_fields.items():
        yield prefix + name, field
        if table := table_of(field):
            yield from all_keys(table, f"{prefix}{name}.")


def accepted_keys(model: TableType, prefix: str = "") -> Iterator[str]:
    """Every dotted key of `model` in each of its forms."""
    layout = layout_of(model)
    for name in layout.by_squashed.values():
        yield prefix + name
        if name in layout.tables:
            yield from accepted_keys(layout.tables[name], f"{prefix}{name}.")


def table_of(field: FieldInfo) -> TableType | None:
    """The type of the table that a key holds, or None if it holds a value."""
    kinds = (field.annotation, *get_args(field.annotation))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)), None)


def quantity_of(field: FieldInfo) -> Quantity | None:
    """The unit and range of a key, or None if it is no number."""
    optional = [mark for kind in get_args(field.annotation) for mark in getattr(kind, "__metadata__", ())]
    return next((mark for mark in [*field.metadata, *optional] if isinstance(mark, Quantity)), None)


def respelt(model: TableType, tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """A copy of `tables` with known keys and choices in their own spelling."""
    layout = layout_of(model)
    result: dict[str, Any] = {}
    for written, value in tables.items():
        name = written if written in layout.names else layout.by_squashed.get(squashed(str(written)), written)
        if name in result:
            raise CaseError(f"{prefix}{written}: {prefix}{name} is given twice, in two spellings; keep one")
        if name in layout.lists and isinstance(value, Mapping | list | tuple):
            value = [
                respelt(layout.tables[name], one, f"{prefix}{name}[{number}].") if isinstance(one, Mapping) else one
                for number, one in enumerate([value] if isinstance(value, Mapping) else value, 1)
            ]
        elif name in layout.tables and isinstance(value, Mapping):
            value = respelt(layout.tables[name], value, f"{prefix}{name}.")
        elif name in layout.choices and isinstance(value, str) and value not in layout.choices[name]:
            value = layout.choices[name].get(squashed(value), value)
        result[name] = value
    return result


def respelt_key(model: TableType, dotted: str) -> str:
    """A dotted key in its own spelling: "Ring.Pin-Radius" becomes "ring.pin_radius". Unknown parts stay."""
    first, dot, rest = dotted.partition(".")
    first, bracket, number = first.partition("[")
    layout = layout_of(model)
    name = first if first in layout.names else layout.by_squashed.get(squashed(first), first)
    inner = respelt_key(layout.tables[name], rest) if dot and name in layout.tables else rest
    return name + bracket + number + dot + inner


def unnumbered(dotted: str) -> str:
    """A dotted key without the number of its table in a list: "disc.cutouts[2].span" is "disc.cutouts.span"."""
    return re.sub(r"\[\d+\]\.", ".", dotted)


@cache
def other_forms(model: TableType) -> dict[str, tuple[str, ...]]:
    """For each dotted key that has them, the other keys that say the same thing."""
    layout = layout_of(model)
    groups = [*layout.radius_of.items(), *([PIN_COUNT_FORMS, ECCENTRICITY_FORMS] if layout.is_stage else [])]
    forms = {key: tuple(other for other in group if other != key) for group in groups for key in group}
    for name, table in layout.tables.items():
        for key, others in other_forms(table).items():
            forms[f"{name}.{key}"] = tuple(f"{name}.{other}" for other in others)
    return forms


@lru_cache(maxsize=1024)
def forms_of(model: TableType, dotted: str) -> tuple[str, ...]:
    """The `other_forms` of one key, which may have its table's number in a list."""
    forms = other_forms(model).get(plain := unnumbered(dotted), ())
    table = dotted.rpartition(".")[0]
    return forms if plain == dotted else tuple(f"{table}.{form.rpartition('.')[2]}" for form in forms)


def value_at(tables: Any, dotted: str) -> Any:
    """The value of a dotted key in nested tables, or None if it is absent."""
    for part in dotted.split("."):
        name, number = name_and_number(part)
        tables = tables.get(name) if isinstance(tables, Mapping) else None
        if number:
            tables = tables[number - 1] if isinstance(tables, list | tuple) and number <= len(tables) else None
    return tables


def name_and_number(part: str) -> tuple[str, int]:
    """One part of a dotted key, and the number in brackets after it, or 0."""
    found = part.endswith("]") and re.fullmatch(r"(.+)\[([1-9]\d{0,5})\]", part)
    return (found[1], int(found[2])) if found else (part, 0)


def _choices_of(field: FieldInfo) -> dict[str, str]:
    if table_of(field) is Material:
        return _MATERIALS
    literals = [kind for kind in (field.annotation, *get_args(field.annotation)) if get_origin(kind) is Literal]
    return {squashed(choice): choice for kind in literals for choice in get_args(kind) if isinstance(choice, str)}
