"""Which of a drawing's curves is the disc's outline; or, if none is, what is wrong with the likeliest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from trochos.geometry.splines import Places, as_vectors
from trochos.reducer.outlines.centring import (
    Placed,
    centres_from_ends,
    centroid,
    circle_centre,
    count_lobes,
    extent_about,
    swept_angles,
)
from trochos.reducer.outlines.joining import chains_of, smooth_pieces
from trochos.reducer.outlines.sizes import UNIT_NAMES, DiscSizes
from trochos.reducer.outlines.strokes import Drawing, DrawingError, Stroke, position_text

_FEWEST_POINTS = 5
_MOST_CHAINS, _MOST_MARKS, _MOST_CENTRES = 2000, 2000, 8
_FINEST_LOOP = 2e-5  # Of a chain's extent. Anything smaller is rounding.
_ALLOWED = "allowed: a closed outline, one lobe, or half a lobe from root to tip"


def disc_outlines(drawing: Drawing, sizes: DiscSizes) -> list[Placed]:
    """The curves that may be the outline, the best first. Raises DrawingError if there is none."""
    chains = all_chains(drawing)
    found = [placed for chain in chains if chain.is_closed for placed in _whole(chain, drawing, sizes)]
    if not found:
        pieces = _longest_first(piece for chain in chains for piece in _lobe_sized(chain, drawing, sizes))
        marks = marked_centres(drawing)
        found = [placed for piece in pieces for placed in _part(piece, marks, drawing, sizes)]
        if not found:
            for chain in chains:
                _refuse_faulty_disc(chain, drawing, sizes)
            found = [placed for piece in pieces for placed in _part_by_its_ends(piece, drawing, sizes)]
            # Many such pieces are one outline with gaps.
            found = found if len(found) <= 2 else []
    if not found:
        raise _nothing_fits(chains, drawing, sizes)
    found.sort(key=lambda placed: placed.misfit)
    rivals = [placed for placed in found if placed.misfit < found[0].misfit + sizes.pin_radius / 2]
    for placed in rivals:
        _refuse_crossing(placed.chain)
        _refuse_gap(placed, sizes)
    return rivals


def chain_name(chain: Stroke) -> str:
    """What a message calls a chain."""
    return f"the curve on layer {chain.layer!r}" if chain.layer else "the curve"


def all_chains(drawing: Drawing) -> list[Stroke]:
    """Each layer's own chains, and those that run over several layers."""
    layers = defaultdict(list)
    for stroke in drawing.strokes:
        layers[stroke.layer].append(stroke)
    chains = [chain for strokes in layers.values() for chain in chains_of(strokes)]
    if len(layers) > 1:
        loose = [chain for chain in chains if not chain.is_closed]
        known = {len(chain.turns) for chain in loose}
        chains += [chain for chain in chains_of(loose) if len(chain.turns) not in known]
    return _longest_first(chains)


def _longest_first(chains: Iterable[Stroke]) -> list[Stroke]:
    """Those with enough points to be lobes."""
    counted = [(len(chain.sketch()), chain) for chain in chains if len(chain.turns) > 1]
    counted.sort(key=lambda pair: -pair[0])
    return [chain for count, chain in counted[:_MOST_CHAINS] if count >= _FEWEST_POINTS]


def _whole(chain: Stroke, drawing: Drawing, sizes: DiscSizes) -> Iterator[Placed]:
    places = chain.sketch()
    centre = centroid(places)
    radii = np.abs(places - centre)
    if (unit := sizes.unit_of(radii, drawing.unit)) and count_lobes(places - centre) == sizes.lobes:
        yield Placed(chain, centre, unit, "whole", sizes.misfit(radii * unit))


def _lobe_sized(chain: Stroke, drawing: Drawing, sizes: DiscSizes) -> list[Stroke]:
    """A chain and its smooth pieces, unless it goes round much of a disc."""
    if _as_disc(chain, drawing, sizes) is not None:
        return []
    return [piece for piece in (chain, *smooth_pieces(chain)) if not piece.is_closed]


