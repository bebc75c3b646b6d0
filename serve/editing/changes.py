"""What each control does to a case's tables."""

from copy import deepcopy
from typing import Any

from trochos.design.sizing.proportions import holes_between, rounded
from trochos.reducer.exceptions import CaseError
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.csv_tables import file_keys
from trochos.reducer.schema.key_lookup import name_and_number, value_at
from trochos.reducer.schema.overrides import with_changes
from trochos.reducer.shape.disc_shape import HoleRow
from trochos.reducer.text.loose_toml import parse_value
from trochos.reducer.text.spelling import as_typed
from trochos.serve.editing.document import Tables
from trochos.serve.editing.fields import fields_of, form_of
from trochos.serve.editing.reading import unread_file


def with_typed(tables: Tables, key: str, typed: str, last_good: Case | None) -> Tables:
    """The tables once `typed` stands in a field. An empty one gives the key its default."""
    if not (field := fields_of(tables).get(key)):
        raise CaseError(f"{as_typed(key)}: this case has no such field")
    value: Any = None
    if typed.strip():
        is_word = field.kind == "text" or (field.kind == "choice" and typed not in ("true", "false"))
        # A NaN stays text: it would never equal itself when the edit is read back.
        value = typed if is_word or "nan" in typed else parse_value(typed.strip())
    if key in file_keys(Case) and isinstance(value, str):
        raise unread_file(key, value)
    if key == "second.layout":
        return _with_layout(tables, value, last_good)
    if key.startswith("material.") and value is not None:
        tables = {"material": "steel"} | tables
    path = key.rpartition(".")[0]
    if key.endswith("material.name") and value and not isinstance(value_at(tables, path), dict):
        key = path  # A name alone stands for the table.
    changed = with_changes(Case, tables, {key: value})
    return changed if value is not None else _without_empty(changed, path)


def without_table(tables: Tables, key: str) -> Tables:
    if not any(group.key == key and group.is_removable for group in form_of(tables)):
        raise CaseError(f"{as_typed(key)}: this case has no such table to remove")
    path, _, last = key.rpartition(".")
    name, number = name_and_number(last)
    if not number:
        return _without_empty(with_changes(Case, tables, {key: None}), path)
    others = [one for place, one in enumerate(value_at(tables, path)[name], 1) if place != number]
    return with_changes(Case, tables, {f"{path}.{name}": others or None})


def with_cutouts(tables: Tables, table: str, case: Case) -> Tables:
    """The tables with one more row of round cut-outs in `table`, a disc's. It starts midway between the holes."""
    if table not in ("disc", *["second.disc"] * bool(case.second)):
        raise CaseError(f"{as_typed(table)}: not a disc of this case")
    stage = case if table == "disc" else case.second
    assert stage
    root, bore = stage.ring.circle_radius - stage.ring.pin_radius - stage.disc.eccentricity, stage.disc.bore_radius
    holes = HoleRow.of(case if table == "disc" else case.model_copy(update={"output": stage.output}))
    count = holes.number or 6
    added = {
        "count": count,
        "first_angle": round(holes.first_angle + 180 / count, 3),
        "circle_radius": rounded(bore + 0.6 * (root - bore)),
        "radius": rounded(0.1 * (root - bore)),
    }
    return with_changes(Case, tables, {f"{table}.cutouts": [*(value_at(tables, f"{table}.cutouts") or ()), added]})


def _without_empty(tables: Tables, path: str) -> Tables:
    """Without the table at `path`, and those round it, if they hold nothing any more."""
    while path and "[" not in path and value_at(tables, path) == {}:
        tables, path = with_changes(Case, tables, {path: None}), path.rpartition(".")[0]
    return tables


def _with_layout(tables: Tables, layout: str | None, case: Case | None) -> Tables:
    """A second stage starts as a copy of the first, with a pin fewer. Only a compound drive has no output pins."""
    if not case:
        raise CaseError("second.layout: the first stage cannot be built; put that right first")
    changed, given = deepcopy(tables), tables.get("second")
    if layout == "compound":
        changed.pop("output", None)
    elif not case.is_rv:
        changed.setdefault("output", _usual_output(case))
    if layout is None:
        changed.pop("second", None)
        return changed
    own = case.to_dict()
    second = dict(given) if isinstance(given, dict) else {name: own[name] for name in ("modification",) if name in own}
    ring = {key: value for key, value in own["ring"].items() if key != "omit"} | {"pins": case.ring.pins - 1}
    second.setdefault("ring", ring)
    if layout == "compound":
        second = {name: second[name] for name in ("ring", "housing", "modification", "errors") if name in second}
        if case.disc.count > 1:
            changed = with_changes(Case, changed, {"disc.count": None})
    else:
        disc = {key: value for key, value in own["disc"].items() if key not in ("outline", "cutouts")}
        second.setdefault("disc", disc)
        second.setdefault("output", deepcopy(changed.get("output", {})))
        if "bearing" in own:
            second.setdefault("bearing", own["bearing"])
    changed["second"] = {"layout": layout} | second | {"layout": layout}
    return changed


def _usual_output(case: Case) -> Tables:
    root, bore = case.ring.circle_radius - case.ring.pin_radius - case.disc.eccentricity, case.disc.bore_radius
    row = holes_between(bore, root)
    return {"holes": row.number, "circle_radius": row.circle_radius, "hole_radius": row.radius}
