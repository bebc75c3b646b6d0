"""Reading case files."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import tomli_w

from trochos.reducer.case import Case, with_changes
from trochos.reducer.errors import CaseError
from trochos.reducer.feasibility import require_feasible

EXAMPLE_PREFIX = "example:"
_LARGEST_FILE = 2_000_000


def load_case(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None, *, check: bool = True) -> Case:
    """Read a case file, or a shipped one such as "example:li-table1".

    `changes` sets dotted keys before validation. With `check`, impossible geometry is refused too.
    """
    source = os.fspath(path)
    case = Case(**with_changes(_parse(_read_text(source), source), changes or {}))
    if check:
        require_feasible(case)
    return case


def case_text(case: Case) -> str:
    """The case as the text of a case file."""
    return tomli_w.dumps(case.to_dict())


def examples() -> dict[str, str]:
    """The text of each shipped case, by name."""
    files = sorted(resources.files("trochos.cases").iterdir(), key=lambda file: file.name)
    return {file.name[:-5]: file.read_text("utf-8") for file in files if file.name.endswith(".toml")}


def example_text(name: str) -> str:
    shipped = examples()
    if name not in shipped:
        raise CaseError(f"{name}: no such example; allowed: {', '.join(shipped)}")
    return shipped[name]


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """`table.key=value` strings as changes. A value is read as TOML, or else taken as text."""
    changes: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise CaseError(f"--set {setting}: write it as table.key=value, such as load.torque=150")
        changes.pop(key, None)  # The order of settings counts: a table may be replaced, then changed.
        try:
            changes[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            changes[key] = text
    return changes


def _read_text(source: str) -> str:
    if source.startswith(EXAMPLE_PREFIX):
        return example_text(source.removeprefix(EXAMPLE_PREFIX))
    try:
        with Path(source).open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise CaseError(f"{source}: cannot be read: {error.strerror}") from None
    if len(data) > _LARGEST_FILE:
        raise CaseError(f"{source}: too large for a case file; allowed: up to {_LARGEST_FILE} bytes")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise CaseError(f"{source}: not UTF-8 text") from None


def _parse(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise CaseError(f"{source}: not valid TOML: {error}") from None
