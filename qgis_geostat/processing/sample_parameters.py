"""The parameters that say which samples to use."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.data.crs import Crs
from ...core.data.samples import Samples
from ...core.models.model import Model
from ...core.models.trend import Trend
from ...i18n import tr
from ..features import read_points
from . import definitions as define
from .definitions import Definition
from .inputs import Inputs


@dataclass(frozen=True, eq=False)
class SampleLayer:
    samples: Samples
    source: Any
    #: The layer's own CRS, and the feature of each row that was read.
    crs: Crs
    ids: np.ndarray

    def rows_of(self, chosen: np.ndarray) -> np.ndarray:
        """The first row that went into each of these samples."""
        numbers, first = np.unique(self.samples.sample_of_row, return_index=True)
        return first[numbers >= 0][chosen]


def sample_definitions() -> list[Definition]:
    return [
        define.source("INPUT", tr("Sample points"), define.POINTS),
        define.field("FIELD", tr("Field with the values")),
    ]


def cleaning_definitions() -> list[Definition]:
    return define.advanced(
        define.number("MISSING", tr("Missing-value code, such as -9999")),
        define.text("EXCLUDE", tr("Ids of features to leave out")),
    )


def read_samples(inputs: Inputs, model: Model | None = None) -> SampleLayer:
    """With the covariates and factors that the parameters or the model name."""
    source, field = inputs.source("INPUT"), inputs.text("FIELD")
    trend = model.trend if model else Trend()
    covariates = list(dict.fromkeys([*trend.covariates, *inputs.fields("COVARIATES")]))
    factors = list(dict.fromkeys([*trend.factors, *inputs.fields("FACTORS")]))
    excluded = {int(value) for value in inputs.numbers("EXCLUDE") if value == value}
    points = read_points(source, [field, *covariates, *factors], inputs.progress(0, 0.05), excluded)
    samples = points.table.planar(inputs.geodesy).samples(
        field, covariates, factors, inputs.number("MISSING")
    )
    return SampleLayer(samples, source, points.table.crs, points.ids)
