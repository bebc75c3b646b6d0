"""The quick way to a PNG, against Matplotlib's own."""

import io

import numpy as np
import pytest
from matplotlib import rc_context
from PIL import Image
from scipy.ndimage import binary_dilation

from trochos.reports.plots.figures import label_chart, new_figure
from trochos.reports.plots.painting.images import image_bytes


def chart(scale):
    figure, (curve, cells) = new_figure("Loads at 74° and 200 N·m", "a drive", rows=2)
    curve.plot(np.linspace(-3, 357), scale * np.sin(np.linspace(0, 9)), label="worst: 41.6″")
    curve.legend(loc="lower right", frameon=False)
    label_chart(curve, "Crank angle (°)", "Force (N)")
    figure.colorbar(cells.pcolormesh(scale * np.arange(12.0).reshape(3, 4)), ax=cells, label="MPa")
    cells.invert_yaxis()
    return figure


def ink(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 140


@pytest.mark.parametrize("scale", [1.0, 800.0, 3e-9])
def test_every_line_and_letter_stands_within_a_few_pixels_of_matplotlibs(scale):
    chart(scale).savefig(buffer := io.BytesIO(), format="png", dpi=130)
    ours, theirs = ink(image_bytes(chart(scale))), ink(buffer.getvalue())
    for one, other in ((ours, theirs), (theirs, ours)):
        assert (one & ~binary_dilation(other, np.ones((3, 3)), 5)).sum() <= 20


def test_the_file_is_a_sound_png_with_its_resolution():
    png = image_bytes(chart(1.0), dpi=90)
    Image.open(io.BytesIO(png)).verify()
    assert Image.open(io.BytesIO(png)).info["dpi"] == pytest.approx((90, 90), abs=0.05)


def test_a_users_own_style_is_kept():
    with rc_context({"xtick.color": "red"}):
        pixels = np.asarray(Image.open(io.BytesIO(image_bytes(chart(1.0)))))
    assert (pixels == [255, 0, 0, 255]).all(axis=2).sum() > 50
