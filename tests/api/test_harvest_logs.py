"""Logs with one fault each, whose right answers come with tests/data/cases, and real logs."""

import gzip
import json
import zipfile

import geopandas
import numpy as np
import pandas
import pytest
from make_farm import faulty_harvest, yield_log
from numpy.testing import assert_allclose
from shapely.geometry import box

import geostatistics as gs
from geostatistics.cli.main import main
from support import DATA, rmse, shared

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
UTM, CORNER = 32722, np.array([500_000, 7_000_000])


def log(name):
    return pandas.read_csv(DATA / "cases" / f"log_{name}.csv")


def clean(rows, **settings):
    return gs.cleanyield(rows, crs=UTM, **settings)


def cells(result):
    """The positions and values of a map's cells, and its hectares."""
    grid = result.to_xarray()["prediction"]
    values = grid.to_series().dropna().reset_index()
    area = len(values) * float(grid.x[1] - grid.x[0]) ** 2 / 1e4
    return values[["x", "y"]].to_numpy(), values["prediction"].to_numpy(), area


@pytest.mark.parametrize(("given", "used"), [(None, 13), (5, 5), (0, 0)])
def test_the_flow_delay_is_found_unless_it_is_given(given, used):
    assert clean(log("flow_delay"), flow_delay=given).delay == used


@pytest.mark.parametrize("interval", [1.0, 2.0])
@pytest.mark.parametrize("length", [110, 480])
def test_the_swelling_flow_at_the_start_of_a_pass_is_no_delay(interval, length):
    rows = yield_log(1, length=lambda x: length, interval=interval)
    assert clean(pandas.DataFrame(rows)).delay == 0


@pytest.mark.parametrize(
    ("name", "least"), [("header_sections", 0.85), ("row_order", 0.95), ("gps_wander", 0.9)]
)
def test_a_faultless_log_is_left_alone_in_any_order(name, least):
    rows = log(name)
    result, shuffled = clean(rows), clean(rows.sample(frac=1, random_state=0))
    assert result.kept > least * len(rows) and result.delay == 0
    kept = result.to_geodataframe()
    assert_allclose(kept["cleaned"], kept["yield"])
    assert sorted(shuffled.to_geodataframe().index) == sorted(kept.index)
    assert "overlap" not in set(result.to_geodataframe("rejected")["reason"])


def test_a_drowned_patch_is_kept_and_mapped():
    xy, values, _ = cells(gs.krige(clean(log("drowned_patch")), "cleaned"))
    inside = np.hypot(*(xy - CORNER - (150, 105)).T) < 28
    assert values[inside].mean() == pytest.approx(3, abs=0.2)


def test_two_harvesters_are_levelled_and_the_raw_values_stay():
    rows = log("two_harvesters")
    result = clean(rows)
    kept = result.to_geodataframe()
    factors = (kept["cleaned"] / kept["yield"]).groupby(kept["machine"]).mean()
    assert 1.2 * factors[1] / factors[0] == pytest.approx(1, abs=0.03)
    assert_allclose(kept["yield"], rows["yield"][kept.index])
    assert_allclose(kept["cleaned"], kept["yield"] * kept["factor"])
    assert "levelled: machine 0 +" in " ".join(result.findings)


def test_one_pass_is_levelled_but_not_a_band_of_three():
    rows = log("row_order")
    number = ((rows["y"] - CORNER[1]) / 8).round()
    rows["yield"] *= np.where((number == 4) | number.between(10, 12), 1.25, 1)
    factors = clean(rows).to_geodataframe()["factor"].groupby(number).mean()
    assert factors[4] == pytest.approx(0.8, abs=0.04)
    assert_allclose(factors.drop(4), 1, atol=0.03)


def test_a_dry_yield_is_not_dried_again():
    kept = clean(log("dry_twice"), moisture_field="moisture").to_geodataframe()
    assert len(kept) == 10 * (100 - 6 - 3)  # Ten passes, less their starts and ends.
    assert_allclose(kept["cleaned"], kept["Yld Mass(Dry)"])


def test_outline_map_and_prescription_cover_the_harvested_ground():
    result = clean(log("unharvested_ground"))
    mapped = gs.krige(result, "cleaned")
    assert result.to_geodataframe("boundary").area.sum() / 1e4 == pytest.approx(9.04, rel=0.01)
    assert cells(mapped)[2] == pytest.approx(9.04, rel=0.03)
    rates = gs.prescription(gs.zones(mapped, zones=2), rates=[100, 100])
    assert rates.total == pytest.approx(904, rel=0.03)


