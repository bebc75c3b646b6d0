"""`disc.outline`: from a file or a list of points to the points that a case keeps.

A case keeps one smooth lobe in mm, clockwise from the root on +Y to the next root.
"""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from trochos.geometry.splines import as_vectors
from trochos.geometry.vectors import TWO_PI, Floats, as_complex
from trochos.reducer.exceptions import CaseError
from trochos.reducer.outlines.sizes import DiscSizes
from trochos.reducer.outlines.strokes import MOST_POINTS, DrawingError
from trochos.reducer.schema.alternative_keys import quantity_for
from trochos.reducer.schema.key_lookup import TableType
from trochos.reducer.schema.tables import Disc, Modification, Output, Ring
from trochos.reducer.text.quantities import Quantity
from trochos.reducer.text.spelling import as_typed

OUTLINE_KEYS = ("disc.outline", "second.disc.outline")
_COORDINATE = Quantity("mm", -1e7, 1e7)
_DECIMALS = 9
_FEWEST_KEPT = 129
_SHARPEST_KEPT_TURN = 0.6  # Radians from one step to the next.
_HOLE_ANGLE_SLACK = 0.02  # Degrees.


class OutlineWarning(UserWarning):
    """What was assumed in reading a drawing."""


def inline_outlines(tables: dict[str, Any]) -> None:
    """Replace each `disc.outline` in tables of kept keys by its points, in place."""
    _inline(tables, "")
    if _given(_entry(_entry(tables.get("second"), "disc"), "outline")):
        _inline(_opened(tables, "second"), "second.")


def _inline(stage: dict[str, Any], prefix: str) -> None:
    if not _given(value := _entry(stage.get("disc"), "outline")):
        return
    key, disc = f"{prefix}disc.outline", _opened(stage, "disc")
    _refuse_modifications(stage.get("modification"), prefix)
    if (sizes := _disc_sizes(stage)) is None:
        del disc["outline"]  # Validation will name the size that is wrong.
        return
    subject = f"{key} = {str(value)[:300]!r}" if isinstance(value, Path) else key
    try:
        source = value if isinstance(value, Path) else _listed_points(key, value)
        if isinstance(source, Path) or not _is_kept(source, sizes, prefix):
            source, notes = _read(source, sizes, stage, prefix)
            if notes:
                warnings.warn(f"{subject}: {'; '.join(notes)}.", OutlineWarning, stacklevel=2)
    except DrawingError as error:
        raise CaseError(f"{subject}: {error}") from None
    disc["outline"] = source.tolist()


def _read(source: Path | Floats, sizes: DiscSizes, stage: dict[str, Any], prefix: str) -> tuple[Floats, list[str]]:
    from trochos.reducer.outlines.point_table import drawing_of_points
    from trochos.reducer.outlines.reading import drawn_lobe, lobe_in_file

    try:
        lobe = lobe_in_file(source, sizes) if isinstance(source, Path) else drawn_lobe(drawing_of_points(source), sizes)
    except CaseError as error:
        raise CaseError(f"{prefix}disc.outline: {error}") from None
    notes = [*lobe.notes, *_hole_notes(lobe.circles, stage.get("output"), sizes.lobes, prefix)]
    return np.round(as_vectors(lobe.places), _DECIMALS) + 0.0, notes


def _is_kept(points: Floats, sizes: DiscSizes, prefix: str) -> bool:
    """Whether these are points that a case has kept. Raises DrawingError if they are, but of another disc."""
    if len(points) < _FEWEST_KEPT or points[0, 0] or points[0, 1] <= 0:
        return False
    places = as_complex(points)
    steps = np.diff(places)
    lobes = round(TWO_PI / max(np.angle(places[-1]) % TWO_PI, 1e-9))
    closes = abs(places[-1] - places[0] * np.exp(1j * TWO_PI / lobes)) < 3 * 10.0**-_DECIMALS
    has_own_decimals = (points == points.round(_DECIMALS)).all() and (points != points.round(_DECIMALS - 1)).any()
    is_smooth = steps.all() and np.abs(np.angle(steps[1:] / steps[:-1])).max() < _SHARPEST_KEPT_TURN
    if not (closes and has_own_decimals and is_smooth):
        return False
    remedy = f"Name a drawing of this disc, or remove {prefix}disc.outline"
    if lobes != sizes.lobes:
        raise DrawingError(
            f"its points are of a disc with {lobes} lobes, and {prefix}ring.pins = {sizes.lobes + 1} needs "
            f"{sizes.lobes}. {remedy}"
        )
    if sizes.misfit(radii := np.abs(places)) > 2 * sizes.leeway:
        raise DrawingError(
            f"its points lie between radii of {radii.min():.5g} and {radii.max():.5g} mm, and the ring needs "
            f"{sizes.description}. {remedy}"
        )
    return True


