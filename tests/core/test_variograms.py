import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from geostatistics.core import (
    GeostatError,
    Model,
    Structure,
    VariogramSettings,
    empirical_variogram,
    make_samples,
)
from geostatistics.core.diagnostics.envelopes import envelopes
from geostatistics.core.variograms.binned import BinnedPairs
from geostatistics.core.variograms.surface import variogram_cloud, variogram_map
from support import simulated, texts

FORMULAS = {
    "matheron": lambda d: np.mean(d**2) / 2,
    "cressie_hawkins": lambda d: np.mean(np.sqrt(d)) ** 4 / (2 * (0.457 + 0.494 / len(d))),
    "median": lambda d: np.median(np.sqrt(d)) ** 4 / (2 * 0.457),
}


@pytest.mark.parametrize("estimator", FORMULAS)
@pytest.mark.parametrize("kind", ["smooth", "tied", "outlier"])
def test_estimators_equal_their_formulas(estimator, kind):
    base = simulated(900)
    values = {
        "smooth": base.values,
        "tied": base.values.round(),
        "outlier": np.r_[1e20, base.values[1:]],
    }[kind]
    result = empirical_variogram(make_samples(base.xy, values), VariogramSettings(60, 6, estimator))
    lag, difference = np.ceil(pdist(base.xy) / 10), pdist(values[:, None])
    assert_allclose(result.gamma, [FORMULAS[estimator](difference[lag == k]) for k in range(1, 7)])


def test_grid_pairs_on_class_edges_stay_put_in_any_unit():
    xy = np.indices((12, 12)).reshape(2, -1).T
    values = np.random.default_rng(0).normal(size=144)
    for unit in (1, 0.1, 0.3048):
        result = empirical_variogram(
            make_samples(xy * unit + 4321.1, values), VariogramSettings(4 * unit, 4)
        )
        assert result.pairs[:2].tolist() == [2 * 12 * 11, 2 * 11 * 11 + 2 * 12 * 10]


@pytest.mark.parametrize("estimator", ["matheron", "median"])
def test_pairs_are_never_all_in_memory(estimator, monkeypatch):
    monkeypatch.setattr("geostatistics.core.threads.cores", lambda: 2)
    rng = np.random.default_rng(0)
    samples = make_samples(rng.uniform(size=(8000, 2)), rng.normal(size=8000))
    tracemalloc.start()
    pairs = empirical_variogram(samples, VariogramSettings(2, 10, estimator)).pairs.sum()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert pairs == 8000 * 7999 / 2
    assert peak < 2 * pairs


def test_a_subsample_is_stated():
    assert "random" in texts(empirical_variogram(simulated(600), max_pairs=10_000).notes)


def test_too_short_a_cutoff():
    with pytest.raises(GeostatError, match="Raise the cutoff"):
        empirical_variogram(simulated(20), VariogramSettings(1e-3))


def test_binned_pairs_give_the_variogram_and_its_covariance():
    samples = simulated(60)
    pairs = BinnedPairs(samples, VariogramSettings(60, 4, directions=2))
    assert_allclose(pairs.gamma(samples.values[None])[0], pairs.variogram.gamma)
    noise = pairs.gamma(np.random.default_rng(0).standard_normal((40_000, 60)))
    assert_allclose(pairs.covariance(np.eye(60)), np.cov(noise.T), rtol=0.06)


def test_envelopes_see_dependence_and_a_wrong_model():
    samples, classes = simulated(200, scale=10), VariogramSettings(50, 10)
    true = envelopes(samples, Model(0.1, (Structure("exponential", 1, 10),)), classes)
    assert true.permutation.variogram.gamma[0] < true.permutation.lower[0]
    assert true.model.outside <= 2
    assert envelopes(samples, Model(4.0), classes).model.outside == 10


def test_cloud_and_map():
    samples = simulated(100)
    assert_allclose(
        np.sort(variogram_cloud(samples, 200).gamma),
        np.sort(pdist(samples.values[:, None]) ** 2 / 2),
    )
    lags = variogram_map(make_samples(samples.xy, samples.xy[:, 0]), 50).gamma
    middle = len(lags) // 2
    assert lags[1, middle] < 0.1 * lags[middle, 1]
