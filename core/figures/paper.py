"""Lettered panels of variograms and of maps, at the width of a journal's columns."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import partial
from string import ascii_lowercase

import numpy as np

from ..mapping.scale import for_ramp, round_scale
from ..tools.study import Studied
from . import maps, variograms
from .canvas import Axes, Drawing, Panel, plain

#: The width in millimetres, and the panels across it.
WIDTHS = {"two": (180, 3), "one": (88, 2)}
#: A journal's page holds a figure this many millimetres tall.
_TALLEST = 225
ON_A_FIGURE = 12
_POINTS = 7
#: Millimetres, in a title.
_LETTER_WIDTH = 1.9
#: Millimetres. In a narrower panel, the text of a scale bar would touch its map.
_NARROW = 50
_INCH = 25.4
#: Millimetres of a map's panel that its colour bar takes, and its title and scale bar.
_BESIDE_A_MAP = 16
_AROUND_A_MAP = 10


def variogram_panel(axes: Axes, field: Studied) -> None:
    """With its model."""
    if field.analysis is None or field.variogram is None:
        axes.set_axis_off()
        return
    model = field.analysis.fit.model
    variograms.variogram(axes, field.variogram, model, field.samples.crs.unit, field.samples.label)
    axes.get_legend().remove()
    if model.transform.active:
        axes.set_ylabel(f"{axes.get_ylabel()}\n({model.transform.label})", fontsize=9)
    if field.variogram.directional:
        axes.legend(
            fontsize=_POINTS - 1,
            frameon=False,
            markerscale=0.5,
            loc="lower right",
            handletextpad=0.1,
            borderaxespad=0.1,
        )
    axes.set_title(axes.get_title(), fontsize=10, y=1.0, pad=6)


def map_panel(axes: Axes, field: Studied, ramp: str = "viridis") -> None:
    """With its colour bar and its scale."""
    if field.map is None:
        axes.set_axis_off()
        return
    values = field.map.rasters["prediction"]
    scale = for_ramp(round_scale(values), ramp)
    maps.thumbnail(axes, field.map.grid, values, ramp, field.samples.label, scale)


def variogram_figures(fields: Sequence[Studied], width: str) -> list[Drawing]:
    """One for each `ON_A_FIGURE` fields."""
    millimetres, across = WIDTHS[width]
    panels = [partial(variogram_panel, field=each) for each in fields]
    return _figures(
        fields, panels, millimetres, across, 0.82 * millimetres / min(across, len(fields))
    )


def map_figures(fields: Sequence[Studied], width: str, ramp: str) -> list[Drawing]:
    """A field has the same letter as among the variograms."""
    grids = [each.map.grid for each in fields if each.map]
    if not grids:
        return []
    millimetres, across = WIDTHS[width]
    aspect = grids[0].rows / grids[0].columns
    across += aspect > 1.3 and width == "two"
    room = millimetres / min(across, len(fields)) - _BESIDE_A_MAP
    panels = [partial(map_panel, field=each, ramp=ramp) for each in fields]
    return _figures(fields, panels, millimetres, across, max(room * aspect, 22) + _AROUND_A_MAP)


def letter_of(index: int) -> str:
    """Of the field at this place in the study."""
    return ascii_lowercase[index % ON_A_FIGURE]


def _figures(
    fields: Sequence[Studied], panels: Sequence[Panel], width: float, across: int, height: float
) -> list[Drawing]:
    lettered = [
        partial(
            _in_print,
            panel=panel,
            title=f"({letter_of(index)}) {field.samples.label}",
            room=width / across,
        )
        for index, (field, panel) in enumerate(zip(fields, panels))
    ]
    across = min(across, len(panels))
    rows = -(-min(len(panels), ON_A_FIGURE) // across)
    height = min(height, _TALLEST / rows, 110)
    return [
        Drawing(lettered[start : start + ON_A_FIGURE], across, height / _INCH, width / _INCH)
        for start in range(0, len(panels), ON_A_FIGURE)
    ]


def _in_print(axes: Axes, panel: Panel, title: str, room: float) -> None:
    from matplotlib.text import Text

    panel(axes)
    for text in axes.findobj(Text):
        text.set_fontsize(min(text.get_fontsize(), _POINTS))
    axes.tick_params(labelsize=_POINTS, length=2, pad=1.5)
    axes.locator_params(nbins=4)
    axes.xaxis.labelpad = axes.yaxis.labelpad = 1.5
    for scale in axes.texts:
        scale.set_verticalalignment("center_baseline" if room > _NARROW else "top")
    for points in axes.collections:
        points.set_sizes(np.asarray(points.get_sizes()) / 4)
    for line in axes.lines:
        line.set_linewidth(0.6 * line.get_linewidth())
    wrapped = textwrap.fill(title, int(room / _LETTER_WIDTH), max_lines=2, placeholder="…")
    axes.set_title(plain(wrapped), fontsize=_POINTS + 1, y=1.0, pad=3)
