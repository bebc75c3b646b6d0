"""The sizes of a disc that is known only by its drawing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from trochos.geometry.splines import Places, as_vectors
from trochos.geometry.vectors import TWO_PI
from trochos.reducer.outlines.centring import centroid, count_lobes, swept_angles
from trochos.reducer.outlines.choosing import all_chains, marked_centres
from trochos.reducer.outlines.folding import middle_of_root
from trochos.reducer.outlines.generated import distance_from_trochoid, nearest_trochoid
from trochos.reducer.outlines.joining import smooth_pieces
from trochos.reducer.outlines.reading import drawn_lobe
from trochos.reducer.outlines.sizes import UNIT_NAMES, DiscSizes
from trochos.reducer.outlines.strokes import Drawing, DrawingError, Stroke

_MOST_CHAINS, _MOST_POINTS, _MOST_LOBES = 20, 1000, 399
# Of the greatest radius at which neighbouring pins do not touch.
_PIN_SHARES = np.geomspace(0.05, 1, 40)
# Over the eccentricity: beyond this distance from every trochoid, a curve is something else.
_FARTHEST = 0.2
_LEAST, _GREATEST = 3.0, 1000.0  # A disc's radius in mm, if its unit is to be believed.
_MOST_CENTRES, _FEWEST_POINTS = 8, 8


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
    """Of the curve that is most like a cycloid disc, or else like a lobe of one. Raises DrawingError if none is."""
    chains = all_chains(drawing)[:_MOST_CHAINS]
    closed = [chain.sketch() for chain in chains if chain.is_closed]
    wholes = ((places - (centre := centroid(places)), centre) for places in closed)
    centres = marked_centres(drawing)[:_MOST_CENTRES].tolist()
    for candidates in (wholes, *(_patterned_pieces(chains, centre) for centre in centres)):
        guesses = [(*guess, offsets + centre) for offsets, centre in candidates if (guess := _guess(offsets))]
        if guesses:
            break
    else:
        raise DrawingError(
            "holds no curve that is like a cycloid disc; allowed: a closed outline; or one lobe or half of one, about "
            "the origin or the centre of a circle"
        )
    _, drawn, outline = min(guesses, key=lambda guess: guess[0])
    # Many a file's header is wrong.
    unit = next((one for one in (drawing.unit or 1.0, *UNIT_NAMES) if _LEAST < one * drawn.tip_radius < _GREATEST), 1.0)
    rough = DiscSizes(drawn.lobes, *(unit * size for size in drawn[1:]))
    lobe = drawn_lobe(drawing, rough)
    turns = np.exp(1j * rough.pitch_angle * np.arange(rough.lobes))
    whole = np.outer(turns, lobe.places[:-1:8]).ravel()
    nearest = nearest_trochoid(whole, rough, 0.0)
    area = shapely.polygons(as_vectors(0.98 * (outline - outline.mean()) + outline.mean()))
    openings = sum(shapely.contains_xy(area, *as_vectors(places).T).all() for places in closed)
    sizes = nearest[0] if nearest else rough
    return DrawnDisc(sizes, distance_from_trochoid(whole, sizes), lobe.circles, int(openings))


def _patterned_pieces(chains: list[Stroke], centre: complex) -> Iterator[tuple[Places, complex]]:
    """A whole outline, from its centre, for each piece that spans one lobe or half of one."""
    pieces = [one for chain in chains for one in (chain, *smooth_pieces(chain)) if not one.is_closed]
    for piece in (one.sketch() for one in pieces[: 5 * _MOST_CHAINS]):
        offsets = piece - centre
        radii, span = np.abs(offsets), float(swept_angles(offsets)[-1])
        if len(piece) < _FEWEST_POINTS or radii.min() <= radii.max() / 3 or not span:
            continue
        if abs(radii[0] - radii[-1]) > np.ptp(radii) / 2:
            mirrored = np.conj(offsets[-2::-1]) * np.exp(2j * np.angle(offsets[-1]))
            offsets, span = np.append(offsets, mirrored), 2 * span
        if 2 <= (lobes := round(TWO_PI / abs(span))) <= _MOST_LOBES and abs(TWO_PI / abs(span) - lobes) < 0.05:
            whole = np.outer(np.exp(1j * span * np.arange(lobes)), offsets[:-1][:: len(offsets) // 100 + 1]).ravel()
            yield np.append(whole, whole[0]), centre


def _guess(offsets: Places) -> tuple[float, DiscSizes] | None:
    """The distance, over the eccentricity, of the best of some trochoids between the same radii; and its sizes."""
    radii, lobes = np.abs(offsets), count_lobes(offsets)
    middle, eccentricity = float(radii.max() + radii.min()) / 2, float(np.ptp(radii)) / 2
    if not (2 <= lobes <= _MOST_LOBES and 1e-3 * middle < eccentricity < middle / 2):
        return None
    clockwise = offsets if swept_angles(offsets)[-1] > 0 else offsets[::-1]
    places = offsets[:: len(offsets) // _MOST_POINTS + 1] * np.exp(-1j * middle_of_root(clockwise, lobes))
    pins = (middle * np.tan(np.pi / (lobes + 1)) * _PIN_SHARES).tolist()
    tried = [DiscSizes(lobes, middle + pin, pin, eccentricity) for pin in pins]
    best = min((distance_from_trochoid(places, sizes) / eccentricity, sizes) for sizes in tried)
    return best if best[0] < _FARTHEST else None
