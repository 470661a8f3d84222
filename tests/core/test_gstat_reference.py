from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from geostatistics import core
from geostatistics.core import Kriging, Model, Sites, Structure, Trend
from support import DATA, MEUSE, SPHERICAL, meuse, table, xy_of

REFERENCE = table(DATA / "meuse_kriging.csv")
TARGETS = Sites(
    xy_of(REFERENCE),
    {"dist": REFERENCE["dist"]},
    {"ffreq": REFERENCE["ffreq"].astype(int).astype(str)},
)
CASES = {
    "ordinary": SPHERICAL,
    "nearest16": SPHERICAL,
    "anisotropic": Model(0.05, (Structure("exponential", 0.59, 500, azimuth=40, ratio=2.5),)),
    "matern": Model(0.05, (Structure("matern", 0.59, 200, 1.3),)),
    "nested": Model(0.05, (Structure("spherical", 0.2, 300), Structure("gaussian", 0.4, 600))),
    "power": Model(0.05, (Structure("power", 0.005, shape=0.7),)),
    "simple": replace(SPHERICAL, trend=Trend(mean=5.9)),
    "linear_trend": replace(SPHERICAL, trend=Trend("linear")),
    "drift": replace(SPHERICAL, trend=Trend(covariates=("dist",), factors=("ffreq",))),
}


def assert_matches(prediction, case):
    assert_allclose(prediction.value, REFERENCE[f"{case}_pred"], rtol=1e-8)
    assert_allclose(prediction.standard_error**2, REFERENCE[f"{case}_var"], rtol=1e-8)


@pytest.mark.parametrize("case", CASES)
def test_kriging(case):
    samples = meuse(covariates=["dist"], factors=["ffreq"])
    assert_matches(Kriging(samples, CASES[case], 16 * (case == "nearest16")).predict(TARGETS), case)


def test_block_kriging():
    steps = [-30.0, -10.0, 10.0, 30.0]
    block = np.array([(x, y) for x in steps for y in steps])
    assert_matches(Kriging(meuse(), SPHERICAL).predict(TARGETS, block=block), "block")


@pytest.mark.parametrize("neighbors", [0, 154])
def test_leave_one_out(neighbors):
    samples, expected = meuse(), table(DATA / "meuse_leave_one_out.csv")
    result = Kriging(samples, SPHERICAL, neighbors).leave_one_out()
    assert_allclose(result.value[samples.sample_of_row], expected["pred"], rtol=1e-8)
    assert_allclose(result.variance[samples.sample_of_row], expected["var"], rtol=1e-8)


@pytest.mark.parametrize("case", ["matheron", "cressie_hawkins", "directional"])
def test_variogram(case):
    expected = table(DATA / "meuse_variogram.csv")
    rows = expected["estimator"] == case
    options = {"directions": 4} if case == "directional" else {"estimator": case}
    result = core.empirical_variogram(meuse(), core.VariogramSettings(1499, 15, **options))
    assert_array_equal(result.pairs, expected["pairs"][rows])
    assert_array_equal(np.nan_to_num(result.azimuth), expected["azimuth"][rows])
    assert_allclose(result.distance, expected["distance"][rows], rtol=1e-8)
    assert_allclose(result.gamma, expected["gamma"][rows], rtol=1e-8)


def test_weighted_fit():
    settings = core.ModelSettings(
        family="spherical",
        method="least_squares",
        anisotropy="none",
        variogram=core.VariogramSettings(1499, 15),
    )
    model = core.fit_model(meuse(), settings).model
    found = model.nugget, model.partial_sill, model.structures[0].scale
    assert_allclose(found, (0.060789, 0.590870, 942.456), rtol=1e-3)


def test_indicator_kriging():
    samples = meuse(log=False)
    model = Model(0.06, (Structure("spherical", 0.17, 700),))
    assert_matches(
        Kriging(replace(samples, values=1.0 * (samples.values > 500)), model).predict(TARGETS),
        "indicator",
    )


@pytest.mark.parametrize("case", ["cokriging", "simple_cokriging"])
def test_cokriging(case):
    data, simple = table(MEUSE), case == "simple_cokriging"
    primary = core.make_samples(xy_of(data)[::3], np.log(data["zinc"][::3]))
    joint = core.Coregionalization(
        (core.Variable("lead", mean=4.8 if simple else None),),
        [[0.05, 0.04], [0.04, 0.05]],
        ([[0.59, 0.53], [0.53, 0.52]],),
    )
    model = replace(SPHERICAL, trend=Trend(mean=5.9 if simple else None), coregionalization=joint)
    assert_matches(
        core.Cokriging(primary, [core.Secondary(meuse("lead"))], model).predict(TARGETS), case
    )
