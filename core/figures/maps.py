"""Rasters and points seen from above."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...i18n import show
from ..colors import COMPASS, ramp_colors
from ..data.samples import Samples, pick_rows
from ..geometry.grid import Grid, round_down
from ..geometry.paths import Faces
from ..geometry.polygons import Shape
from ..mapping.render import Summary
from ..mapping.scale import BEARINGS, CHANCES, Scale, for_ramp
from .canvas import GREY, ORANGE, Axes, plain, tick_text

MAX_DOTS = 20_000


#: More would hide the map.
MOST_SAMPLES = 2000


def map_height(bounds: tuple[float, ...], panels: int = 2) -> float:
    """The height in inches at which maps of these bounds fill the page's width."""
    aspect = (bounds[3] - bounds[1]) / max(bounds[2] - bounds[0], 1e-300)
    return float(np.clip(0.6 + aspect * 6.2 / panels, 2.2, 5.0))


#: Characters in a line of a map's title.
_TITLE_WIDTH = 36
_THUMBNAIL_CELLS = 300
#: Values that differ by less than this share of their size are the same.
_FLAT = 1e-9
_SCALES = {"probability": CHANCES, "certainty": CHANCES, COMPASS: BEARINGS}


def raster(
    axes: Axes,
    grid: Grid,
    summary: Summary,
    kind: str,
    title: str,
    samples: Samples | None = None,
    scale: Scale | None = None,
) -> None:
    """Samples are drawn in the map's colours, or in white where those are not of their values."""
    west, south, east, north = grid.bounds
    scale = scale or _SCALES.get(kind) or for_ramp(summary.scale, kind)
    colors = {"cmap": color_map(kind), "vmin": 0, "vmax": 1}
    # Coloured beforehand, an image is resampled in half the time.
    pixels = colors["cmap"](scale.places(summary.preview), bytes=True)
    image = axes.imshow(
        pixels, extent=(west, east, south, north), interpolation="nearest", **colors
    )
    if samples is not None and len(samples) <= MOST_SAMPLES and samples.crs == grid.crs:
        fill = (
            {"c": "white"}
            if kind == "probability"
            else {"c": scale.places(samples.values), **colors}
        )
        size = 13.0 if len(samples) < 400 else 4.0
        axes.autoscale(False)
        axes.scatter(*samples.xy.T, s=size, edgecolors="#222222", linewidths=size / 26, **fill)
    labelled_bar(axes, image, scale)
    frame(axes, title, grid.crs.unit)
    if grid.crs.geographic:
        axes.set_aspect(1 / np.cos(np.radians((south + north) / 2)))


def thumbnail(
    axes: Axes, grid: Grid, values: np.ndarray, kind: str, title: str, scale: Scale
) -> None:
    """One of many, from few of its cells."""
    stride = 1 + max(values.shape) // _THUMBNAIL_CELLS
    raster(axes, grid, Summary(values[::stride, ::stride], stride), kind, title, scale=scale)


def color_map(kind: str) -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list(kind, ramp_colors(kind))


def dots(
    axes: Axes, xy: np.ndarray, values: np.ndarray, title: str, unit: str, centred: bool = False
) -> object:
    """Points coloured by value; `centred` puts zero in the middle of a two-sided ramp."""
    rows = pick_rows(len(xy), MAX_DOTS)
    rows = rows[np.isfinite(values[rows])]
    low, high = np.percentile(values[rows], [1, 99]) if len(rows) else (0, 1)
    if centred:
        low, high = -max(-low, high), max(-low, high)
    drawn = axes.scatter(
        *xy[rows].T,
        c=values[rows],
        s=dot_size(len(rows)),
        cmap=color_map("residual" if centred else "viridis"),
        vmin=low,
        vmax=high,
        edgecolors="#555555",
        linewidths=0.3 if len(rows) < 1000 else 0,
    )
    color_bar(axes, drawn)
    frame(axes, title, unit)
    return drawn


