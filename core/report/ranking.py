"""Rival models side by side, as Döhl (2015) compares them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import percent, show, tr
from ..data.edges import with_thin_edge
from ..figures import variograms
from ..figures.canvas import draw
from ..fitting.variogram_fit import ENOUGH_PAIRS
from ..kriging.learnt import less_effects
from ..models.model import Model
from ..predictors.analysis import Analysis
from ..tools.crossvalidate import Entry
from ..variograms.empirical import VariogramSettings, empirical_variogram
from ..variograms.residuals import residuals
from .document import Block, Picture, Section, Table
from .sections import criterion


def ranking_section(analysis: Analysis, entries: Sequence[Entry]) -> Section:
    blocks: list[Block] = [ranking_table(entries), _parameter_table(entries)]
    own = analysis.predictor.model
    if own is None:
        return Section(tr("Ranking"), blocks)
    data = with_thin_edge(less_effects(analysis.modelled, own))
    models = [
        entry.fit.model
        for entry in entries
        if entry.fit
        and (entry.fit.model.transform, entry.fit.model.trend) == (own.transform, own.trend)
        and entry.fit.model.effects == own.effects
    ]
    if len(models) > 1:
        classes = VariogramSettings(data.diameter / 2 if len(data) >= 30 else 1.01 * data.diameter)
        points = empirical_variogram(
            residuals(data, own.trend, own.transform), classes, max_pairs=ENOUGH_PAIRS
        )
        picture = draw(
            lambda axes: variograms.rivals(axes, points, models[:8], data.crs.unit), height=4
        )
        caption = tr(
            "The best models on the scale of the one in use. One that depends on direction is drawn "
            "as its mean over all directions."
        )
        blocks.append(Picture(picture, caption))
    return Section(tr("Ranking"), blocks)


def methods_table(entries: Sequence[Entry]) -> Table:
    header = (tr("Method"), "RMSE", tr("Mean error"), "R²")
    rows = [
        (
            e.label,
            e.validation.rmse,
            show(e.validation.mean_error, 2),
            show(round(e.validation.r_squared, 3)),
        )
        for e in entries
    ]
    caption = tr(
        "Each predicted the same hidden samples, and the marked row is the one in use. Only "
        "kriging also gives standard errors."
    )
    return Table(header, rows, caption, [i for i, entry in enumerate(entries) if entry.chosen])


def _parameter_table(entries: Sequence[Entry]) -> Table:
    header = (
        tr("Model"), tr("Nugget"), tr("Partial sill"), tr("Practical range"),
        tr("Standard deviation of the errors"), tr("Mean standardised error"),
        tr("Sum of absolute errors"),
    )  # fmt: skip

    def parameters(model: Model) -> tuple[float, float, float | None]:
        return model.nugget, model.partial_sill, model.reach if model.has_sill else None

    rows = [
        (
            entry.label,
            *(parameters(entry.fit.model) if entry.fit else [None] * 3),
            entry.validation.error_deviation,
            show(entry.validation.mean_standardized, 2),
            entry.validation.absolute_error,
        )
        for entry in entries
    ]
    caption = tr("The same models with their parameters, and the rest of Döhl's criteria.")
    return Table(header, rows, caption, [i for i, entry in enumerate(entries) if entry.chosen])


def ranking_table(entries: Sequence[Entry]) -> Table:
    header = (
        tr("Model"), "RMSE", "R²", tr("Mean error"), tr("Spread of error ÷ standard error"),
        tr("Inside the interval"), tr("Log-likelihood"), "AIC",
    )  # fmt: skip
    rows = [
        (
            entry.label,
            entry.validation.rmse,
            show(round(entry.validation.r_squared, 3)),
            show(entry.validation.mean_error, 2),
            show(entry.validation.standardized_deviation, 3),
            None if np.isnan(entry.validation.coverage) else percent(entry.validation.coverage),
            criterion(entry.fit.log_likelihood) if entry.fit else None,
            criterion(entry.fit.aic) if entry.fit else None,
        )
        for entry in entries
    ]
    caption = tr(
        "Ranked by RMSE on the same {count} hidden samples; the marked row is the one in use. "
        "Small differences are chance.",
        count=len(entries[0].validation.rows),
    )
    return Table(header, rows, caption, [i for i, entry in enumerate(entries) if entry.chosen])
