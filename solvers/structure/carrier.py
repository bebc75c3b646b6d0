"""What a carrier's plates add to the bending of its output pins.

Inside this module lengths are in pin radii, and each pin's loads are in its own frame: x tangential and y radial.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from trochos.fem.threads import one_core
from trochos.geometry.vectors import Floats, even_angles, polar_axes
from trochos.host.scipy_parts import linalg
from trochos.reducer.exceptions import CaseError, NoSolutionError
from trochos.reducer.materials.material import Material
from trochos.solvers.structure.crank import bar_rigidities
from trochos.solvers.structure.pin_root import BENDING, ROOT_LOADS, SHEAR, TENSION, TWIST
from trochos.solvers.structure.plate import PinnedPlate, root_compliance
from trochos.solvers.structure.plate_mesh import PlateShape

# A pin this many times as stiff as its plate stands for a rigid one.
_STIFFEST_PIN = 1e5
# The thinnest wall, plate or hub that is meshed, over the pin's radius.
_THINNEST = 0.01


class Carrier(NamedTuple):
    """A front plate with a ring of output pins, and perhaps a back plate of the same shape on their far ends."""

    count: int  # type: ignore[assignment]  # It hides tuple.count.
    first_angle: float
    circle_radius: float
    pin_radius: float
    """Of the pins' cores."""
    hub_radius: float
    """The front plate is clamped on this cylinder, through its thickness."""
    outer_radius: float
    thickness: float
    plate: Material
    pins: Material
    span: float
    """From the front plate's face to the back plate's."""
    places: tuple[float, ...]
    """The start of each disc's evenly loaded length on a pin, from the front plate's face."""
    length: float
    back: Literal["none", "floating", "tied"]
    """A floating plate hangs on the pins, and a bearing in its hole only centres it. A tied one is clamped."""
    pins_bend: bool
    """If not, the pins are rigid, though they still tilt with the plate."""


@lru_cache(maxsize=16)
def plate_compliance(carrier: Carrier, fineness: int = 1) -> Floats:
    """What the plates add to pins that are rigidly clamped in them, in mm/N, as (disc, pin, x or y) twice.

    `fineness` divides the mesh's edges, for a test of convergence. The array is shared, and cannot be written to.
    """
    _require_shape(carrier)
    count, discs = carrier.count, len(carrier.places)
    compliance = np.zeros(2 * (discs, count, 2))
    if _gives_way(carrier):
        local = _solved(carrier, fineness)[0].reshape(2 * (count, discs, 2)) / carrier.pin_radius
        axes = polar_axes(carrier.first_angle + even_angles(count))
        compliance = np.einsum("iax,idajeb,jby->dixejy", axes, local, axes, optimize=True)
        compliance = np.ascontiguousarray(compliance + compliance.transpose(3, 4, 5, 0, 1, 2)) / 2
    compliance.flags.writeable = False
    return compliance


def root_changes(carrier: Carrier) -> Floats | None:
    """What the plates change at the pins' front ends, against rigid clamps. None if nothing.

    It is (pin, disc, axis) of a unit force, then (pin, shear or moment in mm, axis), each in its pin's own frame.
    """
    if carrier.back == "none" or not _gives_way(carrier):
        return None
    _require_shape(carrier)
    changes = _solved(carrier, 1)[1].T.reshape(carrier.count, -1, 2, carrier.count, ROOT_LOADS)
    return np.stack([changes[..., SHEAR], changes[..., BENDING] * carrier.pin_radius], axis=-2)


def _gives_way(carrier: Carrier) -> bool:
    return not carrier.plate.rigid or (carrier.back == "floating" and bool(_pin_softness(carrier)))


@lru_cache(maxsize=16)
@one_core()
def _solved(carrier: Carrier, fineness: int) -> tuple[Floats, Floats]:
    """The compliance, and the change in the loads on the front plate, by the force method.

    The pins' loads on the back plate are the redundants, and take the sizes of least energy.
    """
    each_pin, front = np.eye(carrier.count), _plate(carrier, True, fineness)
    cantilever = np.kron(each_pin, _cantilever_loads(carrier))
    if carrier.back == "none":
        return cantilever.T @ front @ cantilever, 0 * cantilever
    floats = carrier.back == "floating"
    back, span = _plate(carrier, not floats, fineness), carrier.span / carrier.pin_radius
    carry_over, beam = np.kron(each_pin, _carry_over(span)), _beam_flexibility(span, carrier.pins.poisson_ratio)
    beams, fixed_ends = _pin_softness(carrier) * np.kron(each_pin, beam), np.kron(each_pin, _fixed_ends(carrier, beam))
    allowed = linalg.null_space(_floating_balance(carrier)) if floats else np.eye(len(front))
    flexibility = allowed.T @ (beams + carry_over.T @ front @ carry_over + back) @ allowed
    misfit = allowed.T @ (carry_over.T @ front @ cantilever - beams @ fixed_ends)
    on_back = -allowed @ np.linalg.solve(flexibility, misfit)
    # A beam's energy is that with fixed ends, which is not ours to count, plus that of the change in its end loads.
    on_front, change = cantilever + carry_over @ on_back, on_back - fixed_ends
    return on_front.T @ front @ on_front + on_back.T @ back @ on_back + change.T @ beams @ change, carry_over @ change


