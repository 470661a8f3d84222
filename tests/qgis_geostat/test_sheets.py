"""Pages from a site to a continent, sheets of small maps, and the formats that they go to."""

import re
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from osgeo import gdal, osr
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDistanceArea,
    QgsLayoutExporter,
    QgsLayoutItemMap,
    QgsPointXY,
    QgsProcessingException,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QSize
from qgis.PyQt.QtGui import QImage

from qgis_support import Log, layer, pages, run

RANDOM = np.random.default_rng(0).uniform(0, 1, (80, 2))
#: The CRS, the south-west corner and the side of each ground.
GROUNDS = {
    "site": ("EPSG:32722", (500_000, 7_000_000), 50),
    "state": ("EPSG:4326", (-109, 37), 4),
    "continent": ("EPSG:4326", (-70, -30), 30),
}


def survey(ground, **more):
    crs, corner, side = GROUNDS[ground]
    points = layer("Point", corner + side * RANDOM, crs, z=100 * RANDOM[:, 0] ** 3, **more)
    ring = corner + side * np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    boundary = layer("Polygon", [f"POLYGON (({', '.join(f'{x} {y}' for x, y in ring)}))"], crs)
    return {"INPUT": points, "BOUNDARY": boundary}


def mapped(project, folder, ground, name="z", **options):
    files = {"OUTPUT": folder / f"{name}.tif", "OUTPUT_SAMPLES": folder / f"{name}_s.gpkg"}
    made = run("krige", **{**survey(ground), "FIELD": "z", "INTERPOLATOR": 1, **files, **options})
    return project.addMapLayer(QgsRasterLayer(made["OUTPUT"], name))


def printed(project, folder, maps, **options):
    run("mapbook", LAYERS=maps, **{"OUTPUT": folder / "b.pdf", **options})
    return project.layoutManager().printLayouts()[-1]


def items(layout, name):
    found = [each for each in layout.items() if getattr(each, "id", str)() == name]
    return sorted(found, key=lambda each: each.page())


def color_at(layout, frame, x, y):
    """Of the printed page, at a place in the frame's CRS."""
    image = QgsLayoutExporter(layout).renderPageToImage(frame.page(), QSize(), 254)
    return color_in(image, frame, x, y)


def color_in(image, frame, x, y):
    box = frame.extent()
    across = (x - box.xMinimum()) / box.width() * frame.rect().width()
    down = (box.yMaximum() - y) / box.height() * frame.rect().height()
    place = frame.pagePos() + QPointF(across, down)
    return image.pixelColor(round(10 * place.x()), round(10 * place.y())).name()


@pytest.mark.parametrize(
    ("ground", "crs", "unit"),
    [
        ("site", "", "m²"),
        ("state", "", "km²"),
        ("state", "EPSG:3857", "km²"),
        ("continent", "EPSG:4326", "km²"),
    ],
)
def test_a_page_suits_its_scale(project, tmp_path, ground, crs, unit):
    project.setCrs(QgsCoordinateReferenceSystem(crs))
    metadata = project.metadata()
    metadata.setAuthor(QgsApplication.userLoginName())
    project.setMetadata(metadata)
    layout = printed(project, tmp_path, [mapped(project, tmp_path, ground)])
    summary, page = pages(tmp_path / "b.pdf")
    frame, bar = layout.itemById("map"), layout.itemById("scale bar")
    assert not frame.crs().isGeographic() and (frame.crs().authid() == crs) == (crs == "EPSG:3857")
    assert "+proj" not in page and not items(layout, "author")[1].text()
    assert bool(re.search(r"\d+° W", page)) == (ground != "site")
    earth = QgsDistanceArea()
    earth.setSourceCrs(frame.crs(), project.transformContext())
    earth.setEllipsoid("WGS84")
    middle = frame.extent().center()
    ends = [QgsPointXY(middle.x() + way * bar.unitsPerSegment(), middle.y()) for way in (-1, 1)]
    length, symbol = re.findall(r"(\d+) (k?m)(?= |$)", page.partition("Predicted")[0])[-1]
    assert earth.measureLine(*ends) == pytest.approx(
        int(length) * {"m": 1, "km": 1000}[symbol], rel=0.01
    )
    assert 0.12 < bar.rect().width() / frame.rect().width() < 0.5
    boundary = survey(ground)["BOUNDARY"]
    earth.setSourceCrs(boundary.crs(), project.transformContext())
    area = earth.measureArea(next(boundary.getFeatures()).geometry().densifyByCount(50))
    total = re.search(r"Total ([\d,.]+)", page)[1]
    assert float(total.replace(",", "")) * {"m²": 1, "km²": 1e6}[unit] == pytest.approx(
        area, rel=0.01
    )
    assert unit in page and unit in summary and total in summary