def test_the_yields_come_to_the_weighed_total():
    result = clean(log("unharvested_ground"), weighed_total=90.4)
    assert result["cleaned"].mean() == pytest.approx(10, rel=0.01)
    with pytest.raises(gs.GeostatError, match="Give it in that unit"):
        clean(log("unharvested_ground"), weighed_total=90_400)


def test_all_faults_at_once():
    columns, crop = faulty_harvest(1)
    result = clean(pandas.DataFrame(columns))
    assert result.delay == pytest.approx(12, abs=1)
    mapped = gs.krige(result, "cleaned")
    xy, values, area = cells(mapped)
    assert area == pytest.approx((240 * 400 + 120 * 240) / 1e4, rel=0.03)
    inside = np.isfinite(crop(xy))
    # Each record is 5% off, and each pass as much again: 0.57 t/ha together.
    assert rmse(values[inside], crop(xy)[inside]) < 0.57
    assert "share one reading" in " ".join(mapped.notes)


def test_ag_leaders_text_needs_only_its_name(tmp_path, capsys):
    """10 lb/s at 15% moisture, over 60 by 240 inches a second."""
    lines = [
        f"{-93 + step * 1.524 / 82_850:.8f},{42 + number * 6.096 / 111_070:.8f},10,"
        f'{1e9 + 100 * number + step:.0f},1,60,240,15,1,{number},1,"F1","L1","Corn"'
        for number in range(6)
        for step in range(60)
    ]
    path = tmp_path / "log.txt.gz"
    path.write_bytes(gzip.compress("\n".join(lines).encode()))
    result = gs.cleanyield(path)
    assert_allclose(result["cleaned"], 10 * 0.45359237 / (1.524 * 6.096) * 10, rtol=1e-6)
    assert "Ag Leader" in result.notes[0]
    assert main(["cleanyield", str(path), "--out", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["KEPT"] == result.kept


def test_other_headerless_tables_take_column_numbers(tmp_path):
    path = tmp_path / "log.csv"
    log("row_order")[["yield", "time", "y", "x"]].to_csv(path, header=False, index=False)
    assert clean(path, field="1", time_field="2", x="4", y="3").kept == clean(log("row_order")).kept


def test_a_zipped_shapefile_in_a_folder(tmp_path):
    rows = log("row_order").rename(columns={"yield": "VRYIELDVOL"})
    places = geopandas.points_from_xy(rows.pop("x"), rows.pop("y"), crs=UTM)
    geopandas.GeoDataFrame(rows, geometry=places).to_file(tmp_path / "oats.shp")
    with zipfile.ZipFile(tmp_path / "log.zip", "w") as archive:
        for part in tmp_path.glob("oats.*"):
            archive.write(part, f"doc/{part.name}")
    assert "bu/ac" in " ".join(gs.cleanyield(tmp_path / "log.zip").findings)
    assert len(gs.importtable(tmp_path / "log.zip").to_geodataframe()) == len(rows)


def test_an_export_replaces_only_that_of_its_own_field_and_product(tmp_path):
    def export(east, rate, product="Urea"):
        zones = geopandas.GeoDataFrame(
            {"zone": [1]}, geometry=[box(east, 7e6, east + 200, 7e6 + 200)], crs=UTM
        )
        return gs.prescription(zones, rates=[rate], product=product).save(tmp_path)["OUTPUT_FOLDER"]

    first = export(5e5, 1)
    with pytest.warns(gs.GeostatWarning, match="another field or product"):
        others = export(5e5 + 200, 2), export(5e5 + 400, 3), export(5e5, 4, "Lime")
    with pytest.warns(gs.GeostatWarning, match="was replaced"):
        assert export(5e5 + 200, 5) == others[0]
    rates = [geopandas.read_file(f / "prescription.shp")["RATE"][0] for f in (first, *others)]
    assert rates == [1, 5, 3, 4]


def test_the_stated_error_of_a_real_log_holds_for_hidden_passes():
    result = gs.cleanyield(shared("logs/monitor_text_a.txt.gz"))
    assert result.delay in (13, 14)
    kept = result.to_geodataframe()
    kept = kept.to_crs(kept.estimate_utm_crs())
    hidden = kept["pass"] % 5 == 0
    mapped = gs.krige(kept[~hidden], "cleaned")
    at = {axis: getattr(kept[hidden].geometry, axis).to_xarray() for axis in "xy"}
    found = mapped.to_xarray()["prediction"].sel(at, method="nearest").to_numpy()
    real = np.sqrt(np.nanmean((found - kept["cleaned"][hidden]) ** 2))
    assert 0.75 < mapped.rmse / real < 1.33


def test_the_real_deere_log():
    result = gs.cleanyield(shared("logs/deere_oats.zip"))
    assert result.kept > 0.85 * 97_383
    assert "The header is logged as 4 sections side by side." in result.notes
