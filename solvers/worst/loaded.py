"""The search for the positions at which a loaded stage is worst off."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from trochos.geometry.vectors import Floats, Ints
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.shape.manufacturing_errors import PartErrors
from trochos.solvers.linear.tableau import Tableau
from trochos.solvers.loads.bending import PinBeam
from trochos.solvers.methods.elastic import ElasticModel
from trochos.solvers.methods.model import Model
from trochos.solvers.worst import plan
from trochos.solvers.worst.cycle import Cycle
from trochos.solvers.worst.figures import OF_DISC, PRESSURES, Figure, named
from trochos.solvers.worst.instruments import Instruments, critical_points
from trochos.solvers.worst.screens.load_screen import LoadScreen
from trochos.solvers.worst.screens.screen import Screen
from trochos.solvers.worst.search import HIGH, LOW, Aim, Climbers, Effort, Observations, Search, Spots

_WATCHED_NODES = 512
_SCOUTS = 8

Floors = Mapping[str, Floats]
"""By figure, for each variant: a value below which the figure is of no interest."""


def broad_positions(
    model: Model,
    torque: float,
    instruments: Instruments,
    rough: Collection[str] = (),
    bent_output: PinBeam | None = None,
) -> tuple[Positions, float]:
    """Where the search of one drive starts, and how far, in degrees, a peak may lie from those.

    `bent_output` is the output pins' beam in the reading that bends them, which the same positions must serve.
    """
    cycle = cycle_of(model)
    if model.traits.meshes_each_position:  # It is too slow to scan, so the elastic method scouts for it.
        scout, teeth = ElasticModel(model.assembly, model.settings), Figure.PRESSURE.of(model.assembly.contact_sets[0])
        seen = instruments.reading(instruments.figures - OF_DISC - set(rough) | {teeth})
        positions, step = broad_positions(scout, torque, seen, bent_output=bent_output)
        search = search_one(scout, seen, positions, step)
        return best_spots(search, seen, 1).positions if search.solved.any() else positions.at([0]), step
    if not isinstance(model, ElasticModel) or not plan.worth_screening(cycle):
        return plan.lattice(cycle, torque)
    steps, errors = plan.screen_steps(cycle), model.assembly.errors
    lap = cycle.lattice(steps, torque)
    screen = Screen(model.contact, cycle, lap, errors.with_pins_alike(), errors.pin_scatter(), Tableau.of)
    found = LoadScreen(model, screen, instruments, _WATCHED_NODES, bent_output).candidates(
        errors.as_one_of_many(), plan.CANDIDATES
    )
    return Positions.joined([found.every.positions, cycle.lattice(steps, torque, cycle.laps)]), cycle.lap / steps


def search_one(model: Model, instruments: Instruments, positions: Positions, step: float) -> Search:
    """Solve `positions`, and climb from the best."""
    search = new_search(model, instruments)
    scout(search, [positions])
    scan(search, [positions])
    climb(search, model, instruments, step, {})
    return search


def scout(search: Search, starts: Sequence[Positions]) -> None:
    """Visit a few of each variant's positions. One without a solution takes long to give up, so these go ahead."""
    search.visit(_spots(starts, scouts=True))


def scan(search: Search, starts: Sequence[Positions]) -> None:
    """Visit the others. On a variant where one has no solution, the worst is known already."""
    others = _spots(starts, scouts=False)
    search.visit(others.at(search.balanced[others.variant]))


