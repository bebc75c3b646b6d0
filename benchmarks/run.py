"""Run the benchmarks: all of them, or those named. Leave the machine otherwise idle."""

import argparse
import importlib
import os
import platform
import sys

FOLDERS = {
    "validation": (
        "li_paper",
        "rating_papers",
        "builders",
        "hardware",
        "elastic_accuracy",
        "elastic_mesh",
        "friction",
        "conjugate_ring",
        "calculix",
        "contacts",
        "structure",
        "outlines",
        "elastic_robustness",
        "running_robustness",
        "worst_case",
        "running_worst_case",
        "rv_accuracy",
        "rv_robustness",
        "rv_worst_case",
        "rv_catalogue",
    ),
    "speed": (
        "li_speed",
        "elastic_speed",
        "friction_speed",
        "rv_speed",
        "command_speed",
        "large_jobs",
        "search_cost",
        "tolerance_speed",
        "studies",
        "page_speed",
        "page_memory",
    ),
}
BENCHMARKS = {name: f"{folder}.{name}" for folder, names in FOLDERS.items() for name in names}

# These run only when named, alone, and take options of their own.
COMPARISONS = {"same_results": "validation.same_results", "same_speed": "speed.same_speed"}

if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] in COMPARISONS:
        sys.exit(int(bool(importlib.import_module(COMPARISONS[sys.argv[1]]).main(sys.argv[2:]))))
    epilog = f"To compare with an earlier commit: run.py {{{','.join(COMPARISONS)}}} [--help]"
    parser = argparse.ArgumentParser(description=__doc__, epilog=epilog)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(BENCHMARKS)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    for name in names:
        importlib.import_module(BENCHMARKS[name]).main()
