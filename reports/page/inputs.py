"""What went into a result: as tables to read, and as files to run again."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import tomli_w

from trochos.reducer.load import case_text
from trochos.reducer.schema.key_lookup import quantity_of
from trochos.reducer.schema.shaft_tables import Bearing, Crank
from trochos.reducer.schema.tables import Ring, Second
from trochos.reducer.text.quantities import Table
from trochos.solvers.results.base import Result

if TYPE_CHECKING:
    from trochos.design.studies.studyfile import Study


class Entry(NamedTuple):
    """One row of a report's table of inputs."""

    key: str
    value: str
    unit: str = ""
    meaning: str = ""
    given: bool = True


def input_tables(result: Result) -> dict[str, list[Entry]]:
    """Every key that was given, and every default that is not empty or zero."""
    tables = {name: entries for name, entries in _tables(result.case, "") if name and entries}
    if study := _study_of(result):
        units = {variable.key: variable.unit for variable in study.variables}
        own: dict[str, list[Entry]] = {}
        for name, value in study.file_tables("case.toml").items():
            if isinstance(value, dict) and value:
                own[f"study: {name}"] = [Entry(key, _text(one), units.get(key, "")) for key, one in value.items()]
            elif name in ("steps", "grid", "results"):
                own.setdefault("study", []).append(Entry(name, _text(value)))
        return own | tables
    return tables


def input_files(result: Result) -> dict[str, str]:
    """The texts of the files that repeat a result, by the names that the view's command uses."""
    if study := _study_of(result):
        return {
            "case.toml": tomli_w.dumps(_without_none(study.to_dict()["case"])),
            "study.toml": tomli_w.dumps(study.file_tables("case.toml")),
        }
    return {"case.toml": case_text(result.case)}


def _study_of(result: Result) -> "Study | None":
    return getattr(result, "study", None)


def _tables(table: Table, name: str, given: bool = True) -> Iterator[tuple[str, list[Entry]]]:
    entries, inner = [], list[tuple[str, list[Entry]]]()
    for key, field in type(table).model_fields.items():
        value, is_set = getattr(table, key), given and key in table.model_fields_set
        if not is_set and _is_idle(table, key):
            continue
        if isinstance(value, Table):
            inner += _tables(value, f"{name}.{key}".lstrip("."), is_set)
        elif isinstance(value, tuple) and value and isinstance(value[0], Table):
            for number, one in enumerate(value, 1):
                inner += _tables(one, f"{name}.{key}[{number}]")
        elif value or (is_set and value is not None):
            unit = quantity.unit if (quantity := quantity_of(field)) else ""
            text = f"{len(value)} points, listed in case.toml" if key == "outline" and value else _text(value)
            entries.append(Entry(key, text, unit, " ".join((field.description or "").split()), is_set))
    yield from [(name, entries), *inner]


def _is_idle(table: Table, key: str) -> bool:
    """Whether a key's default says nothing, or would contradict the keys that were given."""
    match table:
        case Bearing():
            return key == "elements" and table.kind == "rollers"
        case Crank():
            return key == "count" or (key == "support" and table.is_elastic)
        case Ring():
            return key == "profile" or (key == "support" and table.is_integral)
        case Second():
            return table.layout == "compound" and key in ("drive", "bearing", "crank")
    return False


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_text(one)}" for key, one in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _without_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_none(one) for key, one in value.items() if one is not None}
    return [_without_none(one) for one in value] if isinstance(value, list) else value
