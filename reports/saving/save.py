"""A result as a folder of files."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

from trochos.host.forks import started
from trochos.reducer.exceptions import CaseError
from trochos.reducer.load import case_text
from trochos.reducer.schema.case import Case
from trochos.reports.files import (
    REPORT_FILE,
    RESULT_FILE,
    WORST_SAMPLE_FILE,
    AnyPath,
    json_pieces,
    text_file,
    write_csv,
)
from trochos.reports.page import report_html
from trochos.reports.plots.painting.images import image_bytes
from trochos.reports.plots.stress.scales import StressRange
from trochos.reports.saving.folder import LIST_FILE, replacing
from trochos.reports.saving.vtu import fields_of, write_field
from trochos.reports.views import view_of
from trochos.reports.views.base import CsvTable, Plot, View
from trochos.solvers.results.base import Result

if TYPE_CHECKING:  # The studies are slow to import, and most results are none.
    from trochos.design.studies.pareto import Optimisation
    from trochos.design.tolerance.monte_carlo import ToleranceResult

_POINT = "# A point of a Pareto front, written by `trochos optimise`. Its figures are for --steps {}.\n"


def save(
    result: Result, folder: AnyPath, keep: Iterable[AnyPath] = (), stress_range: StressRange | None = None
) -> list[Path]:
    """Replace the result that `folder` holds. Write over no file in `keep`, nor any other. Returns the paths."""
    folder, view = Path(folder), view_of(result).scaled(stress_range)
    # The costliest first, so that no core is left with one of them at the end.
    plots = sorted(view.plots.values(), key=lambda plot: (not plot.wide, not plot.is_contour))
    with (
        started([partial(_image, plot) for plot in plots]) as finish,
        replacing(folder, list(keep), partial(_names_in, folder)) as staging,
    ):
        files = dict(
            _files(result, view, cache(lambda: dict(zip([plot.name for plot in plots], finish(), strict=True))))
        )
        for name, write in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            write(staging / name)
    return [folder / name for name in (*files, LIST_FILE)]


def _image(plot: Plot) -> bytes:
    return image_bytes(plot.draw())


def _files(
    result: Result, view: View, images: Callable[[], Mapping[str, bytes]]
) -> Iterator[tuple[str, Callable[[Path], object]]]:
    """Each file's name, and what writes it. Those that wait for the plots' `images` come last."""

    def write_plot(name: str, path: Path) -> None:
        path.write_bytes(images()[name])

    yield RESULT_FILE, lambda path: _write(path, json_pieces(result.with_arrays()))
    yield from ((f"{name}.csv", partial(_write_table, table)) for name, table in view.tables.items())
    yield from ((name, partial(write_field, field=part.field)) for name, part in fields_of(result) if part.field)
    if result.kind == "optimise":
        front = cast("Optimisation", result)
        for number, case in enumerate(front.cases, 1):
            lines = [_POINT.format(front.study.steps), case_text(case)]
            yield f"front/point-{number:03}.toml", partial(_write, pieces=lines)
    if result.kind == "tolerance" and (worst := cast("ToleranceResult", result).worst_sample):
        yield WORST_SAMPLE_FILE, partial(_write, pieces=[case_text(Case(**worst["case"]))])
    yield REPORT_FILE, lambda path: _write(path, [report_html(result, view, images)])
    yield from ((f"{name}.png", partial(write_plot, name)) for name in view.plots)


def _write(path: Path, pieces: Iterable[str]) -> None:
    with text_file(path) as file:
        file.writelines(pieces)


def _write_table(table: CsvTable, path: Path) -> None:
    with text_file(path) as file:
        write_csv(file, *table)


def _names_in(folder: Path) -> list[str]:
    """The files of the result in a folder that has no list of them, as the first release left it."""
    if not (folder / RESULT_FILE).is_file():
        return []
    from trochos.reports.saving.load import load_result

    try:
        with warnings.catch_warnings(action="ignore"):
            earlier = load_result(folder)
    except CaseError:
        return []
    return list(dict(_files(earlier, view_of(earlier), dict)))
