"""Maps in any CRS, their contours and percentiles, series with one legend, and files to hand over."""

import json
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray
from pyproj import Geod, Transformer
from shapely.geometry import box, shape

import geostatistics as gs
from geostatistics.core.data.groups import in_order
from geostatistics.core.data.months import are_months
from geostatistics.core.mapping.scheme import Scheme
from support import DATA as FIXTURES
from support import MEUSE

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
DATA = pd.read_csv(MEUSE)
PLOT = box(179_000, 330_000, 180_500, 331_500)


def centres(file):
    values = file.read(1, masked=True)
    rows, columns = np.nonzero(~values.mask)
    return np.column_stack(file.xy(rows, columns)), values.compressed()


def cone(size=60):
    """The distance from the middle of a square of 600 m."""
    steps = (np.arange(size) + 0.5) * 600 / size
    values = np.hypot(*np.meshgrid(steps - 300, steps - 300))
    return xarray.DataArray(values, {"y": 7e6 + steps[::-1], "x": 5e5 + steps}, ("y", "x"))


def contours(raster, **options):
    lines = gs.classify(raster, crs=32722, **options).to_geodataframe("lines")
    return dict(zip(lines["value"], lines.geometry))


@pytest.mark.parametrize(("crs", "size"), [(4326, 0.002), (3857, 200), (2263, 500), (32631, 100)])
def test_each_cell_of_another_crs_is_the_prediction_at_its_centre(tmp_path, crs, size):
    given = {"crs": 28992, "output": tmp_path / "z.tif", "boundary": PLOT}
    made = gs.krige(MEUSE, "zinc", output_crs=crs, cell_size=size, **given)
    with rasterio.open(tmp_path / "z.tif") as file:
        assert (file.crs.to_epsg(), file.res) == (crs, (size, size))
        xy, values = centres(file)
    back = np.column_stack(Transformer.from_crs(crs, 28992, always_xy=True).transform(*xy.T))
    points = gs.predictpoints(MEUSE, "zinc", targets=back, crs=28992, model=made)
    assert values == pytest.approx(points["pred"], rel=2e-3) and len(values) > 60


def test_a_cell_size_that_cannot_be_degrees_is_metres_and_an_extent_is_kept():
    frame = geopandas.GeoDataFrame(
        DATA, geometry=geopandas.points_from_xy(DATA.x, DATA.y), crs=28992
    )
    extent = (5.73, 50.96, 5.75, 50.98)
    made = gs.krige(frame.to_crs(4326), "zinc", output_crs=4326, cell_size=111.195, extent=extent)
    cells = made.to_xarray()["prediction"]
    assert cells.shape == (20, 20) and np.isfinite(cells).all()
    assert (float(cells.x[0]), float(cells.y[0])) == pytest.approx((5.7305, 50.9795))
    assert "cell_size_in_metres" in [note.kind for note in made.remarks]


def test_areas_on_a_map_in_degrees_are_those_on_the_ground():
    given = {"crs": 28992, "boundary": PLOT, "output_crs": 4326, "cell_size": 0.0005}
    drawn = gs.simulate(MEUSE, "zinc", realizations=3, threshold=-1, **given)
    assert drawn.area == pytest.approx(225, rel=0.02)
    assert gs.classify(gs.krige(MEUSE, "zinc", **given))["area_ha"].sum() == pytest.approx(
        225, rel=0.003
    )
    for tool, more in ((gs.probability, {"threshold": 500}), (gs.mapclasses, {})):
        assert (
            tool(MEUSE, "zinc" if more else "soil", **more, **given).to_xarray().attrs["crs"]
            == "EPSG:4326"
        )


def test_samples_without_a_crs_cannot_be_mapped_in_one():
    with pytest.raises(gs.GeostatError, match="Assign theirs"):
        gs.krige(MEUSE, "zinc", output_crs=4326)


def test_contours_at_an_interval_are_true_circles_and_the_classes_follow():
    lines = contours(cone(), interval=100)
    assert list(lines) == [100, 200, 300, 400]
    assert list(gs.classify(cone(), crs=32722, interval=100)["lower"][1:]) == [100, 200, 300, 400]
    # On cells too many to refine, where a line along the cells' edges would be a staircase.
    (circle,) = contours(cone(600), levels=[200]).values()
    radii = np.hypot(*(np.array(circle.geoms[0].coords) - (500_300, 7_000_300)).T)
    assert np.abs(radii - 200).max() < 0.05


def test_specks_are_left_out_but_not_those_above_the_limit():
    raster = cone(300)
    raster[150, 170] = 250
    assert len(contours(raster, levels=[200])[200].geoms) == 1
    assert len(contours(raster, levels=[100], limit=200)[200].geoms) == 2


