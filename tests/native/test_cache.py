"""The cache of compiled kernels, on a package of three small modules that stands in for Trochos."""

import os
import shutil

import pytest
from processes import python

import trochos.fem.jit
import trochos.host

KERNEL = "from trochos.helper import scaled\nfrom trochos.jit import kernel\n@kernel\ndef load(x): return scaled(x)\n"
HELPER = "from trochos.constants import SCALE\nfrom trochos.jit import leaf\n@leaf\ndef scaled(x): return SCALE * x\n"
SOLVE = "from trochos.top import load; print(load(1.0), 'cached' if load.stats.cache_hits else 'compiled')"


@pytest.fixture
def package(tmp_path):
    root = tmp_path / "site" / "trochos"
    shutil.copytree(trochos.host.__path__[0], root / "host", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(trochos.fem.jit.__file__, root)
    for name, text in {"__init__": "", "top": KERNEL, "helper": HELPER, "constants": "SCALE = 743.0\n"}.items():
        (root / f"{name}.py").write_text(text)
    return root


def solve(package, **environment):
    usual = {"PYTHONPATH": str(package.parent), "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": ""}
    status, printed, errors = python(SOLVE, cwd=package.parent, env=usual | environment)
    assert (status, errors) == (0, "")
    return printed.strip()


def test_a_changed_helper_renews_the_kernels_that_use_it(package):
    assert [solve(package), solve(package)] == ["743.0 compiled", "743.0 cached"]
    before = (constants := package / "constants.py").stat()
    constants.write_text("SCALE = 652.0\n")
    os.utime(constants, ns=(before.st_atime_ns, before.st_mtime_ns))  # Some installers give all files one date.
    assert solve(package) == "652.0 compiled"
    assert len(list(package.rglob("top.load.*"))) == 1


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
