"""Results on matplotlib's axes, drawn as the reports draw them."""

from __future__ import annotations

import io

import numpy as np
from shapely import wkb
from shapely.geometry import Polygon
from shapely.ops import unary_union

from ..core.data.numbers import to_numbers
from ..core.figures import farm, maps
from ..core.figures.canvas import Axes
from ..core.figures.coded import coded_raster
from ..core.geometry.polygons import Shape
from ..core.mapping.render import Summary
from ..core.report.document import Picture
from ..toolbox.looks import Labelled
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
    if isinstance(layer.look, Labelled):
        coded_raster(
            axes, grid, Summary.of(grid, values), layer.look.labels, layer.title, layer.look.palette
        )
    else:
        maps.raster(axes, grid, Summary.of(grid, values), ramp, layer.title)


def layer(axes: Axes, table: Table, described: NewLayer | CopiedLayer, column: str) -> None:
    """Coloured by `column`, or by the one that the layer is styled on."""
    look = described.look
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
    elif isinstance(look, Labelled) and not column:
        labels, keys = list(look.labels.values()), list(look.labels)
        by_class = [
            unary_union([s for s, v in zip(_shapes(table), values) if v == k]) for k in keys
        ]
        farm.class_map(axes, by_class, labels, look.palette, title, unit)
    else:
        maps.polygons(axes, _shapes(table), values, title, unit)


def _shapes(table: Table) -> list[Shape]:
    return [wkb.loads(shape) if shape else Polygon() for shape in np.asarray(table.geometry)]


def picture(axes: Axes, figure: Picture) -> None:
    from matplotlib.image import imread

    axes.imshow(imread(io.BytesIO(figure.png)))
    axes.set_axis_off()
