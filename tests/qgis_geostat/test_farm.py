import gzip
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsDistanceArea,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)

from geostatistics.qgis_geostat.sample_data import farm_layers
from qgis_support import column, opened, read_raster, run, write_raster
from support import DATA, shared, table

#: The options, and the raw log's median yield (for corn, worked out from its columns).
LOGS = {
    "corn": (
        {
            "FIELD": "mass",
            "FLOW_UNIT": 3,
            "TIME_FIELD": "time",
            "INTERVAL_FIELD": "seconds",
            "DISTANCE_FIELD": "dist",
            "MOISTURE_FIELD": "moist",
            "SWATH": 360,
            "LENGTH_UNIT": 2,
        },
        8.5,
    ),
    "dirty": ({"FIELD": "Yield", "TIME_FIELD": "Time", "SWATH_FIELD": "RowWidth"}, 46.1),
    "latin1": (
        {
            "FIELD": "Yld Mass(Dry)(tonne/ha)",
            "INTERVAL_FIELD": "Duration(s)",
            "DISTANCE_FIELD": "Distance(m)",
            "SWATH_FIELD": "Swth Wdth(m)",
        },
        1.74,
    ),
}


def exported_total(folder):
    """Rate times area on the ellipsoid, from the shapefile."""
    layer, measure = opened(Path(folder) / "prescription.shp"), QgsDistanceArea()
    assert (layer.crs().authid(), layer.fields().names()) == ("EPSG:4326", ["RATE"])
    measure.setSourceCrs(layer.crs(), QgsProject.instance().transformContext())
    measure.setEllipsoid("WGS84")
    assert all(feature.geometry().isGeosValid() for feature in layer.getFeatures())
    return sum(f["RATE"] * measure.measureArea(f.geometry()) / 1e4 for f in layer.getFeatures())


def from_log_to_prescription(log, options, folder, check=(), **boundary):
    check = dict(check)
    cleaned = run(
        "cleanyield",
        INPUT=log,
        **options,
        **boundary,
        OUTPUT="memory:",
        REJECTED="memory:",
        REPORT=folder / "clean.html",
    )
    assert (
        cleaned["OUTPUT"].featureCount() + cleaned["REJECTED"].featureCount() == log.featureCount()
    )
    assert cleaned["KEPT"] > 0.6 * log.featureCount()
    mapped = run(
        "krige",
        INPUT=cleaned["OUTPUT"],
        FIELD="cleaned",
        **boundary,
        OUTPUT=folder / "yield.tif",
        REPORT=folder / "map.html",
    )
    zones = run(
        "zones",
        LAYERS=[mapped["OUTPUT"]],
        **boundary,
        **check,
        OUTPUT=folder / "zones.gpkg",
        OUTPUT_RASTER=folder / "zones.tif",
        REPORT=folder / "zones.html",
    )
    rates = 100 + 20 * np.arange(zones["ZONE_COUNT"])
    result = run(
        "prescription",
        INPUT=zones["OUTPUT"],
        RATES=" ".join(map(str, rates)),
        OUTPUT_FOLDER=folder / "usb",
        REPORT=folder / "rates.html",
    )
    assert result["TOTAL"] == pytest.approx(rates @ column(zones["OUTPUT"], "area_ha"))
    assert exported_total(result["OUTPUT_FOLDER"]) == pytest.approx(result["TOTAL"], rel=0.01)
    assert sorted(path.name for path in (folder / "usb" / "TASKDATA").iterdir()) == [
        "GRD00001.bin",
        "TASKDATA.XML",
    ]
    assert np.nanmax(read_raster(zones["OUTPUT_RASTER"])[0]) == zones["ZONE_COUNT"] >= 2
    return read_raster(mapped["OUTPUT"])[0], zones


def test_the_simulated_farm(tmp_path):
    soil, log, boundary, _ = farm_layers()
    options = {
        "FIELD": "yield",
        "TIME_FIELD": "time",
        "SPEED_FIELD": "speed",
        "SWATH_FIELD": "swath",
    }
    _, zones = from_log_to_prescription(
        log, options, tmp_path, {"CHECK_POINTS": soil, "CHECK_FIELD": "clay"}, BOUNDARY=boundary
    )
    assert "really differ in “clay”" in (tmp_path / "zones.html").read_text()
    assert zones["ZONE_COUNT"] == 3
    assert column(zones["OUTPUT"], "area_ha").sum() == pytest.approx(640 * 480 / 1e4 - 1)


@pytest.mark.parametrize("name", LOGS)
def test_real_logs(name, tmp_path):
    log = run("importtable", INPUT=shared(f"data/{name}_yield_log.csv"), OUTPUT="memory:")["OUTPUT"]
    options, typical = LOGS[name]
    values, _ = from_log_to_prescription(log, options, tmp_path)
    assert np.nanmedian(values) == pytest.approx(typical, rel=0.15)
    assert "stretched along" not in (tmp_path / "map.html").read_text()
    assert np.nanmin(values) > 0


