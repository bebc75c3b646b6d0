"""Ranking the positions of all laps, and of many drives, without solving them.

The first lap of one reference drive is solved and linearised. In any other lap, and in any other drive, the geometry is
the same and only the gaps differ, by the errors.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Floats, Ints, direction, dot, quarter_turn
from trochos.reducer.assembly.positions import Positions
from trochos.reducer.shape.manufacturing_errors import PIN_ERRORS, PartErrors
from trochos.solvers.linear.changes import weigh_errors
from trochos.solvers.linear.tangent import Guesses, LinearSolver, Singles, Tangent, flank_clearances
from trochos.solvers.parts.contact_model import ContactModel
from trochos.solvers.worst.cycle import Cycle

# Errors shift the discs, and so close gaps up to a few times their own size.
_REACH = 4


class Estimate(NamedTuple):
    """The forces at one step. A case is one lap of one drive: all laps of the first drive, then those of the next."""

    step: int
    contacts: Ints
    force: Singles
    """(contact, case)."""
    turn: Floats
    """The output's, in radians."""
    gear_force: Singles
    """(flank, case)."""


class Screen:
    """One lap of a reference drive, solved and linearised at each step."""

    def __init__(
        self,
        contact: ContactModel,
        cycle: Cycle,
        positions: Positions,
        reference: PartErrors,
        spread: float,
        solver: Callable[[Tangent], LinearSolver],
    ) -> None:
        """`positions` lie in the first lap. The drives' gaps differ from the reference's by up to about `spread`."""
        self.contact, self.cycle, self.positions, self.reference = contact, cycle, positions, reference
        self.spread = spread
        folded = cycle.folded(positions)[0]
        self._folded, self._steps = folded, contact.steps(folded, reference)
        self.solution = contact.attempt(folded, reference)
        normal, self._flanks = self.solution.direction, 2 * self.solution.mesh_force.shape[1]
        # Of a unit force, with its friction.
        self.pushes = normal + self.solution.drag[..., None] * quarter_turn(normal)
        about = partial(Tangent.about, contact.mechanism, self._steps, self.solution)
        self._models = {
            step: solver(about(step, _REACH * spread, contact.output_unknown))
            for step in np.flatnonzero(self.solution.iterations > 0).tolist()
        }
        self._outward = {
            one: np.broadcast_to(direction(contact.assembly.place(one, folded).angles), (folded.size, one.size, 2))
            for one, _, _ in contact.pin_spans
        }
        self._pins = np.zeros(normal.shape[1] + self._flanks, np.int64)
        for contacts, _, rows in contact.pin_spans:
            self._pins[rows] = np.arange(len(reference.pin_radius))[contacts.errors.pins]
        self._pin_weights = {step: self._weights_at(step)[model.contacts] for step, model in self._models.items()}

    def estimates(self, errors: PartErrors) -> Iterator[Estimate]:
        """The forces at each step that has a solution. The first axis of `errors` is the drive."""
        drives, laps = len(errors.eccentricity), self.cycle.laps
        of_pins, of_discs = self._pin_errors(errors), self._disc_changes(errors)
        guesses = Guesses.at(self.solution, next(iter(self._models), 0), drives * laps)
        for step, model in self._models.items():
            changes = np.empty((len(model.contacts), drives * laps), np.float32)
            weigh_errors(of_pins, self._pins[model.contacts], self._pin_weights[step], changes)
            if of_discs is not None:
                changes += of_discs[:, step, model.contacts].T.repeat(laps, axis=1)
            (force, turn), own = model.solve(changes, guesses), len(model.contacts) - self._flanks
            yield Estimate(step, model.contacts[:own], force[:own], turn, force[own:])

    def probes(self, step: int) -> Floats:
        """Forces (case, contact) as each pin in turn stands proud by the spread: what errors can do at this step."""
        model, pins = self._models[step], np.r_[tuple(span.rows for span in self.contact.pin_spans)]
        changes = (
            np.float32(-self.spread) * np.eye(len(model.contacts), dtype=np.float32)[np.isin(model.contacts, pins)]
        )
        forces = np.zeros((len(changes), (count := self.solution.force.shape[1]) + self._flanks))
        forces[:, model.contacts] = model.solve(changes.T, Guesses.at(self.solution, step, len(changes)))[0].T
        return forces[:, :count]

    def new_scores(self, errors: PartErrors, *leading: int) -> Singles:
        """An array of scores, to be filled by (step, case)."""
        return np.full((*leading, self.positions.size, len(errors.eccentricity) * self.cycle.laps), -np.inf, np.float32)

    def best(self, scores: Singles, count: int) -> tuple[Ints, Ints]:
        """Case and step of each drive's `count` highest local maxima along the crank angle."""
        steps, laps = self.positions.size, self.cycle.laps
        along = np.ascontiguousarray(scores.T).reshape(-1, laps * steps)
        if count == 1:
            places = along.argmax(axis=1)[:, None]
        else:
            peaks = np.where(
                (along >= np.roll(along, 1, axis=1)) & (along > np.roll(along, -1, axis=1)), along, -np.inf
            )
            np.put_along_axis(peaks, along.argmax(axis=1)[:, None], np.inf, axis=1)
            places = np.argpartition(-peaks, min(count, laps * steps) - 1, axis=1)[:, :count]
            places = np.where(
                np.take_along_axis(peaks, places, axis=1) > -np.inf, places, peaks.argmax(axis=1)[:, None]
            )
        lap, step = np.divmod(places, steps)
        return (np.arange(len(along))[:, None] * laps + lap).ravel(), step.ravel()

    def located(self, cases: Ints, steps: Ints) -> tuple[Ints, Positions]:
        """The drive and the true position of each case and step."""
        drive, lap = np.divmod(cases, self.cycle.laps)
        return drive, self.cycle.moved(self.positions.at(steps), lap * self.cycle.lap)

    def _pin_errors(self, errors: PartErrors) -> Singles:
        """How the pins differ from the reference's, as (pin, kind of error, case)."""
        drives, laps = len(errors.eccentricity), self.cycle.laps
        rolled = self.cycle.in_first_lap(
            errors.at(np.repeat(np.arange(drives), laps)), np.tile(np.arange(laps), drives)
        )
        radial, tangential, radius, clearance = (
            getattr(rolled, key) - getattr(self.reference, key) for key in PIN_ERRORS
        )
        return np.array([radial, tangential, clearance - radius]).transpose(2, 0, 1).astype(np.float32, order="C")

    def _weights_at(self, step: int) -> Singles:
        """What each kind of its pin's error adds to each contact's gap."""
        push = self.solution.direction[step]
        weights = np.zeros((len(push) + self._flanks, 3), np.float32)
        for contacts, _, rows in self.contact.pin_spans:
            outward = self._outward[contacts][step]
            weights[rows].T[:] = (
                -dot(outward, push[rows]),
                -dot(quarter_turn(outward), push[rows]),
                np.ones(len(outward)),
            )
        return weights

    def _disc_changes(self, errors: PartErrors) -> Singles | None:
        """What all other errors add to the gaps, as (drive, step, contact). The same in every lap; None if nothing."""
        drives, total = len(errors.eccentricity), self.positions.size
        others = replace(errors, **{key: np.tile(getattr(self.reference, key), (drives, 1)) for key in PIN_ERRORS})
        if all((getattr(others, key) == values).all() for key, values in vars(self.reference).items()):
            return None
        steps = self.contact.steps(
            self._folded.at(np.tile(np.arange(total), drives)), others.at(np.repeat(np.arange(drives), total))
        )
        moved = steps.centres.reshape(drives, total, -1, 2) - self._steps.centres
        widened = steps.extra_gaps.reshape(drives, total, -1) - self._steps.extra_gaps
        flanks = flank_clearances(steps).reshape(drives, total, self._flanks) - flank_clearances(self._steps)
        return np.concatenate([widened - dot(moved, self.solution.direction), flanks], axis=2, dtype=np.float32)
