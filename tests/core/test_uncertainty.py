"""Block means, probabilities and conditional simulation."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from shapely.geometry import box

from geostatistics.core import (
    AreaSettings,
    GeostatError,
    MapSettings,
    ModelSettings,
    Transform,
    Trend,
    krige,
)
from geostatistics.core.geometry.polygons import Polygons
from geostatistics.core.predictors.plan import Plan
from geostatistics.core.tools.predict_points import PointSettings
from geostatistics.core.tools.predict_polygons import predict_polygons
from geostatistics.core.tools.probability import ProbabilitySettings, probability
from geostatistics.core.tools.simulate import SimulationSettings, simulate
from support import DATA, SPHERICAL, meuse, table

LOGNORMAL = replace(SPHERICAL, transform=Transform(0))
EXTENT = (179_000, 330_000, 180_600, 331_200)


def mapping(model=SPHERICAL, cell=100, extent=EXTENT, seed=0, **options):
    return MapSettings(ModelSettings(model, seed=seed), AreaSettings(None, extent, cell), **options)


def test_cell_means_agree_with_gstat():
    row = {name: column[7] for name, column in table(DATA / "meuse_kriging.csv").items()}
    extent = (row["x"] - 40, row["y"] - 40, row["x"] + 40, row["y"] + 40)
    rasters = krige(meuse(), mapping(cell=80, extent=extent, block=True)).rasters
    assert_allclose(
        [rasters["prediction"].item(), rasters["error"].item() ** 2],
        [row["block_pred"], row["block_var"]],
        rtol=1e-6,
    )


@pytest.mark.parametrize(
    ("model", "cell"),
    [(SPHERICAL, 100), (SPHERICAL, 25), (replace(SPHERICAL, trend=Trend("linear")), 25)],
)
def test_realisations_approach_kriging(model, cell):
    fields = simulate(meuse(), SimulationSettings(mapping(model, cell), 600)).map.rasters[
        "realizations"
    ]
    kriged = krige(meuse(), mapping(model, cell)).rasters
    scores = (fields.mean(axis=0) - kriged["prediction"]) / kriged["error"] * np.sqrt(600)
    assert np.abs(scores).max() < 4.8
    ratio = fields.var(axis=0) / kriged["error"] ** 2
    assert ratio.mean() == pytest.approx(1, abs=0.03)
    assert np.abs(ratio - 1).max() < 0.3


@pytest.mark.parametrize("model", [SPHERICAL, LOGNORMAL], ids=["plain", "log"])
def test_polygon_mean_and_error_match_the_realisations(model):
    samples, extent = meuse(log=model is SPHERICAL), (179_200, 330_200, 179_800, 330_800)
    means = (
        simulate(samples, SimulationSettings(mapping(model, 15, extent), 2000))
        .map.rasters["realizations"]
        .mean(axis=(1, 2))
    )

    def mean_and_error(neighbors):
        settings = PointSettings(Plan(ModelSettings(model), neighbors))
        found = predict_polygons(samples, Polygons((box(*extent),)), settings).columns
        return found["pred"][0], found["stderr"][0]

    mean, error = mean_and_error(0)
    assert mean == pytest.approx(means.mean(), abs=0.1 * error)
    assert error == pytest.approx(means.std(), rel=0.1)
    assert mean_and_error(20) == pytest.approx((mean, error), rel=0.1)


def test_area_above_a_threshold_matches_the_probability_map():
    samples, settings = meuse(log=False), mapping(LOGNORMAL)
    result = simulate(samples, SimulationSettings(settings, 1000, 500))
    chance = probability(samples, ProbabilitySettings(500, settings)).map.rasters["probability"]
    assert result.areas.mean() == pytest.approx(chance.sum() * 100**2, rel=0.02)
    assert result.area_interval[0] < result.areas.mean() < result.area_interval[1]


def test_the_seed_repeats_the_realisations():
    first, again, other = (
        simulate(meuse(), SimulationSettings(mapping(seed=s), 2)).map.rasters["realizations"]
        for s in (1, 1, 2)
    )
    assert (first == again).all()
    assert (first != other).all()


def test_gaussian_probability_and_quantile_are_those_of_the_normal():
    rasters = krige(meuse(), mapping(quantile=0.8)).rasters
    normal = stats.norm(rasters["prediction"], rasters["error"])
    below = probability(
        meuse(log=False), ProbabilitySettings(500, mapping(LOGNORMAL), side="below")
    )
    assert_allclose(below.map.rasters["probability"], normal.cdf(np.log(500)), atol=1e-5)
    assert_allclose(rasters["quantile"], normal.ppf(0.8), rtol=1e-6)


def test_indicator_map_stays_within_zero_and_one():
    result = probability(
        meuse(log=False), ProbabilitySettings(500, mapping(None, extent=None), "indicator")
    )
    chance = result.map.rasters["probability"]
    assert 0 == np.nanmin(chance) < 0.8 < np.nanmax(chance) <= 1
    assert result.brier_score < 0.7 * result.happened.var()
    with pytest.raises(GeostatError, match="between 113 and 1,839"):
        probability(meuse(log=False), ProbabilitySettings(5000, approach="indicator"))
