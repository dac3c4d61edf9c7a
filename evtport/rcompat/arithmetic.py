"""R's arithmetic: sums in long double from left to right, and the C library's functions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.conversion import (
    doubles,
    holds_integers,
    recycled_together,
    vector,
    without_missing,
)
from evtport.rcompat.libm import by_c_library, c_exp, c_log, c_pow

ACCUMULATOR: type[np.floating[Any]] = np.longdouble
Wide = NDArray[np.floating[Any]]
_LOG_LARGEST = 709.0
_NUMBERS = (float, int)


def widen(x: ArrayLike) -> Wide:
    """Doubles, held in the type that R accumulates in."""
    return doubles("x", x).astype(ACCUMULATOR)


def _as_vector(x: ArrayLike, na_rm: bool = False) -> Wide:
    values = vector("x", x)
    if na_rm:
        values = without_missing(values, na_rm)
    return values.astype(ACCUMULATOR)


def ordered_total(wide: Wide) -> Any:
    """Add along the last axis from left to right, without rounding the total to a double."""
    # NumPy may regroup an addition but never a subtraction, and negation is exact.
    return 0 - np.subtract.reduce(wide, axis=-1, initial=0)


def sum(x: ArrayLike, *, na_rm: bool = False) -> float:
    """R's ``sum``.

    Parameters
    ----------
    x : array_like
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    float

    Examples
    --------
    >>> from evtport import rcompat
    >>> rcompat.sum([0.5, 0.25])
    0.75
    """
    return _total(_as_vector(x, na_rm))


@np.errstate(all="ignore")
def _total(wide: Wide) -> float:
    return float(ordered_total(wide))


def mean(x: ArrayLike, *, na_rm: bool = False) -> float:
    """R's ``mean``, with its second pass over the residuals.

    Parameters
    ----------
    x : array_like
        Integers and booleans stand for R's integer and logical vectors, which get no second pass.
        For ``c(1, 2, 7)``, which R holds as doubles, pass floats.
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    float
        NaN for an empty vector.
    """
    return _mean(_as_vector(x, na_rm), has_second_pass=not holds_integers(x))


@np.errstate(all="ignore")
def _mean(wide: Wide, has_second_pass: bool = True) -> float:
    centre = ordered_total(wide) / wide.size
    if has_second_pass and math.isfinite(centre):
        centre += ordered_total(wide - centre) / wide.size
    return float(centre)


def sd(x: ArrayLike, *, na_rm: bool = False) -> float:
    """R's ``sd``, with divisor n - 1.

    Parameters
    ----------
    x : array_like
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    float
        NaN for fewer than two values, where R gives NA.
    """
    return math.sqrt(_variance(_as_vector(x, na_rm)))


def var(x: ArrayLike, *, na_rm: bool = False) -> float:
    """R's ``var`` of a vector, with divisor n - 1.

    Parameters
    ----------
    x : array_like
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    float
        NaN for fewer than two values, where R gives NA.
    """
    if np.ndim(x) > 1 and np.size(x) > len(np.asarray(x)):
        raise InputError("var takes a vector; for a matrix R gives the covariances")
    return _variance(_as_vector(x, na_rm))


@np.errstate(all="ignore")
def _variance(wide: Wide) -> float:
    if wide.size < 2:
        return math.nan
    residuals = wide - _mean(wide)
    return float(ordered_total(residuals * residuals) / (wide.size - 1))


def prod(x: ArrayLike, *, na_rm: bool = False) -> float:
    """R's ``prod``.

    Parameters
    ----------
    x : array_like
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    float
    """
    wide = _as_vector(x, na_rm)
    with np.errstate(all="ignore"):
        return float(wide.cumprod()[-1]) if wide.size else 1.0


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


def exp(x: ArrayLike) -> Floats:
    """R's ``exp``.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray
    """
    if isinstance(x, float) and x < _LOG_LARGEST:
        return np.array(math.exp(x))
    return np.asarray(c_exp(doubles("x", x)))


def log(x: ArrayLike, base: ArrayLike | None = None) -> Floats:
    """R's ``log``.

    Parameters
    ----------
    x : array_like
    base : float or array_like, optional
        As in R, the bases 2 and 10 have functions of their own.

    Returns
    -------
    ndarray
    """
    if isinstance(x, _NUMBERS) and 0 < x < math.inf and base is None:
        return np.array(math.log(float(x)))
    values = doubles("x", x)
    if base is None:
        return np.asarray(c_log(values))
    values, bases = recycled_together(values, doubles("base", base))
    with np.errstate(all="ignore"):
        logs = c_log(values) / c_log(bases)
    for own, scalar, special in ((2, math.log2, np.log2), (10, math.log10, np.log10)):
        if (bases == own).any():
            logs = np.where(bases == own, by_c_library(scalar, special, values), logs)
    return np.asarray(logs)


def log10(x: ArrayLike) -> Floats:
    """R's ``log10``.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray
    """
    return by_c_library(math.log10, np.log10, doubles("x", x))


def power(x: ArrayLike, y: ArrayLike) -> Floats:
    """R's ``x ^ y`` for finite doubles. A square is a product, as in R.

    Parameters
    ----------
    x, y : array_like
        The shorter recycles, down the columns of a matrix.

    Returns
    -------
    ndarray
    """
    bases, exponents = recycled_together(doubles("x", x), doubles("y", y))
    with np.errstate(all="ignore"):
        if exponents.ndim:
            return np.where(exponents == 2, bases * bases, c_pow(bases, exponents))
        return np.asarray(bases * bases if float(exponents) == 2 else c_pow(bases, exponents))
