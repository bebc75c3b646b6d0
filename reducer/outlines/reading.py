"""From a file or a list of points to one smooth lobe, with all that was assumed on the way."""

from collections.abc import Iterator
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trochos.geometry.splines import Places
from trochos.reducer.outlines.centring import Placed
from trochos.reducer.outlines.choosing import chain_name, disc_outlines
from trochos.reducer.outlines.folding import (
    LOBE_STEPS,
    Folded,
    folded,
    lobe_from,
    middle_of_root,
    root_direction,
    sharpest_corner,
)
from trochos.reducer.outlines.generated import as_trochoid
from trochos.reducer.outlines.point_table import read_point_table
from trochos.reducer.outlines.sampling import outline_points, rounding_of
from trochos.reducer.outlines.sizes import UNIT_NAMES, DiscSizes
from trochos.reducer.outlines.strokes import LARGEST_OUTLINE_FILE, Drawing, DrawingError, position_text

# As shares of the disc's radius: a distance worth a word, one beyond a drawing's tolerance, one beyond rounding.
_NOTABLE, _FLAW, _COARSEST = 2e-5, 1e-4, 1e-3
_LEAST_FLAW = 0.002  # mm
_FLAW_OVER_SCATTER = 8
_WIDE_STEP = 1 / 12  # Of a lobe's length.


class DrawnLobe(NamedTuple):
    """A drawing's outline in the disc's own frame, in mm."""

    places: Places
    """Clockwise, from the root on +Y to the next."""
    circles: list[tuple[complex, float]]
    """The centres and radii of the drawing's circles."""
    notes: list[str]
    """What was assumed or changed."""


def read_drawing(path: Path) -> Drawing:
    """A DXF file or a table of points, told apart by their content."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise DrawingError(f"cannot be read: {error.strerror}") from None
    if size > LARGEST_OUTLINE_FILE:
        raise DrawingError(f"too large, at {size / 1e6:.1f} MB; allowed: up to {LARGEST_OUTLINE_FILE / 1e6:g} MB")
    if start.startswith(b"AC10") or path.suffix.lower() in (".dwg", ".step", ".stp", ".stl", ".svg", ".pdf"):
        kind = "DWG" if start.startswith(b"AC10") else path.suffix[1:].upper()
        raise DrawingError(f"{kind} files are not read; allowed: DXF, or a CSV of points. Export the outline as one")
    if path.suffix.lower() == ".dxf" or b"SECTION" in start.split() or start.startswith(b"AutoCAD Binary DXF"):
        from trochos.reducer.outlines.dxf_file import read_dxf

        return read_dxf(path)
    return read_point_table(path)


def lobe_in_file(path: Path, sizes: DiscSizes) -> DrawnLobe:
    """`drawn_lobe` of a file. The last few are kept, as a case may be read again after every edit."""
    try:
        with path.open("rb") as file:
            digest = sha256(file.read(LARGEST_OUTLINE_FILE + 1)).digest()
    except OSError as error:
        raise DrawingError(f"cannot be read: {error.strerror}") from None
    return _lobe_in_file(path, digest, sizes)


@lru_cache(maxsize=4)
def _lobe_in_file(path: Path, digest: bytes, sizes: DiscSizes) -> DrawnLobe:
    return drawn_lobe(read_drawing(path), sizes)


def drawn_lobe(drawing: Drawing, sizes: DiscSizes) -> DrawnLobe:
    """Find the disc's outline in a drawing, and fit a lobe to it. Raises DrawingError, saying where, if that fails."""
    placed, *rivals = disc_outlines(drawing, sizes)
    placed, outline, fit = _fitted(placed, sizes)
    if placed.extent == "whole" and (shift := _centre_error(outline, fit, sizes)):
        placed, outline, fit = _fitted(placed._replace(centre=placed.centre + shift / placed.unit), sizes)
    trochoid = as_trochoid(outline, fit, sizes, rounding_of(placed))
    if trochoid:
        fit = trochoid
    elif len(finer := outline_points(placed, sizes, with_middles=True)) > len(outline):
        outline, fit = finer, folded(finer, sizes.lobes)
    _require_one_shape(placed, outline, fit, sizes)
    root = root_direction(fit.curve)
    for rival in rivals:
        _require_same(placed, rival, fit, sizes)
    to_frame = placed.unit * np.exp(-1j * root)
    circles = [((centre - placed.centre) * to_frame, radius * placed.unit) for centre, radius in drawing.circles]
    notes = [*_placing_notes(drawing, placed, root), *_fitting_notes(drawing, placed, outline, fit, sizes)]
    if fit.widest_step > _WIDE_STEP and not placed.chain.turns.any():
        how = "with the trochoid that they lie on" if trochoid else "so shape and pressure are uncertain there"
        notes.append(f"bridged {fit.widest_step:.0%} of a lobe between points, {how}")
    return DrawnLobe(lobe_from(fit.curve, root, LOBE_STEPS), circles, notes)


