"""Tables of any layout give the right points, at the right place on Earth."""

import gzip
from pathlib import Path

import numpy as np
import pandas
import pyproj
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from survey_support import UTM, kinds
from table_support import RESULTS, TABLES, WELLS, workbook

import geostatistics as gs
from support import shared

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")


def imported(text, name="t.csv", **settings):
    Path(name).write_text(text, "utf-8")
    return gs.importtable(name, **settings)


def places(result, crs=None):
    frame = result.to_geodataframe()
    return shapely.get_coordinates((frame.to_crs(crs) if crs else frame).geometry)


def sentence(result, kind):
    return next(note.text for note in result.remarks if note.kind == kind)


@pytest.mark.parametrize(
    "text",
    [
        'lat,lon,z\n"23°30\'00""S","51°15\'00""W",1\n',
        "lat;lon;z\n23º30'00,0''S;51º15'00,0''O;1\n",
        "lat,lon,z\nS 23 30.000,W 051 15.000,1\n",
        "lat,lon,z\n-23:30:00,-51:15:00,1\n",
        "x,y,z\n23.5S,51.25W,1\n",
        "lat,lon,z\n2330.0000S,05115.0000W,1\n",
        "lat,lon,z\n233000S,0511500W,1\n",
        "lat,NS,lon,EW,z\n2330.000,S,5115.000,W,1\n",
        "lat,lon,z\n-2330.000,-5115.0001,1\n",
        "Latitude (°S),Longitude (°W),z\n23.5,51.25,1\n",
        "Latitude (°S),Longitude (°W),z\n-23.5,-51.25,1\n",
        "Lat_S,Long_W,z\n23.5,51.25,1\n",
        "lat,lon,z\n°S,°W,mg/L\n23.5,51.25,1\n",
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,z\n-23,29,60,-51,15,0,1\n",
        "VL_LATITUDE,VL_LONGITUDE,z\n-23.5,-51.25,1\n",
        "decimalLatitude,decimalLongitude,lat_error,z\n-23.5,-51.25,3,1\n",
        "lat,lon,aspect,z\n-23.5,-51.25,E,1\n",
    ],
)
def test_degrees_however_they_are_written(text):
    result = imported(text)
    assert_allclose(places(result), [[-51.25, -23.5]], atol=2e-6)
    assert "23.50° S, 51.25° W" in sentence(result, "whereabouts")


def test_the_cases_of_degrees_agree_with_each_other():
    written = places(gs.importtable(TABLES / "dms" / "dms.csv"))
    plain = -pandas.read_csv(TABLES / "hemisphere_column" / "sw.csv").to_numpy()[:, [1, 0]]
    assert_allclose(written, plain, atol=0.006 / 3600)
    assert_allclose(places(gs.importtable(TABLES / "hemisphere_column" / "sw.csv")), plain)
    nmea = places(gs.importtable(TABLES / "nmea" / "nmea.csv"))
    assert_allclose(nmea[0], [-2 - 56.84645 / 60, 53 + 30.28514 / 60])


@pytest.mark.parametrize(
    ("header", "crs"), [("x,y", None), ("easting,northing", None), ("lon,lat", 27700)]
)
def test_planar_coordinates_that_look_like_nmea_stay(header, crs):
    result = imported(f"{header},z\n256.84,5330.28,1\n255.12,5331.5,2\n", crs=crs)
    assert places(result).tolist() == [[256.84, 5330.28], [255.12, 5331.5]]


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("lat,lon,z\n23°30'S,51°15'W,1\n23°75'S,51°15'W,1\n", {}, "“23°75'S”, which is no coord"),
        ("lat,lon,z\n23°30'S,51°15'W,1\n", {"crs": UTM}, "are in degrees"),
        ("x,y,utm_zone,z\n759147,4328802,17,1\n241211,4326637,18,2\n", {}, "hemisphere"),
        ("x,y,a,,x,y,b\n1,2,3,,4,5,6\n", {}, "x, y, a, , x"),
    ],
)
def test_what_cannot_be_placed_names_the_cause(text, settings, message):
    with pytest.raises(gs.GeostatError, match=message):
        imported(text, **settings)


def test_a_lost_minus_is_put_back_unless_the_columns_are_stated():
    right = pandas.read_csv(TABLES / "lost_minus" / "signed.csv")[["lon", "lat"]]
    mended = gs.importtable(TABLES / "lost_minus" / "sign.csv")
    assert_array_equal(places(mended), right)
    assert [n.rows for n in mended.remarks if n.kind == "lost_sign"] == [tuple(range(1, 14))]
    kept = gs.importtable(TABLES / "lost_minus" / "sign.csv", x="lon", y="lat")
    assert (places(kept)[:, 0] > 0).sum() == 13 and "lost_sign" in kinds(kept)


