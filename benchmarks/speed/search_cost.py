"""What the search costs: whole commands, side by side with those of a release that only sampled."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import FIRST_RELEASE, best_times, earlier_release, show

LOOSE = "example:li-elastic --set modification.equidistant=0.01"
UNEVEN = f"{LOOSE} --set errors.pin_radius={[0.0025 * (pin == 12) for pin in range(1, 35)]}".replace(", ", ",")
MADE = f"{LOOSE} --set tolerances.pin_position=0.002 --set tolerances.profile=0.002"
COMMANDS = {
    "sweep, with errors": f"sweep {UNEVEN} --json",
    "rate, with errors": f"rate {UNEVEN} --json",
    "rate, by the li method": "rate example:li-table1 --json",
    "tolerance": f"tolerance {MADE} --json",
    "tolerance, 100 samples": f"tolerance {MADE} --samples 100 --json",
    "tolerance, no clearance": "tolerance example:li-elastic --set tolerances.pin_position=0.005 --json",
}


def run(command, environment):
    with tempfile.TemporaryDirectory() as folder:
        arguments = [sys.executable, "-m", "trochos", *command.split()]
        subprocess.run(arguments, cwd=Path(folder), env=environment, capture_output=True, check=True)


def main():
    rows = []
    with earlier_release(FIRST_RELEASE) as earlier:
        for name, command in COMMANDS.items():
            before, now = best_times(partial(run, command, earlier), partial(run, command, None), repeats=1)
            rows.append([name, before, now, now / before])
    show("Whole commands", ["", f"{FIRST_RELEASE} (s)", "now (s)", "ratio"], rows)
