"""What all plots share. Figures are made without pyplot, so no global setting or window is touched."""

import io
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trochos.geometry.vectors import Floats
from trochos.reports.files import printable
from trochos.reports.plots.painting.images import any_script

DISC_COLOURS = ("#1f6fb2", "#c2410c", "#6d4aa7")
_DIMENSION_INK = "#b3261e"

Arrow = tuple[Floats, Floats]
"""From a point to another. Where both are one, it is only a dot."""
Notes = dict[str, Arrow]
"""What each arrow says."""


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows only pyplot's figures by itself."""
        buffer = io.BytesIO()
        with any_script():
            self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()


def new_figure(
    title: str, name: str = "", size: tuple[float, float] = (7.5, 4.2), rows: int = 1, columns: int = 1
) -> tuple[Figure, list[Axes]]:
    """`name` is the user's own text, so it is never read as TeX."""
    figure = _Figure(figsize=size, layout="constrained")
    subtitle = textwrap.shorten(printable(name), 80, placeholder=" ...")
    figure.suptitle(f"{title}\n{subtitle}" if subtitle else title, fontsize=11, parse_math=False)
    return figure, list(figure.subplots(rows, columns, squeeze=False).ravel())


def label_chart(axes: Axes, x_label: str, y_label: str) -> None:
    """Give a chart its axis labels, as plain text, and a grid."""
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    axes.grid(alpha=0.3)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def label_drawing(axes: Axes, reach: float) -> None:
    """Give a drawing equal axes in mm, out to ±`reach`."""
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="x (mm)", ylabel="y (mm)")


def label_column(axes: Axes, notes: Notes, x: float, reach: float, middle: float = 0.0) -> None:
    """Arrows, with their texts in a column at `x`, ordered so that the leaders do not cross."""
    ranked = sorted(notes.items(), key=lambda note: -(note[1][1][1] - middle) / (2 * abs(x) - abs(note[1][1][0])))
    # Each text has room for two lines and a gap, or for its own lines if it has more.
    rooms = np.array([max(text.count("\n") + 2, 3) for text, _ in ranked])
    depths = np.cumsum(rooms) - (rooms + rooms[:1]) / 2
    heights = middle + 0.95 * reach * (1 - 2 * depths / depths.max(initial=1))
    for y, (text, (start, end)) in zip(heights, ranked, strict=True):
        if np.any(start != end):
            arrow = {"arrowstyle": "-|>", "color": _DIMENSION_INK, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 8}
            axes.annotate("", (end[0], end[1]), (start[0], start[1]), arrowprops=arrow)
        axes.plot(*start, ".", color=_DIMENSION_INK, markersize=4)
        axes.plot([end[0], x], [end[1], y], color=_DIMENSION_INK, linewidth=0.4, linestyle=":")
        axes.text(1.01 * x, y, text, ha="left" if x > 0 else "right", va="center", fontsize=9)