def _spots(starts: Sequence[Positions], scouts: bool) -> Spots:
    parts = (one.at((np.arange(one.size) % max(one.size // _SCOUTS, 1) == 0) == scouts) for one in starts)
    return Spots.joined(Spots(np.full(one.size, variant), one) for variant, one in enumerate(parts))


def climb(search: Search, model: Model, instruments: Instruments, step: float, floors: Floors) -> None:
    """Go on from the best of the positions that were scanned, on each variant while all of its have a solution."""
    effort, slow = plan.THOROUGH, model.traits.meshes_each_position
    if slow:  # Only the pressures peak sharply enough to lie apart from the scout's.
        effort, floors = plan.BY_LI, {**floors, **unclimbed(instruments.figures - named(PRESSURES, model.assembly))}

    def if_balanced() -> Floors:
        balanced = search.balanced
        return {aim.name: np.where(balanced, floors.get(aim.name, -np.inf), np.inf) for aim in search.best}

    search.climb(climbers(search, instruments, effort.starts, step, if_balanced()), effort)
    aims = {
        aim: best[:, 0] >= floors.get(aim.name, -np.inf)
        for aim, best in search.best.items()
        if aim.name not in instruments.fields
    }
    if not slow:
        swing_in_every_lap(search, instruments, step, if_balanced(), effort)
    # The disc's stress ripples as a contact passes the mesh's nodes, and a climb stops at the first crest.
    if (rippling := Aim(Figure.DISC_STRESS, HIGH)) in aims and (variants := aims[rippling] & search.balanced).any():
        search.climb([search.past_ripples(rippling, variants, effort.starts // 2, step)], effort)
    if aims and search.cycle.roller_pitch and not slow:
        search.climb(search.round_the_cage({aim: own & search.balanced for aim, own in aims.items()}, step), effort)


def swing_in_every_lap(search: Search, instruments: Instruments, step: float, floors: Floors, effort: Effort) -> None:
    """Try both ends of the swing at the disc's most tired point in all laps, and climb again from a better one.

    Stress beside a passing contact peaks too briefly for a screen's steps to rank the laps by it.
    """
    field, cycle, first = Figure.DISC_FATIGUE, search.cycle, len(search.solved)
    if cycle.laps == 1 or Aim(field, HIGH) not in search.best:
        return
    aims, (variants, points) = [Aim(field, HIGH), Aim(field, LOW)], _worst_points(search, instruments, field, 1, floors)
    ends = search.spots.at(np.concatenate([search.at[aim][variants, points] for aim in aims]))
    lap = cycle.folded(ends.positions)[1].astype(np.float64)
    moved = (cycle.moved(ends.positions, (other - lap) * cycle.lap) for other in range(cycle.laps))
    search.visit(Spots.joined(Spots(ends.variant, positions) for positions in moved))
    starts = [search.from_points(aim, variants, points, step) for aim in aims]
    search.climb([one.at(one.spot >= first) for one in starts], effort)


def _worst_points(
    search: Search, instruments: Instruments, field: str, count: int, floors: Floors
) -> tuple[Ints, Ints]:
    """Variant and point of each variant's most tired few, where they reach the floor."""
    usage = field_usage(search, instruments, field)
    variants, points = critical_points(usage, count)
    matter = usage[variants, points] >= np.broadcast_to(floors.get(field, -np.inf), search.variants)[variants]
    return variants[matter], points[matter]


def unclimbed(figures: Collection[str]) -> dict[str, Floats]:
    """Floors that these figures never reach."""
    return dict.fromkeys(figures, np.array([np.inf]))


def cycle_of(model: Model) -> Cycle:
    """The positions that differ for a model. Loads that know no errors repeat after one lap."""
    return Cycle.of(model.assembly) if model.traits.deforms else Cycle(model.assembly, 1)


def new_search(model: Model, instruments: Instruments, torques: int = 1) -> Search:
    """An empty search of one drive, with a variant for each of so many torques."""
    cycle = cycle_of(model)
    if not isinstance(model, ElasticModel):
        return Search(cycle, lambda spots: instruments.read(model.attempt(spots.positions)), torques)
    if cycle.laps > 1:
        alike = model.assembly.errors.as_one_of_many().at(np.zeros(torques, np.int64))
        return elastic_search(model, cycle, alike, instruments)
    return Search(cycle, lambda spots: instruments.read(model.attempt(cycle.folded(spots.positions)[0])), torques)


def elastic_search(model: ElasticModel, cycle: Cycle, errors: PartErrors, instruments: Instruments) -> Search:
    """An empty search in which each variant is one drive, whose errors are a row of `errors`."""

    def read(spots: Spots) -> Observations:
        folded, laps = cycle.folded(spots.positions)
        return instruments.read(model.attempt(folded, errors=cycle.in_first_lap(errors.at(spots.variant), laps)))

    return Search(cycle, read, len(errors.eccentricity))


def climbers(search: Search, instruments: Instruments, starts: int, step: float, floors: Floors) -> Iterator[Climbers]:
    """The starts of the climbs, for every aim."""
    for aim in search.best:
        if aim.name in instruments.fields:
            yield search.from_points(aim, *_worst_points(search, instruments, aim.name, -(-starts // 2), floors), step)
        else:
            yield search.from_peaks(aim, search.best[aim][:, 0] >= floors.get(aim.name, -np.inf), starts, step)


def swing(search: Search, field: str) -> tuple[Floats, Floats]:
    """A field's highest and lowest, as (variant, point). Zero on a variant without a solution."""
    highest, lowest = (np.nan_to_num(search.extreme(Aim(field, side)), posinf=0, neginf=0) for side in (HIGH, LOW))
    return highest, lowest


def field_usage(search: Search, instruments: Instruments, field: str) -> Floats:
    """The share of the fatigue strength that each point of a field uses, as (variant, point)."""
    return instruments.usage(field, *swing(search, field))


def worst_values(search: Search, instruments: Instruments) -> dict[str, Floats]:
    """For each variant: each figure's highest, and each field's greatest usage."""
    names = dict.fromkeys(aim.name for aim in search.best)
    return {
        name: (
            field_usage(search, instruments, name) if name in instruments.fields else search.best[Aim(name, HIGH)]
        ).max(axis=1)
        for name in names
    }


def best_spots(search: Search, instruments: Instruments, points: int) -> Spots:
    """The worst spots: of each figure, and of both ends of the swing at each field's worst few points."""
    found = [
        spots[critical_points(field_usage(search, instruments, aim.name), points)]
        if aim.name in instruments.fields
        else spots[:, 0]
        for aim, spots in search.at.items()
    ]
    return search.spots.at(np.unique(np.concatenate(found)))
