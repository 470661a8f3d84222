import numpy as np
import pytest
from numpy.testing import assert_allclose

from geostatistics.core import Model, Structure, simulate_grid, simulate_points


def test_points_have_the_models_covariance():
    xy = np.array([(0, 0), (10, 0), (0, 30)], float)
    fields = simulate_points(Model(0.5, (Structure("exponential", 1, 10),)), xy, 20_000)
    assert_allclose(np.cov(fields.T)[0], [1.5, np.exp(-1), np.exp(-3)], atol=0.035)


@pytest.mark.parametrize(
    "structure",
    [
        Structure("spherical", 1, 12, None, 45, 3),
        Structure("gaussian", 1, 15),
        Structure("exponential", 1, 200),
    ],
    ids=str,
)
def test_grids_have_the_models_variogram_in_every_direction(structure):
    model = Model(0.01, (structure,))
    fields = simulate_grid(model, 12, 17, 2.0, 3000)
    differences = {
        (8, 90): fields[:, :, 4:] - fields[:, :, :-4],
        (20, 0): fields[:, 10:] - fields[:, :-10],
        (np.sqrt(32), 45): fields[:, :-2, 2:] - fields[:, 2:, :-2],
        (np.sqrt(32), 135): fields[:, 2:, 2:] - fields[:, :-2, :-2],
    }
    for (distance, azimuth), difference in differences.items():
        assert np.mean(difference**2) / 2 == pytest.approx(
            model.gamma(distance, azimuth)[0], rel=0.07
        )
    assert abs(np.corrcoef(fields[::2, 0, 0], fields[1::2, 0, 0])[0, 1]) < 0.1


def test_a_seed_repeats_a_field():
    model = Model(0.1, (Structure("cubic", 1, 5),))
    first, again, other = (simulate_grid(model, 8, 8, 1, seed=seed) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()
