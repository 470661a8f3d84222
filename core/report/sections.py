"""The sections that several reports share."""

from __future__ import annotations

from ...i18n import percent, show, tr
from ..data.naming import labelled
from ..data.samples import Samples
from ..figures import distributions, maps, variograms
from ..figures.canvas import Panel, draw
from ..fitting.beside import variogram_beside
from ..fitting.result import Fit
from ..models.model import Model
from ..progress import Progress
from ..tools.analysis import Analysis
from ..validation.criteria import Validation
from ..variograms.residuals import describe_residuals
from .document import Block, Picture, Section, Table, facts


def model_section(samples: Samples, fit: Fit, model: Model, progress: Progress) -> Section:
    points, unit = fit.variogram or variogram_beside(samples, model, progress), samples.crs.unit
    caption = [
        tr(
            "How different two samples are, by the distance between them. Larger points hold more "
            "pairs; the curve is the model."
        ),
        *describe_residuals(model.trend, model.transform),
        *(note.text for note in points.notes),
    ]
    if fit.log_likelihood is not None:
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
                (tr("Mean"), model.trend.label),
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
    if fit.coefficients:
        rows = [(c.name, c.estimate, c.standard_error) for c in fit.coefficients]
        header = (tr("Term of the mean"), tr("Coefficient"), tr("Standard error"))
        blocks.append(Table(header, rows))
    return Section(tr("Variogram and model"), blocks)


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
    check, samples = analysis.validation.only_counted(), analysis.samples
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
    check, panels = analysis.validation.only_counted(), validation_panels(analysis)
    if detailed:
        panels += [
            lambda axes: distributions.residuals_against_predicted(axes, check),
            lambda axes: distributions.quantile_plot(
                axes, check.standardized, tr("Error ÷ standard error")
            ),
        ]
    caption = tr(
        "Samples were hidden ({scheme}) and predicted from the rest. Points should follow the "
        "line, and errors should show no pattern on the map.",
        scheme=check.scheme,
    )
    return Section(
        tr("Cross-validation"), [Picture(draw(*panels, columns=2), caption), criteria_table(check)]
    )


def criteria_table(check: Validation) -> Table:
    rows = [
        (tr("Root mean square error (RMSE)"), check.rmse, tr("small")),
        (tr("Mean error"), check.mean_error, 0),
        (tr("Standard deviation of the errors"), check.error_deviation, tr("small")),
        (tr("Sum of absolute errors"), check.absolute_error, tr("small")),
        (tr("Mean standardised error"), check.mean_standardized, 0),
        (tr("Standard deviation of the standardised errors"), check.standardized_deviation, 1),
        ("R²", check.r_squared, 1),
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
