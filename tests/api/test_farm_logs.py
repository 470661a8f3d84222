"""Logs that led to a wrong dose: on the wrong ground, in the wrong unit, or of two crops."""

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from numpy.testing import assert_allclose
from survey_support import CORNER, UTM, said

import geostatistics as gs
from geostatistics.core.farm.crops import crop_named
from support import DATA, shared

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
FARM = DATA / "cases" / "farm"
#: Of maize, in t/ha.
BUSHEL_AN_ACRE = 56 * 0.45359237 / 1000 / 0.40468564224


def table(name):
    return pandas.read_csv(next((FARM / name).glob("*.csv")))


def clean(rows, **settings):
    return gs.cleanyield(rows, crs=UTM, **settings)


def outline(result):
    return result.to_geodataframe("boundary").geometry[0]


def holes(shape):
    return [ring for part in shapely.get_parts(shape) for ring in part.interiors]


def driven(lines, turn=0):
    """A log of 6 m swaths at 2 m/s along these lines, turned by so many degrees."""
    rng = np.random.default_rng(0)
    parts = [part for line in lines for part in shapely.get_parts(line) if part.length > 10]
    parts = [part.reverse() if index % 2 else part for index, part in enumerate(parts)]
    walks = [shapely.line_interpolate_point(p, np.arange(1, p.length, 2)) for p in parts]
    places = shapely.get_coordinates(np.concatenate(walks)) @ (1, 1j)
    pauses = np.repeat(20 * np.arange(len(walks)), list(map(len, walks)))
    crop = 10 + np.sin(places.real / 70) + rng.normal(0, 0.3, len(places))
    places = places * np.exp(1j * np.radians(turn))
    xy = np.column_stack([places.real, places.imag]) + rng.normal(0, 0.2, (len(places), 2)) + CORNER
    columns = {"time": np.arange(len(xy)) + pauses, "swath_m": 6, "yield": crop}
    return pandas.DataFrame({"x": xy[:, 0], "y": xy[:, 1], **columns})


def worked(rounds=2, missed=(0, 0), obstacle=None, circled=0, turn=0):
    """400 by 300 m. The passes between the two `missed` northings are not logged."""
    field = shapely.box(0, 0, 400, 300)
    lines = [field.buffer(-3 - 6 * k, join_style=2).exterior for k in range(rounds)]
    land = field.buffer(-6 * rounds, join_style=2)
    if obstacle is not None:
        lines += [obstacle.buffer(3 + 6 * k).exterior for k in range(circled)]
        land = land.difference(obstacle.buffer(6 * circled))
    northings = [y for y in range(3, 300, 6) if not missed[0] < y < missed[1]]
    lines += [shapely.LineString([(0, y), (400, y)]).intersection(land) for y in northings]
    return driven(lines, turn)


def test_zones_and_rates_cover_the_passes_of_another_harvester():
    result = clean(table("unlogged_passes"))
    mapped = gs.krige(result, "cleaned")
    zoned = gs.zones(mapped)
    rates = gs.prescription(zoned, rates=[100] * zoned.zone_count)
    assert rates.total == pytest.approx(1200, rel=0.02)
    assert not holes(rates.to_geodataframe().union_all())
    # Eight passes side by side, of 376 by 6 m.
    assert "of the field (15%) are not in the log" in said(result) and "About 1.8 ha" in said(
        mapped
    )


@pytest.mark.parametrize(
    ("rounds", "missed", "turn"), [(1, (60, 240), 0), (3, (30, 270), 35), (2, (0, 150), 80)]
)
def test_all_that_lies_inside_the_headland_rounds_is_mapped(rounds, missed, turn, tmp_path):
    result = clean(worked(rounds, missed, turn=turn))
    assert outline(result).area == pytest.approx(120_000, rel=0.01)
    mapped = gs.krige(result.save(tmp_path)["OUTPUT"], "cleaned", cell_size=2)
    assert np.isfinite(mapped["prediction"]).sum() * 4 == pytest.approx(120_000, rel=0.03)


