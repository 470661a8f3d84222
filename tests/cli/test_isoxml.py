"""The ISOXML export, read back by PyPI's isoxml and placed on the ground by rasterio."""

import numpy as np
import pytest
from isoxml.converter.np_grid import to_numpy_array
from isoxml.models.ddi_entities import DDEntity
from isoxml.util.isoxml_io import isoxml_from_path
from rasterio import warp
from shapely.geometry import box

from geostatistics.api.geodesy import RasterioGeodesy
from geostatistics.core import GeostatError
from geostatistics.core.farm.isoxml import Names
from geostatistics.core.geometry.polygons import Polygons
from geostatistics.core.tools.prescription import RateSettings, prescribe_polygons

WEST, SOUTH = 250_000, 7_240_000
# An L of three hectares: south-west, south-east and north-west.
PLOTS = Polygons(
    tuple(
        box(WEST + x, SOUTH + y, WEST + x + 100, SOUTH + y + 100)
        for x, y in ((0, 0), (100, 0), (0, 100))
    )
)
PER_ACRE = 1 / 4046.8564224


def prescribe(rates, polygons=PLOTS, **settings):
    geodesy = RasterioGeodesy()
    return prescribe_polygons(
        polygons,
        np.array(rates, float),
        geodesy.describe("EPSG:32722"),
        geodesy,
        RateSettings(**settings),
    )


@pytest.mark.parametrize(
    ("unit", "ddi", "per_square_metre", "hectares"),
    [
        ("kg/ha", 6, 1e6 / 1e4, 1),  # In mg.
        ("L/ha", 1, 1e6 / 1e4, 1),  # In mm³.
        ("seeds/ha", 11, 1 / 1e4, 1),
        ("lb/ac", 6, 453_592.37 * PER_ACRE, 0.404686),
        ("gal/ac", 1, 3_785_411.784 * PER_ACRE, 0.404686),
        ("seeds/ac", 11, PER_ACRE, 0.404686),
    ],
)
def test_each_place_gets_its_dose(tmp_path, unit, ddi, per_square_metre, hectares):
    size = 300 if ddi == 11 else 1
    names = Names('Urea <46%> & "more" – a name that is far too long', "Talhão")
    result = prescribe(
        np.array([100, 200, 300]) * size,
        unit=unit,
        out_of_field=0,
        lost_position=150 * size,
        names=names,
    )
    for name, content in result.files.items():
        (tmp_path / name).write_bytes(content)
    data, binaries = isoxml_from_path(tmp_path)
    (task,), entity = data.tasks, DDEntity.from_id(ddi)
    (grid,) = task.grids
    zones = {zone.code: zone.process_data_variables[0] for zone in task.treatment_zones}
    assert (grid.type.value, zones[grid.treatment_zone_code].process_data_ddi) == (
        "2",
        bytes(entity),
    )
    rates = to_numpy_array(binaries[grid.filename], grid, [entity])[..., 0] / per_square_metre
    for (x, y), expected in {(50, 50): 100, (150, 50): 200, (50, 150): 300, (150, 150): 0}.items():
        (east,), (north,) = warp.transform("EPSG:32722", "EPSG:4326", [WEST + x], [SOUTH + y])
        row = int((north - float(grid.minimum_north_position)) / grid.cell_north_size)
        column = int((east - float(grid.minimum_east_position)) / grid.cell_east_size)
        assert rates[row, column] == pytest.approx(expected * size, rel=1e-3)
    latitude = np.radians(float(grid.minimum_north_position))
    cell = grid.cell_north_size * 110_770 * grid.cell_east_size * 111_390 * np.cos(latitude) / 1e4
    assert rates.sum() * cell / hectares == pytest.approx(result.total, rel=0.01)
    assert result.total == pytest.approx(600 * size / hectares, rel=1e-5)
    lost = zones[task.position_lost_treatment_zone_code].process_data_value
    assert lost * entity.bit_resolution / per_square_metre == pytest.approx(150 * size, rel=1e-3)
    assert lost * float(data.value_presentations[0].scale) == pytest.approx(150 * size, rel=1e-3)
    assert zones[task.out_of_field_treatment_zone_code].process_data_value == 0
    assert (
        data.products[0].designator,
        data.partfields[0].designator,
        data.partfields[0].area,
    ) == (names.product[:32], "Talhão", 30_000)


def test_limits_hold_after_rounding():
    result = prescribe([-20, 112.5, 400], minimum=12, maximum=288, rounding=25, uniform=150)
    assert (result.rates.tolist(), result.uniform_total) == ([12, 125, 288], 450)


@pytest.mark.parametrize(
    ("rates", "polygons", "message"),
    [
        ([1, np.nan, 3], PLOTS, "without a rate: 1"),
        ([1, -2, 3], PLOTS, "negative"),
        ([1, 2, 3e8], PLOTS, "too large"),
        ([1, 2], Polygons((PLOTS.shapes[0],) * 2), "overlap"),
    ],
)
def test_a_doubtful_dose_is_refused(rates, polygons, message):
    with pytest.raises(GeostatError, match=message):
        prescribe(rates, polygons)
