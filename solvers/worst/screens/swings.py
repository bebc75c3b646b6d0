"""Stand-ins for the fields that tire a part: stresses that are linear in a screen's forces."""

from functools import reduce
from typing import Protocol

import numpy as np

from trochos.geometry.vectors import Floats, Ints, rotate
from trochos.solvers.linear.tangent import Singles
from trochos.solvers.loads.bending import FIBRES, PinBeam
from trochos.solvers.methods.elastic import ElasticModel
from trochos.solvers.sheets.disc_stress import Strips
from trochos.solvers.worst.figures import Figure
from trochos.solvers.worst.instruments import Instruments, critical_points
from trochos.solvers.worst.screens.screen import Estimate, Screen

# A disc's stress is followed at those of its local peaks that reach this share of the highest.
_WATCHED_SHARE = 0.4
_PROBED_STEPS = 30
_FIBRES = FIBRES[:, ::3]


class Swing(Protocol):
    """A field of stress, as a screen estimates it."""

    field: str

    def at(self, estimate: Estimate) -> tuple[Singles, Singles]:
        """The highest and the lowest stress, as (point, case)."""


class DiscSwing:
    """The discs' stress, at the nodes where the reference is most stressed."""

    field: str = Figure.DISC_FATIGUE

    def __init__(self, model: ElasticModel, screen: Screen, instruments: Instruments, most_nodes: int) -> None:
        self.screen, self.instruments, self.most_nodes = screen, instruments, most_nodes
        solution, contact, blocks = screen.solution, model.contact, []
        steps = np.flatnonzero(solution.iterations > 0)
        probes = {int(step): screen.probes(step) for step in steps[:: max(len(steps) // _PROBED_STEPS, 1)]}
        for layer in model.assembly.elastic_layers:
            strips, own = model.strips(solution, layer), contact.contacts_on(layer)
            pins = np.r_[(slice(0), *(span.rows for span in contact.pin_spans if span.layer == layer))]
            nodes = self._watched_nodes(strips, steps, probes, own, pins)
            block = np.zeros((len(steps), len(nodes), len(contact.mechanism.support)), np.float32)
            for row, step in enumerate(steps):
                alone = strips.repeated(np.full(own.stop - own.start, step), np.eye(own.stop - own.start))
                block[row, :, own] = alone.boundary_stress(points=nodes).T
            blocks.append(block)
        self._of_unit_forces = dict(zip(steps.tolist(), np.concatenate(blocks, axis=1), strict=True))

    def at(self, estimate: Estimate) -> tuple[Singles, Singles]:
        loaded = estimate.force.max(axis=1) > 0
        stress = self._of_unit_forces[estimate.step][:, estimate.contacts[loaded]] @ estimate.force[loaded]
        return stress, stress

    def _watched_nodes(self, strips: Strips, steps: Ints, probes: dict[int, Floats], own: slice, pins: Ints) -> Ints:
        """Where stress peaks in the reference, and where it would if errors overloaded single pins."""
        rows = np.concatenate([np.full(len(forces), step) for step, forces in probes.items()])
        forces = np.concatenate(list(probes.values()))
        changed = (forces[:, pins] > 1.01 * self.screen.solution.pressing[np.ix_(rows, pins)]).any(axis=1)
        loaded = strips.repeated(
            np.append(steps, rows[changed]), np.vstack([strips.force[steps], forces[changed, own]])
        )
        stress = loaded.stress()
        usage = self.instruments.usage(Figure.DISC_FATIGUE, stress.highest, stress.lowest)
        rankings = np.array([usage, np.maximum(stress.highest, -stress.lowest)])
        ranking, nodes = critical_points(rankings, self.most_nodes // 2)
        return np.unique(nodes[rankings[ranking, nodes] >= _WATCHED_SHARE * rankings.max(axis=1)[ranking]])


class OutputPinSwing:
    """The output pins' bending, at a few fibres of each watched station, over all the pins."""

    def __init__(self, screen: Screen, beam: PinBeam) -> None:
        contacts = beam.assembly.rows[beam.row][0]
        self.field = Figure.BENDING_FATIGUE.of(contacts)
        spans = [span for span in screen.contact.spans if span.contacts.role == contacts.role]
        self._bushes = np.array([np.r_[span.rows] for span in spans]).T
        push = rotate(screen.pushes[:, self._bushes], -beam.angles(screen.positions)[..., None])
        weights = np.einsum("tpdf,ds->tpsfd", push @ _FIBRES, beam.unit_stress)
        self._of_unit_forces = weights.reshape(*weights.shape[:2], -1, len(spans)).astype(np.float32)

    def at(self, estimate: Estimate) -> tuple[Singles, Singles]:
        """The highest and the lowest fibre stress in the output pins, from a screen's forces at one step."""
        rows = np.searchsorted(estimate.contacts, self._bushes).clip(max=len(estimate.contacts) - 1)
        weights = self._of_unit_forces[estimate.step] * (estimate.contacts[rows] == self._bushes)[:, None]
        highest = reduce(np.maximum, map(np.dot, weights, estimate.force[rows]))
        count = _FIBRES.shape[1]
        opposite = np.roll(highest.reshape(-1, count, highest.shape[1]), count // 2, axis=1)
        return highest, -opposite.reshape(highest.shape)
