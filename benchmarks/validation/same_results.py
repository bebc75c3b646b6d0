"""This checkout's results against an earlier commit's, by the public interface, each in a process of its own."""

import argparse
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from contextlib import nullcontext
from pathlib import Path

from harness import add_release_options, on_path, release, show
from releases import job_runner
from releases.differences import ZERO, differences

LIMIT = 1e-9
SEARCHES = ("searched sweep", "rate")
PATHS_SHOWN = 3
# In early releases, a process that compiles a kernel rounds otherwise than one that loads it. So another goes first.
WARM_UP = ("plain: compare by elastic", "plain: searched sweep by elastic", "small: tolerance by elastic samples=4")


def main(arguments=()):
    """Returns whether any job differs."""
    options = _parser().parse_args(arguments)
    with tempfile.TemporaryDirectory() as scratch:
        before = Path(options.before or Path(scratch, "before"))
        after = Path(options.after or Path(scratch, "after"))
        listed = _listed_jobs(before)
        jobs = [job for job in listed if _is_chosen(job, options)]
        warm_up = [job for job in listed if job["name"] in WARM_UP]
        if not jobs:
            sys.exit("No job is chosen.")
        _run_missing(jobs, warm_up, before, release(options))
        if options.store_only:
            return False
        present = on_path(options.present_path) if options.present_path else os.environ
        _run_missing(jobs, warm_up, after, nullcontext(present))
        return _report([_compared(job, before, after) for job in jobs])


def _parser():
    parser = argparse.ArgumentParser(prog="run.py same_results", description=__doc__)
    add_release_options(parser)
    add = parser.add_argument
    add("--present-path", metavar="DIR", help="take the present side from this PYTHONPATH folder too")
    add("--before", metavar="DIR", help="keep the list of jobs and the earlier side's results here, and reuse them")
    add("--after", metavar="DIR", help="the same for the present side's results; stale once the code changes")
    add("--store-only", action="store_true", help="run the earlier side into --before, and compare nothing")
    add("--quick", action="store_true", help="only a subset that takes about a minute")
    add("--searched", type=int, default=30, metavar="N", help="how many random drives to search and rate (default: 30)")
    add("--only", default="", metavar="TEXT", help="only the jobs with this in their names")
    return parser


def _listed_jobs(folder):
    """Listed once: a random drive's torque comes from the product's formulas, and could move in its last digit."""
    path = folder / "jobs.json"
    if not path.exists():
        from releases.jobs import all_jobs

        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(list(all_jobs())), encoding="utf-8")
    return json.loads(path.read_text(encoding="utf-8"))


def _is_chosen(job, options):
    if job["kind"] in SEARCHES and job.get("seed", -1) >= options.searched:
        return False
    return options.only in job["name"] and (job["quick"] or not options.quick)


def _run_missing(jobs, warm_up, folder, side):
    folder.mkdir(parents=True, exist_ok=True)
    if missing := [job for job in jobs if not job_runner.outcome_file(folder, job).exists()]:
        with side as environment, tempfile.TemporaryDirectory() as scratch:
            listing = Path(scratch, "jobs.json")
            for some, target in ((warm_up, scratch), (missing, folder)):
                listing.write_text(json.dumps(some), encoding="utf-8")
                subprocess.run([sys.executable, job_runner.__file__, listing, target], env=environment, check=True)


def _compared(job, *folders):
    before, after = (pickle.loads(job_runner.outcome_file(folder, job).read_bytes()) for folder in folders)
    seconds = before.pop("seconds"), after.pop("seconds")
    found = sorted(differences(before, after), key=lambda one: -one.size)
    worst = found[0].size if found else 0.0
    return job | {"found": found, "worst": worst, "raised": before.get("raised"), "seconds": seconds}


def _report(jobs):
    kinds = defaultdict(list)
    for job in jobs:
        kinds[job["kind"]].append(job)
    raised = Counter(job["raised"] for job in jobs if job["raised"])
    show(
        "Results, before and after",
        ["", "jobs", "raise", "bit-identical", f"over {LIMIT:g}", "worst", "before (s)", "after (s)"],
        [_row(kind, some) for kind, some in (kinds | {"all": jobs}).items()],
        "A difference is relative to the greatest magnitude in its own array, or to the lone number itself.",
        "It is inf where a key is lost, or a shape, string, boolean, integer or kind of exception differs.",
        f"The earlier side raises: {dict(raised)}.",
    )
    failed = sorted((job for job in jobs if job["worst"] > LIMIT), key=lambda job: -job["worst"])
    _list(f"Jobs over {LIMIT:g}", failed, lambda one: one.size > LIMIT)
    _list(f"Round-off about zero: below {ZERO:g} on both sides", jobs, lambda one: one.kind == "zero")
    _list("Reworded error messages", jobs, lambda one: one.kind == "message")
    return bool(failed)


def _row(kind, jobs):
    return [
        kind,
        len(jobs),
        sum(bool(job["raised"]) for job in jobs),
        sum(not job["found"] for job in jobs),
        sum(job["worst"] > LIMIT for job in jobs),
        f"{max(job['worst'] for job in jobs):.1e}",
        *(f"{sum(job['seconds'][side] for job in jobs):.1f}" for side in (0, 1)),
    ]


def _list(title, jobs, is_listed):
    listed = {job["name"]: found for job in jobs if (found := list(filter(is_listed, job["found"])))}
    print(f"{title}: {len(listed)}")
    for name, found in listed.items():
        print(f"  {name}" + f" ({len(found)} places)" * (len(found) > PATHS_SHOWN))
        for one in found[:PATHS_SHOWN]:
            print(f"    {one.path.lstrip('.')}: {one.shown}" + f" ({one.size:.1e})" * (one.kind == "number"))
    print(flush=True)
