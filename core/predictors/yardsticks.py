"""What a model has to beat: inverse distance weighting and the plain mean."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..data.sites import Sites
from ..kriging.prediction import Prediction
from ..progress import Progress, silent
from ..validation.criteria import Validation
from ..validation.schemes import ValidationSettings, validate
from .inverse_distance import InverseDistance, Weighted
from .predictor import Predictor


class _PlainMean(InverseDistance):
    def on(self, samples: Samples, alone: bool, progress: Progress) -> Weighted:
        return _Unweighted(samples, self)


class _Unweighted(Weighted):
    """It serves only the schemes of cross-validation, which hide nothing around a sample."""

    def predict(
        self, sites: Sites, progress: Progress = silent, *, honor_samples: bool = True
    ) -> Prediction:
        return self._prediction(np.tile(self._values.mean(axis=0), (len(sites), 1)))

    def leave_out_around(
        self, rows: np.ndarray, radius: np.ndarray, own_pass: bool, progress: Progress = silent
    ) -> Prediction:
        others = len(self.samples) - 1 or np.nan
        return self._prediction((self._values.sum(axis=0) - self._values[rows]) / others)


def yardsticks(predictor: Predictor, settings: ValidationSettings) -> dict[str, Validation]:
    """Both, on the predictor's own ground and values, and on the same folds as `validate`."""
    damp = bool(len(predictor.wild))
    methods = {
        tr("inverse distance"): InverseDistance(damp=damp),
        tr("the plain mean"): _PlainMean(damp=damp),
    }
    return {label: validate(predictor.by(method), settings) for label, method in methods.items()}