@pytest.mark.parametrize(
    "longitudes", [(-0.3, -0.28, 0.29, 0.31), (179.6, 179.7, -179.65, -179.7), (-120, -20, 30, 110)]
)
def test_surveys_on_both_sides_keep_their_signs(longitudes):
    result = imported("lon,lat,z\n" + "".join(f"{x},40,1\n" for x in longitudes))
    assert tuple(places(result)[:, 0]) == longitudes and not result.warnings


def test_a_surveyors_axes_are_swapped_in_the_samples_and_in_the_targets():
    path = TABLES / "surveyors_xy" / "pl.csv"
    result = gs.importtable(path, crs=2177)
    assert_allclose(places(result, 4326).mean(axis=0), [18.07, 52.34], atol=0.01)
    again = gs.predictpoints(path, "z", path, crs=2177, interpolator="idw")
    assert_allclose(again["pred"], result["z"])
    stated = gs.importtable(path, crs=2177, x="X", y="Y")
    assert places(stated)[0, 0] == 5800950.46
    assert "swapped" in sentence(stated, "outside_area_of_use")


def test_points_outside_the_area_of_the_crs_are_a_warning():
    meuse = gs.sample_data("meuse.csv")
    found = sentence(gs.importtable(meuse, crs=28992), "whereabouts")
    # The samples run from 178,605 to 181,390, and from 329,714 to 333,611.
    assert "° N, 5.74° E, and span 2.79 km from west to east and 3.9 km from south" in found
    assert not gs.importtable(meuse, crs=28992).warnings
    assert "outside_area_of_use" in kinds(gs.importtable(meuse, crs=2154))


@pytest.mark.parametrize(("west", "labels"), [(32617, ("17N", "18N")), (26717, ("17", "18"))])
def test_two_utm_zones_become_one_on_the_same_datum(west, labels):
    degrees = pyproj.CRS(west).geodetic_crs
    longitudes = [-78.01, -78.005, -77.99]
    lines = ["easting,northing,zone"]
    for longitude in longitudes:
        east = longitude > -78
        to_zone = pyproj.Transformer.from_crs(degrees, west + east, always_xy=True)
        lines.append("{},{},".format(*to_zone.transform(longitude, 39)) + labels[east])
    right = pyproj.Transformer.from_crs(degrees, west, always_xy=True).transform(
        longitudes, [39] * 3
    )
    assert_allclose(
        places(imported("\n".join(lines), crs=west)), np.transpose(right), atol=0.01, rtol=0
    )


def test_the_case_of_two_zones_is_4_km_wide_and_a_farms_zones_move_nothing():
    result = gs.importtable(TABLES / "two_zones" / "utm.csv", crs=32617)
    assert 3800 < np.ptp(places(result)[:, 0]) < 4100
    farm = imported("x,y,zone\n500000,7000000,21\n500100,7000100,22\n", crs=UTM)
    assert places(farm)[:, 0].tolist() == [500_000, 500_100]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.xyz", "10 20 1.5\n30\t 40 2.5\n"),
        ("t.xyz", "10,20,1.5\n30,40,2.5\n"),
        ("t.xyz", "10,0 20,0 1,5\n30,0 40,0 2,5\n"),
        ("t.xyz", "/ Exported by the sounder\nLine 1\n10 20 1.5\n30 40 2.5\n"),
        ("t.txt", "# x y z\n10 20 1.5\n30 40 2.5\n"),
        ("t.xls", "x\ty\tz\n10\t20\t1.5\n30\t40\t2.5\n"),
    ],
)
def test_plain_lists_of_numbers(name, text):
    result = imported(text, name)
    assert places(result).tolist() == [[10, 20], [30, 40]] and result["z"].tolist() == [1.5, 2.5]


def test_fixed_width_cells_may_hold_spaces_or_nothing():
    result = imported(
        "Site name      Easting  Northing    pH  Total N  Land use\n"
        "---------------------------------------------------------\n"
        "North field     1000.5    2000.0   6.1     0.21  old pasture\n"
        "By the barn     1010.0    2030.5           0.35  maize\n"
        "Pond            1020.0    2000.0   5.4\n"
        "Printed on 2 May 2024 by the laboratory\n",
        "t.prn",
    )
    assert places(result).tolist() == [[1000.5, 2000], [1010, 2030.5], [1020, 2000]]
    assert result["Site name"].tolist() == ["North field", "By the barn", "Pond"]
    assert_array_equal(result["pH"], [6.1, np.nan, 5.4])
    assert_array_equal(result["Total N"], [0.21, 0.35, np.nan])
    assert result["Land use"][0] == "old pasture"


