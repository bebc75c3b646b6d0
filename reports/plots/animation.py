"""One crank turn as a GIF, with the contact forces."""

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from trochos.reports.plots.drawing import draw_forces, draw_layer, housing_round
from trochos.reports.plots.figures import new_figure
from trochos.reports.plots.painting.images import any_script
from trochos.solvers.results.sweep import SweepResult

_SECONDS_PER_TURN = 5


def write_animation(turn: SweepResult, path: Path) -> None:
    """One frame for each step, seen from the fixed member, with the discs side by side and all arrows to one scale."""
    case, assembly = turn.case, turn.assembly
    greatest = max(peak["force"] for peak in turn.peaks.values())
    title = f"Contact forces at {case.load.torque:g} N·m; the longest arrow is {greatest:.4g} N"
    figure, panels = new_figure(title, case.name, (6 * len(turn.discs), 6.6), columns=len(turn.discs))
    canvas, images = FigureCanvasAgg(figure), []
    housings = [housing_round(case, layer) for layer in range(len(panels))]
    for step in range(len(turn)):
        position = turn.positions.one(step)
        view = float(assembly.frame_turn(position))
        for axes, loaded, disc, housing in zip(panels, assembly.loaded, turn.discs, housings, strict=True):
            axes.clear()
            draw_layer(axes, assembly, loaded, position, view, housing)
            draw_forces(axes, assembly, disc.at(step), greatest, view)
            axes.set_axis_off()
            which = f"{loaded.layer.name}, " * (len(panels) > 1)
            axes.set_title(f"{which}crank at {position.crank_angle:.0f}°", fontsize=10)
        reach = max(axes.get_xlim()[1] for axes in panels)  # Two rings may differ in size.
        for axes in panels:
            axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
        with any_script():
            canvas.draw()  # type: ignore[no-untyped-call]
        figure.set_layout_engine("none")  # The first frame's layout holds for all.
        pixels = np.asarray(canvas.buffer_rgba())[..., :3]  # type: ignore[no-untyped-call]
        images.append(Image.fromarray(pixels).quantize(128, method=Image.Quantize.FASTOCTREE))
    duration = max(1000 * _SECONDS_PER_TURN // len(turn), 20)
    images[0].save(path, format="GIF", save_all=True, append_images=images[1:], duration=duration, loop=0)