def test_a_projects_crs_from_other_ground_is_not_followed(project, tmp_path):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:28992"))
    layout = printed(project, tmp_path, [mapped(project, tmp_path, "site")])
    assert layout.itemById("map").crs().authid() == "EPSG:32722"


def test_the_outline_clips_the_cells_also_after_the_project_is_reopened(project, tmp_path):
    # Cells of 8 m reach 6 m past the eastern side.
    printed(project, tmp_path, [mapped(project, tmp_path, "site", CELL_SIZE=8)])
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    (layout,) = project.layoutManager().printLayouts()
    inside, beyond = (
        color_at(layout, layout.itemById("map"), x, 7_000_013) for x in (500_049, 500_051)
    )
    assert inside != beyond == "#ffffff"
    assert len(project.layerTreeRoot().findLayers()) == 1


def test_the_pdf_keeps_the_outline_of_a_small_site_where_it_is(project, tmp_path):
    ring = "5e5 7e6, 500050.45 7e6, 500050.45 7000050, 5e5 7000050, 5e5 7e6"
    boundary = layer("Polygon", [f"POLYGON (({ring}))"], "EPSG:32722")
    raster = mapped(project, tmp_path, "site", CELL_SIZE=8, BOUNDARY=boundary)
    frame = printed(project, tmp_path, [raster]).itemById("map")
    words = ["pdftoppm", "-r", "254", "-png", "-f", "2", "-singlefile", "b.pdf", "page"]
    subprocess.run(words, cwd=tmp_path, check=True)
    image = QImage(str(tmp_path / "page.png"))
    inside, beyond = (color_in(image, frame, x, 7_000_013) for x in (500_050.2, 500_050.7))
    assert inside != beyond == "#ffffff"


def test_warnings_are_told_before_printing_and_move_nothing(project, tmp_path):
    noise = survey("site", n=np.r_[-9999, np.random.default_rng(1).normal(50, 5, 79)])
    maps = [
        mapped(project, tmp_path, "site"),
        mapped(project, tmp_path, "site", "n", **noise, FIELD="n"),
    ]
    log = Log()
    run("mapbook", log, LAYERS=maps, OUTPUT=tmp_path / "b.pdf")
    good, weak = items(project.layoutManager().printLayouts()[0], "map")
    assert (good.pagePos(), good.rect()) == (weak.pagePos(), weak.rect())
    page = pages(tmp_path / "b.pdf")[2]
    assert "-9999" in log.text and "not informative" in page and "Warnings" not in page


def test_the_legend_is_a_bar_or_boxes_and_says_when_its_steps_are_uneven(project, tmp_path):
    raster = mapped(project, tmp_path, "site")
    maps = [raster]
    for index, breaks in enumerate(("20 40 60", "1 10 60")):
        made = run("classify", RASTER=raster, BREAKS=breaks, OUTPUT=tmp_path / f"{index}.gpkg")
        maps.append(project.addMapLayer(QgsVectorLayer(made["OUTPUT"], "classes")))
    layout = printed(project, tmp_path, maps)
    _, *texts = pages(tmp_path / "b.pdf")
    stops = [
        each.value for each in raster.renderer().shader().rasterShaderFunction().colorRampItemList()
    ]
    assert ["uneven" in each for each in texts] == [np.ptp(np.diff(stops)) > 1e-9, False, True]
    assert [each.page() for each in items(layout, "colour bar")] == [1]
    assert len({re.search(r"Total ([\d,.]+)", each)[1] for each in texts}) == 1


