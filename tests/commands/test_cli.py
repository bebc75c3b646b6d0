import csv
import io
import json
import subprocess
import sys

import meshio
import pytest

import trochos
from trochos.reports.files import atomic, write_csv
from trochos.reports.plots.painting.images import image_bytes

TABLE1 = "example:li-table1"


def test_run_writes_what_it_prints(command, tmp_path, li_result):
    status, printed, _ = command("run", TABLE1)
    folder, disc = tmp_path / "li-table1-run", li_result.discs[0]
    assert status == 0
    assert f"{disc.pins.pressure.max():.1f}" in printed
    saved = json.loads((folder / "result.json").read_text())
    assert saved["format"] == 1
    assert saved["discs"][0]["pins"]["force"] == pytest.approx(disc.pins.force)
    with (folder / "loads.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["group"] == "bushes"]
    assert [float(row["force_N"]) for row in rows] == pytest.approx(disc.bushes.force)
    assert meshio.read(folder / "field.vtu").point_data["von_mises"] == pytest.approx(disc.field.von_mises)
    assert len(list(folder.glob("*.png"))) == 11


def test_json_is_all_that_is_printed_and_no_file_is_written(command, tmp_path):
    status, printed, _ = command("run", TABLE1, "--json", "--set", "load.torque=-100", "--set", "analysis.plane=strain")
    assert status == 0
    assert json.loads(printed)["windup"] < 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.toml"], "absent.toml: cannot be read"),
        (["."], "cannot be read"),
        (["example:nothing"], "allowed: "),
        ([TABLE1, "--set", "torque"], "table.key=value"),
        ([TABLE1, "--set", "load.torque.x=1"], "not a table"),
        ([TABLE1, "--set", "disc.width=inf"], "disc.width = inf"),
        ([TABLE1, "--set", "disc.width=" + "[" * 5000], "disc.width"),
    ],
)
def test_bad_input_exits_with_2(command, arguments, message):
    status, printed, errors = command("run", *arguments)
    assert (status, printed) == (2, "")
    assert message in errors


def test_bad_toml_names_its_line(command, tmp_path):
    (tmp_path / "case.toml").write_text("format = 1\n[ring\n")
    assert "line 2" in command("run", "case.toml")[2]


def test_no_solution_exits_with_1_and_shows_no_result(command, monkeypatch, tmp_path):
    monkeypatch.setattr("trochos.solvers.complementarity.lcp.solve_contacts", lambda *_: False)
    assert command("run", TABLE1)[:2] == (1, "")
    assert not list(tmp_path.iterdir())


def test_input_is_never_overwritten(command, tmp_path):
    assert command("example", "li-table1", "result.json")[0] == 0
    before = (tmp_path / "result.json").read_bytes()
    assert command("run", "result.json", "--out", ".")[0] == 2
    assert command("run", "result.json", "--out", "result.json")[0] == 2
    assert command("example", "li-table1-15", "result.json")[0] == 2
    assert (tmp_path / "result.json").read_bytes() == before


def test_a_failed_write_leaves_the_old_file_and_no_scraps(tmp_path):
    def write_half(path):
        with atomic(path) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    (tmp_path / "a.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_half(tmp_path / "a.txt")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_users_text_stays_text(table1):
    result = trochos.analyse(table1.replace({"name": "$\\oops{$ 減速機 \x1b[2J"}))
    assert image_bytes(result.plot("pins_force")).startswith(b"\x89PNG")
    assert "\x1b" not in str(result)
    write_csv(written := io.StringIO(), ["=1+1"], [[-1.0]])
    assert written.getvalue() == "'=1+1\r\n-1\r\n"


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "trochos", "--help"], capture_output=True, text=True
    )
    assert "run" in done.stdout
    assert not any(name in done.stderr for name in ("numba", "matplotlib", "numpy"))


def test_kernels_are_cached_between_processes(li_result):
    code = f"import sys, trochos; trochos.analyse(trochos.load_case({TABLE1!r})); print('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "False"


def test_sweep_writes_its_tables_and_plots(command, tmp_path):
    status, printed, _ = command("sweep", TABLE1, "--steps", 8, "--set", "analysis.method=elastic", "--out", "out")
    saved = json.loads((tmp_path / "out/result.json").read_text())
    assert status == 0
    assert "What gives way at 200 N*m" in printed
    assert saved["stiffness"]["includes"] == ["discs", "pins", "bushes", "rollers and crank pin"]
    assert saved["crank_angle"] == [45 * step for step in range(8)]
    with (tmp_path / "out/steps.csv").open() as file:
        assert [float(row["windup_arcsec"]) for row in csv.DictReader(file)] == pytest.approx(saved["windup"])
    contours = "von_mises", "max_principal", "tooth"
    plots = {"assembly", "pins", "bushes", "rollers", "bearing_load", "transmission_error", "stiffness", "rim_and_web"}
    assert {path.stem for path in (tmp_path / "out").glob("*.png")} == {*plots, "breakdown", *contours}


@pytest.mark.parametrize("steps", [0, -3, 10**9])
def test_steps_out_of_range_are_refused(command, steps):
    status, _, errors = command("sweep", TABLE1, "--steps", steps)
    assert status == 2
    assert f"--steps = {steps}: too " in errors
    assert "allowed: 1 to" in errors


@pytest.mark.slow
def test_an_unloaded_rigid_disc_in_a_journal_still_reports(command):
    settings = ["analysis.method=elastic", "disc.material=rigid", "load.torque=0", "bearing={}", "disc.count=2"]
    for job in (["run"], ["sweep", "--steps", 12]):
        status, printed, _ = command(*job, TABLE1, *(f"--set={setting}" for setting in settings))
        assert status == 0
        assert "nan" not in printed
