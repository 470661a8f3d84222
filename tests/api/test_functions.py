"""The Python functions, on the kinds of data that their users hold."""

import subprocess
import sys

import geopandas
import numpy as np
import pandas
import pyproj
import pytest
import rasterio
import xarray
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from shapely.geometry import MultiPoint, box
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from survey_support import CORNER, UTM, elevation, survey

import geostatistics as gs
from geostatistics import GeostatError, core
from support import DATA, MEUSE, ROOT, SPHERICAL, meuse, table, xy_of

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
GIVEN = {"model": SPHERICAL, "cell_size": 100}
PLOT = box(179500, 330500, 180500, 331500)


@pytest.fixture
def distance():
    grid = pandas.read_csv(MEUSE.with_name("meuse_grid.csv"))
    return grid.set_index(["y", "x"])["dist"].to_xarray().assign_attrs(crs="EPSG:28992")


def test_every_kind_of_data_gives_gstats_predictions(frame, points, tmp_path):
    gstat = table(DATA / "meuse_kriging.csv")
    for data in (frame, points):
        data["z"] = np.log(data["zinc"])
    points.to_file(tmp_path / "p.gpkg")
    xy, z = frame[["x", "y"]].to_numpy(), frame["z"].to_numpy()
    kinds = [
        (frame, "z"),
        (points, "Z"),
        (tmp_path / "p.gpkg", "z"),
        (xy, z),
        ((frame["x"], frame["y"]), list(z)),
        (points.geometry, points["z"].sort_values()),
        ({"east": xy[:, 0], "north": xy[:, 1], "z": z}, "z"),
    ]
    for data, field in kinds:
        result = gs.predictpoints(data, field, xy_of(gstat), model=SPHERICAL)
        assert_allclose(result["pred"], gstat["ordinary_pred"], rtol=1e-8)
        assert_allclose(result["stderr"] ** 2, gstat["ordinary_var"], rtol=1e-7)


@pytest.mark.parametrize("crs", ["EPSG:28992", 28992, pyproj.CRS(28992)])
def test_a_map_is_placed_in_its_crs_and_boundary(frame, crs, tmp_path):
    result = gs.krige(frame, "zinc", crs=crs, boundary=PLOT, **GIVEN)
    maps = result.to_xarray()
    assert maps["x"].values.tolist() == list(range(179550, 180500, 100))
    assert maps["y"].values.tolist() == list(range(331450, 330500, -100))
    at = core.Kriging(meuse(log=False), SPHERICAL).predict([(179650, 331250)])
    assert maps["prediction"].sel(x=179650, y=331250) == pytest.approx(at.value[0], rel=1e-6)
    cells = result.to_geodataframe()
    assert (len(cells), cells.crs.to_epsg()) == (100, 28992)
    result.save(tmp_path / "e.tif", "error")
    with rasterio.open(tmp_path / "e.tif") as file:
        assert (file.crs.to_epsg(), file.bounds, file.dtypes) == (28992, PLOT.bounds, ("float32",))
        assert file.read(1)[2, 1] == pytest.approx(at.standard_error[0], rel=1e-6)


def test_degrees_are_projected_with_all_that_comes_with_them(points):
    degrees = points.to_crs(4326)
    outline = geopandas.GeoSeries([PLOT], crs=28992)
    for boundary in (outline, outline.to_crs(4326)[0]):
        result = gs.krige(degrees, "zinc", boundary=boundary, model=SPHERICAL, cell_size=10)
        assert result.to_xarray().attrs["crs"] == "EPSG:32631"
        assert np.isfinite(result["prediction"]).sum() == pytest.approx(10_000, rel=0.03)
    rows = pandas.DataFrame({"lat": degrees.geometry.y, "lon": degrees.geometry.x})
    for data in (points, degrees):
        found = gs.predictpoints(data, "zinc", rows[:3], model=core.Model(0, SPHERICAL.structures))
        assert_allclose(found["pred"], points["zinc"][:3], rtol=1e-3)


def test_rows_come_back_in_their_order_with_their_index(points):
    points["z"] = np.log(points["zinc"])
    residuals = gs.crossvalidate(points, "z", model=SPHERICAL).to_geodataframe()
    gstat = table(DATA / "meuse_leave_one_out.csv")
    assert residuals.index.equals(points.index) and residuals.geometry.equals(points.geometry)
    in_file = residuals.loc[[f"s{row}" for row in range(155)]]
    assert_allclose(in_file["pred"], gstat["pred"], rtol=1e-8)
    numbered = points.reset_index(drop=True)[5:]
    left = gs.crossvalidate(numbered, "om", model=SPHERICAL, exclude=[5, 7]).to_geodataframe()
    assert left.index.tolist() == numbered.drop([5, 7]).dropna(subset="om").index.tolist()


