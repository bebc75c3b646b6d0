"""The user's own outline of a disc, as a smooth curve."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from trochos.geometry.splines import RepeatingSpline, as_vectors
from trochos.geometry.vectors import TWO_PI, Floats, as_complex
from trochos.host.scipy_parts import interpolate, ndimage
from trochos.reducer.exceptions import CaseError
from trochos.reducer.schema.case import Case
from trochos.reducer.shape.lobed import Lobed
from trochos.reducer.shape.profile import Profile

_PIN_PLACES = 256  # To a lobe.
# This much of the parameter advances evenly, so that the curve does not stand still while a pin rolls over a corner.
_EVEN_SHARE = 0.01
_EVEN = np.arange(4096) / 4096
# As shares of a lobe's length: a wide contact, and the stretch on which a fit may overshoot a jump of curvature.
_CONTACT, _RIPPLE = 1 / 50, 1 / 40
_ABRUPT_CHANGE = 0.2
_RADIUS_ERROR = 2e-3
# An offset by more than this share of a bend's radius leaves a corner, or a loop.
_SAFE_OFFSET = 0.8


def outline_of(case: Case) -> "DrawnProfile":
    """The curve through a case's `disc.outline`, with its `modification.equidistant`."""
    return _drawn_profile(case.disc.outline, case.modification.equidistant, Profile.conjugate(case))


@lru_cache(maxsize=16)
def _drawn_profile(points: tuple[tuple[float, float], ...], depth: float, exact: Profile) -> "DrawnProfile":
    """One object for equal cases, so that its splines are built once."""
    return DrawnProfile(points, depth, exact)


