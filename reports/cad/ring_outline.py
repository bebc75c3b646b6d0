"""The ring as a flat part: a housing with grooves, or the end plate that holds the pins."""

import numpy as np

from trochos.reducer.case import Case
from trochos.reducer.dimensions import Build
from trochos.reducer.errors import CaseError
from trochos.reducer.feasibility import THINNEST_WALL
from trochos.reducer.kinematics import pin_centres
from trochos.reducer.plane import TURN, direction, even_angles, length
from trochos.reducer.profile import Profile
from trochos.reports.cad.shapes import Loop, Shape, centred, circles

# The gap between the lobes' tips and the housing, over the eccentricity.
_TIP_GAP = 0.1
# The least depth at which a groove still seats a pin, over the pin's radius.
_SHALLOWEST_GROOVE = 0.25


def ring_shapes(case: Case) -> list[Shape]:
    ring, outer = case.ring, Build.of(case).housing_radius
    least = (1 + THINNEST_WALL) * ring.circle_radius + ring.pin_radius
    if outer < least:
        raise CaseError(
            f"ring.housing_radius = {outer:.6g}: no wall is left behind the pins; allowed: at least {least:.6g} mm"
        )
    if ring.support == "groove":
        return [centred(outer), _grooved_bore(case)]
    return [centred(outer), centred(_plate_opening(case)), *circles(pin_centres(case), ring.pin_radius)]


def housing_bore_radius(case: Case) -> float:
    """Of the lands between the grooves: the pin circle, unless the lobes' tips swing further out."""
    profile = Profile.of(case)
    tip = float(length(profile.point(profile.samples(720, lobes=1))).max())
    return max(case.ring.circle_radius, tip + (1 + _TIP_GAP) * case.disc.eccentricity + case.bearing.clearance)


def _grooved_bore(case: Case) -> Loop:
    circle, pin, bore = case.ring.circle_radius, case.ring.pin_radius, housing_bore_radius(case)
    if bore > circle + (1 - _SHALLOWEST_GROOVE) * pin:
        raise CaseError(
            f"ring.support = 'groove': the lobes need a bore of radius {bore:.6g} mm, which leaves grooves too shallow "
            f"to seat pins that end at {circle + pin:.6g} mm; "
            "allowed: 'ends', or a larger ring.pin_radius or smaller disc.eccentricity"
        )
    # Half of a groove's angle, seen from the ring's centre and from the pin's.
    mouth = np.arccos((circle**2 + bore**2 - pin**2) / (2 * circle * bore))
    wrap = np.arccos((bore**2 - circle**2 - pin**2) / (2 * circle * pin))
    corners = (even_angles(case.ring.pins)[:, None] + np.array([-mouth, mouth])).ravel()
    groove_and_land = np.array([2 * wrap, TURN / case.ring.pins - 2 * mouth])
    return Loop(bore * direction(corners), np.tile(-np.tan(groove_and_land / 4), case.ring.pins))


def _plate_opening(case: Case) -> float:
    """Midway between the pins and the carrier, or the bushes if the carrier's plate reaches the pins."""
    pins, carrier = case.ring.circle_radius - case.ring.pin_radius, Build.of(case).carrier_radius
    fits = carrier < pins - 2 * THINNEST_WALL * case.ring.circle_radius
    return (pins + (carrier if fits else case.output.circle_radius + case.bush_radius)) / 2
