"""Few samples whose values span orders of magnitude, as those of monitoring wells do.

Hidden samples say too little to choose a model for them, and after a logarithm the mean explodes
where the error is large. So they get a model that cannot go wrong by much: it passes through every
sample, and it gives the median.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.quantities import natural_limits
from ..data.samples import Samples
from .priors import ROUGH, Priors
from .settings import Fixed, ModelSettings
from .space import Form

FEW_SAMPLES = 30
#: The highest value is this many times the lowest, and the next lowest. One stray low value is not enough.
_ABOVE_LOWEST = 100.0
_ABOVE_NEXT = 30.0
#: Or it is this many times the limit of some non-detects.
_ABOVE_LIMIT = 10.0


def over_orders(samples: Samples, settings: ModelSettings) -> bool:
    """Whether the samples are of this kind, and the settings leave the scale open or ask for logs."""
    power = 0.0 if settings.transform == "log" else settings.fixed.power
    free = (
        settings.transform == "automatic" and power is None and not natural_limits(samples).signed
    )
    values = samples.values[samples.measured]
    if not (free or power == 0) or settings.mean is not None or len(values) >= FEW_SAMPLES:
        return False
    positive = np.sort(values[values > 0])
    if values.min() < 0 or len(positive) < 2:
        return False
    top = positive[-1]
    below = samples.non_detects
    if below is not None and top >= _ABOVE_LIMIT * below.limit[below.share > 0].min():
        return True
    if len(positive) < len(values):
        # Beside zeros, a few tiny values are only where a patch runs out.
        return bool(top >= _ABOVE_LOWEST * positive[(len(positive) - 1) // 2])
    following = positive[0] if len(positive) < 6 else positive[1]
    return bool(top >= _ABOVE_LOWEST * positive[0] and top >= _ABOVE_NEXT * following)


def well_form(samples: Samples, base: Form) -> Form:
    """An exponential without a nugget, on logarithms."""
    values = samples.values + base.shift
    shift = base.shift + (0.0 if values.min() > 0 else values[values > 0].min() / 2)
    fixed = Fixed(nugget=0.0, power=0.0)
    return replace(
        base, families=(ROUGH,), transformed=True, fixed=fixed, shift=float(shift), priors=Priors()
    )


def shortest_scale(samples: Samples) -> float:
    """About the samples' spacing. A shorter one would draw a dot at each, and their mean between."""
    return samples.diameter / float(np.sqrt(samples.measured.sum()))