def _plate(carrier: Carrier, clamped: bool, fineness: int) -> Floats:
    """One plate's compliance between all the root loads."""
    size, modulus = carrier.count * ROOT_LOADS, carrier.plate.youngs_modulus
    if modulus is None:
        return np.zeros((size, size))
    sizes = carrier.circle_radius, carrier.hub_radius, carrier.outer_radius, carrier.thickness
    shape = PlateShape(carrier.count, *(size / carrier.pin_radius for size in sizes))
    ratio = 1 / max(modulus * _pin_softness(carrier), 1 / _STIFFEST_PIN)
    plate = PinnedPlate(shape, carrier.plate.poisson_ratio, ratio, carrier.pins.poisson_ratio)
    try:
        return root_compliance(plate, clamped, fineness).reshape(size, size) / modulus
    except ValueError as error:  # From the mesher, or a LinAlgError.
        raise NoSolutionError(f"the carrier's plate could not be solved: {error}") from error


def _pin_softness(carrier: Carrier) -> float:
    """1/E, or zero for pins that do not bend."""
    return carrier.pins.compliance("stress") if carrier.pins_bend else 0.0


def _load_moments(carrier: Carrier) -> tuple[Floats, Floats, Floats]:
    """The means of z, z² and z³ over each disc's loaded length."""
    middle = (np.array(carrier.places) + carrier.length / 2) / carrier.pin_radius
    variance = (carrier.length / carrier.pin_radius) ** 2 / 12
    return middle, middle**2 + variance, middle**3 + 3 * middle * variance


def _across_pin(shear: Floats, bending: Floats) -> Floats:
    """(root load, disc × axis), from each disc's values, which are alike for both axes."""
    loads = np.zeros((ROOT_LOADS, 2 * len(shear)))
    loads[SHEAR], loads[BENDING] = np.kron(shear, np.eye(2)), np.kron(bending, np.eye(2))
    return loads


def _cantilever_loads(carrier: Carrier) -> Floats:
    """The loads on the front plate under each disc's unit force, while the pin's far end is free."""
    middle = _load_moments(carrier)[0]
    return _across_pin(np.ones_like(middle), middle)


def _carry_over(span: float) -> Floats:
    """A pin's loads on the front plate that balance its loads on the back plate, whose z axis points the other way."""
    loads = np.eye(ROOT_LOADS)
    loads[SHEAR, SHEAR], loads[BENDING, SHEAR], loads[TWIST, TWIST] = -np.eye(2), -span * np.eye(2), -1
    return loads


def _beam_flexibility(span: float, poisson: float) -> Floats:
    """A Timoshenko beam's compliance under its loads on the back plate, for E = 1."""
    bending, shearing = bar_rigidities(1.0, poisson)
    across = np.array([[span**3 / 3 + span * bending / shearing, -(span**2) / 2], [-(span**2) / 2, span]]) / bending
    flexibility = np.zeros((ROOT_LOADS, ROOT_LOADS))
    flexibility[: BENDING.stop, : BENDING.stop] = np.kron(across, np.eye(2))
    flexibility[TENSION, TENSION], flexibility[TWIST, TWIST] = span / np.pi, span * (1 + poisson) / bending
    return flexibility


def _fixed_ends(carrier: Carrier, beam: Floats) -> Floats:
    """The loads on the back plate under each disc's unit force, if both plates were rigid and held."""
    (mean, square, cube), span = _load_moments(carrier), carrier.span / carrier.pin_radius
    bending, shearing = bar_rigidities(1.0, carrier.pins.poisson_ratio)
    sag, slope = (span * square / 2 - cube / 6) / bending + mean / shearing, square / (2 * bending)
    return np.asarray(np.linalg.solve(beam, _across_pin(sag, -slope)))


def _floating_balance(carrier: Carrier) -> Floats:
    """The resultants that a floating plate's bearing does not take: two of tilt, the thrust and the torque."""
    axes, circle = polar_axes(even_angles(carrier.count)).transpose(2, 0, 1), carrier.circle_radius / carrier.pin_radius
    resultants = np.zeros((4, carrier.count, ROOT_LOADS))
    tilt, thrust, torque = resultants[:2], resultants[2], resultants[3]
    tilt[..., SHEAR] = axes * carrier.thickness / (2 * carrier.pin_radius)  # The bearing is in the middle plane.
    tilt[..., BENDING], tilt[..., TENSION] = axes, -circle * axes[..., 1]
    thrust[:, TENSION] = 1
    torque[:, SHEAR.start], torque[:, TWIST] = circle, 1
    return resultants.reshape(4, -1)


def _require_shape(carrier: Carrier) -> None:
    circle, pin, least = carrier.circle_radius, carrier.pin_radius, _THINNEST * carrier.pin_radius
    if carrier.count < 3 or not pin > 0:
        raise CaseError(f"the carrier has {carrier.count} pins of radius {pin:.6g} mm; allowed: 3 or more, above 0 mm")
    sizes = {
        "the hub's radius": carrier.hub_radius,
        "the plate's thickness": carrier.thickness,
        "the wall between the hub and the pins": circle - pin - carrier.hub_radius,
        "the wall outside the pins": carrier.outer_radius - circle - pin,
        "the wall between two pins": 2 * (circle * np.sin(np.pi / carrier.count) - pin),
    }
    if carrier.back != "none":
        sizes["the span between the plates"] = carrier.span
    for name, size in sizes.items():
        if not least <= size < np.inf:
            raise CaseError(f"the carrier cannot be meshed: {name} is {size:.3g} mm; allowed: at least {least:.3g}")
