"""The server as a process, through its addresses."""

import os
import signal
import socket
from contextlib import ExitStack

import psutil
import pytest
import tomli_w
from kinds import DRIVE, small
from processes import finished, started, wait_until
from serving import WISH, Client, served

import trochos
from trochos.serve import limits

JSON = {"Content_Type": "application/json"}
TEXT = tomli_w.dumps(DRIVE)
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def server():
    with served() as client:
        yield client


@pytest.fixture
def page(server):
    server.act("resume", text=TEXT)
    return server


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.process.pid)
    listening = [
        one.laddr for one in getattr(sockets, "net_connections", sockets.connections)() if one.status == "LISTEN"
    ]
    assert listening == [("127.0.0.1", server.port)]


def test_a_foreign_host_or_origin_is_refused_everywhere(page):
    own, before = f"127.0.0.1:{page.port}", page.panels["text"]
    foreign = [
        {"Host": name} for name in ("evil.test", f"evil.test:{page.port}", "127.0.0.1:1", f"{own}.evil.test", "")
    ]
    foreign += [{"Origin": name} for name in ("http://evil.test", "null", "http://127.0.0.1:1", f"https://{own}")]
    for headers in (*foreign, {"Sec_Fetch_Site": "cross-site"}, {"Sec_Fetch_Site": "same-site"}):
        for path in ("/", "/events", "/files/case", "/assets/page.js"):
            assert page.request("GET", path, **headers)[0] == 403
        assert page.request("POST", "/actions/example", '{"name": "compound"}', **JSON, **headers)[0] == 403
    assert page.request("POST", "/actions/example", '{"name": "compound"}', Content_Type="text/plain")[0] == 415
    assert page.request("GET", "/files/case")[1].decode() == before
    status, _, headers = page.request("GET", "/", Host=f"localhost:{page.port}", Origin=f"http://localhost:{page.port}")
    assert (status, "frame-ancestors 'none'" in headers["content-security-policy"]) == (200, True)


def test_no_request_leads_to_a_path(page, tmp_path):
    (secret := tmp_path / "secret.toml").write_text(TEXT.replace("Small", "Secret"))
    for name in ("../server.py", "..%2fserver.py", "page.html", str(secret), str(secret).replace("/", "%2f")):
        assert [page.request("GET", f"/{folder}/{name}")[0] for folder in ("assets", "files")] == [404, 404]
    assert "no such example" in page.act("example", name=str(secret)[-200:])
    named = f"{TEXT}\n[errors]\nfile = {str(secret)!r}"
    assert "reads no file by its name" in page.upload({"drive.toml": named.encode()})
    assert not page.upload({str(secret)[-200:]: TEXT.replace("Small", "Dropped").encode()})
    assert "Secret" in secret.read_text()
    assert page.panels["design"]["title"] == "Dropped drive"


def test_a_malformed_or_oversized_request_is_refused(page):
    for body in (
        "",
        "[]",
        "{",
        '{"key": 1}',
        '{"key": "name", "typed": "", "self": 1}',
        '{"key": "name", "typed": "\\ud800"}',
    ):
        assert page.request("POST", "/actions/edit", body, **JSON)[0] == 400
    assert page.request("POST", "/actions/run", "{}", **JSON)[0] == 404
    assert page.request("POST", "/actions/edit", None, Content_Length=str(limits.REQUEST_BYTES + 1), **JSON)[0] == 413
    assert "too long" in page.edit("name", "x" * (limits.VALUE_LETTERS + 1))
    assert "too long" in page.act("rewrite", text="#" * (limits.CASE_LETTERS + 1))
    assert "too large" in page.act("study", samples=limits.SAMPLES + 1)
    assert "not a" in page.act("turn", angle="nan")
    assert "not valid TOML" in page.act("rewrite", text="[ring")
    too_many = [["a.toml", ""]] * (limits.UPLOAD_FILES + 1)
    assert f"1 to {limits.UPLOAD_FILES} files" in page.act("upload", files=too_many, wish=WISH, is_new=True)
    assert page.panels["text"] == TEXT


def test_beyond_its_connections_it_refuses_and_then_goes_on(page):
    with ExitStack() as held:
        for _ in range(limits.CONNECTIONS):
            held.enter_context(socket.create_connection(("127.0.0.1", page.port)))
        wait_until(lambda: page.request("GET", "/")[0] == 503)
    wait_until(lambda: page.request("GET", "/")[0] == 200)