def _fitted(placed: Placed, sizes: DiscSizes) -> tuple[Placed, Places, Folded]:
    # Rounding leaves the centroid of a centred drawing a little off.
    if abs(placed.centre) * placed.unit < _NOTABLE / 2 * sizes.tip_radius:
        placed = placed._replace(centre=0j)
    outline = outline_points(placed, sizes)
    return placed, outline, folded(outline, sizes.lobes, rounding_of(placed))


def _centre_error(outline: Places, fit: Folded, sizes: DiscSizes) -> complex:
    """The shift that explains most of the points' distances, if one does. Few points give only a rough centroid."""
    normals = fit.curve.normal(fit.curve.project(outline[:-1])[0])
    terms = np.column_stack([normals.real, normals.imag])
    shift = np.linalg.lstsq(terms, fit.distances)[0]
    explains = np.std(fit.distances - terms @ shift) < 0.8 * np.std(fit.distances)
    return complex(*shift) if explains and np.hypot(*shift) > _NOTABLE / 100 * sizes.tip_radius else 0j


def _where(placed: Placed, place: complex) -> str:
    return position_text(place / placed.unit + placed.centre)


def _allowance(fit: Folded, sizes: DiscSizes) -> float:
    """Rounding differs from each point to the next, and a flaw does not."""
    scatter = float(np.percentile(np.abs(np.diff(fit.distances)), 68)) / 2**0.5
    return max(min(_FLAW_OVER_SCATTER * scatter, _COARSEST * sizes.tip_radius), _FLAW * sizes.tip_radius, _LEAST_FLAW)


def _require_one_shape(placed: Placed, outline: Places, fit: Folded, sizes: DiscSizes) -> None:
    distances = np.abs(fit.distances)
    if distances.max() <= _allowance(fit, sizes):
        return
    # Of equal copies, the first is the one that was drawn.
    found = f"{distances.max():.2g} mm at {_where(placed, outline[np.argmax(distances > 0.999 * distances.max())])}"
    if placed.extent != "whole":
        raise DrawingError(f"{chain_name(placed.chain)} strays from any smooth lobe, by {found}")
    raise DrawingError(
        f"the lobes of {chain_name(placed.chain)} differ, by {found}; allowed: equal lobes, within "
        f"{_allowance(fit, sizes):.2g} mm. Give one lobe, and what differs as lobe_size or lobe_pitch in [errors]"
    )


def _require_same(placed: Placed, rival: Placed, fit: Folded, sizes: DiscSizes) -> None:
    """A drawing may hold the outline twice, as for two discs, each in its own place and phase."""
    places = outline_points(rival, sizes)
    turns = [middle_of_root(one, sizes.lobes) for one in (outline_points(placed, sizes), places)]
    places = places[:: len(places) // 5000 + 1] * np.exp(1j * (turns[0] - turns[1]))
    apart = float(np.percentile(np.abs(fit.curve.project(places)[1]), 95))
    if apart > max(_NOTABLE * sizes.tip_radius, 2 * np.abs(fit.distances).max()):
        first, second = (
            f"{chain_name(one.chain)} through {position_text(one.chain.vertices[0])}" for one in (placed, rival)
        )
        raise DrawingError(
            f"ambiguous: {first} and {second} both fit the case's disc, and differ by {apart:.2g} mm; delete one, or "
            "turn its layer off"
        )


def _placing_notes(drawing: Drawing, placed: Placed, root: float) -> Iterator[str]:
    if len({stroke.layer for stroke in drawing.strokes}) > 1:
        yield f"took {chain_name(placed.chain)}"
    if placed.unit != (drawing.unit or 1.0):
        against = f", though its header says {UNIT_NAMES.get(drawing.unit, 'otherwise')}" if drawing.unit else ""
        yield f"read it in {UNIT_NAMES[placed.unit]} to fit the case{against}"
    if placed.extent != "whole":
        yield f"patterned {placed.extent}"
    if placed.centre_is_inferred:
        yield f"inferred the centre, {position_text(placed.centre)}, from the curve's ends; a circle would mark it"
    elif placed.centre:
        yield f"took {position_text(placed.centre)} as the centre"
    if abs(degrees := float(np.degrees(root))) >= 5e-4:
        yield (
            f"turned it {abs(degrees):.3f}° {'anticlockwise' if degrees > 0 else 'clockwise'} to put a root on +Y, "
            "from which the angles of holes and cut-outs count"
        )


def _fitting_notes(drawing: Drawing, placed: Placed, outline: Places, fit: Folded, sizes: DiscSizes) -> Iterator[str]:
    if corner := sharpest_corner(fit.curve):
        yield f"rounded corners, as that at {_where(placed, corner[0])} to a radius of {corner[1]:.2g} mm"
    if (scatter := np.abs(fit.distances).max()) > _NOTABLE * sizes.tip_radius:
        yield f"smoothed out a scatter of up to {scatter:.2g} mm"
    if drawing.has_chords and not placed.chain.turns.any():
        middles = (outline[:-1] + outline[1:])[:5000] / 2
        if (sag := np.abs(fit.curve.project(middles)[1]).max()) > max(_FLAW * sizes.tip_radius, 2 * scatter):
            yield f"smoothed its chords, so a disc cut along them will differ from this by up to {sag:.2g} mm"
