"""The promises of docs/inputs.md that no test of a single feature holds."""

import re

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import shapely
from made_rasters import smooth, tif
from numpy.testing import assert_allclose
from survey_support import CORNER, UTM, elevation, kinds, plot, remark, survey

import geostatistics as gs
from geostatistics.core import limits
from geostatistics.core.fitting.joint import MAX_SECONDARY
from geostatistics.core.models.trend import MAX_LEVELS
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
GROUND = plot(0, 0, 1000, 1000)
GIVEN = gs.core.Model(0.05, (gs.core.Structure("exponential", 1, 250),))


def untidy(side):
    """A grid, where distances tie, with rounded values, repeats, a slip and non-detects."""
    rng = np.random.default_rng(side)
    xy = np.indices((side, side)).reshape(2, -1).T * 1000 / side
    xy = np.vstack([xy, xy[:9], xy[:4], xy[20:24] + 1e-4])
    values = np.round(20 + 5 * np.sin(xy[:, 0] / 200) + rng.normal(size=len(xy)), 1)
    values[side * side // 2] *= 10
    return pandas.DataFrame(xy + CORNER, columns=["x", "y"]).assign(
        value=np.where(values < 15, "<15", values.astype(str)),
        plain=values,
        other=np.round(values + rng.normal(size=len(xy)), 1),
        kind=rng.choice(["clay", "sand", "loam"], len(xy)),
        year=rng.choice([2020, 2021], len(xy)),
    )


CELLS = {"cell_size": 100}
RUNS = {
    "explore": lambda data: gs.explore(data, "value"),
    "variogram": lambda data: gs.variogram(data, "value"),
    "fit": lambda data: gs.fit(data, "value", method="reml", family="exponential"),
    "folds": lambda data: gs.crossvalidate(data, "value", scheme="k_fold", model=GIVEN),
    "krige": lambda data: gs.krige(data, "value", **CELLS),
    "nearest": lambda data: gs.krige(data, "value", model=GIVEN, neighbors=5, **CELLS),
    "idw": lambda data: gs.krige(data, "value", interpolator="idw", neighbors=3, **CELLS),
    "errors": lambda data: gs.krige(data, "plain", error_field="other", **CELLS),
    "covariates": lambda data: gs.crossvalidate(data, "plain", covariates="other", factors="kind"),
    "classes": lambda data: gs.mapclasses(data, "kind", **CELLS),
    "series": lambda data: gs.mapseries(data, ["value"], group_field="year", **CELLS),
    "simulate": lambda data: gs.simulate(data, "value", realizations=3, **CELLS),
    "total": lambda data: gs.total(data, "value", boundary=GROUND),
    "normality": lambda data: gs.normality(data, "value", replicates=19),
    "plan": lambda data: gs.samplingplan(GROUND, count=5, existing=data, crs=UTM),
}


@pytest.mark.parametrize(("name", "side"), [*((name, 9) for name in RUNS), ("krige", 38)])
def test_the_order_of_untidy_rows_changes_no_result(name, side):
    data = untidy(side)
    first, second = (
        RUNS[name](rows.reset_index(drop=True))
        for rows in (data, data.sample(frac=1, random_state=0))
    )
    numbers = {key: value for key, value in first.numbers.items() if isinstance(value, float)}
    assert {key: second.numbers[key] for key in numbers} == pytest.approx(numbers, nan_ok=True)
    assert kinds(first) == kinds(second)
    if name == "plan":
        assert first.to_geodataframe().geometry.equals(second.to_geodataframe().geometry)
    elif name in ("krige", "nearest", "idw", "errors", "classes", "series", "simulate"):
        for key, values in first.to_xarray().items():
            assert_allclose(second.to_xarray()[key], values, rtol=1e-6)


def test_a_value_above_the_range_is_refused():
    data = survey(30).astype({"value": str})
    data.loc[3, "value"] = ">500"
    with pytest.raises(gs.GeostatError, match=">500"):
        gs.krige(data, "value")


@pytest.mark.parametrize(("step", "is_warning"), [(5.0, True), (0.0, False)])
def test_depths_at_one_place_are_a_warning_only_if_their_values_differ(step, is_warning):
    top = survey(40).assign(depth=10)
    noise = np.random.default_rng(0).normal(0, 0.01, 40)
    both = pandas.concat([top, top.assign(depth=30, value=top["value"] + step + noise)])
    made = gs.explore(both.reset_index(drop=True), "value")
    assert made.numbers["MEAN"] == pytest.approx(top["value"].mean() + step / 2, abs=0.01)
    assert any("depth" in text for text in made.warnings) == is_warning


@pytest.mark.parametrize(("fewest", "given"), [(4, {}), (6, {"family": "exponential"})])
def test_the_fewest_samples(fewest, given):
    assert np.isfinite(
        gs.krige(survey(fewest), "value", cell_size=100, **given)["prediction"]
    ).any()
    with pytest.raises(gs.GeostatError, match=str(fewest)):
        gs.krige(survey(fewest - 1), "value", **given)


def test_a_part_of_the_boundary_without_samples_is_mapped_with_a_warning():
    parts = [GROUND, plot(1100, 0, 1500, 1000)]
    made = gs.krige(survey(60), "value", boundary=parts, cell_size=100)
    assert np.isfinite(made["prediction"]).sum() == 140
    assert remark(made, "unsampled_parts").warning


def test_an_open_line_in_a_boundary_is_left_out_with_a_warning():
    lines = [GROUND.exterior, shapely.LineString(CORNER + [(0, 0), (3000, 0), (3000, 3000)])]
    outline = geopandas.GeoDataFrame(geometry=list(map(shapely.LineString, lines)), crs=UTM)
    made = gs.krige(survey(60), "value", crs=UTM, boundary=outline, cell_size=100)
    assert np.isfinite(made["prediction"]).sum() == 100
    assert remark(made, "open_lines").warning


def test_a_covariate_that_lies_elsewhere_is_refused():
    elsewhere = tif(smooth(0), corner=tuple(CORNER + 50_000))
    with pytest.raises(gs.GeostatError, match="overlap|cover"):
        gs.krige(survey(60), "value", crs=UTM, covariates=[elsewhere])


def test_the_first_band_is_classified():
    bands = np.stack([np.tile(np.arange(100.0), (100, 1)), np.full((100, 100), 500.0)])
    made = gs.classify(tif(bands), breaks=[30]).to_geodataframe()
    assert list(made["area_ha"]) == pytest.approx([30.5, 69.5], abs=0.6)


def test_a_file_that_is_replaced_loses_its_statistics():
    made = gs.krige(survey(30), "value", crs=UTM, cell_size=100)
    made.save("map.tif")
    stale = '<PAMDataset><Metadata><MDI key="OLD">1</MDI></Metadata></PAMDataset>'
    with open("map.tif.aux.xml", "w") as file:
        file.write(stale)
    made.save("map.tif")
    with rasterio.open("map.tif") as file:
        assert "OLD" not in file.tags()


def many(count):
    data = survey(30)
    columns = np.random.default_rng(0).normal(size=(30, count))
    return data.join(pandas.DataFrame(columns).add_prefix("c")), [f"c{n}" for n in range(count)]


def rates_by_cell(side):
    values = np.arange(side**2, dtype="float32").reshape(side, side) % 300 + 1
    return gs.prescription(
        rasters={"v": tif(values, size=20)}, expression="v", rounding=1, max_polygons=0
    )


BEYOND = {
    "6": lambda: gs.cokrige(many(7)[0], "value", secondary_fields=many(7)[1]),
    "100": lambda: gs.crossvalidate(many(101)[0], "value", covariates=many(101)[1]),
    "200": lambda: gs.fit(
        survey(450).assign(kind=np.arange(450) % 201), "value", factors="kind", regression=True
    ),
    "30": lambda: gs.mapclasses(survey(100).assign(kind=np.arange(100) % 31), "kind"),
    "500": lambda: gs.mapseries(survey(501).assign(day=range(501)), ["value"], group_field="day"),
    "10000": lambda: gs.samplingplan(GROUND, density=101, crs=UTM),
    "50": lambda: gs.zones({f"r{n}": elevation() for n in range(51)}),
    "20": lambda: gs.zones(elevation(), zones=21),
    "250": lambda: rates_by_cell(30),
    "1000000": lambda: rates_by_cell(1001),
}


@pytest.mark.parametrize("limit", BEYOND)
def test_a_request_beyond_a_limit_is_refused_with_that_limit(limit):
    with pytest.raises(gs.GeostatError) as caught:
        BEYOND[limit]()
    assert limit in re.findall(r"\d+", re.sub(r"(?<=\d)[,\s](?=\d{3})", "", str(caught.value)))


def test_the_manual_states_the_limits_of_the_code():
    table = (ROOT / "docs" / "inputs.md").read_text("utf-8").partition("## Limits")[2]
    stated = {
        int(digits.replace(",", "")) * (10**6 if million else 1)
        for digits, million in re.findall(r"(\d[\d,]*\d|\d)( million)?", table)
    }
    coded = {
        value for name, value in vars(limits).items() if name.isupper() and "BLANK" not in name
    }
    assert coded | {MAX_SECONDARY, MAX_LEVELS} <= stated
