"""Changing the values in a case's text, and nothing else: its comments, order and spellings stay."""

import tomllib
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomli_w
import tomlkit

from trochos.reducer.schema.case import Case
from trochos.reducer.schema.key_lookup import TableType, layout_of, respelt, respelt_key
from trochos.reducer.text.loose_toml import comments_in

Tables = dict[str, Any]


def tables_of(text: str) -> Tables:
    """The respelt tables of valid TOML."""
    return respelt(Case, tomllib.loads(text))


def with_tables(text: str, tables: Tables) -> str:
    """Valid TOML `text`, changed to hold respelt `tables`. A line that goes, and has a comment, ends up as one."""
    changed = None
    with suppress(Exception):  # tomlkit cannot change every layout of tables, and fails in many ways.
        document = tomlkit.parse(text)
        _update(document, Case, tables_of(text), tables)
        changed = found if tables_of(found := tomlkit.dumps(document)) == tables else None
    return _with_lost_comments(text, tomli_w.dumps(tables) if changed is None else changed)


def _update(table: Any, model: TableType, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    layout, written = layout_of(model), {respelt_key(model, key): key for key in table}
    for name in old.keys() - new.keys():
        del table[written[name]]
    for name, value in new.items():
        before, key = old.get(name), written.get(name, name)
        if value == before and isinstance(value, bool) == isinstance(before, bool):
            continue
        if name in layout.tables and isinstance(value, dict) and isinstance(before, dict):
            _update(table[key], layout.tables[name], before, value)
        elif name in layout.lists and isinstance(before, list) and isinstance(table[key], list):
            _update_each(table[key], layout.tables[name], before, value)
        elif name in layout.tables and isinstance(value, dict) and before is not None:
            table[key] = _item(value)  # It stays on its line, with its comment.
        else:
            table[key] = value if name in layout.tables else _item(value)


def _update_each(tables: Any, model: TableType, old: list[Tables], new: list[Tables]) -> None:
    if len(new) < len(old):
        gone = next((index for index, one in enumerate(new) if one != old[index]), len(new))
        del tables[gone]
        old = [*old[:gone], *old[gone + 1 :]]
    for table, before, after in zip(tables, old, new, strict=False):
        _update(table, model, before, after)
    for added in new[len(old) :]:
        tables.append(added)


def _item(value: Any) -> Any:
    """A list of rows gets a line for each. Values by part number stay on one."""
    if isinstance(value, dict):
        inline = tomlkit.inline_table()
        inline.update(value)
        return inline
    if isinstance(value, list) and len(value) > 4 and isinstance(value[0], list):
        rows = tomlkit.array()
        rows.extend(value)
        return rows.multiline(True)
    return value


def _with_lost_comments(old: str, new: str) -> str:
    lost, kept = Counter(comments_in(old)) - Counter(comments_in(new)), []
    for line in old.split("\n") if lost else ():
        if (comment := next(iter(comments_in(line)), "")) and lost[comment] > 0:
            lost[comment] -= 1
            kept.append(comment if line.strip() == comment else f"# {line.strip()}")
    return "\n".join([new.rstrip("\n"), "", *kept, ""]) if kept else new
