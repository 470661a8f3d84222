"""Titles and units from headers, round scales, and class schemes."""

import numpy as np
import pytest

from geostatistics.core import GeostatError
from geostatistics.core.data.naming import likely_field, title_and_unit
from geostatistics.core.mapping.scale import round_scale
from geostatistics.core.mapping.scheme import Scheme, find_breaks, load_scheme
from support import DATA

RNG = np.random.default_rng(0)
KINDS = {
    "even": RNG.uniform(3, 97, 5000),
    "normal": RNG.normal(6.1, 0.4, 5000),
    "lognormal": RNG.lognormal(5, 1.2, 5000),
    "negative": -RNG.lognormal(2, 1, 5000),
    "about zero": RNG.normal(0, 0.002, 5000),
    "heights": RNG.normal(1030.5, 0.2, 5000),
    "tiny": RNG.lognormal(-20, 1, 5000),
    "near 100": 100 - RNG.exponential(3, 5000),
}


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Zinc (mg/kg)", ("Zinc", "mg/kg")),
        ("Ca [cmolc dm-3]", ("Ca", "cmolc dm-3")),
        ("yield_t_ha", ("yield", "t/ha")),
        ("clay_pct", ("clay", "%")),
        ("Chuva (mm)", ("Chuva", "mm")),
        ("pH (H2O)", ("pH (H2O)", "")),
        ("Ca (0-20 cm)", ("Ca (0-20 cm)", "")),
        ("Ca_Mg", ("Ca_Mg", "")),
        ("cleaned", ("Yield", "")),
    ],
)
def test_a_header_offers_a_unit_only_if_it_has_one(header, expected):
    assert title_and_unit(header) == expected


def test_the_field_to_start_on():
    assert likely_field(["fid", "Coord_X (m)", "Y", "sample_id", "N", "P"]) == "N"
    log = ["long", "lat", "time", "speed", "Yld_Mass_D", "cleaned"]
    assert likely_field(log) == "cleaned"


@pytest.mark.parametrize("kind", KINDS)
def test_a_scale_has_round_labels_and_no_colour_swamps_the_map(kind):
    values = KINDS[kind]
    scale = round_scale(values)
    stops = np.array(scale.stops)
    assert 5 <= len(stops) <= 7 and (np.diff(stops) > 0).all()
    # No stop has a digit finer than a fiftieth of the step beside it.
    finest = 10 ** np.floor(np.log10(np.diff(stops).min() / 5))
    assert np.allclose(stops / finest, np.round(stops / finest))
    assert np.histogram(scale.places(values), 5, (0, 1))[0].max() < 0.42 * len(values)
    assert np.mean((values < stops[0]) | (values > stops[-1])) < 0.1
    assert scale.labels[0].startswith("≤") == (values.min() < stops[0])
    assert scale.labels[-1].startswith("≥") == (values.max() > stops[-1])


@pytest.mark.parametrize(
    "values", [[0, 0], [7.3], [np.nan], [0] * 999 + [50], [0] * 70 + list(range(30)), [-5, -5]]
)
def test_flat_and_mostly_dry_maps_get_a_scale(values):
    stops = round_scale(np.array(values, float)).stops
    assert 5 <= len(set(stops)) <= 7
    assert stops[0] >= 0 or max(values) <= 0 or np.isnan(values[0])


def test_breaks_by_each_method():
    values = np.linspace(1, 10, 100_001) ** 4
    assert find_breaks(values, "logarithmic", 4) == (10, 100, 1000)
    assert find_breaks(values, "equal", 4) == (2500, 5000, 7500)
    assert find_breaks(values, "quantile", 3) == pytest.approx((4**4, 7**4), rel=0.02)
    assert len(find_breaks(values, "round", 15)) == 14
    with pytest.raises(GeostatError, match="above zero"):
        find_breaks(values - 1, "logarithmic", 4)


def test_a_value_on_a_break_is_above_it_even_in_single_precision():
    values = np.array([0.69, 0.7, 0.71], np.float32).astype(float)
    assert Scheme((0.7,)).classes(values).tolist() == [0, 1, 1]


def test_stored_schemes_open_whole(tmp_path):
    scheme = load_scheme(DATA / "scheme_format_1.json")
    assert scheme == Scheme((20, 50.5), ("Low", "Medium", "High"), "poor_to_good", True, "mg/kg")
    assert scheme.legend == ["Low (< 20)", "Medium (20 – 50.5)", "High (≥ 50.5)"]
    for text in ('{"format": 2, "breaks": [1]}', "[]", '{"format": 1, "nugget": 1}'):
        (tmp_path / "s.json").write_text(text)
        with pytest.raises(GeostatError, match="not a class scheme"):
            load_scheme(tmp_path / "s.json")
