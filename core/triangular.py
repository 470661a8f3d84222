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

#: The letter that LAPACK's routines for each precision start with, and the C type.
_KINDS: dict[type, tuple[str, Any]] = {
    np.float64: ("d", ctypes.c_double),
    np.float32: ("s", ctypes.c_float),
}


def factorize(matrices: np.ndarray, mirrored: bool = False) -> np.ndarray:
    """Overwrite the lower triangle of each Σ with L, where Σ = LL′. No routine here reads the rest.

    `mirrored` puts L′ in the upper triangle instead, which takes a third less time.
    """
    return _replace("potrf", (b"L" if mirrored else b"U",), matrices)


def invert(lowers: np.ndarray) -> np.ndarray:
    """Overwrite each L with L⁻¹."""
    return _replace("trtri", (b"U", b"N"), lowers)


def solve(lowers: np.ndarray, columns: np.ndarray, mirrored: bool = False) -> np.ndarray:
    """Overwrite each matrix B of `columns` with L⁻¹B."""
    return _apply("trsm", lowers, columns, mirrored)


def multiply(lowers: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Overwrite each matrix B of `columns` with LB."""
    return _apply("trmm", lowers, columns, False)


def full_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """AB for any two matrices of floats."""
    result = np.empty((len(a), b.shape[1]), np.result_type(a, b))
    letter, number = _KINDS.get(result.dtype.type, _KINDS[np.float64])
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
    letter = _KINDS[matrices.dtype.type][0]
    routine = _routine(cython_lapack, letter + name, "c" * len(flags) + f"i{letter}ii")
    order, info = _integer(matrices.shape[1]), ctypes.c_int()
    # LAPACK reads by columns, so it sees every matrix transposed.
    for index, start in enumerate(_starts(matrices)):
        if routine is None:
            wrapper = getattr(lapack, letter + name)
            matrices[index].T[:], info.value = wrapper(matrices[index].T, lower=flags[0] == b"L")
        else:
            routine(*flags, order, start, order, ctypes.byref(info))
        if info.value:
            raise np.linalg.LinAlgError("The matrix is singular or not positive definite")
    return matrices


def _apply(name: str, lowers: np.ndarray, columns: np.ndarray, mirrored: bool) -> np.ndarray:
    _check(lowers, columns)
    letter, number = _KINDS[columns.dtype.type]
    routine = _routine(cython_blas, letter + name, "ccccii..i.i".replace(".", letter))
    if routine is None:
        for lower, matrix in zip(lowers, columns):
            flags = {"side": 1, "lower": mirrored, "trans_a": mirrored}
            matrix.T[:] = getattr(blas, letter + name)(1.0, lower.T, matrix.T, **flags)
        return columns
    order, width = map(_integer, columns.shape[1:])
    one, layout = ctypes.byref(number(1)), (b"L", b"T") if mirrored else (b"U", b"N")
    for lower, start in zip(_starts(lowers), _starts(columns)):
        routine(b"R", *layout, b"N", width, order, one, lower, order, start, width)
    return columns


def _check(squares: np.ndarray, columns: np.ndarray) -> None:
    """A wrong shape or layout would not raise an error in LAPACK, but crash."""
    count, order, _ = columns.shape
    if squares.shape != (count, order, order) or not all(
        stack.size
        and stack.dtype == squares.dtype
        and stack.dtype.type in _KINDS
        and stack.flags.c_contiguous
        and stack.flags.behaved
        for stack in (squares, columns)
    ):
        raise ValueError("Expected matching stacks of matrices of floats, in row order")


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
