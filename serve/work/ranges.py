"""How far each size may go, with all others as they are, before the drive cannot be built."""

import math
from collections.abc import Callable, Iterator, Sequence

from trochos.host.cancelling import stop_if_unwanted
from trochos.reducer.exceptions import CaseError
from trochos.reducer.feasibility.conditions import problems
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.overrides import with_changes
from trochos.serve.editing.document import Tables
from trochos.serve.editing.fields import Field
from trochos.serve.editing.reading import FREE_TABLES

# So many steps from the value are each tried: a count may have gaps in its range.
_SINGLE_STEPS = 8
# An end that lies more steps away than this is found to as many parts of its distance.
_FAR_STEPS = 50


def has_range(field: Field) -> bool:
    """Whether the other sizes may bound a field more closely than its schema does."""
    is_free = field.key.partition(".")[0] in FREE_TABLES or "material." in field.key
    return bool(field.slider) and not is_free and not field.key.endswith("_angle")


def ranges(tables: Tables, fields: Sequence[Field]) -> Iterator[tuple[str, tuple[float, float]]]:
    """Each field's key, with the ends of the feasible stretch round its value. Both ends are feasible."""
    for field in fields:
        assert field.quantity

        def is_feasible(value: float, key: str = field.key) -> bool:
            stop_if_unwanted()
            try:
                return not problems(Case(**with_changes(Case, tables, {key: value})))
            except CaseError:
                return False

        yield field.key, (_end(field, field.quantity.low, is_feasible), _end(field, field.quantity.high, is_feasible))


def _end(field: Field, limit: float, is_feasible: Callable[[float], bool]) -> float:
    """On the slider's grid, between the value and the schema's `limit`."""
    assert field.slider
    assert field.number is not None
    number, step = field.number, field.slider[2] * (1 if limit >= field.number else -1)
    first = math.floor(number / step + 1e-9)
    last = max(math.ceil(limit / step - 1e-9) - first, 0)

    def value(steps: int) -> float:
        return number if not steps else limit if steps == last else float(f"{(first + steps) * step + 0.0:.10g}")

    good, bad = 0, None
    while bad is None and good < last:
        is_single = field.quantity and field.quantity.whole and good < _SINGLE_STEPS
        tried = min(good + 1 if is_single else max(4 * good, _SINGLE_STEPS), last)
        good, bad = (tried, None) if is_feasible(value(tried)) else (good, tried)
    while bad is not None and bad - good > max(1, good // _FAR_STEPS):
        middle = (good + bad) // 2
        good, bad = (middle, bad) if is_feasible(value(middle)) else (good, middle)
    return value(good)
