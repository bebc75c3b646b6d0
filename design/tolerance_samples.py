"""Drawing drives from the tolerances, and solving a batch of them over a crank turn."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from trochos.reducer.case import Case
from trochos.reducer.flaws import Flaws
from trochos.reducer.plane import Floats, turn_in_degrees
from trochos.solvers.elastic import ElasticModel
from trochos.solvers.play import find_play, rigid_drive

# The errors that each tolerance draws.
DRAWS = {
    "pin_position": ("pin_radial", "pin_tangential"),
    "pin_radius": ("pin_radius",),
    "hole_position": ("hole_radial", "hole_tangential"),
    "hole_radius": ("hole_radius",),
    "profile": ("lobe_size",),
    "lobe_pitch": ("lobe_pitch",),
    "eccentricity": ("eccentricity",),
}
FIGURES = {
    "peak_pin_pressure": "MPa",
    "peak_bush_pressure": "MPa",
    "peak_bearing_pressure": "MPa",
    "bearing_load": "N",
    "transmission_error": "arcsec",
    "backlash": "arcsec",
}
# Besides the figures: rollers press the bore less than the crank pin, and the verdict needs both.
COLUMNS = {**FIGURES, "peak_bore_pressure": "MPa", "overlap": "mm"}


class Batch(NamedTuple):
    case: Case
    seed: int
    steps: int
    samples: range
    tolerances: tuple[str, ...]
    """Those that are drawn; the others stay at zero."""


def draw(batch: Batch) -> dict[str, Floats]:
    """The case's own errors plus each sample's, with the sample as the first axis.

    A sample's numbers depend only on the seed and its own number, whichever tolerances are drawn.
    """
    own = {key: np.asarray(values) for key, values in vars(Flaws.of(batch.case)).items()}
    sizes = np.cumsum([values.size for values in own.values()])
    normal = np.array([np.random.default_rng([batch.seed, sample]).normal(size=sizes[-1]) for sample in batch.samples])
    limits = {key: getattr(batch.case.tolerances, name) for name in batch.tolerances for key in DRAWS[name]}
    limits["lobe_pitch"] = np.radians(limits.get("lobe_pitch", 0.0))
    return {
        key: values + limits.get(key, 0.0) / 3 * numbers.reshape(-1, *values.shape)
        for (key, values), numbers in zip(own.items(), np.split(normal, sizes[:-1], axis=1), strict=True)
    }


def solve_batch(batch: Batch) -> dict[str, list[Any]]:
    """For each sample: its figures, its deepest overlap in mm, and None throughout if it has no solution."""
    case, count, steps = batch.case, len(batch.samples), batch.steps
    errors, crank = draw(batch), case.crank_in_ring(turn_in_degrees(steps))
    model, rigid = ElasticModel(case), rigid_drive(case)

    def flaws(chosen: np.ndarray, repeats: int) -> Flaws:
        return Flaws(**{key: np.repeat(values[chosen], repeats, axis=0) for key, values in errors.items()})

    everyone = np.arange(count)
    solution = model.drive.attempt(np.tile(crank, count), case.carrier_torque, flaws(everyone, steps))
    solved = np.asarray((solution.iterations > 0).reshape(count, steps).all(axis=1))
    solution.force[solution.iterations < 0], solution.curvature[solution.iterations < 0] = 0.0, 1.0
    discs = model.disc_results(solution)

    # A drive that jams at the first position needs no further search for its play.
    overlap, backlash = (
        find_play(rigid, np.repeat(crank[0], count), flaws(everyone, 1), strict=False).overlap.max(axis=1),
        np.zeros(count),
    )
    if len(free := np.flatnonzero(overlap == 0)):
        play = find_play(rigid, np.tile(crank, len(free)), flaws(free, steps), strict=False)
        overlap[free] = play.overlap.reshape(len(free), -1).max(axis=1)
        backlash[free] = play.backlash.reshape(-1, steps).max(axis=1) * (overlap[free] == 0)

    def worst(values: Iterable[Floats]) -> Floats:
        return np.asarray(np.max([of_disc.reshape(count, -1).max(axis=1) for of_disc in values], axis=0))

    bearings = [disc.rollers if case.bearing.rollers else disc.bore for disc in discs]
    figures = {
        "peak_pin_pressure": worst(disc.pins.pressure for disc in discs),
        "peak_bush_pressure": worst(disc.bushes.pressure for disc in discs),
        "peak_bearing_pressure": worst(bearing.pressure for bearing in bearings),
        "bearing_load": worst(disc.bearing_load for disc in discs),
        "transmission_error": np.ptp(model.windup(solution).reshape(count, steps), axis=1),
        "backlash": backlash,
        "peak_bore_pressure": worst(bearing.disc_pressure for bearing in bearings),
        "overlap": overlap,
    }
    solved &= np.isfinite(list(figures.values())).all(axis=0)
    # Six figures are more than the solver resolves; the last bits differ between workers' builds of the kernels.
    return {
        name: [float(f"{value:.6g}") if ok else None for value, ok in zip(values, solved, strict=True)]
        for name, values in figures.items()
    }
