"""Samples in lines and clusters: tracing passes, and an error that describes the map."""

import numpy as np
import pytest
from common import smooth_field
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

from geostatistics import core
from geostatistics.core import Kriging, Model, ModelSettings, Structure, make_samples
from geostatistics.core.geometry.filling import places_in
from geostatistics.core.kriging.hiding import Hiding
from geostatistics.core.mapping.outline import outline
from geostatistics.core.report.findings import accuracy_finding
from geostatistics.core.tools.crossvalidate import crossvalidate
from support import case, kriged, meuse, rmse, simulated, texts

MODEL = Model(0.1, (Structure("exponential", 1, 20),))


def mapped(samples, cell_size, **settings):
    area = core.AreaSettings(cell_size=cell_size)
    return core.krige(samples, core.MapSettings(ModelSettings(**settings), area))


def log(step, swath, wobble, count=120, passes=24):
    """Positions along gently bent passes that each start elsewhere, and the pass of each."""
    rng = np.random.default_rng(0)
    number = np.repeat(np.arange(passes), count)
    x = (np.tile(np.arange(count), passes) + rng.random(passes)[number]) * step
    xy = np.column_stack([x, number * swath + 10 * np.sin(x / 150)])
    return xy + rng.normal(0, wobble, xy.shape), number


@pytest.mark.parametrize(
    ("step", "swath", "wobble"), [(1.5, 9, 0.15), (0.5, 12, 0.02), (13, 9, 0.1)]
)
def test_passes_are_traced_from_positions_alone(step, swath, wobble):
    xy, number = log(step, swath, wobble)
    samples = make_samples(xy, number)
    order = np.argsort(samples.track)
    joined = np.diff(samples.track[order]) < samples.diameter
    assert joined.mean() > 0.95
    assert np.mean(np.diff(samples.values[order])[joined] == 0) > 0.99


def test_scattered_samples_and_grids_have_no_passes():
    grid = np.indices((30, 30)).reshape(2, -1).T * (10.0, 12.0)
    shaken = grid + np.random.default_rng(0).normal(0, 0.3, grid.shape)
    for xy in (simulated(900).xy, grid, shaken):
        assert make_samples(xy, np.arange(900)).track is None


def test_a_sample_is_predicted_without_those_within_its_radius():
    samples, rows = simulated(50), np.array([3, 20, 20, 41])
    radius, xy = np.array([15.0, 30.0, 10.0, 45.0]), samples.xy
    found = Kriging(samples, MODEL).leave_out_around(rows, radius, False)
    covariance = np.exp(-cdist(xy, xy) / 20) + 0.1 * np.eye(50)
    for index, (row, reach) in enumerate(zip(rows, radius)):
        rest = np.hypot(*(xy - xy[row]).T) >= reach
        expected = kriged(
            covariance[rest][:, rest], covariance[rest][:, [row]], samples.values[rest], 1.1
        )
        assert_allclose([found.value[index], found.variance[index]], np.ravel(expected), atol=1e-9)


def test_the_quick_look_at_the_hull_hides_what_the_true_outline_would():
    rng, singly = np.random.default_rng(0), []
    for blur in np.geomspace(1, 30, 40):
        xy = np.repeat(rng.random((20, 2)) * 100, 5, axis=0) + rng.normal(0, blur, (100, 2))
        predictor = Kriging(make_samples(xy, rng.normal(size=100)), MODEL)
        expected = Hiding.like(places_in(outline(predictor.samples)), predictor)
        found = Hiding.over_outline(predictor)
        assert_allclose([found.rows, found.radius], [expected.rows, expected.radius])
        singly.append(found.one_at_a_time)
    # From tight clusters to samples that are well spread.
    assert not singly[0] and singly[-1]


def test_well_spread_samples_are_hidden_one_at_a_time():
    analysis = mapped(meuse(), 100).analysis
    assert analysis.verdict.rmse == core.validate(analysis.predictor).rmse


