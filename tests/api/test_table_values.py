"""A field's cells become the numbers that the laboratory or the logger meant, and no others."""

from pathlib import Path

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from survey_support import UTM, kinds, said, survey
from table_support import TABLES, workbook

import geostatistics as gs
from geostatistics.core.data.companions import Layout
from geostatistics.core.data.measurements import with_measurements
from geostatistics.core.tables.reader import read_points
from geostatistics.core.tables.settings import TableSettings
from support import shared

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
NAN = np.nan


def used(data, field, **settings):
    """The value that each row counts as, with non-detects at half their limit; and the result."""
    result = gs.crossvalidate(data, field, interpolator="idw", non_detects="half", **settings)
    return result["observed"], result


def written(text, name="t.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def with_columns(**columns):
    count = len(next(iter(columns.values())))
    return survey(count).drop(columns="value").assign(**columns)


@pytest.mark.parametrize(
    ("odd", "field"),
    [("flag_column/flag.csv", "RESULT"), ("negative_limits/negative.csv", "As_ppm")],
)
def test_a_case_and_its_clean_twin_give_one_map(odd, field):
    given = {"crs": UTM, "cell_size": 100}
    clean = gs.krige((TABLES / odd).with_name("inline.csv"), field, **given)["prediction"]
    assert_array_equal(gs.krige(TABLES / odd, field, **given)["prediction"], clean)
    halves = used((TABLES / odd).with_name("inline.csv"), field)[0]
    assert_array_equal(used(gs.importtable(TABLES / odd, crs=UTM), field)[0], halves)


@pytest.mark.parametrize(
    "columns",
    [
        {"Pb": ["4", "2.0 U", "2.6 J", "9", "5 UJ", "7"]},
        {"Pb": ["4", "ND(2)", "E2.6", "9", "<5 U", "7 D"]},
        {"Pb": [4, 2, 2.6, 9, 5, 7], "Pb_Qualifier": ["", "U", "J", "", "UJ", ""]},
        {"Pb": [4, 2, 2.6, 9, 5, 7], "Detected": ["Y", "N", "Y", "Y", "N", "Y"]},
        {"Pb": [4, 2, 2.6, 9, 5, 7], "PbCen": list("=<==<=")},
        {"Pb": [4, 2, 2.6, 9, 5, 7], "Pb censored": [0, 1, 0, 0, 1, 0]},
        {"Pb": ["4", "ND", "2.6", "9", "ND", "7"], "MDL": [1, 2, 1, 1, 5, 1]},
        {"a": list("<====="), "Zn": [1] * 6, "b": list("=<==<="), "Pb": [4, 2, 2.6, 9, 5, 7]},
        {"Zn": [1] * 6, "a": list("<====="), "Pb": [4, 2, 2.6, 9, 5, 7], "b": list("=<==<=")},
        {
            "Pb": [4, 2, 2.6, 9, 5, 7],
            "Pb_flag": list("=<==<="),
            "Cd": [1] * 6,
            "Cd_flag": list("<====="),
        },
        {
            "Pb": ["4", "<2000", "2.6", "0.009", "<5", "7"],
            "Units": ["mg/L", "UG/L", "ppm", "g/l", "mg/l", "mg/L"],
        },
    ],
)
def test_qualifiers_limits_and_units_wherever_they_stand(columns):
    assert used(with_columns(**columns), "Pb")[0].tolist() == [4, 1, 2.6, 9, 2.5, 7]


@pytest.mark.parametrize(
    "others",
    [
        {"landuse": list("URURAA")},
        {"Unit": ["Ks", "Ds", "M", "Ms", "Ks", "Pg"]},
        {"Zn": [1] * 6, "Zn_flag": list("<<====")},
        {"Depth": [1] * 6, "DepthUnit": ["m", "cm"] * 3},
        {"Zn": [1, 1000] * 3, "Units": ["mg/L", "ug/L"] * 3},
    ],
)
def test_other_columns_leave_a_field_alone(others):
    values = [4, 2, 2.6, 9, 5, 7]
    assert used(with_columns(Pb=values, **others), "Pb")[0].tolist() == values


@pytest.mark.parametrize(
    "text",
    [
        "x,y,,Pb,Zn\n1,2,<,4,1\n3,4,,5,1\n",
        "x,y,Pb,,Zn\n1,2,<,4,1\n3,4,,5,1\n",
        "x,y,Pb,,Zn,\n1,2,4,U,1,\n3,4,5,,1,J\n",
    ],
)
def test_a_column_of_qualifiers_needs_no_header(text):
    result = gs.importtable(written(text))
    assert result["Pb"].tolist() == ["<4", "5"] and result["Zn"].tolist() == [1, 1]


def test_mixed_units_give_the_commonest_and_others_are_refused():
    raw = pandas.read_csv(TABLES / "mixed_units" / "units.csv")
    right = raw["Result"] / np.where(raw["Units"] == "ug/L", 1000, 1)
    assert_allclose(used(raw, "Result")[0], right)
    imported = gs.importtable(TABLES / "mixed_units" / "units.csv")
    assert_allclose(used(imported, "Result")[0], right)
    assert set(imported["Units"]) == {"mg/L"}
    raw.loc[0, "Units"] = "mg/L as N"
    with pytest.raises(gs.GeostatError, match="By “Units”.*cannot be converted"):
        used(raw, "Result")


def test_a_stated_unit_and_a_series_get_one_unit_throughout():
    raw = pandas.read_csv(TABLES / "mixed_units" / "units.csv")
    right = raw["Result"] / np.where(raw["Units"] == "ug/L", 1000, 1)
    given = {"interpolator": "idw", "cell_size": 100}
    plain = gs.krige(raw.assign(Result=right, Units="mg/L"), "Result", **given)["prediction"]
    assert_allclose(gs.krige(raw, "Result", unit="µg/L", **given)["prediction"], 1000 * plain, 1e-5)
    series = gs.mapseries(
        raw.assign(lab=raw["Units"].str[0]), ["Result"], group_field="lab", **given
    )
    assert np.nanmax(series["Result_u"]) <= right.max()


def test_traces_missing_and_rejected_results():
    cells = ["4.5", "T", "M", "0.4", "3 R", "9", "2", "6"]
    assert_array_equal(used(with_columns(precip=cells), "precip")[0], [4.5, 0, 0.4, 9, 2, 6])
    assert_array_equal(used(with_columns(gold=cells), "gold")[0], [4.5, 0.2, 0.4, 9, 2, 6])
    with pytest.raises(gs.GeostatError, match="not numbers"):
        used(with_columns(sex=list("MTMTMM")), "sex")


def test_every_reader_of_a_field_honours_its_flags():
    flagged = pandas.read_csv(TABLES / "flag_column" / "flag.csv")[:60]
    given = {"cell_size": 200, "crs": UTM}
    series = gs.mapseries(flagged.assign(year=2020), ["RESULT"], group_field="year", **given)
    helped = gs.cokrige(survey(30), "value", secondary=flagged, secondary_fields="RESULT", **given)
    for result in (series, helped):
        assert "“RESULT_LETTER” marks" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("case", "field", "code"),
    [("minus_one_rain/rain.csv", "rain_mm", -1), ("lost_bottom/sonar.csv", "depth", 0)],
)
@pytest.mark.parametrize("name", [None, "z"])
def test_a_code_is_skipped_as_if_it_had_been_named(case, field, code, name):
    data = pandas.read_csv(TABLES / case).rename(columns={field: name or field})
    field = name or field
    values, result = used(data, field)
    assert_array_equal(values, data[field][data[field] != code])
    assert f"“{field}”" in said(result)
    assert_array_equal(used(data, field, codes="none")[0], data[field])


