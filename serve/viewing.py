"""The pictures of the design and of the pinned one, and then the feasible ranges: the work of the quickest lane."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from trochos.reports.page.render import typeset
from trochos.reports.plots.stress.contours import STRESSES, band_colours, levels_for
from trochos.reports.plots.stress.scales import StressRange
from trochos.serve import limits
from trochos.serve.editing.fields import FieldGroup
from trochos.serve.editing.reading import Subject
from trochos.serve.feasible_ranges import FeasibleRanges
from trochos.serve.work import pictures
from trochos.serve.work.lane import SETTLED, Job, Lane
from trochos.serve.work.pictures import Look, Picture, layers_of
from trochos.solvers.strength.verdict import Margin

_MOMENT = 0.08  # Seconds.
_ANGLE = "load.crank_angle"


class _Seen(NamedTuple):
    """A picture, or why there is none."""

    subject: Subject
    look: Look
    picture: Picture | None
    error: str = ""

    @property
    def is_preview(self) -> bool:
        return bool(self.picture and self.picture.is_preview)


class Viewing:
    def __init__(self, changed: Callable[[], None]) -> None:
        self.lane, self._changed = Lane(pictures, changed), changed
        self.look = Look()
        self.ranges = FeasibleRanges(changed)
        self._subject: Subject | None = None
        self._pinned: Subject | None = None
        self._seen: _Seen | None = None
        self._seen_pinned: _Seen | None = None
        self._covered: Mapping[str, StressRange] = {}
        self._meshes: dict[str, bytes | None] = {"meshes": None, "preview_meshes": None}
        """A preview's stay beside the exact ones, so that a browser gets them once."""
        self._has_plain_mesh, self._arrived = "", asyncio.Event()

    def show(self, subject: Subject | None, form: Sequence[FieldGroup], is_new: bool) -> None:
        """Go on to this design. If it `is_new`, and no edit of the last, nothing of that one stays."""
        if is_new:
            self.look, self._seen = Look(), None
        elif subject and self._subject and subject.key != self._subject.key:
            keeps_angle = subject.case.load.crank_angle == self._subject.case.load.crank_angle
            settings = tuple(one for one in self.look.settings if one[0] == _ANGLE and keeps_angle)
            self.look = Look(settings, min(self.look.layer, len(layers_of(subject.case)) - 1))
        self._subject = subject
        self.ranges.show(form, is_new)

    def pin(self, subject: Subject | None) -> None:
        self._pinned, self._seen_pinned = subject, None

    def turn_to(self, angle: float) -> None:
        self.look = Look(tuple((dict(self.look.settings) | {_ANGLE: angle}).items()), self.look.layer)

    def go_to(self, margin: Margin) -> None:
        self.look = Look(
            tuple((margin.settings or {}).items()),
            self.look.layer,
            margin.name,
            ((margin.stage or 1) - 1, margin.figure),
        )

    @property
    def has_picture(self) -> bool:
        """Of the present design, at any position; or the reason why there is none."""
        return bool(self._seen and self._subject and self._seen.subject.key == self._subject.key)

    @property
    def has_failed(self) -> bool:
        return bool(self._seen and self._seen.error)

    @property
    def is_current(self) -> bool:
        return self.has_picture and bool(self._seen and self._seen.look == self.look)

    async def comes_at_once(self) -> bool:
        """Wait a moment for a picture that needs no new mesh. It spares the browser a sketch, and a frame."""
        if self.lane.is_ready and self._seen and self._subject and not self.has_picture:
            is_quick = self._seen.subject.geometry == self._subject.geometry or self._may_preview(self._subject)
            self._arrived.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(_MOMENT * is_quick):
                    await self._arrived.wait()
        return self.is_current and not self.has_failed

    def plan(self) -> None:
        """A turn of the crank lets the picture under way finish, or else none would be seen until it stops."""
        job = self._picture_job() or self._idle_job()
        running, shown = self.lane.running, [one.case for one in (self._subject, self._pinned) if one]
        is_turn = running and running.work is pictures.picture and running.arguments[0] in shown and self.has_picture
        self.lane.want(job, interrupts=not is_turn)

    def panels(self) -> dict[str, Any]:
        own, pinned = (seen.picture if seen else None for seen in (self._seen, self._seen_pinned))
        covered = _joined(self._covered, pinned.ranges if pinned else {})
        return {
            "picture": own and own.json,
            **self._meshes,
            "pinned_meshes": pinned and pinned.meshes,
            "pinned_picture": pinned and pinned.json,
            "view": self._subject and self._view(self._subject),
            "scales": {stress: _scale(stress, ends) for stress, ends in covered.items()},
            "ranges": self.ranges.panel(self._subject),
        }

    def _view(self, subject: Subject) -> dict[str, Any]:
        seen, settings = self._seen, dict(self.look.settings)
        return {
            "angle": settings.get(_ANGLE, subject.case.load.crank_angle),
            "layer": self.look.layer,
            "worst": self.look.worst,
            "is_altered": bool(settings.keys() - {_ANGLE}),
            "key": seen and seen.subject.key,
            "fits_parts": bool(
                seen and (seen.subject.geometry, seen.look.layer) == (subject.geometry, self.look.layer)
            ),
            "is_preview": bool(seen and seen.is_preview),
            "error": typeset(seen.error) if seen and self.has_picture else "",
            "pinned_error": typeset(self._seen_pinned.error) if self._seen_pinned else "",
            "open_groups": sorted(self.ranges.open_groups),
        }

    def _picture_job(self) -> Job | None:
        subject, seen, pinned = self._subject, self._seen, self._pinned
        if not subject:
            return None
        if pinned and seen and self.has_picture:
            look = _alike(seen, pinned)
            if not (self._seen_pinned and self._seen_pinned.look == look):
                return _job("pinned", pinned, look, False, self._see_pinned)
        if self.is_current and not (seen and seen.is_preview):
            return None
        may_preview = not self.has_picture and self._may_preview(subject)
        return _job("present", subject, self.look, may_preview, self._see, SETTLED * self.is_current)

    def _may_preview(self, subject: Subject) -> bool:
        return bool(self._seen and self._seen.subject.unmodified == subject.unmodified)

    def _idle_job(self) -> Job | None:
        if not (subject := self._subject):
            return None
        if self._has_plain_mesh != subject.geometry:

            def end(_: str) -> None:
                self._has_plain_mesh = subject.geometry
                self._changed()

            name = "plain mesh", subject.geometry
            return Job(name, pictures.plain_mesh, (subject.case,), lambda _: None, end, limits.LOADS_SECONDS, SETTLED)
        return self.ranges.job(subject)

    def _see(self, seen: _Seen) -> None:
        if not (self._subject and seen.subject.origin == self._subject.origin):
            return
        if seen.picture:
            self._meshes["preview_meshes" if seen.is_preview else "meshes"] = seen.picture.meshes
            # The scale only grows while the crank turns, so that the colours keep their meaning.
            is_same = self._seen and self._seen.subject.key == seen.subject.key
            self._covered = _joined(self._covered if is_same else {}, seen.picture.ranges)
            if seen.look == self.look and seen.subject.key == self._subject.key:
                self.look = self.look._replace(layer=seen.picture.layer, sought=None)
                seen = seen._replace(look=self.look)
        self._seen = seen
        self._arrived.set()
        self._changed()

    def _see_pinned(self, seen: _Seen) -> None:
        if self._pinned and seen.subject.key == self._pinned.key:
            self._seen_pinned = seen
        self._changed()


