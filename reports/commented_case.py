"""A case file that explains itself."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import tomli_w

from trochos.reducer.schema.case import Case
from trochos.reducer.schema.key_lookup import all_keys, quantity_of
from trochos.reports.files import printable


def commented_case(tables: Mapping[str, Any], preface: Sequence[str]) -> str:
    """`tables` as TOML, with each key's unit and meaning beside it."""
    lines = [
        line
        for text in preface
        for line in textwrap.wrap(printable(text), 110, initial_indent="# ", subsequent_indent="# ")
    ]
    return "\n".join([*lines, "", *_lines(tables, "")]) + "\n"


def sized_case(tables: Mapping[str, Any]) -> str:
    """The case file that `new` writes."""
    return commented_case(tables, ["Sized by `trochos new`.", *sizing_notes(Case(**tables))])


def sizing_notes(case: Case) -> list[str]:
    """A newly sized drive, in a few sentences."""
    notes = [
        f"Ratio {case.ratio:+g}: {case.lobes} lobes on {case.ring.pins} pins. Discs: {case.disc.count}, each "
        f"{case.disc.width:g} mm wide.",
        "Strengths are the built-in typical values: put in your own before you cut parts.",
    ]
    if gears := case.gears:
        teeth = f"{gears.sun_teeth} and {gears.planet_teeth} teeth of module {gears.module:g}"
        notes.insert(1, f"Cranks: {case.crank.count}, driven by gears of {teeth}.")
    return notes


def _lines(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
    fields = dict(all_keys(Case))
    for key, value in table.items():
        if not (isinstance(value, Mapping) or _is_list_of_tables(value)):
            entry = _entry(key, value)
            if (field := fields.get(prefix + key)) and field.description:
                quantity = quantity_of(field)
                unit = f"({quantity.unit}) " if quantity and quantity.unit else ""
                entry = f"{entry:28} # {unit}{' '.join(field.description.split())}"
            yield entry
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield f"\n[{prefix}{key}]"
            yield from _lines(value, f"{prefix}{key}.")
        elif _is_list_of_tables(value):
            for one in value:
                yield f"\n[[{prefix}{key}]]"
                yield from _lines(one, f"{prefix}{key}.")


def _entry(key: str, value: Any) -> str:
    """A list of numbers stays on one line. A list of lists, such as an outline, gets a line for each."""
    if not (isinstance(value, list | tuple) and value):
        return tomli_w.dumps({key: value}).strip()
    if isinstance(value[0], list | tuple):
        return "\n".join([f"{key} = [", *(f"    {_inline(row)}," for row in value), "]"])
    return f"{key} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"value": value}).strip().removeprefix("value = ")


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(one, Mapping) for one in value)
