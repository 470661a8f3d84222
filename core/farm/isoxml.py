"""Prescriptions as ISOXML (ISO 11783-10, version 3): a task with a type 2 grid for each."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from shapely.affinity import affine_transform
from shapely.geometry import box

from ... import resources
from ...i18n import tr
from ..errors import GeostatError
from ..geometry.grid import Grid
from ..geometry.mask import Mask
from ..geometry.polygons import Shape, polygon_parts, rings
from ..progress import Progress
from ..templates import render_template
from .units import RATE_UNITS, RateUnit

TASK_FILE = "TASKDATA.XML"
#: The characters in a name.
_LONGEST = 32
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


@dataclass(frozen=True)
class Task:
    """One product on one field, as plain data that can be stored. `number` names its grid's file."""

    names: Names
    unit: str
    hectares: float
    total: float
    uniform_rate: float
    price: float | None
    #: The outline in degrees: 1 for a shell or 2 for a hole, with its corners.
    rings: list[tuple[int, list[list[float]]]]
    #: West, south, the cell's two sides, columns and rows.
    grid: tuple[float, float, float, float, int, int]
    outside: int
    lost: int
    number: int = 1
    shapefile: str = ""

    @property
    def grid_file(self) -> str:
        return f"GRD{self.number:05d}"

    @property
    def uniform_total(self) -> float:
        return self.uniform_rate * self.hectares / RATE_UNITS[self.unit].hectares

    @property
    def frame(self) -> Shape:
        west, south, east, north, columns, rows = self.grid
        return box(west, south, west + columns * east, south + rows * north)

    def same_field(self, other: Task) -> bool:
        """Under the same names, and on the same ground."""
        shared = self.frame.intersection(other.frame).area
        alike = replace(self.names, product="") == replace(other.names, product="")
        return alike and bool(shared > 0.8 * max(self.frame.area, other.frame.area))


def outline_rings(field: Shape) -> list[tuple[int, list[list[float]]]]:
    return [
        (1 + bool(index), ring[:-1].tolist())
        for part in polygon_parts(field)
        for index, ring in enumerate(rings(part))
    ]


def task_data(tasks: Sequence[Task]) -> bytes:
    """TASKDATA.XML. Tasks share their customer, farm, field, product and unit where they can."""
    defaults = Names(tr("Product"), tr("Farm field"), tr("Farm"), tr("Customer"))
    lists: dict[str, list[Any]] = {
        key: [] for key in ("customers", "farms", "fields", "products", "units")
    }

    def number(kind: str, entry: object) -> int:
        if entry not in lists[kind]:
            lists[kind].append(entry)
        return lists[kind].index(entry) + 1

    short = {key: _shortened([getattr(t.names, key) for t in tasks]) for key in vars(defaults)}
    titles = _titles(tasks, defaults.product)
    entries = []
    for index, task in enumerate(tasks):
        names = {key: texts[index] or getattr(defaults, key) for key, texts in short.items()}
        unit, ground = RATE_UNITS[task.unit], next(t for t in tasks if t.same_field(task))
        customer = number("customers", names["customer"])
        farm = number("farms", (names["farm"], customer))
        scale = f"{1 / unit.steps:.9f}".rstrip("0").rstrip(".")
        entries.append(
            {
                "task": task,
                "title": titles[index],
                "customer": customer,
                "farm": farm,
                "field": number("fields", (names["field"], customer, farm, ground)),
                "product": number("products", names["product"]),
                "unit": number("units", (scale, tr(unit.label))),
                "ddi": f"{unit.ddi:04X}",
            }
        )
    text = render_template("taskdata.xml", version=resources.version(), tasks=entries, **lists)
    return text.encode("utf-8")


def _titles(tasks: Sequence[Task], unnamed: str) -> list[str]:
    """One of its own for each task, from its field and product."""
    products = [task.names.product or unnamed for task in tasks]
    if len(tasks) == 1:
        return _shortened(products)
    fields = [task.names.field for task in tasks]
    room = max(_LONGEST // 2, _LONGEST - 1 - max(map(len, products)))
    fields = _shortened(fields, room)
    products = _shortened(products, _LONGEST - 1 - max(map(len, fields)))
    return _numbered(
        [f"{field} {product}".strip() for field, product in zip(fields, products)], _LONGEST
    )


def _shortened(texts: Sequence[str], most: int = _LONGEST) -> list[str]:
    """Without what XML forbids. Long texts that begin alike keep the part in which they differ."""
    plain = [re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text).strip() for text in texts]
    distinct = list(dict.fromkeys(plain))
    head = most // 3
    tail = most - head - 1
    short = []
    for text in distinct:
        alike = [other for other in distinct if other[:most] == text[:most]]
        if len(text) <= most or len(alike) == 1:
            short.append(text[:most].strip())
            continue
        start = min(len(os.path.commonprefix(alike)) - tail // 3, len(text) - tail)
        short.append(f"{text[:head]}~{text[start : start + tail]}".strip())
    found = dict(zip(distinct, _numbered(short, most)))
    return [found[text] for text in plain]


def _numbered(texts: Sequence[str], most: int) -> list[str]:
    """Repeats end in a number."""
    found: list[str] = []
    for text in texts:
        name = text
        number = 1
        while name in found or (number > 1 and name in texts):
            number += 1
            name = f"{text[: most - 1 - len(str(number))]} {number}"
        found.append(name)
    return found
