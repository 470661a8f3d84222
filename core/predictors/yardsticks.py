"""What a model has to beat: inverse distance, a spline and the plain mean."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..data.sites import Sites
from ..kriging.inverse_distance import InverseDistance, Weighted
from ..kriging.prediction import Prediction
from ..kriging.spline import Spline
from ..models.bounds import natural_bounds
from ..progress import Progress, silent
from ..validation.criteria import Validation
from ..validation.schemes import ValidationSettings, validate
from .methods import Method
from .predictor import Predictor


class _PlainMean(InverseDistance):
    def on(self, samples: Samples, alone: bool, progress: Progress) -> Weighted:
        return _Unweighted(samples, self)


class _Unweighted(Weighted):
    """It serves only the schemes of cross-validation, which hide nothing around a sample."""

    def predict(
        self, sites: Sites, progress: Progress = silent, *, honor_samples: bool = True
    ) -> Prediction:
        mean = self._values[self.samples.measured].mean(axis=0)
        return self._prediction(np.tile(mean, (len(sites), 1)))

    def leave_out_around(
        self, rows: np.ndarray, radius: np.ndarray, own_pass: bool, progress: Progress = silent
    ) -> Prediction:
        measured = self._values[self.samples.measured]
        others = len(measured) - 1 or np.nan
        return self._prediction((measured.sum(axis=0) - self._values[rows]) / others)


def yardsticks(predictor: Predictor, settings: ValidationSettings) -> dict[str, Validation]:
    """Those that the predictor is not itself, on its ground and on the same folds as `validate`."""
    damp = bool(len(predictor.wild))
    methods: dict[str, Method] = {
        tr("inverse distance"): InverseDistance(damp=damp),
        tr("thin-plate spline"): Spline(bounds=natural_bounds(predictor.working), damp=damp),
        tr("the plain mean"): _PlainMean(damp=damp),
    }
    return {
        label: validate(predictor.by(method), settings)
        for label, method in methods.items()
        if method != predictor.method
    }
