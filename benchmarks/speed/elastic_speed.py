"""Speed and memory of the elastic method, against the baseline of Li's."""

import os
import subprocess
import sys

import numpy as np
from harness import FIRST_RELEASE, best_times, earlier_release, peak_megabytes, show
from reference import baseline

import trochos
from trochos.solvers.sheets.disc_compliance import forget_discs

MANY_PINS = {"ring.pins": 120, "ring.pin_radius": 1.3, "disc.eccentricity": 0.5}
FURTHER = 3600
# For either release: the time of 360 positions on a new disc, for each line that it is sent.
TIMER = f"""import sys, time, numpy, trochos
case = trochos.load_case("example:li-elastic", {MANY_PINS})
trochos.sweep(case, [0.0])
own = (one for name, one in sys.modules.items() if name.startswith("trochos"))
forget = next(one.forget_discs for one in own if hasattr(one, "forget_discs"))
for line in sys.stdin:
    forget()
    start = time.perf_counter()
    result = trochos.sweep(case, numpy.arange(360.0))
    line.strip() and str(result)
    print(time.perf_counter() - start, flush=True)
"""


def solved(case, count, step=1.0, new_disc=False):
    if new_disc:
        forget_discs()
    return trochos.sweep(case, np.arange(count) * step)


def main():
    problem = baseline.prepare(trochos.load_case("example:li-table1"))
    for title, changes in (("Table 1", {}), ("120 pins", MANY_PINS)):
        measure(title, problem, changes)
    beside_first_release()


def measure(title, problem, changes):
    case = trochos.load_case("example:li-elastic", changes)
    textbook, first, with_all, coarse, more_coarse, fine, more_fine = best_times(
        lambda: baseline.solve(problem),
        lambda: solved(case, 360, new_disc=True),
        lambda: str(solved(case, 360, new_disc=True)),
        lambda: solved(case, 360),
        lambda: solved(case, 360 + FURTHER),
        lambda: solved(case, 360, 0.01),
        lambda: solved(case, 360 + FURTHER, 0.01),
        repeats=11,
    )
    jobs = {
        "360 positions on a new disc": (first, 360),
        "the same, with stress, backlash and stiffness": (with_all, 360),
        f"{FURTHER:,} further positions, 1 deg apart": (more_coarse - coarse, FURTHER),
        f"{FURTHER:,} further positions, 0.01 deg apart": (more_fine - fine, FURTHER),
    }
    rows = [[name, 1e3 * time, 1e6 * time / count, textbook * count / time] for name, (time, count) in jobs.items()]
    memory = peak_megabytes(f"import trochos; str(trochos.sweep(trochos.load_case('example:li-elastic', {changes})))")
    show(
        f"The elastic method, {title}",
        ["", "time (ms)", "each (us)", "times the baseline's speed"],
        rows,
        f"One baseline solve of Table 1: {1e3 * textbook:.0f} ms.",
        *([f"Peak memory of a whole process that sweeps, searches and judges: {memory:.0f} MB."] if memory else []),
    )


def beside_first_release():
    def seconds(timer, line):
        print(line, file=timer.stdin, flush=True)
        return float(timer.stdout.readline())

    def started(environment):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen([sys.executable, "-c", TIMER], env=environment, text=True, **pipes)

    rows = []
    with earlier_release(FIRST_RELEASE) as earlier, started(earlier) as old, started(os.environ) as new:
        for name, line in (("360 positions on a new disc", ""), ("with stress, backlash and stiffness", "all")):
            before, now = np.min([[seconds(timer, line) for timer in (old, new)] for _ in range(9)], axis=0)
            rows.append([name, 1e3 * before, 1e3 * now, before / now])
    show("120 pins", ["", f"{FIRST_RELEASE} (ms)", "now (ms)", "times as fast"], rows)