def seeded(seed):
    return survey(150, seed)["value"].to_numpy(), np.random.default_rng(seed)


#: Fields whose zeros and negative numbers are all measurements.
REAL = {
    "temperature": lambda z, rng: np.round(2 * z + 3),
    "anomaly": lambda z, rng: np.round(z + 1.8, 1),
    "score": lambda z, rng: np.round(1.5 * z + 3).clip(-1),
    "Pb_ppm": lambda z, rng: np.round(np.exp(z) + rng.normal(0, 0.3, len(z)), 2),
    "rain": lambda z, rng: np.where(rng.random(len(z)) < 0.3, 0, np.round(20 + z, 1)),
    "gauge": lambda z, rng: np.round(10 * z.clip(0), 1),
    "catch": lambda z, rng: rng.poisson(np.exp(z + 1)),
    "skewed": lambda z, rng: np.where(rng.random(len(z)) < 0.2, 0, np.round(np.exp(z + 2), 1)),
    "depth": lambda z, rng: np.round(-5 * (z + 1).clip(0), 2),
}


@pytest.mark.parametrize("name", REAL)
def test_real_zeros_and_negative_values_stay(name):
    for seed in range(5):
        values = REAL[name](*seeded(seed))
        assert_array_equal(used(survey(150, seed).assign(**{name: values}), name)[0], values)


