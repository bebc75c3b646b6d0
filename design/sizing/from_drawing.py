"""A whole drive round a disc that is known only by its drawing."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trochos.design.sizing.drawn_disc import DrawnDisc, drawn_disc
from trochos.design.sizing.proportions import Brief, Tables, holes_between, rounded, usual_tables
from trochos.reducer.exceptions import CaseError
from trochos.reducer.load import with_files_read
from trochos.reducer.outlines.reading import read_drawing
from trochos.reducer.outlines.strokes import DrawingError
from trochos.reducer.schema.case import Case
from trochos.reducer.shape.clearances import pin_gap_range
from trochos.reducer.shape.disc_shape import HoleRow
from trochos.reducer.shape.part_sizes import BEARING_BORE

# Over the disc's radius: how far a circle may lie from its place in a row.
_SLACK = 1e-3
_UNLIKE = 0.005  # Of the eccentricity.
_MOST_HOLES = 500
_SAFETY_FACTOR = 1.2


class _Circles(NamedTuple):
    bore: float | None
    rows: list[HoleRow]
    """The largest holes first."""
    others: int


def drive_round(path: Path, torque: float, material: str, discs: int) -> tuple[Tables, list[str]]:
    """The tables of a drive with the drawn disc, and sentences on all that the drawing does not say."""
    try:
        drawing = read_drawing(path)
        circles = _circles(disc := drawn_disc(drawing))
    except DrawingError as error:
        raise CaseError(f"{path}: {error}") from None
    sizes = disc.sizes
    radius, eccentricity = round(float(sizes.circle_radius), 3), round(float(sizes.eccentricity), 4)
    pin, pins = round(float(sizes.pin_radius), 3), sizes.lobes + 1
    tables = usual_tables(
        Brief(pins, "ring", 0.0, torque, material, discs, _SAFETY_FACTOR, {}), pins, pin, radius, eccentricity
    )
    clearance = tables.pop("modification")["equidistant"]
    del tables["ring"]["housing_radius"], tables["ring"]["support"]
    holes = next((row for row in circles.rows if row.number >= 3 and row.radius > eccentricity + clearance), None)
    inner = holes.circle_radius - holes.radius if holes else sizes.root_radius
    bore = circles.bore or rounded((0.7 if holes else 0.37) * inner, 2)
    row = holes or holes_between(bore, inner)
    tables["disc"] |= {"bore_radius": bore, "outline": path}
    if cutouts := [one for one in circles.rows if one is not holes]:
        keys = "count", "circle_radius", "radius", "first_angle"
        tables["disc"]["cutouts"] = [dict(zip(keys, one, strict=True)) for one in cutouts]
    tables["output"] = dict(zip(("holes", "circle_radius", "hole_radius", "first_hole_angle"), row, strict=True))
    tables["output"]["bush_radius"] = max(round(row.radius - eccentricity - clearance, 6), 0.001)
    tables["bearing"] = {"elements": "ball", "inner_radius": rounded(BEARING_BORE * bore, 2)}
    tables = with_files_read({name: tables[name] for name in Case.model_fields if name in tables})
    # The pins that were meant leave a clearance, which the outline cannot tell from their radius.
    least_gap = pin_gap_range(Case(**tables))[0]
    tables["ring"]["pin_radius"] = pin = round(pin + min(least_gap, 0.0) - clearance, 4)

    read = [f"{sizes.lobes} lobes", f"an eccentricity of {eccentricity:g} mm", f"a pin circle of radius {radius:g} mm"]
    assumed = [
        f"{torque:g} N*m",
        f"{discs} × {material}, {tables['disc']['width']:g} mm wide",
        f"steel pins of radius {pin:g} mm and bushes, each with {clearance:g} mm of clearance",
        "a ball bearing",
        "friction",
    ]
    (read if holes else assumed).append(f"{row.number} holes")
    (read if circles.bore else assumed).append("the bore")
    notes = [
        f"Read from the drawing: {', '.join(read)}.",
        f"Assumed, and to be checked before the verdict is trusted: {'; '.join(assumed)}.",
    ]
    notes += [f"The drawing names no unit. Check that the disc is {2 * sizes.tip_radius:.4g} mm across."] * (
        drawing.unit is None
    )
    notes += ["The largest holes are taken as those of the output pins, and the others as cut-outs."] * bool(cutouts)
    if disc.distance > _UNLIKE * eccentricity:
        notes.append(
            f"The outline lies about {disc.distance:.2g} mm from any trochoid, so the ring's sizes and the "
            "eccentricity are guesses. Is this the drawing of a disc?"
        )
    if unread := disc.other_openings + circles.others:
        notes.append(f"NOT read: {unread} more openings in the disc, which weaken it. Add them as cut-outs.")
    return tables, notes


def _circles(disc: DrawnDisc) -> _Circles:
    """The bore, and the rows of equal holes between it and the rim."""
    root, slack = disc.sizes.root_radius, _SLACK * disc.sizes.root_radius
    # A circle may be drawn twice. A hole under a lobe may reach past the roots.
    drawn = dict.fromkeys((complex(np.round(centre, 5)), round(radius, 5)) for centre, radius in disc.circles)
    inside = [(centre, radius) for centre, radius in drawn if abs(centre) + radius < disc.sizes.tip_radius]
    central = [radius for centre, radius in inside if abs(centre) < slack and radius < root]
    holes = [(centre, radius) for centre, radius in inside if abs(centre) > radius]
    # A circle through the holes' centres is a line of construction.
    bore = max((one for one in central if all(abs(abs(at) - one) > own for at, own in holes)), default=0.0)
    centres, radii = np.array([one[0] for one in holes], complex), np.array([one[1] for one in holes])
    if (
        len(holes) > _MOST_HOLES
        or np.triu(np.abs(centres - centres[:, None]) < radii + radii[:, None] - slack, 1).any()
    ):
        raise DrawingError("the circles in its disc overlap, as in an assembly; allowed: a drawing of the disc alone")
    alike: dict[tuple[float, float], list[complex]] = defaultdict(list)
    for centre, radius in (hole for hole in holes if abs(hole[0]) > bore):
        like = (key for key in alike if abs(key[0] - abs(centre)) + abs(key[1] - radius) < slack)
        alike[next(like, (abs(centre), radius))].append(centre)
    rows, others = [], 0
    for (circle, radius), row in sorted(alike.items(), key=lambda entry: -entry[0][1]):
        angles, pitch = np.sort(np.angle(row)), 2 * np.pi / len(row)
        if np.abs(np.diff(angles) - pitch).max(initial=0.0) * circle < slack:
            first = round(float(np.degrees(angles[0] % pitch)), 3) % round(360 / len(row), 3)
            rows.append(HoleRow(len(row), round(float(circle), 4), round(float(radius), 4), first))
        else:
            others += len(row)
    return _Circles(round(float(bore), 4) or None, rows, others)
