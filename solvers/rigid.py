"""The textbook method: a rigid disc whose forces go by their lever arms, with friction in the equilibrium.

After Amarasekara (2021), sections 3.4 and 3.5, but with each friction force against its contact's own sliding.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from trochos.reducer.case import Case
from trochos.reducer.errors import CaseError, NoSolutionError
from trochos.reducer.kinematics import disc_pose
from trochos.reducer.plane import Floats, dot, length, moment, quarter_turn
from trochos.solvers.disc_loading import prescribed_field, prescribed_stress
from trochos.solvers.disc_result import DiscResult
from trochos.solvers.friction import Coefficients, drag, sleeve_ratios, slip
from trochos.solvers.pressures import Loads, disc_result
from trochos.solvers.run_result import RunResult
from trochos.solvers.sites import Sites, disc_sites


class Balance(NamedTuple):
    """One disc in equilibrium, for each step."""

    pins: Loads
    bushes: Loads
    bearing_force: Floats
    """On the disc."""
    input_torque: Floats
    """N·mm on the crank, clockwise."""


def balance(
    case: Case, crank: Floats, disc: int, friction: Coefficients, back_driven: bool, sites: tuple[Sites, ...] = ()
) -> Balance:
    """Under a clockwise or anticlockwise torque of 1 N·mm on the carrier, as the case's sign says."""
    pins, bushes, _ = sites or disc_sites(case, crank, disc)
    pose, sign = disc_pose(case, crank, disc), -1.0 if case.carrier_torque < 0 else 1.0
    turning, origin, sleeves = -sign if back_driven else sign, np.zeros(2), sleeve_ratios(case)

    def pattern(sites: Sites, arms: Floats, coefficient: float, on_carrier: bool) -> tuple[Loads, Floats]:
        shear = arms * drag(coefficient, slip(case, pose, sites.point, sites.direction, on_carrier), turning)
        loads = Loads(arms, np.zeros_like(arms), sites.curvature, sites.point, sites.direction, shear)
        return loads, arms[..., None] * sites.direction + shear[..., None] * quarter_turn(sites.direction)

    bush_arms = _loaded(sign * bushes.lever_arm(origin), case)
    bush_loads, bush_forces = pattern(bushes, bush_arms, friction.bushes * sleeves[1], on_carrier=True)
    pin_arms = _in_contact(case, _loaded(-sign * pins.lever_arm(pose.centre), case))
    pin_loads, pin_forces = pattern(pins, pin_arms, friction.pins * sleeves[0], on_carrier=False)

    # The carrier's balance sets the bushes' scale. The disc's moments about its centre then set the pins':
    # resisting·k = driving + circle·|k·P + Q|, which is a quadratic in k.
    bush_scale = 1 / (sign * moment(bushes.point, bush_forces).sum(axis=-1))
    centre = pose.centre[..., None, :]
    driving = sign * bush_scale * moment(bushes.point - centre, bush_forces).sum(axis=-1)
    resisting = -sign * moment(pins.point - centre, pin_forces).sum(axis=-1)
    p, q = pin_forces.sum(axis=-2), bush_scale[..., None] * bush_forces.sum(axis=-2)
    circle = sign * turning * friction.bearing * case.crank_pin_radius
    a, b = resisting**2 - circle**2 * dot(p, p), resisting * driving + circle**2 * dot(p, q)
    square = b**2 - a * (driving**2 - circle**2 * dot(q, q))
    if not ((a > 0) & (resisting > 0) & (bush_scale > 0) & (square >= -1e-12 * b**2)).all():
        raise NoSolutionError("friction jams the disc: no pin force can turn it; lower the values in [friction]")
    # Written so that the root loses no digits as the friction circle vanishes.
    spread = dot(*[driving[..., None] * p + resisting[..., None] * q] * 2) - (circle * moment(p, q)) ** 2
    pin_scale = (b + circle * np.sqrt(np.maximum(spread, 0))) / a
    if not (pin_scale > 0).all():
        raise NoSolutionError("friction jams the disc: its bearing holds it against the load; lower friction.bearing")

    bearing = -(pin_scale[..., None] * p + q)
    torque = moment(pose.centre, bearing) + sign * circle * length(bearing)
    return Balance(_scaled(pin_loads, pin_scale), _scaled(bush_loads, bush_scale), bearing, torque)


