"""Which positions of a loaded stage are worth solving, by a screen's estimate of its forces."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trochos.geometry.curves import Circle
from trochos.geometry.vectors import Floats, Ints
from trochos.reducer.shape.manufacturing_errors import PartErrors
from trochos.solvers.loads.bending import PinBeam
from trochos.solvers.methods.elastic import ElasticModel
from trochos.solvers.worst.figures import Figure, of_output_pins
from trochos.solvers.worst.instruments import Instruments
from trochos.solvers.worst.screens.screen import Estimate, Screen
from trochos.solvers.worst.screens.swings import DiscSwing, OutputPinSwing, Swing
from trochos.solvers.worst.search import HIGH, LOW, Spots
from trochos.solvers.worst.tally import tally_runs


class Candidates(NamedTuple):
    """The positions that a screen puts forward."""

    of_output_pins: Spots
    """Where they bend most, even if the screen's own are rigid."""
    others: Spots

    @property
    def every(self) -> Spots:
        return Spots.joined(self)


class LoadScreen:
    """A screen, with stand-ins for the figures that are cheap to form from its forces."""

    def __init__(
        self,
        model: ElasticModel,
        screen: Screen,
        instruments: Instruments,
        most_nodes: int,
        bent_output: PinBeam | None,
    ) -> None:
        """`bent_output` is the beam of the output pins in the reading that bends them."""
        self.model, self.screen, self.instruments = model, screen, instruments
        self._swings: list[Swing] = []
        if any(model.discs) and Figure.DISC_FATIGUE in instruments.figures and (screen.solution.iterations > 0).any():
            self._swings.append(DiscSwing(model, screen, instruments, most_nodes))
        self._bends = bool(bent_output and of_output_pins(model.assembly) & instruments.figures)
        if bent_output and self._bends:
            self._swings.append(OutputPinSwing(screen, bent_output))
        # On a circle, the greatest force has the greatest pressure. Other curves need a stand-in for it.
        self._varying = [
            not isinstance(model.assembly.loaded[span.layer].curves(span.contacts)[0], Circle)
            for span in model.contact.spans
        ]

    def candidates(self, errors: PartErrors, count: int) -> Candidates:
        """For each drive and stand-in, the `count` positions that promise most."""
        screen, drives = self.screen, len(errors.eccentricity)
        cases, scores = drives * screen.cycle.laps, None
        ends: dict[tuple[str, int], tuple[Floats, Ints]] = {}
        for estimate in screen.estimates(errors):
            stand_ins = []
            for swing in self._swings:
                highest, lowest = swing.at(estimate)
                stand_ins.append(np.maximum(highest.max(axis=0), -lowest.min(axis=0)))
                for side, stress in ((HIGH, highest), (LOW, lowest)):
                    if (key := (swing.field, side)) not in ends:
                        ends[key] = np.full((drives, len(stress)), -np.inf), np.zeros((drives, len(stress)), np.int64)
                    tally_runs(stress, side, estimate.step * cases, *ends[key])
            stand_ins += self._stand_ins(estimate)
            scores = screen.new_scores(errors, len(stand_ins)) if scores is None else scores
            scores[:, estimate.step] = stand_ins
        if scores is None:  # No step has a solution.
            first = Spots(*screen.located(np.arange(drives) * screen.cycle.laps, np.zeros(drives, np.int64)))
            return Candidates(first, first)
        found = [[screen.best(of_one, count)] for of_one in scores]
        for swing, own in zip(self._swings, found, strict=False):
            (top, at_top), (minus_bottom, at_bottom) = (ends[swing.field, side] for side in (HIGH, LOW))
            worst = np.argsort(-self.instruments.usage(swing.field, top, -minus_bottom), axis=1)[:, : count + 1]
            for at in (at_top, at_bottom):
                step, case = np.divmod(np.take_along_axis(at, worst, axis=1).ravel(), cases)
                own.append((case, step))
        spots = [Spots.joined(Spots(*screen.located(*one)) for one in own) for own in found]
        return Candidates(
            spots.pop(len(self._swings) - 1) if self._bends else spots[0].at(slice(0)), Spots.joined(spots)
        )

    def _stand_ins(self, estimate: Estimate) -> Iterator[NDArray[np.floating]]:
        solution, figures = self.screen.solution, self.instruments.figures
        curvature = solution.curvature[estimate.step, estimate.contacts, None].astype(np.float32)
        push = self.screen.pushes[estimate.step, estimate.contacts].T.astype(np.float32)
        force, on_crank = estimate.force, []
        for layer in range(len(self.model.discs)):
            spans = [
                (span.contacts, varies, slice(*np.searchsorted(estimate.contacts, [span.rows.start, span.rows.stop])))
                for span, varies in zip(self.model.contact.spans, self._varying, strict=True)
                if span.layer == layer
            ]
            yield from ((force[own] * curvature[own]).max(axis=0, initial=0) for _, varies, own in spans if varies)
            yield from (force[own].max(axis=0, initial=0) for _, _, own in spans)
            for contacts, _, own in spans:
                if contacts.cylinders.is_bearing:
                    on_crank.append(push[:, own] @ force[own])
                    yield np.hypot(*on_crank[-1])
        if Figure.WINDUP in figures:
            yield from (estimate.turn, -estimate.turn)
        discs = len(self.model.discs)
        by_crank = np.reshape(on_crank, (discs, -1, 2, force.shape[1])) if len(on_crank) > 1 else None
        if by_crank is not None and (shaft := self.instruments.shaft):
            for weights in np.hstack([shaft.stress, shaft.reaction])[:discs].T:
                yield np.linalg.norm(np.tensordot(weights, by_crank, 1), axis=1).max(axis=0)
        if len(estimate.gear_force):
            yield estimate.gear_force.max(axis=0)