def test_minus_one_is_a_limit_in_low_ground_and_a_gap_among_dry_gauges():
    z, rng = seeded(0)
    amounts = np.round(np.exp(z + 0.7), 2)
    low = survey(150).assign(value=np.where(amounts < 1, -1, amounts))
    assert_array_equal(used(low, "value")[0], np.where(amounts < 1, 0.5, amounts))
    rain = np.round(10 * z.clip(0))
    gaps = rng.random(150) < 0.1
    gauges = survey(150).assign(rain=np.where(gaps, -1, rain))
    assert_array_equal(used(gauges, "rain")[0], rain[~gaps])


def test_limits_and_a_code_for_missing_share_a_field():
    data = pandas.read_csv(TABLES / "negative_limits" / "negative.csv")
    right = data["As_ppm"].where(data["As_ppm"] > 0, -data["As_ppm"] / 2)[2:]
    data.loc[:1, "As_ppm"] = -9999
    assert_array_equal(used(data, "As_ppm")[0], right)


def lake(seed, wall):
    """Soundings along tracks with runs of lost bottom, and points of the shore. `wall` is its depth."""
    rng = np.random.default_rng(seed)
    x, y = (
        axis.ravel() for axis in np.meshgrid(np.arange(-300, 300, 4.0), np.arange(-290, 300, 30))
    )
    xy = np.column_stack([x, y]) + rng.normal(0, 0.4, (len(x), 2))

    def shore(turn):
        return 250 + 45 * np.cos(3 * turn)

    share = np.hypot(*xy.T) / shore(np.arctan2(y, x))
    xy, share = xy[share < 0.98], share[share < 0.98]
    depth = np.round(wall + 12 * (1 - share**2) + rng.normal(0, 0.05, len(xy)), 2).clip(0.01)
    lost = np.zeros(len(xy), bool)
    for start in rng.choice(np.flatnonzero(share < 0.6), 6):
        lost[start : start + rng.integers(2, 16)] = True
    turns = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    rim = shore(turns)[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    table = pandas.DataFrame(np.vstack([xy, rim]), columns=["x", "y"])
    return table.assign(depth=np.r_[np.where(lost, 0, depth), np.zeros(400)]), np.flatnonzero(lost)


@pytest.mark.parametrize("wall", [0, 4])
@pytest.mark.parametrize("seed", range(3))
def test_a_lake_keeps_the_zeros_of_its_shore_and_loses_the_sounders(seed, wall):
    table, lost = lake(seed, wall)
    result = gs.explore(table.sample(frac=1, random_state=seed), "depth")
    assert [note.rows for note in result.remarks if note.kind == "false_zeros"] == [tuple(lost)]


def test_a_long_table_gets_a_field_for_each_analyte():
    path = TABLES / "long_table" / "long.csv"
    right = pandas.read_csv(path, dtype={"Result": str}).pivot(
        index=["x", "y", "Date"], columns="Constituent", values="Result"
    )
    wide = gs.importtable(path).to_geodataframe().set_index(["x", "y", "Date"]).loc[right.index]
    for name in right:
        plain = right[name].str.removeprefix("ND")
        assert list(wide[name].astype(str).str.startswith("<")) == list(plain.str.startswith("<"))
        assert_array_equal(
            *(c.astype(str).str.lstrip("<").astype(float) for c in (wide[name], plain))
        )
    assert "differ by “Date”" in said(gs.explore(gs.importtable(path), "Toluene"))
    assert len(gs.importtable(path, analytes="-")["Result"]) == 720


def test_the_raw_results_of_a_long_table_name_what_divides_them():
    raw = pandas.read_csv(TABLES / "long_table" / "long.csv")
    with pytest.raises(gs.GeostatError, match="“Constituent” tells apart: Nitrate, Sulphate"):
        gs.explore(raw, "Result")
    given = {"interpolator": "idw", "cell_size": 200}
    series = gs.mapseries(raw, ["Result"], group_field="Constituent", **given)
    assert "differ by “Date”" in said(series)
    assert "repeats_differ" not in kinds(gs.explore(raw[:30], "Result"))


def test_a_long_table_keeps_depths_replicates_units_and_flags():
    result = gs.importtable(
        written(
            "Well;x;y;Sampled date;Depth;Analyte;Fraction;Result;Flag;Unit;Batch;Type\n"
            "A;1;2;13/05/2024;1;Lead;Total;1,234;;mg/L;b1;N\n"
            "A;1;2;13/05/2024;1;Lead;Dissolved;0,5;;mg/L;b2;N\n"
            "A;1;2;13/05/2024;1;pH;;6,5;;;b3;N\n"
            "A;1;2;13/05/2024;2;LEAD;Total;20;U;ug/L;b4;N\n"
            "A;1;2;13/05/2024;2;pH;;7;;;b5;N\n"
            "B;3;4;01/06/2024;1;Lead;Total;3;;mg/L;b6;N\n"
            "B;3;4;01/06/2024;1;Lead;Total;4;;mg/L;b7;N\n"
        )
    )
    assert result["Sampled date"].tolist() == ["2024-05-13"] * 2 + ["2024-06-01"] * 2
    assert result["Depth"].tolist() == [1, 2, 1, 1] and result["Type"].tolist() == ["N"] * 4
    assert result["Lead Total (mg/L)"].tolist() == ["1.2340", "<0.02", "3", "4"]
    assert_array_equal(result["Lead Dissolved (mg/L)"], [0.5, NAN, NAN, NAN])
    assert_array_equal(result["pH"], [6.5, 7, NAN, NAN])
    assert "left out: Batch." in " ".join(result.notes)


def test_a_limit_in_a_unit_of_its_own_is_converted():
    limit = "DetectionQuantitationLimit"
    result = gs.importtable(
        written(
            "x,y,ResultDetectionConditionText,CharacteristicName,ResultMeasureValue,"
            f"ResultMeasure/MeasureUnitCode,{limit}TypeName,{limit}Measure/MeasureValue,"
            f"{limit}Measure/MeasureUnitCode\n"
            "1,2,Not Detected,Lead,,,MDL,2,ug/l\n1,2,,Zinc,1,mg/l,,,\n3,4,,Lead,0.5,mg/l,,,\n"
        )
    )
    assert result["Lead (mg/l)"].tolist() == ["<0.002", "0.5"]


def test_dates_that_read_both_ways_are_left_with_a_warning():
    result = gs.importtable(written("x,y,date\n1,2,01/02/2024\n3,4,03/04/2024\n"))
    assert result["date"][0] == "01/02/2024" and "ambiguous_dates" in kinds(result)


def test_the_monitoring_database_keeps_all_its_results():
    raw = pandas.read_csv(shared("data/wells_results.csv"))
    result = gs.importtable(
        shared("data/wells_results.csv"), locations=shared("data/wells_locations.csv")
    )
    wide = result.to_geodataframe()
    fields = ["BENZENE (ug/l)", "GW (Level)", "TOLUENE (ug/l)", "XYLENE (ug/l)"]
    assert wide[fields].count().tolist() == raw["Constituent"].value_counts().sort_index().tolist()
    assert wide.loc[1, ["WellName", "SampleDate", fields[0]]].tolist() == [
        "MW-02",
        "2002-10-31",
        "40000",
    ]
    assert (wide.geometry[1].x, wide.geometry[1].y) == (85.56871714, 50.63877527)
    assert "differ by “SampleDate”" in said(gs.explore(result, "benzene"))


POINTS = pandas.DataFrame({"id": [7, 8, 9], "Well": ["S1", "S2", "S3"], "x": [1, 2, 3], "y": 0})


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Sample", "pH", "Pb", "Zn", "Cd"],
            [None, None, "mg/kg"],
            ["S2", 6, 2, 20, 1],
            ["S1", 5, 1, 10, 1],
            ["S3", 7, 3, 30, 1],
        ],
        [
            ["Sample", None, "mg/kg"],
            [None, "pH", "Pb", "Zn", "Cd"],
            ["S2", 6, 2, 20, 1],
            ["S1", 5, 1, 10, 1],
            ["S3", 7, 3, 30, 1],
        ],
        [
            ["Client", "Farm", "Order", "A"],
            [],
            ["SampleDate", "Site", "pH", "Zn (mg/kg)"],
            [45000, "S1", 5, 10],
            [45000, "S2", 6, 20],
            [45000, "S3", 7, 30],
            [None, "Mean", 6, 20],
            ["Method", "EPA 3050B"],
            ["Signed", "on", 2, "May", 2024, "by the laboratory"],
        ],
        [
            ["Report 12"],
            ["Analyte", "Unit", "S3", "S1", "S2"],
            ["pH", None, 7, 5, 6],
            ["Metals"],
            ["Zn", "mg/kg", 30, 10, 20],
            ["Dried at 40 °C"],
        ],
        [
            ["Well", "Parameter", "Value", "Units"],
            *([f"S{n}", "pH", 4 + n, None] for n in (1, 2, 3)),
            *([f"S{n}", "Zn", 10 * n, "mg/kg"] for n in (3, 2, 1)),
        ],
    ],
    ids=["units merged below", "units merged above", "letterhead and footers", "turned", "long"],
)
@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_a_laboratorys_sheet_in_any_layout(rows, kind):
    lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
    path = workbook("lab.xlsx", lab=rows) if kind == "xlsx" else written("\n".join(lines))
    result = gs.joinlab(POINTS, path)
    assert result["pH"].tolist() == [5, 6, 7] and result["Zn (mg/kg)"].tolist() == [10, 20, 30]
    assert not result.warnings


