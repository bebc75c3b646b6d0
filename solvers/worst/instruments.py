"""Reading figures off solved positions."""

from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trochos.geometry.vectors import Floats, Ints, angle_of, length, rotate
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.contacts import ContactSet
from trochos.reducer.assembly.structure import ElasticCarrier, ElasticHousing
from trochos.reducer.materials.material import Material
from trochos.solvers.loads.bending import FIBRES, PinBeam
from trochos.solvers.loads.solved import Solved
from trochos.solvers.loads.structure_stress import HousingGauges, PlateStress
from trochos.solvers.methods.elastic import ElasticModel
from trochos.solvers.methods.model import Model
from trochos.solvers.worst.figures import OF_BEAMS, OF_DISC, Figure, contact_figures, named
from trochos.solvers.worst.search import HIGH, LOW, Aim, Observations

Values = Iterator[tuple[Aim, NDArray[np.floating]]]


class ShaftSeats(NamedTuple):
    """Where one stage's discs sit on a crank, as the effects of a unit force from each. A planet is a last disc."""

    offset: float
    """Of the stage's crank angle against the shaft's, in radians."""
    stress: Floats
    """(disc, station under any disc of the shaft)."""
    reaction: Floats
    """(disc, bearing)."""
    material: Material

    def forces(self, solved: Solved) -> Floats:
        """The discs' forces on the shaft, in its own frame, as (position × crank, x or y, disc)."""
        assembly = solved.assembly
        crank = assembly.crank(solved.positions)
        if not (gears := assembly.gears):
            return np.stack([rotate(-disc.bearing_force, self.offset - crank) for disc in solved.discs], -1)
        assert solved.gear_force is not None
        places = np.column_stack([angle_of(assembly.pose(assembly.body[name], crank).centre) for name in gears.cranks])
        forces = *(-disc.bearing_forces for disc in solved.discs), rotate(gears.on_planets(solved.gear_force), places)
        return np.stack([rotate(one, -crank[:, None]) for one in forces], -1).reshape(-1, 2, len(forces))


def soderberg_usage(material: Material, highest: Floats, lowest: Floats) -> Floats:
    """Amplitude over endurance limit, plus tensile mean over yield. Without these strengths, only a ranking."""
    endurance, strength = material.fatigue_strength or 1.0, material.yield_strength or np.inf
    return np.asarray((highest - lowest) / 2 / endurance + np.maximum(highest + lowest, 0) / 2 / strength)


def by_core_name(assembly: Assembly) -> list[ContactSet]:
    """One contact set of each role, in the order in which their bending is listed."""
    return sorted(assembly.roles.values(), key=lambda contacts: contacts.cylinders.core_name)


