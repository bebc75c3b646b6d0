"""A folder holds one whole result, and keeps all that is the user's."""

import hashlib
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import portalocker
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kinds import result_of

import trochos
from trochos.host.locks import locked
from trochos.reports.saving.folder import LIST_FILE, replacing

pytestmark = pytest.mark.usefixtures("quick_plots")
NAMES = ["result.json", "report.html", "a.csv", "b.png", "front/point-001.toml"]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LIST_FILE)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def put(folder, files, keep=()):
    with replacing(folder, keep, list) as staging:
        for name, data in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_bytes(data)


@given(st.lists(st.dictionaries(st.sampled_from(NAMES), st.binary(min_size=1), min_size=1), min_size=1, max_size=4))
def test_after_any_saves_the_folder_has_the_last_and_the_users_files(tmp_path_factory, saves):
    folder, own = tmp_path_factory.mktemp("out"), {"notes.txt": b"mine", "c.csv": b"mine too"}
    for name, data in own.items():
        (folder / name).write_bytes(data)
    for files in saves:
        put(folder, files)
        assert contents(folder) == files | own
    lines = [f"{hashlib.sha256(data).hexdigest()}  {name}" for name, data in sorted(saves[-1].items())]
    assert (folder / LIST_FILE).read_text().splitlines() == lines


@pytest.mark.parametrize("as_first_release", [False, True])
def test_a_result_of_another_kind_leaves_nothing_of_the_earlier_one(tmp_path, as_first_release):
    result_of("run").save(tmp_path)
    if as_first_release:
        (tmp_path / LIST_FILE).unlink()
    (tmp_path / "photo.png").write_bytes(b"mine")
    written = result_of("check").save(tmp_path)
    assert set(tmp_path.iterdir()) == {*written, tmp_path / "photo.png"}


def test_a_users_file_of_the_same_name_is_not_overwritten(tmp_path):
    (tmp_path / "report.html").write_bytes(b"my own report")
    with pytest.raises(trochos.CaseError, match=r"report\.html: is no part of an earlier result"):
        result_of("check").save(tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"my own report"]


def test_a_file_that_the_user_has_changed_is_kept(tmp_path):
    put(tmp_path, {"a.csv": b"1", "b.png": b"1"})
    for name in ("a.csv", "b.png"):
        (tmp_path / name).write_bytes(b"with my notes")
    with pytest.warns(UserWarning, match="was changed after"):
        put(tmp_path, {"a.csv": b"2"})
    assert contents(tmp_path) == {"a.csv": b"2", "a.edited.csv": b"with my notes", "b.png": b"with my notes"}


def test_a_results_file_that_is_now_the_input_stays(tmp_path):
    put(tmp_path, {"front/point-001.toml": b"1", "front/point-002.toml": b"2"})
    put(tmp_path, {"a.csv": b"3"}, keep=[tmp_path / "front" / "point-001.toml"])
    assert contents(tmp_path) == {"front/point-001.toml": b"1", "a.csv": b"3"}


def test_a_list_cannot_name_a_file_outside_its_folder(tmp_path):
    (tmp_path / "mine.txt").write_bytes(b"mine")
    put(tmp_path / "out", {"a.csv": b"1"})
    with (tmp_path / "out" / LIST_FILE).open("a") as file:
        for name in ("../mine.txt", tmp_path / "mine.txt"):
            file.write(f"{hashlib.sha256(b'mine').hexdigest()}  {name}\n")
    put(tmp_path / "out", {"a.csv": b"2"})
    assert contents(tmp_path) == {"mine.txt": b"mine", "out/a.csv": b"2"}


@pytest.mark.parametrize("move", range(6))
@pytest.mark.parametrize("mishap", ["ctrl-c", "refusal", "kill"])
def test_a_mishap_at_any_move_mixes_no_results(tmp_path, monkeypatch, move, mishap):
    old, new = dict.fromkeys(NAMES[:3], b"old"), dict.fromkeys([*NAMES[:2], "b.png"], b"new")
    put(folder := tmp_path / "out", old)
    moves, real = iter(range(100)), Path.replace

    def replace(source, target):
        if next(moves) == move:
            if mishap == "refusal":
                raise PermissionError(13, "in use")
            if mishap == "kill":
                shutil.copytree(folder, tmp_path / "left")
            signal.raise_signal(signal.SIGINT)
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(trochos.CaseError if mishap == "refusal" else KeyboardInterrupt):
        put(folder, new)
    assert contents(folder) == (old if mishap == "refusal" else new)
    if mishap == "kill":
        left = {name: data for name, data in contents(tmp_path / "left").items() if not name.startswith(".")}
        assert len(set(left.values())) <= 1
        put(tmp_path / "left", {"a.csv": b"next"})
        assert contents(tmp_path / "left") == {"a.csv": b"next"}


def test_ctrl_c_while_plots_are_drawn_leaves_the_earlier_result(tmp_path, monkeypatch):
    result_of("check").save(tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr("trochos.reports.saving.save.image_bytes", lambda _: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        result_of("run").save(tmp_path)
    assert contents(tmp_path) == before


def test_saves_at_one_time_take_turns(tmp_path):
    saves = [{f"{number}.csv": b"x", "result.json": bytes([number])} for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda files: put(tmp_path, files), saves))
    assert contents(tmp_path) in saves


def test_a_save_leaves_the_list_that_the_next_one_is_rewriting(tmp_path, monkeypatch):
    @contextmanager
    def then_emptied(path, wait):
        with locked(path, wait) as file:
            yield file
        path.write_bytes(b"")

    monkeypatch.setattr("trochos.reports.saving.folder.locked", then_emptied)
    put(tmp_path, {"result.json": b"x"})
    assert (tmp_path / LIST_FILE).exists()


def test_a_first_save_that_fails_leaves_the_list_that_the_next_one_has_begun(tmp_path, monkeypatch):
    with ExitStack() as next_save:

        @contextmanager
        def then_taken(path, wait):
            try:
                with locked(path, wait) as file:
                    yield file
            finally:
                next_save.enter_context(locked(path, wait))

        monkeypatch.setattr("trochos.reports.saving.folder.locked", then_taken)
        with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "new", [], list):
            raise KeyboardInterrupt
        assert (tmp_path / "new" / LIST_FILE).exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows removes no open file")
def test_a_list_that_is_removed_just_before_its_lock_is_made_again(tmp_path, monkeypatch):
    folder, lock = tmp_path / "new", portalocker.lock

    def after_a_removal(file, flags):
        monkeypatch.setattr(portalocker, "lock", lock)
        shutil.rmtree(folder)
        lock(file, flags)

    monkeypatch.setattr(portalocker, "lock", after_a_removal)
    put(folder, {"result.json": b"x"})
    assert "result.json" in (folder / LIST_FILE).read_text()
