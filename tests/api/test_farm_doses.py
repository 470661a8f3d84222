"""Zones that follow the crop, and rates that are refused or doubted where they cannot be right."""

import re
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely
from farm_support import halves, raster
from numpy.testing import assert_allclose
from survey_support import CORNER, UTM, said

import geostatistics as gs
from support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
FARM = DATA / "cases" / "farm"


def cells(path):
    return np.loadtxt(path.with_suffix(".asc"), skiprows=5)


def explained(values, zones):
    within = sum(values[zones == z].var() * (zones == z).sum() for z in np.unique(zones))
    return 1 - within / values.var() / values.size


def crop(x, y):
    return 0.72 + 0.03 * np.sin(x / 60) + 0.02 * np.cos(y / 45)


@pytest.mark.parametrize("name", ["mixed_rim", "bare_spot"])
def test_zones_explain_the_crop_and_say_so_truly(name):
    path = FARM / name / "ndvi.vrt"
    result, values = gs.zones(path), cells(path)
    is_crop = values > 0.55
    share = explained(values[is_crop], result["zones"][is_crop])
    assert share > 0.6 and result["area_ha"].sum() == pytest.approx(20)
    assert int(re.search(r"(\d+)%", result.findings[0])[1]) == pytest.approx(100 * share, abs=4)


@pytest.mark.parametrize("size", [2, 10])
@pytest.mark.parametrize(
    "stray",
    [
        lambda x, y: y < 10,
        lambda x, y: abs(x - y - 100) < 9,
        lambda x, y: np.hypot(x - 90, y - 90) < 45,
    ],
    ids=["one side", "a track", "a large spot"],
)
def test_no_stray_ground_takes_the_zones_from_the_crop(stray, size):
    image = raster(lambda x, y: np.where(stray(x, y), 0.2, crop(x, y)), size)
    is_crop = image.values > 0.5
    assert explained(image.values[is_crop], gs.zones(image)["zones"][is_crop]) > 0.5


def test_a_small_soil_of_its_own_stays_a_zone():
    image = raster(lambda x, y: np.where(np.hypot(x - 90, y - 90) < 45, 0.2, crop(x, y)))
    assert gs.zones(image, zones=3)["area_ha"][0] == pytest.approx(np.pi * 0.45**2, rel=0.15)


def test_zones_go_on_where_a_second_layer_stops():
    paths = [FARM / "short_layer" / f"{name}.vrt" for name in ("yield", "ec")]
    result = gs.zones(paths)
    assert result["area_ha"].sum() == pytest.approx(24)
    assert "“ec” has no data on about 8 ha" in " ".join(result.warnings)
    assert explained(cells(paths[0])[:, 45:], result["zones"][:, 45:]) > 0.5


@pytest.mark.parametrize("count", [2, 3])
def test_another_crop_on_half_the_field_is_no_instability(count):
    result = gs.stability(sorted((FARM / "split_year").glob("*.vrt"))[:count])
    assert np.mean(result["classes"] == 4) < 0.02
    assert [text[:15] for text in result.warnings if "another crop" in text] == ["In “yield_2021”"]


def test_a_drought_on_a_round_patch_stays_unstable_and_its_year_is_named():
    def dry(x, y):
        return np.where(np.hypot(x - 200, y - 100) < 80, 0.4, 1) * crop(x, y)

    result = gs.stability({"a": raster(crop), "dry": raster(dry), "c": raster(crop) * 2 + 0.1})
    assert result["classes"][10, 20] == 4 and "In “dry”" in " ".join(result.warnings)


def lime(cec, **settings):
    values = {"V1": "sat", "V2": 70, "PRNT": 80, "CEC": "cec", **settings.pop("values", {})}
    maps = {"sat": raster((40, 50)), "cec": raster(cec)}
    return gs.prescription(rasters=maps, formula="lime", values=values, unit="t/ha", **settings)


