"""Timing, memory and printing for the benchmarks."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path

from trochos.reports.tables import Listing, as_text

EARLIER_COMMIT, FIRST_RELEASE = "79916a1", "ffbf3ee"


def best_times(*jobs, repeats=7):
    """The least time of each job, warm. The jobs take turns, so that a busy moment harms them alike."""
    times = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [min(taken[1:]) for taken in times]


def peak_megabytes(code):
    """Peak resident memory of a new interpreter that runs `code`. Needs Linux; None elsewhere."""
    if sys.platform != "linux":
        return None
    report = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    done = subprocess.run([sys.executable, "-c", f"{code}\n{report}"], capture_output=True, text=True, check=True)
    return int(done.stdout.split()[-1]) * 1024 / 1e6


@contextmanager
def earlier_release(commit):
    """An environment in which `python -m trochos` is that commit's. Needs the git history."""
    with tempfile.TemporaryDirectory() as folder:
        source = f"git+{Path(__file__).resolve().parents[1].as_uri()}@{commit}"
        install = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder, source]
        subprocess.run(install, capture_output=True, check=True)
        yield on_path(folder)


def add_release_options(parser):
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--commit", default=EARLIER_COMMIT, help=f"the earlier side (default: {EARLIER_COMMIT})")
    group.add_argument("--earlier-path", metavar="DIR", help="take the earlier side from this PYTHONPATH folder")


def release(options):
    """A context that gives the environment of the earlier side that the options name."""
    if options.earlier_path:
        return nullcontext(on_path(options.earlier_path))
    return earlier_release(options.commit)


def on_path(folder):
    """An environment that imports Trochos from `folder`. A wrong folder would fall back on the installed one."""
    if not Path(folder, "trochos", "__init__.py").exists():
        sys.exit(f"{folder}: holds no trochos package")
    return os.environ | {"PYTHONPATH": str(Path(folder).absolute())}


def compare_or_store(description, compare, store):
    """The command line of a benchmark whose resolved solutions the tests keep."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--write", action="store_true", help="store the resolved solutions for the tests")
    (store if parser.parse_args().write else compare)()


def show(title, header, rows, *notes):
    print(as_text([Listing(title, header, rows, notes)]), end="\n\n", flush=True)
