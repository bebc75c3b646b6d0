"""Many crank angles."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from trochos.reducer.plane import Floats, turn_in_degrees
from trochos.reports.files import disc_suffix
from trochos.reports.plots import drawing
from trochos.reports.plots import sweep as plots
from trochos.reports.tables import Cell, Section
from trochos.reports.view import Block, CsvTable, Plot, Turntable, View
from trochos.reports.views.answers import sweep_answer
from trochos.reports.views.common import stress_blocks, subject_of, title_of, worst_contacts
from trochos.reports.views.run import LOAD_COLUMNS
from trochos.solvers.sweep_result import SweepResult


def view(result: SweepResult) -> View:
    case, worst = result.case, result.peaks["pins"]
    step = int(np.argmax(result.crank_angle == worst["crank_angle"]))
    still = Plot(
        "assembly",
        lambda: drawing.assembly(result[step], worst["disc"] - 1),
        "The drive with its forces, where the pin pressure peaks",
    )
    maps = [
        Plot(group, partial(plots.contacts, result, group), f"Loads on the {group} over the sweep")
        for group, _ in result.discs[0].groups()
    ]
    topics: dict[str, list[Block]] = {
        "Drawing": [Turntable(result, [still])],
        "Loads": [worst_contacts(result.peaks), *maps],
        "Stresses": stress_blocks(result),
        "Curves": list(_curves(result)),
    }
    subject, answer = subject_of(case, span_of(result.crank_angle)), sweep_answer(result.verdict, case, len(result))
    return View(
        title_of(case), subject, answer, topics, result.warnings, command_for(result.crank_angle), _tables(result)
    )


def span_of(angles: Floats) -> str:
    return f"{len(angles)} crank angles from {angles[0]:g} to {angles[-1]:g} deg"


def command_for(angles: Floats) -> str:
    if np.allclose(angles, turn_in_degrees(len(angles)), rtol=0, atol=1e-9):
        return f"trochos sweep case.toml --steps {len(angles)}"
    return f"python -c \"import trochos; print(trochos.sweep(trochos.load_case('case.toml'), {angles.tolist()}))\""


def _curves(result: SweepResult) -> Iterator[Block]:
    loads = np.array([disc.bearing_load for disc in result.discs])
    spans = {"wind-up (arcsec)": result.windup, "backlash (arcsec)": result.backlash, "crank bearing load (N)": loads}
    note = f"Transmission error: {result.transmission_error:.4g} arcsec from peak to peak"
    if (spectrum := result.spectrum) and spectrum.amplitude.any():
        note += f", strongest at {spectrum.order[spectrum.amplitude.argmax()]:g} cycles per crank turn"
    rows: list[list[Cell]] = [[name, values.min(), values.mean(), values.max()] for name, values in spans.items()]
    yield Section("Over the sweep", ["", "least", "mean", "greatest"], rows, [note + "."])
    if curve := result.stiffness:
        yield Section(
            f"Stiffness at crank angle {result.case.load.crank_angle:g} deg, up to {curve.torque[-1]:g} N*m",
            rows=[
                ["torsional stiffness", curve.torsional_stiffness, "N*m/arcmin"],
                ["lost motion (+-3 % torque)", curve.lost_motion, "arcsec"],
                ["backlash", curve.backlash, "arcsec"],
            ],
            notes=[
                f"Includes the compliance of: {', '.join(curve.includes)}. Housing, carrier, shaft torsion and main "
                "bearings count as rigid, so a real drive is softer."
            ],
        )
    # A rigid disc has no wind-up to show.
    shows = "" if result.case.analysis.method == "rigid" else "Transmission error and its spectrum"
    yield Plot("transmission_error", partial(plots.transmission_error, result), shows)
    if curve:
        yield Plot("stiffness", partial(plots.stiffness, curve, result.case.name), "Torque against wind-up")
    yield Plot("bearing_load", partial(plots.bearing_load, result), "Load on the crank bearing over the sweep")


def _tables(result: SweepResult) -> dict[str, CsvTable]:
    def loads() -> Iterator[list[Any]]:
        for step, angle in enumerate(result.crank_angle.tolist()):
            for number, disc in enumerate(result.discs, 1):
                for name, group in disc.groups():
                    pairs = zip(group.force[step].tolist(), group.pressure[step].tolist(), strict=True)
                    yield from ([angle, number, name, part, *pair] for part, pair in enumerate(pairs, 1))

    steps = {"crank_angle_deg": result.crank_angle, "windup_arcsec": result.windup, "backlash_arcsec": result.backlash}
    for index, disc in enumerate(result.discs):
        suffix = disc_suffix(index)
        steps[f"bearing_load{suffix}_N"] = disc.bearing_load
        steps |= {f"{name}_pressure{suffix}_MPa": group.pressure.max(axis=1) for name, group in disc.groups()}
    tables: dict[str, CsvTable] = {
        "steps": (list(steps), zip(*steps.values(), strict=True)),
        "loads": (("crank_angle_deg", *LOAD_COLUMNS[:5]), loads()),
    }
    if curve := result.stiffness:
        tables["stiffness"] = ("torque_Nm", "windup_arcsec"), zip(curve.torque, curve.windup, strict=True)
    return tables
