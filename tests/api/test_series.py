"""Many maps at once, and maps on another raster's grid."""

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import xarray
from numpy.testing import assert_allclose
from survey_support import UTM, at, elevation, said, survey

import geostatistics as gs

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")


def test_dates_share_a_grid_and_neither_a_dry_day_nor_a_failure_stops_them(tmp_path):
    days = {
        "2024-03-10": survey(60, 1),
        "2024-03-02": survey(80, 2),
        "2024-03-03": survey(40, 3).assign(value=0),
        "2024-03-04": survey(1, 4),
        "=cmd": survey(12, 5),
    }
    data = pandas.concat([rows.assign(day=day) for day, rows in days.items()])
    result = gs.mapseries(
        data, ["value"], group_field="day", crs=UTM, cell_size=20, output_folder=tmp_path
    )
    order = ["2024-03-02", "2024-03-03", "2024-03-10", "=cmd"]
    assert result.rasters == [str(tmp_path / f"value_{day}.tif") for day in order]
    grids = set()
    for path in result.rasters:
        with rasterio.open(path) as raster:
            grids.add((raster.transform, raster.shape, raster.read_masks(1).tobytes()))
    assert len(grids) == 1
    assert np.nanmax(np.abs(result["value_2024-03-03"])) == 0
    assert "“value 2024-03-04” could not be mapped" in said(result)
    assert "value =cmd: It has few samples" in " ".join(result.notes)
    alone = gs.krige(days["2024-03-02"], "value", crs=UTM, cell_size=20)
    places = days["2024-03-02"]
    assert_allclose(at(result, places, "value_2024-03-02"), at(alone, places), atol=1e-4)
    table = pandas.read_csv(tmp_path / "summary.csv")
    assert table["group"].tolist() == [*order[:3], "'=cmd", "2024-03-04"]
    assert table["samples"].tolist()[:4] == [80, 40, 60, 12]


@pytest.mark.parametrize("interpolator", ["kriging", "idw"])
def test_a_constant_field_is_mapped_at_its_value(interpolator):
    data = survey(40).assign(level=7.25)
    result = gs.mapseries(data, ["level"], crs=UTM, cell_size=50, interpolator=interpolator)
    assert set(result["level"][np.isfinite(result["level"])]) == {7.25}
    assert ("level_error" in result.to_xarray()) == (interpolator == "kriging")


def test_a_round_of_only_non_detects_is_flat_whatever_their_limits():
    data = survey(40).assign(trace=["<2", "<10"] * 20)
    result = gs.mapseries(data, ["value", "trace"], crs=UTM, cell_size=50)
    assert np.nanmax(result["trace"]) == 1 < np.nanmin(result["trace_error"])
    assert "Every sample is a non-detect" in said(result)
    with pytest.raises(gs.GeostatError, match="below 10 everywhere"):
        gs.krige(data, "trace", crs=UTM)


def test_a_thin_group_borrows_a_model_at_its_own_variance():
    thin = survey(15, 1)
    groups = [
        survey(80).assign(of="rich"),
        thin.assign(of="a"),
        thin.eval("value = 100 * value").assign(of="b"),
    ]
    result = gs.mapseries(pandas.concat(groups), "value", group_field="of", crs=UTM, cell_size=50)
    assert "value a, value b: It has few samples" in " ".join(result.notes)
    assert_allclose(result["value_b_error"], 100 * result["value_a_error"], rtol=1e-5)


def test_depths_are_sorted_by_number_and_distant_fields_get_their_own_grids():
    groups = [survey(40).assign(of="10-20"), survey(40).eval("x = x + 9000").assign(of="5-10")]
    result = gs.mapseries(pandas.concat(groups), "value", group_field="of", crs=UTM, cell_size=50)
    assert [max(result[f"value_{name}"].shape) < 30 for name in ("5-10", "10-20")] == [True, True]
    assert list(result._maps)[::2] == ["value_5-10", "value_10-20"]
    with pytest.raises(gs.GeostatError, match="different grids"):
        result.to_xarray()


