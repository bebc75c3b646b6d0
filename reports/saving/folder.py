"""A folder that holds one result at a time, beside any files of the user's.

A list in the folder says which files are the result's, with their digests as `sha256sum` writes them.
"""

import hashlib
import re
import shutil
import warnings
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from trochos.host.interrupts import uninterrupted
from trochos.host.locks import locked
from trochos.reducer.exceptions import CaseError
from trochos.reports.files import REPORT_FILE, RESULT_FILE, AnyPath, is_among, refuse_input, unwritable

LIST_FILE = "trochos-files.sha256"
_STAGING = ".trochos-saving"
# A name has one folder at most, and cannot lead out of the result's.
_ENTRY = re.compile(r"^([0-9a-f]{64})  ((?:\w+/)?\w[\w .-]*?)\r?$", re.MULTILINE)

Listed = Mapping[str, Collection[str]]
"""The digests that each file may have. A save that was killed leaves two."""


@contextmanager
def replacing(folder: Path, keep: Sequence[AnyPath], unlisted: Callable[[], Collection[str]]) -> Iterator[Path]:
    """Yield an empty folder, whose files take the place of the earlier result only if all goes well.

    `unlisted` names the files of a result in `folder` that was saved without a list, if there is one.
    """
    staging, is_new = folder / _STAGING, not folder.exists()
    is_left_empty = False
    try:
        with locked(folder / LIST_FILE, wait=True) as list_file:
            try:
                shutil.rmtree(staging, ignore_errors=True)
                (staging / "new").mkdir(parents=True)
                yield staging / "new"
                _replace(folder, list_file, keep, unlisted)
            finally:
                with uninterrupted():
                    shutil.rmtree(staging, ignore_errors=True)
                    is_left_empty = not _remove_empty_list(folder)
    except OSError as error:
        raise unwritable(folder, error) from None
    finally:
        if is_left_empty:  # Windows removes no open file, and so none that the next save holds.
            _remove_empty_list(folder)
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def _remove_empty_list(folder: Path) -> bool:
    """False if the system refuses."""
    try:
        if not (folder / LIST_FILE).stat().st_size:
            (folder / LIST_FILE).unlink()
    except OSError:
        return False
    return True


def _replace(
    folder: Path, list_file: BinaryIO, keep: Sequence[AnyPath], unlisted: Callable[[], Collection[str]]
) -> None:
    new, old = folder / _STAGING / "new", folder / _STAGING / "old"
    fresh = {path.relative_to(new).as_posix(): {_digest(path)} for path in new.rglob("*") if path.is_file()}
    earlier = _listed(folder, list_file)
    if not earlier and (names := unlisted()):
        earlier = {name: {_digest(folder / name)} for name in {*names, *fresh} if (folder / name).is_file()}
    for name in fresh:
        _require_free(folder / name, name in earlier, keep)
    present = [name for name in _heads_first({*earlier, *fresh}) if (folder / name).is_file()]
    edited = [name for name in present if name in earlier and _digest(folder / name) not in earlier[name]]
    inputs = {name: earlier[name] for name in present if is_among(folder / name, keep)}
    aside = {name: _spare_path(folder / name) for name in edited if name in fresh}
    moves = [(folder / name, old / name) for name in present if name not in edited and name not in inputs]
    moves += [(folder / name, path) for name, path in aside.items()]
    moves += [(new / name, folder / name) for name in reversed(_heads_first(fresh))]
    with uninterrupted():
        list_file.write(_lines(earlier) + _lines(fresh))
        list_file.flush()
        _move_all(moves)
        list_file.truncate(0)
        list_file.write(_lines(inputs | fresh))
        list_file.flush()
        for inner in {(folder / name).parent for name in earlier if "/" in name}:
            with suppress(OSError):
                inner.rmdir()
    for name in edited:
        fate = f"is kept as {aside[name].name}" if name in aside else "is left, though it is no part of this one"
        warnings.warn(f"{folder / name}: was changed after the earlier result was saved, and {fate}.", stacklevel=2)


def _listed(folder: Path, list_file: BinaryIO) -> Listed:
    text, found = list_file.read().decode(errors="replace"), defaultdict(set)
    for digest, name in _ENTRY.findall(text):
        found[name].add(digest)
    if text and not found:
        raise CaseError(f"{folder / LIST_FILE}: is no list of a result's files; move it, or choose another --out")
    return dict(found)


def _require_free(path: Path, is_listed: bool, keep: Sequence[AnyPath]) -> None:
    refuse_input(path, keep)
    # An empty file is what a shell makes for `--json > result.json`.
    if path.is_dir() or (path.exists() and path.stat().st_size and not is_listed):
        raise CaseError(
            f"{path}: is no part of an earlier result, and will not be overwritten; move it, or choose another --out"
        )


def _heads_first(names: Collection[str]) -> list[str]:
    """The result and its report go first and come last, so that neither ever stands among the other result's files."""
    return sorted(names, key=lambda name: (name not in (RESULT_FILE, REPORT_FILE), name))


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """All of them or none. On Windows a file cannot be moved while a spreadsheet has it open."""
    for number, (source, target) in enumerate(moves):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
        except OSError as error:
            for first, then in reversed(moves[:number]):
                then.replace(first)
            raise unwritable(target if _STAGING in source.parts else source, error) from None


def _spare_path(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited{number if number > 1 else ''}") for number in count(1))
    return next(name for name in names if not name.exists())


def _lines(listed: Listed) -> bytes:
    return "".join(f"{digest}  {name}\n" for name in sorted(listed) for digest in listed[name]).encode()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
