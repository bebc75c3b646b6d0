"""What each command does: one function of its name, which takes the parsed options.

Solvers and plots are imported only once the input has passed.
"""

import os
import shlex
import subprocess
import sys
from argparse import Namespace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import trochos
from trochos.host.garbage import without_collection
from trochos.reducer.exceptions import CaseError, NoSolutionError
from trochos.reducer.load import (
    EXAMPLE_PREFIX,
    case_text,
    example_text,
    examples,
    input_files,
    load_case,
    parse_settings,
)
from trochos.reducer.schema.case import Case
from trochos.reports.files import REPORT_FILE, json_pieces, write_text
from trochos.reports.plots.stress.scales import read_stress_range
from trochos.reports.tables import Listing, as_text

if TYPE_CHECKING:
    from trochos.design.studies.studyfile import Study
    from trochos.solvers.results.base import Result


def new(options: Namespace) -> None:
    """Size a drive, write its commented case file, and print its verdict."""
    _require_absent(options.file)
    _load_solvers()
    if sys.stderr.isatty():
        print("Sizing. This takes some seconds.", file=sys.stderr)
    from trochos.design.sizing.search import size_drive
    from trochos.reports.commented_case import sized_case, sizing_notes
    from trochos.reports.views.shared.answers import rated_answer

    sizing = size_drive(
        options.ratio, options.diameter, options.torque, material=options.material, discs=options.discs,
        fixed=options.fixed, safety_factor=options.safety_factor, changes=parse_settings(options.set),
        kind=options.kind,
    )  # fmt: skip
    answer, notes = rated_answer(sizing.verdict, sizing.case), sizing_notes(sizing.case)
    _write_new(options.file, sized_case(sizing.tables))
    print("\n" + as_text([Listing(answer.headline, notes=[*notes, *answer.notes]), answer.margins]))
    print(f"\nNext: trochos check {_quoted(options.file)}")


def check(options: Namespace) -> None:
    """Report a drive's dimensions and fits, even if it cannot be built."""
    _deliver(trochos.check(load_case(options.case, parse_settings(options.set), check=False)), options)
    _case(options)  # An infeasible case is reported, then refused as by any other command.


def run(options: Namespace) -> None:
    case = _case(options)
    _load_solvers()
    _deliver(trochos.analyse(case), options)


def sweep(options: Namespace) -> None:
    case = _case(options)
    _load_solvers()
    _deliver(trochos.sweep(case, steps=options.steps, turns=options.turns, progress=True), options)


def compare(options: Namespace) -> None:
    case = _case(options)
    _load_solvers()
    _deliver(trochos.compare(case), options)


def rate(options: Namespace) -> None:
    case = _case(options)
    _load_solvers()
    _deliver(trochos.rate(case, options.steps), options)


def sensitivity(options: Namespace) -> None:
    """Run and report a sensitivity study. It counts as unsolved if no design has results."""
    _load_solvers()
    _deliver(result := trochos.sensitivity(_study(options), **_study_options(options)), options)
    if not any(design.results for design in result.designs):
        raise NoSolutionError(f"no design has results. The first: {result.designs[0].reason}")


def optimise(options: Namespace) -> None:
    """Run and report a Pareto search. It counts as unsolved if the front is empty."""
    _load_solvers()
    _deliver(result := trochos.optimise(_study(options), **_study_options(options)), options)
    if not result.front:
        raise NoSolutionError("no design is feasible and within the limits; widen the bounds or the limits")


def tolerance(options: Namespace) -> None:
    case = _case(options)
    _load_solvers()
    _deliver(trochos.tolerance(case, options.samples, options.seed, options.steps, **_study_options(options)), options)


def export(options: Namespace) -> None:
    case = _case(options)
    names = "part", "disc", "stage", "tolerance", "per_lobe", "frames", "pixels"
    chosen = {name: getattr(options, name) for name in names}
    print(f"Wrote {trochos.export(case, options.file, keep=_inputs(options), **chosen)}")