def test_a_capacity_that_looks_like_millimoles_must_state_its_unit():
    with pytest.raises(gs.GeostatError, match=r"may be in mmolc/dm3.*cec \[mmolc/dm3\]"):
        lime((28, 34))
    assert_allclose(lime((28, 34), values={"CEC": "cec [mmolc/dm3]"})["rate"], [0.85, 1.05])
    stated = lime((38, 44), values={"CEC": "cec [cmolc/dm3]"})
    assert_allclose(stated["rate"], [11, 14.25])
    assert "more than 10 is seldom right" in " ".join(stated.warnings)


def test_a_saved_formula_doubts_as_a_new_one_does():
    saved = lime((8, 9)).save("first")["OUTPUT_FORMULA"]
    with pytest.raises(gs.GeostatError, match="may be in mmolc"):
        gs.prescription(
            rasters={"sat": raster((40, 50)), "cec": raster((28, 34))}, formula_file=saved
        )


def test_shares_and_bushels_are_named():
    with pytest.raises(gs.GeostatError, match="may be in fraction"):
        lime((8, 9), values={"V2": 0.7})
    values = {"YIELD": "corn", "REMOVAL": 6, "STRENGTH": 52}
    result = gs.prescription(rasters={"corn": raster((60, 70))}, formula="removal", values=values)
    assert "may be in bu/ac" in " ".join(result.warnings)


@pytest.mark.parametrize(
    "settings", [{}, {"minimum": 50}, {"expression": "max(0, 300 - 250 * ndvi)"}]
)
def test_an_index_in_whole_numbers_gives_the_right_total(settings):
    path = FARM / "ndvi_times_10000" / "ndvi.vrt"
    result = gs.prescription(rasters=[path], **{"expression": "300 - 250 * ndvi", **settings})
    assert result.total == pytest.approx(64 * (300 - 0.025 * cells(path).mean()), rel=0.002)
    assert "scale to 10,000" in " ".join(result.warnings)


def test_an_index_in_zones_and_one_that_the_expression_scales():
    result = gs.prescription(halves(mean_ndvi=[6000, 8000]), expression="300 - 250 * mean_ndvi")
    assert result["rate"].tolist() == [150, 100]
    result = gs.prescription(rasters={"ndvi": raster((6000, 8000))}, expression="300 - ndvi / 40")
    assert result["rate"].tolist() == [100, 150] and not result.warnings
    with pytest.raises(gs.GeostatError, match="scale to 100"):
        gs.prescription(rasters={"ndvi": raster((60, 80))}, expression="300 - 250 * ndvi")


@pytest.mark.parametrize(("split", "warned"), [(100, False), (300, True)])
def test_a_limit_that_binds_on_most_of_the_field_is_a_warning(split, warned):
    result = gs.prescription(halves(split, zone=[1, 2]), rates=[20, 90], minimum=50)
    assert ("on 75% of the field" in " ".join(result.warnings)) == warned == bool(result.warnings)


def test_the_uniform_rate_is_that_of_the_fields_mean():
    zones = halves(100, zone=[1, 2], p=[10, 50])
    assert gs.prescription(zones, rates=[200, 100]).uniform_total == pytest.approx(8 * 125)
    assert gs.prescription(zones, expression="2000 / p").uniform_total == pytest.approx(8 * 50)
    by_map = {"rasters": {"p": raster((10, 50))}, "expression": "max(0, 200 - 5 * p)"}
    assert gs.prescription(**by_map).uniform_total == pytest.approx(8 * 50)
    assert gs.prescription(**by_map, minimum=60).uniform_total == pytest.approx(8 * 60)
    assert gs.prescription(**by_map, uniform=90).uniform_total == pytest.approx(8 * 90)


def export(folder, **settings):
    return gs.prescription(halves(zone=[1, 2]), **{"rates": [1, 2], **settings}).save(folder)


