"""All that the page can ask for, and all that it is told. There is one design, however many tabs show it."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Base64Bytes, Field, validate_call

from trochos.reducer.exceptions import CaseError
from trochos.reducer.load import example_text
from trochos.reducer.schema.alternative_keys import quantity_for
from trochos.reducer.schema.case import Case
from trochos.reducer.schema.overrides import with_changes
from trochos.reducer.schema.tables import Load
from trochos.reducer.text.quantities import Quantity, read_option
from trochos.reducer.text.spelling import as_typed
from trochos.reports.files import printable
from trochos.serve import limits
from trochos.serve.board import Board
from trochos.serve.comparison import comparison_html
from trochos.serve.drafting import Drafting
from trochos.serve.editing.changes import with_cutouts, with_typed, without_table
from trochos.serve.editing.history import Draft
from trochos.serve.editing.reading import Subject
from trochos.serve.errands import Errands, ReadyFile
from trochos.serve.judgement import Judgement
from trochos.serve.viewing import Viewing
from trochos.serve.work import starts
from trochos.serve.work.downloads import Format, cad_parts
from trochos.serve.work.judging import PARTS
from trochos.serve.work.pictures import Look, layers_of, sketch_of
from trochos.serve.work.starts import Start, Upload, Wish

Outcome = TypeVar("Outcome")
Word = Annotated[str, Field(max_length=200)]
Action = Callable[..., Awaitable[str | None]]

_WATCH = 1.0  # Seconds between looks at the opened file.
ACTIONS: dict[str, Action] = {}
"""What a request may call, by name. Each checks its arguments' types, and may return the name of an errand."""


def _action(method: Action) -> Action:
    ACTIONS[method.__name__] = validate_call(method)
    return method


