"""Prescriptions from formulas and several maps, against hand calculations and PyPI's isoxml."""

from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from farm_support import halves, raster
from isoxml.converter.np_grid import to_numpy_array
from isoxml.models.ddi_entities import DDEntity
from isoxml.util.isoxml_io import isoxml_from_path
from numpy.testing import assert_allclose
from survey_support import said

import geostatistics as gs
from support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
ACRES = 8 / 0.40468564224
LIME = {"formula": "lime", "values": "V1 = sat; V2 = 70; PRNT = 80"}


SOIL = {"sat": raster((40, 75)), "cec": raster((8, 12), 20)}


@pytest.mark.parametrize(
    ("unit", "rate", "area"),
    [
        ("t/ha", 3, 4),
        ("kg/ha", 3000, 4),
        ("ton/ac", 1.338269, ACRES / 2),
        ("lb/ac", 2676.537, ACRES / 2),
    ],
)
def test_lime_by_base_saturation(unit, rate, area):
    """(70 − 40) × 8 ÷ 80 is 3 t/ha in the west, and the east needs none."""
    result = gs.prescription(rasters=SOIL, unit=unit, price=2, **LIME)
    assert_allclose(result["rate"], [0, rate], rtol=1e-6)
    assert_allclose(
        [result.total, result.cost, result.uniform_cost],
        # The field's mean would get (70 − 57.5) × 10 ÷ 80 t/ha, on twice the area.
        np.array([1, 2, 2 * 2 * 1.5625 / 3]) * rate * area,
        rtol=1e-6,
    )
    page = result.save("out")["REPORT"].read_text("utf-8")
    assert all(text in page for text in ("(V2 - V1) * CEC / PRNT", "cmolc/dm³", "Raij"))
    data, binaries = isoxml_from_path(Path("out/prescription/TASKDATA"))
    grid = data.tasks[0].grids[0]
    assert (
        to_numpy_array(binaries[grid.filename], grid, [DDEntity.from_id(6)]).max() == 300_000
    )  # mg/m²


def test_removal_in_metric_and_us_units():
    metric = {"YIELD": "corn [kg/ha]", "REMOVAL": 6.5, "STRENGTH": 52}
    result = gs.prescription(
        rasters={"corn": raster((8000, 12_000))}, formula="removal", values=metric
    )
    assert_allclose([*result["rate"], result.total], [100, 150, 1000])
    us = {"REMOVAL": 0.35, "STRENGTH": 50}
    result = gs.prescription(
        rasters={"yield": raster((150, 200))}, formula="removal_us", values=us, unit="lb/ac"
    )
    assert_allclose([*result["rate"], result.total], [105, 140, 122.5 * ACRES])


def test_classes_get_their_rates_and_codes_are_never_blended():
    table = {"formula": "classes", "values": "low = 120; High = 40"}
    assert gs.prescription(halves(label=["Low", "High"]), **table).total == pytest.approx(640)
    coded = gs.prescription(raster=raster((1, 3), 25), formula="classes", values={1: 120, 3: 40})
    assert coded.total == pytest.approx(640)
    with pytest.raises(gs.GeostatError, match="no rate: Medium"):
        gs.prescription(halves(label=["Low", "Medium"]), **table)


def test_an_expression_gets_the_means_of_maps_in_zones():
    maps = {"soil P": raster(lambda x, y: x / 10), "sat": SOIL["sat"]}
    result = gs.prescription(
        halves(100, base=[1, 2]), rasters=maps, expression='100 * base - "soil P" + sat'
    )
    assert_allclose(result["rate"], [100 - 5 + 40, 200 - 25 + (40 + 2 * 75) / 3], rtol=1e-3)


def test_a_formula_is_edited_saved_and_used_again():
    edited = "1.5 * max(0, (V2 - V1) * CEC / PRNT)"
    gs.prescription(rasters=SOIL, expression=edited, output_formula="deep.json", **LIME)
    for path, total in (("deep.json", 18), (DATA / "formula_format_1.json", 12)):
        again = gs.prescription(rasters=SOIL, formula_file=path, unit="t/ha")
        assert again.total == pytest.approx(total)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"values": "V1 = sat; V2 = 70"}, "needs PRNT: Neutralising power"),
        ({"values": "V1 = saturation; V2 = 70; PRNT = 80"}, "no field “saturation”.*sat, cec"),
        ({"values": "V1 = sat; V2 = 70; PRNT = 0.8"}, "does not look like %"),
        ({"values": "V1 = sat; V2 = 70; PRNT = 80; V3 = 1"}, "“V3” is not in the formula"),
        ({"unit": "L/ha"}, "cannot be turned into L/ha"),
        ({"rasters": {**SOIL, "cec": raster((80, 120))}}, "does not look like cmolc/dm³"),
        ({"rasters": {**SOIL, "cec": raster((8, 12), units="ppm")}}, "is in ppm"),
        ({"rasters": {**SOIL, "cec": raster((8, 12), east=900)}}, "“cec” does not overlap"),
        ({"formula": "none", "values": "", "expression": "sat + clay"}, "“clay”.*sat, cec"),
    ],
)
def test_a_wrong_name_unit_or_place_is_refused(changes, message):
    with pytest.raises(gs.GeostatError, match=message):
        gs.prescription(**{"rasters": SOIL, **LIME, **changes})