class Instruments:
    """Reads those of `figures` that the assembly and its method have."""

    def __init__(self, assembly: Assembly, figures: Iterable[str], shaft: ShaftSeats | None = None) -> None:
        self.assembly, self.figures, self.shaft = assembly, named(figures, assembly), shaft

    def reading(self, figures: Iterable[str]) -> "Instruments":
        """The same assembly's instruments for other figures."""
        return Instruments(self.assembly, figures, self.shaft)

    def prepare(self, model: Model) -> None:
        """Make the tables of stress that a search of this model will read, while all cores are free for that."""
        if isinstance(model, ElasticModel) and not self.figures.isdisjoint(OF_DISC):
            for disc in filter(None, model.discs):
                for gauges in (disc.gauges, disc.friction.gauges) if model.rubs else (disc.gauges,):
                    _ = gauges.table

    def read(self, solved: Solved) -> Observations:
        found = [*self._contacts(solved), *self._discs(solved), *self._rings(solved), *self._housings(solved)]
        found += [*self._beams(solved), *self._shaft(solved)]
        wanted = {aim: values.reshape(solved.positions.size, -1) for aim, values in found if aim.name in self.figures}
        return Observations(solved.balanced, wanted)

    @cached_property
    def fields(self) -> dict[str, Material]:
        """The figures that are fields, each with the material that it tires."""
        assembly = self.assembly
        of_rows = Figure.BENDING_FATIGUE, Figure.RING_FATIGUE
        found = {field.of(one): one.cylinders.material for one in assembly.roles.values() for field in of_rows}
        for one in assembly.roles.values():
            if behind := assembly.behind(one.cylinders):
                found |= {field.of(one): behind.material for field in (Figure.RING_FATIGUE, Figure.PLATE_FATIGUE)}
        if material := assembly.disc_material:
            found[Figure.DISC_FATIGUE] = material
        return found | ({Figure.SHAFT_FATIGUE: self.shaft.material} if self.shaft else {})

    def usage(self, field: str, highest: Floats, lowest: Floats) -> Floats:
        """The share of the fatigue strength that each point of a field uses."""
        return soderberg_usage(self.fields[field], highest, lowest)

    @cached_property
    def beams(self) -> dict[ContactSet, PinBeam]:
        """The rows that bend, and whose stress or fatigue is asked for. Each is under the first set of its role."""
        return {
            contacts: beam
            for contacts in by_core_name(self.assembly)
            if {figure.format(contacts.role) for figure in OF_BEAMS} & self.figures
            and (beam := PinBeam.of(self.assembly, contacts.cylinders))
        }

    @cached_property
    def _housing_gauges(self) -> dict[ContactSet, HousingGauges]:
        return {
            contacts: HousingGauges.of(self.assembly, housing)
            for contacts in self.assembly.roles.values()
            if {Figure.RING_STRESS.of(contacts), Figure.RING_FATIGUE.of(contacts)} & self.figures
            and isinstance(housing := self.assembly.behind(contacts.cylinders), ElasticHousing)
        }

    @cached_property
    def _layers(self) -> dict[str, list[int]]:
        return {role: self.assembly.layers_of(contacts) for role, contacts in self.assembly.roles.items()}

    def _contacts(self, solved: Solved) -> Values:
        for figure, contacts, quantity in contact_figures(self.assembly.roles.values()):
            if figure in self.figures:
                discs = (solved.discs[layer] for layer in self._layers[contacts.role])
                values = [getattr(disc.contacts[contacts.name], quantity) for disc in discs]
                yield Aim(figure, HIGH), np.hstack(values).max(axis=1)
        if Figure.BEARING_LOAD in self.figures:
            yield Aim(Figure.BEARING_LOAD, HIGH), np.max([disc.bearing_load for disc in solved.discs], axis=0)
        if solved.gear_force is not None:
            yield Aim(Figure.GEAR_FORCE, HIGH), np.abs(solved.gear_force).max(axis=1)
        yield from _both_sides(Figure.WINDUP, solved.windup, solved.windup)

    def _discs(self, solved: Solved) -> Values:
        if not solved.stressed_layers or self.figures.isdisjoint(OF_DISC):
            return
        strips = [solved.strips(layer) for layer in solved.stressed_layers]
        stress = np.hstack([one.boundary_stress() for one in strips])
        yield Aim(Figure.DISC_STRESS, HIGH), np.maximum(stress.max(axis=1), -stress.min(axis=1)).astype(np.float64)
        yield from _both_sides(Figure.DISC_FATIGUE, stress, stress)
        if Figure.RIM_STRESS in self.figures:
            on_rim = np.concatenate([one.disc.gauges.on_rim for one in strips])
            for figure, region in ((Figure.RIM_STRESS, stress[:, on_rim]), (Figure.WEB_STRESS, stress[:, ~on_rim])):
                if region.size:
                    yield from _both_sides(figure, *np.array([region.max(axis=1), region.min(axis=1)], np.float64))

    def _rings(self, solved: Solved) -> Values:
        """A cycle stops where the ring looks as before. So each point's swing is that of all the points like it."""
        for role, contacts in self.assembly.roles.items() if solved.ring_strips else ():
            figure, field = Figure.RING_STRESS.of(contacts), Figure.RING_FATIGUE.of(contacts)
            slices = [solved.ring_strips[layer]() for layer in self._layers[role] if layer in solved.ring_strips]
            if not (slices and self.assembly.ring_of(contacts.cylinders) and {figure, field} & self.figures):
                continue
            order = self.assembly.symmetry(contacts.cylinders)
            highest, lowest = map(
                np.hstack, zip(*(one.disc.gauges.folded(one.boundary_stress(), order) for one in slices), strict=True)
            )
            yield Aim(figure, HIGH), np.maximum(highest.max(axis=1), -lowest.min(axis=1)).astype(np.float64)
            yield from _both_sides(field, highest, lowest)

    def _housings(self, solved: Solved) -> Values:
        for contacts, gauges in self._housing_gauges.items():
            highest, lowest, peak = gauges.read(solved)
            yield Aim(Figure.RING_STRESS.of(contacts), HIGH), peak
            yield from _both_sides(Figure.RING_FATIGUE.of(contacts), highest, lowest)

    def _beams(self, solved: Solved) -> Values:
        for contacts, beam in self.beams.items():
            yield from _bending(Figure.BENDING.of(contacts), Figure.BENDING_FATIGUE.of(contacts), beam.stresses(solved))
            if isinstance(carrier := self.assembly.behind(beam.row), ElasticCarrier) and not carrier.material.rigid:
                plate = PlateStress.of(carrier, beam, solved)
                yield Aim(Figure.PLATE_STRESS.of(contacts), HIGH), plate.peak
                yield from _round_fibres(Figure.PLATE_FATIGUE.of(contacts), plate.stations)

    def _shaft(self, solved: Solved) -> Values:
        if not self.shaft:
            return
        forces = self.shaft.forces(solved).reshape(solved.positions.size, -1, 2, len(self.shaft.stress))
        stresses = (forces @ self.shaft.stress).transpose(1, 0, 3, 2).astype(np.float32)
        yield from _bending(Figure.SHAFT_STRESS, Figure.SHAFT_FATIGUE, stresses)
        near, far = np.linalg.norm(forces @ self.shaft.reaction, axis=2).max(axis=1).T
        yield from ((Aim(Figure.NEAR_REACTION, HIGH), near), (Aim(Figure.FAR_REACTION, HIGH), far))