class Workbench:
    """Actions take turns. What they do to the draft runs on a thread, so that results get through meanwhile."""

    def __init__(self, drafting: Drafting, scratch: Path) -> None:
        self.board, self._drafting = Board(), drafting
        self._viewing, self._judgement = Viewing(self._changed), Judgement(self._changed)
        self._errands = Errands(self._changed, scratch)
        self._thread, self._turn = ThreadPoolExecutor(1), asyncio.Lock()
        self._starts: asyncio.Queue[Start] = asyncio.Queue()
        self._subject: Subject | None = None
        self._pinned: Subject | None = None
        self._pinned_draft: Draft | None = None
        self._is_bad, self._serial = False, 0
        self._panels: dict[str, Any] = {"server": secrets.token_hex(8), "sketch": None}
        self._sketched: object = None
        self._compared: tuple[object, str] = None, ""

    async def run(self) -> None:
        """Until it is cancelled."""
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._viewing.lane.run(at_once=True))
            for lane in (self._judgement.lane, self._errands.lane, self._errands.study_lane):
                tasks.create_task(lane.run())
            tasks.create_task(self._take_starts())
            async with self._turn:
                await self._redraft(lambda: None)
            while self._drafting.file:
                await asyncio.sleep(_WATCH)
                async with self._turn:
                    self._panels["file"] = await self._on_thread(self._drafting.file_panel)
                self._changed()

    async def act(self, name: str, arguments: dict[str, Any]) -> dict[str, Any]:
        """Call one of `ACTIONS`. The board's `status` has reached the answer's `serial` once it shows the effect."""
        async with self._turn:
            answer: dict[str, Any] = {}
            try:
                answer["errand"] = await ACTIONS[name](self, **arguments)
            except CaseError as error:
                answer["error"] = str(error)
            self._serial += 1
            self._changed()
            return answer | {"serial": self._serial}

    async def file(self, token: str) -> ReadyFile | None:
        if token != "case" or not self._drafting.history.present:
            return self._errands.file(token)
        async with self._turn:
            text = await self._on_thread(self._drafting.case_text)
            return ReadyFile(token, f"{self._drafting.stem}.toml", text.encode())

    @_action
    async def example(self, name: Word) -> None:
        await self._begin(lambda: self._drafting.start(example_text(name)))

    @_action
    async def resume(self, text: str) -> None:
        await self._begin(partial(self._drafting.start, text))

    @_action
    async def size(self, wish: Wish) -> str:
        return self._errands.start("start", "Sizing the drive", starts.sized, wish, hear=self._starts.put_nowait)

    @_action
    async def upload(self, files: list[tuple[Word, Base64Bytes]], wish: Wish, is_new: bool) -> str:
        if not 1 <= len(files) <= limits.UPLOAD_FILES or sum(len(data) for _, data in files) > limits.UPLOAD_BYTES:
            raise CaseError(f"allowed: 1 to {limits.UPLOAD_FILES} files, of {limits.UPLOAD_BYTES / 1e6:g} MB in all")
        present = None if is_new or not self._subject else self._drafting.buildable.tables
        arguments = [Upload(*file) for file in files], present, wish, self._errands.scratch
        doing = f"Reading {printable(files[0][0])}"
        return self._errands.start("start", doing, starts.dropped, *arguments, hear=self._starts.put_nowait)

    @_action
    async def edit(self, key: Word, typed: str, gesture: Word = "") -> None:
        if len(typed) > limits.VALUE_LETTERS:
            raise CaseError(f"{key}: too long for a field; allowed: up to {limits.VALUE_LETTERS:,} letters")
        change = partial(with_typed, key=key, typed=typed, last_good=self._subject and self._subject.case)
        await self._redraft(partial(self._drafting.change, change, key, gesture and f"{key} {gesture}"))

    @_action
    async def remove_table(self, key: Word) -> None:
        change = partial(without_table, key=key)
        if key == "second":
            change = partial(with_typed, key="second.layout", typed="", last_good=self._subject and self._subject.case)
        await self._redraft(partial(self._drafting.change, change))

    @_action
    async def add_cutouts(self, table: Word) -> None:
        change = partial(with_cutouts, table=table, case=self._drafting.buildable.case)
        await self._redraft(partial(self._drafting.change, change))

    @_action
    async def rewrite(self, text: str) -> None:
        await self._redraft(partial(self._drafting.rewrite, text))

    @_action
    async def undo(self, steps: Literal[-1, 1] = 1) -> None:
        await self._redraft(partial(self._drafting.move, -steps))

    @_action
    async def save(self, over: Word = "") -> None:
        await self._redraft(partial(self._drafting.save, over))

    @_action
    async def take_file(self) -> None:
        await self._redraft(self._drafting.take_file)

    @_action
    async def turn(self, angle: Word | float) -> None:
        self._viewing.turn_to(read_option("crank angle", angle, quantity_for(Load, "crank_angle")))
        await self._sketch()

    @_action
    async def choose_layer(self, layer: int) -> None:
        if self._subject and 0 <= layer < len(layers_of(self._subject.case)):
            self._viewing.look = self._viewing.look._replace(layer=layer, sought=None)
            await self._sketch()

    @_action
    async def go_to_worst(self, margin: Word) -> None:
        if not (found := [one for one in self._judgement.placed_margins if one.name == margin]):
            raise CaseError(f"{as_typed(margin)}: its worst position is not known until the verdict has come")
        self._viewing.go_to(found[0])

    @_action
    async def leave_worst(self) -> None:
        self._viewing.look = Look(layer=self._viewing.look.layer)
        await self._sketch()

    @_action
    async def open_groups(self, keys: Annotated[list[Word], Field(max_length=200)]) -> None:
        self._viewing.ranges.open_groups = frozenset(keys)

    @_action
    async def pin(self, is_on: bool) -> None:
        self._pinned = self._drafting.buildable if is_on else None
        self._viewing.pin(self._pinned)
        self._judgement.pin(self._pinned)
        self._pinned_draft = self._drafting.draft if is_on else None

    @_action
    async def back_to_pinned(self) -> None:
        if self._pinned_draft:
            await self._redraft(partial(self._drafting.return_to, self._pinned_draft))

    @_action
    async def download(self, kind: Format, part: Word = "") -> str:
        subject = self._drafting.buildable
        parts = cad_parts(subject.case)
        if not (chosen := [one for one in parts if part in (one.label, "")]):
            raise CaseError(
                f"part = {as_typed(part)}: this drive has none; allowed: {', '.join(one.label for one in parts)}"
            )
        return self._errands.download(subject, self._drafting.stem, kind, chosen[0])

    @_action
    async def catch_up(self) -> None:
        """Its answer says that all earlier actions are done."""

    @_action
    async def dismiss(self) -> None:
        self._errands.dismiss()

    @_action
    async def study(self, samples: Word | int, seed: Word | int = 0) -> None:
        count = read_option("samples", samples, Quantity("", 1, limits.SAMPLES, whole=True))
        first = read_option("seed", seed, Quantity("", 0, 2**53, whole=True))
        subject = self._drafting.buildable
        if not any(size for _, size in subject.case.tolerances):
            raise CaseError("tolerances: the case has none; give one or more, under Tolerances")
        self._errands.study(subject, self._drafting.stem, int(count), int(first))

    @_action
    async def stop_study(self) -> None:
        self._errands.stop_study("Stopped.")

    async def _on_thread(self, work: Callable[[], Outcome]) -> Outcome:
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)

    async def _begin(self, start: Callable[[], None]) -> None:
        await self._redraft(start)
        self._errands.dismiss()

    async def _take_starts(self) -> None:
        while start := await self._starts.get():
            async with self._turn:
                try:
                    if start.changes:
                        change = partial(with_changes, Case, changes=start.changes)
                        await self._redraft(partial(self._drafting.change, change, notes=tuple(start.notes)))
                    else:
                        await self._redraft(partial(self._drafting.start, start.text, tuple(start.notes)))
                except Exception as error:
                    self._errands.fail(str(error))
                self._changed()

    async def _redraft(self, change: Callable[[], None]) -> None:
        """Change the draft, and set the lanes to work on what it has become."""

        def changed() -> dict[str, Any]:
            change()
            return self._drafting.panels()

        self._panels |= await self._on_thread(changed)
        last, subject = self._subject, self._drafting.subject
        is_new = not (last and subject and last.origin == subject.origin)
        self._subject, self._is_bad = subject, bool(self._drafting.problems)
        self._viewing.show(subject, self._drafting.subject_form, is_new)
        self._judgement.show(subject, is_new)
        self._errands.stop_study("Stopped by an edit.", unless_of=subject)
        self._plan()
        if not await self._viewing.comes_at_once():
            await self._sketch()
        self._changed()

    async def _sketch(self) -> None:
        """The drawing without loads, unless the last sketch shows the same parts and a picture will follow."""
        subject, look = self._subject, self._viewing.look
        parts = subject and (subject.geometry, look.layer)
        if parts != self._sketched or self._viewing.has_failed:
            self._panels["sketch"] = await self._on_thread(partial(sketch_of, subject.case, look)) if subject else None
            self._sketched = parts

    def _plan(self) -> None:
        self._viewing.plan()
        self._judgement.plan(may_start=self._viewing.has_picture)

    def _changed(self) -> None:
        self._plan()
        known = self._judgement.of(self._subject)
        current = {"picture": self._viewing.is_current, **{part: part in known for part in PARTS}}
        status = {
            "serial": self._serial,
            "awaited": [name for name, is_current in current.items() if self._subject and not is_current],
            "is_bad": self._is_bad,
            "is_compiling": self._viewing.lane.is_compiling,
        }
        pinned = self._pinned and {"html": self._comparison(self._pinned)}
        others = self._viewing.panels() | self._judgement.panels() | self._errands.panels()
        self.board.post(self._panels | others | {"pinned": pinned, "status": status})

    def _comparison(self, pinned: Subject) -> str:
        if not self._subject:
            return ""
        found = dict(self._judgement.of(pinned)), dict(self._judgement.of(self._subject))
        if self._compared[0] != (compared := (pinned.key, self._subject.key, found)):
            self._compared = compared, comparison_html(pinned.case, self._subject.case, *found)
        return self._compared[1]
