"""The report of an empirical variogram."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...i18n import percent, tr
from ..figures import checks, variograms
from ..figures.canvas import draw
from ..models.model import Model
from ..tools.variogram import Bootstrap, VariogramResult
from ..variograms.empirical import ESTIMATORS
from ..variograms.quantiles import QUANTILES
from .document import Block, Picture, Report, Section, Table


def variogram_report(result: VariogramResult) -> Report:
    points, samples, unit = result.variogram, result.view.data, result.view.data.crs.unit
    order = np.argsort(points.distance)
    directions = len(points.by_direction())
    near, far = (
        np.average(points.gamma[rows], weights=points.pairs[rows])
        for rows in (order[:directions], order[len(order) // 2 :])
    )
    if near < 0.8 * far:
        reading = tr("Nearby samples are more alike than distant ones, which kriging can use.")
    else:
        reading = tr(
            "The nearest samples differ almost as much as distant ones: there is little structure "
            "to map at these lags."
        )
    findings = [
        reading,
        tr(
            "The variogram of “{name}” compares {count} samples up to {cutoff} {unit} apart, in "
            "{lags} lags. Estimator: {estimator}.",
            name=samples.heading,
            count=len(samples),
            cutoff=points.settings.cutoff,
            unit=unit,
            lags=points.settings.lags,
            estimator=tr(ESTIMATORS[points.settings.estimator]),
        ),
        *result.view.description,
    ]
    picture = draw(
        lambda axes: variograms.variogram(axes, points, result.view.model, unit), height=4
    )
    header = (tr("Azimuth"), tr("Pairs"), tr("Distance ({unit})", unit=unit), tr("Semivariance"))
    table = Table(
        header, list(zip(points.azimuth, points.pairs, points.distance, points.gamma)), labels=0
    )
    caption = tr("Larger points hold more pairs.")
    sections = [Section(tr("Variogram"), [Picture(picture, caption), table])]
    if result.bootstrap:
        sections.append(bootstrap_section(result.bootstrap, unit))
    return Report(
        tr("Variogram of {name}", name=samples.heading),
        findings,
        sections,
        result.notes,
        methods=("kriging", "variogram"),
    )


def bootstrap_section(
    resampled: Bootstrap, unit: str, fits: Mapping[str, Model] | None = None
) -> Section:
    """`fits` are set beside the limits, under their names."""
    quantiles, shares = resampled.quantiles, [percent(share) for share in QUANTILES.values()]
    points = quantiles.variogram
    header = (tr("Distance ({unit})", unit=unit), *shares, tr("Mean"), tr("Bias"))
    blocks: list[Block] = [
        tr(
            "The pairs of each class were resampled {count} times. Pairs are not independent, so "
            "these bands and ranges are too narrow to be confidence intervals.",
            count=quantiles.replicates,
        ),
        Table(
            header,
            list(zip(points.distance, *quantiles.quantiles, quantiles.mean, quantiles.bias)),
            labels=0,
        ),
    ]
    if resampled.models:
        picture = draw(lambda axes: checks.quantile_curves(axes, resampled, unit))
        blocks.insert(
            1,
            Picture(
                picture,
                tr(
                    "A model ({family}) is fitted to each quantile.",
                    family=resampled.models[0].label,
                ),
            ),
        )
        models = [*(fits or {}).values(), *resampled.models]
        rows = [
            (tr("Nugget"), *(model.nugget for model in models)),
            (tr("Partial sill"), *(model.partial_sill for model in models)),
            (tr("Practical range"), *(model.practical_range for model in models)),
        ]
        blocks.append(Table((tr("Parameter"), *(fits or ()), *shares), rows))
    return Section(tr("Quantile variogram"), blocks)
