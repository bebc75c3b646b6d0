"""Figures as PNG images."""

import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from trochos.reports.plots.painting.quick_axis import with_quick_axes

# From the PNG standard, ISO/IEC 15948.
_SIGNATURE, _RGBA, _FROM_ABOVE = b"\x89PNG\r\n\x1a\n", 6, 2
# Scripts that are set letter by letter, and common signs. Others need Matplotlib's shaping.
_SIMPLE_TEXT = re.compile("[ -\u02ff\u0370-\u052f\u2010-\u22ff]+")


class _Renderer(RendererAgg):
    """Sets plain text through Pillow, in the same font, and ten times as fast."""

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        if not (font := self._font_for(s, prop, ismath)):
            return super().get_text_width_height_descent(s, prop, ismath)  # type: ignore[no-any-return, no-untyped-call]
        _, top, right, bottom = _ink_box(font, s)
        return right, bottom - top, bottom

    def draw_text(
        self, gc: GraphicsContextBase, x: float, y: float, s: str, prop: FontProperties, angle: float,
        ismath: Any = False, mtext: Any = None,
    ) -> None:  # fmt: skip
        if angle not in (0, 90) or not (font := self._font_for(s, prop, ismath)):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)  # type: ignore[no-untyped-call]
            return
        (left, top, _, bottom), ink = _ink_box(font, s), _ink(font, s)
        # Here y runs downward. An image is placed by its lower left corner, with y upward, and its last row first.
        ink, x, y = (np.rot90(ink), x + top, y - left) if angle else (ink, x + left, y + bottom)
        *colour, alpha = gc.get_rgb()
        image = np.empty((*ink.shape, 4), np.uint8)
        image[..., :3], image[..., 3] = (
            np.rint(np.multiply(255, colour)),
            ink[::-1] * (1 if gc.get_forced_alpha() else alpha),
        )
        if ink.size:
            self.draw_image(gc, round(x), round(self.height - y), image)

    def _font_for(self, text: str, prop: FontProperties, is_math: Any) -> ImageFont.FreeTypeFont | None:
        if is_math or not _SIMPLE_TEXT.fullmatch(text) or len(prop.get_family()) > 1:
            return None
        if (key := hash(prop)) not in self._fonts:
            self._fonts[key] = _font(findfont(prop), prop.get_size_in_points() * self.dpi / 72)
        return self._fonts[key]

    @cached_property
    def _fonts(self) -> dict[int, ImageFont.FreeTypeFont]:
        return {}


@lru_cache(maxsize=32)
def _font(file: str, pixels: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, pixels, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=1024)
def _ink_box(font: ImageFont.FreeTypeFont, text: str) -> tuple[float, float, float, float]:
    """Left, top, right and bottom, from the start of the baseline."""
    return font.getbbox(text, anchor="ls")


@lru_cache(maxsize=256)
def _ink(font: ImageFont.FreeTypeFont, text: str) -> NDArray[np.uint8]:
    left, top, right, bottom = map(int, _ink_box(font, text))
    image = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), text, 255, font, anchor="ls")
    return np.asarray(image)


class _Canvas(FigureCanvasAgg):
    def __init__(self, figure: Figure) -> None:
        super().__init__(figure)
        self.only = _Renderer(*self.get_width_height(physical=True), figure.dpi)  # type: ignore[no-untyped-call]

    def get_renderer(self) -> RendererAgg:
        return self.only


@contextmanager
def any_script() -> Iterator[None]:
    """A name may hold letters that the font lacks. They show as boxes, and need no warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def image_bytes(figure: Figure, dpi: int = 130) -> bytes:
    """A figure as a PNG. It is drawn the quickest way, and is of no use afterwards."""
    figure.set_dpi(dpi)
    with_quick_axes(figure)
    renderer = _Canvas(figure).only
    with any_script():
        figure.draw(renderer)
    return _png(np.asarray(renderer.buffer_rgba()), dpi)  # type: ignore[no-untyped-call]


def _png(pixels: NDArray[np.uint8], dpi: int) -> bytes:
    """Each row as its difference from the one above. Pillow would try five filters on each, and take thrice as long."""
    (height, width, _), flat = pixels.shape, pixels.reshape(len(pixels), -1)
    rows = np.full((height, 1 + 4 * width), _FROM_ABOVE, np.uint8)
    rows[0, 1:] = flat[0]
    np.subtract(flat[1:], flat[:-1], out=rows[1:, 1:])
    per_metre = round(dpi / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, _RGBA, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 2),
        b"IEND",
    )
    framed = (struct.pack(">I", len(one) - 4) + one + struct.pack(">I", zlib.crc32(one)) for one in chunks)
    return _SIGNATURE + b"".join(framed)