def _listed_points(key: str, value: Any) -> Floats:
    if not (isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 2):
        raise CaseError(
            f'{key} = {as_typed(value)}: not an outline; allowed: a file such as "disc.dxf", or [[x, y], ...]'
        )
    if len(value) > MOST_POINTS:
        raise DrawingError(f"too large; allowed: up to {MOST_POINTS} points")
    points = []
    for number, point in enumerate(value, 1):
        try:
            if not (isinstance(point, list | tuple | np.ndarray) and len(point) == 2):
                raise ValueError("not a point; allowed: [x, y]")
            # Kept points are plain floats, and are read each time that a case is changed.
            points.append([one if type(one) is float and abs(one) < 1e7 else _COORDINATE.read(one) for one in point])
        except ValueError as error:
            raise CaseError(f"{key}[{number}] = {as_typed(point)}: {error}") from None
    return np.array(points)


def _refuse_modifications(table: Any, prefix: str) -> None:
    for name in ("radial", "rotation", "deviations"):
        if _given(_entry(table, name)) if name == "deviations" else _number(Modification, table, name):
            raise CaseError(
                f"{prefix}modification.{name}: changes the computed profile, which {prefix}disc.outline replaces; "
                f"allowed with an outline: {prefix}modification.equidistant"
            )


def _hole_notes(circles: list[tuple[complex, float]], output: Any, lobes: int, prefix: str) -> Iterator[str]:
    """A drawing's holes are not read, but must not differ from the case's in silence."""
    count, circle, radius = (_number(Output, output, name) for name in ("holes", "circle_radius", "hole_radius"))
    if not (count and circle and radius):
        return
    holes = [centre for centre, own in circles if abs(abs(centre) - circle) + abs(own - radius) < 0.05 * radius]
    # The lobes are alike, and so are the holes: a turn by either's pitch changes nothing.
    step = 360 / math.lcm(int(count), lobes)
    given = _number(Output, output, "first_hole_angle") or 0.0
    drawn = np.degrees(np.angle(holes))
    if holes and np.abs((drawn - given + step / 2) % step - step / 2).min() > _HOLE_ANGLE_SLACK:
        yield (
            f"its holes are drawn at {prefix}output.first_hole_angle = {drawn[0] % (360 / count):.3f}, and the case's "
            f"{given:g} is used"
        )


def _disc_sizes(stage: dict[str, Any]) -> DiscSizes | None:
    pins, circle, radius = (_number(Ring, stage.get("ring"), name) for name in ("pins", "circle_radius", "pin_radius"))
    eccentricity = _number(Disc, stage.get("disc"), "eccentricity")
    return (
        DiscSizes(int(pins) - 1, circle, radius, eccentricity) if pins and circle and radius and eccentricity else None
    )


def _number(model: TableType, table: Any, name: str) -> float | None:
    """A key's value in its own unit, or None if it is missing or invalid."""
    try:
        return quantity_for(model, name).read(_entry(table, name))
    except ValueError:
        return None


def _given(value: Any) -> bool:
    return value is not None and not (isinstance(value, list | tuple) and not value)


def _entry(table: Any, name: str) -> Any:
    return table.get(name) if isinstance(table, dict) else getattr(table, name, None)


def _opened(parent: dict[str, Any], name: str) -> dict[str, Any]:
    """A table as a dict that may be changed. It may have been given as another case's frozen table."""
    if isinstance(table := parent[name], BaseModel):
        parent[name] = {key: getattr(table, key) for key in table.model_fields_set}
    opened: dict[str, Any] = parent[name]
    return opened
