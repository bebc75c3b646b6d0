"""The short account of a result."""

from collections.abc import Iterator

import numpy as np

from trochos.reducer.case import Case
from trochos.reports.tables import Cell, Section, as_text
from trochos.solvers.results import Result


def summary(result: Result) -> str:
    """What the command line prints."""
    return as_text(run_sections(result))


def run_sections(result: Result) -> Iterator[Section]:
    case = result.case
    yield heading(case, f"crank at {result.crank_angle:g} deg")
    rows: list[list[Cell]] = []
    for number, disc in enumerate(result.discs, 1):
        for name, group in disc.groups():
            loaded = int(np.count_nonzero(group.force))
            label = f"disc {number} {name}" if len(result.discs) > 1 else name
            rows.append([label, f"{loaded} of {len(group)}", *_peak(group.force), *_peak(group.pressure)])
    yield Section("Contacts", ["", "loaded", "force (N)", "at no.", "pressure (MPa)", "at no."], rows)
    yield safety_section(result.safety_factors)
    figures: list[list[Cell]] = [
        ["wind-up", result.windup, "arcsec"],
        ["crank bearing load", max(float(disc.bearing_load) for disc in result.discs), "N"],
    ]
    notes = []
    if fields := [disc.field for disc in result.discs if disc.field]:
        figures.append(["greatest principal stress", max(field.max_principal.max() for field in fields), "MPa"])
        figures.append(["greatest von Mises stress", max(field.von_mises.max() for field in fields), "MPa"])
        notes.append("These stresses are the mesh's. Under a contact they grow as the mesh is refined.")
    yield Section("Drive", rows=figures, notes=notes)
    yield from warning_sections(result.warnings)


def heading(case: Case, position: str) -> Section:
    discs = f", {case.disc.count} discs" if case.disc.count > 1 else ""
    drive = f"{case.ring.pins} pins, {case.lobes} lobes{discs}; {case.load.torque:g} N*m, {position}"
    method = f"method {case.analysis.method}, plane {case.analysis.plane}"
    return Section(case.name or "Cycloidal reducer", notes=[f"{drive}; {method}"])


def safety_section(factors: dict[str, float | None]) -> Section:
    unknown = ["A factor needs load, and allowable_pressure in both materials."] * (None in factors.values())
    return Section("Safety factor on contact pressure", rows=list(factors.items()), notes=unknown)


def warning_sections(warnings: tuple[str, ...]) -> Iterator[Section]:
    if warnings:
        yield Section("Warnings", notes=warnings)


def _peak(values: np.ndarray) -> tuple[float, int | None]:
    return float(values.max()), int(values.argmax()) + 1 if values.any() else None
