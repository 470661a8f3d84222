"""Heavy products and factorisations that stay fast where numpy was built without BLAS.

Some OSGeo4W builds of QGIS have such a numpy. scipy cannot be built that way, so it steps in.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg

from . import triangular


def numpy_has_blas() -> bool:
    config = np.__config__
    if hasattr(config, "CONFIG"):
        return bool(config.CONFIG["Build Dependencies"]["blas"].get("found"))
    return any(value for name, value in vars(config).items() if "blas" in name and "info" in name)


NUMPY_HAS_BLAS = numpy_has_blas()
#: Products of fewer multiplications are not worth a call.
_SMALL = 20_000


def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a @ b, for two matrices or two equally long stacks of them."""
    if NUMPY_HAS_BLAS or a.shape[-2] * a.shape[-1] * b.shape[-1] < _SMALL:
        return a @ b
    if a.ndim == 2:
        return triangular.full_product(a, b)
    return np.array([triangular.full_product(*pair) for pair in zip(a, b)])


def cholesky(matrices: np.ndarray) -> np.ndarray:
    """The lower factor of a matrix, or of each in a stack."""
    if NUMPY_HAS_BLAS or matrices.shape[-1] < 30:
        return np.linalg.cholesky(matrices)
    stack = np.array(matrices, float, order="C").reshape(-1, *matrices.shape[-2:])
    return np.tril(triangular.factorize(stack)).reshape(matrices.shape)


def eigh(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rising eigenvalues of a symmetric matrix, and its eigenvectors."""
    values, vectors = (
        np.linalg.eigh(matrix) if NUMPY_HAS_BLAS else scipy.linalg.eigh(matrix, driver="evd")
    )
    return values, vectors
