"""The loads and the stress field at one position, as the page draws them."""

import base64
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import DTypeLike, NDArray

from trochos.fem.stress import StressField
from trochos.fem.threads import at_once
from trochos.geometry.vectors import Floats
from trochos.reducer.assembly.assembly import Assembly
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
from trochos.solvers.worst.figures import Figure, contact_figures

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
    meshes: bytes
    """Those of its fields, as JSON. They stand apart, since few edits change them."""
    layer: int
    ranges: Mapping[str, StressRange]
    """What the scale of each stress must cover."""
    is_preview: bool
    """It has the exact gaps, on the mesh of the unmodified disc."""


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


def picture(case: Case, look: Look, may_preview: bool) -> Iterator[Picture]:
    yield picture_of(case, look, may_preview and _suits_preview(case))


def plain_mesh(case: Case) -> Iterator[None]:
    """Have the mesh of a preview ready."""
    if _suits_preview(case) and _is_reused(assembly_of(one.case) for one in stages_of(case.replace(_OF_PLAIN_MESH))):
        picture_of(case, Look(), tries_preview=True)
    yield from ()


def picture_of(case: Case, look: Look, tries_preview: bool = False) -> Picture:
    result = analyse(case.replace(dict(look.settings) | (_OF_PLAIN_MESH if tries_preview else {})))
    runs = result.stages if isinstance(result, StagedLoads) else (result,)
    layers = layers_of(case)
    layer = look.layer
    if look.sought:
        stage, figure = look.sought
        own = [place for place, (index, _) in enumerate(layers) if index == stage]
        layer = max(own, key=lambda place: _figure_on(runs[stage], layers[place][1], figure))
    run, disc = runs[layers[layer][0]], layers[layer][1]
    at_once(lambda: run.discs[disc].field, lambda: run.discs[disc].stress)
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
    meshes = [_mesh(part.field) for part in (run.discs[disc], run.discs[disc].ring) if part and part.field]
    is_preview = tries_preview and _is_reused(one.assembly for one in runs)
    return Picture(
        orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY), orjson.dumps(meshes), layer, ranges, is_preview
    )


def _suits_preview(case: Case) -> bool:
    """Both meshes of each disc must stay in memory, beside those of the rings."""
    is_small = 2 * len(layers_of(case)) + 2 <= _REMEMBERED_LAYERS
    return is_small and case.analysis.method == "elastic" and not case.analysis.reuse_mesh


def _is_reused(assemblies: Iterable[Assembly]) -> bool:
    return any(one.layer.meshed_as for assembly in assemblies for one in assembly.loaded)


def _figure_on(run: RunResult, disc: int, figure: str) -> float:
    """How hard one disc is loaded, in the sense of a margin's figure."""
    loads, sets = run.discs[disc], run.assembly.loaded[disc].sets
    if figure.startswith(("disc", "rim", "web")) and loads.stress:
        return float(np.abs(loads.stress.highest).max())
    if "_ring_" in figure and loads.ring and loads.ring.stress and any(figure.startswith(one.role) for one in sets):
        return float(np.abs(loads.ring.stress.highest).max())
    if figure == Figure.BEARING_LOAD:
        return float(loads.bearing_load)
    peaks = [getattr(loads.of(one), quantity).max() for name, one, quantity in contact_figures(sets) if name == figure]
    # A pin bends under all discs together. That which pushes it hardest is shown.
    pushes = (loads.of(one).force.max() for one in sets if figure.startswith(one.role))
    return float(max(peaks or pushes, default=0.0))


def _field(run: RunResult, disc: int, of_ring: bool) -> tuple[dict[str, Any], dict[str, StressRange]] | None:
    if not (field := part_of(run, disc, of_ring).field):
        return None
    data: dict[str, Any] = {}
    ranges = {}
    for stress in STRESSES:
        signed, values = stress == "max_principal", getattr(field, stress)
        marks = marks_of(run, disc, of_ring, signed)
        ranges[stress] = natural_range(values, marks, signed)
        data[stress] = {
            **_in_steps(values),
            "marks": [
                {
                    "point": mark.point.tolist(),
                    "text": f"{mark.label}{' in the ring' * of_ring}, {shown(abs(mark.stress))} MPa",
                }
                for mark in marks
            ],
        }
    return data, ranges


def _in_steps(values: Floats) -> dict[str, Any]:
    """Two bytes to a node are finer than any contour, and reading the picture is much of a browser's work."""
    least, step = float(values.min()), float(np.ptp(values)) / (2**16 - 1) or 1.0
    return {"least": least, "step": step, "steps": _packed(np.rint((values - least) / step), "<u2")}


def _mesh(field: StressField) -> dict[str, Any]:
    size, index_bytes = field.triangles.shape[1], 2 if len(field.nodes) <= 2**16 else 4
    return {
        "nodes": _packed(field.nodes, "<f4"),
        "elements": _packed(field.triangles, f"<u{index_bytes}"),
        "index_bytes": index_bytes,
        "element_size": size,
        "corners": [0, 1, 2] if size == 3 else QUARTERS,
    }


def _packed(values: NDArray[Any], kind: DTypeLike) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).data).decode()