@pytest.mark.parametrize("unit", ["cmolc/dm3", "mg kg-1", "g/m2", "µS/cm2"])
def test_a_unit_that_ends_in_a_points_number_is_no_id(unit):
    points = written("x,y,sample_id\n1,2,1\n3,4,2\n5,1,3\n", "points.csv")
    lab = f"Lab no;Sample;V;K\n;;%;{unit}\n70;01;5;1\n71;02;6;2\n72;03;7;3\n73;Blank;0;0\n"
    result = gs.joinlab(points, written(lab))
    assert result["V (%)"].tolist() == [5, 6, 7] and result[f"K ({unit})"].tolist() == [1, 2, 3]
    assert list(result.warnings) == ["Results without a point (1): Blank."]


def test_a_date_is_not_taken_for_the_id():
    folder = TABLES / "sample_date_column"
    result = gs.joinlab(folder / "wells.csv", folder / "lab.csv", crs=UTM)
    assert result.matched == 30
    assert_array_equal(result["Result"], pandas.read_csv(folder / "lab.csv")["Result"])


def test_the_public_surveys_are_read_as_they_stand():
    for path in sorted(shared("panel").glob("*.csv")):
        right = pandas.read_csv(path, float_precision="round_trip")
        table = read_points(path, TableSettings(), None, None)
        assert_array_equal(table.xy, right[["x", "y"]])
        for name in right.select_dtypes("number").columns.drop(["x", "y"]):
            read = with_measurements(table, name, Layout.of(table.columns).companions(name))
            assert_array_equal(read.columns[name], right[name], f"{path.name}: {name}")
            assert not any(note.warning for note in read.notes), (path.name, name)
