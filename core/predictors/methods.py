"""Ways to weigh samples, each ready to be set up on the samples of a region."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, warning
from ..fitting.result import Fit
from ..kriging.cokriging import Cokriging, Secondary
from ..kriging.fitted import Fitted
from ..kriging.prediction import Prediction
from ..kriging.predictor import Kriging
from ..models.bounds import Bounds
from ..models.model import Model
from ..models.trend import Design, Trend
from ..progress import Progress

#: Among several regions, one with fewer samples is not trusted to calibrate its own errors.
_CALIBRATES_FROM = 30
#: Nor to estimate a term of the mean from fewer than this many samples for each.
_SAMPLES_A_TERM = 4


class Method(Protocol):
    @property
    def fit(self) -> Fit | None:
        """None for a method without a model."""

    @property
    def bounds(self) -> Bounds: ...

    def on(self, samples: Samples, alone: bool, progress: Progress) -> Fitted[Prediction]:
        """For samples that are all in one region. It is `alone` if no other region has any."""


@dataclass(frozen=True, eq=False)
class Kriged:
    """Kriging; or cokriging, in the regions where `secondary` variables have samples."""

    fit: Fit
    neighbors: int = 0
    secondary: tuple[Secondary, ...] = ()
    #: The fit of the primary variable alone, from which a joint one started.
    start: Fit | None = None

    @property
    def bounds(self) -> Bounds:
        return self.fit.model.bounds

    def on(self, samples: Samples, alone: bool, progress: Progress) -> Kriging:
        model = polygon_model(self.fit.model, samples) or replace(self.fit.model, polygons=())
        wanted = model.trend
        if not alone:
            adaptive = model.adaptive and len(samples) >= _CALIBRATES_FROM
            model = replace(model, adaptive=adaptive, trend=_workable(wanted, samples))
        kriging = self._set_up(samples, model, alone, progress)
        if model.trend != wanted:
            text = tr(
                "Some separate parts of the ground have too few samples, or too little variety, "
                "for all the terms of the mean. They were mapped with fewer."
            )
            kriging.notes += (warning(text, "mean_simplified"),)
        return kriging

    def _set_up(self, samples: Samples, model: Model, alone: bool, progress: Progress) -> Kriging:
        joint = model.coregionalization
        region = int(samples.regions[0])
        present = {}
        for index, variable in enumerate(self.secondary):
            if region in variable.samples.members:
                own = replace(variable, samples=variable.samples.in_region(region))
                if alone or _estimable(own.trend(model.trend), own.samples):
                    present[index] = own
        if joint is None or not present:
            return Kriging(samples, model, self.neighbors, progress)
        if len(present) < len(self.secondary):
            model = replace(model, coregionalization=joint.among(list(present)))
        return Cokriging(samples, list(present.values()), model, self.neighbors, progress)


def polygon_model(model: Model, samples: Samples) -> Model | None:
    """The one that belongs to the fenced region of these samples, if any does."""
    if not (samples.space.fenced and model.polygons):
        return None
    anchors = np.array([(own.x, own.y) for own in model.polygons])
    inside = np.flatnonzero(samples.space.sides(anchors) == samples.regions[0])
    return model.polygons[inside[0]].model if len(inside) else None


def _workable(trend: Trend, samples: Samples) -> Trend:
    """As much of a mean as these samples can estimate."""
    if _estimable(trend, samples):
        return trend
    kept = Trend()
    for name in trend.covariates:
        wider = replace(kept, covariates=(*kept.covariates, name))
        kept = wider if _estimable(wider, samples) else kept
    for name in trend.factors:
        wider = replace(kept, factors=(*kept.factors, name))
        kept = wider if _estimable(wider, samples) else kept
    wider = replace(kept, order=trend.order)
    return wider if _estimable(wider, samples) else kept


def _estimable(trend: Trend, samples: Samples) -> bool:
    with suppress(GeostatError):
        terms = len(Design(trend, samples).names)
        return trend.constant or len(samples) >= _SAMPLES_A_TERM * terms
    return False
