"""Layers as a DXF file."""

from pathlib import Path

import numpy as np
from ezdxf import units, zoom
from ezdxf.filemanagement import new

from trochos.reports.cad.shapes import Circle, Layers, reach
from trochos.reports.files import printable

# AutoCAD's colour numbers. The first is black on white and white on black.
_COLOURS = (7, 5, 1, 3, 6, 30, 4, 8)
_LONGEST_TITLE = 200
# These start escape sequences and fields in a DXF string.
_WITHOUT_ESCAPES = str.maketrans("\\^%", "   ")


def write_dxf(path: Path, layers: Layers, title: str) -> None:
    document = new("R2010", units=units.MM)
    if title:  # As a property: a cutter would cut a text entity.
        document.header.custom_vars.append("Case", printable(title).translate(_WITHOUT_ESCAPES)[:_LONGEST_TITLE])
    space = document.modelspace()
    for index, (name, shapes) in enumerate(layers.items()):
        document.layers.add(name, color=_COLOURS[index % len(_COLOURS)])
        for shape in shapes:
            if isinstance(shape, Circle):
                space.add_circle(shape.centre.tolist(), shape.radius, dxfattribs={"layer": name})
            else:
                rows = np.column_stack([shape.vertices, shape.bulges]).tolist()
                space.add_lwpolyline(rows, format="xyb", close=True, dxfattribs={"layer": name})
    size = reach(layers)
    space.dxf.extmin, space.dxf.extmax = (-size, -size, 0), (size, size, 0)
    zoom.window(space, (-size, -size), (size, size))
    document.saveas(path)
