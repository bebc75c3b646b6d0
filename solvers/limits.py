"""Warnings for a result that lies outside the range of its model."""

from collections.abc import Iterator

from trochos.reducer.case import Case
from trochos.reducer.feasibility import pin_gap_range, play_warnings
from trochos.reducer.parts import Errors, Modification
from trochos.solvers.disc_result import GROUPS, DiscResult

# Hertz treats both bodies as half-planes; here is the widest half-strip, over the radius, that passes.
_WIDEST_STRIP = 0.3
# First yield under a line contact, as pressure over yield strength (Johnson, section 6.1).
_YIELD_PRESSURE = 1.79


def range_warnings(case: Case, discs: tuple[DiscResult, ...]) -> Iterator[str]:
    radii = {"pins": case.ring.pin_radius, "bushes": case.bush_radius, "rollers": case.bearing.roller_radius}
    for name, radius in radii.items():
        if radius is None:
            continue
        groups = [getattr(disc, name) for disc in discs]
        share = max(group.half_width.max() for group in groups) / radius
        if share > _WIDEST_STRIP:
            yield (
                f"{name}: the contact's half-width is {share:.0%} of the radius. Hertz theory holds up to about "
                f"{_WIDEST_STRIP:.0%}, so these pressures are rough."
            )
        for part, side in (("disc", "disc_pressure"), (GROUPS[name], "pressure")):
            strength = case.material_of(part).yield_strength  # type: ignore[arg-type]
            peak = max(getattr(group, side).max() for group in groups)
            if strength and peak > _YIELD_PRESSURE * strength:
                yield (
                    f"{name}: {peak:.0f} MPa is past first yield of {part}.material "
                    f"({_YIELD_PRESSURE * strength:.0f} MPa); the model stays elastic."
                )
                break
    yield from play_warnings(case)
    if case.analysis.method == "li":
        yield from _li_warnings(case)
    loose = case.modification != Modification() or case.errors != Errors() or case.bearing.clearance
    if case.analysis.method == "rigid" and (
        loose or case.bush_radius < case.output.hole_radius - case.disc.eccentricity - 1e-9
    ):
        yield "the rigid method ignores clearances and errors, which raise the real loads."


def _li_warnings(case: Case) -> Iterator[str]:
    bush_gap = case.output.hole_radius - case.disc.eccentricity - case.bush_radius
    share = max(pin_gap_range(case)[1], bush_gap, case.bearing.clearance) / case.disc.eccentricity
    if share > 0.03:
        yield (
            f"clearance is {share:.0%} of the eccentricity, but the li method keeps the lines of action of the "
            "ideal pose; the elastic method follows them."
        )
    if case.ring.support != "groove" or case.output.support != "rigid":
        yield "the li method has no bending of pins or shafts, other than what analysis.springs holds."
