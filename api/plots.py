"""Results on matplotlib's axes, drawn as the reports draw them."""

from __future__ import annotations

import io

import numpy as np
from shapely import wkb

from ..core.data.numbers import to_numbers
from ..core.figures import maps
from ..core.figures.canvas import Axes
from ..core.mapping.render import Summary
from ..core.report.document import Picture
from ..toolbox.results import CopiedLayer, MapLayer, NewLayer, free_names
from .table import Table


def new_axes() -> Axes:
    from matplotlib import pyplot  # Imported late, as it chooses a window system.

    return pyplot.subplots(constrained_layout=True)[1]


def raster(axes: Axes, layer: MapLayer) -> None:
    """The first band."""
    grid = layer.grid
    values = np.asarray(layer.values).reshape(-1, grid.rows, grid.columns)[0]
    ramp = getattr(layer.look, "ramp", "prediction")
    maps.raster(axes, grid, Summary.of(grid, values), ramp, layer.title)


def layer(axes: Axes, table: Table, described: NewLayer | CopiedLayer, column: str) -> None:
    """Coloured by `column`, or by the one that the layer is styled on."""
    field = column or getattr(described.look, "field", "")
    if not column and isinstance(described, CopiedLayer):
        own = list(table.columns)[: -len(described.columns)]
        field = free_names(own, described.columns)[0][field]
    title, unit = column or described.title, "°" if table.crs.geographic else table.crs.unit
    if not field:
        axes.plot(*table.positions()[0].T, ".")
        maps.frame(axes, title, unit)
        return
    values = to_numbers(table.column(field), field)
    if described.output.geometry == "points":
        centred = getattr(described.look, "ramp", "") == "residual" and not column
        maps.dots(axes, table.positions()[0], values, title, unit, centred)
    else:
        shapes = [wkb.loads(shape or b"\1\3" + bytes(7)) for shape in np.asarray(table.geometry)]
        maps.polygons(axes, shapes, values, title, unit)


def picture(axes: Axes, figure: Picture) -> None:
    from matplotlib.image import imread

    axes.imshow(imread(io.BytesIO(figure.png)))
    axes.set_axis_off()
