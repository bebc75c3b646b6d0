"""The page's state, as named panels. A browser gets each that has changed, and a slow one skips versions."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import suppress

import orjson

_HEARTBEAT = 15  # Seconds. A write finds out that a browser has gone.


class Board:
    def __init__(self) -> None:
        self._panels: dict[str, tuple[object, bytes]] = {}
        self._posted = asyncio.Event()
        self._is_closed = False

    def post(self, panels: Mapping[str, object]) -> None:
        """Each is plain data, or bytes of JSON. Those of one call reach a browser together."""
        changed = {
            name: one for name, one in panels.items() if name not in self._panels or self._panels[name][0] != one
        }
        for name, content in changed.items():
            self._panels[name] = content, content if isinstance(content, bytes) else orjson.dumps(content)
        if changed:
            self._wake()

    def close(self) -> None:
        self._is_closed = True
        self._wake()

    async def events(self) -> AsyncIterator[bytes]:
        """Server-sent events, each an object of panels. The first has them all."""
        sent: dict[str, bytes] = {}
        while not self._is_closed:
            posted = self._posted
            news = {name: json for name, (_, json) in self._panels.items() if sent.get(name) is not json}
            sent |= news
            yield b"data: {%b}\n\n" % b",".join(b'"%b":%b' % (name.encode(), json) for name, json in news.items())
            with suppress(TimeoutError):
                async with asyncio.timeout(_HEARTBEAT):
                    await posted.wait()
        yield b"event: closed\ndata: {}\n\n"

    def _wake(self) -> None:
        posted, self._posted = self._posted, asyncio.Event()
        posted.set()
