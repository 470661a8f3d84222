"""Wild values, bounds, measurement errors and the map's RMSE, through the toolbox and Workbench."""

import numpy as np
import pytest
from qgis.core import QgsProject

from geostatistics.qgis_geostat.gui.mapping.settings import map_call
from qgis_support import Log, column, layer, map_setup, moved, read_raster, run
from support import MEUSE, case, rmse, table, xy_of


def survey(name, **columns):
    xy, values = case(name)
    return layer("Point", xy, "EPSG:32722", z=values, **columns)


def test_a_wild_value_is_named_as_the_layer_knows_it(mapped):
    meuse = table(MEUSE)
    degrees, values = moved(xy_of(meuse), "EPSG:4326"), meuse["elev"].copy()
    values[40] = 812
    points = layer("Point", degrees, "EPSG:4326", z=values)
    points.dataProvider().deleteFeatures([1, 2])
    damped, _, log = mapped(points, CELL_SIZE=50)
    assert f"Sample 41 at {degrees[40, 0]:.9g}, {degrees[40, 1]:.9g} has “z” = 812," in log
    assert np.nanmax(damped) < 11
    assert "contradict" not in mapped(points, CELL_SIZE=50, EXCLUDE="41")[2]
    kept, _, log = mapped(points, CELL_SIZE=50, WILD_VALUES=1)
    assert np.nanmax(kept) > 11 and "kept at full weight" in log


@pytest.mark.parametrize(
    ("tool", "extra"),
    [
        ("krige", {}),
        ("cokrige", {"SECONDARY_FIELDS": ["other"]}),
        ("simulate", {"REALIZATIONS": 3}),
        ("recommend", {}),
    ],
)
def test_maps_keep_to_the_bounds_and_give_their_error(tool, extra, tmp_path):
    values = case("percent_cover")[1]
    other = values + np.random.default_rng(0).normal(0, 10, len(values))
    log, common = Log(), {"INPUT": survey("percent_cover", other=other), "FIELD": "z"}
    found = run(
        tool, log, **common, **extra, LOWER_BOUND=45, CELL_SIZE=40, OUTPUT=tmp_path / "z.tif"
    )
    cells = read_raster(tmp_path / "z.tif")[0]
    assert (np.nanmin(cells), np.nanmax(cells)) == (45, 100)
    assert "is above 100" in log.text
    assert 3 < found["RMSE"] < values.std()


def test_the_rmse_of_river_sections_is_that_of_their_map(tmp_path):
    places, truth = case("river_sections_truth")
    common = {"INPUT": survey("river_sections"), "FIELD": "z"}
    points = run(
        "predictpoints", **common, TARGETS=layer("Point", places, "EPSG:32722"), OUTPUT="memory:"
    )
    real = rmse(column(points["OUTPUT"], "pred"), truth)
    cells = run("krige", **common, CELL_SIZE=20, OUTPUT=tmp_path / "z.tif")
    assert real / 2 < points["RMSE"] < 2 * real
    assert real / 2 < cells["RMSE"] < 2 * real


def test_a_sample_with_a_large_error_has_no_say(mapped, tmp_path):
    errors = np.r_[1e4, np.zeros(99)]
    points, model = survey("slipped_decimal", sd=errors), tmp_path / "m.json"
    grid = {"EXTENT": "500000,501000,7000000,7001000", "CELL_SIZE": 50}
    without = mapped(points, EXCLUDE="1", FAMILY=2, OUTPUT_MODEL=model, **grid)[0]
    np.testing.assert_allclose(
        mapped(points, ERROR_FIELD="sd", MODEL=model, **grid)[0], without, atol=1e-3
    )


def test_workbench_settings_belong_to_their_field():
    points = QgsProject.instance().addMapLayer(
        survey("percent_cover", other=case("percent_cover")[1])
    )
    setup = map_setup(points, "z", cell_size=50.0, upper_bound=80.0)
    fields = (setup.session.of(setup.section, name) for name in ("z", "other"))
    maps = (map_call(each).compute(lambda _: None).outcome for each in fields)
    assert [each.summaries["prediction"].maximum for each in maps] == [80, 100]
