"""Machine code on disk: a file for each module and kind of processor.

Whatever goes wrong with a file or a folder, the module is just compiled again.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_SUFFIX = ".kernel"


class Code(NamedTuple):
    """A module's kernels as an object file."""

    needs: list[str]
    """The other modules whose kernels they call."""
    machine_code: bytes

    def to_bytes(self) -> bytes:
        data = " ".join(self.needs).encode() + b"\n" + self.machine_code
        return hashlib.sha256(data).hexdigest().encode() + b"\n" + data

    @classmethod
    def from_bytes(cls, saved: bytes) -> "Code | None":
        """None if they are damaged."""
        checksum, _, data = saved.partition(b"\n")
        if checksum != hashlib.sha256(data).hexdigest().encode():
            return None
        needs, _, machine_code = data.partition(b"\n")
        return cls(needs.decode().split(), machine_code)


def load(source: Path, digest: str, machine: str) -> Code | None:
    for folder in _folders(source.parent):
        with suppress(OSError):
            if code := Code.from_bytes((folder / _file_name(source, digest, machine)).read_bytes()):
                return code
    return None


def save(source: Path, digest: str, machine: str, code: Code) -> None:
    """Write into the first folder that allows it, and clear that of the module's older code."""
    current = f"{source.stem}.{digest}."
    for folder in _folders(source.parent, to_write=True):
        scratch = folder / f"{current}{os.urandom(6).hex()}{_SUFFIX}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(code.to_bytes())
            scratch.replace(folder / _file_name(source, digest, machine))
        except OSError:
            with suppress(OSError):
                scratch.unlink()
            continue
        for other in folder.glob(f"{source.stem}.*{_SUFFIX}"):
            if not other.name.startswith(current):
                with suppress(OSError):
                    other.unlink()
        return


def _file_name(source: Path, digest: str, machine: str) -> str:
    return f"{source.stem}.{digest}.{_short(machine)}{_SUFFIX}"


def _folders(home: Path, to_write: bool = False) -> Iterator[Path]:
    """Where to look, and to try to write: beside the source, among the user's caches, among temporary files."""
    own = f"{home.name}-{_short(str(home))}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, own)
        return
    yield home / "__pycache__"
    from platformdirs import user_cache_path

    with suppress(RuntimeError):  # There may be no home.
        if (caches := user_cache_path("trochos", appauthor=False)).is_absolute():
            yield caches / own
    if private := _private_temporary_folder(to_write):
        yield private / own


def _private_temporary_folder(make: bool) -> Path | None:
    """A cached kernel is code, so a folder to which another user could write will not do."""
    import tempfile

    user = os.getuid() if hasattr(os, "getuid") else None
    try:
        folder = Path(tempfile.gettempdir(), f"trochos-{user or 0}")
        if make:
            folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return None
    return folder if user is None or (found.st_uid == user and not found.st_mode & 0o077) else None


def _short(text: str) -> str:
    return hashlib.sha256(repr(text).encode()).hexdigest()[:16]
