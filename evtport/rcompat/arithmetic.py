"""R's arithmetic: sums in long double from left to right, and the C library's functions."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles, vector

ACCUMULATOR: type[np.floating[Any]] = np.longdouble


def widen(x: ArrayLike) -> NDArray[np.floating[Any]]:
    """Doubles, held in the type that R accumulates in."""
    return doubles("x", x).astype(ACCUMULATOR)


def _as_vector(x: ArrayLike) -> NDArray[np.floating[Any]]:
    """R reads a matrix column by column."""
    return widen(x).ravel(order="F")


def ordered_total(wide: NDArray[np.floating[Any]]) -> Any:
    """Add along the last axis from left to right, without rounding the total to a double."""
    # NumPy may regroup an addition but never a subtraction, and negation is exact.
    return 0 - np.subtract.reduce(wide, axis=-1, initial=0)


def sum(x: ArrayLike) -> float:
    """R's ``sum``.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    float

    Examples
    --------
    >>> from evtport import rcompat
    >>> rcompat.sum([0.5, 0.25])
    0.75
    """
    with np.errstate(all="ignore"):
        return float(ordered_total(_as_vector(x)))


def mean(x: ArrayLike) -> float:
    """R's ``mean``, with its second pass over the residuals.

    Parameters
    ----------
    x : array_like
        Integers and booleans stand for R's integer and logical vectors, which get no second pass.
        For ``c(1, 2, 7)``, which R holds as doubles, pass floats.

    Returns
    -------
    float
        NaN for an empty vector.
    """
    wide = _as_vector(x)
    with np.errstate(all="ignore"):
        centre = ordered_total(wide) / wide.size
        if math.isfinite(centre) and np.asarray(x).dtype.kind not in "biu":
            centre += ordered_total(wide - centre) / wide.size
        return float(centre)


def sd(x: ArrayLike) -> float:
    """R's ``sd``, with divisor n - 1.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    float
        NaN for fewer than two values, where R gives NA.
    """
    return math.sqrt(var(vector("x", x)))


def var(x: ArrayLike) -> float:
    """R's ``var`` of a vector, with divisor n - 1.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    float
        NaN for fewer than two values, where R gives NA.
    """
    if np.ndim(x) > 1 and np.size(x) > len(np.asarray(x)):
        raise InputError("var takes a vector; for a matrix R gives the covariances")
    wide = _as_vector(x)
    if wide.size < 2:
        return math.nan
    with np.errstate(all="ignore"):
        residuals = wide - mean(wide)
        return float(ordered_total(residuals * residuals) / (wide.size - 1))


def cumsum(x: ArrayLike) -> Floats:
    """R's ``cumsum``.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray
    """
    with np.errstate(all="ignore"):
        return _as_vector(x).cumsum().astype(np.float64)


def by_c_library(scalar: Callable[..., float], special: np.ufunc, *operands: ArrayLike) -> Floats:
    """Apply a `math` function to each element; NumPy's vector code can differ in the last bit."""

    def guarded(*numbers: float) -> float:
        try:
            return scalar(*numbers)
        except (ValueError, OverflowError):  # the result is NaN or infinite
            return special(*numbers)

    arrays = np.broadcast_arrays(*(doubles("x", each) for each in operands))
    columns = [each.ravel().data for each in arrays]
    size = arrays[0].size
    try:
        results = np.fromiter(map(scalar, *columns), np.float64, size)
    except (ValueError, OverflowError):
        with np.errstate(all="ignore"):
            results = np.fromiter(map(guarded, *columns), np.float64, size)
    return results.reshape(arrays[0].shape)


def exp(x: ArrayLike) -> Floats:
    """R's ``exp``.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray
    """
    return by_c_library(math.exp, np.exp, x)


def log(x: ArrayLike) -> Floats:
    """R's ``log``.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray
    """
    return by_c_library(math.log, np.log, x)


def log10(x: ArrayLike) -> Floats:
    """R's ``log10``.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray
    """
    return by_c_library(math.log10, np.log10, x)


def power(x: ArrayLike, y: ArrayLike) -> Floats:
    """R's ``x ^ y`` for finite doubles. A square is a product, as in R.

    Parameters
    ----------
    x, y : array_like

    Returns
    -------
    ndarray
    """
    return by_c_library(lambda a, b: a * a if b == 2 else math.pow(a, b), np.power, x, y)
