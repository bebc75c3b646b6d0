"""Outlines that a generator computed. Their points lie on a trochoid, which says what lies between them."""

import numpy as np

from trochos.geometry.splines import Places, RepeatingSpline
from trochos.geometry.vectors import TWO_PI, Floats
from trochos.reducer.outlines.folding import Folded, middle_of_root
from trochos.reducer.outlines.sizes import DiscSizes

_ITERATIONS = 6
_MOST_POINTS = 2000
_PHASES = np.linspace(0, TWO_PI, 4097)
_NODES = 512
_SPLINE_FREEDOMS = 30  # About as many as a fit to noisy points uses.
_ROUND_OFF = 1e-8  # Of the disc's radius.
# A shoulder whose radius is less than this share of the pin's is trimmed when it is cut.
_SHARPEST_SHOULDER = 0.01


def as_trochoid(outline: Places, free: Folded, sizes: DiscSizes, rounding: float) -> Folded | None:
    """The trochoid of any sizes that fits the points as well as the free curve does, if there is one.

    A free curve always fits better, by the share of the points' variance that its freedoms take up.
    """
    places = outline[:-1][:: len(outline) // _MOST_POINTS + 1]
    if not (nearest := nearest_trochoid(places, sizes, middle_of_root(free.curve.places, sizes.lobes))):
        return None
    sizes, turn, centre = nearest
    distances = _distances((outline[:-1] - centre) * np.exp(-1j * turn), sizes)[0]
    left = float(np.mean(free.distances**2))
    variance = max(left, rounding**2, (_ROUND_OFF * sizes.tip_radius) ** 2)
    if np.mean(distances**2) - left > 2 * variance * min(_SPLINE_FREEDOMS / free.phases, 1):
        return None
    return free._replace(
        curve=RepeatingSpline.through(_lobe(sizes) * np.exp(1j * turn), sizes.lobes), distances=distances
    )


def nearest_trochoid(places: Places, sizes: DiscSizes, turn: float) -> tuple[DiscSizes, float, complex] | None:
    """Its sizes, the direction of a root and its centre, by least squares from a start. None if it is not smooth."""
    centre = 0j
    for _ in range(_ITERATIONS):
        distances, effects = _distances((places - centre) * np.exp(-1j * turn), sizes)
        circle, pin, eccentricity, angle, y, x = np.linalg.lstsq(effects, distances)[0]
        sizes = DiscSizes(sizes.lobes, *np.add(sizes[1:], (circle, pin, eccentricity)))
        turn, centre = turn + angle, centre + complex(y, x) * np.exp(1j * turn)
        if not _is_smooth(sizes):
            return None
    return sizes, turn, centre


def distance_from_trochoid(places: Places, sizes: DiscSizes) -> float:
    """The root mean square, for points with a root on +Y. Infinite if the trochoid is not smooth."""
    return float(np.sqrt(np.mean(_distances(places, sizes)[0] ** 2))) if _is_smooth(sizes) else np.inf


def _pin_path(phase: Floats, sizes: DiscSizes, derivative: int = 0) -> Places:
    """The path of a pin's centre on the disc, or a derivative by the pin's direction t."""
    t, pins = phase / sizes.lobes, sizes.lobes + 1
    slow, fast = sizes.circle_radius * np.exp(1j * t), sizes.eccentricity * np.exp(1j * pins * t)
    return np.asarray(1j**derivative * (slow - pins**derivative * fast))


def _path_curvature(sizes: DiscSizes) -> Floats:
    velocity = _pin_path(_PHASES, sizes, 1)
    return np.asarray((_pin_path(_PHASES, sizes, 2) / velocity).imag / np.abs(velocity))


def _is_smooth(sizes: DiscSizes) -> bool:
    has_no_loops = 0 < sizes.eccentricity * (sizes.lobes + 1) < 0.99 * sizes.circle_radius
    return has_no_loops and (sizes.pin_radius * _path_curvature(sizes)).max() < 1 - _SHARPEST_SHOULDER


def _distances(places: Places, sizes: DiscSizes) -> tuple[Floats, Floats]:
    """How far each point stands out from the profile; and how far each size, a turn and a shift move the profile."""
    phases = _PHASES[::4]
    path = RepeatingSpline(sizes.lobes, phases / TWO_PI, _pin_path(phases, sizes))
    u, distances = path.project(places)
    t = u * sizes.pitch_angle
    normal, ones = path.normal(u), np.ones_like(t)
    moves = np.exp(1j * t), -normal, -np.exp(1j * (sizes.lobes + 1) * t), 1j * places, ones, 1j * ones
    return distances + sizes.pin_radius, (np.column_stack(moves) / normal[:, None]).real


def _lobe(sizes: DiscSizes) -> Places:
    """Points that are shared equally among the lobe's length, its turning and its phase."""
    curvature, speed = _path_curvature(sizes), np.abs(_pin_path(_PHASES, sizes, 1))
    demands = speed * (1 - sizes.pin_radius * curvature), speed * np.abs(curvature), np.ones_like(speed)
    density = np.sum([demand / demand.sum() for demand in demands], axis=0)
    counted = np.append(0, np.cumsum(density[:-1] + density[1:]))
    phases = np.interp(np.linspace(0, counted[-1], _NODES + 1), counted, _PHASES)
    velocity = _pin_path(phases, sizes, 1)
    return np.asarray(_pin_path(phases, sizes) + 1j * sizes.pin_radius * velocity / np.abs(velocity))
