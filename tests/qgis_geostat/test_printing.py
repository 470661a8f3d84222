"""Legends, pages and map books, read back from the layout and from the PDF."""

import re
from itertools import combinations

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsExpressionContext,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemShape,
    QgsPrintLayout,
    QgsProcessingException,
    QgsRasterLayer,
    QgsReadWriteContext,
    QgsRectangle,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from shapely.geometry import box

from geostatistics import resources
from geostatistics.i18n import set_language, today
from geostatistics.qgis_geostat.gui.reports import export_pdf
from qgis_support import MODEL, Log, layer, pages, run, write_raster
from support import simulated

X, Y = 180_000, 330_000


@pytest.fixture
def zinc(points, project, tmp_path):
    points.setFieldAlias(points.fields().indexOf("zinc"), "Zinc [% 1+1 %] <b> (mg/kg)")
    files = {
        "OUTPUT": "z.tif",
        "OUTPUT_ERROR": "e.tif",
        "OUTPUT_SAMPLES": "s.gpkg",
        "REPORT": "r.html",
    }
    made = run(
        "krige",
        INPUT=points,
        FIELD="zinc",
        CELL_SIZE=40,
        **{k: tmp_path / v for k, v in files.items()},
    )
    project.addMapLayer(QgsVectorLayer(made["OUTPUT_SAMPLES"], "samples"))
    return project.addMapLayer(QgsRasterLayer(made["OUTPUT"], "zinc"))


def slope(tmp_path, columns=100, rows=40):
    """0 to 100 from west to east, in cells of 10 m."""
    values = np.tile((np.arange(columns) + 0.5) * 100 / columns, (rows, 1))
    return write_raster(tmp_path / "slope.tif", values, (X, 10, 0, Y + 10 * rows, 0, -10))


def test_the_title_and_unit_reach_metadata_report_and_page(zinc, tmp_path):
    file = gdal.Open(zinc.source())
    assert file.GetMetadata()["GEOSTAT_TITLE"] == "Zinc [% 1+1 %] <b>"
    assert file.GetRasterBand(1).GetUnitType() == "mg/kg"
    report = (tmp_path / "r.html").read_text("utf-8")
    assert "<h1>Map of Zinc [% 1+1 %] &lt;b&gt;</h1>" in report and today() in report
    assert re.search(r"\(RMSE\) of \d+ mg/kg", report) and "Matheron, G. (1963)" in report
    assert re.search(r"<details>.*processing.run.*</details>", report, re.S)
    export_pdf(str(tmp_path / "r.html"), str(tmp_path / "r.pdf"))
    printed = " ".join(pages(tmp_path / "r.pdf"))
    assert (
        "References" in printed and "processing.run" not in printed and "meuse.csv" not in printed
    )
    run("mapbook", LAYERS=[zinc.source()], AUTHOR="Survey unit", OUTPUT=tmp_path / "b.pdf")
    summary, page = pages(tmp_path / "b.pdf")
    for text in (
        "1+1",
        "<b> (mg/kg)",
        "Survey unit",
        today(),
        "Likely error",
        "155 samples",
        "332000",
    ):
        assert text in page
    assert "(mg/kg)" in summary and "weak" not in page and "Band 1" not in page


def test_a_reports_pdf_is_whole_when_headings_move_to_the_next_page(points, tmp_path):
    fields = ["zinc", "lead", "om", "elev"]
    run("study", INPUT=points, FIELDS=fields, OUTPUT_FOLDER=tmp_path, REPORT=tmp_path / "r.html")
    export_pdf(str(tmp_path / "r.html"), str(tmp_path / "r.pdf"))
    printed = [" ".join(page.split()) for page in pages(tmp_path / "r.pdf")]
    assert "Warnings and notes" in " ".join(printed) and "Made with Geostatistics" in printed[-1]
    assert not any(page.endswith(("Maps", "Variograms", "References")) for page in printed)


def test_samples_have_the_colour_that_the_map_gives_their_value(zinc, project):
    samples, shader = project.mapLayersByName("samples")[0], zinc.renderer().shader()
    fill = samples.renderer().symbol().symbolLayer(0).dataDefinedProperties()
    context = QgsExpressionContext(samples.createExpressionContext())
    for feature in samples.getFeatures():
        context.setFeature(feature)
        color = fill.property(QgsSymbolLayer.Property.PropertyFillColor).valueAsColor(context)[0]
        assert color.getRgb()[:3] == pytest.approx(shader.shade(feature["value"])[1:4], abs=2)


