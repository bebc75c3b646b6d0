"""The machine's memory and processors."""

import io
import json
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from kinds import small
from processes import python

import trochos
from trochos.design.jobs.workers import Workers
from trochos.fem import factored_body
from trochos.fem.threads import core_count
from trochos.host import memory
from trochos.reports.files import json_pieces, json_text


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Sets a container's memory limit, in bytes. It already uses 1 GB, of which half is files that can be dropped."""

    def limit(most):
        for name, text in {"max": most, "current": 10**9, "stat": "anon 1\ninactive_file 500000000"}.items():
            (tmp_path / f"memory.{name}").write_text(f"{text}\n")

    monkeypatch.setattr(memory, "_CONTROL_GROUPS", tmp_path)
    return limit


def test_a_containers_limit_counts_if_it_has_one(container):
    container(600_000_000)
    assert memory.free_memory() == 100_000_000
    container("max")
    assert memory.free_memory() > 100_000_000


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_limit_on_addresses_counts():
    script = """import resource, psutil
from trochos.host.memory import free_memory
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8, resource.RLIM_INFINITY))
print(free_memory())"""
    assert float(python(script)[1]) == pytest.approx(1e8, rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "subject"),
    [
        (["sweep", "example:li-elastic", "--steps", 96_000], "a sweep of 96,000 steps"),
        (["run", "example:li-elastic", "--set", "analysis.mesh_size=0.45"], "analysis.mesh_size = 0.45"),
        (["run", "example:li-table1", "--set", "analysis.mesh_size=0.45"], "analysis.mesh_size = 0.45"),
    ],
)
def test_what_cannot_fit_is_refused_with_its_figure_before_any_solve(
    command, container, monkeypatch, arguments, subject
):
    container(700_000_000)
    monkeypatch.delattr(factored_body, "factorise")
    status, _, errors = command(*arguments)
    assert status == 2
    assert f"{subject}: this needs about" in errors
    assert "0.2 GB are free" in errors


def test_workers_keep_to_the_memory(container):
    container(1_200_000_000)
    assert Workers({}, 1, "task").count == 1
    assert Workers({}, 1, "task", workers=3).count == 3


@pytest.mark.skipif(sys.platform != "linux", reason="control groups are Linux's")
def test_workers_keep_to_a_containers_quota_of_processor_time():
    """64 processors, of which the container may use the time of three."""
    script = """import builtins, io, os
real_open, real_exists, quota = open, os.path.exists, "/sys/fs/cgroup/cpu.max"
builtins.open = lambda path, *a, **k: io.StringIO("300000 100000") if path == quota else real_open(path, *a, **k)
os.path.exists = lambda path: path == quota or real_exists(path)
os.cpu_count, os.sched_getaffinity = lambda: 64, lambda _: set(range(64))
from trochos.fem.threads import core_count
print(core_count())"""
    assert python(script) == (0, "3\n", "")
    assert Workers({}, 1, "task").count <= core_count()


@given(
    arrays(np.float64, array_shapes(max_dims=3, min_side=0), elements=st.floats(allow_nan=False, allow_infinity=False)),
    st.text(),
)
def test_streamed_json_holds_every_bit(values, name):
    streamed = "".join(json_pieces({"name": name, "rows": [{"values": values, "turned": values.T}]}))
    assert json.loads(streamed) == {"name": name, "rows": [{"values": values.tolist(), "turned": values.T.tolist()}]}


def test_a_sweep_is_written_without_a_second_copy_of_it(monkeypatch):
    monkeypatch.setattr("trochos.reports.files._NUMBERS_AT_ONCE", 1000)
    result = trochos.sweep(small(), np.linspace(0, 360, 2000))
    data, file = result.with_arrays(), io.StringIO()
    tracemalloc.start()
    written = sum(map(len, json_pieces(data)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < written / 3  # Whole, the text alone would take `written`.
    file.writelines(json_pieces(data))
    assert json.loads(file.getvalue()) == json.loads(json_text(result.to_dict()))
