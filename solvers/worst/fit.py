"""The search for the positions at which the unloaded parts are tightest, and loosest."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypedDict

import numpy as np

from trochos.geometry.vectors import ARCSEC, Flags, Floats, Ints
from trochos.reducer.assembly.positions import Position, Positions
from trochos.reducer.drives import assembly_of
from trochos.reducer.exceptions import NoSolutionError
from trochos.reducer.feasibility.conditions import may_overlap
from trochos.reducer.schema.case import Case
from trochos.reducer.shape.manufacturing_errors import PartErrors
from trochos.solvers.linear.springs import UnitSprings
from trochos.solvers.linear.tangent import Singles
from trochos.solvers.parts.backlash import find_play, lever_arm, pressing_torque, undeformed_model
from trochos.solvers.parts.contact_model import ContactModel
from trochos.solvers.worst.cycle import Cycle
from trochos.solvers.worst.plan import CANDIDATES, FIT_STEPS, THOROUGH, lattice, worth_screening
from trochos.solvers.worst.screens.screen import Screen
from trochos.solvers.worst.search import HIGH, Aim, Observations, Search, Spots

# Overlap in mm where there is any, and else less than zero by the play: so a climb can find its way to a jam.
TIGHTNESS = Aim("tightness", HIGH)
# The same the other way, in arcsec.
BACKLASH = Aim("backlash", HIGH)
_OVERLAP = Aim("overlap", HIGH)
# The screen presses the parts together by this share of their errors. Less would be truer, but slower to solve.
_SCREEN_PRESSURE, _IDLE_PRESSURE = 0.03, 0.001
# Of the errors' size: how much the pins swell, and the overlap that the idle pressure alone cannot cause.
_SWELLING, _NEAR_JAM = 0.1, 0.003
_GEOMETRY = "drive", "ring", "disc", "output", "bearing", "crank", "gears", "modification", "errors", "second"


class Interference(TypedDict):
    """One part's deepest overlap with a disc, in mm, and the position at which it occurs."""

    part: str
    number: int
    disc: int
    crank_angle: float
    first_roller_angle: float
    depth: float


@dataclass(frozen=True)
class Fit:
    """How the unloaded parts fit, over all positions."""

    interference: tuple[Interference, ...]
    """Each part that is forced into a disc, deepest first, where it is deepest."""
    least_backlash: float
    greatest_backlash: float
    tightest: Position
    loosest: Position


def interference(case: Case) -> tuple[Interference, ...]:
    """The overlaps of the unloaded parts, anywhere in a whole output turn."""
    return fit_of(case).interference if may_overlap(case) else ()


def interference_at(case: Case, positions: Positions) -> list[Interference]:
    """The overlaps of the unloaded parts at these positions only."""
    if not may_overlap(case):
        return []
    contact = undeformed_model(assembly_of(case), case.analysis)
    overlap = find_play(contact, positions, contact.assembly.errors).overlap
    return _listed(contact, overlap.max(axis=0), positions.at(overlap.argmax(axis=0)))


def fit_of(case: Case) -> Fit:
    """How a case's unloaded parts fit. The last few are remembered, by the tables that decide them."""
    tables = {name: table for name, table in case.to_dict().items() if name in _GEOMETRY}
    return _fit_of(_Geometry(repr(tables), case))


def fit_search(contact: ContactModel, cycle: Cycle, errors: PartErrors, by_contact: bool = False) -> Search:
    """An empty search for tightness and backlash. Each variant is one drive, whose errors are a row of `errors`."""

    def read(spots: Spots) -> Observations:
        folded, laps = cycle.folded(spots.positions)
        play = find_play(contact, folded, cycle.in_first_lap(errors.at(spots.variant), laps))
        per_arcsec = ARCSEC * lever_arm(contact.assembly)
        tightness = (play.overlap.max(axis=1) - play.backlash * per_arcsec)[:, None]
        values = {TIGHTNESS: tightness, BACKLASH: -tightness / per_arcsec}
        return Observations(
            play.solved,
            values | ({_OVERLAP: _by_own_number(contact, play.overlap, cycle.pitches * laps)} if by_contact else {}),
        )

    return Search(cycle, read, len(errors.eccentricity))


