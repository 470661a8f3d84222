"""Volumes and masses, against closed forms."""

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import shapely
from survey_support import CORNER, UTM

import geostatistics as gs
from support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
XY = np.random.default_rng(0).uniform(0, 100, (80, 2))
NOISE = np.random.default_rng(1).normal(0, 0.02, 80)
PLOT = shapely.box(*CORNER, *CORNER + 100)
HALVES = [shapely.box(*CORNER + (west, 0), *CORNER + (west + 50, 100)) for west in (0, 50)]


def samples(values, xy=XY):
    return pandas.DataFrame({"x": CORNER[0] + xy[:, 0], "y": CORNER[1] + xy[:, 1], "z": values})


def slope(**given):
    """From 10 in the west to 20 in the east of one hectare."""
    return gs.total(
        samples(10 + XY[:, 0] / 10 + NOISE), "z", **{"boundary": PLOT, "crs": UTM, **given}
    )


@pytest.mark.parametrize(
    ("given", "amount", "unit", "shown"),
    [
        ({"unit": "m"}, 150_000, "m³", "m³"),
        ({"unit": "m", "base": 10}, 50_000, "m³", "m³"),
        ({"unit": "cm"}, 150_000, "cm·m²", "1,500 m³"),
        ({"unit": "t/ha"}, 150_000, "t/ha·m²", "15 t"),
        ({"unit": "cm", "density": 2}, 3000, "t", "t"),
        ({"unit": "mg/kg", "thickness": 0.3, "density": 1.4}, 63, "kg", "kg"),
        ({"unit": "%", "thickness": 0.3, "density": 1.4}, 630_000, "kg", "kg"),
        ({"unit": "µg/L", "thickness": 2}, 0.3, "kg", "kg"),
    ],
)
def test_units_are_carried_through(given, amount, unit, shown):
    made = slope(**given)
    assert (made.total, made.total_unit, made.area) == (
        pytest.approx(amount, rel=2e-3),
        unit,
        pytest.approx(1),
    )
    assert made.total_lower < made.total < made.total_upper and f" {shown}" in made.findings[0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"unit": "mg/kg", "thickness": 1}, "Give the density"),
        ({"unit": "mg/kg", "density": 1}, "needs a thickness"),
        ({"unit": "mg/L", "thickness": 1, "density": 1}, "Leave the density"),
        ({"unit": "m", "thickness": 1}, "Leave the thickness"),
        ({"unit": "m", "density": 1400}, "Divide"),
        ({"threshold": 15, "interpolator": "idw"}, "simulation"),
    ],
)
def test_what_has_no_meaning_is_refused(given, words):
    with pytest.raises(gs.GeostatError, match=words):
        slope(**given)


def test_a_raster_of_the_thickness_weighs_each_place(tmp_path):
    path = tmp_path / "thickness.tif"
    grid = rasterio.transform.from_origin(CORNER[0], CORNER[1] + 100, 1, 1)
    with rasterio.open(path, "w", "GTiff", 100, 100, 1, UTM, grid, "float32") as file:
        file.write(np.tile(np.arange(100) + 0.5, (100, 1)), 1)
        file.units = ["cm"]
    # The mean of (10 + 10u) × u is 25/3.
    assert slope(unit="g/m3", thickness=path).total == pytest.approx(250 / 3, rel=3e-3)


def test_polygons_keep_their_fields_and_add_up():
    plots = geopandas.GeoDataFrame({"name": ["west", "east"]}, geometry=HALVES, crs=UTM).to_crs(
        4326
    )
    made = slope(unit="g/m3", thickness=2, boundary=plots, threshold=17)
    rows = made.to_geodataframe().set_index("name")
    assert list(rows["total"]) == pytest.approx([125, 175], rel=2e-3)
    assert made.total == pytest.approx(rows["total"].sum())
    assert list(rows["area_above"]) == pytest.approx([0, 0.3], abs=0.01)
    assert (made.area, made.volume_above, made.total_above) == pytest.approx(
        (0.3, 6000, 111), rel=0.03
    )
    twice = slope(unit="m", boundary=[PLOT, HALVES[0]])
    assert twice.total == pytest.approx(150_000, rel=2e-3) and "overlap" in " ".join(twice.warnings)


def test_a_bowl_in_feet_has_its_volume_by_level():
    xy = np.random.default_rng(2).uniform(-350, 350, (150, 2))
    bowl = samples(10 * (1 - (xy**2).sum(axis=1) / 500**2), xy)
    shore = shapely.Point(CORNER).buffer(500, 64)
    made = gs.total(bowl, "z", unit="m", boundary=shore, edge_value=0, crs=2232)
    area = np.pi * (500 * 0.3048) ** 2
    assert made.total == pytest.approx(5 * area, rel=0.01)
    levels = made.to_geodataframe("levels")
    share = 1 - levels["level"].to_numpy() / 10
    assert list(levels["area"]) == pytest.approx(share * area / 1e4, abs=0.1)
    assert list(levels["volume"]) == pytest.approx(share**2 * 5 * area, abs=0.05 * area)


def test_a_lake_whose_shore_was_not_sounded():
    folder = DATA / "cases" / "sites" / "shore_unsounded"
    made = gs.total(
        folder / "lake.csv", "depth", boundary=folder / "lake.geojson", edge_value=0, crs=UTM
    )
    table = pandas.read_csv(folder / "lake.csv")
    bowl = 10 * (1 - ((table["x"] - 500_500) ** 2 + (table["y"] - 7_000_500) ** 2) / 500**2)
    # The bottom undulates about the bowl, and is shallower than it on the whole.
    assert made.total == pytest.approx(
        5 * np.pi * 500**2 * table["depth"].sum() / bowl.sum(), rel=0.01
    )


def test_on_an_even_grid_the_total_of_skewed_values_is_their_plain_mean():
    xy = (np.indices((14, 14)).reshape(2, -1).T + 0.5) * 100 / 14
    values = np.exp(np.sin(xy[:, 0] / 15) + np.cos(xy[:, 1] / 20))
    values *= np.random.default_rng(3).exponential(1, len(xy))
    given = {"data": samples(values, xy), "field": "z", "crs": UTM, "transform": "log"}
    made = gs.total(**given, boundary=PLOT)
    mapped = np.nanmean(gs.krige(**given, boundary=PLOT, cell_size=2)["prediction"])
    assert made.total / 1e4 == pytest.approx(values.mean(), rel=0.02) != mapped
    assert "differs_from_map" in {note.kind for note in made.remarks}
    assert gs.predictpolygons(**given, targets=[PLOT])["pred"][0] == pytest.approx(
        made.total / 1e4, rel=5e-3
    )
