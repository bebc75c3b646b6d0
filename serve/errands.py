"""Work that the user asks for by name: a start or a download, one at a time, and a tolerance study beside it."""

import re
import secrets
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from trochos.reports.page.render import typeset
from trochos.serve import limits
from trochos.serve.editing.reading import Subject
from trochos.serve.work import downloads
from trochos.serve.work.downloads import CadPart, Download, Format, StudyOutcome
from trochos.serve.work.lane import Job, Lane

_IDLE = 60  # Seconds after which the process of the last errand gives its memory back.
_NICENESS = 10
_DOINGS = {"rate": "Rating the drive for its report", "sweep": "Turning the crank for the report"}


class ReadyFile(NamedTuple):
    token: str
    name: str
    content: bytes


def file_stem(name: str) -> str:
    """A design's name as a safe start of a file's."""
    return "-".join(re.findall(r"[A-Za-z0-9_]+", name))[:50].rstrip("-") or "drive"


class Errands:
    def __init__(self, changed: Callable[[], None], scratch: Path) -> None:
        self.lane, self.study_lane = Lane(downloads, changed, idle=_IDLE), Lane(downloads, changed, _NICENESS, idle=0)
        self._changed, self.scratch = changed, scratch
        self._errand: dict[str, Any] | None = None
        self._study: dict[str, Any] | None = None
        self._files: dict[str, ReadyFile] = {}
        """The last download, and the files of the last study."""

    def file(self, token: str) -> ReadyFile | None:
        return next((one for one in self._files.values() if one.token == token), None)

    def start(
        self, kind: str, doing: str, work: Callable[..., Iterator[Any]], *arguments: Any, hear: Callable[[Any], None]
    ) -> str:
        """Returns the errand's name. It takes the place of any other."""
        self._errand = errand = {"id": secrets.token_hex(8), "kind": kind, "doing": doing, "is_running": True}

        def heard(part: Any) -> None:
            if self._errand is errand and errand["is_running"]:
                hear(part)

        self.lane.want(Job(errand["id"], work, arguments, heard, lambda error: self._end(errand, error)))
        return str(errand["id"])

    def download(self, subject: Subject, stem: str, kind: Format, part: CadPart) -> str:
        def hear(found: Download) -> None:
            assert self._errand
            warnings = [typeset(text) for text in found.warnings]
            self._errand |= {"file": self._kept("download", stem, found), "warnings": warnings, "key": subject.key}

        doing = _DOINGS.get(kind) or f"Writing the {part.label} as {kind.upper()}"
        return self.start("download", doing, downloads.download, subject.case, kind, part, self.scratch, hear=hear)

    def fail(self, error: str) -> None:
        """What the last errand brought was of no use."""
        if self._errand:
            self._errand["refusal"] = error

    def dismiss(self) -> None:
        self._errand = None
        self.lane.want(None)

    def study(self, subject: Subject, stem: str, samples: int, seed: int) -> None:
        self._study = study = {"key": subject.key, "is_running": True, "done": 0, "total": 0}

        def hear(found: tuple[int, int] | StudyOutcome) -> None:
            if self._study is study and study["is_running"]:
                if isinstance(found, StudyOutcome):
                    files = [self._kept(f"study {place}", stem, one) for place, one in enumerate(found.files)]
                    study.update(html=found.html, files=files)
                else:
                    study["done"], study["total"] = found
                self._changed()

        arguments, name = (subject.case, samples, seed), secrets.token_hex(8)
        self.study_lane.want(
            Job(name, downloads.study, arguments, hear, lambda error: self._end(study, error), limits.STUDY_SECONDS)
        )

    def stop_study(self, why: str, unless_of: Subject | None = None) -> None:
        if self._study and self._study["is_running"] and not (unless_of and unless_of.key == self._study["key"]):
            self._study |= {"is_running": False, "stopped": why}
            self.study_lane.want(None)

    def panels(self) -> dict[str, Any]:
        return {"errand": self._errand and dict(self._errand), "study": self._study and dict(self._study)}

    def _kept(self, place: str, stem: str, found: Download) -> dict[str, str]:
        self._files[place] = file = ReadyFile(secrets.token_hex(16), stem + found.ending, found.content)
        return {"name": file.name, "href": f"/files/{file.token}"}

    def _end(self, state: dict[str, Any], error: str) -> None:
        state |= {"is_running": False, "error": "\n".join(map(typeset, error.splitlines()))}
        self._changed()
