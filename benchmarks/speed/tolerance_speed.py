"""Cost of a tolerance study, against the baseline of Li's method."""

import time

from harness import best_times, peak_megabytes, show
from reference import baseline

import trochos

TABLE1 = {"analysis": None, "tolerances.pin_position": 0.005}
LOOSE = {**TABLE1, "modification.equidistant": 0.015}


def seconds(changes, samples, workers):
    start = time.perf_counter()
    trochos.tolerance(trochos.load_case("example:li-table1", changes), samples, workers=workers)
    return time.perf_counter() - start


def main():
    problem = baseline.prepare(trochos.load_case("example:li-table1"))
    seconds(TABLE1, 100, 2)
    runs = [
        ("with clearance", LOOSE, 10_000, 2),
        ("with clearance", LOOSE, 1000, 2),
        ("with clearance", LOOSE, 1000, 1),
    ]
    rows = []
    for name, changes, samples, workers in [*runs, ("without clearance", TABLE1, 1000, 2)]:
        (textbook,), taken = best_times(lambda: baseline.solve(problem)), seconds(changes, samples, workers)
        rows.append([name, samples, workers, taken, taken / textbook])
    memory = peak_megabytes(
        f"import trochos; trochos.tolerance(trochos.load_case('example:li-table1', {TABLE1}), 500, workers=1)"
    )
    show(
        "Tolerance samples, each over its output turn",
        ["", "samples", "workers", "time (s)", "baseline solves"],
        rows,
        *([f"Peak memory of one worker: {memory:.0f} MB."] if memory else []),
    )
