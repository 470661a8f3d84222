"""From a raster of zones to polygons that a machine can drive."""

from __future__ import annotations

import heapq
from collections import defaultdict

import numpy as np
from scipy import ndimage
from shapely.ops import polygonize_full, unary_union

from ..geometry.borders import Borders
from ..geometry.grid import Grid
from ..geometry.owners import contains
from ..geometry.paths import Faces
from ..geometry.polygons import Shape, polygon_parts
from ..progress import Progress, silent

#: The faces make up the field if their areas miss its own by under this share of a cell.
_LOST = 1e-4


def merge_small(
    labels: np.ndarray, inside: np.ndarray, features: np.ndarray, least: float, progress: Progress
) -> np.ndarray:
    """Give each patch of fewer than `least` cells, smallest first, to its most similar neighbour.

    `features` is (layers, rows, columns).
    """
    # Pairs of patches are keyed by a product, which overflows the 32 bits of numpy 1 on Windows.
    patch, count = np.full(labels.shape, -1, np.int64), 0
    for value in np.unique(labels[inside]):
        numbered, found = ndimage.label(inside & (labels == value))
        patch, count = np.where(numbered > 0, numbered + count - 1, patch), count + found
        progress(0)
    cells = patch[inside]
    size, zone = np.bincount(cells), np.empty(count, int)
    zone[cells] = labels[inside]
    sums = np.column_stack([np.bincount(cells, layer[inside]) for layer in features])
    touching = defaultdict(set)
    for a, b in ((patch[1:], patch[:-1]), (patch[:, 1:], patch[:, :-1])):
        edge = (a != b) & (a >= 0) & (b >= 0)
        for first, second in zip(
            *(side.tolist() for side in np.divmod(np.unique(a[edge] * count + b[edge]), count))
        ):
            touching[first].add(second)
            touching[second].add(first)
    owner = np.arange(count)
    queue = [(int(size[p]), p) for p in np.flatnonzero(size < least).tolist()]
    heapq.heapify(queue)

    def absorb(into: int, other: int) -> None:
        owner[other], size[into], sums[into] = (
            into,
            size[into] + size[other],
            sums[into] + sums[other],
        )
        for third in touching.pop(other):
            touching[third].discard(other)
            if third != into:
                touching[third].add(into)
                touching[into].add(third)

    while queue:
        progress(1 - len(queue) / count)
        listed, small = heapq.heappop(queue)
        if owner[small] != small or size[small] != listed or not touching[small]:
            continue
        near = sorted(touching[small])
        best = near[
            ((sums[near] / size[near, None] - sums[small] / listed) ** 2).sum(axis=1).argmin()
        ]
        # The small patch may have been all that kept patches of that zone apart.
        joined = sorted((p for p in near if zone[p] == zone[best]), key=lambda p: -size[p])
        for other in (small, *joined[1:]):
            absorb(joined[0], other)
        if size[joined[0]] < least:
            heapq.heappush(queue, (int(size[joined[0]]), joined[0]))
    while (owner[owner] != owner).any():
        owner = owner[owner]
    return np.where(inside, zone[owner][patch], labels)


def footprint(cells: np.ndarray, grid: Grid) -> Shape:
    """The outline of the true cells."""
    faces = _enclosed([Borders(np.pad(cells, 1), grid, 1, 0).lines.as_lines()])
    return faces.take(_labels_at(faces.inner_points(grid), cells, grid)).as_shape()


def label_polygons(
    labels: np.ndarray,
    grid: Grid,
    field: Shape,
    smooth: int,
    progress: Progress = silent,
    least: float = 0.0,
    centres: np.ndarray | None = None,
) -> dict[int, Shape]:
    """The field cut into one shape for each label, which every cell of the grid must have.

    All borders are lines of one network, so no smoothing can open a gap or an overlap. Pieces
    under the area `least`, as the field's edge leaves them, go to the neighbour nearest in `centres`.
    `smooth` is the number of times that borders are eased.
    """
    borders = Borders(np.pad(labels, 2, mode="edge"), grid, 2, smooth)
    progress(0.4)
    # Cutting lines where they cross is slow, and they rarely do but at the field's outline.
    for cut in (borders.near(field), np.ones(len(borders.lines), bool)):
        outline = Faces.of(field).rings.plus(borders.lines.take(cut))
        faces = _enclosed([unary_union([outline.as_lines()]), borders.lines.take(~cut).as_lines()])
        places = faces.inner_points(grid)
        inside = contains(field, places)
        faces = faces.take(inside)
        if abs(faces.areas.sum() - field.area) < _LOST * grid.cell_size**2:
            break
    progress(0.7)
    found = _labels_at(places[inside], labels, grid)
    if least and centres is not None:
        _reassign(polygon_parts(faces.as_shape()), found, least, centres, progress)
    shapes = {}
    for label in np.unique(found).tolist():
        progress(0.9)
        shapes[label] = _joined(faces.take(found == label))
    return shapes


def _enclosed(lines: list[Shape]) -> Faces:
    """By lines that meet only at their ends."""
    return Faces.of(polygonize_full(lines)[0])


def _joined(faces: Faces) -> Shape:
    """A union of thousands of specks takes minutes, and only those that share an edge need one."""
    rings = faces.rings
    points = rings.xy @ (1, 1j)
    # The faces come from one network, so a shared edge has exactly the same middle in both.
    middles = points[rings.segments] + points[rings.segments + 1]
    order = np.argsort(middles)
    shared = np.flatnonzero(middles[order][1:] == middles[order][:-1])
    touching = np.zeros(len(faces), bool)
    touching[faces.owners[rings.owners[rings.segments[order[np.r_[shared, shared + 1]]]]]] = True
    if touching.any():
        union = unary_union(polygon_parts(faces.take(touching).as_shape()))
        faces = faces.take(~touching).plus(Faces.of(union))
    return faces.as_shape()


def _reassign(
    faces: list[Shape], labels: np.ndarray, least: float, centres: np.ndarray, progress: Progress
) -> None:
    areas = np.array([face.area for face in faces])
    boxes = np.array([face.bounds for face in faces])
    group = np.arange(len(faces))
    for index in np.argsort(areas)[: (areas < least).sum()]:
        progress(0.8)
        members = np.flatnonzero(group == group[index])
        if areas[members].sum() >= least:
            continue
        near = [
            other
            for own in members
            for other in np.flatnonzero(
                (boxes[:, :2] <= boxes[own, 2:]).all(axis=1)
                & (boxes[:, 2:] >= boxes[own, :2]).all(axis=1)
                & (group != group[own])
            )
            if faces[own].boundary.intersection(faces[other].boundary).length > 0
        ]
        if near:
            best = min(
                near,
                key=lambda other: np.sum((centres[labels[other]] - centres[labels[index]]) ** 2),
            )
            labels[members] = labels[best]
            group[
                np.isin(
                    group, [group[index], *(group[o] for o in near if labels[o] == labels[best])]
                )
            ] = group[best]


def _labels_at(places: np.ndarray, labels: np.ndarray, grid: Grid) -> np.ndarray:
    cells = np.clip(grid.to_cells(places), 0, (grid.columns - 1, grid.rows - 1))
    column, row = cells.astype(int).T
    return labels[row, column]
