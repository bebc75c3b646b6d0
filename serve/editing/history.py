"""The drafts of a design, for undo and redo."""

from collections.abc import Mapping
from typing import NamedTuple

from trochos.serve import limits


class Draft(NamedTuple):
    """A case's text at one moment. It is valid TOML, but need not be a valid case."""

    text: str
    origin: int
    """Drafts that descend from one start have the same."""
    is_of_file: bool = False
    """It descends from the opened file, and may be saved over it."""
    notes: tuple[str, ...] = ()
    """What was assumed at its start."""
    blamed: Mapping[str, str] = {}
    """By the subject of each of its problems: the key whose edit brought that about."""


class History:
    """The edits of one gesture, such as a slider's drag, are one step."""

    def __init__(self) -> None:
        self._steps: list[Draft] = []
        self._place, self._gesture = -1, ""

    @property
    def present(self) -> Draft | None:
        return self.away(0)

    def away(self, steps: int) -> Draft | None:
        """The draft so many steps on, or back."""
        place = self._place + steps
        return self._steps[place] if 0 <= place < len(self._steps) else None

    def before(self, gesture: str) -> Draft | None:
        """The draft that an edit changes: the one from which its gesture set out."""
        return self.away(-1 if gesture and gesture == self._gesture else 0)

    def add(self, draft: Draft, gesture: str = "") -> None:
        if gesture and gesture == self._gesture:
            del self._steps[self._place :]
            self._place -= 1
        self._gesture = ""
        if self.present and self.present[:2] == draft[:2]:
            return
        steps = [*self._steps[: self._place + 1], draft][-limits.UNDO_STEPS - 1 :]
        while sum(len(one.text) for one in steps) > limits.UNDO_LETTERS:
            del steps[0]
        self._steps, self._place, self._gesture = steps, len(steps) - 1, gesture

    def move(self, steps: int) -> None:
        self._place, self._gesture = self._place + steps, ""
