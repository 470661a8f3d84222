"""The guard on the automatic model's guesses, with guesses that are known to be right or wrong."""

import numpy as np
import pytest

from geostatistics.core import Fit, Model, Structure, make_samples
from geostatistics.core.fitting.guard import guarded
from geostatistics.core.progress import silent


def stretched(azimuth, ratio=12):
    return Fit(Model(0.001, (Structure("exponential", 1, 1500, None, azimuth, ratio),)), "reml", "")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("azimuth", "dropped"), [(0, False), (90, True)])
def test_only_a_guess_that_loses_to_inverse_distance_is_fitted_again(seed, azimuth, dropped):
    xy = np.random.default_rng(seed).uniform(0, 1000, (150, 2))
    # Ridges that run from south to north.
    samples = make_samples(xy, np.sin(xy[:, 0] / 80))
    first = stretched(azimuth)
    plain = stretched(0, ratio=1)
    refits = []

    def refit(barred, progress):
        refits.append(list(barred))
        return plain

    found = guarded(samples, first, lambda fit: ["anisotropy"], refit, silent)
    assert found.model == (plain if dropped else first).model
    assert refits == [["anisotropy"]] * dropped
    assert [note.kind for note in found.notes] == ["guess_dropped"] * dropped
