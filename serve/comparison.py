"""What differs between the pinned design and the present one."""

from collections.abc import Iterator, Mapping
from typing import Any

from trochos.reducer.schema.case import Case
from trochos.reducer.schema.stages import overall_ratio, stages_of
from trochos.reducer.text.spelling import as_typed
from trochos.reports.page.render import fragment
from trochos.reports.tables import Cell, Listing, labelled, shown
from trochos.serve.work.judging import HEADLINE_FIGURES, Finding, Readout
from trochos.solvers.strength.verdict import Verdict

Findings = Mapping[str, Finding]

_MOST_KEYS = 40
_AWAITED = "…"


def comparison_html(pinned: Case, now: Case, of_pinned: Findings, of_now: Findings) -> str:
    """A figure that is not yet known of a design is left open: no earlier one stands in."""
    rows = [_row("Ratio", *(overall_ratio(stages_of(case)) for case in (pinned, now))), *_figures(of_pinned, of_now)]
    before, after = (dict(_values(case.model_dump(mode="json"))) for case in (pinned, now))
    differing = [key for key in before | after if before.get(key) != after.get(key)]
    keys: list[list[Cell]] = [[key, _text(before.get(key)), _text(after.get(key))] for key in differing[:_MOST_KEYS]]
    notes = [f"And {len(differing) - _MOST_KEYS} more."] * (len(differing) > _MOST_KEYS) + ["None yet."] * (not keys)
    return fragment(
        "topic",
        [
            Listing("Figures", ["", "pinned", "now", "change"], rows),
            Listing("Keys that differ", ["", "pinned", "now"], keys, notes),
        ],
        None,
    )


def _figures(*both: Findings) -> Iterator[list[Cell]]:
    labels = "Verdict", "Limit", "Safety factor"
    yield from (_row(*cells) for cells in zip(labels, *map(_verdict_cells, both), strict=True))
    for name, (part, label, unit) in HEADLINE_FIGURES.items():
        values = (found[part].figures.get(name, Readout(None)).value if part in found else _AWAITED for found in both)
        yield _row(labelled(label, unit), *values)


def _verdict_cells(found: Findings) -> tuple[Cell, Cell, Cell]:
    if "verdict" not in found:
        return _AWAITED, _AWAITED, _AWAITED
    verdict = found["verdict"].verdict or Verdict(())
    word = {True: "holds", False: "FAILS", None: "not judged"}[verdict.holds]
    return word, "an objection" if verdict.objections else verdict.limit, verdict.safety_factor


def _row(label: str, *values: Cell) -> list[Cell]:
    before, after = values
    change = ""
    if isinstance(before, int | float) and isinstance(after, int | float) and abs(before) > 1e-9:
        change = f"{100 * (after / before - 1):+z.1f} %"
    return [label, shown(before), shown(after), change]


def _values(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _values(value, f"{prefix}{name}.")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for number, one in enumerate(value, 1):
                yield from _values(one, f"{prefix}{name}[{number}].")
        elif value != []:
            yield prefix + name, value


def _text(value: Any) -> str:
    return "-" if value is None else value if isinstance(value, str) else as_typed(value).removesuffix(".0")
