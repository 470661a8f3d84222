"""A prescription as ISOXML (ISO 11783-10, version 3): one task with a type 2 grid."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.affinity import affine_transform

from ... import resources
from ...i18n import tr
from ..errors import GeostatError
from ..mapping.grid import Grid
from ..mapping.mask import Mask
from ..mapping.polygons import Shape, polygon_parts, rings
from ..progress import Progress
from ..templates import render_template
from .units import RateUnit

GRID_FILE = "GRD00001"
_CELLS, _FINEST, _METRES_A_DEGREE = 250_000, 1.0, 111_200.0


@dataclass(frozen=True)
class Names:
    """What the terminal lists the task under. Empty ones get a plain word."""

    product: str = ""
    field: str = ""
    farm: str = ""
    customer: str = ""


@dataclass(frozen=True, eq=False)
class RateGrid:
    """In degrees. Row 0 is the southernmost, and cells outside the field hold NaN."""

    west: float
    south: float
    cell_east: float
    cell_north: float
    rates: np.ndarray


def rate_grid(shapes: Sequence[Shape], rates: np.ndarray, progress: Progress) -> RateGrid:
    """From shapes in WGS 84. Cells are about square, and as fine as a terminal easily holds."""
    boxes = np.array([shape.bounds for shape in shapes])
    west, south = (math.floor(value * 1e9) / 1e9 for value in boxes[:, :2].min(axis=0))
    width, height = boxes[:, 2:].max(axis=0) - (west, south)
    if max(width, height) > 1:
        raise GeostatError(
            tr(
                "The prescription spans more than a degree. Export one field at a time, and check "
                "its CRS."
            )
        )
    narrowing = math.cos(math.radians(south + height / 2))
    side = max(_FINEST / _METRES_A_DEGREE, math.sqrt(width * narrowing * height / _CELLS))
    cell_east, cell_north = round(side / narrowing, 9), round(side, 9)
    cells = Grid(0, 0, 1, math.ceil(width / cell_east), math.ceil(height / cell_north))
    values = np.full((cells.rows, cells.columns), np.nan)
    for index, (shape, rate) in enumerate(zip(shapes, rates)):
        progress(index / len(shapes))
        # North is mirrored, so that the mask's rows count from the south.
        in_cells = affine_transform(
            shape, [1 / cell_east, 0, 0, -1 / cell_north, -west / cell_east, south / cell_north]
        )
        values[Mask(in_cells, cells, to_edge=False).window(cells.whole)] = rate
    return RateGrid(west, south, cell_east, cell_north, values)


def to_steps(rates: np.ndarray | float, unit: RateUnit) -> np.ndarray:
    steps = np.rint(np.asarray(rates) * unit.steps)
    if steps.max() >= 2**31:
        raise GeostatError(
            tr(
                "A rate of {rate} {unit} is too large for ISOXML. Check the unit.",
                rate=np.max(rates),
                unit=tr(unit.label),
            )
        )
    return steps.astype("<i4")


def task_files(
    grid: RateGrid,
    field: Shape,
    hectares: float,
    unit: RateUnit,
    outside: float,
    lost: float,
    names: Names,
) -> dict[str, bytes]:
    """The contents of the TASKDATA folder."""
    cells = to_steps(np.where(np.isnan(grid.rates), outside, grid.rates), unit)
    defaults = Names(tr("Product"), tr("Farm field"), tr("Farm"), tr("Customer"))
    text = render_template(
        "taskdata.xml",
        version=resources.version(),
        names={
            key: _designator(value) or getattr(defaults, key) for key, value in vars(names).items()
        },
        square_metres=round(hectares * 1e4),
        rings=[
            (1 + bool(index), ring[:-1].tolist())
            for part in polygon_parts(field)
            for index, ring in enumerate(rings(part))
        ],
        grid=grid,
        grid_file=GRID_FILE,
        grid_bytes=cells.nbytes,
        ddi=f"{unit.ddi:04X}",
        scale=f"{1 / unit.steps:.9f}".rstrip("0").rstrip("."),
        unit=tr(unit.label),
        outside=int(to_steps(outside, unit)),
        lost=int(to_steps(lost, unit)),
    )
    return {"TASKDATA.XML": text.encode("utf-8"), f"{GRID_FILE}.bin": cells.tobytes()}


def _designator(text: str) -> str:
    """At most 32 characters, and none that XML forbids."""
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text).strip()[:32]