def test_a_weak_map_says_so_on_its_page_and_in_the_summary(tmp_path):
    noise = simulated(60, nugget=50)
    samples = layer("Point", noise.xy + (X, Y), z=noise.values)
    raster = run("krige", INPUT=samples, FIELD="z", MODEL=MODEL, OUTPUT=tmp_path / "n.tif")[
        "OUTPUT"
    ]
    run("mapbook", LAYERS=[raster], OUTPUT=tmp_path / "b.pdf")
    summary, page = pages(tmp_path / "b.pdf")
    assert "not informative" in summary and "not informative" in page


@pytest.mark.parametrize(("paper", "size"), [(0, (210, 297)), (1, (297, 420)), (2, (215.9, 279.4))])
@pytest.mark.parametrize("language", ["en", "pt_BR"])
def test_pages_turn_and_nothing_overlaps_with_15_classes(
    zinc, project, tmp_path, paper, size, language
):
    names = "; ".join(f"A rather long name for class {number}" for number in range(15))
    set_language(language)
    try:
        made = [
            run(
                "classify", RASTER=raster, LABELS=names, METHOD=2, OUTPUT=tmp_path / f"{index}.gpkg"
            )
            for index, raster in enumerate((zinc, slope(tmp_path, rows=30)))
        ]
        maps = [zinc, *project.addMapLayers([QgsVectorLayer(m["OUTPUT"], "classes") for m in made])]
        options = {"PAPER": paper, "LOGO": resources.ICON, "AUTHOR": "A long name " * 12}
        run("mapbook", LAYERS=maps, OUTPUT=tmp_path / "b.pdf", **options)
    finally:
        set_language("en")
    (layout,) = project.layoutManager().printLayouts()
    papers = layout.pageCollection().pages()
    assert [(p.rect().width(), p.rect().height()) for p in papers[2:]] == [size, size[::-1]]
    parts = [
        i
        for i in layout.items()
        if isinstance(i, QgsLayoutItem) and not isinstance(i, QgsLayoutItemPage)
    ]
    boxes = {
        part: part.mapRectToScene(part.rect()).adjusted(0.2, 0.2, -0.2, -0.2) for part in parts
    }
    assert not [
        (a.id(), b.id()) for a, b in combinations(parts, 2) if boxes[a].intersects(boxes[b])
    ]
    assert all(papers[part.page()].sceneBoundingRect().contains(boxes[part]) for part in parts)
    printed = pages(tmp_path / "b.pdf")
    assert all("Total" in page for page in printed[1:]) and "14" in printed[2]


def test_an_atlas_gives_each_polygon_its_own_areas(project, tmp_path):
    raster = project.addMapLayer(QgsRasterLayer(slope(tmp_path), "slope"))
    classes = run("classify", RASTER=raster, BREAKS="30", LABELS="Poor; Good", OUTPUT="memory:")[
        "OUTPUT"
    ]
    plots = [box(X, Y, X + 500, Y + 400), box(X + 500, Y, X + 1000, Y + 200), box(0, 0, 9, 9)]
    fields, log = (
        layer("Polygon", [plot.wkt for plot in plots], name=["West", "O'Hara", "Far"]),
        Log(),
    )
    project.addMapLayers([classes, fields])
    made = run(
        "mapbook", log, LAYERS=[classes], PAGES=fields, PAGE_NAME="name", OUTPUT=tmp_path / "b.pdf"
    )
    _, whole, west, east = pages(made["OUTPUT"])
    assert made["PAGE_COUNT"] == 4 and "have no page: Far" in log.text
    assert re.search(r"Poor \(< 30\) 12.0 30.0 .*Total 40.0", whole)
    assert re.search(r"West: slope.*Poor \(< 30\) 12.0 60.0 .*Total 20.0", west)
    assert re.search(r"O'Hara: slope.*Good \(≥ 30\) 10.0 100.0", east)
    assert project.layoutManager().printLayouts()[0].atlas().coverageLayer() is fields


