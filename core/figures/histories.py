"""Small charts of values over time. All of a figure's share one axes, since hundreds would be slow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import show, tr
from ..tables.monitoring import date_text
from ..tools.trends import VERDICTS, History
from .canvas import Axes, plain

COLORS = {"rising": "#d55e00", "falling": "#0072b2"}
OTHERWISE = "#6b757d"
ACROSS = 4
_LIMIT = "#d7001f"
#: Within a chart's own square: its left and lower edge, and its width and height.
_CORNER = np.array([0.2, 0.14])
_SIZE = np.array([0.75, 0.66])
#: Values that span more than this ratio get a logarithmic axis.
_WIDE = 30.0
_LONGEST_NAME = 14


def charts(
    axes: Axes,
    histories: Sequence[History],
    names: Sequence[str],
    limit: float | None,
    days: tuple[float, float],
    is_brief: bool,
) -> None:
    """All have the same time axis. Non-detects are open circles at their limits.

    Text is slow to draw, so if it `is_brief` a chart's range is in its title.
    """
    from matplotlib.collections import LineCollection

    lines: list[np.ndarray] = []
    styles: list[tuple[str, float, str]] = []
    dots: dict[tuple[str, bool], list[np.ndarray]] = {}
    small = {"fontsize": 6.5, "color": OTHERWISE}
    for index, (history, name) in enumerate(zip(histories, names)):
        origin = np.array([index % ACROSS, -(index // ACROSS)]) + _CORNER
        values = np.r_[history.values, [] if limit is None else limit]
        heights, ends = _heights(values)
        times = (history.days - days[0]) / max(days[1] - days[0], 1)
        xy = origin + _SIZE * np.column_stack([times, heights[: len(times)]])
        color = COLORS.get(history.verdict, OTHERWISE)
        lines += [origin + _SIZE * np.array([(0, 1), (0, 0), (1, 0)]), xy]
        styles += [("#b8c0c6", 0.6, "solid"), (color, 1.0, "solid")]
        if limit is not None:
            lines.append(origin + _SIZE * np.array([(0, heights[-1]), (1, heights[-1])]))
            styles.append((_LIMIT, 0.7, "dashed"))
        for hidden in (False, True):
            dots.setdefault((color, hidden), []).append(xy[history.below == hidden])
        short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        title = f"{short}: {tr(VERDICTS[history.verdict])}"
        if is_brief:
            title += f" ({show(ends[0], 2)} – {show(ends[1], 2)})"
        axes.text(
            origin[0] - 0.12,
            origin[1] + _SIZE[1] + 0.07,
            plain(title),
            fontsize=6.5 if is_brief else 7.5,
            color=color if history.verdict in COLORS else "#1d2730",
        )
        for height, end in enumerate(() if is_brief else ends):
            axes.text(
                origin[0] - 0.02,
                origin[1] + height * _SIZE[1],
                show(end, 3),
                ha="right",
                va="center",
                **small,
            )
        if index >= len(histories) - ACROSS:
            for side, day in enumerate(days):
                place = origin + (side * _SIZE[0], -0.04)
                axes.text(*place, date_text(day)[:7], ha=("left", "right")[side], va="top", **small)
    colors, widths, dashes = zip(*styles)
    axes.add_collection(
        LineCollection(lines, colors=colors, linewidths=widths, linestyles=list(dashes))
    )
    for (color, hidden), places in dots.items():
        axes.plot(
            *np.vstack(places).T, "o", ms=2.6, mew=0.6, mec=color, mfc="white" if hidden else color
        )
    axes.set_xlim(0, ACROSS)
    axes.set_ylim(-((len(histories) - 1) // ACROSS), 1)
    axes.set_axis_off()


def _heights(values: np.ndarray) -> tuple[np.ndarray, tuple[float, float]]:
    """From 0 to 1, and the values at both ends."""
    low, high = float(values.min()), float(values.max())
    if low == high:
        return np.full(len(values), 0.5), (low - 1, high + 1)
    scaled = np.log(values) if low > 0 and high > _WIDE * low else values
    return (scaled - scaled.min()) / np.ptp(scaled), (low, high)
