"""A result as a folder of files."""

from collections.abc import Iterable, Iterator, Sequence
from functools import singledispatch
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from trochos.design.pareto import Optimisation
from trochos.design.rating import Rating
from trochos.design.sensitivity import Sensitivity
from trochos.design.tolerances import ToleranceResult
from trochos.reports.figures import image_bytes
from trochos.reports.files import AnyPath, atomic, csv_text, disc_suffix, json_text, write_text
from trochos.reports.front_cases import write_front_cases
from trochos.reports.plots import plots_of
from trochos.reports.study_view import front_tables, sensitivity_tables
from trochos.reports.tolerance_view import sample_table
from trochos.solvers.results import Result
from trochos.solvers.staged import Staged
from trochos.solvers.sweep_result import SweepResult

if TYPE_CHECKING:
    from trochos.fem.stress import StressField

LOAD_COLUMNS = (
    "disc", "group", "number", "force_N", "pressure_MPa", "disc_pressure_MPa", "half_width_mm", "gap_mm",
    "x_mm", "y_mm",
)  # fmt: skip


Tables = dict[str, tuple[Sequence[str], Iterable[Sequence[Any]]]]


class AnyResult(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...

    def to_dict(self) -> dict[str, Any]: ...


def save(result: AnyResult, folder: AnyPath, *, keep: Iterable[AnyPath] = ()) -> list[Path]:
    """Write JSON, CSV, plots and fields into `folder`, but over no file in `keep`. Returns the paths."""
    folder, keep = Path(folder), list(keep)
    written = [write_text(folder / "result.json", json_text(result.to_dict()), keep)]
    written += [write_text(folder / f"{name}.csv", csv_text(*table), keep) for name, table in tables_of(result).items()]
    for name, draw in plots_of(result).items():
        written.append(folder / f"{name}.png")
        with atomic(written[-1], keep) as scratch:
            scratch.write_bytes(image_bytes(draw()))
    for name, field in _fields_of(result):
        written.append(folder / f"{name}.vtu")
        with atomic(written[-1], keep) as scratch:
            write_vtu(scratch, field)
    if isinstance(result, Optimisation):
        written += write_front_cases(result, folder / "front", keep)
    return written


def _fields_of(result: object) -> Iterator[tuple[str, "StressField"]]:
    if isinstance(result, Staged):
        for number, stage in enumerate(result.stages, 1):
            yield from ((f"stage{number}_{name}", field) for name, field in _fields_of(stage))
    elif isinstance(result, Result):
        yield from ((f"field{disc_suffix(index)}", disc.field) for index, disc in enumerate(result.discs) if disc.field)


@singledispatch
def tables_of(result: object) -> Tables:
    return {}


@tables_of.register
def _run_tables(result: Result) -> Tables:
    def rows() -> Iterator[list[Any]]:
        for number, disc in enumerate(result.discs, 1):
            for name, group in disc.groups():
                columns = [
                    group.force,
                    group.pressure,
                    group.disc_pressure,
                    group.half_width,
                    group.gap,
                    *group.point.T,
                ]
                for part, values in enumerate(np.transpose(columns).tolist(), 1):
                    yield [number, name, part, *values]

    return {"loads": (LOAD_COLUMNS, rows())}


@tables_of.register
def _sweep_tables(result: SweepResult) -> Tables:
    def loads() -> Iterator[list[Any]]:
        for step, angle in enumerate(result.crank_angle.tolist()):
            for number, disc in enumerate(result.discs, 1):
                for name, group in disc.groups():
                    pairs = zip(group.force[step].tolist(), group.pressure[step].tolist(), strict=True)
                    yield from ([angle, number, name, part, *pair] for part, pair in enumerate(pairs, 1))

    steps = {
        "crank_angle_deg": result.crank_angle,
        "windup_arcsec": result.windup,
        "transmission_error_arcsec": result.transmission_error,
        "backlash_arcsec": result.backlash,
    }
    for index, disc in enumerate(result.discs):
        steps[f"bearing_load{disc_suffix(index)}_N"] = disc.bearing_load
        steps |= {
            f"{name}_pressure{disc_suffix(index)}_MPa": group.pressure.max(axis=1) for name, group in disc.groups()
        }
    tables: Tables = {
        "steps": (list(steps), np.transpose(list(steps.values())).tolist()),
        "loads": (("crank_angle_deg", *LOAD_COLUMNS[:5]), loads()),
    }
    if curve := result.stiffness:
        tables["stiffness"] = ("torque_Nm", "windup_arcsec"), np.column_stack([curve.torque, curve.windup]).tolist()
    return tables


@tables_of.register(Staged)
def _staged_tables(result: Staged[Any]) -> Tables:
    return {
        f"stage{number}_{name}": table
        for number, stage in enumerate(result.stages, 1)
        for name, table in tables_of(stage).items()
    }


@tables_of.register
def _rating_tables(result: Rating) -> Tables:
    margins = [margin.to_dict() for margin in result.margins]
    return {"margins": (list(margins[0]), [list(margin.values()) for margin in margins])}


@tables_of.register
def _tolerance_tables(result: ToleranceResult) -> Tables:
    return {"samples": sample_table(result)}


tables_of.register(Sensitivity, sensitivity_tables)
tables_of.register(Optimisation, front_tables)


def write_vtu(path: Path, field: "StressField") -> None:
    import meshio

    def in_space(vectors: np.ndarray) -> np.ndarray:
        return np.column_stack([vectors, np.zeros(len(vectors))])

    data = {
        "displacement": in_space(field.displacement),
        "von_mises": field.von_mises,
        "max_principal": field.max_principal,
        **dict(zip(("stress_xx", "stress_yy", "stress_xy", "stress_zz"), field.stress.T.copy(), strict=True)),
    }
    cells = [("triangle" if field.triangles.shape[1] == 3 else "triangle6", field.triangles)]
    meshio.Mesh(in_space(field.nodes), cells, point_data=data).write(path, file_format="vtu")