def test_surroundings_lie_over_and_under_the_map(project, tmp_path):
    raster = mapped(project, tmp_path, "site")
    towns = layer("Point", [(500_010, 7_000_010)], "EPSG:32722")
    land = layer("Polygon", ["POLYGON ((4e5 6e6, 6e5 6e6, 6e5 8e6, 4e5 6e6))"], "EPSG:32722")
    hidden = layer("Point", [(500_020, 7_000_010)], "EPSG:32722")
    for each, name in ((towns, "Towns"), (land, "Land"), (hidden, "Hidden")):
        each.setName(name)
        project.addMapLayer(each)
    project.layerTreeRoot().findLayer(hidden).setItemVisibilityChecked(False)
    layout = printed(project, tmp_path, [raster], SURROUNDINGS=True)
    drawn = [each.name() for each in layout.itemById("map").layers()]
    assert drawn == ["Samples", "Towns", "Mapped area", "z", "Land"]


def test_a_site_figure_names_every_well_and_marks_the_limit(project, tmp_path):
    xy = (500_000, 7_000_000) + 50 * RANDOM[:14]
    xy[1] = xy[0] + (1.5, 0)
    results = ["<5", "8", *(f"{value:.0f}" for value in 900 * RANDOM[2:14, 0] ** 3 + 1)]
    wells = layer(
        "Point", xy, "EPSG:32722", well=[f"MW-{n}" for n in range(10, 24)], benzene=results
    )
    raster = mapped(project, tmp_path, "site", INPUT=wells, FIELD="benzene", UNIT="µg/L", LIMIT=70)
    lines = run("classify", RASTER=raster, OUTPUT="memory:", OUTPUT_LINES=tmp_path / "l.gpkg")
    project.addMapLayer(QgsVectorLayer(lines["OUTPUT_LINES"], "lines"))
    layout = printed(project, tmp_path, [raster])
    page = pages(tmp_path / "b.pdf")[1]
    assert "Above the limit of 70 µg/L" in page and "The limit of 70 µg/L" in page
    exporter = QgsLayoutExporter(layout)
    assert exporter.exportToImage(str(tmp_path / "p.png"), exporter.ImageExportSettings()) == 0
    frame = layout.itemById("map")
    labels = exporter.labelingResults()[frame.uuid()].allLabels()
    boxes = {each.labelText: each.labelRect for each in labels if each.labelText.startswith("MW")}
    assert set(boxes) == {f"MW-{n}\n{text}" for n, text in enumerate(results, 10)}
    assert not [pair for pair in combinations(boxes.values(), 2) if pair[0].intersects(pair[1])]


def test_percentiles_have_their_anomalies_and_a_histogram(project, tmp_path):
    raster = mapped(project, tmp_path, "state")
    made = run("classify", RASTER=raster.source(), PERCENTILES="50 90", OUTPUT=tmp_path / "c.gpkg")
    run("mapbook", LAYERS=[made["OUTPUT"]], OUTPUT=tmp_path / "b.pdf")
    page = pages(tmp_path / "b.pdf")[1]
    least = np.percentile(100 * RANDOM[:, 0] ** 3, 90)
    assert f"≥ P90 (≥ {least:.4g})" in page and "Anomalies: samples from P90 up" in page
    assert "The samples, on a logarithmic axis" in page


@pytest.fixture
def months(project, tmp_path):
    columns = {
        f"p_{name}": 10.0**power * (1 + RANDOM[:, 1])
        for power, name in enumerate(("Jan", "Feb", "Mar"))
    }
    given = {"FIELDS": list(columns), "TITLE": "Rain", "UNIT": "mm", "INTERPOLATOR": 1}
    made = run("mapseries", **survey("state", **columns), **given, OUTPUT_FOLDER=tmp_path / "maps")
    return project.addMapLayers([QgsRasterLayer(path, "map") for path in made["RASTERS"]])


def test_a_sheet_of_small_maps_has_one_legend_that_holds_for_all(project, tmp_path, months):
    layout = printed(project, tmp_path, months, ARRANGEMENT=1)
    (page,) = pages(tmp_path / "b.pdf")
    assert page.startswith("Rain (mm)") and re.search("January.*February.*March", page)
    names = [getattr(each, "id", str)() for each in layout.items()]
    assert sum(bool(re.fullmatch(r"colour bar[ \d]*", name)) for name in names) == 1
    frames = [layout.itemById(f"map {index}") for index in range(3)]
    middle = frames[0].extent().center()
    # On their own scales they would all be alike, and viridis grows greener with the value.
    greens = [int(color_at(layout, each, middle.x(), middle.y())[3:5], 16) for each in frames]
    assert greens[0] + 30 < greens[1] < greens[2] - 30


