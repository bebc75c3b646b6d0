"""The loads and the stress field at one position, as the page draws them."""

import base64
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import DTypeLike, NDArray

from trochos.reducer.drives import assembly_of
from trochos.reducer.load import load_case
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.stages import stages_of
from trochos.reports.page.crank_slider import turntable_data, unloaded_data
from trochos.reports.page.render import fragment, typeset
from trochos.reports.plots.stress.contours import QUARTERS, STRESSES, marks_of, natural_range, part_of
from trochos.reports.plots.stress.scales import StressRange
from trochos.reports.tables import shown
from trochos.reports.views.run import contacts_listing
from trochos.reports.views.shared.answers import as_options
from trochos.solvers.analysis import analyse
from trochos.solvers.results.run import RunResult
from trochos.solvers.results.staged import StagedLoads
from trochos.solvers.sheets.disc_compliance import remember_discs
from trochos.solvers.worst.figures import Figure

_POINTS_PER_LOBE = 64
_REMEMBERED_LAYERS = 8
_OF_PLAIN_MESH = {"analysis.reuse_mesh": True}


class Look(NamedTuple):
    """Which position of a drive is shown, and which of its discs. It is no part of the design."""

    settings: tuple[tuple[str, Any], ...] = ()
    """Changes to the case, as a margin's `settings` are."""
    layer: int = 0
    """Counted through both stages."""
    worst: str = ""
    """The name of the margin whose worst position this is."""
    sought: tuple[int, str] | None = None
    """A stage and a figure. The disc on which that is greatest takes the place of `layer`."""


class Picture(NamedTuple):
    json: bytes
    layer: int
    ranges: Mapping[str, StressRange]
    """What the scale of each stress must cover."""


def prepare() -> None:
    """Load or compile the kernels before the first edit waits for them."""
    remember_discs(_REMEMBERED_LAYERS)
    picture_of(load_case("example:compound"), Look())


def layers_of(case: Case) -> list[tuple[int, int]]:
    """For each disc or profile of a drive: the index of its stage, and its own index in that."""
    stages = enumerate(stages_of(case))
    return [(index, disc) for index, stage in stages for disc in range(stage.case.disc.count * len(stage.case.tiers))]


def sketch_of(case: Case, look: Look) -> dict[str, Any]:
    """The drawing alone, which needs no solve."""
    stage, disc = layers_of(case)[look.layer]
    turned = case.replace({key: value for key, value in look.settings if key == "load.crank_angle"})
    return {"drive": unloaded_data(stages_of(turned)[stage].case, _POINTS_PER_LOBE), "disc": disc}


def picture(case: Case, look: Look, may_preview: bool) -> Iterator[tuple[Picture, bool]]:
    """The picture, and whether it is a preview: one with the exact gaps on the mesh of the unmodified disc."""
    if may_preview and not case.analysis.reuse_mesh and _has_plain_mesh(case):
        yield picture_of(case.replace(_OF_PLAIN_MESH), look), True
    else:
        yield picture_of(case, look), False


def plain_mesh(case: Case) -> Iterator[None]:
    """Have the mesh of a preview ready."""
    if _has_plain_mesh(case):
        picture_of(case.replace(_OF_PLAIN_MESH), Look())
    yield from ()


def picture_of(case: Case, look: Look) -> Picture:
    result = analyse(case.replace(dict(look.settings)))
    runs = result.stages if isinstance(result, StagedLoads) else (result,)
    layers = layers_of(case)
    layer = look.layer
    if look.sought:
        stage, figure = look.sought
        own = [place for place, (index, _) in enumerate(layers) if index == stage]
        layer = max(own, key=lambda place: _figure_on(runs[stage], layers[place][1], figure))
    run, disc = runs[layers[layer][0]], layers[layer][1]
    parts = [False, *[True] * bool(run.discs[disc].ring)]
    fields = [found for of_ring in parts if (found := _field(run, disc, of_ring))]
    ranges = {
        stress: StressRange(min(one[stress].low for _, one in fields), max(one[stress].high for _, one in fields))
        for stress in STRESSES
        if fields
    }
    load = result.case.load
    data = {
        "drive": turntable_data(run, _POINTS_PER_LOBE),
        "disc": disc,
        "fields": [field for field, _ in fields],
        "caption": typeset(f"{load.torque:g} N*m, crank at {load.crank_angle:g} deg"),
        "windup": shown(float(result.windup)),
        "contacts": fragment("table", contacts_listing(run)),
        "command": f"trochos run CASE {as_options(dict(look.settings))}".strip(),
    }
    return Picture(orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY), layer, ranges)


def _has_plain_mesh(case: Case) -> bool:
    stages = stages_of(case.replace(_OF_PLAIN_MESH))
    layers = [one.layer for stage in stages for one in assembly_of(stage.case).loaded]
    fits_memory = 2 * len(layers) <= _REMEMBERED_LAYERS - 2
    return case.analysis.method == "elastic" and fits_memory and any(layer.meshed_as for layer in layers)


def _figure_on(run: RunResult, disc: int, figure: str) -> float:
    """How hard one disc is loaded, in the sense of a margin's figure."""
    loads, sets = run.discs[disc], run.assembly.loaded[disc].sets
    if figure.startswith(("disc", "rim", "web")) and loads.stress:
        return float(np.abs(loads.stress.highest).max())
    if "_ring_" in figure and loads.ring and loads.ring.stress and any(figure.startswith(one.role) for one in sets):
        return float(np.abs(loads.ring.stress.highest).max())
    if pressed := [one for one in sets if Figure.PRESSURE.of(one) == figure]:
        return max(float(loads.of(one).pressure.max()) for one in pressed)
    if figure.startswith("peak_"):
        return 0.0
    own = [float(loads.of(one).force.max()) for one in sets if figure.startswith(one.role)]
    return max(own, default=float(loads.bearing_load) * ("bearing" in figure))


def _field(run: RunResult, disc: int, of_ring: bool) -> tuple[dict[str, Any], dict[str, StressRange]] | None:
    if not (field := part_of(run, disc, of_ring).field):
        return None
    triangles = field.triangles
    data: dict[str, Any] = {
        "nodes": _packed(field.nodes, "<f4"),
        "elements": _packed(triangles, "<u4"),
        "element_size": triangles.shape[1],
        "corners": [0, 1, 2] if triangles.shape[1] == 3 else QUARTERS,
    }
    ranges = {}
    for stress in STRESSES:
        signed, values = stress == "max_principal", getattr(field, stress)
        marks = marks_of(run, disc, of_ring, signed)
        ranges[stress] = natural_range(values, marks, signed)
        data[stress] = {
            "values": _packed(values, "<f4"),
            "marks": [
                {
                    "point": mark.point.tolist(),
                    "text": f"{mark.label}{' in the ring' * of_ring}, {shown(abs(mark.stress))} MPa",
                }
                for mark in marks
            ],
        }
    return data, ranges


def _packed(values: NDArray[Any], kind: DTypeLike) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).data).decode()
