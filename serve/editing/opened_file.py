"""The case file that the command line named: the only file that the page ever writes."""

import os
import shutil
from hashlib import sha256
from pathlib import Path

from trochos.reducer.exceptions import CaseError
from trochos.reducer.schema.csv_tables import named_file
from trochos.reducer.text.decoding import decoded, encoded_like, read_bytes
from trochos.reports.files import atomic
from trochos.serve.editing.document import tables_of
from trochos.serve.editing.reading import editable, file_names


class OpenedFile:
    """`text` is what the file held when it was last read or written here."""

    def __init__(self, path: str) -> None:
        self.path = Path(path)
        self.allowed: dict[str, Path] = {}
        """The files that it has named."""
        self.read()

    def read(self) -> str:
        data = read_bytes(self.path)
        self.text, self._data = editable(decoded(data, self.path), str(self.path)), data
        for name in file_names(tables_of(self.text)).values():
            self.allowed[name] = named_file(name, self.path.parent) or Path()
        return self.text

    @property
    def outside_change(self) -> str:
        """A mark of what the file holds now. It is empty if nobody else has changed the file."""
        try:
            data = read_bytes(self.path) if self.path.is_file() else None
        except (CaseError, OSError):
            data = None
        return "gone" if data is None else "" if data == self._data else sha256(data).hexdigest()[:16]

    def save(self, text: str, over: str = "") -> None:
        """Raises CaseError unless the file is unchanged, or `over` is its present `outside_change`."""
        target, data = self.path.resolve(), encoded_like(self._data, text)
        if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise CaseError(f"{self.path}: is read-only; download the case instead")
        with atomic(target) as scratch:
            scratch.write_bytes(data)
            if target.exists():
                shutil.copymode(target, scratch)
            if self.outside_change not in ("", over):
                raise CaseError(f"{self.path}: was changed outside the page, and is not saved over")
        self.text, self._data = text, data
