"""What a variogram beside a model is of: transformed values less their trend."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.samples import Samples
from ..models.transform import Transform
from ..models.trend import Design, Trend


def residuals(samples: Samples, trend: Trend, transform: Transform = Transform()) -> Samples:
    """The trend is fitted by ordinary least squares. A constant cancels, so it is left in."""
    if trend.constant and not transform.active:
        return samples
    values = transform.forward(samples.values)
    if not trend.constant:
        design = Design(trend, samples).matrix(samples)
        values = values - design @ np.linalg.lstsq(design, values, rcond=None)[0]
    return replace(samples, values=values)