@pytest.mark.parametrize("turn", [0, 50])
@pytest.mark.parametrize("circled", [0, 1, 3])
@pytest.mark.parametrize(
    "obstacle",
    [shapely.Point(200, 210).buffer(35), shapely.box(160, 180, 240, 240)],
    ids=["pond", "wood"],
)
def test_what_the_passes_go_around_is_not_field(obstacle, circled, turn):
    found = outline(clean(worked(missed=(48, 108), obstacle=obstacle, circled=circled, turn=turn)))
    assert [shapely.Polygon(ring).area for ring in holes(found)] == [
        pytest.approx(obstacle.area, rel=0.15)
    ]


def test_a_circled_belt_of_trees_is_not_a_missed_pass():
    belt = shapely.box(80, 138, 320, 162)
    assert len(holes(outline(clean(worked(obstacle=belt, circled=1))))) == 1


def test_a_loggers_lapses_leave_no_pinholes():
    rows = worked()
    east, north = rows["x"] - CORNER[0], rows["y"] - CORNER[1]
    lapses = (east % 80).between(40, 60) & (north % 60).between(30, 48)
    assert not holes(outline(clean(rows[~lapses])))


def test_a_boundary_is_field_but_not_the_next_one_in_its_layer():
    boxes = [shapely.box(*CORNER + (x, 0), *CORNER + (x + 400, 300)) for x in (0, 401)]
    boundary = geopandas.GeoDataFrame(geometry=boxes, crs=UTM)
    result = clean(worked(rounds=0, missed=(180, 300)), boundary=boundary)
    assert result.to_geodataframe("boundary")["unlogged"][0] == pytest.approx(4.8, rel=0.02)
    mapped = gs.krige(result, "cleaned", cell_size=2)
    assert np.isfinite(mapped["prediction"]).sum() * 4 == pytest.approx(120_000, rel=0.03)


def test_two_fields_stay_apart_but_a_lone_pass_is_no_field():
    assert outline(clean(worked(rounds=0, missed=(120, 180)))).area == pytest.approx(
        96_000, rel=0.02
    )
    result = clean(worked(rounds=0, missed=(180, 294)))
    assert outline(result).area == pytest.approx(120_000, rel=0.02)
    assert "give a boundary" in " ".join(result.warnings)


def test_the_weighed_total_is_of_the_logged_ground():
    assert clean(table("unlogged_passes"), weighed_total=102)["cleaned"].mean() == pytest.approx(
        10, rel=0.01
    )


@pytest.mark.parametrize(
    ("field", "size"),
    [("", 56), ("Yld_Mass_D", 56), ("Yld_Vol_Dr", 1), ("Crop_Flw_M", BUSHEL_AN_ACRE)],
)
def test_every_column_of_an_sms_export_gives_180_bushels(field, size):
    result = clean(table("sms_export"), field=field)
    assert result["cleaned"].mean() == pytest.approx(180 * size, rel=0.01)
    assert "180 bu/ac" in " ".join(result.findings) and not result.warnings
    # Twelve passes of 300 m by 20 ft.
    bushels = 190 * 12 * 300 * 6.096 / 4046.856
    weighed = clean(table("sms_export"), field=field, weighed_total=bushels, yield_unit="automatic")
    assert weighed["cleaned"].mean() == pytest.approx(190, rel=0.02)


def test_a_metric_flow_gets_the_unit_that_the_monitors_yield_bears_out():
    rows = worked(rounds=0).rename(columns={"yield": "Yld_Mass_D", "swath_m": "Swth_Wdth_"})
    rows["Crop_Flw_M"] = rows["Yld_Mass_D"] * 6 * 2 * 3600 / 1e4
    result = clean(rows, field="Crop_Flw_M")
    assert result["cleaned"].mean() == pytest.approx(rows["Yld_Mass_D"].mean(), rel=0.02)
    assert "“t/h”" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("swath", "size", "unit"),
    [(6, 1, "t/ha"), (6, 1000, "kg/ha"), (19.7, 892, "lb/ac"), (19.7, 0.446, "ton/ac")],
)
def test_deeres_mass_follows_the_logs_other_units(swath, size, unit):
    rows = worked(rounds=0).rename(columns={"yield": "VRYIELDMAS"}).drop(columns="swath_m")
    rows = rows.assign(SWATHWIDTH=swath, VRYIELDMAS=rows["VRYIELDMAS"] * size)
    assert f" {unit}" in clean(rows).findings[-1]


