"""The form of a case, made from its schema. Each key is shown in the form in which the text gives it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

import tomlkit
from pydantic.fields import FieldInfo

from trochos.reducer.materials.material import Material
from trochos.reducer.schema.alternative_keys import SHAPE_COEFFICIENT, lobes_quantity, quantity_for
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.key_lookup import (
    TableType,
    forms_of,
    layout_of,
    quantity_of,
    value_at,
)
from trochos.reducer.text.quantities import Quantity
from trochos.reports.page.render import typeset
from trochos.serve.editing.document import Tables

MAIN = "main"
# The keys that come first, as the case keeps them, with their labels.
_MAIN_KEYS = {
    "load.torque": "Output torque",
    "ring.pins": "Ring pins",
    "second.ring.pins": "Second ring's pins",
    "ring.circle_radius": "Pin circle radius",
    "ring.pin_radius": "Pin radius",
    "disc.eccentricity": "Eccentricity",
    "disc.width": "Disc width",
    "modification.equidistant": "Clearance at the pins",
    "disc.count": "Discs",
    "disc.material.name": "Disc material",
}
_OTHER_FORMS = {
    "lobes": ("Lobes", lobes_quantity(), "Number of the disc's lobes: one fewer than the ring has pins."),
    "shape_coefficient": ("Shape coefficient", SHAPE_COEFFICIENT, "1 − eccentricity × pins / pin circle radius."),
}
_LENGTH = Quantity("mm", 0, 1e5)
_MATERIAL_CHOICES = tuple(layout_of(Material).choices["name"].values())


@dataclass(frozen=True)
class Field:
    """One control. `text` is empty if the case does not give the key."""

    key: str
    label: str
    kind: Literal["number", "choice", "text", "list", "points"]
    help: str
    text: str = ""
    default: str = ""
    """What holds without it, in a word."""
    unit: str = ""
    allowed: str = ""
    choices: tuple[str, ...] = ()
    number: float | None = None
    slider: tuple[float, float, float] | None = None
    """Its two ends and its step."""
    quantity: Quantity | None = None


@dataclass(frozen=True)
class FieldGroup:
    """The fields of one table."""

    key: str
    title: str
    help: str = ""
    fields: list[Field] = field(default_factory=list)
    is_given: bool = False
    is_removable: bool = False


class _Written(NamedTuple):
    """A list or a table, in a form that a cache can take."""

    text: str


def form_of(tables: Tables) -> list[FieldGroup]:
    """For respelt tables, valid or not. The keys that matter most are the first group."""
    form = _Form(tables)
    groups = list(form.groups(Case, "", None))
    main = [form.main[key] for key in _MAIN_KEYS if key in form.main]
    return [FieldGroup(MAIN, "Main sizes", fields=main), *groups]


def fields_of(tables: Tables) -> dict[str, Field]:
    return {one.key: one for group in form_of(tables) for one in group.fields}


class _Form:
    def __init__(self, tables: Tables) -> None:
        self.tables, self.main = tables, dict[str, Field]()
        self.is_rv = value_at(tables, "crank.count") not in (None, 1) or "gears" in tables
        self.is_compound = value_at(tables, "second.layout") == "compound"
        radius, diameter = (_number(_LENGTH, value_at(tables, f"ring.circle_{one}")) for one in ("radius", "diameter"))
        self.radius = float(f"{radius or (diameter or 100.0) / 2:.1g}")

    def groups(self, model: TableType, path: str, holder: FieldInfo | None) -> Iterator[FieldGroup]:
        """That of one table, and those of the tables within it."""
        tables, layout = self.tables, layout_of(model)
        given = value_at(tables, path) if path else tables
        is_removable = bool(given and holder and not holder.is_required())
        group = FieldGroup(path, _title(path), _purpose(model), [], bool(given and path), is_removable)
        inner: list[FieldGroup] = []
        for name, info in model.model_fields.items():
            key, table = f"{path}.{name}".lstrip("."), layout.tables.get(name)
            value, found = given.get(name) if isinstance(given, dict) else None, None
            if key == "format" or (value is None and not self._applies(key, info)):
                continue
            if table is Material and path:
                found = _material_name(tables, key, info)
                inner += self.groups(table, key, info) if value is not None else ()
                key = found.key
            elif table and name in layout.lists:
                for number in range(1, 1 + (len(value) if isinstance(value, list) else 0)):
                    inner += self.groups(table, f"{key}[{number}]", info)
            elif table:
                inner += self.groups(table, key, info)
            elif model is Material and name == "name":  # That of a part's own is among the part's fields.
                found = _material_name(tables, path, info) if path == "material" else None
            else:
                found = self._field(model, key, value)
            if found and key in _MAIN_KEYS:
                self.main[key] = found
            elif found:
                group.fields.append(found)
        yield from [group] * bool(group.fields) + inner

    def _applies(self, key: str, info: FieldInfo) -> bool:
        """Whether a key that is not given has any use in this kind of drive."""
        if key in ("gears", "posts", "friction.gears") or (info.description or "").startswith("RV: "):
            return self.is_rv and not key.startswith("second.")
        if key in ("output", "second.output"):
            return not (self.is_rv or self.is_compound) and (key == "output" or "second" in self.tables)
        if key in ("second.drive", "second.bearing", "second.crank", "second.carrier") and self.is_compound:
            return False
        if key.startswith("second") and key != "second.layout":
            return "second" in self.tables or (key == "second" and not self.is_rv)
        return not key.endswith("disc.outline")

    def _field(self, model: TableType, kept: str, value: Any) -> Field:
        key = kept
        for form in forms_of(Case, kept):
            if (other := value_at(self.tables, form)) is not None:
                key, value = form, other
        if kept == "second.layout" and "second" in self.tables:
            value = value or "series"
        if kept.endswith("disc.outline") and isinstance(value, list):
            meaning = "The drawn profile. Without it, the computed one is used."
            return Field(key, "Outline", "points", meaning, f"{len(value)} points")
        return _field(
            model, kept, key, _Written(_text(value)) if isinstance(value, list | dict) else value, self.radius
        )


@lru_cache(maxsize=1024, typed=True)
def _field(model: TableType, kept: str, key: str, value: Any, radius: float) -> Field:
    """For the key that the case has `kept`, written as `key`. `radius` is about that of the pin circle."""
    name, info, text = key.rpartition(".")[2], model.model_fields[kept.rpartition(".")[2]], _text(value)
    label, meaning = _MAIN_KEYS.get(kept) or name.replace("_", " ").capitalize(), _meaning(info.description)
    default = "one stage" if kept == "second.layout" else _default(info)
    if not (quantity := quantity_of(info)):
        choices = _choices(info)
        kind: Any = "choice" if choices else "list" if get_origin(info.annotation) is tuple else "text"
        return Field(key, label, kind, meaning, text, default, choices=choices)
    if name in _OTHER_FORMS:
        label, quantity, meaning = _OTHER_FORMS[name]
        label = "Second disc's lobes" if kept == "second.ring.pins" else label
    elif key != kept:
        label, quantity = label.replace("radius", "diameter"), quantity_for(model, name)
        meaning = f"Twice this: {meaning[0].lower()}{meaning[1:]}"
    number = _number(quantity, info.default if value is None else value)
    slider = None if number is None else _slider(key, quantity, number, _usual_size(key, quantity, radius))
    unit, allowed = typeset(f" {quantity.unit}").strip(), typeset(quantity.allowed)
    return Field(key, label, "number", meaning, text, default, unit, allowed, (), number, slider, quantity)


def _material_name(tables: Tables, table: str, info: FieldInfo) -> Field:
    key, value, common = f"{table}.name", value_at(tables, table), tables.get("material", "steel")
    name, usual = (one.get("name") if isinstance(one, dict) else one for one in (value, common))
    follows_common = table.removeprefix("second.") not in ("housing.material", "carrier.material")
    default = "own values" if value else (_text(usual) or "[material]") if follows_common else "default"
    label = _MAIN_KEYS.get(key) or ("Name" if table == "material" else "Material")
    return Field(key, label, "choice", _meaning(info.description), _text(name), default, choices=_MATERIAL_CHOICES)


def _choices(info: FieldInfo) -> tuple[str, ...]:
    if info.annotation is bool:
        return "false", "true"
    return get_args(info.annotation) if get_origin(info.annotation) is Literal else ()


def _number(quantity: Quantity, value: Any) -> float | None:
    with suppress(ValueError):
        return quantity.read(value)
    return None


def _slider(key: str, quantity: Quantity, number: float, usual: float) -> tuple[float, float, float] | None:
    """From well below the value to well above it. A zero takes its scale from the `usual` size."""
    if quantity.whole:
        return max(quantity.low, number // 3), min(quantity.high, max(2 * number, number + 6)), 1
    if quantity.unit == "deg" and quantity.high >= 360:
        return (-360.0 * (number < 0), 360.0, 0.5) if abs(number) <= 360 else None
    size = abs(number) or usual
    if quantity.low > 0:
        low, high = 0.4 * size, 1.6 * size
    elif key == "load.torque":
        low, high = (-3 * size, 0.0) if number < 0 else (0.0, 3 * size)
    else:
        size = max(size, usual * (quantity.unit == "mm"))
        low, high = -3 * size * (number < 0 or not key.endswith("equidistant")), 3 * size
    if not high - low > 1e-9:
        return None
    step = 10.0 ** math.floor(math.log10((high - low) / 50))
    ends = math.ceil(max(low, quantity.low) / step) * step, math.floor(min(high, quantity.high) / step) * step
    return float(f"{ends[0] + 0.0:.10g}"), float(f"{ends[1]:.10g}"), step


def _usual_size(key: str, quantity: Quantity, radius: float) -> float:
    if quantity.unit != "mm":
        return {"": 0.1, "deg": 0.03, "mm^2/s": 100.0}.get(quantity.unit, 1.0)
    is_small = key.removeprefix("second.").startswith(("modification", "errors", "tolerances"))
    return radius * (4e-4 if is_small or key.endswith(("clearance", "backlash")) else 0.03)


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, _Written):
        return value.text
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {_text(one)}" for name, one in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(tomlkit.item(one).as_string() if isinstance(one, str) else _text(one) for one in value)}]"
    return str(value).lower().removesuffix(".0")


def _default(info: FieldInfo) -> str:
    return "required" if info.is_required() else _text(info.default) if info.default != () else ""


@cache
def _meaning(description: str | None) -> str:
    return " ".join((description or "").replace("`", "").split())


def _title(path: str) -> str:
    words = path.replace("cutouts[", "cut-outs ").replace("]", "").replace(".", " ")
    return {"": "Name", "second": "Second stage"}.get(path) or words.capitalize()


@cache
def _purpose(model: TableType) -> str:
    """A table's docstring starts with its name."""
    text = _meaning(model.__doc__).partition(": ")[2] if model is not Case else ""
    return text[:1].upper() + text[1:]
