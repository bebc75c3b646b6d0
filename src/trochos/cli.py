"""The command line's grammar and exit status. It imports nothing heavy, so that help comes at once."""

import argparse
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from trochos import __version__
from trochos.host.cores import ONE_BLAS_THREAD
from trochos.host.garbage import own_process, set_aside, without_collection
from trochos.host.interrupts import interruptible
from trochos.reducer.exceptions import CaseError, NoSolutionError

BAD_INPUT, NO_SOLUTION, INTERRUPTED = 2, 1, 130
_ALIASES = {"optimise": ["optimize"]}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `trochos` command with `arguments`, by default the process's own, and return its exit status."""
    if arguments is None:
        _set_up_process()
    try:
        with interruptible():
            return _run(arguments)
    except KeyboardInterrupt as stop:
        return getattr(stop, "status", INTERRUPTED)
    finally:
        if arguments is None:  # The process ends now, and a late Ctrl-C has nothing to say.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            set_aside()  # Or else Python would look through every object as it ends.


def _set_up_process() -> None:
    """Only for a process that is the command's own."""
    for name, value in ONE_BLAS_THREAD.items():
        os.environ.setdefault(name, value)
    own_process()


def _run(arguments: Sequence[str] | None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A console may not know a name's letters.
    options = build_parser().parse_args(arguments)
    with without_collection():
        from trochos import commands

    try:
        with warnings.catch_warnings():
            # A command may read its case twice, and would then repeat what was assumed in reading it.
            warn_once = cache(lambda text: _say("warning", text))
            warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
            getattr(commands, options.command)(options)
        sys.stdout.flush()
    except CaseError as error:
        return _fail(str(error), "error", BAD_INPUT)
    except NoSolutionError as error:
        return _fail(str(error), "no solution", NO_SOLUTION)
    except MemoryError:
        return _fail("out of memory; allowed: fewer steps or workers, or a coarser mesh", "error", BAD_INPUT)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        _drop_output()
    except OSError as error:
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
        return _fail(f"{error.filename or 'cannot go on'}: {error.strerror or error}", "error", BAD_INPUT)
    return 0


def build_parser() -> argparse.ArgumentParser:
    """The parser of all commands and options. It sets `command` to the name of a function in `commands`."""
    parser = argparse.ArgumentParser(
        prog="trochos",
        description="Loaded contact analysis of cycloidal gear reducers.",
        epilog="Start with `trochos sweep example:li-elastic`, or design your own drive with `trochos serve`.",
        allow_abbrev=False,  # A later option would break an abbreviation that a script relies on.
    )
    parser.add_argument("--version", action="version", version=f"trochos {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *, reads_case: bool = True, computes: bool = True) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, aliases=_ALIASES.get(name, []), help=purpose, description=purpose, allow_abbrev=False
        )
        added.set_defaults(command=name, stress_range=None)
        if reads_case:
            added.add_argument("case", metavar="CASE", help="a TOML case file, or example:NAME")
        added.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="TABLE.KEY=VALUE",
            help="change a key; may be repeated",
        )
        if computes:
            added.add_argument(
                "--out", metavar="DIR", help=f"folder for the report and the other files (default: CASE-{name})"
            )
            added.add_argument("--json", action="store_true", help="print only JSON; write no file without --out")
        return added

    new = command("new", "size a drive, and write its case file", reads_case=False, computes=False)
    new.add_argument("file", metavar="FILE", help="the case file to write")
    new.add_argument("--ratio", required=True, help="input turns for one output turn, such as 20")
    new.add_argument("--diameter", required=True, help="outer diameter of the ring, in mm or with a unit")
    new.add_argument("--torque", required=True, help="output torque, in N*m or with a unit")
    new.add_argument("--kind", default="cycloidal", choices=("cycloidal", "rv"), help="(default: cycloidal)")
    new.add_argument("--material", default="steel", help="of the discs, such as pla or aluminium (default: steel)")
    new.add_argument("--discs", type=int, default=2, choices=(1, 2, 3), help="(default: 2, which balance each other)")
    new.add_argument("--fixed", default="ring", choices=("ring", "carrier"), help="the member held (default: ring)")
    new.add_argument("--safety-factor", default="1.2", metavar="FACTOR", help="the least safety factor (default: 1.2)")

    command("check", "derived dimensions, the margin of every fit, and a labelled drawing")
    run = command("run", "loads, pressures and stresses at one crank angle")
    sweep = command("sweep", "the worst position; load curves, transmission error, stiffness and backlash")
    sweep.add_argument("--steps", type=int, default=360, metavar="N", help="equal steps in each turn (default: 360)")
    sweep.add_argument("--turns", type=int, default=1, metavar="N", help="crank turns for the curves (default: 1)")

    command("compare", "one crank angle by each method that can model the drive, side by side")
    rate = command("rate", "will it hold: three torque ratings, life, efficiency, mass and inertia")
    rate.add_argument(
        "--steps", type=int, metavar="N", help="positions for the efficiency (default: 360, or 36 for li)"
    )

    for with_contours in (run, sweep, rate):
        with_contours.add_argument(
            "--stress-range", nargs=2, metavar=("LOW", "HIGH"), help="the ends of the contours' colour scale, in MPa"
        )

    def study(name: str, purpose: str, *, reads_case: bool = True) -> argparse.ArgumentParser:
        added = command(name, purpose, reads_case=reads_case)
        added.add_argument("--workers", type=int, metavar="N", help="local processes (default: one for each core)")
        added.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")
        added.add_argument("--restart", action="store_true", help="discard the saved progress in the output folder")
        return added

    for name, purpose in (
        ("sensitivity", "vary case keys, singly or on a grid, and rank their effects"),
        ("optimise", "search for the Pareto front of a study's objectives"),
    ):
        study(name, purpose, reads_case=False).add_argument(
            "case", metavar="STUDY", help="a study file, or example:NAME"
        )

    tolerance = study("tolerance", "Monte Carlo over the case's [tolerances]")
    tolerance.add_argument("--samples", type=int, default=1000, metavar="N", help="(default: 1000)")
    tolerance.add_argument("--seed", type=int, default=0, metavar="S", help="(default: 0)")
    tolerance.add_argument(
        "--steps",
        type=int,
        default=36,
        metavar="N",
        help="least positions in a turn that the search starts from (default: 36)",
    )

    export = command("export", "write a file for another program", computes=False)
    export.add_argument("file", metavar="FILE", help="a .dxf, .svg, .csv, .txt, .step, .stl, .gif, .inp or .toml file")
    export.add_argument(
        "--part",
        default="disc",
        help="disc (default), ring, carrier, crank, sun, planet or assembly; as a solid also pins",
    )
    export.add_argument("--stage", type=int, default=1, metavar="N", help="which stage (default: 1)")
    export.add_argument(
        "--disc",
        type=int,
        default=1,
        metavar="N",
        help="which disc; in a compound drive, which profile or ring (default: 1)",
    )
    export.add_argument(
        "--tolerance", type=float, default=0.001, metavar="MM", help="greatest error of the profile (default: 0.001)"
    )
    export.add_argument(
        "--per-lobe", type=int, nargs="?", const=95, metavar="N", help=".csv: one lobe in N steps (default: 95)"
    )
    export.add_argument("--frames", type=int, default=72, metavar="N", help=".gif: number of frames (default: 72)")
    export.add_argument(
        "--pixels", action="store_true", help=".svg: coordinates at 96 to the inch, as Fusion reads them"
    )

    serve = command("serve", "design a drive in the browser", reads_case=False, computes=False)
    serve.add_argument("case", nargs="?", metavar="CASE", help="a TOML case file or example:NAME, to start from")
    serve.add_argument("--port", type=int, metavar="N", help="on 127.0.0.1 (default: 8734, or else any free one)")
    serve.add_argument("--no-browser", action="store_true", help="only print the page's address")

    example = command("example", "list the example cases, or copy one", reads_case=False, computes=False)
    example.add_argument("name", nargs="?", metavar="NAME", help="the example to print")
    example.add_argument("file", nargs="?", metavar="FILE", help="write it to this new file instead")
    return parser


def _fail(message: str, label: str, status: int) -> int:
    for line in message.splitlines():
        _say(label, line)
    return status


def _say(label: str, text: str) -> None:
    with suppress(OSError):  # Standard error may lie on a full disk too.
        print(f"{label}: {_plain(text)}", file=sys.stderr)


def _drop_output() -> None:
    """Or else Python would try to write the rest as it ends."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _plain(text: str) -> str:
    """Text from a user's files must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
