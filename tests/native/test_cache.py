"""Compiling and the cache, on a package of a few small modules that stands in for Trochos."""

import os
import shutil
from pathlib import Path

import pytest
from processes import python

import trochos

IMPORTS = "from trochos.native.arrays import Floats1\nfrom trochos.native.kernels import kernel, leaf\n"
MODULES = {
    "__init__": "",
    "constants": "SCALE = 743.0\n",
    "helper": f"{IMPORTS}from trochos.constants import SCALE\n@leaf\ndef scaled(x: float) -> float: return SCALE * x\n",
    "top": f"{IMPORTS}from trochos.helper import scaled\n@kernel\ndef load(x: float) -> float: return scaled(x)\n",
    "other": f"{IMPORTS}@kernel\ndef pick(values: Floats1, k: int) -> float: return values[k]\n",
}
SOLVE = "from trochos.top import load; import sys; print(load(1.0), 'compiled' if 'numba' in sys.modules else 'cached')"


@pytest.fixture
def package(tmp_path):
    root = tmp_path / "site" / "trochos"
    for folder in ("geometry", "host", "native"):
        shutil.copytree(
            Path(trochos.__file__).parent / folder, root / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name, text in MODULES.items():
        (root / f"{name}.py").write_text(text)
    return root


def solve(package, script=SOLVE, **environment):
    usual = {"PYTHONPATH": str(package.parent), "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": ""}
    status, printed, errors = python(script, cwd=package.parent, env=usual | environment)
    assert (status, errors) == (0, "")
    return printed.strip()


def test_a_changed_helper_renews_the_kernels_that_use_it(package):
    assert [solve(package), solve(package)] == ["743.0 compiled", "743.0 cached"]
    before = (constants := package / "constants.py").stat()
    constants.write_text("SCALE = 652.0\n")
    os.utime(constants, ns=(before.st_atime_ns, before.st_mtime_ns))  # Some installers give all files one date.
    assert solve(package) == "652.0 compiled"
    assert len(list(package.rglob("top.*.kernel"))) == 1


@pytest.mark.slow
def test_a_damaged_kernel_is_compiled_again(package):
    solve(package)
    for path in package.rglob("*.kernel"):
        path.write_bytes(path.read_bytes()[:-200] + bytes(200))
    assert [solve(package), solve(package)] == ["743.0 compiled", "743.0 cached"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the folders are those of POSIX")
def test_without_a_writable_package_or_home_it_still_caches_or_at_least_works(package, tmp_path):
    (blocked := package / "__pycache__").touch()  # A file in a folder's place stops root too.
    homeless = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(tmp_path)}
    assert [solve(package, **homeless), solve(package, **homeless)] == ["743.0 compiled", "743.0 cached"]
    (tmp_path / f"trochos-{os.getuid()}").chmod(0o777)  # Now anyone could have put code there.
    assert solve(package, **homeless) == "743.0 compiled"


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")
@pytest.mark.parametrize("helper", ["python-missing", "python-dies", "python-babbles", "some-cad-program"])
def test_without_a_working_helper_the_process_compiles_all_itself(package, tmp_path, helper):
    for name, text in {
        "python-dies": "exit 1",
        "python-babbles": "echo hello",
        "some-cad-program": "touch ran",
    }.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    assert solve(package, f"import sys; sys.executable = {str(tmp_path / helper)!r}; {SOLVE}") == "743.0 compiled"
    assert {path.name.partition(".")[0] for path in package.rglob("*.kernel")} == {"top", "helper", "other"}
    assert not (package.parent / "ran").exists()


@pytest.mark.slow
def test_bounds_are_checked_on_request(package):
    script = """import numpy
from trochos.other import pick
for k in (2, 3, -1):
    try: print(pick(numpy.arange(3.0), k), end=" ")
    except IndexError: print("refused", end=" ")"""
    assert solve(package, script, NUMBA_BOUNDSCHECK="1") == "2.0 refused refused"