def _job(
    name: str, subject: Subject, look: Look, may_preview: bool, see: Callable[[_Seen], None], delay: float = 0.0
) -> Job:
    def end(error: str) -> None:
        if error:
            see(_Seen(subject, look, None, error=error))

    def hear(found: Picture) -> None:
        see(_Seen(subject, look, found))

    identity = name, subject.key, subject.origin, look, may_preview, delay
    return Job(identity, pictures.picture, (subject.case, look, may_preview), hear, end, limits.LOADS_SECONDS, delay)


def _alike(seen: _Seen, pinned: Subject) -> Look:
    """The same crank angle, disc and direction of torque, for the pinned design."""
    load = seen.subject.case.load
    own = {_ANGLE: load.crank_angle, "load.torque": load.torque} | dict(seen.look.settings)
    settings = [
        (_ANGLE, own[_ANGLE]),
        *[("load.torque", -pinned.case.load.torque)] * (own["load.torque"] * load.torque < 0),
    ]
    return Look(tuple(settings), min(seen.look.layer, len(layers_of(pinned.case)) - 1))


def _joined(one: Mapping[str, StressRange], other: Mapping[str, StressRange]) -> dict[str, StressRange]:
    found = {stress: [ranges[stress] for ranges in (one, other) if stress in ranges] for stress in STRESSES}
    return {
        stress: StressRange(min(each.low for each in both), max(each.high for each in both))
        for stress, both in found.items()
        if both
    }


@lru_cache(maxsize=4)
def _scale(stress: str, covered: StressRange) -> dict[str, Any]:
    signed = stress == "max_principal"
    levels = levels_for(None, *covered, signed)
    return {"levels": [float(f"{level:.6g}") for level in levels], "colours": band_colours(levels, signed)}
