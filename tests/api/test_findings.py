"""Findings are data: each has a kind, and its remedy resolves it."""

import ast
import json
import shlex

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from survey_support import CORNER, UTM, elevation, kinds, survey

import geostatistics as gs
from geostatistics.cli.main import main
from support import DATA, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
CASES = DATA / "cases"
SMOOTH = gs.core.Model(1e-4, (gs.core.Structure("gaussian", 1, 200),))


def changed(rows, column, value, count=60):
    """Its index is not the rows' positions."""
    data = survey(count)
    data["value"] += 10
    data.index = 1000 + 2 * data.index[::-1]
    data.loc[rows, column] = value
    return data


def sloping():
    data = survey(60)
    return data.assign(value=data["value"] / 10 + (data["x"] - CORNER[0]) / 100)


def in_degrees():
    data = survey(60)
    return data.assign(x=(data["x"] - CORNER[0]) / 1e5 - 50, y=(data["y"] - CORNER[1]) / 1e5 - 27)


def two_machines():
    log = pandas.read_csv(CASES / "log_two_harvesters.csv")
    log.loc[log["machine"] == log["machine"].iloc[0], "yield"] *= 2
    return log


def flow_log():
    return pandas.read_csv(CASES / "log_row_order.csv").rename(columns={"yield": "flow"})


def mapping(data, **given):
    return gs.krige, {"data": data, "field": "value", "cell_size": 50, **given}


def explored(data, field):
    return gs.explore, {"data": data, "field": field}


def with_a_patch_of_zeros():
    data = survey(600)
    inside = np.hypot(*(data[["x", "y"]].to_numpy() - CORNER - 500).T) < 180
    return data.assign(value=np.where(inside, 0, data["value"] + 30))


WIDE = shapely.box(*CORNER - 3000, *CORNER + 4000)
#: For each kind that has a remedy: a tool, and settings that provoke it.
PROVOKED = {
    "missing_code": lambda: mapping(changed([1002, 1010], "value", -9999)),
    "negative_limits": lambda: explored(CASES / "tables/negative_limits/negative.csv", "As_ppm"),
    "doubtful_negatives": lambda: explored(changed([1002, 1004, 1006], "value", -12), "value"),
    "false_zeros": lambda: explored(CASES / "tables/lost_bottom/sonar.csv", "depth"),
    "doubtful_zeros": lambda: explored(with_a_patch_of_zeros(), "value"),
    "remote_samples": lambda: mapping(changed([1004], "x", 900_000), exclude=[1000]),
    "degrees_as_planar": lambda: mapping(in_degrees(), cell_size=0),
    "directions_as_amounts": lambda: mapping(CASES / "wind_direction.csv"),
    "wild_damped": lambda: mapping(CASES / "slipped_decimal.csv"),
    "wild_kept": lambda: mapping(CASES / "slipped_decimal.csv", wild_values="keep"),
    "outside_bounds": lambda: mapping(changed([1006], "value", 12.9), upper_bound=12.5),
    "negative_predictions": lambda: mapping(CASES / "dry_gauges.csv", model=SMOOTH),
    "far_predictions": lambda: mapping(sloping(), trend="linear", boundary=WIDE),
    "power_not_used": lambda: mapping(survey(60), power=3),
    "wild_peak": lambda: mapping(CASES / "sites" / "real_peak" / "noise.csv", field="dB"),
    "no_standard_errors": lambda: mapping(survey(60), interpolator="idw"),
    "far_from_samples": lambda: mapping(survey(60), boundary=WIDE),
    "anisotropy_along_passes": lambda: mapping(CASES / "log_sparse_log_stripes.csv", field="yield"),
    "trend_as_anisotropy": lambda: (
        gs.isotropy,
        {"data": sloping(), "field": "value", "replicates": 19},
    ),
    "profiles_left_out": lambda: (
        gs.fit,
        {
            "data": survey(501),
            "field": "value",
            "family": "exponential",
            "anisotropy": "none",
            "transform": "none",
        },
    ),
    "inference_needs_regression": lambda: (
        gs.fit,
        {"data": gs.sample_data("meuse.csv"), "field": "zinc", "covariates": "elev"},
    ),
    "zones_lost": lambda: (gs.zones, {"layers": elevation(), "zones": 6, "min_area": 15}),
    "machines_differ": lambda: (
        gs.cleanyield,
        {"data": two_machines(), "field": "yield", "crs": UTM},
    ),
    "several_crops": lambda: (
        gs.cleanyield,
        {"data": CASES / "farm/two_crops/crops.csv", "crs": UTM},
    ),
    "assumed_flow_unit": lambda: (gs.cleanyield, {"data": flow_log(), "crs": UTM}),
}


