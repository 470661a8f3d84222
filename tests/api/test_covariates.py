"""Covariates as users hand them over: rasters, bands and polygons, with holes and unsampled classes."""

import json

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import shapely
import xarray
from made_rasters import COLUMN, ROW, smooth, tif
from numpy.testing import assert_allclose
from survey_support import CORNER, UTM, kinds

import geostatistics as gs
from geostatistics.api.arguments import PythonHost
from geostatistics.api.raster_sources import open_raster
from geostatistics.cli.main import main
from geostatistics.core.data.crs import reproject
from geostatistics.core.mapping.surfaces import RasterSurface
from geostatistics.core.mapping.terrain import terrain_of
from support import rmse

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")

HEIGHT = 100 + 10 * smooth(1, reach=3)
VIGOUR = smooth(2, reach=2)
STRIP = COLUMN // 20
TRUTH = 50 - 0.2 * HEIGHT + 1.5 * np.tanh(VIGOUR) + np.array([0, 1.5, -1, 0.5, 0])[STRIP]
CLOUD = np.hypot(ROW - 30, COLUMN - 30) < 9
WHOLE = shapely.box(*CORNER, *CORNER + 1000)
STRIPS = [shapely.box(*CORNER + (x, 0), *CORNER + (x + 200, 1000)) for x in range(0, 1000, 200)]
SOILS = geopandas.GeoDataFrame(
    {"soil": [*"abcde"], "clay": [9.5, 31, 4, 22, 18]}, geometry=STRIPS, crs=UTM
)
MAP = {"crs": UTM, "boundary": WHOLE, "cell_size": 10}


def sampled(truth=TRUTH, count=140, seed=0):
    """At the centres of cells, and none in the last strip."""
    rng = np.random.default_rng(seed)
    cells = rng.choice(np.flatnonzero(STRIP < 4), count, replace=False)
    x, y = CORNER[0] + 10 * COLUMN.flat[cells] + 5, CORNER[1] + 995 - 10 * ROW.flat[cells]
    return pandas.DataFrame(
        {"x": x, "y": y, "value": truth.flat[cells] + rng.normal(0, 0.1, count)}
    )


def layers():
    bands = np.array([smooth(3), np.where(CLOUD, -9999, VIGOUR), smooth(4)])
    rasters = [tif(HEIGHT, name="dem.tif"), tif(bands, name="image.tif", nodata=-9999)]
    return {"covariate_rasters": rasters, "covariate_polygons": SOILS[["soil", "geometry"]]}


def test_every_cell_is_mapped_and_the_raster_says_where_it_rests_on_the_unknown():
    data = sampled()
    result = gs.krige(data, "value", **MAP, **layers(), output_extrapolation="beyond.tif")
    standing, error = result["extrapolation"], result["error"]
    miss = result["prediction"] - TRUTH
    assert np.isfinite(miss).all() and rmse(miss[standing == 0], 0) < 0.35
    assert ((standing == 3) == CLOUD).all() and ((standing == 2) == (STRIP == 4)).all()
    rows, columns = (CORNER[1] + 995 - data.y) // 10, (data.x - CORNER[0]) // 10
    higher = HEIGHT[rows.astype(int), columns.astype(int)].max() < HEIGHT
    assert higher.any() and (standing[higher] > 0).all() and np.mean(standing == 1) < 0.05
    for unknown in (standing == 2, standing == 3):
        assert error[unknown].min() > np.median(error[standing == 0])
        assert rmse(miss[unknown] / error[unknown], 0) < 1.3
    said = " ".join(note.text for note in result.remarks)
    assert "20% of the places are in classes without samples: soil = e." in said
    assert "2.5% of the places lack a covariate: image@2." in said
    with rasterio.open("beyond.tif") as file:
        assert (file.read(1) == standing).all()


def test_the_report_says_how_much_they_helped_and_which():
    data = sampled()
    result = gs.krige(data, "value", **MAP, **layers(), report="report.html")
    gain = 1 - result.rmse / gs.krige(data, "value", **MAP).rmse
    page = open("report.html", encoding="utf-8").read()  # noqa: SIM115
    stated = int(page.partition("lowered the error on hidden samples by ")[2][:2])
    assert stated == pytest.approx(100 * gain, abs=3)
    assert "The covariates that count most: dem (" in page and "a straight line carries on" in page


