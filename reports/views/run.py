"""The view of a `run` result: the loads and stresses at one crank angle."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from trochos.reducer.assembly.positions import Position
from trochos.reducer.schema.methods import traits_of
from trochos.reports.files import disc_suffix
from trochos.reports.plots.drawing import forces_figure, housing_round, part_name
from trochos.reports.plots.loads import distribution
from trochos.reports.plots.stress import contours
from trochos.reports.tables import Cell, Listing
from trochos.reports.views.base import Block, Plot, Turntable, View
from trochos.reports.views.shared.answers import position_answer
from trochos.reports.views.shared.blocks import compound_blocks, crank_blocks, deviations
from trochos.reports.views.shared.drive import rigid_sentence, subject_of, title_of
from trochos.reports.views.shared.stresses import contour_words, stress_blocks, tooth_plot
from trochos.solvers.loads.disc import peak_bearing_load
from trochos.solvers.results.run import RunResult

LOAD_COLUMNS = (
    "disc", "group", "number", "force_N", "pressure_MPa", "disc_pressure_MPa", "half_width_mm", "gap_mm",
    "x_mm", "y_mm",
)  # fmt: skip


def view(result: RunResult) -> View:
    case = result.case
    assemblies = [
        Plot(f"assembly{disc_suffix(index)}", partial(with_forces, result, index), "The drive with its forces")
        for index in range(len(result.discs))
    ]
    figures: list[list[Cell]] = [
        ["wind-up", result.windup, "arcsec"],
        ["crank bearing load", peak_bearing_load(result.discs), "N"],
        ["input torque", result.input_torque, "N*m"],
    ]
    topics: dict[str, list[Block]] = {
        "Drawing": [Turntable(result, [*assemblies, *_distributions(result, "force")]), *deviations(case)],
        "Loads": [
            contacts_listing(result),
            Listing("Drive", rows=figures, notes=[rigid_sentence(case)] * traits_of(case).deforms),
            *compound_blocks(result),
            *crank_blocks(result),
        ],
        "Stresses": [*stress_blocks(result), *_fields(result), *_distributions(result, "pressure")],
    }
    return View(
        title_of(case),
        subject_of(case, f"crank at {result.crank_angle:g} deg"),
        position_answer(result.verdict, case),
        topics,
        result.warnings,
        "trochos run case.toml",
        {"loads": (LOAD_COLUMNS, _load_rows(result))},
    )


def with_forces(result: RunResult, disc: int) -> Figure:
    """One disc of a result, drawn with its parts and their forces."""
    case, loads = result.case, result.discs[disc]
    return forces_figure(result.assembly, disc, Position.of(case), loads, case.name, housing_round(case, disc))


def contacts_listing(result: RunResult) -> Listing:
    def peak(values: np.ndarray) -> tuple[float, int | None]:
        return float(values.max()), int(values.argmax()) + 1 if values.any() else None

    rows: list[list[Cell]] = []
    for number, (layer, disc) in enumerate(zip(result.assembly.loaded, result.discs, strict=True), 1):
        for contacts in (one for one in layer.sets if not one.first):
            label, group = f"disc {number} " * (len(result.discs) > 1) + contacts.name, disc.group(contacts.name)
            loaded = f"{np.count_nonzero(group.force)} of {len(group) - len(contacts.cylinders.omitted)}"
            rows.append([label, loaded, *peak(group.force), *peak(group.pressure)])
    return Listing("Contacts", ["", "loaded", "force (N)", "at no.", "pressure (MPa)", "at no."], rows)


def _distributions(result: RunResult, quantity: str) -> Iterator[Plot]:
    for group, contacts in result.assembly.groups.items():
        shows = f"The {quantity} at each {part_name(contacts).lower()}"
        yield Plot(f"{group}_{quantity}", partial(distribution, result, group, quantity), shows)


def _fields(result: RunResult) -> Iterator[Block]:
    if not traits_of(result.case).has_disc_stress and (
        peaks := [disc.field_peaks for disc in result.discs if disc.field_peaks]
    ):
        rows = [(label, max(peak[name] for peak in peaks)) for name, label in contours.STRESSES.items()]
        note = (
            "Near a contact these grow as the mesh is refined; the elastic method gives converged rim and web stress."
        )
        yield Listing("Peaks in the mesh (MPa)", rows=rows, notes=[note])
    for index, disc in enumerate(result.discs):
        if disc.field:
            yield from _field_plots(result, index, of_ring=False)
    for index, disc in enumerate(result.discs):
        if disc.ring and disc.ring.field:
            yield from _field_plots(result, index, of_ring=True)
    if (peak := result.peaks["pins"])["force"] and result.discs[peak["disc"] - 1].field:
        yield tooth_plot(lambda: result)


def _field_plots(result: RunResult, disc: int, of_ring: bool) -> Iterator[Plot]:
    prefix, suffix = "ring_" * of_ring, disc_suffix(disc)
    for stress in contours.STRESSES:
        draw = partial(contours.contour, result, disc, stress, of_ring)
        yield Plot(prefix + stress + suffix, draw, contour_words(stress, of_ring), is_contour=True)
    shows = f"The mesh of the {'ring' if of_ring else 'disc'}"
    yield Plot(f"{prefix}mesh{suffix}", partial(contours.mesh, result, disc, of_ring), shows)


def _load_rows(result: RunResult) -> Iterator[list[Any]]:
    """A pin that is left out keeps its row, without a gap or a point."""
    for number, (layer, disc) in enumerate(zip(result.assembly.loaded, result.discs, strict=True), 1):
        for contacts in (one for one in layer.sets if not one.first):
            group = disc.group(contacts.name)
            columns = [group.force, group.pressure, group.disc_pressure, group.half_width, group.gap, *group.point.T]
            for index, values in enumerate(np.transpose(columns).tolist()):
                cells = [*values[:4], None, None, None] if index in contacts.cylinders.omitted else values
                yield [number, contacts.name, index + 1, *cells]
