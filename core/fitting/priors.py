"""The weak priors that keep the automatic model from freak fits."""

from __future__ import annotations

from dataclasses import dataclass
from math import log, sqrt

from ..models.model import Model

ROUGH, SMOOTH = "exponential", "matern"
#: Median, and standard deviation of the logarithm. Scales are shares of the samples' diameter.
_SCALES = {ROUGH: (0.17, 1.3), SMOOTH: (0.35, 1.2)}
_NUGGET_TO_SILL, _SMOOTH_TO_ROUGH = (0.1, 1.7), (1.0, 1.2)


@dataclass(frozen=True)
class Priors:
    """`stretch` is the standard deviation of ln ratio · (cos 2θ, sin 2θ); None leaves it free."""

    stretch: float | None = 0.3

    def log_density(self, model: Model, diameter: float) -> float:
        """Of a rough structure, a smooth one or both; less a constant."""
        first, last = model.structures[0], model.structures[-1]
        terms = [(s.scale / sqrt(s.ratio) / diameter, _SCALES[s.family]) for s in model.structures]
        terms.append((model.nugget / model.partial_sill + 1e-4, _NUGGET_TO_SILL))
        terms.append((last.partial_sill / first.partial_sill, _SMOOTH_TO_ROUGH))
        if self.stretch is not None:
            terms.append((first.ratio, (1.0, self.stretch)))
        return -0.5 * sum((log(value / median) / spread) ** 2 for value, (median, spread) in terms)