def disc_results(case: Case, crank: Floats, friction: Coefficients, back_driven: bool) -> tuple[DiscResult, ...]:
    """With one row for each crank angle (rad, against the ring). The discs share the torque equally."""
    all_sites = [disc_sites(case, crank, disc) for disc in range(case.disc.count)]
    balances = [balance(case, crank, disc, friction, back_driven, sites) for disc, sites in enumerate(all_sites)]
    sign = -1.0 if case.carrier_torque < 0 else 1.0
    # A ring that is the output takes what the carrier and the crank put in together.
    carried = [
        1 + sign * one.input_torque if case.drive.fixed == "carrier" else np.ones_like(crank) for one in balances
    ]
    scale = 1000 * abs(case.load.torque) / np.sum(carried, axis=0)
    results = []
    for disc, (pins, bushes, bearing, _) in enumerate(balances):
        sites = all_sites[disc]
        bore = sites[2]
        force = _cosine_forces(bore.direction, bearing) * scale[:, None]
        loads = [
            _scaled(pins, scale),
            _scaled(bushes, scale),
            Loads(force, 0 * force, bore.curvature, bore.point, bore.direction),
        ]
        result = disc_result(case, loads)
        if not case.material_of("disc").rigid:
            pushes = [(site.parameter, load.force) for site, load in zip(sites, loads, strict=True)]
            result = replace(
                result,
                find_stress=partial(prescribed_stress, case, disc, pushes),
                find_field=partial(prescribed_field, case, disc, pushes) if len(crank) == 1 else None,
            )
        results.append(result)
    return tuple(results)


def solve(case: Case) -> RunResult:
    crank = case.crank_in_ring([case.load.crank_angle])
    discs = disc_results(case, crank, Coefficients.of(case), case.load.back_driven)
    return RunResult(case, 0.0, tuple(disc.only_step() for disc in discs))


def _loaded(arms: Floats, case: Case) -> Floats:
    """Only contacts on the loaded side carry force; one whose arm is round-off carries none."""
    return np.where(arms > 1e-12 * case.ring.circle_radius, arms, 0.0)


def _in_contact(case: Case, arms: Floats) -> Floats:
    """With clearance, the teeth with the longest arms close their gaps first."""
    count, named = case.analysis.teeth, np.array(case.analysis.loaded_pins, dtype=np.int64)
    if len(named):
        if named.max() > case.ring.pins or not (arms[..., named - 1] > 0).all():
            raise CaseError(
                f"analysis.loaded_pins = {named.tolist()}: not all of these pins are on the loaded side; allowed: pins "
                "with a lever arm at every crank angle solved, or analysis.teeth instead"
            )
        return np.where(np.isin(np.arange(1, case.ring.pins + 1), named), arms, 0.0)
    rank = np.argsort(np.argsort(-arms, axis=-1), axis=-1) if count else 0
    return np.where(rank < (count or 1), arms, 0.0)


def _scaled(loads: Loads, scale: Floats) -> Loads:
    shear = None if loads.friction is None else loads.friction * scale[..., None]
    return loads._replace(force=loads.force * scale[..., None], friction=shear)


def _cosine_forces(directions: Floats, resultant: Floats) -> Floats:
    """Equal linear springs round a rigid bore (Stribeck's distribution), which sum exactly to `resultant`."""
    shift = resultant
    for _ in range(20):
        closed = dot(directions, shift[..., None, :]) > 0
        stiffness = np.einsum("sk,ski,skj->sij", closed + 1e-12, directions, directions)
        shift = np.linalg.solve(stiffness, resultant[..., None])[..., 0]
        force = dot(directions, shift[..., None, :])
        if np.abs(np.maximum(force, 0) - force * closed).max() <= 1e-11 * force.max():
            return np.maximum(force, 0)
    raise NoSolutionError("the rollers' loads did not settle")