def test_wheat_zones_and_their_yield(tmp_path):
    data, paths = table(shared("data/wheat_layers.csv")), []
    col = np.rint((data["x"] - data["x"].min()) / 10).astype(int)
    row = np.rint((data["y"].max() - data["y"]) / 10).astype(int)
    for name in ("CE30", "CE90", "Elev", "Pe", "Tg"):
        values = np.full((row.max() + 1, col.max() + 1), np.nan)
        values[row, col] = data[name]
        paths.append(
            write_raster(
                tmp_path / f"{name}.tif",
                values,
                (data["x"].min() - 5, 10, 0, data["y"].max() + 5, 0, -10),
                32720,
            )
        )
    result = run(
        "zones",
        LAYERS=paths[:4],
        CHECK_RASTER=paths[4],
        OUTPUT="memory:",
        OUTPUT_RASTER=tmp_path / "zones.tif",
        REPORT=tmp_path / "zones.html",
    )
    assert 2 <= result["ZONE_COUNT"] <= 4
    assert column(result["OUTPUT"], "area_ha").sum() == pytest.approx(len(row) / 100)
    zone = read_raster(result["OUTPUT_RASTER"])[0][row, col]
    # Deep soil of low conductivity yields more, if only a little.
    assert data["Pe"][zone == 1].mean() < data["Pe"].mean() - 0.8 * data["Pe"].std()
    assert data["Tg"][zone == 1].mean() > data["Tg"][zone > 1].mean()
    assert "differ in “Tg”" in (tmp_path / "zones.html").read_text()


def test_an_expression_on_a_map(tmp_path):
    source = write_raster(
        tmp_path / "p.tif", np.tile(np.arange(40.0), (30, 1)), (180_000, 10, 0, 331_000, 0, -10)
    )
    common = {"RASTER": source, "OUTPUT_FOLDER": tmp_path / "usb"}
    result = run(
        "prescription", **common, EXPRESSION="300 - 10 * value", MINIMUM=0, MAXIMUM=250, ROUNDING=50
    )
    expected = np.clip(np.floor((300 - 10 * np.arange(40)) / 50 + 0.5) * 50, 0, 250).sum() * 0.3
    assert result["TOTAL"] == pytest.approx(expected)
    assert exported_total(tmp_path / "usb") == pytest.approx(expected, rel=0.01)
    for expression, message in (
        ("2 * phosphorus", "It can use: value"),
        ("2 *", "expression fails"),
        ("if(value > 5, 1, NULL)", "without a rate"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("prescription", **common, EXPRESSION=expression)


@pytest.mark.parametrize("name", ["log.csv", "log.txt", "log.txt.gz"])
def test_a_log_is_given_by_its_file(name, tmp_path):
    content = (DATA / "cases" / "log_flow_delay.csv").read_bytes()
    (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    result = run(
        "cleanyield",
        INPUT=str(tmp_path / name),
        OUTPUT=tmp_path / "kept.gpkg",
        OUTPUT_BOUNDARY=tmp_path / "ground.gpkg",
        REPORT=tmp_path / "report.html",
    )
    assert result["DELAY"] == 13
    assert len(column(result["OUTPUT"], "cleaned")) == result["KEPT"] > 3000
    assert column(result["OUTPUT_BOUNDARY"], "area_ha") == pytest.approx([3.6], rel=0.01)


@pytest.mark.parametrize("name", ["monitor_text_b.txt.gz", "deere_oats.zip"])
def test_real_logs_are_imported_and_cleaned_as_they_come(name, tmp_path):
    path = str(shared(f"logs/{name}"))
    imported = opened(run("importtable", INPUT=path, OUTPUT=tmp_path / "log.gpkg")["OUTPUT"])
    kept = [run("cleanyield", INPUT=log, OUTPUT="memory:")["KEPT"] for log in (path, imported)]
    assert kept[0] == kept[1] > 0.75 * imported.featureCount()


@pytest.mark.parametrize("cells", [["0", "0", "7"], ["a", "b", "c"], ["0.5", "1.5", "9.5"]])
def test_a_column_named_fid_keeps_its_values_in_a_geopackage(cells, tmp_path):
    rows = [f"{cell},{500_000 + 9 * i},7000000,{i}" for i, cell in enumerate(cells)]
    (tmp_path / "in.csv").write_text("\n".join(["FID,x,y,z", *rows]))
    path = run(
        "importtable", INPUT=tmp_path / "in.csv", CRS="EPSG:32722", OUTPUT=tmp_path / "o.gpkg"
    )
    found = [
        str(feature["FID"]).removesuffix(".0") for feature in opened(path["OUTPUT"]).getFeatures()
    ]
    assert found == cells


def test_a_second_field_does_not_replace_the_first_ones_export(tmp_path):
    def export(east, rate):
        ring = f"{east} 7e6, {east + 100} 7e6, {east + 100} 7000100, {east} 7000100, {east} 7e6"
        zones, feature = QgsVectorLayer("Polygon?crs=EPSG:32722", "zones", "memory"), QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(f"POLYGON (({ring}))"))
        zones.dataProvider().addFeature(feature)
        return run("prescription", INPUT=zones, EXPRESSION=rate, OUTPUT_FOLDER=tmp_path)

    folders = [export(*job)["OUTPUT_FOLDER"] for job in ((500_000, "50"), (500_300, "80"))]
    assert Path(folders[0]) == tmp_path == Path(folders[1]).parent
    assert list(map(exported_total, folders)) == pytest.approx([50, 80], rel=0.01)
