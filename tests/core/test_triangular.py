"""The routines that are called through pointers, and their stand-ins, against numpy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import cython_blas, cython_lapack

from geostatistics.core import triangular


@pytest.fixture(params=["pointers", "wrappers"])
def route(request, monkeypatch):
    if request.param == "wrappers":
        monkeypatch.setattr(triangular, "_routine", lambda *_: None)


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 7, 1), (2, 40, 90)])
def test_factors_solves_and_products_match_numpy(route, shape):
    rng = np.random.default_rng(0)
    columns, halves = rng.normal(size=shape), rng.normal(size=(*shape[:2], 60))
    matrices = halves @ halves.swapaxes(1, 2)
    expected = np.linalg.cholesky(matrices)
    lowers = triangular.factorize(matrices)
    assert_allclose(np.tril(lowers), expected, atol=1e-11)
    assert_allclose(triangular.multiply(lowers, columns.copy()), expected @ columns, atol=1e-11)
    assert_allclose(expected @ triangular.solve(lowers, columns.copy()), columns, atol=1e-11)
    assert_allclose(np.tril(triangular.invert(lowers)), np.linalg.inv(expected), atol=1e-11)


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_a_mirrored_factor_solves_the_same_system(route, precision):
    rng = np.random.default_rng(0)
    columns, halves = rng.normal(size=(2, 40, 90)), rng.normal(size=(2, 40, 60))
    matrices = halves @ halves.swapaxes(1, 2)
    roots = triangular.factorize(matrices.astype(precision), mirrored=True)
    solved = triangular.solve(roots, columns.astype(precision), mirrored=True)
    assert_allclose(
        np.linalg.cholesky(matrices) @ solved, columns, atol=200 * np.finfo(precision).eps
    )


def test_an_indefinite_matrix_is_refused(route):
    with pytest.raises(np.linalg.LinAlgError):
        triangular.factorize(np.array([np.eye(2), [[1, 2], [2, 1]]]))


@pytest.mark.parametrize(
    "columns",
    [
        np.ones((1, 4, 2)),
        np.ones((2, 3, 2)),
        np.ones((1, 3, 2), np.float32),
        np.ones((1, 2, 3)).swapaxes(1, 2),
        np.frombuffer(bytes(48)).reshape(1, 3, 2),
    ],
)
def test_what_would_crash_lapack_is_refused(columns):
    with pytest.raises(ValueError, match="matching stacks"):
        triangular.solve(np.eye(3)[None], columns)


def test_a_pointer_is_used_only_where_its_signature_is_the_expected_one():
    assert triangular._routine(cython_lapack, "dpotrf", "cidii") is not None
    assert triangular._routine(cython_lapack, "dtrtri", "ccidii") is not None
    assert triangular._routine(cython_blas, "dtrsm", "cccciiddidi") is not None
    assert triangular._routine(cython_lapack, "spotrf", "cidii") is None
    assert triangular._routine(cython_lapack, "absent", "cidii") is None
