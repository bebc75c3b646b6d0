"""What a result takes for granted, for a reader who has not read the manual."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from trochos.reducer.feasibility.readings import readings
from trochos.reducer.materials.material import BUILT_IN
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.methods import ELASTIC, METHODS, Traits, traits_of
from trochos.reducer.schema.stages import stages_of
from trochos.reducer.schema.tables import Errors, Modification
from trochos.reducer.shape.disc_shape import disc_profile
from trochos.reducer.shape.trimmed import TrimmedProfile
from trochos.reports.views.shared.drive import has_elastic_ring, materials_of, rigid_sentence, tiers_of
from trochos.solvers.results.base import Result

if TYPE_CHECKING:
    from trochos.design.rating.result import Rating

_BEARINGS = {
    "rollers": "rollers run directly on the crank pin and the bore",
    "catalogue": "the crank bearing is a linear spring that does not stiffen the bore",
    "journal": "the crank is a plain journal",
}
_SIZED = "the crank bearing has the rolling elements that are typical of its sizes, and rings that stiffen nothing"
_RING = {"groove": "lie in grooves", "ends": "rest at both ends", "integral": "are one piece with the ring"}
_OUTPUT = {"rigid": "do not bend", "cantilever": "are clamped at one end", "ends": "are clamped at both ends"}


def assumptions(result: Result) -> Iterator[str]:
    """The sentences of a report's list of assumptions."""
    case = result.case
    if result.kind == "check":
        yield "The parts have their nominal sizes, with the modifications, and carry no load."
        return
    yield (
        f"The model is two-dimensional (plane {case.analysis.plane}), linear elastic and quasi-static. Load is even "
        "across the width: tilt, edge pressure, inertia forces, heat, creep and wear are left out."
    )
    yield from (method.assumption for method in _methods(result))
    stages, tiers = [stage.case for stage in stages_of(case)], tiers_of(case)
    yield rigid_sentence(case)
    for number, stage in enumerate(stages, 1):
        yield from (f"Stage {number}. " * case.is_staged + text for text in _build(stage))
    if result.kind == "tolerance":
        yield "Each tolerance is three standard deviations of a normal error, drawn for every part on its own."
    elif all(tier.errors == Errors() for tier in tiers):
        exact = all(tier.modification == Modification() and not tier.disc.outline for tier in tiers)
        yield "The parts have no errors" + (", and the profile has no clearance." if exact else ".")
    if names := sorted({material.name or "" for material in materials_of(case)} & set(BUILT_IN)):
        yield (
            f"The built-in materials ({', '.join(names)}) have typical values, not those of your supplier. "
            "They stand wherever the case gives none of its own."
        )
    if len(readings(stages[0])) > 1 or len(readings(stages[-1])) > 1:
        yield "Where the case leaves a support open, each margin is that of the worse way to build it."
    yield "Pins and shafts are judged without notches. Fatigue counts crank turns, and not reversals of torque."
    if result.kind == "rate":
        losses = cast("Rating", result).losses
        yield "A surface hardness is taken to reach as deep as the contact stress does."
        places = "pins and crank bearings" if case.is_compound else "pins, bushes and crank bearing"
        places = "pins, crank bearings and gears" if case.is_rv else places
        drag = "and the drag that [friction] describes" if losses.get("drag") else "with no drag of seals or grease"
        yield f"Losses are those of sliding at {places}, {drag}."
    yield "Trochos has not been compared with measured loads."


def _methods(result: Result) -> list[Traits]:
    if compared := getattr(result, "methods", None):
        return [method for method in METHODS if method.name in compared]
    return [ELASTIC if result.kind == "tolerance" else traits_of(result.case)]


def _build(stage: Case) -> Iterator[str]:
    """How one stage's parts are held and shaped."""
    bearing = _SIZED if stage.bearing.inner_radius else _BEARINGS[stage.bearing.kind]
    if stage.output:
        yield f"Ring pins {_pins(stage)}, output pins {_OUTPUT[stage.output.support]}, and {bearing}."
    elif stage.is_rv:
        yield f"Ring pins {_pins(stage)}, and {bearing}."
        yield (
            "Each gear mesh is a spring of constant stiffness, with its backlash. The sun stays on the drive's axis. "
            "The gears' forces count in the cranks' strength and their bearings' lives, but do not bend the cranks."
        )
    else:
        first, second = map(_pins, stage.tiers)
        yield f"The first ring's pins {first}, the second's {second}, and {bearing}."
        yield (
            "The disc has a crank bearing under each profile, which carries the whole force of that profile's ring. "
            "The two profiles turn as one, and each deforms as a plane slice of its own."
        )
    for which, tier in zip(("first ", "second ") if stage.is_compound else ("",), stage.tiers, strict=True):
        yield from _shapes(tier, which)
    if stage.output and stage.output.bush_length:
        yield _short("A bush", stage.output.bush_length)
    if stage.bearing.roller_length:
        yield _short("A roller", stage.bearing.roller_length)


def _shapes(tier: Case, which: str) -> Iterator[str]:
    if has_elastic_ring(tier):
        held = f"in its {tier.housing.bolts} bolt holes" if tier.housing.bolts else "on its rim"
        yield (
            f"The {which}ring is elastic, and is clamped {held}. Each disc loads a plane slice of its own, as thick as "
            "the contact is long; the ring's material beside that slice does not help it."
        )
    if tier.ring.pin_length:
        yield _short(f"A pin of the {which}ring", tier.ring.pin_length)
    if tier.disc.outline:
        yield f"The {which}profile is a smooth curve through the points of its outline, and all its lobes are alike."
    elif isinstance(profile := disc_profile(tier), TrimmedProfile):
        yield f"The {which}profile is trimmed, with its shoulders rounded to {profile.corner_radius:.2g} mm."


def _short(part: str, length: float) -> str:
    return f"{part} presses evenly on {length:g} mm in the middle of a disc's width, with no peak at its ends."


def _pins(tier: Case) -> str:
    return _RING["integral" if tier.ring.is_integral else tier.ring.support]