def test_parts_sum_to_their_whole():
    data, names = survey(), ["sand", "silt", "clay"]
    shares = np.exp([survey(seed=0)["value"], -2 * data["value"] ** 2, np.sin(data["x"] / 90)])
    data[names] = np.round(100 * shares / shares.sum(axis=0), 1).T
    result = gs.mapseries(data, names, parts=True, crs=UTM, cell_size=25)
    total = sum(result[name] for name in names)
    assert_allclose(total[np.isfinite(total)], 100, atol=1e-3)
    with pytest.raises(gs.GeostatError, match="do not sum to one whole"):
        gs.mapseries(data, names[:2], parts=True, crs=UTM)


def test_a_map_takes_another_rasters_grid_and_crs():
    data, raster = survey(), elevation()
    raster = raster.assign_coords(x=raster.x + 3.3)
    points = geopandas.GeoDataFrame(
        data, geometry=geopandas.points_from_xy(data["x"], data["y"], crs=UTM)
    )
    found = gs.krige(points.to_crs(32723), "value", snap_raster=raster).to_xarray()
    assert found.attrs["crs"] == f"EPSG:{UTM}"
    assert_allclose([found.x, found.y], [raster.x, raster.y], atol=1e-6, rtol=0)
    with pytest.raises(gs.GeostatError, match="Leave out the cell size"):
        gs.krige(points, "value", snap_raster=raster, cell_size=5)


@pytest.mark.parametrize("crs", [4326, 3857])
def test_a_map_takes_a_grid_whose_distances_are_not_true(crs):
    data = survey()
    points = geopandas.GeoDataFrame(
        data, geometry=geopandas.points_from_xy(data.x, data.y), crs=UTM
    )
    west, south, east, north = points.to_crs(crs).total_bounds
    side = (east - west) / 30
    axes = {"y": np.arange(north, south, -side), "x": np.arange(west, east, side)}
    raster = xarray.DataArray(
        np.ones([len(axis) for axis in axes.values()]),
        axes,
        ("y", "x"),
        attrs={"crs": f"EPSG:{crs}"},
    )
    mapped = gs.krige(points, "value", snap_raster=raster)
    found, cells = mapped.to_xarray(), mapped.to_geodataframe()
    assert found.attrs["crs"] == f"EPSG:{crs}" and len(cells) > 0.8 * raster.size
    assert_allclose(found.x, raster.x, rtol=1e-12)
    direct = gs.predictpoints(points, "value", cells[["geometry"]], model=mapped)
    assert_allclose(cells["prediction"], direct["pred"], atol=1e-5)


def test_heights_and_sampling_cells_give_the_map_of_the_same_points(tmp_path):
    data = survey()
    plain = gs.krige(data, "value", crs=UTM, cell_size=50)["prediction"]
    raised = geopandas.GeoSeries.from_xy(data.x, data.y, data.value, crs=UTM)
    raised.to_file(tmp_path / "soundings.gpkg")
    for source in (raised, tmp_path / "soundings.gpkg"):
        assert_allclose(gs.krige(source, use_z=True, cell_size=50)["prediction"], plain)
    cells = geopandas.GeoDataFrame(data[["value"]], geometry=raised.buffer(5, cap_style=3))
    mapped = gs.krige(cells, "value", cell_size=50)
    assert_allclose(mapped["prediction"], plain, atol=1e-4)
    assert "at its centre" in " ".join(mapped.notes)
    assert_allclose(gs.crossvalidate(cells, "value").to_geodataframe().geometry.x, data.x)
    with pytest.raises(gs.GeostatError, match="have no heights"):
        gs.krige(data, use_z=True)
    with pytest.raises(gs.GeostatError, match="Give “field”"):
        gs.krige(data)