def test_multipoints_empty_geometries_and_taken_names(points):
    places = xy_of(table(MEUSE))[:2]
    targets = geopandas.GeoDataFrame(
        {"pred": ["a", "b"]}, geometry=[None, MultiPoint(places)], crs=28992
    )
    with pytest.warns(gs.GeostatWarning, match="the new one is “pred_2”"):
        found = gs.predictpoints(points, "zinc", targets).to_geodataframe()
    assert found["pred"].tolist() == ["a", "b", "b"]
    assert_allclose(found["pred_2"], [np.nan, 1022, 1141])
    assert_allclose(found.geometry[1:].x, places[:, 0])


def test_covariates_may_be_fields_arrays_and_rasters(points, distance, tmp_path):
    """Values that are a line in the covariate are mapped as that line."""
    at = {"x": ("p", points.geometry.x), "y": ("p", points.geometry.y)}
    plane = 0 * distance.fillna(0) + 0.01 * distance["x"] - 0.02 * distance["y"]
    points["u"] = 0.01 * at["x"][1] - 0.02 * at["y"][1]
    points["z"] = 5 + 3 * points["u"]
    flat = gs.krige(points, "u", trend="linear", extent=(178000, 329000, 182000, 334000), **GIVEN)
    flat.save(tmp_path / "u.tif")
    for covariates in (plane, {"u": plane}, [tmp_path / "u.tif"], flat):
        maps = gs.krige(points, "z", covariates=covariates, boundary=PLOT, **GIVEN).to_xarray()
        expected = 5 + 3 * (0.01 * maps["x"] - 0.02 * maps["y"])
        assert float(abs(maps["prediction"] - expected).max()) < 0.01
    for covariates in ("u", points["u"], {"v": points["u"].to_numpy()}, points[["u"]]):
        assert gs.crossvalidate(points, "z", covariates=covariates, model=SPHERICAL).rmse < 1e-6


def test_a_farm_goes_from_log_to_prescription_without_files(tmp_path):
    farm = MEUSE.with_name("simulated_farm")
    cleaned = gs.cleanyield(farm / "yield_log.csv", "yield", crs=32722, time_field="time")
    assert cleaned.kept + len(cleaned.to_geodataframe("rejected")) == len(
        table(farm / "yield_log.csv")["x"]
    )
    crop = gs.krige(cleaned, "cleaned", boundary=farm / "boundary.csv", cell_size=10)
    zoned = gs.zones(
        [crop, farm / "elevation.asc"], crs=32722, zones=2, boundary=farm / "boundary.csv"
    )
    assert zoned["area_ha"].sum() == pytest.approx(29.72, rel=1e-3)
    rates = gs.prescription(zoned, rates=[100, 200])
    assert rates.total == pytest.approx(zoned["area_ha"] @ [100, 200])
    saved = rates.save(tmp_path)
    shapes = geopandas.read_file(saved["OUTPUT_FOLDER"] / "prescription.shp")
    assert shapes.to_crs(32722).area @ shapes["RATE"] / 1e4 == pytest.approx(rates.total, rel=1e-4)
    for result in (cleaned, crop, zoned, rates):
        assert result.plot().get_title()


def test_results_show_findings_and_keep_text_as_text(frame, tmp_path):
    name = "<b>Zn</b> $\\x$"
    result = gs.krige(frame.rename(columns={"zinc": name}), name, quantile=0.8, cell_size=100)
    page = result._repr_html_()
    assert "The predictions are good" in page and "<b>" not in page and "<img" in page
    assert "The predictions are good" in repr(result)
    assert (result["quantile"] > result["prediction"])[np.isfinite(result["error"])].all()
    result.plot().figure.canvas.draw()
    assert {path.parent for path in result.save(tmp_path).values()} == {tmp_path}
    assert gs.fit(frame, "zinc").plot().images


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: gs.krige(p, "zink"), "Choose one of: cadmium"),
        (lambda p: gs.krige(p, ["zinc", "lead"]), "one name"),
        (lambda p: gs.krige(p, [1, 2, 3]), "one value for each"),
        (lambda p: gs.krige(p, "zinc", crs=4326), "to_crs"),
        (lambda p: gs.krige(p, "zinc", cell_size="big"), "“cell_size” cannot be “big”"),
        (lambda p: gs.krige(p, "zinc", family="round"), "spherical"),
        (lambda p: gs.krige(p, "zinc", extent=(1, 2)), "west, south"),
        (lambda p: gs.krige(p, "zinc", boundary=p), "holds no polygon"),
        (lambda p: gs.krige(p, "zinc", model=3), "not a model"),
        (lambda p: gs.krige(p, "zinc", covariates="absent.tif"), "Cannot read"),
        (lambda p: gs.krige(p.drop(columns="geometry"), "zinc"), "coordinate"),
        (lambda p: gs.krige(np.ones((9, 3)), "zinc"), "rows of x and y"),
        (lambda p: gs.krige(p, "zinc", cell_size=0.2), "too many to hold"),
        (lambda p: gs.zones(np.ones((9, 9))), "must be a raster"),
        (lambda p: gs.fit(p, "zinc").to_xarray(), "no map"),
    ],
)
def test_bad_input_names_its_remedy(points, call, message):
    with pytest.raises(GeostatError, match=message):
        call(points)


