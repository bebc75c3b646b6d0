"""Digests of Trochos's own source. They tell two installs apart, whatever their version numbers and file dates."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import trochos

_ROOT = Path(trochos.__file__).parent
_IMPORT = re.compile(rb"^from trochos\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def package_digest() -> str:
    """Of every module."""
    return digest_of(_ROOT.rglob("*.py"))


@cache
def module_digest(file: Path) -> str:
    """Of a module, and of all of Trochos that it imports, however indirectly."""
    found, waiting = set[Path](), [file]
    while waiting:
        if (one := waiting.pop()) not in found:
            found.add(one)
            waiting += _imported_by(one)
    return digest_of(found)


def modules_with(*lines: bytes) -> list[str]:
    """The names of the modules whose source holds one of these lines."""
    files = (file for file in _ROOT.rglob("*.py") if any(b"\n%b\n" % line in _source(file) for line in lines))
    return [".".join(("trochos", *file.relative_to(_ROOT).with_suffix("").parts)) for file in files]


@cache
def _imported_by(file: Path) -> list[Path]:
    found = []
    for module, names in _IMPORT.findall(_source(file)):
        place = _ROOT.joinpath(*module.decode().split("."))
        if (plain := place.with_suffix(".py")).is_file():
            found.append(plain)
        else:
            inside = (place / f"{name}.py" for name in ["__init__", *re.findall(r"\w+", names.decode())])
            found += filter(Path.is_file, inside)
    return found


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes().replace(b"\r\n", b"\n")


def digest_of(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"\0".join(sorted(map(_source, files)))).hexdigest()[:16]
