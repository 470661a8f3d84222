"""The report of an empirical variogram."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..figures import variograms
from ..figures.canvas import draw
from ..tools.variogram import VariogramResult
from ..variograms.empirical import ESTIMATORS
from .document import Picture, Report, Section, Table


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
            name=samples.name,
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
    table = Table(header, list(zip(*result.columns.values())), labels=0)
    caption = tr("Larger points hold more pairs.")
    sections = [Section(tr("Variogram"), [Picture(picture, caption), table])]
    return Report(tr("Variogram of {name}", name=samples.name), findings, sections, result.notes)
