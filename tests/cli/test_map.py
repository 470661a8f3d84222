import os
import signal
import subprocess
import sys

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose
from rasterio import warp

from geostatistics.core import Kriging, load_model, model_from_json, model_to_json
from support import MEUSE, MEUSE_AREA, ROOT, SPHERICAL, case, meuse, table, xy_of

GIVEN = ("--field", "zinc", "--model", model_to_json(SPHERICAL), "--cell-size", 100)
FILES = ["zinc.tif", "zinc.tif.recipe", "zinc_error.tif", "zinc_model.json", "zinc_report.html"]


def write_layer(path, xy, crs):
    shapes = shapely.to_wkb(shapely.points(xy))
    pyogrio.raw.write(
        path, shapes, [table(MEUSE)["zinc"]], ["zinc"], geometry_type="Point", crs=crs
    )
    return path


@pytest.mark.parametrize("suffix", [".csv", ".gpkg", ".shp"])
def test_each_format_gives_the_point_predictions(geostat, tmp_path, suffix):
    points = (
        MEUSE
        if suffix == ".csv"
        else write_layer(tmp_path / f"p{suffix}", xy_of(table(MEUSE)), "EPSG:28992")
    )
    crs = ("--crs", "EPSG:28992") * (suffix == ".csv")
    status, printed = geostat(
        "map", points, *GIVEN, *crs, "--boundary", MEUSE_AREA, "--out", tmp_path / "out"
    )
    assert status == 0, printed
    assert sorted(os.listdir(tmp_path / "out")) == FILES
    with rasterio.open(tmp_path / "out" / "zinc.tif") as raster:
        values = raster.read(1, masked=True)
        centres = np.column_stack(raster.xy(*np.nonzero(~values.mask)))
        assert (raster.crs.to_epsg(), raster.compression.name) == (28992, "deflate")
        assert model_from_json(raster.tags()["GEOSTAT_MODEL"]) == SPHERICAL
    assert values.mask.any()
    assert_allclose(
        values.compressed(), Kriging(meuse(log=False), SPHERICAL).predict(centres).value, rtol=1e-6
    )


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_degrees_and_web_mercator_are_projected(geostat, tmp_path, crs):
    xy = np.column_stack(warp.transform("EPSG:28992", crs, *xy_of(table(MEUSE)).T))
    status, printed = geostat(
        "map", write_layer(tmp_path / "p.gpkg", xy, crs), *GIVEN, "--out", tmp_path
    )
    assert (status, "UTM zone 31N" in printed) == (0, True)
    with rasterio.open(tmp_path / "zinc.tif") as raster:
        assert raster.crs.to_epsg() == 32631
        assert 38 < raster.height < 44


def test_a_full_disk_leaves_the_earlier_files(geostat, tmp_path):
    geostat("map", MEUSE, *GIVEN, "--out", tmp_path)
    earlier = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of a file")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, limits[1]))
    try:
        status, printed = geostat("map", MEUSE, *GIVEN, "--cell-size", 4, "--out", tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert (status, "Cannot write" in printed) == (1, True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == earlier


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("missing.gpkg", "--field", "z"), "Cannot read"),
        ((MEUSE, "--field", "zink"), "Choose one of: x, y, cadmium"),
        ((MEUSE, "--field", "landuse"), "“Ah”"),
        ((MEUSE, "--field", "zinc", "--crs", "nonsense"), "not a known CRS"),
        ((MEUSE, "--field", "zinc", "--crs", "EPSG:4326"), "not a longitude and latitude"),
        ((MEUSE, "--field", "zinc", "--cell-size", -1), "cell_size"),
    ],
)
def test_errors_are_messages(geostat, tmp_path, arguments, message):
    status, printed = geostat("map", *arguments, "--out", tmp_path)
    assert status == 1
    assert message in printed
    assert not os.listdir(tmp_path)


def test_installed_wheel_maps_a_csv_outside_the_checkout(tmp_path):
    pytest.importorskip("pip")  # The Python for Wine has none.
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("qgis_geostat-*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", tmp_path / "site", wheel], check=True)
    command = [
        tmp_path / "site" / "bin" / "geostat",
        "map",
        MEUSE,
        "--field",
        "zinc",
        "--out",
        "out",
    ]
    subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(tmp_path / "site")}, check=True
    )
    assert sorted(os.listdir(tmp_path / "out")) == FILES
    assert load_model(tmp_path / "out" / "zinc_model.json").partial_sill > 0


def test_diagnose_and_checks_print_both_verdicts(geostat, tmp_path):
    status, printed = geostat(
        "diagnose", MEUSE, "--field", "zinc", "--replicates", 99, "--out", tmp_path
    )
    assert status == 0
    assert "The pattern differs with direction" in printed
    assert "The values are not Gaussian" in printed
    assert load_model(tmp_path / "zinc_checks_model.json").anisotropic
    geostat("map", MEUSE, *GIVEN, "--checks", "--out", tmp_path)
    assert "not Gaussian" in (tmp_path / "zinc_report.html").read_text(encoding="utf-8")


def test_a_spreadsheet_with_a_title_gives_the_clean_files_map(geostat, tmp_path):
    data = table(MEUSE)
    cells = [
        np.array([title, "", header, *map(str, data[name])], object)
        for title, header, name in (
            ("Meuse", "Leste", "x"),
            ("", "Norte", "y"),
            ("", "ZINC", "zinc"),
        )
    ]
    pyogrio.raw.write(tmp_path / "p.xlsx", None, cells, ["a", "b", "c"])
    maps = []
    for points in (MEUSE, tmp_path / "p.xlsx"):
        status, printed = geostat("map", points, *GIVEN, "--out", tmp_path)
        assert status == 0, printed
        with rasterio.open(tmp_path / "zinc.tif") as raster:
            maps.append(raster.read())
    assert (maps[0] == maps[1]).all()


def test_wild_values_bounds_and_errors(geostat, tmp_path):
    xy, values = case("slipped_decimal")
    rows = np.column_stack([xy, values, np.r_[200, np.full(99, 0.1)]])
    np.savetxt(tmp_path / "p.csv", rows, "%.3f", ",", header="x,y,z,sd", comments="")

    def mapped(*flags):
        status, printed = geostat(
            "map", tmp_path / "p.csv", "--field", "z", "--cell-size", 20, "--out", tmp_path, *flags
        )
        assert status == 0, printed
        with rasterio.open(tmp_path / "z.tif") as raster:
            return raster.read(1, masked=True), printed

    cells, printed = mapped()
    assert "Warning: Sample 1 at 500085.8, 7000352" in printed and cells.max() < 27
    assert mapped("--wild-values", "keep")[0].max() > 27
    cells, printed = mapped("--wild-values", "keep", "--error-field", "sd")
    assert "contradict" not in printed and cells.max() < 27
    cells = mapped("--lower-bound", 15, "--upper-bound", 20)[0]
    assert (cells.min(), cells.max()) == (15, 20)
