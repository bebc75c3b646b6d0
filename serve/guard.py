"""Keeping other sites out. A page anywhere can make a browser send requests to 127.0.0.1, or rename that address."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

ADDRESS = "127.0.0.1"
_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    """Refuses a foreign `Host` or `Origin`, and tells the browser to load nothing from elsewhere."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {name + end for name in (ADDRESS, "localhost") for end in (f":{port}", *[""] * (port == 80))}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        foreign = self._foreign_header(scope)
        app = PlainTextResponse(f"Refused: a foreign {foreign}.", 403) if foreign else self._app
        await app(scope, receive, with_headers)

    def _foreign_header(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        hosts = [host.lower() for host in headers.getlist("host")]
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return "Host"
        if any(origin != f"http://{hosts[0]}" for origin in headers.getlist("origin")):
            return "Origin"
        # An image or a script of another site sends no Origin. A link to the page itself may be followed.
        is_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
        return "site" if headers.get("sec-fetch-site", "none") not in ("same-origin", "none") and not is_link else ""