def test_contours_by_the_legend_are_at_its_steps(tmp_path):
    gs.krige(MEUSE, "zinc", crs=28992, cell_size=40, limit=720, output=tmp_path / "z.tif")
    with rasterio.open(tmp_path / "z.tif") as file:
        stops = json.loads(file.tags()["GEOSTAT_LOOK"])["stops"]
    lines = gs.classify(tmp_path / "z.tif", method="legend").to_geodataframe("lines")
    assert list(lines["value"][lines["is_limit"] == 1]) == [720]
    assert set(stops[1:-1]) <= set(lines["value"]) <= {*stops, 720}


def test_percentiles_are_of_the_samples_and_not_of_the_cells(tmp_path):
    wanted = [25, 50, 90, 97.5]
    made = gs.krige(MEUSE, "zinc", crs=28992, cell_size=20, output=tmp_path / "z.tif")
    for raster in (made, tmp_path / "z.tif"):
        classes = gs.classify(raster, percentiles=wanted)
        assert classes["lower"][1:] == pytest.approx(np.percentile(DATA.zinc, wanted), rel=1e-3)
        assert list(classes["label"][-2:]) == ["P90 – P97.5", "≥ P97.5"]
    with pytest.raises(gs.GeostatError, match="values of its samples"):
        gs.classify(cone(), percentiles=wanted)
    with pytest.raises(gs.GeostatError, match="between 0 and 100"):
        gs.classify(made, percentiles=[50, 25])


@pytest.mark.parametrize(
    "labels",
    [
        ["Jan", "Feb", "Apr", "Dec"],
        ["janeiro", "março", "abril", "outubro"],
        ["enero", "abril", "agosto", "diciembre"],
        ["nov/23", "dez/23", "fev/24"],
        ["3 de abril de 2023", "25 de abril de 2023", "2 de enero de 2024"],
        ["25/03/2023", "01/11/2023", "02/01/2024"],
        ["03/25/2023", "11/01/2023", "01/02/2024"],
        ["11/2023", "02/2024"],
        ["Q3 2023", "Q1 2024"],
        ["0-5", "5-10", "10-20", "100-120"],
        ["0,05 a 0,1", "0,1 a 0,2", "0,2 a 0,4"],
        ["20 cm", "50 cm", "1 m"],
        ["-10", "-2", "3"],
        ["Field 2", "Field 10"],
    ],
    ids=lambda labels: labels[0],
)
def test_months_dates_and_depths_sort_as_such(labels):
    assert in_order(sorted(labels)) == in_order(labels[::-1]) == labels


def test_only_fields_that_differ_in_their_month_alone_are_months():
    assert are_months(["p_Jan", "p_Feb"]) and are_months(["chuvaMar", "chuvaAbr"])
    assert not any(
        map(are_months, (["p_Jan", "t_Feb"], ["marl", "setting"], ["Mar"], ["out", "in"]))
    )


@pytest.fixture
def months(tmp_path):
    table = DATA.assign(p_Apr=3 * DATA.elev, p_Jan=DATA.elev, p_Feb=2 * DATA.elev)
    given = {
        "title": "Rain",
        "unit": "mm",
        "shared_legend": True,
        "cell_size": 20,
        "boundary": PLOT,
    }
    made = gs.mapseries(
        table, ["p_Apr", "p_Feb", "p_Jan"], crs=28992, output_folder=tmp_path / "maps", **given
    )
    return made.rasters


def test_twelve_columns_get_their_title_unit_order_and_one_legend(months):
    tags = []
    for path in months:
        with rasterio.open(path) as file:
            tags.append(file.tags())
            assert file.units == ("mm",)
    assert [each["GEOSTAT_TITLE"] for each in tags] == [
        "Rain, January",
        "Rain, February",
        "Rain, April",
    ]
    (look,) = {each["GEOSTAT_LOOK"] for each in tags}
    stops = json.loads(look)["stops"]
    assert stops[0] <= DATA.elev.median() and stops[-1] >= 3 * DATA.elev.median()


def test_a_diverging_ramp_is_white_at_zero(tmp_path):
    change = DATA.assign(change=DATA.elev - 9.3)
    gs.krige(change, "change", cell_size=100, ramp="diverging", output=tmp_path / "c.tif")
    with rasterio.open(tmp_path / "c.tif") as file:
        stops = json.loads(file.tags()["GEOSTAT_LOOK"])["stops"]
    assert stops == [-each for each in reversed(stops)]
    assert Scheme((-3, -2, -1, 1), ramp="diverging").colors[3] == "#f7f6f6"
    reds = [color[1:3] > color[5:7] for color in Scheme((0, 1, 2), ramp="diverging").colors]
    assert reds == [False, True, True, True]


