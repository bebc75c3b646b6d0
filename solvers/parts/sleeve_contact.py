"""A sleeve that is pressed between a layer and its core: the pressure in its bore, and how far it flattens.

The sleeve is an elastic annulus, solved by Michell's Fourier series, in frictionless contact with a core of the same
material. The fit is taken as snug. Sleeve and core then part under load, but for a strip about as wide as the wall is
thick, whatever the load: the contact recedes. Lengths are over the bore's radius, and E′ = 1.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from trochos.geometry.vectors import Floats, Ints
from trochos.host.scipy_parts import special
from trochos.solvers.complementarity.lcp import settle

_CELLS = 40
# The cells reach so many walls, plus so many of the load's half-widths, to either side.
_WALLS, _HALF_WIDTHS = 3.0, 2.0
# Thinner walls, over the bore's radius, are solved as this thin with a load that is narrower alike.
THINNEST_WALL = 0.02


class PressedSleeve(NamedTuple):
    """A sleeve under a unit line load. The arrays run along one half of the strip in which it touches its core."""

    angle: Floats
    pressure: Floats
    hoop: Floats
    flattening: float
    """How much further the load sinks toward the core's axis than on a solid cylinder."""


class _Harmonics(NamedTuple):
    """What a pressure cos(nθ) does to a sleeve, by n. Two rows are for the pressure outside, and in the bore."""

    opening: Floats
    """Of the gap between sleeve and core."""
    hoop: Floats
    """The stress along the bore."""
    sinking: Floats
    """Of the outside under its own pressure, beyond that of a solid cylinder."""


@lru_cache(maxsize=64)
def flattening(wall: float, poisson: float, half_angle: float) -> float:
    """`PressedSleeve.flattening` for any wall. It vanishes with the wall, as the load then bears on the core."""
    scale = max(THINNEST_WALL / wall, 1.0)
    solved_angle = min(scale * half_angle, 0.5)
    # Under a load far wider than itself, a wall adds in proportion to its thickness.
    return pressed_sleeve(scale * wall, poisson, solved_angle).flattening * solved_angle / (scale * half_angle)


def pressed_sleeve(wall: float, poisson: float, half_angle: float) -> PressedSleeve:
    """A sleeve with a bore of unit radius, between a Hertz strip and its core."""
    cell = min(_WALLS * wall + _HALF_WIDTHS * half_angle, np.pi / 2) / _CELLS
    angle, n = cell * (np.arange(_CELLS) + 0.5), np.arange(1 << int(np.ceil(np.log2(2 * np.pi / cell))))
    share, waves = np.where(n, 1, 0.5) / np.pi, np.cos(np.outer(n, angle))
    # The harmonics of the semi-elliptic pressure outside, and of a unit force on each pair of cells inside.
    strip, spread = _strip_harmonics(n, half_angle), np.sinc(n * cell / (2 * np.pi))
    outside = share * strip / (1 + wall)
    inside, means = (share * spread)[:, None] * waves, spread[:, None] * waves
    opening, hoop, sinking = _harmonics(wall, poisson, len(n))
    compliance, gap = means.T @ (opening[1][:, None] * inside), means.T @ (opening[0] * outside)
    force, _ = settle(compliance, gap, -means[1][:, None], np.ones(1))
    work = strip @ (sinking * outside) + force @ (2 * gap + compliance @ force)
    stress = means.T @ (hoop[0] * outside + hoop[1] * (inside @ force))
    return PressedSleeve(angle, force / (2 * cell), stress, float(work))


def _strip_harmonics(n: Ints, half_angle: float) -> Floats:
    """The sum of pressure × cos(nθ) over a semi-elliptic strip whose resultant is 1."""
    argument = np.maximum(n * half_angle, 1e-9)
    harmonics = special.j1(argument) / argument
    return np.asarray(harmonics / harmonics[1])


@lru_cache(maxsize=16)
def _harmonics(wall: float, poisson: float, count: int) -> _Harmonics:
    """Michell's solution for the annulus, with the core's compliance in the opening.

    A stress function r^k·cos(nθ) has σr = (k − n²), τ = n·(k − 1) and σθ = k·(k − 1), each times r^(k − 2).
    """
    outer, n = 1 + wall, np.arange(2.0, count)[:, None]
    k = np.hstack([n, n + 2, -n, 2 - n])
    # Each term is scaled to 1 on the side where it is largest.
    at_bore, at_rim = outer ** np.minimum(2 - k, 0), outer ** np.minimum(k - 2, 0)
    terms = np.stack([(k - n**2) * at_rim, (k - 1) * n * at_rim, (k - n**2) * at_bore, (k - 1) * n * at_bore], axis=1)
    weights = np.linalg.solve(terms, -np.eye(4)[:, ::2])
    outward, solid = (k - n**2) / (k - 1) - poisson * k, ((2 * n - 1 + poisson) / (n**2 - 1))[:, 0]
    (opening, hoop), sinking = np.zeros((2, 2, count)), np.zeros(count)
    hoop[:, 2:] = np.einsum("nk,nkp->pn", k * (k - 1) * at_bore, weights)
    opening[:, 2:] = np.einsum("nk,nkp->pn", outward * at_bore, weights)
    opening[1, 2:] += solid
    sinking[2:] = -outer * (np.einsum("nk,nk->n", outward * at_rim, weights[..., 0]) + solid)
    # n = 0 is Lamé's tube.
    hoop[:, 0] = np.array([-2 * outer**2, outer**2 + 1]) / (outer**2 - 1)
    opening[:, 0] = hoop[0, 0], hoop[1, 0] + 1
    sinking[0] = 2 * outer / (outer**2 - 1)
    # n = 1 carries the load across the wall, and squeezes it. It moves the bore as a whole, so it opens no gap.
    thickness = (outer**2 - 1) / (outer**2 + 1)
    hoop[1, 1] = (1 - poisson) * thickness / 2
    sinking[1] = outer * (np.log(outer) - (1 - poisson) ** 2 / 4 * (np.log(outer) - thickness))
    return _Harmonics(opening, hoop, sinking)
