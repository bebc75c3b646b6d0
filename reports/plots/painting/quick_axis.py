"""A plain axis as one artist, for a figure that is drawn once and thrown away.

Matplotlib makes three lines and two texts for each tick, and works all ticks out anew whenever the layout measures
anything. That is half the time that a plot takes.
"""

from typing import Any

import numpy as np
from matplotlib import rcParams, rcParamsDefault
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.ticker import NullLocator, ScalarFormatter
from matplotlib.transforms import Bbox, IdentityTransform

from trochos.geometry.vectors import Floats

# Points, as in Matplotlib's own style.
_TICK_LENGTH, _LINE_WIDTH, _TICK_PAD, _LABEL_PAD = 3.5, 0.8, 3.5, 4.0
_STYLE = [key for key in rcParamsDefault if key.startswith(("xtick.", "ytick.", "grid.", "axes.labelpad"))]
_SIDES = {"bottom", "top", "left", "right"}
_UNDERSTOOD = {"gridOn", "grid_alpha", *_SIDES, *(f"label{side}" for side in _SIDES)}


def with_quick_axes(figure: Figure) -> None:
    """Replace each axis that is plain enough. Those that remain look the same."""
    if any(rcParams[key] != rcParamsDefault[key] for key in _STYLE):  # The user has a style of their own.
        return
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            if _is_plain(axes, axis):
                axes.add_artist(_QuickAxis(axes, axis))
                axis.set_visible(False)


def _is_plain(axes: Axes, axis: Axis) -> bool:
    formatter, settings = axis.get_major_formatter(), axis.get_tick_params()
    if not (axis.get_visible() and type(formatter) is ScalarFormatter and settings.keys() <= _UNDERSTOOD):
        return False
    locations = axis.get_majorticklocs()
    formatter.set_locs(list(locations))
    # Where no tick is drawn, as across a colour bar, all sides are alike.
    is_usual = not len(locations) or axis.get_label_position() != "top"
    is_even = axis.get_scale() == "linear" and isinstance(axis.get_minor_locator(), NullLocator)
    return is_usual and is_even and not formatter.get_offset() and axes.name == "rectilinear"


class _QuickAxis(Artist):
    """Ticks, their numbers, the grid and the label. All sizes are in pixels."""

    def __init__(self, axes: Axes, axis: Axis) -> None:
        super().__init__()
        self.owner, self.axis, self.settings = axes, axis, axis.get_tick_params()
        self.along = int(axis is axes.yaxis)
        self.outward = 1 if str(axis.get_label_position()) == "right" else -1
        self.font = FontProperties(size=rcParams["xtick.labelsize"])
        self.set(zorder=axis.get_zorder(), clip_on=False)
        axis.label.set_transform(IdentityTransform())

    def get_tightbbox(self, renderer: RendererBase | None = None) -> Bbox:
        """The layout gives the label room across the axis, but not along it."""
        assert renderer
        _, _, corners = self._lay_out(renderer)
        if self.axis.label.get_text():
            label = self.axis.label.get_window_extent(renderer).get_points().copy()
            label[:, self.along] = label[:, self.along].mean()
            corners = np.concatenate([corners, label[None]])
        return Bbox([corners[:, 0].min(axis=0), corners[:, 1].max(axis=0)])

    def draw(self, renderer: RendererBase) -> None:
        places, numbers, corners = self._lay_out(renderer)
        across = self.owner.bbox.get_points()[:, 1 - self.along]
        if self.settings.get("gridOn"):
            self._draw_lines(renderer, places, across, to_rgba(rcParams["grid.color"], self.settings.get("grid_alpha")))
        self._draw_lines(renderer, places, corners[-1, :, 1 - self.along], "black")
        pen = renderer.new_gc()
        for number, (x, y) in zip(numbers, corners[:, 0], strict=False):
            baseline = renderer.get_canvas_width_height()[1] - y - self._size(renderer, "lp")[2]
            renderer.draw_text(pen, x, baseline, number, self.font, 0)
        self.axis.label.draw(renderer)

    def _lay_out(self, renderer: RendererBase) -> tuple[Floats, list[str], Floats]:
        """The ticks' places and numbers; and as (box, corner, x or y), each number's box and then the ticks'."""
        axis, along, across, point = self.axis, self.along, 1 - self.along, self.owner.figure.dpi / 72
        frame, (low, high) = self.owner.bbox.get_points(), axis.get_view_interval()
        values = np.asarray(axis.get_majorticklocs())
        shares = (values - low) / (high - low)
        seen = np.abs(shares - 0.5) <= 0.5 + 1e-9
        numbers = [
            one
            for one, is_seen in zip(axis.get_major_formatter().format_ticks(list(values)), seen, strict=True)
            if is_seen
        ]
        places = frame[0, along] + shares[seen] * (frame[1, along] - frame[0, along])
        edge = frame[int(self.outward > 0), across]
        boxes = np.empty((len(places) + 1, 2, 2))
        height = self._size(renderer, "lp")[1]
        for box, number, place in zip(boxes, numbers, places, strict=False):
            size = self._size(renderer, number)[0], height
            box[:, along] = place - size[along] / 2, place + size[along] / 2
            box[:, across] = edge + self.outward * ((_TICK_LENGTH + _TICK_PAD) * point + np.array([0, size[across]]))
        boxes[-1, :, along] = frame[:, along]
        boxes[-1, :, across] = edge, edge + self.outward * _TICK_LENGTH * point * bool(numbers)
        boxes.sort(axis=1)
        beyond = self.outward * ((self.outward * boxes[..., across]).max() + _LABEL_PAD * point)
        middle = frame[:, along].mean()
        axis.label.set_position((beyond, middle) if along else (middle, beyond))
        return places, numbers, boxes

    def _size(self, renderer: RendererBase, text: str) -> tuple[float, float, float]:
        return renderer.get_text_width_height_descent(text, self.font, False)

    def _draw_lines(self, renderer: RendererBase, places: Floats, ends: Floats, colour: Any) -> None:
        if not len(places):
            return
        points = np.empty((len(places), 2, 2))
        points[..., self.along], points[..., 1 - self.along] = places[:, None], ends
        pen = renderer.new_gc()
        pen.set_foreground(colour)
        pen.set_linewidth(_LINE_WIDTH)
        pen.set_snap(True)
        path = Path(points.reshape(-1, 2), np.tile([Path.MOVETO, Path.LINETO], len(places)))
        renderer.draw_path(pen, path, IdentityTransform())
