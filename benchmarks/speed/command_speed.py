"""What a user waits for: whole commands, side by side with the first release's, and over the least that Numba takes."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import FIRST_RELEASE, best_times, earlier_release, show

FLOOR = """import numba, numpy, scipy.sparse.linalg

@numba.njit(cache=True)
def total(values):
    return values.sum()

total(numpy.ones(3))
"""
SWEEP = "sweep example:li-elastic"
# Each with its arguments, its repeats, and whether it starts from an empty cache.
COMMANDS = {
    "sweep --json": (f"{SWEEP} --json", 9, False),
    "sweep, with its files": (f"{SWEEP} --out files", 7, False),
    "the first sweep --json": (f"{SWEEP} --json", 2, True),
    "new": ("new drive.toml --ratio 59 --diameter 160 --torque 300", 3, False),
    "run --json": ("run example:li-elastic --json", 3, False),
    "run, with its files": ("run example:li-elastic --out files", 3, False),
    "rate --json": ("rate example:li-elastic --json", 3, False),
    "rate, with its files": ("rate example:li-elastic --out files", 3, False),
    "--help": ("--help", 5, False),
}


def run(arguments, environment, is_first=False):
    with tempfile.TemporaryDirectory() as folder:
        # Without compiled modules, a checkout would be slower than any install.
        environment = {name: value for name, value in environment.items() if name != "PYTHONDONTWRITEBYTECODE"}
        environment |= {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))} if is_first else {}
        subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, check=True)


def main():
    rows = []
    with earlier_release(FIRST_RELEASE) as earlier, tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "floor.py")).write_text(FLOOR)
        for name, (command, repeats, is_first) in COMMANDS.items():
            jobs = [partial(run, ["-m", "trochos", *command.split()], side, is_first) for side in (earlier, os.environ)]
            before, now, floor = best_times(*jobs, partial(run, [script], os.environ), repeats=repeats)
            rows.append([name, before, now, before / now, floor, now / floor])
    header = ["", f"{FIRST_RELEASE} (s)", "now (s)", "times as fast", "floor (s)", "over the floor"]
    show("Whole commands, each on a new disc", header, rows)
