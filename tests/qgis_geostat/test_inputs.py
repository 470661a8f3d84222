"""Awkward data that users bring. Covariates are in test_predictors, and tables in core/test_tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
)

from geostatistics.core import Kriging, load_model, make_samples
from qgis_support import MODEL, Log, column, layer, moved, run
from support import MEUSE, SPHERICAL, table, xy_of

DATA = table(MEUSE)
XY, Z = xy_of(DATA), np.log(DATA["zinc"])
TARGETS = XY[::20] + 37.0
EXPECTED = Kriging(make_samples(XY, Z), SPHERICAL).predict(TARGETS).value
ROWS = list(map(tuple, XY.tolist()))
FEET = "+proj=sterea +lat_0=52.156 +lon_0=5.388 +x_0=155000 +y_0=463000 +ellps=bessel +units=ft"


def predicted(samples, targets=None, **options):
    log, options = Log(), {"MODEL": MODEL, **options}
    result = run(
        "predictpoints",
        log,
        INPUT=samples,
        FIELD="z",
        TARGETS=targets or layer("Point", TARGETS),
        OUTPUT="memory:",
        **options,
    )
    return column(result["OUTPUT"], "pred"), log.text


def test_nulls_and_missing_geometries_are_skipped_and_counted():
    values, log = predicted(
        layer(
            "Point",
            [*ROWS, (1, 1), (2, 2), None, "POINT EMPTY"],
            z=[*Z.tolist(), None, float("nan"), 1.0, 1.0],
        )
    )
    assert_allclose(values, EXPECTED)
    assert "no position: 2" in log
    assert "no value of “z”: 2" in log


def test_numbers_as_text():
    typed = [f" {value!r} ".replace(".", ",") for value in Z.tolist()]
    assert_allclose(predicted(layer("Point", [*ROWS, (1, 1)], z=[*typed, "n/a"]))[0], EXPECTED)
    with pytest.raises(QgsProcessingException, match=">9,5"):
        predicted(layer("Point", XY, z=[">9,5", *typed[1:]]))


def test_a_missing_value_code():
    samples = layer("Point", [*ROWS, tuple(XY[0] + 5)], z=[*Z.tolist(), -9999.0])
    assert "holds -9999 in 1 rows" in predicted(samples)[1]
    assert_allclose(predicted(samples, MISSING=-9999)[0], EXPECTED)


def test_repeated_and_nearly_repeated_positions_are_averaged():
    values, log = predicted(
        layer("Point", np.vstack([XY, XY[:9], XY[9:] + 1e-6]), z=np.r_[Z + 1, Z - 1])
    )
    assert_allclose(values, EXPECTED)
    assert "310 points, into 155" in log


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32632"])
def test_another_crs_gives_the_same_automatic_predictions(crs):
    values, log = predicted(layer("Point", moved(XY, crs), crs, z=Z), MODEL="", FAMILY=2)
    assert_allclose(values, predicted(layer("Point", XY, z=Z), MODEL="", FAMILY=2)[0], atol=2e-3)
    assert ("the work was done in WGS 84 / UTM zone 31N" in log) == (crs != "EPSG:32632")


def test_feet_are_shown_and_a_model_in_metres_is_converted(mapped, tmp_path):
    samples, targets = layer("Point", XY / 0.3048, z=Z), layer("Point", TARGETS / 0.3048)
    for each in (samples, targets):
        each.setCrs(QgsCoordinateReferenceSystem("PROJ:" + FEET))
    values, log = predicted(samples, targets, MODEL=MODEL.replace("{", '{"unit_metres": 1,', 1))
    assert_allclose(values, EXPECTED)
    assert "converted to ft" in log
    assert " ft apart" in mapped(samples, CELL_SIZE=300)[2]
    assert "+units=ft" in QgsRasterLayer(str(tmp_path / "z.tif")).crs().toProj()


def test_no_crs_is_planar_and_mislabelled_degrees_are_flagged(mapped):
    values, log = predicted(layer("Point", XY, "", z=Z))
    assert_allclose(values, EXPECTED)
    assert "treated as planar" in log
    assert "If they are degrees" in mapped(layer("Point", moved(XY, "EPSG:4326"), z=Z))[2]
    with pytest.raises(QgsProcessingException, match="not a longitude and latitude"):
        mapped(layer("Point", XY, "EPSG:4326", z=Z))


@pytest.mark.parametrize(
    ("crs", "stray", "said"),
    [
        ("EPSG:4326", (0, 0), "At 0, 0"),
        ("EPSG:28992", (0, 0), "At 0, 0"),
        ("EPSG:28992", (18_000, 331_000), "Far from all"),
    ],
)
def test_a_stray_point_makes_no_continent_sized_raster(mapped, crs, stray, said):
    _, centres, log = mapped(layer("Point", np.vstack([moved(XY, crs), stray]), crs, z=np.r_[Z, 5]))
    assert said in log
    assert np.ptp(centres, axis=(0, 1)).max() < 5000


def test_across_the_180th_meridian(mapped):
    degrees = (XY - XY.mean(axis=0)) / 1e5 + (180, -17)
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    assert (
        np.ptp(mapped(layer("Point", degrees, "EPSG:4326", z=Z), MODEL=MODEL)[1], axis=(0, 1)).max()
        < 6000
    )


def test_multipoints_with_z_and_m():
    shapes = [f"MULTIPOINT ZM (({x} {y} 9 1), ({x} {y} 8 2))" for x, y in ROWS]
    targets = layer(
        "MultiPointZ",
        ["MULTIPOINT Z (" + ", ".join(f"({x} {y} 1)" for x, y in TARGETS) + ")"],
        pred=[1.0],
    )
    log = Log()
    result = run(
        "predictpoints",
        log,
        INPUT=layer("MultiPointZM", shapes, z=Z),
        FIELD="z",
        MODEL=MODEL,
        TARGETS=targets,
        OUTPUT="memory:",
    )["OUTPUT"]
    assert_allclose(column(result, "pred_2"), EXPECTED)
    assert [tuple(f.geometry().asPoint()) for f in result.getFeatures()] == list(
        map(tuple, TARGETS)
    )
    assert "the new one is “pred_2”" in log.text


@pytest.mark.parametrize("way", ["selection", "filter", "edits", "exclude"])
def test_selection_filter_and_unsaved_edits(project, way):
    samples = project.addMapLayer(layer("Point", np.vstack([XY, TARGETS[:1]]), z=np.r_[Z, 99]))
    options = {}
    source = samples
    if way == "selection":
        samples.selectByExpression("z < 99")
        source = QgsProcessingFeatureSourceDefinition(samples.id(), True)
    elif way == "filter":
        samples.setSubsetString("z < 99")
    elif way == "edits":
        samples.startEditing()
        samples.deleteFeature(156)
    else:
        options = {"EXCLUDE": "156"}
    assert_allclose(predicted(source, **options)[0], EXPECTED)
    rows = run("crossvalidate", INPUT=source, FIELD="z", MODEL=MODEL, OUTPUT="memory:", **options)[
        "OUTPUT"
    ]
    assert_allclose(column(rows, "observed"), column(rows, "z"))
    assert rows.featureCount() == 155


def test_a_boundary_in_another_crs_with_parts_a_hole_and_a_bow_tie(mapped):
    def ring(*corners):
        return (
            "("
            + ", ".join(
                f"{x} {y}"
                for x, y in moved(
                    np.array([*corners, corners[0]]) * 100.0 + (179_000, 330_000), "EPSG:4326"
                )
            )
            + ")"
        )

    holed = ring((0, 0), (10, 0), (10, 10), (0, 10)) + ", " + ring((3, 3), (7, 3), (7, 7), (3, 7))
    boundary = layer(
        "MultiPolygon",
        [f"MULTIPOLYGON (({holed}), ({ring((10, 20), (20, 30), (20, 20), (10, 30))}))"],
        "EPSG:4326",
    )
    values, _, log = mapped(layer("Point", XY, z=Z), MODEL=MODEL, BOUNDARY=boundary, CELL_SIZE=10)
    assert 1 <= np.isfinite(values).sum() / 100 / (100 - 16 + 50) < 1.06
    assert "repaired" in log
    with pytest.raises(QgsProcessingException, match="do not overlap"):
        mapped(
            layer("Point", XY, z=Z), BOUNDARY=layer("Polygon", ["POLYGON ((0 0, 9 0, 9 9, 0 0))"])
        )


def test_constant_few_and_collinear(mapped):
    for samples, message in (
        (layer("Point", XY, z=0 * Z + 7), "is 7 at every sample"),
        (layer("Point", XY[:3], z=Z[:3]), "at least 4"),
        (layer("Point", [], z=[]), "too few"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            mapped(samples)
    steps = np.arange(40.0)
    values, _, log = mapped(layer("Point", np.outer(steps, (30, 20)) + 1000, z=np.sin(steps / 4)))
    assert "on one line" in log
    assert np.nanmax(values) > 0.9


def test_no_structure_is_said_plainly(mapped):
    values, _, log = mapped(layer("Point", XY, z=np.random.default_rng(0).normal(size=155)))
    assert "The map is not informative" in log
    assert np.nanstd(values) < 0.3


def test_a_gaussian_model_without_nugget_saves_the_added_one(mapped, tmp_path):
    model = (
        '{"format": 1, "structures": [{"family": "gaussian", "partial_sill": 1, "scale": 2000}]}'
    )
    assert (
        "was added"
        in mapped(
            layer("Point", XY, z=Z), MODEL=model, CELL_SIZE=100, OUTPUT_MODEL=tmp_path / "m.json"
        )[2]
    )
    assert load_model(tmp_path / "m.json").nugget == 1e-6


@pytest.mark.parametrize(
    ("length", "size", "offset"), [(1e-7, 1e-35, 0), (1e6, 1e45, 0), (1, 1, 1e8)]
)
def test_very_large_and_small_numbers_give_the_same_map(mapped, length, size, offset):
    options = {"TRANSFORM": 1, "FAMILY": 2}
    expected = mapped(layer("Point", XY, z=Z), CELL_SIZE=100, **options)[0]
    values = mapped(
        layer("Point", XY * length, "", z=Z * size + offset), CELL_SIZE=100 * length, **options
    )[0]
    assert_allclose((values - offset) / size, expected, atol=1e-3)


def test_negative_predictions_and_a_narrow_range_are_explained(mapped, tmp_path):
    smooth = MODEL.replace("spherical", "gaussian").replace("0.05", "0.001")
    assert (
        "A log transform keeps them positive"
        in mapped(layer("Point", XY, z=DATA["cadmium"]), MODEL=smooth, CELL_SIZE=50)[2]
    )
    mapped(layer("Point", XY, z=Z), MODEL=MODEL.replace("0.05", "2"), CELL_SIZE=50)
    assert "range is narrower because" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".xlsx", ".ods", ".csv"])
def test_every_format_gives_the_same_predictions(tmp_path, suffix):
    source = gdal.OpenEx(
        str(MEUSE),
        gdal.OF_VECTOR,
        open_options=["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"],
    )
    path = str(tmp_path / f"p{suffix}")
    gdal.VectorTranslate(
        path,
        source,
        dstSRS="EPSG:28992",
        reproject=False,
        SQLStatement="SELECT x, y, zinc AS z FROM meuse",
    )
    if suffix in (".xlsx", ".ods", ".csv"):
        path = run("importtable", INPUT=path, CRS="EPSG:28992", OUTPUT="memory:")["OUTPUT"]
    assert_allclose(
        predicted(path)[0],
        Kriging(make_samples(XY, DATA["zinc"]), SPHERICAL).predict(TARGETS).value,
    )
