"""A result as a folder of files."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from trochos.reports.figures import image_bytes
from trochos.reports.files import AnyPath, atomic, csv_text, json_text, write_text
from trochos.reports.plots import run_plots
from trochos.solvers.results import DiscResult, Result

if TYPE_CHECKING:
    from trochos.fem.stress import StressField

LOAD_COLUMNS = (
    "disc", "group", "number", "force_N", "pressure_MPa", "disc_pressure_MPa", "half_width_mm", "gap_mm",
    "x_mm", "y_mm",
)  # fmt: skip


def save(result: Result, folder: AnyPath, *, keep: Iterable[AnyPath] = ()) -> list[Path]:
    """Write JSON, CSV, plots and fields into `folder`, but over no file in `keep`. Returns the paths."""
    folder, keep = Path(folder), list(keep)
    written = [
        write_text(folder / "result.json", json_text(result.to_dict()), keep),
        write_text(folder / "loads.csv", csv_text(LOAD_COLUMNS, load_rows(result.discs)), keep),
    ]
    for name, draw in run_plots(result).items():
        written.append(folder / f"{name}.png")
        with atomic(written[-1], keep) as scratch:
            scratch.write_bytes(image_bytes(draw()))
    for index, disc in enumerate(result.discs):
        if disc.field:
            written.append(folder / (f"field_disc{index + 1}.vtu" if index else "field.vtu"))
            with atomic(written[-1], keep) as scratch:
                write_vtu(scratch, disc.field)
    return written


def load_rows(discs: tuple[DiscResult, ...]) -> Iterator[list[Any]]:
    for number, disc in enumerate(discs, 1):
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
