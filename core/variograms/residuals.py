"""What a variogram beside a model is of: transformed values less their trend."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..models.model import Model
from ..models.transform import Transform
from ..models.trend import Design, Trend


def residuals(samples: Samples, trend: Trend, transform: Transform = Transform()) -> Samples:
    """The trend is fitted by ordinary least squares. A constant cancels, so it is left in."""
    if trend.constant and not transform.active:
        return samples
    if samples.columns is not None:
        columns = without_trend(samples.columns, Design(trend, samples).matrix(samples))
        return samples.with_values(columns[:, 0]).changed(columns=columns)
    values = transform.forward(samples.values)
    if not trend.constant:
        values = without_trend(values, Design(trend, samples).matrix(samples))
    return samples.with_values(values)


def describe_residuals(trend: Trend, transform: Transform) -> list[str]:
    parts = [tr("Values are on the transformed scale ({transform}).", transform=transform.label)]
    parts *= transform.active
    return (
        parts
        if trend.constant
        else [*parts, tr("The trend ({trend}) was removed first.", trend=trend.label)]
    )


def describe_values(model: Model) -> list[str]:
    """What the variogram beside a model is of."""
    parts = describe_residuals(model.trend, model.transform)
    if model.effects:
        parts.append(tr("The effects of the covariates were taken out first."))
    if model.circular:
        parts.insert(0, tr("Values are the east and north components of the directions."))
    return parts


def without_trend(values: np.ndarray, design: np.ndarray) -> np.ndarray:
    """Least-squares residuals of one column or several."""
    if not design.shape[1]:
        return values
    return values - design @ np.linalg.lstsq(design, values, rcond=None)[0]


def without_plane(samples: Samples) -> np.ndarray:
    """The values less their slope in x and y."""
    plane = np.column_stack([np.ones(len(samples)), samples.xy - samples.xy.mean(axis=0)])
    return without_trend(samples.values, plane)
