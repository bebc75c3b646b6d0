"""The sizes of a disc that is known only by its drawing."""

from typing import NamedTuple

import numpy as np
import shapely

from trochos.geometry.splines import Places, as_vectors
from trochos.reducer.outlines.centring import centroid, count_lobes
from trochos.reducer.outlines.choosing import all_chains
from trochos.reducer.outlines.folding import middle_of_root
from trochos.reducer.outlines.generated import distance_from_trochoid, nearest_trochoid
from trochos.reducer.outlines.reading import drawn_lobe
from trochos.reducer.outlines.sizes import DiscSizes
from trochos.reducer.outlines.strokes import Drawing, DrawingError

_MOST_CHAINS, _MOST_POINTS, _MOST_LOBES = 20, 1000, 399
# Of the greatest radius at which neighbouring pins do not touch.
_PIN_SHARES = np.geomspace(0.05, 1, 40)
# Over the eccentricity: beyond this distance from every trochoid, a curve is something else.
_FARTHEST = 0.2


class DrawnDisc(NamedTuple):
    """In mm, and in the disc's own frame."""

    sizes: DiscSizes
    """Of the nearest trochoid. Its pin radius includes any clearance."""
    distance: float
    """From that trochoid, as a root mean square."""
    circles: list[tuple[complex, float]]
    other_openings: int
    """The number of closed curves inside the outline that are not drawn as circles."""


def drawn_disc(drawing: Drawing) -> DrawnDisc:
    """Of the closed curve that is most like a cycloid disc. Raises DrawingError if none is."""
    unit = drawing.unit or 1.0
    closed = [unit * chain.sketch() for chain in all_chains(drawing) if chain.is_closed]
    guesses = [(*_guess(places - centroid(places)), places) for places in closed[:_MOST_CHAINS]]
    misfit, rough, outline = min(guesses, key=lambda guess: guess[0], default=(np.inf, None, None))
    if misfit > _FARTHEST or rough is None or outline is None:
        raise DrawingError(
            "holds no closed curve that is like a cycloid disc; allowed: the whole outline. A single lobe is read "
            "only into a design that has its sizes"
        )
    lobe = drawn_lobe(drawing, rough)
    turns = np.exp(1j * rough.pitch_angle * np.arange(rough.lobes))
    whole = np.outer(turns, lobe.places[:-1:8]).ravel()
    nearest = nearest_trochoid(whole, rough, 0.0)
    area = shapely.polygons(as_vectors(outline))
    openings = sum(shapely.contains_xy(area, *as_vectors(places).T).all() for places in closed)
    sizes = nearest[0] if nearest else rough
    return DrawnDisc(sizes, distance_from_trochoid(whole, sizes), lobe.circles, int(openings))


def _guess(offsets: Places) -> tuple[float, DiscSizes | None]:
    """The best of some trochoids between the same radii, and its distance over the eccentricity."""
    radii, lobes = np.abs(offsets), count_lobes(offsets)
    middle, eccentricity = float(radii.max() + radii.min()) / 2, float(np.ptp(radii)) / 2
    if not (2 <= lobes <= _MOST_LOBES and 1e-3 * middle < eccentricity < middle / 2):
        return np.inf, None
    places = offsets[:: len(offsets) // _MOST_POINTS + 1] * np.exp(-1j * middle_of_root(offsets, lobes))
    pins = (middle * np.tan(np.pi / (lobes + 1)) * _PIN_SHARES).tolist()
    tried = [DiscSizes(lobes, middle + pin, pin, eccentricity) for pin in pins]
    return min((distance_from_trochoid(places, sizes) / eccentricity, sizes) for sizes in tried)
