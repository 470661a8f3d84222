"""Histograms, quantile plots and scatter plots."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from ...i18n import tr
from ..data.samples import pick_rows
from ..validation.criteria import Validation
from .canvas import BLUE, GREY, ORANGE, Axes, label
from .maps import MAX_DOTS, dot_size


def scatter(axes: Axes, x: np.ndarray, y: np.ndarray, x_label: str, y_label: str) -> None:
    rows = pick_rows(len(x), MAX_DOTS)
    axes.plot(
        x[rows], y[rows], "o", ms=0.8 * np.sqrt(dot_size(len(rows))), color=BLUE, alpha=0.6, mew=0
    )
    label(axes, x_label, y_label)


def histogram(axes: Axes, values: np.ndarray, name: str, title: str = "") -> None:
    values = values[np.isfinite(values)]
    spread = len(values) and np.ptp(values) > 1e-12 * np.abs(values).max()
    bins = int(np.clip(np.sqrt(len(values)) * 1.3, 6, 50)) if spread else 1
    counts, edges = np.histogram(values, bins)
    axes.hist(edges[:-1], edges, weights=counts, color=BLUE, rwidth=0.92)
    label(axes, name, tr("Count"), title)


def normal_scores(count: int) -> np.ndarray:
    """Blom's (1958) expected order statistics of a normal sample."""
    return ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25))


def quantile_plot(axes: Axes, values: np.ndarray, name: str) -> None:
    ordered = np.sort(values[np.isfinite(values)])
    scores = normal_scores(len(ordered))
    scatter(axes, scores, ordered, tr("Normal quantile"), name)
    if len(ordered):
        axes.plot(
            scores[[0, -1]], ordered.mean() + ordered.std() * scores[[0, -1]], color=ORANGE, lw=1.2
        )


def observed_against_predicted(axes: Axes, check: Validation) -> None:
    scatter(axes, check.predicted, check.observed, tr("Predicted"), tr("Observed"))
    span = [check.observed.min(), check.observed.max()]
    axes.plot(span, span, color=ORANGE, lw=1.2)


def residuals_against_predicted(axes: Axes, check: Validation) -> None:
    scatter(
        axes, check.predicted, check.standardized, tr("Predicted"), tr("Error ÷ standard error")
    )
    axes.axhline(0, color=GREY, lw=1)


def box(axes: Axes, values: np.ndarray, name: str) -> None:
    shown = values[pick_rows(len(values), 10 * MAX_DOTS)]
    axes.boxplot(shown, widths=0.5, medianprops={"color": ORANGE}, flierprops={"ms": 3})
    label(axes, "", name)
    axes.set_xticks([])


def against(axes: Axes, x: np.ndarray, y: np.ndarray, x_label: str, y_label: str) -> None:
    """A scatter plot with a line through the medians of equal groups."""
    scatter(axes, x, y, x_label, y_label)
    groups = np.array_split(np.argsort(x), int(np.clip(len(x) // 20, 2, 12)))
    axes.plot(*np.array([(np.median(x[g]), np.median(y[g])) for g in groups]).T, color=ORANGE)
    axes.locator_params(axis="x", nbins=4)