def test_an_export_has_what_other_software_needs(months, tmp_path):
    folder = tmp_path / "out"
    gs.exportmaps(months, output_folder=folder)
    with rasterio.open(months[1]) as source, rasterio.open(folder / "p_Feb.tif") as copy:
        assert copy.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG" and copy.units == ("mm",)
        assert (copy.crs, copy.transform, copy.nodata) == (
            source.crs,
            source.transform,
            source.nodata,
        )
        np.testing.assert_array_equal(copy.read(), source.read())
        assert "GEOSTAT_VALUES" in source.tags() and "GEOSTAT_VALUES" not in copy.tags()
        stops = json.loads(source.tags()["GEOSTAT_LOOK"])["stops"]
        with rasterio.open(folder / "stack.tif") as stack:
            assert stack.descriptions == ("Rain, January", "Rain, February", "Rain, April")
            assert stack.units == ("mm",) * 3
            np.testing.assert_array_equal(stack.read(2), source.read(1))
    entries = ElementTree.parse(folder / "p_Feb.sld").iter(
        "{http://www.opengis.net/sld}ColorMapEntry"
    )
    assert [float(each.get("quantity")) for each in entries] == stops
    assert (folder / "p_Feb_colors.txt").read_text().startswith(f"{stops[0]:g} 68 1 84\n")
    features = json.loads((folder / "p_Feb_classes.geojson").read_text("utf-8"))["features"]
    # Outer rings run counter-clockwise, so that these areas are positive.
    areas = [Geod(ellps="WGS84").geometry_area_perimeter(shape(e["geometry"]))[0] for e in features]
    assert sum(areas) == pytest.approx(PLOT.area, rel=1e-3)
    lines = geopandas.read_file(folder / "p_Feb_contours.geojson")
    assert set(lines["value"]) <= set(stops) and lines.to_crs(28992).within(PLOT.buffer(1)).all()
    record = json.loads((folder / "p_Feb_metadata.json").read_text("utf-8"))
    released = json.loads((FIXTURES / "metadata_format_1.json").read_text("utf-8"))
    assert {key: type(record[key]) for key in released} == {k: type(v) for k, v in released.items()}
    alone = gs.krige(DATA.assign(p=2 * DATA.elev), "p", crs=28992, cell_size=100, boundary=PLOT)
    assert record["rmse"] == pytest.approx(alone.rmse, rel=0.02) and "kriging" in record["method"]
    assert record["source"] == "data" and all((folder / name).exists() for name in record["files"])


def test_classes_are_exported_with_their_names_and_other_rasters_as_they_are(tmp_path):
    names = DATA.assign(kind=np.where(DATA.soil == 1, "Clay & <silt>", "Sand"))
    gs.mapclasses(names, "kind", crs=28992, cell_size=40, output=tmp_path / "kind.tif")
    made = gs.exportmaps([tmp_path / "kind.tif", {"cone": cone()}], output_folder=tmp_path / "out")
    labels = [
        each.get("label")
        for each in ElementTree.parse(tmp_path / "out/kind.qml").iter("paletteEntry")
    ]
    classes = geopandas.read_file(tmp_path / "out/kind_classes.geojson")
    assert labels == list(classes["label"]) == ["Clay & <silt>", "Sand"]
    assert {"no_stack", "geojson_without_crs"} <= {note.kind for note in made.remarks}
    assert Path(tmp_path / "out/kind.clr").exists() and Path(tmp_path / "out/cone.tif").exists()


def test_an_export_does_not_replace_its_own_maps(months):
    with pytest.raises(gs.GeostatError, match="which this run reads"):
        gs.exportmaps(months, output_folder=Path(months[0]).parent)


def test_wells_keep_their_names_and_results_as_reported():
    results = ["<5", "<50", "12", "480", "3.5", "950", "6300", "<5", "28", "130", "7"]
    wells = DATA[::15].assign(well=[f"MW-{n}" for n in range(11)], benzene=results)[
        ["x", "y", "well", "benzene"]
    ]
    for treatment in ("censored", "limit"):
        made = gs.krige(
            wells, "benzene", limit=10, non_detects=treatment, cell_size=100, output_samples=True
        )
        points = made.to_geodataframe("samples").set_index("name").loc[wells["well"]]
        assert list(points["result"]) == [text.replace("6300", "6,300") for text in results]
        assert list(points["exceeds"]) == [0, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0]
