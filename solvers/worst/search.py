"""Finding the extremes of many readings over crank angle and cage at once.

Positions are first visited broadly, and the best are then climbed from by a compass search. Every position that is
solved counts for every reading. A variant is one drive under one torque; a tolerance study has many.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trochos.fem.threads import core_count, side_by_side
from trochos.geometry.vectors import Flags, Floats, Ints
from trochos.reducer.assembly.positions import Positions
from trochos.solvers.worst.cycle import Cycle
from trochos.solvers.worst.tally import tally

HIGH, LOW = 1, -1
_ROWS_AT_ONCE = 360
# Positions times the square of their contacts. Below this, a second part costs more in Python than a second core saves.
_LEAST_SHARED = 250_000
_FIRST_CAGE_STEP = 1 / 6  # Of a pitch.
_PHASES = 1 / 4, 1 / 2, 3 / 4
_BESIDE = -1.5, -1.0, -0.5, 0.5, 1.0, 1.5  # Steps.
_LEAST_STEP = 2e-3  # Degrees; positions are rounded to half of that.
_COMPASS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])


class Aim(NamedTuple):
    """A figure, and whether its highest or its lowest value is sought."""

    name: str
    side: int
    """`HIGH` or `LOW`."""


class Spots(NamedTuple):
    """Positions, each on one variant of the drive, such as one sample of a tolerance study."""

    variant: Ints
    positions: Positions

    @classmethod
    def of_one(cls, positions: Positions) -> "Spots":
        """All on the first variant."""
        return cls(np.zeros(positions.size, np.int64), positions)

    @classmethod
    def joined(cls, parts: Iterable["Spots"]) -> "Spots":
        variants, positions = zip(*parts, strict=True)
        return cls(np.concatenate(variants), Positions.joined(positions))

    def at(self, rows: Any) -> "Spots":
        return Spots(self.variant[rows], self.positions.at(rows))


class Observations(NamedTuple):
    """What the instruments read at a list of spots."""

    solved: Flags
    values: Mapping[Aim, NDArray[np.floating]]
    """(position, column). A figure has one column; a field has one for each of its points."""


class Effort(NamedTuple):
    """How hard a search tries."""

    starts: int
    """Climbs for each figure and variant."""
    precision: float
    """A climb ends when its neighbours differ by less than this share of the figure, or of its range."""
    rounds: int


class Climbers(NamedTuple):
    """Local searches under way: each climbs one column of one aim, from its best spot so far."""

    aim: Ints
    column: Ints
    spot: Ints
    score: Floats
    """The reading times its side."""
    step: Floats
    """(climber, crank angle or cage). Zero for an axis that is done."""

    def at(self, rows: Any) -> "Climbers":
        return Climbers(*(values[rows] for values in self))


class Search:
    """The extremes so far. `best` holds each aim's scores as (variant, column), and `at` their spots' numbers."""

    def __init__(self, cycle: Cycle, read: Callable[[Spots], Observations], variants: int) -> None:
        self.cycle, self.read, self.variants = cycle, read, variants
        self.best: dict[Aim, Floats] = {}
        self.at: dict[Aim, Ints] = {}
        self.spots = Spots(np.empty(0, np.int64), Positions(*np.empty((3, 0))))
        self.solved = np.empty(0, bool)
        self._history: dict[Aim, list[Floats]] = {}

    def extreme(self, aim: Aim) -> Floats:
        return aim.side * self.best[aim]

    @property
    def balanced(self) -> Flags:
        """For each variant: whether all of its spots have a solution."""
        return np.asarray(np.bincount(self.spots.variant[~self.solved], minlength=self.variants) == 0)

    def of_variant(self, variant: int, figures: Container[str]) -> "Search":
        """What was found of some figures on one variant, as a search of its own."""
        own, part = self.spots.variant == variant, Search(self.cycle, self.read, 1)
        part.spots, part.solved = Spots.of_one(self.spots.positions.at(own)), self.solved[own]
        numbers = np.maximum(np.cumsum(own) - 1, 0)
        for aim in (aim for aim in self.best if aim.name in figures):
            part.best[aim], part.at[aim] = self.best[aim][[variant]], numbers[self.at[aim][[variant]]]
            if aim in self._history:
                part._history[aim] = [np.concatenate(self._history[aim])[own]]
        return part

    def visit(self, spots: Spots) -> None:
        self._score(spots, np.full(len(spots.variant), -1), np.zeros(len(spots.variant), np.int64))

    def record(self, spots: Spots, readings: Observations) -> None:
        """Count readings that were taken at these spots towards each aim's best."""
        for aim, values in readings.values.items():
            if aim not in self.best:
                shape = self.variants, values.shape[1]
                self.best[aim], self.at[aim] = np.full(shape, -np.inf), np.zeros(shape, np.int64)
            tally(values, aim.side, spots.variant, readings.solved, len(self.solved), self.best[aim], self.at[aim])
            if values.shape[1] == 1:
                self._history.setdefault(aim, []).append(np.where(readings.solved, aim.side * values[:, 0], -np.inf))
        self.spots, self.solved = Spots.joined([self.spots, spots]), np.append(self.solved, readings.solved)

    def from_peaks(self, aim: Aim, variants: Flags, count: int, step: float) -> Climbers:
        """Climbers for a figure, at the best few spots of each of these variants, a few steps apart."""
        score, variant = np.concatenate(self._history[aim]), self.spots.variant
        rows = np.flatnonzero(variants[variant] & (score > -np.inf))
        cell = np.floor(self.spots.positions.crank_angle[rows] / (3 * step))
        order = np.lexsort([-score[rows], cell, variant[rows]])
        rows, cell = rows[order], cell[order]
        rows = rows[(np.diff(cell, prepend=np.nan) != 0) | (np.diff(variant[rows], prepend=-1) != 0)]
        return self._from_best(aim, rows, score, count, step)

    def round_the_cage(self, aims: Mapping[Aim, Flags], step: float) -> list[Climbers]:
        """Climbers for figures on some variants, after each one's best crank angle is tried with the cage elsewhere.

        A peak may be narrower than the scan's steps, and then only one phase of the cage has been tried on it.
        """
        best = self.spots.at(np.unique(np.concatenate([self.at[aim][variants, 0] for aim, variants in aims.items()])))
        first = len(self.solved)
        self.visit(Spots.joined(best._replace(positions=self.cycle.moved(best.positions, 0.0, by)) for by in _PHASES))
        return [self._from_visits(aim, variants, first, len(_PHASES), step) for aim, variants in aims.items()]

    def past_ripples(self, aim: Aim, variants: Flags, count: int, step: float) -> Climbers:
        """Visit crank angles beside the best peaks of a figure that ripples, and start from the best."""
        peaks, first = self.spots.at(self.from_peaks(aim, variants, count, step).spot), len(self.solved)
        self.visit(
            Spots.joined(peaks._replace(positions=self.cycle.moved(peaks.positions, by * step)) for by in _BESIDE)
        )
        return self._from_visits(aim, variants, first, count, step / 2)

    def _from_visits(self, aim: Aim, variants: Flags, first: int, count: int, step: float) -> Climbers:
        """The best few of each of these variants, among the spots from number `first` on."""
        score = np.concatenate(self._history[aim])
        rows = first + np.flatnonzero(variants[self.spots.variant[first:]] & (score[first:] > -np.inf))
        return self._from_best(aim, rows, score, count, step)

    def _from_best(self, aim: Aim, rows: Ints, score: Floats, count: int, step: float) -> Climbers:
        variant = self.spots.variant
        rows = rows[np.lexsort([-score[rows], variant[rows]])]
        rows = rows[np.arange(len(rows)) - np.searchsorted(variant[rows], variant[rows]) < count]
        return self._climbers(aim, np.zeros(len(rows), np.int64), rows, score[rows], step)

    def from_points(self, aim: Aim, variants: Ints, columns: Ints, step: float) -> Climbers:
        """Climbers for a field, at the best spot of each of these points."""
        climbers = self._climbers(
            aim, columns, self.at[aim][variants, columns], self.best[aim][variants, columns], step
        )
        return climbers.at(climbers.score > -np.inf)

    def climb(self, groups: Iterable[Climbers], effort: Effort) -> None:
        """A climb is given up when it cannot reach the best of its variant."""
        climbers = Climbers(*map(np.concatenate, zip(*groups, strict=True)))
        for _ in range(effort.rounds):
            if not len((climbers := climbers.at(climbers.step.any(axis=1))).aim):
                return
            spread = self._step(climbers)
            best, scale = self._standing(climbers)
            climbers.step[spread <= effort.precision * scale[:, None]] = 0.0
            climbers.step[climbers.step[:, 0] < _LEAST_STEP, 0] = 0.0
            climbers.step[climbers.score + spread.sum(axis=1) < best] = 0.0

    def _score(self, spots: Spots, aims: Ints, columns: Ints) -> tuple[Floats, Ints]:
        """Solve each distinct spot once. Returns each one's score for its aim, by rank in `best`, and its number."""
        folded, laps = self.cycle.folded(spots.positions)
        # In this order, each solution is a good start for the next.
        phase, angle = self.cycle.phase(folded).round(3), folded.crank_angle.round(2)
        order = np.lexsort([spots.variant, laps, phase, angle, folded.torque < 0])
        exact = np.column_stack([spots.variant, *spots.positions])[order]
        fresh = np.append(True, (np.diff(exact, axis=0) != 0).any(axis=1))[: len(order)]
        numbers, scores = np.empty(len(order), np.int64), np.full(len(order), -np.inf)
        numbers[order] = len(self.solved) + np.cumsum(fresh) - 1
        for some, readings in self._readings(spots.at(order[fresh])):
            rows = numbers - len(self.solved)
            self.record(some, readings)
            here = (rows >= 0) & (rows < len(some.variant))
            for rank in np.unique(aims[here & (aims >= 0)]).tolist():
                aim, asking = list(self.best)[rank], np.flatnonzero(here & (aims == rank))
                found = aim.side * readings.values[aim][rows[asking], columns[asking]]
                scores[asking] = np.where(readings.solved[rows[asking]], found, -np.inf)
        return scores, numbers

    def _step(self, climbers: Climbers) -> Floats:
        """Move each climber to its best neighbour. Returns how much the neighbours differ along each axis."""
        moves = climbers.step[:, None, :] * _COMPASS
        who, way = np.nonzero(moves.any(axis=2))
        start = self.spots.at(climbers.spot[who])
        tried = Spots(start.variant, self.cycle.moved(start.positions, *moves[who, way].T))
        scores, spots = np.tile(climbers.score[:, None], len(_COMPASS)), np.zeros(moves.shape[:2], np.int64)
        scores[who, way], spots[who, way] = self._score(tried, climbers.aim[who], climbers.column[who])
        gains = np.where(scores > -np.inf, scores - climbers.score[:, None], 0.0)
        rows, best = np.arange(len(gains)), gains.argmax(axis=1)
        better = gains[rows, best] > 0
        climbers.spot[better], climbers.score[better] = spots[rows, best][better], scores[rows, best][better]
        by_axis = gains.reshape(-1, 2, 2)
        climbers.step[by_axis.max(axis=2) <= 0] /= 2
        return np.asarray(np.abs(by_axis).max(axis=2))

    def _standing(self, climbers: Climbers) -> tuple[Floats, Floats]:
        """For each climber: the score to beat, and the size of its reading."""
        best, scale = np.empty((2, len(climbers.aim)))
        for rank in np.unique(climbers.aim).tolist():
            own, (aim, scores) = climbers.aim == rank, list(self.best.items())[rank]
            variant, column = self.spots.variant[climbers.spot[own]], climbers.column[own]
            opposite = self.best.get(Aim(aim.name, -aim.side))
            best[own] = scores[variant, column]
            scale[own] = np.abs(best[own] + (0.0 if opposite is None else opposite[variant, column]))
        return best, scale

    def _climbers(self, aim: Aim, columns: Ints, spots: Ints, scores: Floats, step: float) -> Climbers:
        steps = np.tile([step / 2, _FIRST_CAGE_STEP * bool(self.cycle.roller_pitch)], (len(spots), 1))
        return Climbers(np.full(len(spots), list(self.best).index(aim)), columns, spots, scores, steps)

    def _readings(self, spots: Spots) -> Iterator[tuple[Spots, Observations]]:
        """A few parts at a time, as a field's readings are large. The parts do not depend on the number of cores."""
        total = len(spots.variant)
        if total < 2 or total * sum(one.size for one in self.cycle.assembly.contact_sets) ** 2 < _LEAST_SHARED:
            yield from [(spots, self.read(spots))] if total else []
            return
        count = 2 * -(-total // (2 * _ROWS_AT_ONCE))
        parts = [spots.at(rows) for rows in np.array_split(np.arange(total), count)]
        for first in range(0, count, 2 * core_count()):
            some = parts[first : first + 2 * core_count()]
            yield from zip(some, side_by_side(self.read, some), strict=True)