def test_pages_export_as_pictures_of_the_chosen_size(tmp_path, months):
    run("mapbook", LAYERS=months, SIZE="254 127", DPI=100, OUTPUT=tmp_path / "p.png")
    run("mapbook", LAYERS=months[:2], PAPER=1, OUTPUT=tmp_path / "p.svg")
    for name in ("p.png", "p_2.png", "p_3.png"):
        image = QImage(str(tmp_path / name))
        assert (image.width(), image.height(), image.dotsPerMeterX()) == (1000, 500, 3937)
    second = (tmp_path / "p_2.svg").read_text("utf-8")
    assert "Rain, February (mm)</text>" in second
    assert "January" not in second
    assert float(re.search(r'width="([\d.]+)mm"', second)[1]) == pytest.approx(297, abs=0.1)
    for options in (
        {"OUTPUT": tmp_path / "p.png", "GEOPDF": True},
        {"OUTPUT": tmp_path / "p.pdf", "SIZE": "10"},
    ):
        with pytest.raises(QgsProcessingException, match="GeoPDF is one page|width and height"):
            run("mapbook", LAYERS=months, **options)


@pytest.mark.parametrize("arrangement", [0, 1])
def test_in_an_svg_no_map_reaches_over_the_rest_of_its_page(project, tmp_path, months, arrangement):
    layout = printed(project, tmp_path, months, ARRANGEMENT=arrangement, OUTPUT=tmp_path / "p.svg")
    root = ElementTree.parse(tmp_path / "p.svg").getroot()
    to_mm = float(root.get("width")[:-2]) / float(root.get("viewBox").split()[2])
    clips = {}
    for clip in root.findall("{*}clipPath"):
        corners = np.array([each.split(",") for each in clip[0].get("points").split()], float)
        clips[f"url(#{clip.get('id')})"] = to_mm * np.r_[corners.min(0), corners.max(0)]
    frames = [e for e in layout.items() if isinstance(e, QgsLayoutItemMap) and not e.page()]
    wanted = sorted(each.mapRectToScene(each.rect()).getCoords() for each in frames)
    # The white ground around an outline is a path with a hole, which starts left of its frame.
    found = set()
    for group in root.findall("{*}g"):
        paths = [each.get("d") for each in group.findall(".//{*}path")]
        if any(re.match(r"M-[\d.]+,[^M]*M", each) for each in paths):
            found.add(group.get("clip-path"))
        assert not (group.get("clip-path") and group.findall(".//{*}text"))
    assert None not in found
    assert np.allclose(sorted(tuple(clips[each]) for each in found), wanted, atol=0.2)


def test_each_geopdf_knows_where_its_map_is(project, tmp_path, months):
    layout = printed(project, tmp_path, months[:2], GEOPDF=True)
    assert "February" in pages(tmp_path / "b_2.pdf")[0]
    file = gdal.Open(str(tmp_path / "b_2.pdf"))
    frame = items(layout, "map")[1]
    middle = frame.pagePos() + frame.rect().center()
    scale = file.RasterXSize / layout.pageCollection().page(1).rect().width()
    place = gdal.ApplyGeoTransform(file.GetGeoTransform(), middle.x() * scale, middle.y() * scale)
    crs = QgsCoordinateReferenceSystem(osr.SpatialReference(file.GetProjection()).ExportToWkt())
    found = QgsCoordinateTransform(
        crs, QgsCoordinateReferenceSystem("EPSG:4326"), project
    ).transform(*place)
    assert (found.x(), found.y()) == pytest.approx((-107, 39), abs=0.06)


def test_qgis_reads_the_style_of_an_export(tmp_path, months):
    run("exportmaps", RASTERS=months, OUTPUT_FOLDER=tmp_path / "out")
    copy = QgsRasterLayer(str(tmp_path / "out" / "p_Feb.tif"), "copy")
    for value in (11, 15, 19):
        assert copy.renderer().shader().shade(value) == months[1].renderer().shader().shade(value)
    stack = gdal.Open(str(tmp_path / "out" / "stack.tif"))
    assert stack.GetMetadata("IMAGE_STRUCTURE")["LAYOUT"] == "COG"
    assert (stack.GetRasterBand(3).GetDescription(), stack.GetRasterBand(3).GetUnitType()) == (
        "Rain, March",
        "mm",
    )
