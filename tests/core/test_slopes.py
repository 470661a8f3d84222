"""The likelihood's derivatives, against differences of the likelihood itself."""

from dataclasses import replace

import numpy as np
import pytest

from geostatistics import core
from geostatistics.core.fitting.likelihood import Likelihood
from geostatistics.core.fitting.result import Effort
from support import exponential_field

STEP = 1e-5
ROUGH = core.Structure("exponential", 1.0, 40, None, 30, 1.5)
SMOOTH = core.Structure("matern", 0.6, 90, 1.2, 30, 1.5)
PASSES = np.indices((8, 40)).reshape(2, -1).T * (25.0, 4.0)


def nearby(model, step):
    """One for each parameter."""
    rough, smooth = model.structures
    yield replace(model, nugget=model.nugget + step)
    for name in ("partial_sill", "scale", "azimuth", "ratio"):
        moved = replace(rough, **{name: getattr(rough, name) * (1 + step)})
        yield replace(model, structures=(moved, smooth))
    yield replace(model, structures=(rough, replace(smooth, shape=smooth.shape + step)))
    yield replace(model, pass_error=core.PassError(0.5 + step, 10))
    yield replace(model, pass_error=core.PassError(0.5, 10 * (1 + step)))


@pytest.mark.parametrize(
    "effort", [Effort(999, 0, 0), Effort(0, 12, 999), Effort(0, 12, 150)], ids=str
)
@pytest.mark.parametrize(
    ("trend", "restricted", "variance"),
    [
        (core.Trend(), True, None),
        (core.Trend("linear"), True, 2.0),
        (core.Trend("linear"), False, None),
        (core.Trend(mean=0.0), False, 2.0),
    ],
)
def test_one_factorisation_gives_the_slope_along_every_parameter(
    effort, trend, restricted, variance
):
    values = exponential_field(np.random.default_rng(0), PASSES, 40, 0.2)
    errors = np.linspace(0, 0.5, len(values)) if variance else None
    samples = core.make_samples(PASSES, values, errors=errors)
    likelihood = Likelihood(samples, trend, restricted, effort)
    model = core.Model(0.3, (ROUGH, SMOOTH), trend, pass_error=core.PassError(0.5, 10))

    def heights(step):
        return np.array(
            [likelihood.evaluate(m, variance).log_likelihood for m in nearby(model, step)]
        )

    expected = (heights(10 * STEP) - heights(-10 * STEP)) / (20 * STEP)
    own, near = likelihood.around(model, variance, list(nearby(model, STEP)))
    assert own == pytest.approx(likelihood.evaluate(model, variance).log_likelihood, abs=1e-9)
    assert (np.abs(expected) > 1e-3).all()
    assert (np.array(near) - own) / STEP == pytest.approx(expected, rel=1e-3, abs=1e-3)
