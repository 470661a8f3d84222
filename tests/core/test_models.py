import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from geostatistics.core import (
    Bounds,
    GeostatError,
    Model,
    PassError,
    Structure,
    Transform,
    Trend,
    load_model,
    model_from_json,
    model_to_json,
)
from geostatistics.core.models.dependence import (
    cambardella_class,
    dependence_index,
    dependence_of,
    power_index,
)
from geostatistics.core.models.families import FAMILIES
from support import DATA

AT_HALF = {
    "spherical": (None, 0.3125),
    "exponential": (None, math.exp(-0.5)),
    "gaussian": (None, math.exp(-0.25)),
    "matern": (1.5, 1.5 * math.exp(-0.5)),
    "powered_exponential": (1.2, math.exp(-(0.5**1.2))),
    "cauchy": (2.0, 0.64),
    "cubic": (None, 1 - 7 / 4 + 8.75 / 8 - 3.5 / 32 + 0.75 / 128),
    "wave": (None, 2 * math.sin(0.5)),
    "power": (0.7, 1 - 0.5**0.7),
    "linear": (None, 0.5),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_formula_and_practical_range(family):
    shape, correlation = AT_HALF[family]
    model = Model(1.0, (Structure(family, 2.0, 10.0, shape),))
    assert_allclose(model.gamma([0, 5]), [1, 1 + 2 * (1 - correlation)])
    if model.has_sill:
        left = 0 if family in ("spherical", "cubic") else 0.05
        assert_allclose(model.gamma(model.practical_range), 3 - 2 * left)


@pytest.mark.parametrize("shape", [0.1, 0.5, 0.9, 1.3, 2.5, 7.0, 30.0])
def test_fast_matern_equals_the_bessel_function(shape):
    u = np.geomspace(1e-8, 300, 50_000)
    expected = u**shape * special.kv(shape, u) / (2 ** (shape - 1) * special.gamma(shape))
    assert_allclose(FAMILIES["matern"].correlation(u, shape), expected, atol=1e-10)


def test_azimuth_is_clockwise_from_north():
    model = Model(0, (Structure("exponential", 1, 100, azimuth=30, ratio=4),))
    assert_allclose(model.gamma(100, 30), model.gamma(25, 120))
    assert_allclose(
        model.structures[0].correlation_at(np.array([[50, 100 * math.sqrt(0.75)]])), math.exp(-1)
    )


@pytest.mark.parametrize("power", [0, 0.3, 1.0])
def test_back_transformed_moments(power):
    transform, normal = Transform(power, shift=2.0), stats.norm(3.0, 0.5)
    mean, square = (
        integrate.quad(
            lambda y, k=k: (special.inv_boxcox(y, power) - 2) ** k * normal.pdf(y), -1, 8
        )[0]
        for k in (1, 2)
    )
    assert_allclose(
        np.ravel(transform.moments(np.array([3.0]), np.array([0.25]))),
        [mean, square - mean**2],
        rtol=1e-6,
    )


def test_dependence_classes():
    spherical = Structure("spherical", 3, 25)
    assert dependence_index(1, [spherical], 100).value == pytest.approx(0.375 * 0.75 * 0.5 * 100)
    assert dependence_index(1, [spherical], 100).strength == "moderate"
    assert dependence_index(1, [spherical], 50).value == pytest.approx(0.375 * 0.75 * 100)
    # At a fifth of its range, a spherical curve has 0.296 of its partial sill.
    seen = 0.296 * 3 / (1 + 0.296 * 3)
    assert dependence_index(1, [spherical], 10).value == pytest.approx(0.375 * seen * 100)
    # Matérn 0.5 is the exponential, whose factor is published.
    assert dependence_index(0, [Structure("matern", 1, 99, 0.5)], 10).value == pytest.approx(
        31.7, abs=0.05
    )
    assert [cambardella_class(Model(n, (spherical,))) for n in (1, 9, 10)] == [
        "strong",
        "moderate",
        "weak",
    ]


def test_dependence_is_judged_within_the_sampled_distances():
    model = Model(1, (Structure("spherical", 9, 100),))
    whole, short, sparse = (dependence_of(model, *each) for each in ((2, 400), (2, 20), (100, 900)))
    assert (whole.nugget_share, whole.strength, whole.reaches_sill) == (0.1, "strong", True)
    assert short.nugget_share == pytest.approx(1 / (1 + 9 * 0.1495))
    assert (short.strength, short.reaches_sill, short.is_steep) == ("moderate", False, False)
    assert (sparse.nugget_share, sparse.index.strength, sparse.is_steep) == (1, "weak", True)
    assert not whole.is_extended
    assert dependence_of(Model(1, (Structure("cubic", 9, 100),)), 2, 400).is_extended


def test_stored_models_open_whole():
    assert load_model(DATA / "model_format_1_smallest.json") == Model(
        0.05, (Structure("matern", 0.59, 200, 1.3, 40, 2.5),)
    )
    assert load_model(DATA / "model_format_1_full.json") == Model(
        0.05,
        (Structure("spherical", 0.2, 300), Structure("gaussian", 0.4, 600, None, 30, 2)),
        Trend("linear", ("dist",), ("ffreq",)),
        Transform(0.25, 1.0, 0.1),
        1.0,
    )
    adaptive = Model(
        0.3,
        (Structure("exponential", 0.6, 120), Structure("matern", 0.9, 80, 1.5)),
        transform=Transform(0.5, 0.2),
        unit_metres=1.0,
        bounds=Bounds(0, 100),
        pass_error=PassError(0.8, 20),
        damp_wild=True,
        adaptive=True,
    )
    assert load_model(DATA / "model_format_2.json") == adaptive
    assert model_from_json(model_to_json(adaptive)) == adaptive
    assert adaptive.in_unit(0.5).pass_error.scale == 40


def test_format_3_holds_directions_and_the_models_of_polygons():
    model = load_model(DATA / "model_format_3.json")
    (own,) = model.polygons
    assert model.circular and (own.x, own.y) == (500_250, 7_000_500)
    assert own.model.structures == (Structure("matern", 0.2, 120, 1.5),)


def test_format_3_holds_what_was_learnt_from_covariates():
    model = load_model(DATA / "model_format_3_covariates.json")
    height, image = model.effects.amounts
    assert (model.covariates, model.factors, model.unused) == (
        ("dem", "image@2"),
        ("soil",),
        ("id",),
    )
    assert (height.slope, height.below, height.above, image.slope) == (-0.0065, 0, 2, 0)
    assert height.score(np.array([1250.0, 3500])) == pytest.approx([-0.75, 2.625])


def test_format_3_holds_a_median_and_its_peaks():
    model = load_model(DATA / "model_format_3_wells.json")
    assert model.median and model.keep_peaks and model.transform.power == 0


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("model_format_*.json")), ids=lambda path: path.stem
)
def test_writing_keeps_every_key(path):
    assert json.loads(model_to_json(load_model(path))) == json.loads(path.read_text())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_model_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "m.json").write_text('{"format": 1, "nugget": 2}', encoding=encoding)
    assert load_model(tmp_path / "m.json") == Model(2)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('{"format": 4, "novel": 1}', "“format” is 4"),
        ('{"format": 3, "nugget": 1, "polygons": [{"x": 0, "y": 0}]}', "“model” is missing"),
        ('{"nugget": 1}', "“format” is missing"),
        ('{"format": 1, "nuget": 1}', "“nuget” is unknown"),
        ('{"format": 1, "nugget": -1}', "“nugget”"),
        ('{"format": 1, "nugget": NaN}', "“nugget”"),
        ('{"format": 1, "nugget": "0,5"}', "“nugget”"),
        ('{"format": 1, "nugget": 1, "nugget": 2}', "“nugget” is given twice"),
        (
            '{"format": 1, "structures": [{"family": "sph", "partial_sill": 1, "scale": 1}]}',
            "“family”",
        ),
        (
            '{"format": 1, "structures": [{"family": "cubic", "partial_sill": 1}]}',
            r"structures\[0\].*“scale”",
        ),
        (
            '{"format": 1, "structures": [{"family": "matern", "partial_sill": 1, "scale": 1}]}',
            "“shape”",
        ),
        ('{"format": 1, "nugget": 1', "line 1"),
    ],
)
def test_damaged_model_names_the_key(text, named):
    with pytest.raises(GeostatError, match=named):
        model_from_json(text)


def test_the_dependence_index_of_the_power_model():
    """γ = 1 + 4 (h / 2)^1.5 has α = √2, and the model's factor is 1.5 / 2.5."""
    index = power_index(Model(1.0, (Structure("power", 4.0, 2.0, 1.5),)))
    assert (index.value, index.strength) == (pytest.approx(60 * 2**0.5 / (1 + 2**0.5)), "moderate")