@pytest.mark.parametrize("family", ["automatic", "gaussian"])
def test_river_sections_state_the_error_between_them(family):
    samples, (places, truth) = make_samples(*case("river_sections")), case("river_sections_truth")
    between = places[:, 0] < samples.xy[:, 0].max()
    analysis = mapped(samples, 20, family=family).analysis
    real = rmse(analysis.predictor.predict(places[between]).value, truth[between])
    assert real / 2 < analysis.verdict.rmse < 2 * real
    assert analysis.model.pass_error is None
    stated = analysis.predictor.predict(places[between]).standard_error
    assert real / 1.5 < rmse(stated, 0) < 1.5 * real
    assert "too small" not in texts(analysis.notes) or family != "automatic"


def test_leave_one_out_on_request_does_not_give_the_verdict_on_lines():
    analysis = crossvalidate(make_samples(*case("river_sections"))).analysis
    assert analysis.validation.rmse < 0.05 < 0.5 < analysis.verdict.rmse
    assert "does not describe a map" in accuracy_finding(analysis)


def test_clusters_state_the_error_of_the_whole_area():
    rng = np.random.default_rng(0)
    xy = (rng.uniform(0, 1000, (30, 1, 2)) + rng.normal(0, 8, (30, 10, 2))).reshape(-1, 2)
    result = mapped(make_samples(xy, smooth_field(xy)), 20)
    cells = result.rasters["prediction"]
    rows, columns = np.nonzero(np.isfinite(cells))
    real = rmse(cells[rows, columns], smooth_field(result.area.grid.centres(rows, columns)))
    assert result.analysis.verdict.rmse == pytest.approx(real, rel=0.25)
    assert core.validate(result.analysis.predictor).rmse < real / 2


def test_sensor_error_that_is_smooth_along_a_pass_is_noise():
    result = mapped(make_samples(*case("log_pass_validation", "yield")), 2)
    # The sensor's standard deviation is 1.2, and passes run east, two cells apart.
    assert result.analysis.verdict.rmse == pytest.approx(1.2, rel=0.15)
    assert result.analysis.verdict.coverage == pytest.approx(0.9, abs=0.04)
    assert np.nanstd(np.diff(result.rasters["prediction"][::2], 2, axis=0)) < 0.1
    assert "kept out of the map" in texts(result.notes)


def test_a_chosen_model_is_not_judged_by_neighbours_on_the_same_pass():
    samples = make_samples(*case("log_pass_validation", "yield"))
    assert mapped(samples, 10, model=MODEL).analysis.verdict.rmse > 1.2


def test_offsets_of_sparse_passes_make_no_stripes():
    result = mapped(make_samples(*case("log_sparse_log_stripes", "yield")), 9)
    cells = result.rasters["prediction"]
    across, along = (np.nanstd(np.diff(cells, 2, axis=axis)) for axis in (0, 1))
    assert not result.analysis.model.anisotropic
    assert across < 1.5 * along


def test_offsets_are_taken_out_of_a_known_crop():
    (xy, number), rng = log(1.5, 9, 0.1), np.random.default_rng(1)
    crop = 10 + np.sin(xy[:, 0] / 30) * np.cos(xy[:, 1] / 40)
    samples = make_samples(xy, crop + rng.normal(0, 0.6, 24)[number] + rng.normal(0, 0.3, len(xy)))
    found = Kriging(samples, core.fit_model(samples).model).predict(xy, honor_samples=False)
    assert rmse(found.value, crop) < 0.3


@pytest.mark.parametrize("family", ["exponential", "gaussian"])
def test_a_gap_is_crossed_without_a_step(family):
    xy, values = case("log_seams_in_gaps", "yield")
    west = xy[:, 0] < 500_330
    samples, model = (
        make_samples(xy[west], values[west]),
        Model(0.04, (Structure(family, 0.45, 40),)),
    )
    x, y = np.meshgrid(500_005 + np.arange(0, 320, 10.0), 7_000_035 + np.arange(85.0))
    places = np.column_stack([x.ravel(), y.ravel()])
    patches, whole = (
        np.diff(
            Kriging(samples, model, n).predict(places, honor_samples=False).value.reshape(x.shape),
            axis=0,
        )
        for n in (0, len(samples))
    )
    assert np.abs(patches - whole).max() < 0.35 * np.abs(whole).max()