@pytest.mark.slow
def test_a_case_that_cannot_be_built_opens_with_its_problem_marked():
    with served("example:li-elastic", "--set", "disc.eccentricity=9") as client:
        design = client.until(lambda panels: panels.get("design"))["design"]
        assert (design["key"], design["problems"][0]["keys"]) == (None, ["disc.eccentricity"])
        assert "bad value" in client.act("download", kind="dxf")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_dropped_files(page, tmp_path):
    dxf = trochos.export(small(modification={"equidistant": 0.05}), tmp_path / "disc.dxf").read_bytes()
    assert not page.upload({"mine.dxf": dxf}, is_new=False)
    (tmp_path / "case.toml").write_bytes(page.request("GET", "/files/case")[1])
    gap = trochos.check(trochos.load_case(tmp_path / "case.toml")).dimensions["greatest_pin_gap"]
    assert gap == pytest.approx(0.05, abs=1e-3)  # The case's own clearance is not added to it.
    page.act("example", name="li-elastic")
    assert not page.upload({"mine.dxf": dxf}, is_new=False)
    assert page.panels["design"]["drive"] == "8 pins, 7 lobes, ratio -7"
    assert "Assumed" in page.panels["design"]["notes"][2]
    named = tomli_w.dumps(DRIVE | {"errors": {"file": "measured\\Pins.csv"}})
    assert not page.upload({"a.toml": named.encode("utf-16"), "pins.csv": b"pin;pin_radius\n3;0,001\n"})
    assert (page.panels["design"]["problems"], "0.001" in page.panels["text"]) == ([], True)
    for name, content in {
        "a.dxf": b"junk",
        "b.toml": b"\0\1\2",
        "c.png": b"\x89PNG",
        "d.step": b"",
        "e.csv": b"",
    }.items():
        assert name in page.upload({name: content})


def test_a_failed_solve_is_no_result_and_the_next_edit_is_solved(page):
    page.until_current("picture", "verdict")
    page.edit("load.torque", 1e6)
    failed = page.until_current("picture", "verdict")
    assert (failed["picture"], "no balanced state" in failed["view"]["error"]) == (None, True)
    assert "Holds" not in str(failed["verdict"])
    page.act("undo")
    assert "verdict" not in page.panels["status"]["awaited"]  # It is remembered.
    assert page.until_current("picture")["picture"]["caption"].startswith("5 N·m")


def test_an_edit_cancels_a_study_and_a_verdict(page):
    page.act("study", samples=limits.SAMPLES)
    wait_until(lambda: page.panels["study"]["total"])
    page.edit("load.torque", 4)
    assert page.panels["study"]["stopped"] == "Stopped by an edit."
    wait_until(lambda: not [one for one in page.workers("downloads") if one.nice() > psutil.Process().nice()])
    for torque in (3, 2.5, 2):
        page.edit("load.torque", torque)
    assert "Holds 2 N·m" in page.until_current("verdict")["verdict"]["html"]["verdict"]


def test_a_killed_solver_is_started_again(page):
    page.until_current("picture")
    (worker,) = page.workers("pictures")
    worker.kill()
    wait_until(lambda: not worker.is_running())
    page.edit("load.torque", 3)
    assert page.until_current("picture")["picture"]["caption"].startswith("3 N·m")


def test_a_busy_port_or_a_bad_case_ends_with_an_error(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, errors = command("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert (status, "is in use; allowed: a free port" in errors) == (2, True)
    for arguments in (
        ["--port", 70000],
        ["absent.toml"],
        ["--set", "load.torque=1"],
        ["example:compound", "--set", "a.b=1"],
    ):
        status, printed, errors = command("serve", "--no-browser", *arguments)
        assert (status, printed, errors.startswith("error: ")) == (2, "", True)


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, pytest.param(getattr(signal, "SIGKILL", 0), marks=pytest.mark.slow)])
def test_ctrl_c_ends_it_quietly_and_no_process_or_file_stays(number, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    browser = {"BROWSER": f"sh -c 'echo $0 > {tmp_path}/opened' %s", "TMPDIR": str(scratch)}
    process = started("serve", "example:printed", "--port", 0, env=browser)
    try:
        client = Client(process)
        client.act("study", samples=1000)
        wait_until(lambda: len(client.workers()) > 1 and (tmp_path / "opened").exists())
        children = psutil.Process(process.pid).children(recursive=True)
    finally:
        os.killpg(process.pid, number)
    status, _, errors = finished(process)
    assert (status, errors) == (130 if number == signal.SIGINT else -number, "")
    assert (tmp_path / "opened").read_text().strip() == client.address
    wait_until(lambda: not any(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in children))
    assert number != signal.SIGINT or not list(scratch.iterdir())
