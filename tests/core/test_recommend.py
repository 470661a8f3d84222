import pytest
from scenarios import CASES, advise

from geostatistics.core import Secondary
from geostatistics.core.diagnostics.scenario import Measures, scenario
from geostatistics.core.models.dependence import DependenceIndex
from geostatistics.core.report.advice import advice_report
from geostatistics.core.tools.recommend import recommend
from support import meuse

STRONG, MODERATE = DependenceIndex(30, "strong"), DependenceIndex(10, "moderate")


@pytest.mark.parametrize(
    ("auto", "measures", "number", "predictor"),
    [
        (MODERATE, Measures("u", 0.69, MODERATE, 0), 1, "mean"),
        (MODERATE, Measures("u", -0.7, STRONG, 0), 2, "linear_regression"),
        (STRONG, Measures("u", 0.1, STRONG, 0.3), 3, "ordinary_kriging"),
        (STRONG, Measures("u", 0.8, MODERATE, 0), 4, "regression_kriging"),
        (STRONG, Measures("x", 0.8), 4, "universal_kriging"),
        (STRONG, Measures("u", 0.5, STRONG, 0), 5, "cokriging"),
        (STRONG, Measures("u", 0.8, STRONG, 0), 6, "cokriging_with_regression"),
    ],
)
def test_the_published_table(auto, measures, number, predictor):
    found = scenario(auto, [measures])
    assert (found.number, found.predictor, found.irregular, measures.guarded) == (
        number,
        predictor,
        number == 2,
        number == 3,
    )


@pytest.mark.parametrize("case", CASES)
def test_simulated_scenarios(case):
    """A short run of benchmarks/scenarios.py. At 9 in 10, three misses in five are rarer than 1%."""
    found = [advise(case, seed) for seed in range(1000, 1005)]
    assert sum(advice.scenario.number == CASES[case][0] for advice in found) >= 3
    assert CASES[case][0] == 6 or sum("cokriging" in advice.winner for advice in found) <= 2


def test_a_covariate_helps_only_where_it_will_be_known():
    at_samples, everywhere = (
        recommend(meuse(), [Secondary(meuse("lead"), known)]) for known in (False, True)
    )
    assert "regression_kriging" not in at_samples.contenders
    assert at_samples.winner == "ordinary_kriging"
    assert everywhere.analysis.validation.rmse < 0.5 * at_samples.analysis.validation.rmse
    assert "disagree" in " ".join(advice_report(at_samples).findings)
