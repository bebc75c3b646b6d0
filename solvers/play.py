"""How the undeformed parts fit: the free play that clearances leave, and interference that errors cause."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from trochos.reducer.case import Case
from trochos.reducer.flaws import Flaws
from trochos.reducer.parts import Errors
from trochos.reducer.plane import ARCSEC, Floats
from trochos.solvers.condensed import disc_boundary
from trochos.solvers.drive import Drive

# Over the pin circle's radius: the overlap with which the play is probed, and the least that counts as interference.
_PROBE, _LEAST_OVERLAP = 1e-8, 1e-6


@dataclass(frozen=True, eq=False)
class Play:
    backlash: Floats
    """The output's free turn (arcsec) at each crank angle."""
    overlap: Floats
    """(step, contact), in mm: what remains where the discs have found their best fit."""


def rigid_drive(case: Case) -> Drive:
    return Drive.rigid(case, [disc_boundary(case, disc) for disc in range(case.disc.count)])


def find_play(drive: Drive, crank: Floats, flaws: Flaws, strict: bool = True) -> Play:
    """Turn the output each way with a torque too small to deform anything. Unless `strict`, a failed step is NaN."""
    case = drive.case
    arm = min(case.disc.eccentricity * case.lobes, case.output.circle_radius)
    probe = _PROBE * case.ring.circle_radius * arm
    forward, back = ((drive.solve if strict else drive.attempt)(crank, sign * probe / 1000, flaws) for sign in (1, -1))
    overlap = np.where(forward.force > _LEAST_OVERLAP * case.ring.circle_radius, forward.force, 0.0)
    # What the probe itself sinks in is no play.
    sunk = np.where(overlap.any(axis=1), 0.0, ((forward.force**2).sum(axis=1) + (back.force**2).sum(axis=1)) / probe)
    turn = forward.motion[:, -1] - back.motion[:, -1] - sunk
    backlash = np.where(turn > 10 * _PROBE, turn, 0.0) * abs(case.carrier_share) / ARCSEC
    failed = (forward.iterations < 0) | (back.iterations < 0)
    backlash[failed], overlap[failed] = np.nan, np.nan
    return Play(backlash, overlap)


class Interference(TypedDict):
    part: str
    number: int
    disc: int
    crank_angle: float
    depth: float


def interference(case: Case, crank_angles: Floats) -> list[Interference]:
    """Each part that the errors force into a disc, deepest first, at its worst crank angle."""
    if case.errors == Errors():
        return []
    drive = rigid_drive(case)
    overlap = find_play(drive, case.crank_in_ring(crank_angles), Flaws.of(case)).overlap
    parts = "pin", "bush", "roller" if case.bearing.rollers else "bore cell"
    found = [
        Interference(
            part=part,
            number=number,
            disc=disc + 1,
            crank_angle=float(crank_angles[depths.argmax()]),
            depth=float(depths.max()),
        )
        for disc in range(case.disc.count)
        for part, group in zip(parts, drive.groups(disc), strict=True)
        for number, depths in enumerate(overlap[:, group].T, 1)
        if depths.any()
    ]
    return sorted(found, key=lambda entry: -entry["depth"])


def interference_warnings(found: list[Interference]) -> Iterator[str]:
    if found:
        worst = "; ".join(
            f"{entry['part']} {entry['number']} and disc {entry['disc']} by {1000 * entry['depth']:.3g} um "
            f"at crank angle {entry['crank_angle']:g} deg"
            for entry in found[:3]
        )
        more = f"; and {len(found) - 3} more, listed in the JSON result" if len(found) > 3 else ""
        yield f"interference: with these errors the parts do not fit, so the loads include preload: {worst}{more}."
