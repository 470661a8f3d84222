"""From a raster of zones to polygons that a machine can drive."""

from __future__ import annotations

import heapq
import struct
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapely import wkb
from shapely.geometry import LineString, MultiLineString, MultiPolygon
from shapely.ops import linemerge, polygonize, unary_union
from shapely.prepared import prep

from ..geometry.grid import Grid
from ..geometry.owners import contains
from ..geometry.polygons import Shape, polygon_parts, rings
from ..progress import Progress, silent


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
    faces = list(polygonize(_borders(np.pad(cells, 1), grid, 1, False)))
    return unary_union(
        [face for face, filled in zip(faces, _labels_of(faces, cells, grid)) if filled]
    )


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
    borders = _borders(np.pad(labels, 2, mode="edge"), grid, 2, smooth)
    progress(0.4)
    faces = list(polygonize(unary_union([*borders, *map(LineString, rings(field))])))
    progress(0.7)
    faces = [face for face, kept in zip(faces, contains(field, _inner_points(faces))) if kept]
    found = _labels_of(faces, labels, grid)
    if least and centres is not None:
        _reassign(faces, found, least, centres, progress)
    shapes = {}
    for label in np.unique(found).tolist():
        progress(0.9)
        shapes[label] = _joined([faces[index] for index in np.flatnonzero(found == label)])
    return shapes


def _joined(faces: list[Shape]) -> Shape:
    """A union of thousands of specks takes minutes, and only those that share an edge need one."""
    paths = [(index, ring @ (1, 1j)) for index, face in enumerate(faces) for ring in rings(face)]
    owner = np.concatenate([np.full(len(path) - 1, index) for index, path in paths])
    # The faces come from one network, so a shared edge has exactly the same middle in both.
    middles = np.concatenate([path[1:] + path[:-1] for _, path in paths])
    order = np.argsort(middles)
    shared = np.flatnonzero(middles[order][1:] == middles[order][:-1])
    pairs = owner[order][shared], owner[order][shared + 1]
    group = connected_components(coo_matrix((np.ones(len(shared)), pairs), (len(faces),) * 2))[1]
    members = defaultdict(list)
    for face, number in zip(faces, group.tolist()):
        members[number].append(face)
    parts = [
        p
        for own in members.values()
        for p in polygon_parts(unary_union(own) if own[1:] else own[0])
    ]
    return MultiPolygon(parts) if parts[1:] else parts[0]


def border_lines(cells: np.ndarray, grid: Grid, field: Shape, smooth: int) -> Shape:
    """The smoothed lines between the true cells and the others, within the field."""
    ready, parts = prep(field), list[Shape]()
    for line in _borders(np.pad(cells, 2, mode="edge"), grid, 2, smooth):
        inside = line if ready.contains(line) else line.intersection(field)
        parts += getattr(inside, "geoms", [inside])
    return MultiLineString([p for p in parts if p.geom_type == "LineString" and not p.is_empty])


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


def _inner_points(faces: Sequence[Shape]) -> np.ndarray:
    return np.array([face.representative_point().coords[0] for face in faces]).reshape(-1, 2)


def _labels_of(faces: Sequence[Shape], labels: np.ndarray, grid: Grid) -> np.ndarray:
    column, row = (
        np.clip(grid.to_cells(_inner_points(faces)), 0, (grid.columns - 1, grid.rows - 1))
        .astype(int)
        .T
    )
    return labels[row, column]


def _borders(padded: np.ndarray, grid: Grid, pad: int, smooth: int) -> list[Shape]:
    """The cell edges between different labels, joined into lines from junction to junction."""
    upright = np.argwhere(padded[:, 1:] != padded[:, :-1])[:, ::-1] + (1, 0)
    level = np.argwhere(padded[1:] != padded[:-1])[:, ::-1] + (0, 1)
    edges = np.vstack(
        [np.stack([upright, upright + (0, 1)], axis=1), np.stack([level, level + (1, 0)], axis=1)]
    )
    if not len(edges):
        return []
    # Reading WKB is the one quick way to give shapely 1 many lines.
    records = np.zeros(
        len(edges), [("order", "u1"), ("kind", "<u4"), ("points", "<u4"), ("xy", "<f8", (2, 2))]
    )
    records["order"], records["kind"], records["points"], records["xy"] = 1, 2, 2, edges - pad
    merged = linemerge(wkb.loads(struct.pack("<BII", 1, 5, len(edges)) + records.tobytes()))
    junctions = _junctions(edges - pad) if smooth else set()
    lines = []
    for line in getattr(merged, "geoms", [merged]):
        xy = np.asarray(line.coords)
        if smooth:
            xy = _rounded(
                xy, tuple(xy[0]) == tuple(xy[-1]) and tuple(xy[0]) not in junctions, smooth
            )
        xy = np.asarray(LineString(xy).simplify(0.1 if smooth else 0).coords)
        lines.append(LineString(xy * (grid.cell_size, -grid.cell_size) + (grid.west, grid.north)))
    return lines


def _junctions(edges: np.ndarray) -> set[tuple[float, ...]]:
    corners, counts = np.unique(edges.reshape(-1, 2) @ (1, 1j), return_counts=True)
    return {(corner.real, corner.imag) for corner in corners[counts > 2]}


def _rounded(xy: np.ndarray, loop: bool, times: int) -> np.ndarray:
    """Through the middles of the cell edges, and eased. The ends of a line stay."""
    path = (xy[1:] + xy[:-1]) / 2
    if loop:
        for _ in range(times):
            path = (np.roll(path, 1, axis=0) + 2 * path + np.roll(path, -1, axis=0)) / 4
        return np.vstack([path, path[:1]])
    path = np.vstack([xy[:1], path, xy[-1:]])
    for _ in range(times):
        path[1:-1] = (path[:-2] + 2 * path[1:-1] + path[2:]) / 4
    return path
