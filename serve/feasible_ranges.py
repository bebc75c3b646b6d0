"""The feasible range of each field that is in sight, as far as it is known."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from trochos.reducer.text.quantities import Quantity
from trochos.serve.editing.fields import MAIN, Field, FieldGroup
from trochos.serve.editing.reading import Subject
from trochos.serve.work import ranges
from trochos.serve.work.lane import SETTLED, Job


class _Found(NamedTuple):
    geometry: str
    ends: tuple[float, float] | None
    """None if the search failed."""


class FeasibleRanges:
    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed = changed
        self.open_groups: frozenset[str] = frozenset()
        self._form: Sequence[FieldGroup] = ()
        self._found: dict[str, _Found] = {}

    def show(self, form: Sequence[FieldGroup], is_new: bool) -> None:
        self._form = form
        if is_new:
            self._found = {}

    def job(self, subject: Subject) -> Job | None:
        if not (fields := list(self._missing(subject.geometry))):
            return None
        hear, end = partial(self._hear, subject.geometry), partial(self._end, subject.geometry)
        return Job(("ranges", subject.geometry), ranges.ranges, (subject.tables, fields), hear, end, delay=SETTLED)

    def panel(self, subject: Subject | None) -> dict[str, Any]:
        panel = {}
        for field in (field for group in self._form for field in group.fields):
            geometry, ends = self._found.get(field.key, _Found("", None))
            if subject and ends and field.quantity:
                text = _in_words(field.quantity, ends, field.unit)
                panel[field.key] = {"ends": ends, "text": text, "is_stale": geometry != subject.geometry}
        return panel

    def _missing(self, geometry: str) -> Iterator[Field]:
        known = {key for key, found in self._found.items() if found.geometry == geometry}
        for group in (group for group in self._form if group.key in {MAIN, *self.open_groups}):
            yield from (field for field in group.fields if ranges.has_range(field) and field.key not in known)

    def _hear(self, geometry: str, found: tuple[str, tuple[float, float]]) -> None:
        self._found[found[0]] = _Found(geometry, found[1])
        self._changed()

    def _end(self, geometry: str, error: str) -> None:
        if error and (failed := next(self._missing(geometry), None)):
            self._found[failed.key] = _Found(geometry, None)
        self._changed()


def _in_words(quantity: Quantity, ends: tuple[float, float], unit: str) -> str:
    """An end that is only the schema's says nothing of this drive."""
    low, high = (f"{end:g}" for end in ends)
    has_low, has_high = ends[0] > quantity.low or quantity.whole, ends[1] < quantity.high or quantity.whole
    if low == high:
        return f"only {low} {unit}".strip()
    if not (has_low or has_high):
        return "any value"
    words = f"{low} to {high}" if has_low == has_high else f"from {low}" if has_low else f"up to {high}"
    return f"{words} {unit}".strip()
