import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from geostatistics.core import Kriging, ModelSettings, ValidationSettings, make_samples, validate
from geostatistics.core.diagnostics.descriptive import classical_tests, describe
from geostatistics.core.predictors.analysis import analyse
from geostatistics.core.predictors.plan import Plan
from geostatistics.core.predictors.yardsticks import yardsticks
from geostatistics.core.progress import silent
from geostatistics.core.tools.crossvalidate import CrossValidationSettings, crossvalidate
from geostatistics.core.tools.explore import explore
from geostatistics.core.validation.schemes import hidden_groups
from support import DATA, MEUSE, SPHERICAL, meuse, simulated, table


def beside(samples, scheme):
    analysis = analyse(samples, Plan(ModelSettings(SPHERICAL)), None, silent)
    return yardsticks(analysis.predictor, scheme).values()


def test_criteria_from_gstats_leave_one_out():
    expected, observed = table(DATA / "meuse_leave_one_out.csv"), np.log(table(MEUSE)["zinc"])
    error = observed - expected["pred"]
    scaled = error / np.sqrt(expected["var"])
    check = validate(Kriging(meuse(), SPHERICAL))
    assert_allclose(
        [
            check.mean_error,
            check.mean_standardized,
            check.error_deviation,
            check.standardized_deviation,
        ],
        [error.mean(), scaled.mean(), error.std(ddof=1), scaled.std(ddof=1)],
        atol=1e-9,
    )
    assert_allclose(
        [check.absolute_error, check.rmse**2, check.r_squared, check.coverage],
        [
            np.abs(error).sum(),
            np.mean(error**2),
            1 - np.mean(error**2) / observed.var(),
            np.mean(np.abs(scaled) < 1.6449),
        ],
    )


@pytest.mark.parametrize("scheme", ["k_fold", "spatial_blocks"])
def test_folds_hide_each_sample_once_and_all_folds_are_leave_one_out(scheme):
    samples = meuse()
    assert sorted(np.concatenate(hidden_groups(samples, ValidationSettings(scheme, 7)))) == list(
        range(155)
    )
    kriging, each = Kriging(samples, SPHERICAL), ValidationSettings(scheme, 155)
    assert_allclose(validate(kriging, each).predicted, validate(kriging).predicted)
    for folded, single in zip(beside(samples, each), beside(samples, ValidationSettings())):
        assert_allclose(folded.predicted, single.predicted)


def test_blocks_are_harder_than_random_folds():
    kriging = Kriging(meuse(), SPHERICAL)
    assert (
        validate(kriging, ValidationSettings("spatial_blocks")).rmse
        > 1.2 * validate(kriging, ValidationSettings("k_fold")).rmse
    )


def test_yardsticks_by_hand():
    weighted, _, plain = beside(
        make_samples([(0, 0), (1, 0), (0, 2)], [0, 10, 20]), ValidationSettings()
    )
    assert weighted.predicted[0] == pytest.approx((10 + 20 / 4) / 1.25)
    assert plain.predicted[0] == 15


def test_ranking_holds_candidates_and_yardsticks():
    ranking = crossvalidate(
        meuse(), CrossValidationSettings(Plan(ModelSettings(transform="none")))
    ).ranking
    errors = [entry.validation.rmse for entry in ranking]
    assert np.diff(errors).min() > -1e-4
    assert {"inverse distance", "the plain mean", "spherical", "pure nugget"} <= {
        entry.label for entry in ranking
    }
    assert sum(entry.chosen for entry in ranking) == 1


def test_descriptive_statistics_and_classical_tests():
    values = meuse(log=False).values
    found = describe(values)
    assert_allclose(
        [found["Skewness"], found["Excess kurtosis"]], [stats.skew(values), stats.kurtosis(values)]
    )
    _, lilliefors = classical_tests(values)
    assert lilliefors.statistic == pytest.approx(
        stats.kstest(stats.zscore(values, ddof=1), "norm").statistic
    )
    assert lilliefors.p_value < 0.01
    rng = np.random.default_rng(0)
    rejected = np.mean(
        [[t.p_value <= 0.05 for t in classical_tests(rng.normal(size=30))] for _ in range(400)],
        axis=0,
    )
    assert_allclose(rejected, 0.05, atol=0.033)


def test_a_local_outlier_inside_the_overall_range_is_flagged():
    xy = simulated(400).xy
    values = xy[:, 0].copy()
    values[20] = 70
    found = explore(make_samples(xy, values)).outliers
    assert (found.rows[0], found.reasons[0]) == (20, "unlike its neighbours")