class FitScreen:
    """Where the unloaded parts of many drives are tightest and loosest. Each ranking gives `count` positions."""

    def __init__(
        self, contact: ContactModel, cycle: Cycle, positions: Positions, reference: PartErrors, spread: float
    ) -> None:
        self._forward, self._back, self._idle = (
            Screen(
                contact,
                cycle,
                positions.under(pressing_torque(contact.assembly, share * spread)),
                reference,
                spread,
                UnitSprings.of,
            )
            for share in (_SCREEN_PRESSURE, -_SCREEN_PRESSURE, _IDLE_PRESSURE)
        )

    def by_overlap(self, errors: PartErrors, count: int) -> tuple[Spots, Flags]:
        """The tightest spots, and which drives come near to a jam. The pins are swollen, so a jam shows beside it.

        The play is no guide to these: a pin that is too large for a root hardly resists a turn.
        """
        screen, overlap = self._idle, self._idle.new_scores(errors)
        for estimate in screen.estimates(replace(errors, pin_radius=errors.pin_radius + _SWELLING * screen.spread)):
            overlap[estimate.step] = estimate.force.max(axis=0)
        deepest = overlap.max(axis=0).reshape(len(errors.eccentricity), -1).max(axis=1)
        return self._spots(overlap, count), deepest > _NEAR_JAM * screen.spread

    def by_play(self, errors: PartErrors, count: int) -> tuple[Spots, Spots]:
        """The spots of most and of least play: the difference in turn under a light torque either way."""
        ahead, behind = self._forward.new_scores(errors, 2)
        for estimate in self._forward.estimates(errors):
            ahead[estimate.step] = estimate.turn
        for estimate in self._back.estimates(errors):
            behind[estimate.step] = -estimate.turn
        play = ahead + behind
        return self._spots(play, count), self._spots(np.where(play > -np.inf, -play, play), count)

    def _spots(self, scores: Singles, count: int) -> Spots:
        drive, positions = self._forward.located(*self._forward.best(scores, count))
        return Spots(drive, positions.under(0.0))


def interference_warnings(found: list[Interference]) -> Iterator[str]:
    """One warning that names the deepest overlaps, if there are any."""
    if found:
        more = f"; and {len(found) - 3} more, listed in the JSON result" if len(found) > 3 else ""
        worst = "; ".join(map(in_words, found[:3]))
        yield f"interference: the parts do not fit, which preloads them: {worst}{more}."


def in_words(entry: Interference) -> str:
    """One overlap as a phrase: the parts, the depth and the crank angle."""
    depth = f"{entry['depth']:.3g} mm" if entry["depth"] >= 0.1 else f"{1000 * entry['depth']:.3g} um"
    parts = f"{entry['part']} {entry['number']} and disc {entry['disc']}"
    return f"{parts} by {depth} at crank angle {entry['crank_angle']:.10g} deg"


@dataclass(frozen=True)
class _Geometry:
    """A case, as the key of a cache that ignores its load."""

    text: str
    case: Case = field(compare=False)


@lru_cache(maxsize=8)
def _fit_of(geometry: _Geometry) -> Fit:
    case = geometry.case
    contact = undeformed_model(assembly_of(case), case.analysis)
    errors, cycle = contact.assembly.errors, Cycle.of(contact.assembly)
    positions, step = lattice(cycle, 0.0)
    if worth_screening(cycle):
        steps = cycle.steps_for(FIT_STEPS)
        screen = FitScreen(contact, cycle, cycle.lattice(steps, 0.0), errors.with_pins_alike(), errors.pin_scatter())
        own, count = errors.as_one_of_many(), 4 * CANDIDATES
        candidates = Spots.joined([screen.by_overlap(own, count)[0], *screen.by_play(own, count)])
        positions = Positions.joined([candidates.positions, cycle.lattice(steps, 0.0, cycle.laps)])
        step = cycle.lap / steps
    search = fit_search(contact, cycle, errors.as_one_of_many(), by_contact=True)
    search.visit(Spots.of_one(positions))
    if not search.solved.any():
        raise NoSolutionError("the unloaded discs find no place: the lobes slip past the pins; lower the clearances")
    one = np.ones(1, bool)
    search.climb([search.from_peaks(aim, one, THOROUGH.starts, step) for aim in (TIGHTNESS, BACKLASH)], THOROUGH)
    tightest, loosest = (search.spots.positions.one(search.at[aim].item()) for aim in (TIGHTNESS, BACKLASH))
    found = _listed(contact, search.best[_OVERLAP][0], search.spots.positions.at(search.at[_OVERLAP][0]))
    least = max(-search.best[TIGHTNESS].item(), 0.0) / (ARCSEC * lever_arm(contact.assembly))
    return Fit(tuple(found), least + 0.0, max(search.best[BACKLASH].item(), 0.0) + 0.0, tightest, loosest)


def _by_own_number(contact: ContactModel, overlap: Floats, pitches: Ints) -> Floats:
    """Undoes `in_first_lap` for the pins. A roller keeps no number, as the cage can stand anywhere."""
    for contacts, _, pins in contact.pin_spans:
        place = (np.arange(contacts.size) + pitches[:, None]) % contacts.size
        overlap[:, pins] = np.take_along_axis(overlap[:, pins], place, axis=1)
    return overlap


def _listed(contact: ContactModel, depths: Floats, positions: Positions) -> list[Interference]:
    """The overlaps, deepest first. `depths` and `positions` have an entry for each contact."""
    found = [
        Interference(
            part=contacts.cylinders.noun,
            number=number,
            disc=layer + 1,
            crank_angle=float(positions.crank_angle[row]),
            first_roller_angle=float(positions.first_roller_angle[row]),
            depth=float(depths[row]),
        )
        for contacts, layer, rows in contact.spans
        for number, row in enumerate(range(rows.start, rows.stop), contacts.first + 1)
        if depths[row] > 0
    ]
    return sorted(found, key=lambda entry: -entry["depth"])
