"""The design as text: its drafts, what each comes to, and the opened file. All that is here runs on one thread."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any

import orjson

from trochos.reducer.exceptions import CaseError
from trochos.reducer.load import EXAMPLE_PREFIX, case_tables, example_text, load_case
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.csv_tables import file_keys
from trochos.reducer.schema.duty import Tolerances
from trochos.reducer.schema.key_lookup import respelt_key
from trochos.reducer.schema.overrides import with_changes
from trochos.reducer.schema.stages import stage_prefixes
from trochos.reports.files import printable
from trochos.reports.page.render import typeset
from trochos.reports.views.shared.drive import drive_of, title_of
from trochos.serve.editing.document import Tables, tables_of, with_tables
from trochos.serve.editing.fields import FieldGroup, form_of
from trochos.serve.editing.history import Draft, History
from trochos.serve.editing.opened_file import OpenedFile
from trochos.serve.editing.reading import (
    AllowedFiles,
    Outcome,
    Subject,
    as_read_back,
    editable,
    heard_warnings,
    outcome_of,
    self_contained,
)
from trochos.serve.errands import file_stem
from trochos.serve.work.downloads import cad_parts
from trochos.serve.work.pictures import layers_of


class Drafting:
    """`subject` is the last design that could be built. It is the draft's own, unless that has `problems`."""

    def __init__(self) -> None:
        self.history = History()
        self.file: OpenedFile | None = None
        self.subject: Subject | None = None
        self.subject_form: list[FieldGroup] = []
        self._outcome = Outcome(None)
        self._form: list[FieldGroup] = []
        self._origins = 0

    @property
    def problems(self) -> tuple[str, ...]:
        return self._outcome.problems

    @property
    def draft(self) -> Draft:
        if not self.history.present:
            raise CaseError("there is no design yet; start one first")
        return self.history.present

    @property
    def buildable(self) -> Subject:
        """The draft's own subject, for what must never be done with an earlier one."""
        if self.draft and not self._outcome.subject:
            raise CaseError("\n".join(["the design has a bad value; put it right, or undo it.", *self.problems]))
        assert self._outcome.subject
        return self._outcome.subject

    @property
    def stem(self) -> str:
        """The start of the name of each download."""
        if self.file and self.draft.is_of_file:
            return file_stem(self.file.path.stem)
        return file_stem(self.subject.case.name if self.subject else "")

    def open(self, source: str, changes: Mapping[str, Any]) -> None:
        """The command line's case. One that cannot be built opens, to be put right; one that is no case does not."""
        with heard_warnings():  # The page tells them.
            load_case(source, changes, check=False)
            self.file = None if source.startswith(EXAMPLE_PREFIX) else OpenedFile(source)
            self.start(
                self.file.text if self.file else example_text(source.removeprefix(EXAMPLE_PREFIX)), (), bool(self.file)
            )
            if any(respelt_key(Case, key) in file_keys(Case) or isinstance(one, dict) for key, one in changes.items()):
                self.change(lambda _: as_read_back(case_tables(source, changes)))
            elif changes:
                self.change(lambda tables: with_changes(Case, tables, changes))

    def start(self, text: str, notes: tuple[str, ...] = (), is_of_file: bool = False) -> None:
        self._origins += 1
        self._add(Draft(editable(text, "the case"), self._origins, is_of_file, notes))

    def rewrite(self, text: str) -> None:
        self._add(self.draft._replace(text=editable(text, "the case")))

    def change(
        self, change: Callable[[Tables], Tables], key: str = "", gesture: str = "", notes: tuple[str, ...] = ()
    ) -> None:
        """Edit the draft's tables. A new problem is blamed on `key`."""
        base = self.history.before(gesture) or self.draft
        text = editable(with_tables(base.text, change(tables_of(base.text))), "the case")
        self._add(base._replace(text=text, notes=notes or base.notes), key, gesture)

    def return_to(self, draft: Draft) -> None:
        self._add(draft)

    def move(self, steps: int) -> None:
        """Undo, or redo."""
        if draft := self.history.away(steps):
            outcome = outcome_of(draft.text, self._allowed(draft), draft.origin)
            self.history.move(steps)
            self._adopt(draft, outcome)

    def save(self, over: str = "") -> None:
        """`over` is the mark of an outside change that is to be overwritten. An undo then brings that back."""
        if not (self.file and self.buildable and self.draft.is_of_file):
            raise CaseError("this design is not that of an opened file; download its case instead")
        mine = self.draft
        if over and over == self.file.outside_change and self.file.path.exists():
            theirs = OpenedFile(str(self.file.path))
            self.file.allowed |= theirs.allowed
            self.history.add(mine._replace(text=theirs.text))
            self.history.add(mine)
        self.file.save(mine.text, over)

    def take_file(self) -> None:
        if self.file:
            self.start(self.file.read(), is_of_file=True)

    def case_text(self) -> str:
        """The draft as a file that needs no other; or as it stands, if those that it names cannot be read."""
        with suppress(CaseError), heard_warnings():
            return self_contained(self.draft.text, self._allowed(self.draft))
        return self.draft.text

    def file_panel(self) -> dict[str, Any] | None:
        if not self.file:
            return None
        return {
            "name": printable(self.file.path.name),
            "is_design": self.draft.is_of_file,
            "is_saved": self.draft.text == self.file.text,
            "outside_change": self.file.outside_change,
        }

    def panels(self) -> dict[str, Any]:
        if not (draft := self.history.present):
            return {"design": None, "main": None, "groups": [], "text": "", "file": None}
        case = self.subject and self.subject.case
        keys = {one.key for group in self._form for one in group.fields}
        design = {
            "origin": draft.origin,
            "key": self._outcome.subject and self._outcome.subject.key,
            "title": printable(title_of(case)) if case else "A drive that cannot be built",
            "drive": drive_of(case) if case else "",
            "notes": [typeset(text) for text in (*draft.notes, *self._outcome.notes)],
            "problems": [{"text": typeset(line), "keys": _marked(line, draft, keys)} for line in self.problems],
            "has_tolerances": bool(case and case.tolerances != Tolerances()),
            "can_undo": bool(self.history.away(-1)),
            "can_redo": bool(self.history.away(1)),
            "layers": _layer_names(case) if case else [],
            "parts": [part.label for part in cad_parts(case)] if case else [],
            "discs": ["disc", *["second.disc"] * bool(case.second)] if case else [],
        }
        # Most edits change only the main fields, which are a small part of the form.
        form = {"main": orjson.dumps(self._form[0]), "groups": orjson.dumps(self._form[1:])}
        return {"design": design, **form, "text": draft.text, "file": self.file_panel()}

    def _allowed(self, draft: Draft) -> AllowedFiles:
        return self.file.allowed if self.file and draft.is_of_file else {}

    def _add(self, draft: Draft, key: str = "", gesture: str = "") -> None:
        outcome = outcome_of(draft.text, self._allowed(draft), draft.origin)
        blamed = {subject: draft.blamed.get(subject, key) for subject in map(_subject_of, outcome.problems)}
        self.history.add(draft._replace(blamed=blamed), gesture)
        self._adopt(draft, outcome)

    def _adopt(self, draft: Draft, outcome: Outcome) -> None:
        self._outcome, self._form = outcome, form_of(tables_of(draft.text))
        if outcome.subject or not (self.subject and self.subject.origin == draft.origin):
            self.subject, self.subject_form = outcome.subject, self._form


def _subject_of(problem: str) -> str:
    return problem.partition(": ")[0].partition(" = ")[0]


def _marked(problem: str, draft: Draft, keys: Collection[str]) -> list[str]:
    """Of the fields' `keys`: that whose edit caused a problem, and that which it names."""
    subject = _subject_of(problem)
    named = subject, f"{subject}.name"
    return [key for key in dict.fromkeys([draft.blamed.get(subject, ""), *named]) if key in keys]


def _layer_names(case: Case) -> list[str]:
    prefixes, noun = stage_prefixes(case), "profile" if case.is_compound else "disc"
    return [f"{prefixes[stage]}{noun} {disc + 1}" for stage, disc in layers_of(case)]
