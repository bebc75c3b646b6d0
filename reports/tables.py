"""Small tables, kept apart from how they are shown."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from trochos.reports.files import printable

Cell = str | int | float | None


@dataclass(frozen=True)
class Section:
    title: str = ""
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()

    def is_numeric(self, column: int) -> bool:
        return all(not isinstance(row[column], str) for row in self.rows)


def shown(cell: Cell) -> str:
    """Four significant figures, without an exponent where that stays readable."""
    if cell is None:
        return "-"
    if isinstance(cell, str | int):
        return printable(str(cell))
    if cell == 0 or not 1e-4 <= abs(cell) < 1e9:
        return f"{cell + 0.0:.3g}"
    return f"{cell:.{max(0, 3 - math.floor(math.log10(abs(cell))))}f}"


def as_text(sections: Iterable[Section]) -> str:
    return "\n\n".join("\n".join(_lines(section)) for section in sections)


def _lines(section: Section) -> Iterable[str]:
    if section.title:
        yield printable(section.title)
    grid = [list(section.header)] * bool(section.header) + [[shown(cell) for cell in row] for row in section.rows]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    aligns = [">" if section.is_numeric(column) else "<" for column in range(len(widths))]
    for row in grid:
        cells = (f"{cell:{align}{width}}" for cell, align, width in zip(row, aligns, widths, strict=True))
        yield ("  " + "  ".join(cells)).rstrip()
    for note in section.notes:
        yield textwrap.fill(printable(note), 100, initial_indent="  ", subsequent_indent="    ")
