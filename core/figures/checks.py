"""The figures of the tests of isotropy and normality."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from ...i18n import show, tr
from ..diagnostics.isotropy_variograms import Departure
from ..diagnostics.monte_carlo import Outcome
from ..diagnostics.tggeo import Tggeo
from ..models.model import Model, lag_vectors
from ..tools.normality import NormalityResult
from ..tools.variogram import Bootstrap
from ..variograms.empirical import Variogram
from ..variograms.quantiles import QUANTILES
from .canvas import BLUE, GREEN, GREY, ORANGE, SERIES, Axes, label, legend
from .distributions import histogram, normal_scores
from .variograms import ellipse, variogram_axes


def null_distribution(axes: Axes, outcome: Outcome) -> None:
    histogram(axes, outcome.null[0], tr("Test statistic"), tr("Expected by chance"))
    axes.axvline(outcome.observed[0], color=ORANGE, lw=2, label=tr("Observed"))
    legend(axes)


def range_rose(axes: Axes, points: Variogram, model: Model, unit: str) -> None:
    """The range that fits each direction with the model's own sills, and the model's ellipse."""
    structure, reach = model.structures[0], model.reach
    trials = reach * np.geomspace(1 / (3 * structure.ratio), 2, 200)
    for azimuth, part in points.by_direction():
        curves = model.gamma(part.distance * reach / trials[:, None], structure.azimuth)
        best = trials[((curves - part.gamma) ** 2 @ (part.pairs / part.distance**2)).argmin()]
        axes.plot(
            *lag_vectors(np.array([-best, best]), azimuth or 0.0).T, "o-", color=BLUE, ms=3, lw=1
        )
    axes.plot(*ellipse(structure, reach).T, color=ORANGE, lw=1.8)
    axes.set_aspect("equal", adjustable="datalim")
    label(
        axes,
        tr("East ({unit})", unit=unit),
        tr("North ({unit})", unit=unit),
        tr("Range by direction"),
    )
    axes.locator_params(nbins=4)


def directional_curves(
    axes: Axes, pooled: Model, departures: Sequence[Departure], cutoff: float, unit: str
) -> None:
    reach = np.linspace(0, min(cutoff, 2 * pooled.practical_range), 200)[1:]
    for departure, color in zip(departures, cycle(SERIES)):
        name = f"{show(round(departure.azimuth, 1))}°"
        axes.plot(reach, departure.model.gamma(reach), color=color, lw=1.1, label=name)
    axes.plot(reach, pooled.gamma(reach), color="black", lw=2.4, label=tr("all directions"))
    axes.axvline(min(pooled.practical_range, cutoff), color=GREY, ls=":")
    variogram_axes(axes, unit)
    axes.set_ylim(bottom=0)
    legend(axes, 9)


def whitened_quantiles(axes: Axes, result: NormalityResult) -> None:
    scores = normal_scores(len(result.quantiles))
    axes.fill_between(scores, *result.envelope, color=GREY, alpha=0.35, lw=0, label=tr("95% band"))
    axes.plot(scores, result.quantiles, "o", ms=2.8, color=BLUE, mew=0, label=tr("samples"))
    label(axes, tr("Normal quantile"), tr("Decorrelated value"))
    legend(axes)


def quantile_curves(axes: Axes, resampled: Bootstrap, unit: str) -> None:
    distance = resampled.quantiles.variogram.distance
    reach = np.linspace(0, distance.max(), 150)
    for gamma, model, share, color in zip(
        resampled.quantiles.quantiles, resampled.models, QUANTILES.values(), SERIES
    ):
        axes.plot(distance, gamma, "o", ms=3, color=color, label=show(100 * share) + "%")
        axes.plot(reach, model.gamma(reach), color=color, lw=1)
    variogram_axes(axes, unit)
    axes.set_ylim(bottom=0)
    legend(axes)


def tggeo_band(axes: Axes, check: Tggeo, unit: str) -> None:
    points, reach = check.bootstrap.variogram, np.linspace(0, check.distance[-1], 200)
    axes.fill_between(
        check.distance, check.lower, check.upper, color=GREY, alpha=0.35, lw=0, label=tr("95% band")
    )
    axes.plot(points.distance, points.gamma, "o", ms=4, color=BLUE, label=tr("samples"))
    axes.plot(reach, check.by_least_squares.gamma(reach), color=GREEN, label=tr("least squares"))
    judged = reach[reach <= check.by_likelihood.practical_range]
    axes.plot(reach, check.by_likelihood.gamma(reach), color=ORANGE, ls=":")
    axes.plot(judged, check.by_likelihood.gamma(judged), color=ORANGE, label=tr("ML"))
    variogram_axes(axes, unit)
    axes.set_ylim(bottom=0)
    legend(axes)
