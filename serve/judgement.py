"""The verdict and figures of the design and of the pinned one, as far as they are known."""

from collections.abc import Callable
from functools import partial
from typing import Any

from trochos.serve.editing.reading import Subject
from trochos.serve.work import judging
from trochos.serve.work.judging import PARTS, Finding
from trochos.serve.work.lane import SETTLED, Job, Lane
from trochos.solvers.strength.verdict import Margin

_REMEMBERED = 16  # Designs, so that an undo has its verdict at once.
_NICENESS = 10  # The next picture comes first.


class Judgement:
    def __init__(self, changed: Callable[[], None]) -> None:
        self.lane, self._changed = Lane(judging, changed, _NICENESS), changed
        self._subject: Subject | None = None
        self._pinned: Subject | None = None
        self._found: dict[str, dict[str, Finding]] = {}
        self._shown: dict[str, Finding] = {}
        """The present design's, and else the last that was shown."""

    def show(self, subject: Subject | None, is_new: bool) -> None:
        if is_new:
            self._shown = {}
        if (last := self._subject) and not (subject and subject.judged == last.judged):
            # A failure may be the machine's, so coming back tries again.
            self._found[last.judged] = {part: one for part, one in self.of(last).items() if not one.error}
        self._subject = subject
        if subject:
            self._found[subject.judged] = self._found.pop(subject.judged, {})
        older = [key for key in self._found if not (self._pinned and key == self._pinned.judged)]
        for key in older[:-_REMEMBERED]:
            del self._found[key]

    def pin(self, subject: Subject | None) -> None:
        self._pinned = subject

    def of(self, subject: Subject | None) -> dict[str, Finding]:
        """The parts that are known."""
        return self._found.get(subject.judged, {}) if subject else {}

    @property
    def placed_margins(self) -> list[Margin]:
        """The present design's margins that have a worst position, the most used first."""
        verdict = self.of(self._subject).get("verdict", Finding()).verdict
        placed = [one for one in (verdict.margins if verdict else ()) if one.settings and one.value]
        return sorted(placed, key=lambda one: -one.usage)

    def plan(self, may_start: bool) -> None:
        for subject in filter(None, (self._subject, self._pinned)) if may_start else ():
            if wanted := [part for part in PARTS if part not in self.of(subject)]:
                hear, end = partial(self._hear, subject.judged), partial(self._end, subject.judged, wanted)
                arguments = subject.case, wanted
                self.lane.want(Job(subject.judged, judging.findings, arguments, hear, end, delay=SETTLED))
                return
        running = self.lane.running
        if not (running and self._subject and running.name == self._subject.judged):
            self.lane.want(None)

    def panels(self) -> dict[str, Any]:
        self._shown |= self.of(self._subject)
        shown = {part: self._shown.get(part) for part in PARTS}
        return {
            "margins": [one.name for one in self.placed_margins],
            **{part: found and _panel(found) for part, found in shown.items()},
        }

    def _hear(self, key: str, found: tuple[str, Finding]) -> None:
        if key in self._found:
            self._found[key][found[0]] = found[1]
        self._changed()

    def _end(self, key: str, wanted: list[str], error: str) -> None:
        if error and key in self._found:
            self._found[key] = dict.fromkeys(wanted, Finding(error=error)) | self._found[key]
        self._changed()


def _panel(found: Finding) -> dict[str, Any]:
    figures = {name: {"text": one.text, **one._asdict()} for name, one in found.figures.items()}
    return {"figures": figures, "html": found.html, "error": found.error}