def quartiles(
    axes: Axes, xy: np.ndarray, values: np.ndarray, unit: str, ringed: np.ndarray
) -> None:
    edges, rows = np.percentile(values, [0, 25, 50, 75, 100]), pick_rows(len(xy), MAX_DOTS)
    quartile, size = np.searchsorted(edges[1:-1], values[rows]), np.sqrt(dot_size(len(rows)))
    for index, color in enumerate(("#440154", "#31688e", "#35b779", "#e5cf1b")):
        name = f"{show(edges[index])} – {show(edges[index + 1])}"
        axes.plot(*xy[rows[quartile == index]].T, "o", ms=size, color=color, mew=0, label=name)
    axes.plot(*xy[ringed[:200]].T, "o", ms=size + 5, mfc="none", mec=ORANGE)
    frame(axes, "", unit)
    axes.legend(
        fontsize=8, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5), markerscale=5 / size
    )


def polygons(
    axes: Axes,
    shapes: Sequence[Shape],
    values: np.ndarray,
    title: str,
    unit: str,
    kind: str = "prediction",
    bar: bool = True,
) -> Any:
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path

    drawn = [index for index, shape in enumerate(shapes) if not shape.is_empty]
    paths = []
    for index in drawn:
        # Holes must run against their shells to stay unfilled.
        outline = Faces.of(shapes[index]).oriented()
        codes = np.full(len(outline.xy), Path.LINETO)
        codes[outline.starts] = Path.MOVETO
        codes[outline.ends] = Path.CLOSEPOLY
        paths.append(Path(outline.xy, codes))
    collection = PathCollection(paths, cmap=color_map(kind), edgecolors="#333333", linewidths=0.4)
    collection.set_array(np.ma.masked_invalid(values[drawn]))
    axes.add_collection(collection)
    axes.autoscale_view()
    if bar:
        color_bar(axes, collection)
    frame(axes, title, unit)
    return collection


def dot_size(count: int) -> float:
    return float(np.clip(9000 / max(count, 1), 2, 24))


def color_bar(axes: Axes, mappable: Any) -> None:
    """With round labels, for colours that are evenly spaced over the values."""
    from matplotlib.ticker import MaxNLocator

    from .bar import ColorBar

    mappable.autoscale_None()
    low, high = (float(limit or 0) for limit in mappable.get_clim())
    if not high - low > _FLAT * abs(high):
        margin = abs(high) / 10 or 1.0
        low, high = low - margin, high + margin
        mappable.set_clim(low, high)
    ticks = np.array(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    places = (ticks - low) / (high - low)
    inside = np.abs(places - 0.5) <= 0.5 + _FLAT
    ColorBar(axes, mappable.cmap, places[inside].tolist(), list(map(tick_text, ticks[inside])))


def labelled_bar(axes: Axes, mappable: Any, scale: Scale) -> None:
    """For colours that stand for places along a scale."""
    from .bar import ColorBar

    ColorBar(axes, mappable.cmap, np.linspace(0, 1, len(scale.stops)).tolist(), scale.labels)


def frame(axes: Axes, title: str, unit: str) -> None:
    """North is up, and a scale bar takes the place of the axes."""
    axes.set_aspect("equal")
    # With a height given, matplotlib does not lay out the hidden ticks to find one.
    axes.set_title(plain(textwrap.fill(title, _TITLE_WIDTH)), fontsize=10, y=1.0)
    axes.set_axis_off()
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    length, drop = round_down((east - west) / 3), 0.04 * max(east - west, north - south)
    axes.plot(
        [west, west + length],
        [south - drop] * 2,
        color=GREY,
        lw=2.5,
        solid_capstyle="butt",
    )
    axes.text(west + length, south - drop, f"  {show(length)} {unit}", fontsize=8, va="center")
    axes.set_xlim(west, east)
    axes.set_ylim(south - 2 * drop, north)


def class_key(axes: Axes, labels: list[str], colors: Sequence[str]) -> None:
    keys = [axes.plot([], [], "s", color=color, ms=8)[0] for color in colors]
    axes.legend(
        keys,
        labels,
        fontsize=8,
        frameon=False,
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        ncol=1 + len(keys) // 16,
    )
