"""Filling the templates. Jinja escapes every value, so a user's text stays text."""

import base64
import re
import secrets
from collections.abc import Callable, Mapping
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from trochos.reports.files import printable
from trochos.reports.page.assumptions import assumptions
from trochos.reports.page.crank_slider import beside_rigid, turntable_data
from trochos.reports.page.inputs import input_files, input_tables
from trochos.reports.plots.painting.images import image_bytes
from trochos.reports.tables import Listing, shown
from trochos.reports.views import view_of
from trochos.reports.views.base import Plot, Turntable, View, state_of
from trochos.solvers.results.base import Result

# The summary keeps to ASCII, for any console.
_SIGNS = {r"(?<=[Nga])\*(?=m)": "·", r"(?<=m)\^2": "²", r"(?<=m)\^3": "³", r"\+-": "±", r"\bum\b": "µm", r" deg\b": "°"}
_SCRIPT = "repeat.py"


def report_html(result: Result, view: View, images: Callable[[], Mapping[str, bytes]]) -> str:
    """`images` gives each of the view's plots as a PNG. It is asked last, as other cores may still be drawing them."""
    mark = secrets.token_hex(16)
    page = (
        _environment()
        .get_template("report.html")
        .render(
            view=view,
            image=lambda plot: f"{mark}{plot.name}{mark}",
            turntable_data=turntable_data,
            beside_rigid=beside_rigid,
            inputs=input_tables(result),
            files=input_files(result) | ({} if view.is_command else {_SCRIPT: view.command}),
            command=view.command if view.is_command else f"python {_SCRIPT}",
            assumptions=list(assumptions(result)),
            version=result.version,
            format=result.format,
        )
    )
    return "".join(_png(images()[piece]) if place % 2 else piece for place, piece in enumerate(page.split(mark)))


def notebook_html(result: Result) -> str:
    """A result's answer, tables and plots, as HTML without scripts."""
    template = _environment().get_template("notebook.html")
    return template.render(view=view_of(result), image=inline_image)


def fragment(macro: str, *arguments: object) -> str:
    """One of the report's building blocks, in blocks.html, as HTML."""
    return str(getattr(_environment().get_template("blocks.html").module, macro)(*arguments))


def inline_image(plot: Plot) -> str:
    return _png(image_bytes(plot.draw(), dpi=90))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("trochos.reports.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(shown=shown, printable=printable, typeset=typeset, as_file=_text_file, state=state_of)
    environment.tests.update(
        section=lambda block: isinstance(block, Listing),
        plot=lambda block: isinstance(block, Plot),
        turntable=lambda block: isinstance(block, Turntable),
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def typeset(text: str) -> str:
    """With the signs of units, in place of their ASCII."""
    for pattern, sign in _SIGNS.items():
        text = re.sub(pattern, sign, text)
    return printable(text)


def _png(image: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(image).decode()}"


def _text_file(text: str) -> str:
    return f"data:text/plain;base64,{base64.b64encode(text.encode(errors='replace')).decode()}"