@dataclass(frozen=True)
class DrawnProfile(Lobed):
    """A spline through one lobe's points. t is the direction of the pin that is nearest to the point."""

    points: tuple[tuple[float, float], ...] = field(repr=False)
    depth_removed: float
    exact: Profile
    """The unmodified trochoid of the same drive."""

    @property
    def periods(self) -> int:
        return self.exact.lobes

    @property
    def pitch(self) -> float:
        return self.exact.pitch

    @property
    def finest_radius(self) -> float:
        return self.exact.finest_radius

    @cached_property
    def is_abrupt(self) -> bool:
        """Hertz's formula holds where the curvature relative to a pin's is constant or linear across the contact."""
        curvature, pin = self._curvatures, 1 / self.exact.pin_radius
        width = round(_CONTACT * len(curvature)) | 1
        uneven = np.abs(curvature - ndimage.uniform_filter1d(curvature, width, mode="wrap"))
        return bool((uneven > _ABRUPT_CHANGE * np.maximum(curvature + pin, pin / 10)).any())

    @cached_property
    def narrow_features(self) -> Floats:
        """The sharpest places of the lobe, convex and concave."""
        sharpness = np.abs(self._curvatures)
        is_peak = sharpness == ndimage.maximum_filter1d(sharpness, round(_RIPPLE * len(sharpness)), mode="wrap")
        return self._parameter_at(_EVEN[is_peak & (sharpness * self.finest_radius > 1)])

    def point(self, t: Floats) -> Floats:
        return as_vectors(self.spline.at(self._along(t)))

    def derivatives(self, t: Floats) -> tuple[Floats, Floats]:
        u, rate, gain = (self._along(t, order) for order in range(3))
        velocity = self.spline.at(u, 1)
        return as_vectors(velocity * rate), as_vectors(self.spline.at(u, 2) * rate**2 + velocity * gain)

    def normal(self, t: Floats) -> Floats:
        return as_vectors(self.spline.normal(self._along(t)))

    def curvature(self, t: Floats) -> Floats:
        return self.spline.curvature(self._along(t))

    def samples(self, per_period: int, periods: int | None = None) -> Floats:
        """Parameters from 0 on, crowded where the lobe bends."""
        first = self._parameter_at(self.spline.spread(np.arange(per_period) / per_period))
        return (np.arange(periods or self.periods)[:, None] * (TWO_PI / self.periods) + first).ravel()

    def distance(self, points: Floats, near: Floats) -> Floats:
        return self.spline.project(as_complex(points))[1]

    def least_concave_radius(self) -> float:
        """A fit overshoots a jump of curvature, by far too little to stop a tool. A median leaves that out."""
        width = round(_RIPPLE * len(_EVEN)) | 1
        lasting = ndimage.median_filter(self._curvatures, width, mode="wrap").min()
        # The median would also leave out a narrow notch, which the mean does not.
        notched = ndimage.uniform_filter1d(self._curvatures, width, mode="wrap").min()
        hollow = float(notched if notched < 1.1 * lasting else lasting)
        # Roots are often drawn with the pin's own radius, and the fit must not make them tighter.
        of_pin = self.exact.pin_radius + self.depth_removed
        return of_pin if abs(hollow * of_pin + 1) < _RADIUS_ERROR else -1 / hollow if hollow < 0 else np.inf

    @cached_property
    def spline(self) -> RepeatingSpline:
        drawn = RepeatingSpline.through(as_complex(np.array(self.points)), self.periods)
        return _offset(drawn, self.depth_removed) if self.depth_removed else drawn

    @cached_property
    def _curvatures(self) -> Floats:
        """At even steps of length along a lobe."""
        return self.spline.curvature(_EVEN)

    @cached_property
    def _lead(self) -> "interpolate.BSpline[np.float64]":
        """How far the spline's u is ahead of the phase, both in lobes."""
        phases = np.arange(_PIN_PLACES) / _PIN_PLACES
        nearest = self.spline.project(as_complex(self.exact.pin_path(phases * TWO_PI / self.periods)))[0]
        # A pin in a tight root is nearest to one flank and then the other.
        nearest = np.maximum.accumulate(np.clip(np.append(0, nearest[1:]), 0, 1))
        # As control points, and not interpolated, they give a u that never turns back.
        lead = (1 - _EVEN_SHARE) * (nearest - phases)
        knots = np.arange(-5, _PIN_PLACES + 6) / _PIN_PLACES
        spline = interpolate.BSpline(knots, lead[np.arange(-2, _PIN_PLACES + 3) % _PIN_PLACES], 5, "periodic")
        return interpolate.BSpline(knots, spline.c - spline(0.0), 5, "periodic")

    def _along(self, t: Floats, derivative: int = 0) -> Floats:
        """The spline's u at t, or a derivative of it."""
        rate = self.periods / TWO_PI
        phase = np.asarray(t) * rate
        return np.asarray((self._lead(phase, derivative) + (phase, 1, 0)[derivative]) * rate**derivative)

    def _parameter_at(self, u: Floats) -> Floats:
        t = np.linspace(0, TWO_PI / self.periods, 16 * _PIN_PLACES + 1)
        along = self._along(t)
        return np.asarray(np.interp(u, along - along[0], t))


def _offset(drawn: RepeatingSpline, depth: float) -> RepeatingSpline:
    """The curve that lies `depth` further into the material. Where that makes a loop, the loop is cut off."""
    if (depth * drawn.curvature(drawn.spread(_EVEN))).max() < _SAFE_OFFSET:
        return RepeatingSpline.through(drawn.places - depth * drawn.normal(drawn.nodes), drawn.periods)
    from trochos.reducer.outlines.folding import LOBE_STEPS, folded, lobe_from
    from trochos.reducer.outlines.strokes import DrawingError

    u = drawn.spread(_EVEN[::8])
    moved = drawn.at(u) - depth * drawn.normal(u)
    left = moved[np.abs(drawn.project(moved)[1] + depth) < 1e-4 * abs(depth)]
    outline = np.append(np.exp(1j * TWO_PI / drawn.periods * np.arange(drawn.periods))[:, None] * left, left[:1])
    try:
        if len(left) < len(u) / 4:
            raise DrawingError
        return RepeatingSpline.through(lobe_from(folded(outline, drawn.periods).curve, 0.0, LOBE_STEPS), drawn.periods)
    except DrawingError:
        raise CaseError(
            f"modification.equidistant = {depth:g}: leaves too little of the lobes of disc.outline"
        ) from None