def test_workbooks_old_and_with_charts():
    charts = gs.importtable(TABLES / "workbook_with_charts" / "charts.xlsx")
    assert charts["pH"][:2].tolist() == [19.45, 21.52]
    old = gs.importtable(TABLES / "old_excel" / "samples.xls")
    assert places(old)[1].tolist() == [-51.26, -23.51]
    assert old["Pb"].tolist() == ["12.5", "<2", "7"] and old["Date"][2] == "2024-05-03"


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"sheet": "lab"},
        {"locations": "book.xlsx"},
        {"sheet": "lab", "locations": "book.xlsx|layername=wells"},
    ],
)
def test_results_on_one_sheet_get_their_places_from_another(settings):
    workbook("book.xlsx", about=[["Made up"]], wells=WELLS, lab=RESULTS)
    result = gs.importtable("book.xlsx", **settings)
    assert places(result).tolist() == [[50, 10], [10, 20], [30, 45]]
    assert result["Pb"].tolist() == ["7.5", "<2", "4"]


def test_a_later_sheet_keeps_its_header_and_two_surveys_need_a_choice():
    workbook("book.xlsx", first=WELLS, second=[["x", "y", "z"], [1, 2, 3], [4, 5, 6]])
    assert gs.importtable("book.xlsx", sheet="second")["z"].tolist() == [3, 6]
    with pytest.raises(gs.GeostatError, match="first, second"):
        gs.importtable("book.xlsx")


def test_a_summary_on_another_sheet_is_not_joined():
    samples = [["id", "x", "y", "z"], *([n, n, n * n, 2 * n] for n in range(1, 9))]
    workbook("book.xlsx", classes=[["class", "count"], [1, 5], [2, 3]], samples=samples)
    assert gs.importtable("book.xlsx")["z"].tolist() == list(range(2, 18, 2))


def test_results_without_a_place_are_kept_and_a_well_in_two_places_is_refused():
    Path("wells.csv").write_text("Well,x,y\nA1,1,2\nA2,3,4\n")
    result = imported("Well,Pb\nA2,5\nB9,6\n", locations="wells.csv", crs=27700)
    assert result["Pb"].tolist() == [5, 6] and places(result).tolist() == [[3, 4]]
    assert "B9" in sentence(result, "results_without_point")
    assert result.to_geodataframe().crs.to_epsg() == 27700
    Path("wells.csv").write_text("Well,x,y\nA1,1,2\nA01,3,4\n")
    with pytest.raises(gs.GeostatError, match="same id"):
        imported("Well,Pb\nA1,5\n", locations="wells.csv")


@pytest.mark.parametrize("gap", [[None], []])
def test_two_tables_side_by_side_are_joined_by_name(gap):
    more = [*RESULTS, ["MW-3", "ND"]]
    rows = [[*lab, *gap, *well] for lab, well in zip(more, [*WELLS, []])]
    result = gs.importtable(workbook("book.xlsx", both=[["Results"], *rows]))
    assert places(result).tolist() == [[50, 10], [10, 20], [30, 45], [50, 10]]
    assert result["Pb"].tolist() == ["7.5", "<2", "4", "ND"]


def test_a_gap_in_one_table_parts_nothing():
    result = imported("id,x,y,,pH,Pb\n1,10,20,,6,2\n2,30,40,,7,1\n")
    assert result["Pb"].tolist() == [2, 1] and not result.warnings


def test_a_gpx_track_gives_its_depths():
    result = gs.importtable(TABLES / "gpx_depths" / "track.gpx")
    assert places(result)[0].tolist() == [-72.0948818, 48.7095046]
    assert (len(result["depth"]), result["depth"][0]) == (80, 22.55)
    with pytest.raises(gs.GeostatError, match="damaged"):
        imported('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "t.gpx")


def test_contour_lines_map_as_their_vertices():
    folder = TABLES / "contour_lines"
    given = {"cell_size": 25, "crs": UTM, "interpolator": "spline"}
    lines = gs.krige(folder / "contours.geojson", "elev", **given)
    vertices = gs.krige(folder / "vertices.csv", "elev", **given)
    assert_allclose(lines["prediction"], vertices["prediction"], atol=0.02)
    assert "classes_as_amounts" not in kinds(lines)


def test_a_file_that_would_fill_the_memory_is_refused():
    Path("t.csv.gz").write_bytes(gzip.compress(b"0" * 30_000_000, 9))
    with pytest.raises(gs.GeostatError, match="unpacks"):
        gs.importtable("t.csv.gz")
    with pytest.raises(gs.GeostatError, match="nearly all blank"):
        imported("x,y" + ",a" * 5000 + "\n" + "1,2\n" * 5000)


def test_the_conductivity_log_lies_near_liverpool():
    result = gs.importtable(shared("logs/conductivity.dat.gz"))
    assert_allclose(places(result)[0], [-2 - 55.887739 / 60, 53 + 32.506325 / 60])
    assert len(result["Cond.1[mS/m]"]) == 4721 and not result.warnings
    # The meter writes -1 where its inversion failed.
    misfit = gs.explore(result, "Inv.RMS[%]")
    assert [len(n.rows) for n in misfit.remarks if n.kind == "missing_code"] == [4460]