def critical_points(usage: Floats, count: int) -> tuple[Ints, Ints]:
    """Row and column of each row's `count` highest local maxima."""
    peaks = np.where((usage >= np.roll(usage, 1, axis=1)) & (usage >= np.roll(usage, -1, axis=1)), usage, -np.inf)
    columns = peaks.argmax(axis=1)[:, None] if count == 1 else np.argsort(-peaks, axis=1)[:, :count]
    rows, columns = np.arange(len(usage)).repeat(columns.shape[1]), columns.ravel()
    return rows[is_peak := peaks[rows, columns] > -np.inf], columns[is_peak]


def _both_sides(figure: str, highest: NDArray[np.floating], lowest: NDArray[np.floating]) -> Values:
    yield from ((Aim(figure, HIGH), highest), (Aim(figure, LOW), lowest))


def _bending(figure: str, field: str, stresses: NDArray[np.float32]) -> Values:
    """`stresses` is (beam, position, station, 2)."""
    yield Aim(figure, HIGH), length(stresses.astype(np.float64)).max(axis=0).max(axis=1)
    yield from _round_fibres(field, stresses)


def _round_fibres(field: str, stresses: NDArray[np.float32]) -> Values:
    """A fibre's least stress is minus its opposite's greatest."""
    flat = stresses.reshape(len(stresses), -1, 2)
    highest = reduce(np.maximum, (beam @ FIBRES for beam in flat))
    yield from _both_sides(field, highest, -np.roll(highest, FIBRES.shape[1] // 2, axis=1))
