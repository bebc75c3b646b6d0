"""The short account of a result."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Any

import numpy as np

from trochos.design.comparison import Comparison
from trochos.design.geometry_check import UNITS, Check
from trochos.design.pareto import Optimisation
from trochos.design.rating import Rating
from trochos.design.sensitivity import Sensitivity
from trochos.design.tolerances import ToleranceResult
from trochos.reducer.case import Case
from trochos.reports.rating_view import rating_sections, torque_section
from trochos.reports.study_view import front_sections, sensitivity_sections
from trochos.reports.tables import Cell, Section, as_text
from trochos.reports.tolerance_view import tolerance_sections
from trochos.solvers.results import DiscResult, Result
from trochos.solvers.staged import Staged
from trochos.solvers.sweep_result import SweepResult


def summary(result: object) -> str:
    """What the command line prints for any result."""
    return as_text(sections(result))


@singledispatch
def sections(result: object) -> Iterator[Section]:
    raise TypeError(f"not a result: {type(result).__name__}")


@sections.register
def _run_sections(result: Result) -> Iterator[Section]:
    yield heading(result.case, f"crank at {result.crank_angle:g} deg")
    rows: list[list[Cell]] = []
    for number, disc in enumerate(result.discs, 1):
        for name, group in disc.groups():
            loaded = int(np.count_nonzero(group.force))
            label = f"disc {number} {name}" if len(result.discs) > 1 else name
            rows.append([label, f"{loaded} of {len(group)}", *_peak(group.force), *_peak(group.pressure)])
    yield Section("Contacts", ["", "loaded", "force (N)", "at no.", "pressure (MPa)", "at no."], rows)
    yield _strength_section(result)
    yield from _stress_sections(result.discs, cyclic=False)
    figures: list[list[Cell]] = [
        ["wind-up", result.windup, "arcsec"],
        ["crank bearing load", max(float(disc.bearing_load) for disc in result.discs), "N"],
    ]
    notes = []
    if result.case.analysis.method == "li" and (fields := [disc.field for disc in result.discs if disc.field]):
        notes.append(
            f"The mesh's stresses peak at {max(field.von_mises.max() for field in fields):.3g} MPa (von Mises) and "
            f"{max(field.max_principal.max() for field in fields):.3g} MPa (principal). Near a contact they grow as "
            "the mesh is refined; the elastic method gives converged rim and web stress."
        )
    yield Section("Drive", rows=figures, notes=notes)
    yield from warning_sections(result.warnings)


@sections.register
def _sweep_sections(result: SweepResult) -> Iterator[Section]:
    angles = result.crank_angle
    yield heading(result.case, f"{len(angles)} crank angles from {angles[0]:g} to {angles[-1]:g} deg")
    keys = "force", "pressure", "disc", "number", "crank_angle"
    yield Section(
        "Worst contacts",
        ["", "force (N)", "pressure (MPa)", "on disc", "at no.", "at crank (deg)"],
        [[name, *(peak[key] for key in keys)] for name, peak in result.peaks.items()],
    )
    yield _strength_section(result)
    yield from _stress_sections(result.discs, cyclic=True)
    loads = np.array([disc.bearing_load for disc in result.discs])
    spans = {"wind-up (arcsec)": result.windup, "backlash (arcsec)": result.backlash, "crank bearing load (N)": loads}
    note = f"Transmission error: {np.ptp(result.windup):.4g} arcsec from peak to peak"
    if (spectrum := result.spectrum) and spectrum[1].any():
        note += f", strongest at {spectrum[0][spectrum[1].argmax()]:g} cycles per crank turn"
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
    yield from warning_sections(result.warnings)


@sections.register
def _check_sections(result: Check) -> Iterator[Section]:
    verdict = "The parts fit." if result.feasible else "This drive cannot be built."
    yield Section(result.case.name or "Cycloidal reducer", notes=[verdict, direction_of(result.case)])
    rows = [[name.replace("_", " "), value, UNITS.get(name, "mm")] for name, value in result.dimensions.items()]
    yield Section("Dimensions", rows=rows)  # type: ignore[arg-type]
    judged: list[list[Cell]] = [
        [one.name, one.margin, "ok" if one.holds else "FAILS", one.key.partition(" (")[0]] for one in result.conditions
    ]
    yield Section("Conditions", ["", "margin (mm)", "", "margin on"], judged)
    yield from warning_sections(result.warnings)


@sections.register(Staged)
def _staged_sections(result: Staged[Any]) -> Iterator[Section]:
    way = "with" if result.ratio > 0 else "against"
    layout = result.case.second.layout if result.case.second else ""
    notes = [f"Two stages, {layout}; ratio {result.ratio:+g}: the output turns {way} the input."]
    if result.crank_angle is not None:
        low, high = np.min(result.windup), np.max(result.windup)
        notes.append(f"Wind-up of the output: {low:.4g}" + (f" to {high:.4g}" if high > low else "") + " arcsec.")
    yield Section(result.case.name or "Cycloidal reducer", notes=notes)
    yield torque_section(result.torques, "without friction")
    for stage in result.stages:
        yield from sections(stage)
    yield from warning_sections(result.notes)


@sections.register
def _comparison_sections(result: Comparison) -> Iterator[Section]:
    results = list(result.methods.values())
    rows: list[list[Cell]] = [
        [f"{name} {key} ({unit})", *(one.peaks[name][key] for one in results)]
        for name in results[0].peaks
        for key, unit in (("force", "N"), ("pressure", "MPa"))
    ]
    rows.append(["crank bearing load (N)", *(max(float(disc.bearing_load) for disc in one.discs) for one in results)])
    rows.append(["wind-up (arcsec)", *(one.windup for one in results)])
    title = f"{result.case.name or 'Cycloidal reducer'}: peaks at crank angle {result.case.load.crank_angle:g} deg"
    yield Section(title, ["", *result.methods], rows)
    yield from warning_sections(result.warnings)


@sections.register
def _rating_sections(result: Rating) -> Iterator[Section]:
    yield from rating_sections(result)
    yield from warning_sections(result.warnings)


@sections.register
def _tolerance_sections(result: ToleranceResult) -> Iterator[Section]:
    yield from tolerance_sections(result)
    yield from warning_sections(result.warnings)


sections.register(Sensitivity, sensitivity_sections)
sections.register(Optimisation, front_sections)


def direction_of(case: Case) -> str:
    output, way = ("carrier", "against") if case.drive.fixed == "ring" else ("ring", "with")
    return f"The {case.drive.fixed} is fixed. The {output} turns once for {abs(case.ratio)} input turns, {way} them."


def _strength_section(result: Result | SweepResult) -> Section:
    factors = result.safety_factors
    return Section(
        "Contact strength",
        ["", "safety factor", "shear in disc (MPa)", "at depth (mm)"],
        [[name, factors[name], peak["shear"], peak["shear_depth"]] for name, peak in result.peaks.items()],
        ["A safety factor needs load, and allowable_pressure in both materials."] * (None in factors.values()),
    )


def _stress_sections(discs: tuple[DiscResult, ...], cyclic: bool) -> Iterator[Section]:
    keys = ["tension", "compression", *["range"] * cyclic, "on"]
    rows = [
        [f"disc {number} {name}" if len(discs) > 1 else name, *(region[key] for key in keys)]
        for number, disc in enumerate(discs, 1)
        if disc.stress
        for name, region in disc.stress.to_dict().items()
    ]
    if rows:
        yield Section("Disc stress, apart from the contact zones (MPa)", ["", *keys[:-1], "greatest on"], rows)


def heading(case: Case, position: str) -> Section:
    discs = f", {case.disc.count} discs" if case.disc.count > 1 else ""
    drive = (
        f"{case.ring.pins} pins, {case.lobes} lobes{discs}, ratio {case.ratio:+d}; {case.load.torque:g} N*m, {position}"
    )
    method = f"method {case.analysis.method}, plane {case.analysis.plane}"
    return Section(case.name or "Cycloidal reducer", notes=[f"{drive}; {method}"])


def warning_sections(warnings: tuple[str, ...]) -> Iterator[Section]:
    if warnings:
        yield Section("Warnings", notes=warnings)


def _peak(values: np.ndarray) -> tuple[float, int | None]:
    return float(values.max()), int(values.argmax()) + 1 if values.any() else None
