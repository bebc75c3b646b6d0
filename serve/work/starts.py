"""The ways to a first design: from a ratio, a size and a torque; or from files that were dropped on the page."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from trochos.design.sizing.from_drawing import drive_round
from trochos.design.sizing.search import size_drive
from trochos.reducer.exceptions import CaseError
from trochos.reducer.feasibility.conditions import problems
from trochos.reducer.load import with_files_read
from trochos.reducer.materials.material import BUILT_IN
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.key_lookup import value_at
from trochos.reducer.schema.overrides import with_changes
from trochos.reducer.text.decoding import decoded
from trochos.reducer.text.quantities import Quantity, read_option
from trochos.reducer.text.spelling import as_typed
from trochos.reports.commented_case import commented_case, sized_case, sizing_notes
from trochos.reports.files import printable
from trochos.serve.editing.document import Tables, tables_of
from trochos.serve.editing.reading import editable, file_names, heard_warnings, self_contained, unread_file

_DRAWINGS = ".dxf", ".csv", ".xlsx", ".dwg", ".step", ".stp", ".stl", ".svg", ".pdf"


class Wish(NamedTuple):
    """The fields of the first dialog, as they were typed."""

    ratio: str
    diameter: str
    torque: str
    kind: str
    material: str
    discs: int


class Upload(NamedTuple):
    name: str
    content: bytes


class Start(NamedTuple):
    """The `text` of a new design, or `changes` to the present one."""

    text: str = ""
    changes: Tables | None = None
    notes: Sequence[str] = ()


def sized(wish: Wish) -> Iterator[Start]:
    """What `new` writes."""
    sizing = size_drive(
        wish.ratio, wish.diameter, wish.torque, material=wish.material, discs=wish.discs, kind=wish.kind
    )
    yield Start(sized_case(sizing.tables), notes=sizing_notes(sizing.case))


def dropped(uploads: Sequence[Upload], present: Tables | None, wish: Wish, scratch: Path) -> Iterator[Start]:
    """A case, with the files that it names; or a drawing of a disc. No upload's name becomes part of a path."""
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        files = {}
        for number, upload in enumerate(uploads):
            suffix = next((one for one in _DRAWINGS if upload.name.lower().endswith(one)), "")
            files[path := Path(folder, f"{number}{suffix}")] = printable(upload.name)
            path.write_bytes(upload.content)

        def named(text: str) -> str:
            for path, name in files.items():
                text = text.replace(repr(str(path)), repr(name)).replace(str(path), name)
            return text

        try:
            with heard_warnings() as assumed:
                start = _start_from(files, present, wish)
        except CaseError as error:
            raise CaseError(named(str(error))) from None
    yield start._replace(notes=[named(note) for note in (*start.notes, *assumed)])


def _start_from(files: dict[Path, str], present: Tables | None, wish: Wish) -> Start:
    cases = [path for path, name in files.items() if name.lower().endswith(".toml")]
    cases = cases or [path for path in files if not path.suffix]
    if len(cases) == 1:
        return _case(cases[0], files)
    if len(files) != 1:
        raise CaseError(
            f"{len(files)} files were dropped; allowed: one drawing, or one case with the files that it names"
        )
    ((path, name),) = files.items()
    if present and (start := _as_outline(present, path)):
        note = f"{name} is now the disc's profile, and takes the place of any modification. Its holes are not read."
        return start._replace(notes=[note, *start.notes])
    torque = read_option("torque", wish.torque, Quantity("N*m", 1e-4, 1e8))
    if wish.material not in BUILT_IN:
        raise CaseError(f"material = {as_typed(wish.material)}: not a built-in material")
    tables, notes = drive_round(path, torque, wish.material, wish.discs)
    tables["name"] = f"{name}, with an assumed width, ring and load"
    notes[:0] = [f"{name} does not fit the last design, so it starts a new one."] * bool(present)
    return Start(commented_case(tables, notes), notes=notes)


def _case(path: Path, files: dict[Path, str]) -> Start:
    text = editable(decoded(path.read_bytes(), files[path]), files[path])
    by_name, allowed = {name.casefold(): one for one, name in files.items()}, {}
    for key, name in file_names(tables_of(text)).items():
        if not (found := by_name.get(PureWindowsPath(name.strip()).name.casefold())):
            raise unread_file(key, name)
        allowed[name] = found
    return Start(self_contained(text, allowed))


def _as_outline(tables: Tables, path: Path) -> Start | None:
    """The changes that make a drawing the profile of the disc that it fits. It holds its own clearance."""
    for stage in ("", "second.")[: 1 + ("second" in tables)]:
        key, modification = f"{stage}disc.outline", f"{stage}modification"
        with suppress(CaseError):
            with heard_warnings() as assumed:
                changed = with_files_read(with_changes(Case, tables, {modification: None, key: path}))
            if not problems(Case(**changed)):
                return Start(changes={modification: None, key: value_at(changed, key)}, notes=assumed)
    return None
