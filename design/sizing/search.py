"""From a ratio, an outer size and a torque to a drive that holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from trochos.design.rating.assessment import Assessment
from trochos.design.sizing.estimates import Pressures, sketched, width_factor
from trochos.design.sizing.proportions import Brief, Tables, ranked_drives, rounded
from trochos.design.sizing.rv_proportions import ranked_rv_drives
from trochos.reducer.exceptions import CaseError, NoSolutionError
from trochos.reducer.load import with_files_read
from trochos.reducer.materials.material import BUILT_IN
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.key_lookup import value_at
from trochos.reducer.schema.overrides import with_changes
from trochos.reducer.text.quantities import Quantity, read_option
from trochos.solvers.strength.verdict import Margin, Verdict

KINDS = "cycloidal", "rv"
_FINALISTS, _MOST_SKETCHES, _MOST_VERDICTS = 3, 4, 8
# Shares of the width: a sketch is settled, and a drive that holds is not judged again to save the rest.
_SKETCHED, _NARROW_ENOUGH = 0.1, 0.98
_TIED = 1.005  # Sketches this close to the best keep their order.
_RANKED = 0.9  # Sketches rank two drives rightly if one needs less than this share of the other's width.
_TELLING = 1.4  # Friction and the give of the other parts need less than so many times a sketch's width.
# A disc's width over the outer diameter: narrower ones buckle and tilt, and wider ones do not bear evenly.
_NARROWEST, _WIDEST = 0.03, 0.2


@dataclass(frozen=True, eq=False)
class Sizing:
    """A sized drive: the tables of its case file, its verdict, and the margin that limits it."""

    tables: Tables
    verdict: Verdict
    worst: Margin

    @property
    def case(self) -> Case:
        return Case(**self.tables)

    @property
    def width(self) -> float:
        return float(self.tables["disc"]["width"])

    @property
    def wanted(self) -> float:
        """The width at which the first margin that it eases would be used up."""
        return self.width * width_factor(self.verdict.margins)


class _Sketch(NamedTuple):
    """A drive, its estimated margins, and the width that they need."""

    tables: Tables
    margins: tuple[Margin, ...]
    wanted: float


def size_drive(
    ratio: float | str,
    diameter: float | str,
    torque: float | str,
    *,
    material: str = "steel",
    discs: int = 2,
    fixed: str = "ring",
    safety_factor: float | str = 1.2,
    changes: Mapping[str, Any] | None = None,
    kind: str = "cycloidal",
) -> Sizing:
    """The narrowest of a few well-proportioned drives that reaches `safety_factor` at its worst position.

    `kind` is "cycloidal", or "rv". Raises NoSolutionError if none does, with the limit and a diameter to try.
    """
    ratio = ratio.strip().removesuffix(":1") if isinstance(ratio, str) else ratio
    if kind not in KINDS:
        raise CaseError(f"--kind = {kind!r}: not a kind of drive; allowed: {', '.join(KINDS)}")
    is_rv = kind == "rv"
    most, least = (1000, 10) if is_rv else (399, 3 + (fixed == "carrier"))
    size = abs(read_option("--ratio", ratio, Quantity("", -most, most, whole=not is_rv)))
    read_option("--ratio", size if is_rv else int(size), Quantity("", least, most))
    if (material := material.lower()) not in BUILT_IN:
        raise CaseError(f"--material = {material!r}: not a built-in material; allowed: {', '.join(BUILT_IN)}")
    outer = read_option("--diameter", diameter, Quantity("mm", 5, 10_000))
    needed = read_option("--safety-factor", safety_factor, Quantity("", 0.1, 20))
    load = read_option("--torque", torque, Quantity("N*m", 1e-4, 1e8))
    brief = Brief(
        0 if is_rv else int(size) + (fixed == "ring"), fixed, outer, load, material, discs, needed, changes or {}
    )
    candidates, objections = ranked_rv_drives(brief, size) if is_rv else ranked_drives(brief)
    if not candidates:
        raise NoSolutionError(
            "\n".join(["no drive of this ratio fits the diameter. The closest fails on:", *objections])
        )

    widths = rounded(_NARROWEST * outer, 2, up=True), rounded(_WIDEST * outer, 2)
    if value_at(with_changes(Case, {}, brief.changes), "disc.width") is not None:
        widths = (Case(**candidates[0]).disc.width,) * 2
    sized: list[Sizing] = []
    shortfall = 0.0  # A verdict's width over its sketch's, once a sketch has told what limits it.
    sketches = [_sketch(tables, widths) for tables in candidates[:_FINALISTS]]
    tied = _TIED * min(one.wanted for one in sketches)
    for sketch in sorted(sketches, key=lambda one: max(one.wanted, tied)):
        if shortfall and _RANKED * shortfall * sketch.wanted > widths[1]:
            break
        if not (found := _narrowest(sketch, widths)):
            continue
        sized.append(found)
        shortfall = found.wanted / sketch.wanted if found.wanted < _TELLING * sketch.wanted else 0.0
        if found.verdict.holds:
            if shortfall:
                break
            widths = widths[0], found.width  # The next is of interest only if it is no wider.
    if holding := [found for found in sized if found.verdict.holds]:
        return min(holding, key=lambda found: (found.width, found.worst.usage))
    raise NoSolutionError(_shortfall(brief, sized))


def _sketch(tables: Tables, widths: tuple[float, float]) -> _Sketch:
    width = widths[1]
    for _ in range(_MOST_SKETCHES):
        try:
            margins = sketched(_case(tables, width))
        except NoSolutionError:  # The verdict decides.
            margins = ()
        wanted = width * width_factor(margins)
        before, width = width, _within(wanted, widths)
        if abs(width / before - 1) < _SKETCHED:
            break
    return _Sketch(tables, margins, wanted)


def _narrowest(sketch: _Sketch, widths: tuple[float, float]) -> Sizing | None:
    """The drive at the least width that holds, or else at the best one tried. None if none has an equilibrium."""
    width, tried = _first_width(sketch, widths), dict[float, Sizing]()
    while width not in tried and len(tried) < _MOST_VERDICTS:
        try:
            tried[width] = found = _judged(with_changes(Case, sketch.tables, {"disc.width": width}))
        except NoSolutionError:
            if tried or width == widths[1]:
                break
            width = widths[1]
            continue
        width = _within(found.wanted, widths)
        if found.verdict.holds and width >= _NARROW_ENOUGH * found.width:
            break
    if holding := [found for found in tried.values() if found.verdict.holds]:
        return min(holding, key=lambda found: found.width)
    return min(tried.values(), key=lambda found: found.worst.usage, default=None)


def _first_width(sketch: _Sketch, widths: tuple[float, float]) -> float:
    """Where a pressure limits, a search for pressures alone saves a second verdict."""
    width = _within(sketch.wanted, widths)
    of_pressures = (one for one in sketch.margins if one.kind == "pressure")
    if width == widths[1] or width_factor(of_pressures) < width_factor(sketch.margins):
        return width
    try:
        pressures, tried = Pressures(_case(sketch.tables, width), sketch.margins), dict[float, float]()
        while width not in tried and len(tried) < _MOST_SKETCHES:
            tried[width] = width_factor(pressures.margins(_case(sketch.tables, width)))
            width = _within(width * tried[width], widths)
    except NoSolutionError:
        return widths[1]
    return width


def _within(wanted: float, widths: tuple[float, float]) -> float:
    """A width that can be ordered, with a little to spare."""
    return min(max(rounded(1.005 * min(wanted, widths[1]), 2, up=True), widths[0]), widths[1])


def _case(tables: Tables, width: float) -> Case:
    return Case(**with_files_read(with_changes(Case, tables, {"disc.width": width})))


def _judged(tables: Tables) -> Sizing:
    tables = with_files_read(tables)
    verdict = Assessment(Case(**tables), shown=frozenset()).verdict
    if not verdict.margins:
        raise NoSolutionError("no position has a balanced state")
    if not verdict.worst or not verdict.judges_every_pressure:
        raise CaseError("material.allowable_pressure: missing, so nothing sets the size; allowed: 0.01 to 100000 MPa")
    return Sizing(tables, verdict, verdict.worst)


def _shortfall(brief: Brief, sized: list[Sizing]) -> str:
    wanted = f"no {brief.material} drive of {brief.diameter:g} mm carries {brief.torque:g} N*m"
    if not sized:
        return f"{wanted}: the limit is the lobes, which would slip past the pins. Choose a much larger diameter."
    best = min(sized, key=lambda found: found.worst.usage)
    worst = best.worst
    share = worst.reserve
    if worst.holds:
        return f"{wanted}: {'; '.join(best.verdict.objections)}."
    return (
        f"{wanted}: the limit is {worst.name}, with a safety factor of {worst.safety_factor:.2f} where "
        f"{worst.required:g} is needed, on discs {best.width:g} mm wide. It would carry roughly "
        f"{float(f'{share * brief.torque:.2g}'):g} N*m; for the full torque, try a diameter of "
        f"{rounded(1.05 * brief.diameter / np.cbrt(share), 2, up=True):g} mm."
    )
