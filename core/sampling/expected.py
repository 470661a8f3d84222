"""The error that a map would have, from where its samples are and a model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import show, tr
from ..data.cleaning import make_samples
from ..kriging.predictor import Kriging
from ..models.model import Model
from ..progress import Progress


@dataclass(frozen=True)
class ErrorScale:
    """Errors are in the values' unit. Under a transform that is unknown, so they are percentages."""

    model: Model
    unit: str = ""

    @property
    def label(self) -> str:
        power = self.model.transform.power
        if power is None:
            return self.unit
        return tr("% of the value") if power == 0 else tr("% of the error without samples")

    @property
    def floor(self) -> float:
        """What no number of samples removes."""
        return self.of_variance(self.model.nugget)

    def text(self, error: float) -> str:
        return f"{show(error, 3)} {self.label}".replace(" %", "%").rstrip()

    def of_variance(self, variance: float) -> float:
        power = self.model.transform.power
        if power is None:
            return float(np.sqrt(variance))
        share = np.expm1(min(variance, 50)) if power == 0 else variance / self.model.sill
        return float(100 * np.sqrt(share))

    def expected(self, xy: np.ndarray, places: np.ndarray, progress: Progress) -> float:
        """The root mean square over the places, by ordinary kriging."""
        plain = Model(self.model.nugget, self.model.structures)
        if len(np.unique(xy, axis=0)) < 2:
            return np.nan
        kriging = Kriging(make_samples(xy, np.zeros(len(xy))), plain, progress=progress)
        found = kriging.predict(places, progress, honor_samples=False)
        return self.of_variance(float(found.variance.mean()))