def serve(options: Namespace) -> None:
    """Serve the design page until Ctrl-C."""
    from trochos.serve.server import serve_page

    serve_page(options.case, parse_settings(options.set), options.port, opens_browser=not options.no_browser)


def example(options: Namespace) -> None:
    """List the shipped cases and studies, print one, or copy it to a new file."""
    from trochos.design.studies.studyfile import load_study, study_examples

    studies = study_examples()
    if options.name is None:
        rows = [[name, load_case(EXAMPLE_PREFIX + name, check=False).name] for name in examples()]
        usage = "Run one with `trochos run example:NAME`, or copy it with `trochos example NAME FILE`."
        print(as_text([Listing("Examples", rows=rows, notes=[usage])]))
        found = {name: load_study(EXAMPLE_PREFIX + name) for name in studies}
        rows = [[name, "optimise" if one.objectives else "sensitivity", one.name] for name, one in found.items()]
        print("\n" + as_text([Listing("Studies, each with its command", rows=rows)]))
        return
    name = options.name.removeprefix(EXAMPLE_PREFIX)
    if name in studies and options.set:
        raise CaseError(f"--set {options.set[0]}: {name} is a study; copy it, and add the key to its [changes]")
    text = studies.get(name) or (
        case_text(load_case(EXAMPLE_PREFIX + name, parse_settings(options.set))) if options.set else example_text(name)
    )
    if options.file is None:
        print(text, end="")
    else:
        _write_new(options.file, text)


def _case(options: Namespace) -> Case:
    read_stress_range(options.stress_range)  # A bad one is refused before the work.
    return load_case(options.case, parse_settings(options.set))


def _study(options: Namespace) -> "Study":
    from trochos.design.studies.studyfile import load_study

    return load_study(options.case, parse_settings(options.set))


def _inputs(options: Namespace) -> list[Path]:
    if options.command in ("sensitivity", "optimise"):
        return list(_study(options).files)
    return input_files(options.case, parse_settings(options.set))


def _load_solvers() -> None:
    with without_collection():
        import_module("trochos.solvers.analysis")
    from trochos.native.library import before_compiling

    before_compiling.append(lambda: print("Compiling kernels. This is done once, and takes a while.", file=sys.stderr))


def _quoted(path: str) -> str:
    """cmd.exe knows no single quotes."""
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(path)


def _require_absent(path: str) -> None:
    if Path(path).exists():
        raise CaseError(f"{path}: exists already and will not be overwritten; choose another name")


def _write_new(path: str, text: str) -> None:
    _require_absent(path)
    print(f"Wrote {write_text(path, text)}")


def _folder(options: Namespace) -> str | None:
    if options.out is None and not options.json:
        return f"{Path(options.case.removeprefix(EXAMPLE_PREFIX)).stem}-{options.command}"
    return cast(str | None, options.out)


def _study_options(options: Namespace) -> dict[str, Any]:
    folder = _folder(options)
    checkpoint = None if folder is None else Path(folder) / "progress.jsonl"
    return {
        "checkpoint": checkpoint,
        "restart": options.restart,
        "workers": options.workers,
        "scheduler": options.scheduler,
        "progress": True,
    }


def _deliver(result: "Result", options: Namespace) -> None:
    """Save a result, then print it. A reader who stops reading must not cost the user the files."""
    if (folder := _folder(options)) is not None:
        with without_collection():
            import_module("trochos.reports.saving.save")
        others = len(result.save(folder, keep=_inputs(options), stress_range=options.stress_range)) - 1
    if options.json:
        for warning in result.warnings:
            print(f"warning: {warning}", file=sys.stderr)
        sys.stdout.writelines(json_pieces(result.with_arrays()))
    elif folder is not None:
        print(f"{result}\n\nWrote {Path(folder, REPORT_FILE)}, and {others} more files beside it.")