def marked_centres(drawing: Drawing) -> Places:
    """The origin, the centres of circles, and the ends of the longest lines."""
    ends = np.concatenate(
        [np.zeros((0, 2)), *(np.column_stack([one.vertices[:-1], one.vertices[1:]]) for one in drawing.strokes)]
    )
    longest = ends[np.argsort(-np.abs(ends[:, 1] - ends[:, 0]))[: _MOST_MARKS // 2]].ravel()
    marks = dict.fromkeys([0j, *(centre for centre, _ in drawing.circles[:_MOST_MARKS]), *longest.tolist()])
    return np.array(list(marks), np.complex128)


def _part(chain: Stroke, centres: Places, drawing: Drawing, sizes: DiscSizes) -> Iterator[Placed]:
    """The chain as a part of an outline about the first of `centres` that suits it."""
    places, units = chain.sketch(), np.array([drawing.unit or 1.0, *UNIT_NAMES])
    middle, reach = (sizes.root_radius + sizes.tip_radius) / 2, sizes.eccentricity + 2 * sizes.leeway
    offsets = places[[0, -1]] - centres[:, None]
    in_reach = (np.abs(np.abs(offsets)[..., None] * units - middle) < reach).all(axis=1).any(axis=1)
    is_wide = np.abs(np.angle(offsets[:, 1] * np.conj(offsets[:, 0]))) > 0.49 * sizes.pitch_angle
    for centre in centres[in_reach & is_wide][:_MOST_CENTRES]:
        radii = np.abs(places - centre)
        if (unit := sizes.unit_of(radii, drawing.unit)) and (extent := extent_about(places - centre, sizes)):
            yield Placed(chain, complex(centre), unit, extent, sizes.misfit(radii * unit))
            return


def _part_by_its_ends(chain: Stroke, drawing: Drawing, sizes: DiscSizes) -> Iterator[Placed]:
    places = chain.sketch()
    # A chain that lies at the right distance from the origin was drawn about it, and spans the wrong angle.
    if not sizes.unit_of(np.abs(places), drawing.unit):
        for placed in _part(chain, np.array(list(centres_from_ends(places, sizes)), np.complex128), drawing, sizes):
            yield placed._replace(centre_is_inferred=True)


def _as_disc(chain: Stroke, drawing: Drawing, sizes: DiscSizes) -> Places | None:
    """A chain's points from its own centre, if it has the disc's size and more than two of its lobes."""
    places = chain.sketch()
    offsets = places - (centroid(places) if chain.is_closed else circle_centre(places))
    radii, angle = np.abs(offsets), abs(swept_angles(offsets)[-1])
    waves = np.count_nonzero(np.diff(radii > (radii.min() + radii.max()) / 2)) / 2
    is_long = angle > min(2.2 * sizes.pitch_angle, 1.6 * np.pi) and waves >= 0.7 * angle / sizes.pitch_angle
    return offsets if sizes.unit_of(radii, drawing.unit) and (is_long or chain.is_closed) else None


def _refuse_faulty_disc(chain: Stroke, drawing: Drawing, sizes: DiscSizes) -> None:
    if (offsets := _as_disc(chain, drawing, sizes)) is None:
        return
    _refuse_crossing(chain)
    if not chain.is_closed:
        raise DrawingError(f"{chain_name(chain)} is open: {_ends(chain)}; {_ALLOWED}")
    lobes = count_lobes(offsets)
    raise DrawingError(
        f"{chain_name(chain)} has {lobes} lobes, for a ring of {lobes + 1} pins; allowed: {sizes.lobes} lobes, one "
        "fewer than the case has pins"
    )


def _refuse_crossing(chain: Stroke) -> None:
    points = as_vectors(chain.sketch())
    line = shapely.simplify(shapely.linestrings(points), _FINEST_LOOP * np.ptp(points), preserve_topology=False)
    if not shapely.is_simple(line):
        x, y = _first_crossing(shapely.get_coordinates(line))
        raise DrawingError(
            f"{chain_name(chain)} crosses itself at {position_text(complex(y, x))}; allowed: points in order along "
            "one curve, with any loops of an undercut trimmed off"
        )


def _refuse_gap(placed: Placed, sizes: DiscSizes) -> None:
    """Rows that are missing from a table leave a straight line across a lobe."""
    chain = placed.chain
    spans = np.abs(np.diff(swept_angles(chain.vertices - placed.centre))) * (chain.turns == 0)
    if spans.max() > sizes.pitch_angle / 2:
        start, end = map(position_text, chain.vertices[spans.argmax() :][:2])
        raise DrawingError(f"{chain_name(chain)} has a gap of over half a lobe, from {start} to {end}; {_ALLOWED}")


def _first_crossing(points: np.ndarray) -> np.ndarray:
    """By bisection, since points in no order have too many crossings to list."""
    simple, crossed = 2, len(points)
    while crossed - simple > 1:
        middle = (simple + crossed) // 2
        simple, crossed = (middle, crossed) if shapely.LineString(points[:middle]).is_simple else (simple, middle)
    last = shapely.LineString(points[crossed - 2 : crossed])
    met = shapely.get_coordinates(last.intersection(shapely.LineString(points[: max(crossed - 2, 2)])))
    return np.asarray(met[0] if len(met) else points[crossed - 2])


def _ends(chain: Stroke) -> str:
    return f"it ends at {position_text(chain.vertices[0])} and at {position_text(chain.vertices[-1])}"


def _nothing_fits(chains: list[Stroke], drawing: Drawing, sizes: DiscSizes) -> DrawingError:
    skipped = f". Not read: {drawing.skipped}" if drawing.skipped else ""
    if not chains:
        return DrawingError(f"holds no curve that could be lobes; allowed: lines, arcs, polylines or splines{skipped}")
    chain = chains[0]
    _refuse_crossing(chain)
    places = chain.sketch()
    if chain.is_closed:
        offsets = places - centroid(places)
        low, high = np.abs(offsets).min(), np.abs(offsets).max()
        lobes = count_lobes(offsets) if high - low > 1e-3 * high else "no"
        found = f"has {lobes} lobes, between radii of {low:.5g} and {high:.5g}"
    elif sizes.unit_of(np.abs(places), drawing.unit):
        spanned, pitch = np.degrees([abs(swept_angles(places)[-1]), sizes.pitch_angle])
        found = f"is open: {_ends(chain)}, {spanned:.5g}° apart, where a lobe spans {pitch:.5g}°; {_ALLOWED}"
    else:
        found = f"is open: {_ends(chain)}; {_ALLOWED}, about the origin or about the centre of a circle"
    likeliest = "Of several, " + chain_name(chain) if len(chains) > 1 else "T" + chain_name(chain)[1:]
    return DrawingError(
        f"no curve fits the case's disc of {sizes.description}, in any unit. {likeliest} {found}{skipped}"
    )
