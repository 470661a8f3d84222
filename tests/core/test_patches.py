"""The default neighbourhood for many samples, against global kriging."""

import numpy as np
import pytest
from common import smooth_field
from numpy.testing import assert_allclose

from geostatistics.core import Kriging, Model, Structure, Trend, make_samples
from geostatistics.core.models.families import FAMILIES
from geostatistics.core.simulation.points import site_covariance

LINE = np.column_stack([np.linspace(20, 80, 3000), np.linspace(35, 60, 3000)])


def noisy(xy, nugget):
    return make_samples(
        xy,
        smooth_field(xy, scale=20) + np.random.default_rng(1).normal(0, np.sqrt(nugget), len(xy)),
    )


@pytest.mark.parametrize("nugget", [0.01, 0.5])
@pytest.mark.parametrize("trend", ["constant", "linear"])
def test_closer_to_global_than_the_32_nearest_and_without_seams(nugget, trend):
    samples = noisy(np.random.default_rng(0).uniform(0, 100, (2500, 2)), nugget)
    model = Model(nugget, (Structure("exponential", 1, 20, None, 30, 1.5),), Trend(trend))
    patches, nearest, whole = (Kriging(samples, model, n).predict(LINE) for n in (0, 32, 2500))
    for name in ("value", "standard_error"):
        own, rival = (getattr(p, name) - getattr(whole, name) for p in (patches, nearest))
        assert np.sqrt(np.mean(own**2)) < np.sqrt(np.mean(rival**2))
        assert np.abs(np.diff(own)).max() < 0.1 * np.abs(np.diff(rival)).max()


def test_a_place_gets_the_same_value_alone_or_in_company_and_samples_are_honoured():
    rng = np.random.default_rng(0)
    samples = noisy(np.vstack([rng.uniform(0, 100, (500, 2)), rng.normal(30, 1, (1500, 2))]), 0.1)
    kriging = Kriging(samples, Model(0, (Structure("exponential", 1, 20),)))
    targets = rng.uniform(-50, 150, (2000, 2))
    assert_allclose(
        [kriging.predict(targets[i : i + 1]).value[0] for i in range(30)],
        kriging.predict(targets).value[:30],
        rtol=1e-9,
    )
    assert_allclose(
        kriging.predict(samples.xy, honor_samples=False).value, samples.values, atol=1e-7
    )


def test_dense_passes_leave_no_stripes():
    x, y = np.meshgrid(np.arange(14, 87, 12.0), np.arange(20, 75, 0.12))
    samples = noisy(np.column_stack([x.ravel(), y.ravel()]), 0.3)
    model = Model(0.3, (Structure("exponential", 1, 20),))
    patches, nearest, whole = (
        Kriging(samples, model, n).predict(LINE).value for n in (0, 32, len(samples))
    )
    assert np.abs(patches - whole).max() < 0.35 * np.abs(nearest - whole).max()
    assert np.abs(np.diff(patches)).max() < 2 * np.abs(np.diff(whole)).max()


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    "block", [None, np.array([[-1.0, 0.0], [2.0, 0.5]])], ids=["point", "block"]
)
def test_every_family_errs_more_than_globally_and_less_than_with_few_neighbours(family, block):
    """Global kriging has the least variance of all linear predictors."""
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 100, (1300, 2))
    model = Model(0.2, (Structure(family, 1, 20, 1.3 if FAMILIES[family].max_shape else None),))
    root = np.linalg.cholesky(site_covariance(model, xy))
    samples = make_samples(xy, root @ rng.standard_normal(len(xy)))
    # One patch holds more targets than a step takes, and the others hold one or two.
    targets = np.vstack([rng.uniform(0, 100, (40, 2)), rng.uniform(50, 52, (2500, 2))])
    whole, patches, few = (
        Kriging(samples, model, n).predict(targets, block=block) for n in (1300, 0, 8)
    )
    assert (patches.variance >= whole.variance - 1e-9).all()
    assert (patches.variance <= few.variance + 1e-9).all()
    # On data from the model, the excess variance is the expected squared distance from the best.
    assert (
        np.abs(patches.value - whole.value) < 5 * np.sqrt(patches.variance - whole.variance)
    ).all()
