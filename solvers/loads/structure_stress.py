"""The stress in the elastic parts behind a row of pins: a housing, and a carrier's plates."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trochos.fem.sectors import over_sectors
from trochos.geometry.vectors import Floats, angle_of, even_angles, length, rotate
from trochos.reducer.assembly.assembly import Assembly
from trochos.reducer.assembly.structure import ElasticCarrier, ElasticHousing
from trochos.solvers.loads.bending import PinBeam, forces_in_own_frames
from trochos.solvers.loads.solved import Solved
from trochos.solvers.parts.frames import housing_slices, seated_ring
from trochos.solvers.structure.crank import bar_rigidities
from trochos.solvers.structure.housing_stress import HousingTable, housing_table

Singles = NDArray[np.float32]


class HousingStress(NamedTuple):
    """At each position. A point stands for all that are like it, since a cycle stops where the ring looks as before."""

    highest: Singles
    lowest: Singles
    """(position, point of any slice)."""
    peak: Floats
    """The greatest of those in size, or else the pressure on a seat."""


@dataclass(frozen=True, eq=False)
class HousingGauges:
    """Reads a housing's stress from the forces on its pins."""

    assembly: Assembly
    housing: ElasticHousing
    table: HousingTable
    by_thickness: Floats
    """(layer, slice): the share of a layer's force that each slice takes, over its thickness."""
    sectors: int
    """How often the housing repeats. The first sector's points stand for all, so the mesh favours no seat."""

    @classmethod
    def of(cls, assembly: Assembly, housing: ElasticHousing) -> "HousingGauges":
        (shares, thickness), sectors = housing_slices(assembly, housing), assembly.symmetry(housing.row)
        return cls(
            assembly, housing, housing_table(seated_ring(housing, "stress"), 1, sectors), shares / thickness, sectors
        )

    def read(self, solved: Solved) -> HousingStress:
        table = self.table
        on_discs = forces_in_own_frames(self.assembly, self.housing.row, solved)
        forces = -(on_discs @ self.by_thickness).transpose(0, 3, 1, 2)
        sizes, angles = length(forces), angle_of(forces)
        places = np.interp(angles, table.angles, np.arange(len(table.angles)))
        highest, lowest = (
            one.reshape(len(sizes), -1) for one in over_sectors(table.stress, sizes, places, self.sectors)
        )
        pressure = sizes * np.interp(angles, table.angles, table.pressure)
        return HousingStress(
            highest, lowest, np.max([highest.max(1), -lowest.min(1), pressure.max(axis=(1, 2))], axis=0)
        )


class PlateStress(NamedTuple):
    """Nominal stresses, as vectors: each goes as a cosine round its pin, or round the hub."""

    sockets: Floats
    """(position, pin, plate, 2), in each pin's own frame: the pressure at the mouth of its socket."""
    hub: Floats
    """(position, 2), in the carrier's frame: the radial stress where the first plate meets the shaft."""
    hub_shear: Floats

    @classmethod
    def of(cls, carrier: ElasticCarrier, beam: PinBeam, solved: Solved) -> "PlateStress":
        """theory.md, Eq. 54."""
        (shear, moment), row, thickness = beam.root_loads(solved), carrier.row, carrier.thickness
        depth = min(thickness, _bearing_depth(carrier))
        sockets = 2 / (np.pi * row.beam_radius) * (4 * shear / depth + 6 * moment / depth**2)
        overturning = 3 * (moment[:, :, 0] + shear[:, :, 0] * thickness / 2) / thickness + shear[:, :, 0]
        hub = rotate(overturning, even_angles(row.count)).sum(axis=1) / (np.pi * carrier.hub_radius * thickness)
        torque = row.circle_radius * shear[:, :, : 1 if carrier.tied else None, 0].sum(axis=(1, 2))
        return cls(sockets, hub, torque / (2 * np.pi * carrier.hub_radius**2 * thickness))

    @property
    def stations(self) -> Singles:
        """(pin, position, each plate's socket and then the hub, 2). The hub is seen from each pin, as all are alike."""
        pins = self.sockets.shape[1]
        hub = rotate(self.hub[:, None], -even_angles(pins))[:, :, None]
        return np.ascontiguousarray(np.concatenate([self.sockets, hub], axis=2).swapaxes(0, 1), np.float32)

    @property
    def peak(self) -> Floats:
        at_hub = np.hypot(length(self.hub), np.sqrt(3) * self.hub_shear)
        return np.asarray(np.maximum(length(self.sockets).max(axis=(1, 2)), at_hub))


def _bearing_depth(carrier: ElasticCarrier) -> float:
    """A long pin that bends, on a foundation of the plate's modulus, presses as hard as a rigid one of this depth."""
    row, softness = carrier.row, carrier.row.material.compliance("stress")
    if not softness:
        return np.inf
    rigidity = bar_rigidities(row.beam_radius, row.material.poisson_ratio)[0] / softness
    return float(np.sqrt(3) * (4 * rigidity * carrier.material.compliance("stress")) ** (1 / 4))