@pytest.mark.parametrize(
    ("text", "crop"),
    [
        ("Buckwheat", ""), ("coated", ""), ("Grapes", ""), ("Corn silage", ""), ("popcorn", ""),
        ("trigo sarraceno", ""), ("SOYBEANS", "soybean"), ("Wheat (coated)", "wheat"),
        ("WinterWheat", "wheat"), ("Maíz 2024", "corn"), ("oilseed rape", "canola"),
    ],
)  # fmt: skip
def test_crops_are_known_by_whole_words(text, crop):
    assert crop_named(text) == crop


@pytest.mark.parametrize(("given", "standard"), [(None, 13), (15, 15), (0, 0)])
def test_a_typed_moisture_holds_though_it_was_the_default(given, standard):
    rows = worked(rounds=0).assign(crop="Soybeans", moisture=20)
    result = clean(rows, moisture_field="moisture", standard_moisture=given, levelling=False)
    kept = result.to_geodataframe()
    assert_allclose(kept["cleaned"], kept["yield"] * 80 / (100 - standard))
    assert f"corrected to {standard}% moisture" in " ".join(result.notes)


def test_a_typed_bushel_holds_and_a_typed_metre_must_fit_the_positions():
    rows = table("sms_export").assign(Product="SOYBEANS")
    result = clean(rows, yield_unit="automatic", bushel=56, length_unit="m")
    assert result["cleaned"].mean() == pytest.approx(180, rel=0.01)
    assert all(text in " ".join(result.warnings) for text in ("60 lb", "in ft and not in m"))


@pytest.mark.parametrize("named", [True, False])
def test_two_crops_keep_their_own_levels(named):
    rows = table("two_crops")
    result = clean(rows if named else rows.drop(columns="crop"))
    kept = result.to_geodataframe()
    assert_allclose(kept["cleaned"], kept["yield"], rtol=0.01)
    assert (rows["crop"][kept.index] != "Corn").sum() > 1000
    assert "several_crops" in [note.kind for note in result.remarks if note.warning]


def test_a_chosen_crop_keeps_its_own_records_and_ground():
    result = clean(table("two_crops"), crop="soybean")
    assert set(result.to_geodataframe()["crop"]) == {"Soybeans"} and not result.warnings
    assert outline(result).area == pytest.approx(6 * 6 * 400, rel=0.03)


def test_a_swath_narrowed_on_a_full_pass_is_mended_but_not_a_true_one():
    rows = table("wandering_swath")
    true = rows["yield"] * rows["swath_m"] / 6
    kept = clean(rows).to_geodataframe()
    assert (kept["swath_m"] < 6).sum() > 800
    assert_allclose(kept["cleaned"], true[kept.index], rtol=1e-6)
    kept = clean(rows.assign(**{"yield": true})).to_geodataframe()
    assert np.mean(kept["factor"] == 1) > 0.99


def test_without_times_the_order_of_the_rows_serves():
    rows = worked(rounds=0)
    number = (rows["y"] - CORNER[1]) // 6
    rows["yield"] *= np.where(number == 20, 1.25, 1)
    timed, untimed = clean(rows), clean(rows.drop(columns="time"))
    assert untimed.kept == pytest.approx(timed.kept, rel=0.005) and untimed.kept < 0.96 * len(rows)
    factors = [each.to_geodataframe()["factor"].groupby(number).mean() for each in (timed, untimed)]
    assert_allclose(factors[1], factors[0], atol=0.005)
    assert factors[1][20] == pytest.approx(0.8, abs=0.04)
    shuffled = clean(rows.drop(columns="time").sample(frac=1, random_state=0))
    assert "not in the order driven" in " ".join(shuffled.warnings)


@pytest.mark.parametrize(
    "written",
    [
        lambda s: (45_500.4 + s / 86_400).round(6),
        lambda s: 0.3 + s / 86_400,
        lambda s: 1.7e12 + 1000 * s,
    ],
    ids=["days", "share of a day", "milliseconds"],
)
def test_times_in_other_units(written):
    rows = pandas.read_csv(DATA / "cases" / "log_flow_delay.csv")
    result = clean(rows.assign(time=written(rows["time"])))
    assert (result.delay, result.kept) == (13, clean(rows).kept)


def test_the_oats_that_another_harvester_took_are_field():
    found = gs.cleanyield(shared("logs") / "deere_oats.zip").to_geodataframe("boundary")
    assert found["unlogged"][0] / found["area_ha"][0] == pytest.approx(0.4, abs=0.03)
