"""What a command loads. Imports are half of a sweep's time."""

import re
import sys

import pytest
from processes import finished, python, started

SLOW_PARTS = [f"scipy.{part}" for part in ("interpolate", "linalg", "ndimage", "optimize", "spatial", "special")]


def loaded_by(*arguments, **options):
    command = [sys.executable, "-X", "importtime", "-m", "trochos"]
    status, _, errors = finished(started(*arguments, command=command, **options))
    return status, set(re.findall(r"\| +([\w.]+)$", errors, re.MULTILINE))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["example"], 0),
        (["sweep", "example:li-elastic", "--set", "disc.eccentricity=9"], 2),
        (["new", "drive.toml", "--ratio", 1, "--diameter", 90, "--torque", 3], 2),
    ],
)
def test_what_solves_nothing_loads_no_compiler_even_with_an_empty_cache(arguments, expected, tmp_path):
    status, loaded = loaded_by(*arguments, env={"NUMBA_CACHE_DIR": str(tmp_path)}, cwd=tmp_path)
    assert (status, loaded & {"numba", "llvmlite"}) == (expected, set())
    assert "pydantic" in loaded


def test_a_sweep_loads_neither_numba_nor_what_it_does_not_use(turn):
    status, loaded = loaded_by("sweep", "example:li-elastic", "--json")
    with_sparse = python("import sys, scipy.sparse; print(*sys.modules)")[1].split()  # Older ones bring `linalg`.
    assert (status, loaded & {"numba", "matplotlib", "tqdm", "shapely", *SLOW_PARTS} - set(with_sparse)) == (0, set())
    assert "llvmlite" in loaded
