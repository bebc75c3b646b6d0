"""From a draft's text to a case. A file that the text names is read only if it is among those allowed."""

import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import tomli_w

from trochos.reducer.exceptions import CaseError
from trochos.reducer.load import case_of, strict_text, tables_in, with_files_read
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.csv_tables import file_keys, inline_files
from trochos.reducer.schema.key_lookup import respelt, value_at
from trochos.reducer.text.spelling import as_typed
from trochos.serve import limits
from trochos.serve.editing.document import Tables, tables_of, with_tables

# No key of these is in a condition of feasibility; and none of those in a figure of `rate` or `sweep`.
FREE_TABLES = "name", "load", "friction", "duty", "tolerances", "analysis"
UNJUDGED_TABLES = "name", "tolerances"

AllowedFiles = Mapping[str, Path]
"""By the names under which a case's text gives them."""


class Subject(NamedTuple):
    """A drive that can be built."""

    case: Case
    tables: Tables
    """In the forms in which they are written, with all files read."""
    origin: int
    """That of its draft."""
    key: str
    """The same for equal cases."""
    judged: str
    """The same for cases with equal figures."""
    geometry: str
    """The same for cases with equal parts, written alike."""
    unmodified: str
    """The same for cases that differ only in their modifications."""


class Outcome(NamedTuple):
    """What a text comes to: a `subject`, or else `problems`."""

    subject: Subject | None
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What was assumed in reading its files."""


def editable(text: str, source: str) -> str:
    """A case's text as valid TOML. Raises CaseError if it is too long, or cannot be mended."""
    if len(text) > limits.CASE_LETTERS:
        raise CaseError(f"{source}: too long for the page; allowed: up to {limits.CASE_LETTERS:,} letters")
    tables_in(text, source)
    return strict_text(text, source)


def file_names(tables: Tables) -> dict[str, str]:
    """The files that respelt tables name, by their keys."""
    return {key: name for key in file_keys(Case) if isinstance(name := value_at(tables, key), str)}


def whole_tables(text: str, allowed: AllowedFiles) -> Tables:
    """The tables of valid TOML, with the values of each file in the place of its name."""
    tables = tables_of(text)
    for key, name in file_names(tables).items():
        if name not in allowed:
            raise unread_file(key, name)
        table, _, last = key.rpartition(".")
        value_at(tables, table)[last] = allowed[name]
    inline_files(Case, tables)
    return with_files_read(tables)


def unread_file(key: str, name: str) -> CaseError:
    return CaseError(
        f"{key} = {as_typed(name)}: the page reads no file by its name; allowed: drop the file on the page, together "
        "with its case, or open the case with `trochos serve CASE`"
    )


def self_contained(text: str, allowed: AllowedFiles) -> str:
    """The text of the same case, which names no file."""
    return with_tables(text, as_read_back(whole_tables(text, allowed))) if file_names(tables_of(text)) else text


def outcome_of(text: str, allowed: AllowedFiles, origin: int) -> Outcome:
    with heard_warnings() as notes:
        try:
            tables = whole_tables(text, allowed)
            case = case_of(respelt(Case, tables))
        except CaseError as error:
            return Outcome(None, tuple(str(error).splitlines()))
    kept = case.to_dict()
    keys = _digest(kept), _digest(kept, UNJUDGED_TABLES), _digest(tables, FREE_TABLES), _unmodified(kept)
    return Outcome(Subject(case, tables, origin, *keys), (), tuple(notes))


@contextmanager
def heard_warnings() -> Iterator[list[str]]:
    """Yields a list that holds the block's warnings once it has ended. For one thread at a time."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", UserWarning)
        yield texts
    texts += dict.fromkeys(str(one.message) for one in heard if issubclass(one.category, UserWarning | UnicodeWarning))


def as_read_back(tables: Tables) -> Tables:
    """As TOML would give them back."""
    return tables_of(tomli_w.dumps(tables))


def _unmodified(tables: Tables) -> str:
    return _digest(tables | {"second": _digest(tables.get("second", {}), ["modification"])}, ["modification"])


def _digest(tables: Tables, without: Collection[str] = ()) -> str:
    return sha256(repr({name: one for name, one in tables.items() if name not in without}).encode()).hexdigest()[:16]
