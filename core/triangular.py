"""Triangular factors, solves and products of stacks of matrices, while other threads run.

scipy's Python wrappers of these routines hold the GIL, and numpy has no triangular solve or
product. So the same routines are called through the pointers that scipy publishes for Cython.
"""

from __future__ import annotations

import ctypes
import re
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import blas, cython_blas, cython_lapack, lapack

_ONE = ctypes.byref(ctypes.c_double(1.0))


def factorize(matrices: np.ndarray) -> np.ndarray:
    """Overwrite the lower triangle of each Σ with L, where Σ = LL′. No routine here reads the rest."""
    return _replace("dpotrf", (b"U",), matrices)


def invert(lowers: np.ndarray) -> np.ndarray:
    """Overwrite each L with L⁻¹."""
    return _replace("dtrtri", (b"U", b"N"), lowers)


def solve(lowers: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Overwrite each matrix B of `columns` with L⁻¹B."""
    return _apply("dtrsm", lowers, columns)


def multiply(lowers: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Overwrite each matrix B of `columns` with LB."""
    return _apply("dtrmm", lowers, columns)


def full_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """AB for any two matrices of floats."""
    result = np.empty((len(a), b.shape[1]), np.result_type(a, b))
    letter, number = ("s", ctypes.c_float) if result.dtype == np.float32 else ("d", ctypes.c_double)
    routine = _routine(cython_blas, f"{letter}gemm", "cciii..i.i..i".replace(".", letter))
    if routine is None or result.dtype != number or a.shape[1] != len(b):
        return a @ b
    a, b = (np.ascontiguousarray(matrix, result.dtype) for matrix in (a, b))
    rows, inner, columns = map(_integer, (*a.shape, b.shape[1]))
    one, zero = ctypes.byref(number(1)), ctypes.byref(number(0))
    # Read by columns, B′A′ is AB.
    operands = b.ctypes.data, columns, a.ctypes.data, inner
    routine(b"N", b"N", columns, rows, inner, one, *operands, zero, result.ctypes.data, columns)
    return result


def _replace(name: str, flags: tuple[bytes, ...], matrices: np.ndarray) -> np.ndarray:
    _check(matrices, matrices)
    routine = _routine(cython_lapack, name, "c" * len(flags) + "idii")
    order, info = _integer(matrices.shape[1]), ctypes.c_int()
    # LAPACK reads by columns, so it sees every matrix transposed.
    for index, start in enumerate(_starts(matrices)):
        if routine is None:
            matrices[index].T[:], info.value = getattr(lapack, name)(matrices[index].T)
        else:
            routine(*flags, order, start, order, ctypes.byref(info))
        if info.value:
            raise np.linalg.LinAlgError("The matrix is singular or not positive definite")
    return matrices


def _apply(name: str, lowers: np.ndarray, columns: np.ndarray) -> np.ndarray:
    _check(lowers, columns)
    routine = _routine(cython_blas, name, "cccciiddidi")
    if routine is None:
        for lower, matrix in zip(lowers, columns):
            matrix.T[:] = getattr(blas, name)(1.0, lower.T, matrix.T, side=1)
        return columns
    order, width = map(_integer, columns.shape[1:])
    for lower, start in zip(_starts(lowers), _starts(columns)):
        routine(b"R", b"U", b"N", b"N", width, order, _ONE, lower, order, start, width)
    return columns


def _check(squares: np.ndarray, columns: np.ndarray) -> None:
    """A wrong shape or layout would not raise an error in LAPACK, but crash."""
    count, order, _ = columns.shape
    if squares.shape != (count, order, order) or not all(
        stack.size
        and stack.dtype == np.float64
        and stack.flags.c_contiguous
        and stack.flags.behaved
        for stack in (squares, columns)
    ):
        raise ValueError("Expected matching stacks of matrices of doubles, in row order")


def _starts(stack: np.ndarray) -> range:
    first = stack.ctypes.data
    return range(first, first + stack.nbytes, stack[0].nbytes)


def _integer(value: int) -> Any:
    return ctypes.byref(ctypes.c_int(value))


@cache
def _routine(module: Any, name: str, kinds: str) -> Any:
    """None unless it takes pointers to just these kinds: char, int, double and single."""
    capsule = getattr(module, "__pyx_capi__", {}).get(name)
    if capsule is None:
        return None
    api, text, anything = ctypes.pythonapi, ctypes.c_char_p, ctypes.py_object
    signature = ctypes.PYFUNCTYPE(text, anything)(("PyCapsule_GetName", api))(capsule)
    types = {"c": r"char \*", "i": r"int \*", "d": r"\w+_d \*", "s": r"\w+_s \*"}
    if not re.fullmatch(rf"void \({', '.join(types[k] for k in kinds)}\)", signature.decode()):
        return None
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, anything, text)(("PyCapsule_GetPointer", api))
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(kinds))(pointer(capsule, signature))
