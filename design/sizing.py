"""From a ratio, an outer size and a torque to a drive that holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from trochos.design.proportions import Brief, Tables, ranked_drives, rounded
from trochos.design.strength import disc_fatigue_safety, output_shaft_stress, ring_pin_stress
from trochos.reducer.case import Case
from trochos.reducer.changes import with_changes
from trochos.reducer.errors import CaseError, NoSolutionError
from trochos.reducer.fields import Quantity, read_option
from trochos.reducer.materials import BUILT_IN
from trochos.solvers.analysis import sweep_stage

_FINALISTS = 3
_ANGLES = np.arange(0.0, 360.0, 3.0)
# A disc's width over the outer diameter: narrower ones buckle and tilt, and wider ones do not bear evenly.
_NARROWEST, _WIDEST = 0.03, 0.2


@dataclass(frozen=True, eq=False)
class Sizing:
    tables: Tables
    safety_factors: dict[str, float]

    @property
    def case(self) -> Case:
        return Case(**self.tables)

    @property
    def limit(self) -> str:
        return min(self.safety_factors, key=self.safety_factors.__getitem__)

    @property
    def least_factor(self) -> float:
        return self.safety_factors[self.limit]

    @property
    def width(self) -> float:
        return float(self.tables["disc"]["width"])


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
) -> Sizing:
    """The narrowest of a few well-proportioned drives that reaches `safety_factor` over a whole crank turn."""
    least = 3 + (fixed == "carrier")
    whole = abs(int(read_option("ratio", ratio, Quantity("", -399, 399, whole=True))))
    read_option("ratio", whole, Quantity("", least, 399))
    if (material := material.lower()) not in BUILT_IN:
        raise CaseError(f"material = {material!r}: not a built-in material; allowed: {', '.join(BUILT_IN)}")
    outer, needed = (
        read_option("diameter", diameter, Quantity("mm", 5, 10_000)),
        read_option("safety", safety_factor, Quantity("", 0.1, 20)),
    )
    load = read_option("torque", torque, Quantity("N*m", 1e-4, 1e8))
    brief = Brief(whole + (fixed == "ring"), fixed, outer, load, material, discs, changes or {})
    candidates, objections = ranked_drives(brief)
    if not candidates:
        raise NoSolutionError(
            "\n".join(["no drive of this ratio fits the diameter. The closest fails on:", *objections])
        )

    widths = rounded(_NARROWEST * outer, 2, up=True), rounded(_WIDEST * outer, 2)
    if "disc.width" in brief.changes:
        widths = (Case(**candidates[0]).disc.width,) * 2
    sized = [found for tables in candidates[:_FINALISTS] if (found := _narrowest(tables, widths, needed))]
    if holding := [found for found in sized if found.least_factor >= needed]:
        return min(holding, key=lambda found: (found.width, -found.least_factor))
    raise NoSolutionError(_shortfall(brief, sized, needed))


def _narrowest(tables: Tables, widths: tuple[float, float], needed: float) -> Sizing | None:
    """The narrowest that holds; failing that, the best that was seen; None if none has an equilibrium."""
    width, tried = widths[1], dict[float, Sizing]()
    while width not in tried and len(tried) < 8:
        try:
            tried[width] = found = _judged(with_changes(Case, tables, {"disc.width": width}))
        except NoSolutionError:
            break
        # Pressure falls with the root of the width and disc stress in proportion, but bending rises with it.
        exponents = {name: 2 if "pressure" in name else 1 for name in found.safety_factors if "bending" not in name}
        wanted = width * max((needed / found.safety_factors[name]) ** power for name, power in exponents.items())
        width = min(max(rounded(1.005 * wanted, 2, up=True), widths[0]), widths[1])
    holding = [found for found in tried.values() if found.least_factor >= needed]
    if holding:
        return min(holding, key=lambda found: found.width)
    return max(tried.values(), key=lambda found: found.least_factor, default=None)


def _judged(tables: Tables) -> Sizing:
    turn = sweep_stage(Case(**tables), _ANGLES)
    pins = ring_pin_stress(turn)
    factors = {
        **{f"pressure on the {name}": factor for name, factor in turn.safety_factors.items()},
        "disc fatigue": disc_fatigue_safety(turn),
        "bending of the output shafts": output_shaft_stress(turn).safety_factor,
        "bending of the pins": pins.safety_factor if pins else None,
    }
    known = {name: factor for name, factor in factors.items() if factor}
    if not any("pressure" in name for name in known):
        raise CaseError("material.allowable_pressure: missing, so nothing sets the size; allowed: 0.01 to 100000 MPa")
    return Sizing(tables, known)


def _shortfall(brief: Brief, sized: list[Sizing], needed: float) -> str:
    wanted = f"no {brief.material} drive of {brief.diameter:g} mm carries {brief.torque:g} N*m"
    if not sized:
        return f"{wanted}: the limit is the lobes, which would slip past the pins. Choose a much larger diameter."
    best = max(sized, key=lambda found: found.least_factor)
    share = (best.least_factor / needed) ** (2 if "pressure" in best.limit else 1)
    return (
        f"{wanted}: the limit is {best.limit}, with a safety factor of {best.least_factor:.2f} where {needed:g} is "
        f"needed, on discs {best.width:g} mm wide. It would carry roughly {share * brief.torque:.2g} N*m; for the "
        f"full torque, try a diameter of {rounded(1.05 * brief.diameter / np.cbrt(share), 2, up=True):g} mm."
    )
