"""The files that the page hands out, and the tolerance study, which ends in one."""

import queue
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from trochos.design.rating.result import rate
from trochos.design.tolerance.monte_carlo import ToleranceResult, tolerance
from trochos.exporting import export
from trochos.host.cancelling import stop_if_unwanted
from trochos.reducer.load import case_text
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.stages import stage_prefixes, stages_of
from trochos.reports.files import WORST_SAMPLE_FILE
from trochos.reports.page.render import fragment, report_html
from trochos.reports.plots.painting.images import image_bytes
from trochos.reports.views import view_of
from trochos.serve.editing.reading import heard_warnings
from trochos.serve.work.judging import blocks_html
from trochos.solvers.analysis import sweep
from trochos.solvers.results.base import Result

Format = Literal["rate", "sweep", "dxf", "step"]


class CadPart(NamedTuple):
    """A label, and the options of `export` that choose the part."""

    label: str
    part: str
    stage: int = 1
    disc: int = 1


class Download(NamedTuple):
    """`ending` follows the design's name in the file's."""

    ending: str
    content: bytes
    warnings: Sequence[str] = ()


class StudyOutcome(NamedTuple):
    html: str
    files: Sequence[Download]
    """The report, and the case of the worst sample."""


def cad_parts(case: Case) -> list[CadPart]:
    """Each part of a drive that can be exported."""
    found = []
    for number, (prefix, stage) in enumerate(zip(stage_prefixes(case), stages_of(case), strict=True), 1):
        count, rings = stage.case.disc.count * len(stage.case.tiers), len(stage.case.tiers)
        for part, many in (("disc", count), ("ring", rings)):
            found += [
                CadPart(f"{prefix}{part}" + f" {one}" * (many > 1), part, number, one) for one in range(1, many + 1)
            ]
        others = [*["carrier"] * (not case.is_compound), "crank", *["sun", "planet"] * case.is_rv, "assembly"]
        found += [CadPart(prefix + part, part, number) for part in others]
    return found


def download(case: Case, kind: Format, part: CadPart, scratch: Path) -> Iterator[Download]:
    if kind in ("rate", "sweep"):
        yield _report(rate(case) if kind == "rate" else sweep(case))
        return
    if kind == "step" and case.is_compound and part.part == "disc":  # One solid has both profiles.
        part = CadPart("disc", "disc")
    with tempfile.TemporaryDirectory(dir=scratch) as folder, heard_warnings() as warnings:
        content = export(
            case, Path(folder, f"part.{kind}"), part=part.part, stage=part.stage, disc=part.disc
        ).read_bytes()
    yield Download(f"-{part.label.replace(' ', '-')}.{kind}", content, warnings)


def study(case: Case, samples: int, seed: int) -> Iterator[tuple[int, int] | StudyOutcome]:
    """The samples done and their total, again and again; and then the outcome."""
    news: queue.SimpleQueue[tuple[int, int] | ToleranceResult | BaseException] = queue.SimpleQueue()

    def hear(done: int, total: int) -> None:
        stop_if_unwanted()
        news.put((done, total))

    def run() -> None:
        try:
            news.put(tolerance(case, samples, seed, progress=hear))
        except BaseException as error:
            news.put(error)

    threading.Thread(target=run, daemon=True).start()
    while isinstance(found := news.get(), tuple):
        yield found
    if isinstance(found, BaseException):
        raise found
    view = view_of(found)
    warnings = [text for text in view.warnings if not text.startswith("`tolerance` ignores")]
    blocks = [block for name, blocks in view.topics.items() if name != "Drawing" for block in blocks]
    html = fragment("verdict", view.answer, len(warnings)) + fragment("bullets", warnings)
    html += fragment("margins", view.answer) + blocks_html(blocks, ["distributions"])
    files = [_report(found)]
    if found.worst_sample:
        files.append(Download(f"-{WORST_SAMPLE_FILE}", case_text(Case(**found.worst_sample["case"])).encode()))
    yield StudyOutcome(html, files)


def _report(result: Result) -> Download:
    view = view_of(result)
    images = {name: image_bytes(plot.draw()) for name, plot in view.plots.items()}
    html = report_html(result, view, lambda: images)
    return Download(f"-{result.kind}.html", html.encode(errors="replace"))
