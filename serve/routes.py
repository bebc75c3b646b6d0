"""The page's addresses. None of them leads to a path that a request names."""

import logging
from importlib import resources
from importlib.util import find_spec

import orjson
from jinja2 import Environment, PackageLoader, StrictUndefined
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response, StreamingResponse
from starlette.routing import Route

from trochos import __version__
from trochos.reducer.load import EXAMPLE_PREFIX, examples, load_case
from trochos.reducer.materials.material import BUILT_IN
from trochos.reports.plots.stress.contours import STRESSES
from trochos.reports.views.shared.drive import drive_of
from trochos.serve import limits
from trochos.serve.work.judging import HEADLINE_FIGURES
from trochos.serve.workbench import ACTIONS, Workbench

_OF_THE_REPORT = "drawing.js", "drawing.css", "result.css"
_TYPES = {"js": "text/javascript", "css": "text/css"}
_LOGGER = logging.getLogger("trochos.serve")


def application(bench: Workbench) -> Starlette:
    assets = _assets()  # Read now, as an upgrade may replace them.
    page = _page()

    async def index(_: Request) -> Response:
        return HTMLResponse(page)

    async def asset(request: Request) -> Response:
        if (name := request.path_params["name"]) not in assets:
            raise HTTPException(404)
        return Response(assets[name], media_type=_TYPES[name.rpartition(".")[2]])

    async def events(_: Request) -> Response:
        return StreamingResponse(bench.board.events(), media_type="text/event-stream")

    async def file(request: Request) -> Response:
        if not (found := await bench.file(request.path_params["token"])):
            raise HTTPException(404, "This file is no longer kept. Ask for it again.")
        headers = {"content-disposition": f'attachment; filename="{found.name}"'}
        return Response(found.content, headers=headers, media_type="application/octet-stream")

    async def act(request: Request) -> Response:
        if (name := request.path_params["name"]) not in ACTIONS:
            raise HTTPException(404)
        arguments = await _arguments(request)
        try:
            answer = await bench.act(name, arguments)
        except ValidationError as error:
            wrong = (f"{'.'.join(map(str, one['loc']))}: {one['msg']}" for one in error.errors()[:5])
            raise HTTPException(400, "; ".join(wrong)) from None
        except Exception as error:
            _LOGGER.exception("%s failed, which is a fault of Trochos:", name)
            answer = {"error": f"a fault of Trochos: {error!r}", "serial": 0}
        return Response(orjson.dumps(answer), media_type="application/json")

    routes = [Route("/", index), Route("/assets/{name}", asset), Route("/events", events)]
    return Starlette(routes=[*routes, Route("/files/{token}", file), Route("/actions/{name}", act, methods=["POST"])])


async def _arguments(request: Request) -> dict[str, object]:
    # No form of another site can send this type.
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise HTTPException(415, "Allowed: application/json.")
    too_large = HTTPException(413, f"Too large; allowed: uploads of up to {limits.UPLOAD_BYTES / 1e6:g} MB.")
    if int(request.headers.get("content-length", 0)) > limits.REQUEST_BYTES:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limits.REQUEST_BYTES:
                raise too_large
        arguments = orjson.loads(body)
    except (orjson.JSONDecodeError, ClientDisconnect):
        arguments = None
    if not isinstance(arguments, dict) or "self" in arguments:  # Older pydantic takes that name for its own.
        raise HTTPException(400, "Allowed: an object in JSON, with the action's arguments.")
    return arguments


def _assets() -> dict[str, bytes]:
    own = (file for file in resources.files("trochos.serve").joinpath("static").iterdir())
    shared = (resources.files("trochos.reports.page").joinpath("templates", name) for name in _OF_THE_REPORT)
    return {file.name: file.read_bytes() for file in (*own, *shared) if file.name.rpartition(".")[2] in _TYPES}


def _page() -> str:
    environment = Environment(
        loader=PackageLoader("trochos.serve", "static"), autoescape=True, undefined=StrictUndefined
    )
    cases = {name: load_case(EXAMPLE_PREFIX + name, check=False) for name in examples()}
    by_method = sorted(cases.items(), key=lambda entry: entry[1].analysis.method)
    return environment.get_template("page.html").render(
        examples={name: (case.name, drive_of(case), case.analysis.method) for name, case in by_method},
        materials=list(BUILT_IN),
        stresses=STRESSES,
        figures=HEADLINE_FIGURES,
        has_step=find_spec("build123d") is not None,
        limits=limits,
        version=__version__,
    )