def test_long_names_that_begin_alike_stay_apart():
    long = "Fazenda Santa Maria do Rio Verde, talhão "
    for field, product in ((1, "A"), (1, "B"), (2, "A"), (12, "A")):
        export("drive", field_name=f"{long}{field}", product=f"{long}urea {product}", add=True)
    text = Path("drive/prescription/TASKDATA/TASKDATA.XML").read_text("utf-8")
    for pattern, count in ((r"<TSK[^>]*? B", 4), (r"<PDT[^>]*? B", 2), (r"<PFD[^>]*? C", 3)):
        names = re.findall(pattern + '="([^"]*)"', text)
        assert len(set(names)) == len(names) == count and max(map(len, names)) <= 32
    assert "talhão 12" in text
    first, second = (export("other", product=long + end)["OUTPUT_FOLDER"] for end in "AB")
    assert first != second


@pytest.mark.parametrize(
    ("terminal", "folder"),
    [
        ("deere", "Rx"), ("trimble", "AgGPS/Prescriptions"), ("raven", "RxMaps"),
        ("trimble_gfx", "AgData/Prescriptions"), ("mueller", "SHP"),
    ],
)  # fmt: skip
def test_the_shapefile_is_where_the_terminal_looks(terminal, folder):
    drive = export("drive", product="Urea", terminal=terminal)["OUTPUT_FOLDER"]
    export("drive", product="Lime", terminal=terminal)
    assert sorted(path.name for path in (drive / folder).glob("*.shp")) == ["Lime.shp", "Urea.shp"]
    export("drive", product="Urea", rates=[5, 6], add=True)
    assert geopandas.read_file(drive / folder / "Urea.shp")["RATE"].tolist() == [5, 6]


@pytest.mark.parametrize(
    ("header", "label"),
    [("Amostra", "Zona "), ("Sample", "Z"), ("Zona", ""), ("Amostra", ""), ("Area", "zone_")],
)
@pytest.mark.parametrize("numbered", [True, False])
def test_a_zones_results_reach_its_own_points(header, label, numbered):
    boxes = [shapely.box(*CORNER + (x, 0), *CORNER + (x + 200, 200)) for x in (0, 200, 400)]
    zones = geopandas.GeoDataFrame({"zone": [3, 1, 2]} if numbered else {}, geometry=boxes, crs=UTM)
    plan = gs.samplingplan(zones, count=15, layout="zones")
    Path("lab.csv").write_text(
        f"{header};K\n" + "".join(f"{label}{z};{10 * z}\n" for z in (2, 3, 1))
    )
    result = gs.joinlab(plan, "lab.csv")
    assert result["K"].tolist() == (10 * plan["zone" if numbered else "polygon"]).tolist()
    assert bool(result.warnings) == ((header, label) == ("Amostra", ""))


def test_a_chosen_column_of_some_zones_reaches_those_zones():
    points = geopandas.GeoDataFrame(
        {"sample_id": range(1, 10), "zone": np.repeat([1, 2, 3], 3)},
        geometry=shapely.points(CORNER + np.arange(18).reshape(9, 2)),
        crs=UTM,
    )
    Path("lab.csv").write_text("Amostra;K\nZona 2;20\nZona 3;30\n")
    assert_allclose(
        gs.joinlab(points, "lab.csv", id_column="Amostra")["K"], np.repeat([np.nan, 20, 30], 3)
    )


def test_zones_take_their_results_and_points_without_zones_refuse_them():
    Path("lab.csv").write_text("Amostra;K\nZona 2;20\nZona 1;10\n")
    assert gs.joinlab(halves(zone=[1, 2]), "lab.csv")["K"].tolist() == [10, 20]
    with pytest.raises(gs.GeostatError, match="are zones"):
        gs.joinlab(halves(sample_id=[1, 2]), "lab.csv")
    Path("lab.csv").write_text("Zona;Amostra;K\n1;2;20\n2;1;10\n")
    result = gs.joinlab(halves(sample_id=[1, 2], zone=[1, 2]), "lab.csv")
    assert result["K"].tolist() == [10, 20] and "went to all" not in said(result)
