"""Reading case files."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import tomli_w

from trochos.reducer.exceptions import CaseError
from trochos.reducer.feasibility.conditions import require_feasible
from trochos.reducer.schema.alternative_keys import as_written, complete_layout, to_kept_forms
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.csv_tables import file_keys, inline_files, named_file, with_errors_for_measurements
from trochos.reducer.schema.key_lookup import accepted_keys, respelt, respelt_key, value_at
from trochos.reducer.schema.outline_key import OUTLINE_KEYS, inline_outlines
from trochos.reducer.schema.overrides import with_changes
from trochos.reducer.text.decoding import read_text
from trochos.reducer.text.loose_toml import parse_toml, parse_value, strict_toml
from trochos.reducer.text.spelling import squashed

EXAMPLE_PREFIX = "example:"
_PAIR_ON_FOUR_LINES = re.compile(r"^    \[\n {8}([-+.e0-9]+),\n {8}([-+.e0-9]+),\n    \],$", re.MULTILINE)


def load_case(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None, *, check: bool = True) -> Case:
    """Read a case file, and return it as a frozen `Case`.

    Args:
        path: A TOML file, or "example:NAME" for a shipped case, such as "example:li-elastic".
        changes: Keys to set before the case is validated, as in {"load.torque": 150, "disc.width": "0.75 in"}.
            None restores a key's default.
        check: Also refuse a drive that cannot be built. Turn it off to hand such a drive to `trochos.check`.

    Raises:
        CaseError: The file cannot be read, a key is unknown, missing or out of range, or the geometry is
            impossible. The message names the key and what is allowed.
    """
    return case_of(case_tables(path, changes or {}), check=check)


def case_of(tables: dict[str, Any], *, check: bool = True) -> Case:
    """The case of respelt `tables`, which are used up. A refusal names each key in the form in which it is written."""
    case = Case(**tables)
    if check:
        try:
            require_feasible(case)
        except CaseError as error:
            raise CaseError(as_written(str(error), to_kept_forms(Case, tables))) from None
    return case


def case_tables(path: str | os.PathLike[str], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A case file's tables with its files and `changes` worked in: not validated, and in the forms given."""
    tables = _read_tables(os.fspath(path), changes)
    inline_files(Case, tables)
    return with_files_read(with_changes(Case, tables, changes))


def with_files_read(tables: dict[str, Any]) -> dict[str, Any]:
    """Respelt `tables`, with outlines and measured parts read once and for all. Other keys stay in the forms given."""
    if keys := [key for key in OUTLINE_KEYS if value_at(tables, key) is not None]:
        kept = respelt(Case, tables)
        to_kept_forms(Case, kept)
        complete_layout(kept)
        inline_outlines(kept)
        tables = with_changes(Case, tables, {key: value_at(kept, key) for key in keys})
    return with_errors_for_measurements(Case, tables)


def input_files(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> list[Path]:
    """The case file, and every file that it or `changes` names: the files that no command may overwrite."""
    source = os.fspath(path)
    tables = _read_tables(source, {})
    named = [value_at(tables, key) for key in file_keys(Case)]
    for written, value in (changes or {}).items():
        for name in reversed(written.split(".")):
            value = {name: value}
        named += [value_at(respelt(Case, value), key) for key in file_keys(Case)]
    own = [] if source.startswith(EXAMPLE_PREFIX) else [Path(source)]
    return list(dict.fromkeys([*own, *filter(None, map(named_file, named))]))


def case_text(case: Case) -> str:
    """The case as the text of a case file."""
    return _PAIR_ON_FOUR_LINES.sub(r"    [\1, \2],", tomli_w.dumps(case.to_dict()))


def examples(*folders: str) -> dict[str, str]:
    """The text of each shipped case, or of each file in a folder among them, by name."""
    files = sorted(resources.files("trochos.cases").joinpath(*folders).iterdir(), key=lambda file: file.name)
    return {file.name[:-5]: file.read_text("utf-8") for file in files if file.name.endswith(".toml")}


def example_text(name: str) -> str:
    """The TOML text of the shipped case of this name."""
    shipped = examples()
    if name not in shipped:
        raise CaseError(f"{name}: no such example; allowed: {', '.join(shipped)}")
    return shipped[name]


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """The `table.key=value` strings of `--set` as changes. A value is read as TOML, or else taken as text."""
    changes: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise CaseError(f"--set {setting}: write it as table.key=value, such as load.torque=150")
        changes.pop(key, None)  # The order of settings counts: a table may be replaced, then changed.
        changes[key] = parse_value(text)
    return changes


def tables_in(text: str, source: str) -> dict[str, Any]:
    """The respelt tables of a case's text. No file that they name is read."""
    if not (tables := respelt(Case, parse_toml(text, source, _known_keys()))):
        raise CaseError(f"{source}: holds no keys; a case needs [ring], [disc], [output] and [load]")
    return tables


def strict_text(text: str, source: str) -> str:
    """A case's text as valid TOML, with its comments."""
    return strict_toml(text, source, _known_keys())


@cache
def _known_keys() -> frozenset[str]:
    return frozenset(squashed(key.rpartition(".")[2]) for key in accepted_keys(Case))


def _read_tables(source: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The file's tables, with its file names led from its folder, and without those that `changes` replaces."""
    is_example = source.startswith(EXAMPLE_PREFIX)
    text = example_text(source.removeprefix(EXAMPLE_PREFIX)) if is_example else read_text(source)
    tables = tables_in(text, source)
    replaced = tuple(f"{respelt_key(Case, str(key))}." for key in changes)
    for key in file_keys(Case):
        if file := named_file(value_at(tables, key), Path(source).parent):
            table, _, name = key.rpartition(".")
            if f"{key}.".startswith(replaced):
                del value_at(tables, table)[name]
            else:
                value_at(tables, table)[name] = file
    return tables
