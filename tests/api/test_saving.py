"""No run loses a file, and each file holds what its readers expect."""

import json
import os
import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pyogrio
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose
from saving_support import LAYER_SUFFIXES, file_size_limit, snapshot
from survey_support import CORNER, UTM, elevation, kinds, survey

import geostatistics as gs

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
FIELD = geopandas.GeoDataFrame(geometry=[shapely.box(*CORNER, *CORNER + 1000)], crs=UTM)


def placed(data=None, **columns):
    data = survey(30) if data is None else data
    places = geopandas.points_from_xy(data["x"], data["y"], crs=UTM)
    return geopandas.GeoDataFrame(data.drop(columns=["x", "y"]).assign(**columns), geometry=places)


def copied(data):
    """A result whose layer is a copy of the rows."""
    return gs.crossvalidate(data, "value", model=gs.core.Model(nugget=1.0))


def layers(path):
    return {
        name: pyogrio.read_info(path, name)["features"] for name, _ in pyogrio.list_layers(path)
    }


@pytest.fixture
def farm():
    placed().to_file("farm.gpkg", layer="samples")
    FIELD.to_file("farm.gpkg", layer="boundary")
    return Path("farm.gpkg")


def test_a_geopackage_keeps_its_other_layers(farm):
    with closing(sqlite3.connect(farm)) as database:
        database.execute("CREATE TABLE qgis_projects (name TEXT)")
    for count in (12, 7):
        result = gs.samplingplan(farm, layer="boundary", count=count, output=farm)
        assert layers(farm).items() >= {"samples": 30, "boundary": 1, "farm": count}.items()
    assert "layer_added" in kinds(result)
    assert sorted(os.listdir()) == ["farm.gpkg", "farm.gpkg.recipe"]
    gs.samplingplan(f"{farm}|layername=boundary", count=5).save(f"{farm}|layername=next year")
    assert layers(farm)["next year"] == 5 and layers(farm)["farm"] == 7
    with closing(sqlite3.connect(farm)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        database.execute("SELECT * FROM qgis_projects")


def test_a_geopackage_that_another_program_has_open_gains_the_layer(farm):
    with closing(sqlite3.connect(farm)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        with other:
            other.execute("DELETE FROM samples WHERE fid > 20")
        gs.samplingplan(FIELD, count=5, output=farm)
        assert other.execute("SELECT count(*) FROM farm").fetchall() == [(5,)]
    assert layers(farm) == {"samples": 20, "boundary": 1, "farm": 5}


def test_two_outputs_share_a_geopackage_only_under_two_names():
    heights = elevation()
    gs.classify(
        heights, breaks=[100], output="a.gpkg|layername=c", output_lines="a.gpkg|layername=l"
    )
    assert layers("a.gpkg") == {"c": 2, "l": 1}
    with pytest.raises(gs.GeostatError, match="both named"):
        gs.classify(heights, output="b.gpkg", output_lines="sub/../B.gpkg")


def refused_before_the_work(tool, *data, match="would destroy", **given):
    before, shares = snapshot(Path()), []
    with pytest.raises(gs.GeostatError, match=match):
        tool(*data, progress=shares.append, **given)
    assert snapshot(Path()) == before and max(shares, default=0) <= 0.05


def test_no_output_replaces_an_input(farm):
    os.mkdir("sub")
    survey(30).to_csv("s.csv", index=False)
    placed().to_file("s.shp")
    placed().to_file("own.gpkg")
    gs.krige("s.shp", "value", cell_size=100, output="value.tif", output_model="m.json")
    refused = refused_before_the_work
    refused(gs.crossvalidate, "s.csv", "value", output=Path("sub/../s.csv").absolute())
    refused(gs.importtable, "s.csv", output="s.csv")
    refused(gs.crossvalidate, "s.shp", "value", report="s.dbf")
    refused(gs.crossvalidate, "own.gpkg", "value", output="own.gpkg")
    refused(gs.crossvalidate, farm, "value", layer="samples", output=f"{farm}|layername=Samples")
    refused(
        gs.crossvalidate, "s.csv", "value", report=farm, match="layers or sheets: samples, boundary"
    )
    refused(gs.krige, "s.shp", "value", snap_raster="value.tif", output="value.tif")
    refused(gs.krige, "s.shp", "value", model="m.json", report="m.json")
    refused(gs.mapseries, "s.shp", ["value"], covariates={"h": "value.tif"}, output_folder=".")
    with pytest.raises(gs.GeostatError, match="would destroy"):
        gs.crossvalidate("s.csv", "value").save("s.csv")


@pytest.mark.skipif(os.name == "nt", reason="Links need privileges on Windows")
def test_links_are_followed():
    survey(30).to_csv("s.csv", index=False)
    os.symlink(".", "here")
    os.symlink("s.csv", "link.csv")
    refused_before_the_work(gs.crossvalidate, "here/s.csv", "value", output="link.csv")
    gs.crossvalidate(survey(20), "value", output="link.csv")
    assert os.path.islink("link.csv") and len(pandas.read_csv("s.csv")) == 20


def test_a_model_given_back_to_its_own_folder_is_left_as_it_is():
    Path("value_model.json").write_text('{"format": 1, "nugget": 2}')
    result = gs.krige(survey(30), "value", model="value_model.json", cell_size=100)
    result.save(".")
    assert Path("value_model.json").read_text() == '{"format": 1, "nugget": 2}'
    assert "input_kept" in kinds(result) and Path("value.tif").exists()


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_a_workbook_keeps_its_sheets(suffix):
    for sheet in ("Results", "Notes"):
        pyogrio.write_dataframe(survey(5), f"lab{suffix}", layer=sheet, append=sheet == "Notes")
    given = {"output": f"lab{suffix}", "match": "sheets: Results, Notes"}
    refused_before_the_work(gs.crossvalidate, survey(30), "value", **given)
    for _ in range(2):
        gs.crossvalidate(survey(30), "value", output=f"own{suffix}")


@pytest.mark.parametrize("suffix", [*LAYER_SUFFIXES, ".tif", ".html"])
def test_a_full_disk_fails_and_leaves_the_earlier_files(suffix):
    if suffix in LAYER_SUFFIXES:
        result = copied(placed(survey(400), remark="some words"))
    else:
        result = gs.krige(survey(30), "value", cell_size=10)
    result.save(f"out{suffix}")
    before = snapshot(Path())
    size = max(map(len, before.values()))
    for limit in (100, size // 2, size - 30):
        with file_size_limit(limit), pytest.raises(gs.GeostatError, match="Cannot write.*out"):
            result.save(f"out{suffix}")
        assert snapshot(Path()) == before


def test_a_full_disk_leaves_a_shared_geopackage_and_an_export_whole(farm):
    gs.prescription(raster=elevation(), expression="value", output_folder="rx")
    result, before = copied(placed(survey(900))), snapshot(Path())
    for limit in (5000, farm.stat().st_size + 5000):
        with file_size_limit(limit), pytest.raises(gs.GeostatError, match="Cannot write"):
            result.save(farm)
    limit = max(len(content) for name, content in before.items() if "rx" in name) - 30
    with file_size_limit(limit), pytest.raises(gs.GeostatError, match="Cannot write"):
        gs.prescription(raster=elevation(), expression="value", output_folder="rx")
    assert snapshot(Path()) == before


def test_a_rewritten_shapefile_keeps_nothing_of_the_old_one():
    placed(survey(12)).to_file("plan.shp", SPATIAL_INDEX="YES")
    assert Path("plan.qix").exists() and Path("plan.prj").exists()
    copied(survey(90)).save("plan.shp")
    assert len(pyogrio.read_dataframe("plan.shp", bbox=(*CORNER, *CORNER + 1000))) == 90
    assert sorted(os.listdir()) == [
        "plan.cpg",
        "plan.dbf",
        "plan.shp",
        "plan.shp.recipe",
        "plan.shx",
    ]


def test_names_and_texts_that_a_shapefile_cuts_are_told_of():
    result = copied(placed(phosphorus_2023=1.0, phosphorus_2024=2.0, remark="é" * 200))
    result.save("s.shp")
    said = {note.kind: note.text for note in result.remarks if note.warning}
    assert "phosphorus_2023 → phosphorus; phosphorus_2024 → phosphor_1" in said["names_changed"]
    assert "30, in remark" in said["text_cut"]
    first = pyogrio.read_dataframe("s.shp").iloc[0]
    assert (first["phosphorus"], first["phosphor_1"], first["remark"]) == (1, 2, "é" * 127)


@pytest.mark.parametrize("suffix", [".geojson", ".kml", ".csv", ".gml"])
def test_formats_without_the_crs_hold_degrees(suffix):
    data = survey(40)
    lon, lat = -110 + (data["x"] - CORNER[0]) / 80, 35 + (data["y"] - CORNER[1]) / 150
    stations = pandas.DataFrame({"lon": lon, "lat": lat, "value": data["value"]})
    mapped = gs.krige(stations, "value", cell_size=20_000, output_samples=f"s{suffix}")
    read = pyogrio.read_dataframe(f"s{suffix}")
    x = read["longitude"].astype(float) if suffix == ".csv" else read.geometry.x
    assert_allclose(np.sort(x), np.sort(lon), atol=1e-6)
    classes = gs.classify(mapped, breaks=[0], output=f"c{suffix}")
    if suffix != ".csv":
        expected = classes.to_geodataframe().segmentize(10_000).to_crs(4326).total_bounds
        assert_allclose(pyogrio.read_dataframe(f"c{suffix}").total_bounds, expected, atol=1e-3)


def test_a_crs_that_the_user_gave_stays_where_it_can():
    result = copied(placed())
    result.save("s.geojson"), result.save("s.csv")
    assert pyogrio.read_info("s.geojson")["crs"] == f"EPSG:{UTM}"
    assert_allclose(pandas.read_csv("s.csv")["x"], survey(30)["x"])


def test_no_text_becomes_a_formula():
    texts = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "-5", "plain é", "of:=1+1"]
    result = copied(placed(survey(7), **{"=name": texts}))
    result.save("s.csv"), result.save("s.ods")
    written = pandas.read_csv("s.csv", encoding="utf-8")["'=name"].tolist()
    assert written == ["'=1+1", "'+SUM(A1)", "'-2+3", "'@cmd", *texts[4:]]
    with zipfile.ZipFile("s.ods") as book:
        assert b"table:formula" not in book.read("content.xml")


@pytest.mark.parametrize("suffix", LAYER_SUFFIXES)
def test_awkward_names_of_columns(suffix):
    copied(placed(geom="a", fid="b", z=1.5, Z=2.5)).save(f"s{suffix}")
    if suffix not in (".kml", ".gpx"):
        first = pyogrio.read_dataframe(f"s{suffix}", read_geometry=False).iloc[0]
        assert {"a", "1.5", "2.5"} <= set(map(str, first))


@pytest.mark.parametrize("folder", ["wow!", "a;b #1", "run_v1.2", "Talhão 2.final", "~/maps"])
def test_awkward_names_of_folders(folder, monkeypatch, tmp_path):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    mapped = gs.krige(placed(), "value", cell_size=100).save(folder)["OUTPUT"]
    assert mapped.samefile(tmp_path / folder.replace("~", "home") / "value.tif")
    for name in ("s.gpkg", "yes!.shp", "s.xlsx"):
        copied(placed()).save(f"{folder}/{name}")
        assert len(copied(f"{folder}/{name}")["residual"]) == 30
    assert len(gs.zones(f"{folder}/value.tif", zones=2)["zone"]) == 2
    assert not Path("~").exists()


def test_a_format_that_cannot_hold_the_layer_is_named():
    for name in ("zones.gpx", "zones.png"):
        refused_before_the_work(gs.zones, elevation(), output=name, match="cannot be saved as")


def test_exports_added_at_once_lose_no_task():
    def add(product):
        rates = {"raster": elevation(), "expression": "value", "rounding": 5}
        gs.prescription(product=product, add=True, output_folder="rx", **rates)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, "ABCD"))
    tasks = json.loads(Path("rx/export.json").read_text())["tasks"]
    assert sorted(task["names"]["product"] for task in tasks) == list("ABCD")
    assert len(list(Path("rx/TASKDATA").glob("*.bin"))) == 4 and not list(Path("rx").glob(".*"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1, "breaks": "25"}', r"“breaks” is of the wrong kind.*\[20, 50\]"),
        ('{"format": 1, "breaks": [25], "reverse": "false"}', "“reverse” is of the wrong kind"),
        ('{"format": 1,\n"breaks": [\n25,\n]}', "line 3"),
        ('{"format": 1,\n\n\n"breaks": [25],\n}', "line 4"),
    ],
)
def test_an_edited_scheme_is_not_misread(text, message):
    Path("s.json").write_text(text)
    with pytest.raises(gs.GeostatError, match=message):
        gs.classify(elevation(), scheme="s.json")


def test_a_raster_holds_the_statistics_of_all_its_cells(tmp_path):
    xy = np.random.default_rng(0).uniform(0, 1000, (40, 2))
    data = {"x": xy[:, 0], "y": xy[:, 1], "z": 1e7 + xy[:, 0] / 100}
    gs.krige(data, "z", crs=32722, cell_size=10, output=tmp_path / "z.tif")
    with rasterio.open(tmp_path / "z.tif") as raster:
        cells, tags = raster.read(1, masked=True), raster.tags(1)
    values = cells.compressed()
    expected = {
        "MINIMUM": values.min(),
        "MAXIMUM": values.max(),
        "MEAN": values.mean(),
        "STDDEV": values.std(),
        "VALID_PERCENT": 100 * len(values) / cells.size,
    }
    for name, value in expected.items():
        assert float(tags[f"STATISTICS_{name}"]) == pytest.approx(value, abs=1e-6), name