def test_when_they_do_not_help_the_map_is_the_plain_one_and_stays_so_with_its_model():
    data = sampled(20 + smooth(8, reach=15))
    useless = {"covariate_rasters": tif(np.array([smooth(k, reach=1) for k in range(4)]))}
    plain = gs.krige(data, "value", **MAP)
    result = gs.krige(data, "value", **MAP, **useless, output_model="model.json")
    again = gs.krige(data, "value", **MAP, **useless, model="model.json")
    assert "covariates_did_not_help" in kinds(result) and "covariates_not_used" in kinds(again)
    for each in (result, again, gs.krige(data, "value", **MAP, model="model.json")):
        assert list(each.to_xarray()) == ["prediction", "error"]
        assert (each["prediction"] == plain["prediction"]).all()


def test_a_saved_model_finds_its_bands_and_its_terrain_again():
    data = sampled()
    first = gs.krige(data, "value", **MAP, **layers(), terrain=True, output_model="model.json")
    again = gs.krige(data, "value", **MAP, **layers(), model="model.json")
    assert (again["prediction"] == first["prediction"]).all()
    with pytest.raises(gs.GeostatError, match="“image”"):
        gs.krige(data, "value", **MAP, covariate_rasters="dem.tif", model="model.json")


def test_regression_keeps_to_the_first_band_and_to_complete_samples():
    result = gs.krige(
        sampled(), "value", **MAP, covariates=layers()["covariate_rasters"], regression=True
    )
    assert result.model.trend.covariates == ("dem", "image") and "first_band" in kinds(result)


def test_the_bands_of_a_data_array_count_as_those_of_a_file():
    axis = np.arange(5, 1000, 10.0)
    coordinates = {"band": [1, 2], "y": CORNER[1] + axis[::-1], "x": CORNER[0] + axis}
    image = xarray.DataArray([VIGOUR, HEIGHT], coordinates, name="i", attrs={"crs": f"EPSG:{UTM}"})
    found = gs.krige(sampled(), "value", **MAP, covariates=image)
    expected = gs.krige(sampled(), "value", **MAP, covariates=tif(image.values, name="i.tif"))
    assert_allclose(found["prediction"], expected["prediction"], atol=1e-4)


@pytest.mark.parametrize(("size", "crs"), [(10.0, UTM), (1.0, UTM), (1e-4, 4326)])
def test_terrain_is_that_of_a_paraboloid(size, crs):
    """A hill that is 0.001 r² below its top: its slope is 0.2 r per cent."""
    geodesy = PythonHost.geodesy
    plane = geodesy.describe(f"EPSG:{UTM}")
    count = int(600 / (size if crs == UTM else 9))
    top = np.array([-51.0, -27.0]) if crs != UTM else CORNER
    corner = top + np.array([-1, 1]) * size * count / 2
    cells = corner + (np.indices((count, count))[::-1].reshape(2, -1).T + 0.5) * (size, -size)
    own = geodesy.describe(f"EPSG:{crs}")
    metres, centre = (reproject(xy, own, plane, geodesy) for xy in (cells, top[None] * 1.0))
    heights = 500 - 0.001 * ((metres - centre) ** 2).sum(axis=1).reshape(count, count)
    raster = open_raster(tif(heights, size, corner=tuple(corner), crs=crs), geodesy)
    slope, curvature, relative = terrain_of(RasterSurface("r", raster, plane, geodesy), centre[0])
    places = centre + [(0, 0), (60, 80), (-150, 0)]
    assert_allclose(slope.sample(places), [0, 20, 30], atol=0.2)
    assert_allclose(curvature.sample(places), 0.4, rtol=0.12)
    assert_allclose(relative.sample(places), 0.001 * (8 * relative.step) ** 2, rtol=0.02)
    assert np.isnan(slope.sample(centre + 5000)).all()


def test_one_tick_finds_what_follows_the_slope():
    truth = 10 + np.hypot(*np.gradient(HEIGHT))
    rasters = [tif(smooth(5), name="image.tif"), tif(HEIGHT, name="lidar.tif")]
    errors = [
        rmse(
            gs.krige(sampled(truth), "value", **MAP, covariates=rasters, terrain=on)["prediction"],
            truth,
        )
        for on in (False, True)
    ]
    assert errors[1] < 0.2 * errors[0]
    with pytest.raises(gs.GeostatError, match="need an elevation raster"):
        gs.krige(sampled(), "value", **MAP, terrain=True)


