"""R's sums and means along the rows or columns of a matrix."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.arithmetic import ordered_total, widen


def colSums(x: ArrayLike, *, na_rm: bool = False) -> Floats:
    """R's ``colSums``.

    Parameters
    ----------
    x : array_like
        A matrix or a data frame.
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    ndarray
    """
    return _along(x, na_rm, by_row=False, is_mean=False)


def rowSums(x: ArrayLike, *, na_rm: bool = False) -> Floats:
    """R's ``rowSums``.

    Parameters
    ----------
    x : array_like
        A matrix or a data frame.
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    ndarray
    """
    return _along(x, na_rm, by_row=True, is_mean=False)


def colMeans(x: ArrayLike, *, na_rm: bool = False) -> Floats:
    """R's ``colMeans``. Unlike `mean`, it makes no second pass.

    Parameters
    ----------
    x : array_like
        A matrix or a data frame.
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    ndarray
    """
    return _along(x, na_rm, by_row=False, is_mean=True)


def rowMeans(x: ArrayLike, *, na_rm: bool = False) -> Floats:
    """R's ``rowMeans``. Unlike `mean`, it makes no second pass.

    Parameters
    ----------
    x : array_like
        A matrix or a data frame.
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    ndarray
    """
    return _along(x, na_rm, by_row=True, is_mean=True)


def _along(x: ArrayLike, na_rm: bool, *, by_row: bool, is_mean: bool) -> Floats:
    wide = widen(x)
    if wide.ndim != 2:
        raise InputError(f"x must have two dimensions, not {wide.ndim}")
    lines = wide if by_row else wide.T
    is_counted = ~np.isnan(lines) | (not na_rm)
    with np.errstate(all="ignore"):
        totals = ordered_total(np.where(is_counted, lines, 0))
        if is_mean:
            totals = totals / is_counted.sum(axis=1)
        return totals.astype(np.float64)