#: The scripts in tests/qgis_geostat/desktop press their buttons.
OF_THE_WORKBENCH = {"predictor_without_covariates", "fields_without_unit", "repeats_differ"}


def findings_in_the_source():
    """The kind of each, or None, and whether it has a remedy."""
    for folder in ("core", "toolbox", "api", "cli", "qgis_geostat"):
        for path in (p for p in (ROOT / folder).rglob("*.py") if p.name != "errors.py"):
            for call in ast.walk(ast.parse(path.read_text("utf-8"))):
                name = getattr(getattr(call, "func", None), "id", "")
                if name in ("Note", "warning", "loss"):
                    named = {keyword.arg: keyword.value for keyword in call.keywords}
                    kind = named.get("kind") if name == "Note" else call.args[1]
                    remedied = "remedy" in named or (name == "warning" and bool(named))
                    yield kind and getattr(kind, "value", "computed"), remedied


def test_every_finding_has_a_kind_and_every_remedy_is_tried():
    found = list(findings_in_the_source())
    assert len(found) > 150 and all(kind for kind, _ in found)
    assert {kind for kind, remedied in found if remedied} == set(PROVOKED) | OF_THE_WORKBENCH


@pytest.mark.parametrize("kind", PROVOKED)
def test_a_remedy_makes_its_finding_go(kind):
    tool, settings = PROVOKED[kind]()
    note = next(note for note in tool(**settings).remarks if note.kind == kind)
    assert note.remedy and kind not in kinds(tool(**{**settings, **note.remedy}))


def test_findings_name_the_users_own_rows():
    data = changed([1002, 1010], "value", -9999)
    data.loc[1020, "value"] = np.nan
    data.loc[1030, ["x", "y"]] = data.loc[1040, ["x", "y"]]
    data.loc[1050, "value"] = -999
    result = gs.explore(data, "value", missing=-999, exclude=[1060])
    rows = {note.kind: note.rows for note in result.remarks}
    assert rows["missing_code"] == (1002, 1010) and rows["no_value"] == (1020,)
    assert rows["repeats_averaged"] == (1030, 1040) and rows["excluded"] == (1060,)
    assert [n.remedy for n in result.remarks if n.kind == "missing_code"] == [
        {"exclude": (1002, 1010, 1060)}
    ]


def test_a_remedy_never_names_another_layers_rows_or_a_setting_that_the_tool_lacks():
    other = changed([1004], "x", 900_000).rename(columns={"value": "other"})
    result = gs.cokrige(
        survey(40), "value", secondary=other, secondary_fields="other", cell_size=100
    )
    assert [(n.rows, n.remedy) for n in result.remarks if n.kind == "remote_samples"] == [((), {})]
    result = gs.predictpolygons(CASES / "wind_direction.csv", "value", WIDE)
    assert [n.remedy for n in result.remarks if n.kind == "directions_as_amounts"] == [{}]


@pytest.mark.parametrize(
    ("blank", "unplaced", "warned"), [(4, 0, False), (6, 0, True), (3, 3, True)]
)
def test_losing_over_a_twentieth_of_the_samples_is_a_warning(blank, unplaced, warned):
    data = survey(100)
    data.loc[: blank - 1, "value"] = np.nan
    data.loc[100 - unplaced :, "x"] = np.nan
    data = geopandas.GeoDataFrame(data, geometry=geopandas.points_from_xy(data.x, data.y), crs=UTM)
    assert [n.warning for n in gs.explore(data, "value").remarks if n.kind == "no_value"] == [
        warned
    ]


def test_the_command_line_adds_the_flags(capsys, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")
    changed([1002], "value", -9999).to_csv("s.csv", index=False)
    words = ["explore", "s.csv", "--field", "value", "--json"]
    main(words)
    printed = capsys.readouterr()
    remark = next(r for r in json.loads(printed.out)["remarks"] if r["kind"] == "missing_code")
    assert (remark["rows"], remark["remedy"]) == ([59], {"missing": -9999})
    line = next(line for line in printed.err.splitlines() if "a code for missing" in line)
    assert main(words + shlex.split(line.partition("add: ")[2])) == 0
    assert "a code for missing" not in capsys.readouterr().err