def test_fields_of_several_polygon_layers_from_the_command_line(capsys):
    halves = [shapely.box(*CORNER + (0, y), *CORNER + (1000, y + 500)) for y in (0, 500)]
    geopandas.GeoDataFrame({"soil": [1, 2]}, geometry=halves, crs=UTM).to_file("rock.gpkg")
    SOILS.to_file("soils.gpkg")
    sampled(np.array([9.5, 31, 4, 22, 18])[STRIP] + 9 * (ROW < 50)).to_csv("s.csv", index=False)
    words = f"fit s.csv --field value --crs EPSG:{UTM} --output-model m.json"
    words += " --covariate-polygons soils.gpkg rock.gpkg --polygon-fields clay rock.soil"
    assert main(words.split()) == 0
    with open("m.json", encoding="utf-8") as file:
        effects = json.load(file)["effects"]
    assert [each["name"] for each in effects["amounts"] + effects["classes"]] == ["clay", "soil"]
    assert effects["amounts"][0]["slope"] == pytest.approx(1, abs=0.1)
    with pytest.raises(gs.GeostatError, match="no field “sand”"):
        gs.fit("s.csv", "value", covariate_polygons=SOILS, polygon_fields="sand")


def test_simulations_scatter_as_the_map_says():
    coarse = {**MAP, "cell_size": 50, **layers()}
    drawn = gs.simulate(sampled(), "value", realizations=300, **coarse)["realizations"]
    kriged = gs.krige(sampled(), "value", **coarse)
    assert rmse((drawn.mean(axis=0) - kriged["prediction"]) / kriged["error"], 0) < 0.1
    for standing in (0, 2, 3):
        ratios = (drawn.std(axis=0) / kriged["error"])[kriged["extrapolation"] == standing]
        assert ratios.mean() == pytest.approx(1, abs=0.1)


def test_the_mean_of_an_unsampled_class_is_uncertain_as_a_whole():
    result = gs.predictpolygons(sampled(), "value", SOILS, crs=UTM, **layers())
    misses = result["pred"] - [TRUTH[strip == STRIP].mean() for strip in range(5)]
    assert (np.abs(misses) < 3 * result["stderr"]).all()
    assert result["stderr"][4] > 0.5 > 3 * result["stderr"][2:4].max()


def test_a_map_of_classes_follows_its_covariate():
    truth = 1.0 + (VIGOUR > 0)
    data = sampled(truth).round()
    helped = gs.mapclasses(data, "value", **MAP, covariates=tif(VIGOUR))["classes"]
    plain = gs.mapclasses(data, "value", **MAP)["classes"]
    assert np.mean(helped == truth) > 0.93 and np.mean(plain == truth) < 0.75


def test_each_fenced_field_learns_its_own_law():
    truth = 30 + np.where(COLUMN < 40, 2, -2) * VIGOUR
    fields = [shapely.union_all(STRIPS[:2]), shapely.union_all(STRIPS[2:4])]
    settings = {**MAP, "boundary": fields, "separate": True, "covariates": tif(VIGOUR)}
    for count in (60, 260):
        result = gs.krige(sampled(truth, count), "value", **settings)
        assert rmse(result["prediction"], truth[:, :80]) < 0.3
    assert "helped in 2 of the 2 polygons" in " ".join(note.text for note in result.remarks)


def test_an_earlier_map_of_the_same_field_is_suspect():
    gs.krige(sampled(), "value", **MAP, output="earlier.tif")
    result = gs.krige(sampled(seed=1), "value", **MAP, covariates="earlier.tif")
    assert "covariate_is_own_map" in kinds(result)


def test_a_raster_in_another_unit_than_its_field_is_a_warning():
    data = sampled()
    data["dem"] = 1e-3 * (50 - data["value"] + np.random.default_rng(0).normal(0, 0.5, len(data)))
    result = gs.krige(data, "value", **MAP, covariates=["dem", tif(HEIGHT, name="dem.tif")])
    assert {"covariate_disagrees", "covariate_extrapolated"} <= kinds(result)