def test_a_map_in_millimoles_is_converted():
    maps = {**SOIL, "cec": raster((80, 120), units="mmolc/dm3")}
    assert gs.prescription(rasters=maps, unit="t/ha", **LIME).total == pytest.approx(12)


def test_a_cell_without_data_is_filled_or_told_of():
    holed = raster(lambda x, y: np.where((abs(x - 200) < 50) & (abs(y - 100) < 50), np.nan, 5.0))
    both = gs.prescription(rasters={"a": holed, "b": raster((5, 5))}, expression="a + b")
    assert both.total == pytest.approx(80) and "1 ha lack data in some of the maps" in said(both)
    assert "About 1 ha lack data" in said(gs.prescription(raster=holed, expression="value"))
    shifted = gs.prescription(
        rasters={"a": raster((5, 5), east=100), "b": raster((5, 5))}, expression="a + b"
    )
    assert "About 2 ha lack data" in said(shifted)


@pytest.mark.parametrize(
    "rule",
    [
        {"expression": "max(0, 70 - v1)"},
        {"expression": "CASE WHEN V1 < 50 THEN 100 ELSE 0 END"},
        {"formula": "lime", "values": "V2 = 70; PRNT = 80; CEC = 8"},
    ],
)
def test_a_zone_without_a_value_never_gets_a_silent_zero(rule):
    zones = halves(V1=[40, None])
    with pytest.raises(gs.GeostatError, match="Zones without a value in “V1”: 1"):
        gs.prescription(zones, **rule)
    assert gs.prescription(zones, expression="70 - coalesce(V1, 60)").total == pytest.approx(160)


def test_a_field_that_the_maps_miss_is_refused_and_zeros_are_told_of():
    fields = pandas.concat([halves(), halves().translate(1000).to_frame("geometry")])
    with pytest.raises(gs.GeostatError, match="hardly any data on 50% of the boundary"):
        gs.prescription(rasters=SOIL, boundary=fields, **LIME)
    values = "REMOVAL = 6; STRENGTH = 50%"
    result = gs.prescription(rasters={"yield": raster((9, 0))}, formula="removal", values=values)
    assert result.total == pytest.approx(108 * 4) and "50% of “yield” is exactly 0" in said(result)


def test_products_and_fields_share_one_export(tmp_path):
    fields = {"boundary": halves(name=["West", "=East/1"]), "name_field": "name", "add": True}
    for product, rate in (("Urea", "sat"), ("Potash", "cec"), ("Urea", "2 * sat")):
        gs.prescription(
            rasters=SOIL,
            expression=rate,
            product=product,
            price=3,
            uniform=200,
            output_folder=tmp_path,
            **fields,
        )
    data, binaries = isoxml_from_path(tmp_path / "TASKDATA")
    names = {each.id: each.designator for each in (*data.partfields, *data.products)}
    found = {}
    for task in data.tasks:
        (grid,), dose = task.grids, task.treatment_zones[0].process_data_variables[0]
        rates = to_numpy_array(binaries[grid.filename], grid, [DDEntity.from_id(6)])
        found[names[task.partfield_id_ref], names[dose.product_id_ref]] = rates.max() / 100
    assert len(data.partfields) == len(data.products) == 2
    assert found == {
        ("West", "Urea"): 80,
        ("=East/1", "Urea"): 150,
        ("West", "Potash"): 8,
        ("=East/1", "Potash"): 12,
    }
    summary = pandas.read_csv(tmp_path / "summary.csv")
    assert summary["cost"].tolist() == [960, 1800, 96, 144] and set(summary["uniform_cost"]) == {
        2400
    }
    assert [geopandas.read_file(tmp_path / name)["RATE"][0] for name in summary["shapefile"]] == [
        80,
        150,
        8,
        12,
    ]
    with (tmp_path / "TASKDATA" / "TASKDATA.XML").open("a") as file:
        file.write("<!-- Done. -->")
    with pytest.raises(gs.GeostatError, match="Nothing can be added"):
        gs.prescription(
            rasters=SOIL, expression="1", product="Lime", output_folder=tmp_path, **fields
        )


def test_rates_follow_the_machines_width_and_heading():
    zones = halves(210, zone=[1, 2])
    north = gs.prescription(zones, rates=[100, 200], width=20, heading=0)
    assert_allclose([north["rate"], north["area_ha"]], [[100, 150, 200], [4, 0.4, 3.6]])
    slope = raster(lambda x, y: 100 + x / 4)
    turned = gs.prescription(raster=slope, expression="value", width=24, heading=30, rounding=5)
    assert turned.total == pytest.approx(150 * 8, rel=0.003)
    edges = np.diff(
        shapely.get_coordinates(turned.to_geodataframe().explode().geometry.iloc[10]), axis=0
    )
    assert {30.0} <= set((np.degrees(np.arctan2(*edges.T)).round(3) % 90).tolist()) <= {0.0, 30.0}


@pytest.mark.parametrize(
    "settings", [{"max_polygons": 25}, {"max_polygons": 1}, {"max_polygons": 8, "width": 18}]
)
def test_a_limit_on_polygons_keeps_the_total(settings):
    rough = raster(lambda x, y: 150 + 40 * np.sin(x / 23) * np.cos(y / 17) + x / 10)
    result = gs.prescription(raster=rough, expression="value", **settings)
    assert (
        0.4 * settings["max_polygons"]
        < len(result.to_geodataframe().explode())
        <= settings["max_polygons"]
    )
    assert result.total == pytest.approx(8 * float(rough.mean()), rel=0.01)