def test_the_regressor_gives_gstats_leave_one_out():
    data, gstat = table(MEUSE), table(DATA / "meuse_leave_one_out.csv")
    regressor = gs.KrigingRegressor(model=SPHERICAL)
    found = cross_val_predict(regressor, xy_of(data), np.log(data["zinc"]), cv=LeaveOneOut())
    assert_allclose(found, gstat["pred"], rtol=1e-8)


def test_the_regressor_projects_degrees_and_takes_covariates(points):
    degrees = points.to_crs(4326)
    X = pandas.DataFrame(
        {"lat": degrees.geometry.y, "lon": degrees.geometry.x, "elev": points["elev"]}
    )
    value, error = gs.KrigingRegressor().fit(X[:120], points["zinc"][:120]).predict(X[120:], True)
    tool = gs.predictpoints(degrees[:120], "zinc", degrees[120:], covariates="elev")
    assert_allclose([value, error], [tool["pred"], tool["stderr"]], rtol=1e-6)


def test_optional_libraries_are_not_imported():
    code = """import sys
sys.modules.update(dict.fromkeys(["pandas", "geopandas", "xarray", "sklearn", "pyproj"]))
import source, geostatistics.toolbox.tools
assert "rasterio" not in sys.modules
from geostatistics import *
import geostatistics
print(geostatistics.__version__, KrigingRegressor().fit)
try: krige(sample_data(), "zinc", cell_size=200).to_xarray()
except ImportError as error: print(error)
"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT / "scripts", capture_output=True, text=True
    )
    assert "pip install xarray" in done.stdout, done.stderr
    assert f"version={done.stdout.split()[0]}\n" in (ROOT / "metadata.txt").read_text("utf-8")


@pytest.mark.parametrize("collocated", [False, True])
def test_cokriged_cell_means_solve_the_block_system(collocated):
    data, raster = survey(40), elevation()
    near = {axis: xarray.DataArray(data[axis].to_numpy()) for axis in "xy"}
    data["height"] = raster.interp(near, kwargs={"fill_value": None}).to_numpy()
    data["value"] += data["height"] / 10
    inner = (*CORNER + 200, *CORNER + 800)
    given = {"secondary_rasters": raster} if collocated else {"secondary_fields": "height"}
    result = gs.cokrige(
        data, "value", crs=UTM, extent=inner, cell_size=100, block=True, family="exponential",
        transform="none", anisotropy="none", wild_values="keep", **given,
    )  # fmt: skip
    cell, joint = result.to_xarray().isel(x=2, y=3), result.model.coregionalization
    centre, xy = np.array([[cell.x, cell.y]], float), data[["x", "y"]].to_numpy()
    known = np.vstack([xy, xy, *([centre] if collocated else [])])
    kinds = np.repeat([0, 1], [40, len(known) - 40])
    values = np.r_[
        data["value"], data["height"], [float(raster.interp(x=cell.x, y=cell.y))][:collocated]
    ]
    block = centre + 25 * (np.indices((4, 4)).reshape(2, -1).T - 1.5)

    def covariance(a, b, pairs):
        total = 0
        for sills, structure in zip(joint.partial_sills, result.model.structures):
            u = cdist(a, b) / structure.scale
            factor = {("exponential", None): 1, ("matern", 1.5): 1 + u}
            total += np.array(sills)[pairs] * factor[structure.family, structure.shape] * np.exp(-u)
        return total

    pairs, design = np.ix_(kinds, kinds), np.eye(2)[kinds]
    noise = np.array(joint.nugget)[pairs] * (cdist(known, known) == 0)
    sigma = covariance(known, known, pairs) + noise
    side = np.r_[covariance(known, block, np.ix_(kinds, [0])).mean(axis=1), 1, 0]
    weights = np.linalg.solve(np.block([[sigma, design], [design.T, np.zeros((2, 2))]]), side)
    error = np.sqrt(covariance(block, block, (0, 0)).mean() - weights @ side)
    assert [cell["prediction"], cell["error"]] == pytest.approx(
        [weights[:-2] @ values, error], rel=1e-3
    )
