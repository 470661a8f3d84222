"""The sections that several reports share."""

from __future__ import annotations

import numpy as np

from ...i18n import percent, show, tr
from ..data.naming import labelled
from ..data.samples import Samples
from ..figures import distributions, maps, variograms
from ..figures.canvas import Panel, draw
from ..fitting.beside import variogram_beside
from ..fitting.result import Fit
from ..kriging.spline import Spline
from ..models.model import Model
from ..predictors.analysis import Analysis
from ..progress import Progress
from ..validation.criteria import Validation
from ..variograms.empirical import ESTIMATORS
from ..variograms.residuals import describe_values
from .covariates import covariate_sections
from .document import KRIGING, Block, Picture, Section, Table, facts


def credited(analysis: Analysis) -> tuple[str, ...]:
    """The methods whose authors a report of this predictor names."""
    if analysis.predictor.has_errors:
        return KRIGING
    return ("spline",) if isinstance(analysis.predictor.method, Spline) else ("inverse distance",)


def model_sections(analysis: Analysis, progress: Progress) -> list[Section]:
    """None for a method without a model."""
    model = analysis.predictor.model
    if model is None:
        return []
    own = model_section(analysis.modelled, analysis.fit, model, progress)
    return [*covariate_sections(analysis), own]


def model_section(samples: Samples, fit: Fit, model: Model, progress: Progress) -> Section:
    points = fit.variogram or variogram_beside(samples, model, progress)
    unit = samples.crs.unit
    caption = [
        tr(
            "How different two samples are, by the distance between them. Larger points hold more "
            "pairs; the curve is the model."
        ),
        *describe_values(model),
        *(note.text for note in points.notes),
    ]
    if fit.log_likelihood is not None or model.effects:
        caption.append(
            tr("The model was fitted to the samples, so it need not pass through the points.")
        )
    blocks: list[Block] = [
        Picture(
            draw(lambda axes: variograms.variogram(axes, points, model, unit)), " ".join(caption)
        ),
        facts(
            [
                (tr("Fitted by"), fit.description),
                *_least_squares_rows(fit, unit),
                (tr("Mean"), model.mean_label),
                (tr("Transform"), model.transform.label),
                (tr("Shift"), model.transform.shift or None),
                (tr("Nugget"), model.nugget),
                (tr("Range of all structures"), model.reach if len(model.structures) > 1 else None),
                (tr("Log-likelihood"), criterion(fit.log_likelihood)),
                ("AIC", criterion(fit.aic)),
                ("BIC", criterion(fit.bic)),
            ]
        ),
    ]
    if model.structures:
        blocks.append(structure_table(model, unit))
    if model.polygons:
        blocks.append(_polygon_table(model, unit))
    if fit.coefficients:
        rows = [(c.name, c.estimate, c.standard_error) for c in fit.coefficients]
        header = (tr("Term of the mean"), tr("Coefficient"), tr("Standard error"))
        blocks.append(Table(header, rows))
    return Section(tr("Variogram and model"), blocks)


def _least_squares_rows(fit: Fit, unit: str) -> list[tuple[str, object]]:
    if fit.variogram is None:
        return []
    classes = fit.variogram.settings
    return [
        (tr("Estimator"), tr(ESTIMATORS[classes.estimator])),
        (tr("Lags"), classes.lags),
        (labelled(tr("Cutoff"), unit), classes.cutoff),
        (tr("R² of the curve"), fit.r_squared),
        (tr("Residual sum of squares"), fit.residual_squares),
    ]


def _polygon_table(model: Model, unit: str) -> Table:
    header = (
        tr("Polygon"),
        tr("Model"),
        tr("Nugget"),
        tr("Partial sill"),
        f"{tr('Practical range')} ({unit})",
    )
    rows = [
        (
            f"{own.x:.8g}, {own.y:.8g}",
            own.model.label,
            own.model.nugget,
            own.model.partial_sill,
            own.model.reach,
        )
        for own in model.polygons
    ]
    caption = tr(
        "These polygons have models of their own, and each is named by a place inside it. The "
        "model above serves the others."
    )
    return Table(header, rows, caption, labels=2)


def criterion(value: float | None) -> str | None:
    """Likelihoods are compared by their differences, so they keep two decimals at any size."""
    return None if value is None else show(round(value, 2), 12)


def p_text(p_value: float) -> str:
    return "< " + show(0.001) if p_value < 0.001 else show(p_value, 2)


def structure_table(model: Model, unit: str) -> Table:
    header = (
        tr("Family"),
        tr("Partial sill"),
        f"{tr('Scale')} ({unit})",
        f"{tr('Practical range')} ({unit})",
        tr("Shape"),
        tr("Azimuth"),
        tr("Ratio"),
    )
    rows = [
        (
            s.label,
            s.partial_sill,
            s.scale,
            s.practical_range,
            s.shape,
            s.azimuth if s.ratio > 1 else None,
            s.ratio,
        )
        for s in model.structures
    ]
    caption = tr(
        "The scale is the parameter in the formula; the practical range is where the correlation "
        "falls to 0.05 or ends. Both run along the azimuth."
    )
    return Table(header, rows, caption)


def validation_panels(analysis: Analysis) -> list[Panel]:
    check = analysis.validation.only_counted().unwrapped()
    samples = analysis.samples
    return [
        lambda axes: distributions.observed_against_predicted(axes, check),
        lambda axes: maps.dots(
            axes,
            samples.xy[check.rows],
            check.residual,
            labelled(tr("Observed − predicted"), samples.unit),
            samples.crs.unit,
            True,
        ),
    ]


def validation_section(analysis: Analysis, detailed: bool = False) -> Section:
    check = analysis.validation.only_counted().unwrapped()
    panels = validation_panels(analysis)
    if detailed:
        panels.append(lambda axes: distributions.residuals_against_predicted(axes, check))
    if detailed and analysis.predictor.has_errors:
        title = tr("Error ÷ standard error")
        panels.append(lambda axes: distributions.quantile_plot(axes, check.standardized, title))
    caption = tr(
        "Samples were hidden ({scheme}) and predicted from the rest. Points should follow the "
        "line, and errors should show no pattern on the map.",
        scheme=check.scheme,
    )
    return Section(
        tr("Cross-validation"), [Picture(draw(*panels, columns=2), caption), criteria_table(check)]
    )


def criteria_table(check: Validation) -> Table:
    rows: list[tuple[str, object, object]] = [
        (tr("Root mean square error (RMSE)"), check.rmse, tr("small")),
        (tr("Mean error"), check.mean_error, 0),
        (tr("Standard deviation of the errors"), check.error_deviation, tr("small")),
        (tr("Sum of absolute errors"), check.absolute_error, tr("small")),
        ("R²", check.r_squared, 1),
        (tr("Slope of observed on predicted"), check.slope, 1),
    ]
    if not np.isnan(check.coverage):
        rows += [
            (tr("Mean standardised error"), check.mean_standardized, 0),
            (tr("Standard deviation of the standardised errors"), check.standardized_deviation, 1),
            (tr("Inside the interval"), percent(check.coverage), percent(check.level)),
        ]
    return Table((tr("Criterion"), tr("Value"), tr("Ideal")), rows)


def data_rows(analysis: Analysis) -> list[tuple[str, object]]:
    samples = analysis.samples
    return [
        (tr("Samples"), len(samples)),
        (tr("Unit"), samples.unit or None),
        (tr("CRS"), samples.crs.name or tr("none")),
        (tr("Predictor"), analysis.predictor.label),
        (tr("Neighbourhood"), analysis.predictor.neighborhood),
    ]
