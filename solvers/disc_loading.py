"""Stress in a condensed disc under given normal forces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trochos.fem.stress import StressField
from trochos.fem.substitution import BLOCK
from trochos.fem.threads import on_all_cores
from trochos.reducer.case import Case
from trochos.reducer.plane import Floats, Ints
from trochos.solvers.condensed import CondensedDisc, condensed_disc
from trochos.solvers.contact.coupling import patch_forces
from trochos.solvers.disc_field import placed_field
from trochos.solvers.surface_stress import DiscStress, Gauges, around_curves

# Rim and web stress change slowly with the crank, so a long sweep is sampled at about this many steps.
_MOST_STEPS = 720

Pushes = Sequence[tuple[Floats, Floats]]
"""For pins, bushes and bearing: each contact's parameter on its curve, and its force, as (step, part)."""


class Strips(NamedTuple):
    """The loads on one disc, as (step, contact)."""

    disc: CondensedDisc
    curve: Ints
    place: Floats
    spread: Floats
    force: Floats

    def on_patches(self, rows: slice) -> Floats:
        knots = np.array([marks.count for marks in self.disc.boundary.knots])
        place, spread, force = (values[rows].copy() for values in (self.place, self.spread, self.force))
        return patch_forces(
            place, spread, force, (np.cumsum(knots) - knots)[self.curve], knots[self.curve], knots.sum()
        )

    def stress(self) -> DiscStress:
        gauges, total = Gauges(self.disc), len(self.force)
        stride = max(total // _MOST_STEPS, 1)
        blocks = [slice(first, first + BLOCK * stride, stride) for first in range(0, total, BLOCK * stride)]
        return gauges.envelope(on_all_cores(lambda rows: gauges.read(self.on_patches(rows)), blocks))

    def field(self, case: Case, index: int) -> StressField:
        """At the first step."""
        # A patch rings a little, which would show as tension beside each contact.
        smooth = around_curves(self.disc, self.on_patches(slice(0, 1)), np.array([1, 4, 6, 4, 1]) / 16)[:, 0]
        return placed_field(
            case, index, self.disc.mesh, self.disc.sheet, self.disc.displacements(smooth).reshape(-1, 2)
        )


def prescribed_stress(case: Case, index: int, pushes: Pushes) -> DiscStress:
    return _strips(case, index, pushes).stress()


def prescribed_field(case: Case, index: int, pushes: Pushes) -> StressField:
    return _strips(case, index, pushes).field(case, index)


def _strips(case: Case, index: int, pushes: Pushes) -> Strips:
    disc, holes = condensed_disc(case, index), case.output.holes
    if disc is None:
        raise ValueError("a rigid disc has no stress")
    t, force = (np.hstack(values) for values in zip(*pushes, strict=True))
    curve = np.clip(np.arange(force.shape[1]) - case.ring.pins + 1, 0, holes + 1)
    place = np.column_stack([disc.boundary.knots[on].position(t[:, k]) for k, on in enumerate(curve)])
    return Strips(disc, curve, place, np.zeros_like(place), force)