def test_a_fields_page_has_its_own_amount_of_product(project, tmp_path):
    plots = [box(X, Y, X + 500, Y + 400).wkt, box(X + 500, Y, X + 1000, Y + 200).wkt]
    fields = layer("Polygon", plots, name=["West", "East"], zone=[1, 2])
    given = {"INPUT": fields, "RATES": "100 50", "OUTPUT_FOLDER": tmp_path / "drive"}
    rates = run("prescription", **given, OUTPUT=tmp_path / "rates.gpkg")["OUTPUT"]
    project.addMapLayer(fields)
    made = run("mapbook", LAYERS=[rates], PAGES=fields, PAGE_NAME="name", OUTPUT=tmp_path / "b.pdf")
    _, whole, west, east = pages(made["OUTPUT"])
    assert "needs 2,500 kg on 30 ha" in whole
    assert "needs 2,000 kg on 20 ha" in west and "needs 500 kg on 10 ha" in east


def test_a_rasters_table_counts_the_ground_between_its_labels(tmp_path):
    run("mapbook", LAYERS=[slope(tmp_path)], OUTPUT=tmp_path / "b.pdf")
    summary, page = pages(tmp_path / "b.pdf")
    rows = re.findall(r"(\d+) – (\d+) ([\d.]+) ([\d.]+)", page)
    assert len(rows) >= 4 and "slope 40.0 0.5 50 99.5" in summary
    for low, high, area, share in (map(float, row) for row in rows):
        assert (area, share) == pytest.approx((0.4 * (high - low), high - low))


def test_zones_and_prescriptions_print_from_their_files(tmp_path):
    zones = run("zones", LAYERS=[slope(tmp_path)], ZONES=2, OUTPUT=tmp_path / "zones.gpkg")[
        "OUTPUT"
    ]
    files = {"OUTPUT": tmp_path / "rates.gpkg", "OUTPUT_FOLDER": tmp_path / "out"}
    rates = run("prescription", INPUT=zones, RATES="100 150", PRODUCT="Urea", **files)["OUTPUT"]
    _, first, second = pages(
        run("mapbook", LAYERS=[zones, rates], OUTPUT=tmp_path / "b.pdf")["OUTPUT"]
    )
    assert "Management zones" in first and "Zone 2 20.0 50.0" in first
    assert "Prescription: Urea (kg/ha)" in second and "needs 5,000 kg" in second


def test_a_template_is_filled_for_each_map(zinc, project, tmp_path):
    own = QgsPrintLayout(project)
    own.initializeDefaults()
    for kind, name, place in (
        (QgsLayoutItemMap, "", (10, 30, 180, 170)),
        (QgsLayoutItemLabel, "title", (10, 10, 200, 15)),
        (QgsLayoutItemLabel, "motto", (200, 190, 80, 15)),
        (QgsLayoutItemShape, "areas", (200, 30, 80, 80)),
    ):
        item = kind(own)
        item.setId(name)
        own.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*place))
    own.itemById("motto").setText("Our own words")
    own.referenceMap().setExtent(QgsRectangle(0, 0, 1, 1))
    assert own.saveAsTemplate(str(tmp_path / "own.qpt"), QgsReadWriteContext())
    maps = [zinc, project.addMapLayer(QgsRasterLayer(slope(tmp_path), "slope"))]
    run("mapbook", LAYERS=maps, TEMPLATE=tmp_path / "own.qpt", OUTPUT=tmp_path / "b.pdf")
    _, first, second = pages(tmp_path / "b.pdf")
    assert "Zinc" in first and "slope" in second and "Zinc" not in second
    assert "Our own words" in first and "Our own words" in second and "Total" in first
    frames = [
        i
        for i in project.layoutManager().printLayouts()[0].items()
        if isinstance(i, QgsLayoutItemMap)
    ]
    assert all(frame.extent().contains(frame.layers()[-1].extent()) for frame in frames)
    for name, path in (("TEMPLATE", resources.ICON), ("LOGO", tmp_path / "own.qpt")):
        with pytest.raises(QgsProcessingException, match="is not a"):
            run("mapbook", LAYERS=maps, OUTPUT=tmp_path / "b.pdf", **{name: path})
    assert len(pages(tmp_path / "b.pdf")) == 3
