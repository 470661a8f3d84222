"""What a newcomer to core is likely to try."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import box

from geostatistics import core
from geostatistics.core.fitting.settings import FAMILY_CHOICES
from geostatistics.core.models.families import FAMILIES, PURE_NUGGET
from support import DATA, MEUSE, SPHERICAL, meuse, table, xy_of


def test_a_prediction_shows_values_in_the_datas_unit():
    model = core.Model(0.05, SPHERICAL.structures, transform=core.Transform(0.0))
    shown = repr(core.Kriging(meuse(log=False), model).predict([(181072, 333611)]))
    assert shown == "Prediction(value=[1022.], standard_error=[0.])"


def test_leave_one_out_finds_its_way_back_to_the_rows():
    data = table(MEUSE)
    samples = core.make_samples([(0, 0), *xy_of(data)], [np.nan, *np.log(data["zinc"])])
    found = samples.to_rows(core.Kriging(samples, SPHERICAL).leave_one_out().value)
    assert_allclose(found, [np.nan, *table(DATA / "meuse_leave_one_out.csv")["pred"]], rtol=1e-8)
    assert_allclose(samples.values, np.log(data["zinc"])[samples.input_rows - 1])


def test_a_fit_serves_wherever_a_model_does():
    samples = meuse()
    fit = core.fit_model(samples, core.ModelSettings(SPHERICAL))
    assert core.Kriging(samples, fit).model == core.ModelSettings(fit).model == SPHERICAL
    assert core.model_from_json(core.model_to_json(fit)) == SPHERICAL
    assert_allclose(core.simulate_grid(fit, 3, 3, 50), core.simulate_grid(SPHERICAL, 3, 3, 50))
    with pytest.raises(core.GeostatError, match="A str is not a model"):
        core.Kriging(samples, "spherical")


def test_a_crs_by_its_code_and_a_shapely_boundary():
    data = table(MEUSE)
    samples = core.make_samples(xy_of(data), data["zinc"], crs="EPSG:28992")
    area = core.AreaSettings(box(179500, 330500, 180500, 331000), cell_size=100)
    result = core.krige(samples, core.MapSettings(core.ModelSettings(SPHERICAL), area))
    assert (samples.crs.unit, np.isfinite(result.rasters["prediction"]).sum()) == ("m", 50)
    with pytest.raises(core.GeostatError, match="Project the coordinates first"):
        core.make_samples(xy_of(data) / 1e4, data["zinc"], crs="EPSG:4326")
    with pytest.raises(core.GeostatError, match="shapely polygons"):
        core.AreaSettings("field.gpkg")


def test_each_family_has_the_place_that_its_number_says():
    places = {name: place for place, name in enumerate(FAMILY_CHOICES)}
    numbers = {name: family.number for name, family in FAMILIES.items()}
    assert places == {"automatic": 0, "nugget": PURE_NUGGET, **numbers}
    assert PURE_NUGGET == 11
