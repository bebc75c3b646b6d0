"""Starting and ending the server."""

import asyncio
import errno
import logging
import os
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import uvicorn

from trochos.reducer.exceptions import CaseError
from trochos.reducer.text.quantities import Quantity, read_option
from trochos.serve import limits
from trochos.serve.drafting import Drafting
from trochos.serve.guard import ADDRESS, Guard
from trochos.serve.routes import application
from trochos.serve.workbench import Workbench

USUAL_PORT = 8734


class _Server(uvicorn.Server):
    def __init__(self, bench: Workbench, port: int) -> None:
        config = uvicorn.Config(
            Guard(application(bench), port), ws="none", lifespan="off", log_config=None, access_log=False,
            proxy_headers=False, server_header=False, limit_concurrency=limits.CONNECTIONS, timeout_graceful_shutdown=1,
        )  # fmt: skip
        super().__init__(config)
        self._bench = bench

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Uvicorn waits for every response, and a stream of events has no end of its own."""
        logging.getLogger("uvicorn.error").setLevel(logging.CRITICAL)
        self._bench.board.close()
        await super().shutdown(sockets)
        self._work.cancel()
        with suppress(asyncio.CancelledError):
            await self._work

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        self._work = asyncio.create_task(self._bench.run())
        self._work.add_done_callback(lambda _: setattr(self, "should_exit", True))
        await super().startup(sockets)


def serve_page(source: str | None, changes: Mapping[str, Any], port: int | None, *, opens_browser: bool) -> None:
    """Until a signal ends it. Raises CaseError if the case that `source` names is bad, or the port."""
    drafting = Drafting()
    if source is not None:
        drafting.open(source, changes)
    elif changes:
        raise CaseError(f"--set {next(iter(changes))}: there is no case to change; allowed: with a CASE")
    logging.getLogger("uvicorn.error").setLevel(logging.ERROR)
    with (
        _listening(port) as listener,
        tempfile.TemporaryDirectory(prefix="trochos-", ignore_cleanup_errors=True) as scratch,
    ):
        port = listener.getsockname()[1]
        server, address = _Server(Workbench(drafting, Path(scratch)), port), f"http://{ADDRESS}:{port}/"
        print(f"The design page is at {address}\nCtrl-C ends it.", flush=True)
        if opens_browser:
            threading.Thread(target=_open_in_browser, args=(address,), daemon=True).start()
        asyncio.run(server.serve([listener]))


def _listening(port: int | None) -> socket.socket:
    """The usual port keeps the address the same, and with it what the browser remembers."""
    if port is None:
        with suppress(OSError):
            return socket.create_server((ADDRESS, USUAL_PORT))
    try:
        return socket.create_server(
            (ADDRESS, int(read_option("--port", port or 0, Quantity("", 0, 65535, whole=True))))
        )
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used: {os.strerror(error.errno or 0)}"
        raise CaseError(f"--port = {port}: {cause}; allowed: a free port, or 0 for any") from None


def _open_in_browser(address: str) -> None:
    """Without a screen, Python would start a text browser in this very terminal."""
    has_screen = (
        os.name == "nt" or os.uname().sysname == "Darwin" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & {*os.environ}
    )
    if has_screen:
        with suppress(webbrowser.Error, OSError):
            webbrowser.open(address)
