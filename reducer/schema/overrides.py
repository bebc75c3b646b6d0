"""Setting dotted keys in the tables of a case."""

from collections.abc import Iterator, Mapping
from typing import Any

from trochos.reducer.exceptions import CaseError
from trochos.reducer.schema.alternative_keys import both_given
from trochos.reducer.schema.csv_tables import file_keys, read_named_file
from trochos.reducer.schema.key_lookup import (
    TableType,
    forms_of,
    name_and_number,
    respelt,
    respelt_key,
    value_at,
)


def with_changes(model: TableType, tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested `tables` with each dotted key set, or removed where its new value is None.

    A key replaces its other forms: a diameter the radius, and so on.
    """
    changed = respelt(model, tables)
    given: set[str] = set()
    for dotted, value in _single_changes(model, changes):
        for other in forms_of(model, dotted):
            if other in given:
                if value is not None:
                    raise both_given(other, dotted)
            elif value_at(changed, other) is not None:
                _set(changed, other, None)
        _set(changed, dotted, value)
        if value is not None:
            given.add(dotted)
        if isinstance(value, Mapping):
            changed = respelt(model, changed)
    return changed


def _single_changes(model: TableType, changes: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each change under its key's own spelling; a file counts as a change of each key that it holds."""
    for written, value in changes.items():
        dotted = respelt_key(model, str(written))
        if dotted in file_keys(model):
            table = dotted.rpartition(".")[0]
            yield from ((f"{table}.{name}", found) for name, found in read_named_file(dotted, value).items())
        else:
            yield dotted, value


def _set(tables: dict[str, Any], dotted: str, value: Any) -> None:
    *path, key = dotted.split(".")
    table = tables
    for name, number in map(name_and_number, path):
        inner = table.get(name, [] if number else {})
        if isinstance(inner, list) and all(isinstance(one, Mapping) for one in inner):
            table[name] = listed = [dict(one) for one in inner]
            if not (0 < number <= len(listed) or (len(listed), number) == (1, 0)):
                allowed = f"{name}[1] to {name}[{len(listed)}]" if listed else "none, as the case has none"
                raise CaseError(f"{dotted}: does not say which of the {name} it sets; allowed: {allowed}")
            table = listed[max(number, 1) - 1]
            continue
        if name == "material" and isinstance(inner, str):
            inner = {"name": inner}
        if not isinstance(inner, Mapping):
            raise CaseError(f"{dotted}: {name} is a value, not a table, so it has no key to set")
        table[name] = table = dict(inner)
    if key == "name" and path[-1:] == ["material"]:
        table.clear()  # The old material's values must not outlive its name.
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value
