"""R's rules for ordering and indexing vectors. NaN stands for NA too."""

import math

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers
from evtport._errors import InputError


def sort(x: ArrayLike) -> Floats:
    """R's ``sort``, which drops NaN.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray
    """
    values = np.asarray(x, dtype=np.float64)
    return np.sort(values[~np.isnan(values)])


def rank(x: ArrayLike) -> Floats:
    """R's ``rank``: ties share their mean rank, and NaN ranks last, in order of appearance.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray

    Examples
    --------
    >>> from evtport import rcompat
    >>> rcompat.rank([7, 5, 7])
    array([2.5, 1. , 2.5])
    """
    values = np.asarray(x, dtype=np.float64)
    ordered = sort(values)
    ranks = (ordered.searchsorted(values, "left") + 1 + ordered.searchsorted(values, "right")) / 2
    ranks[np.isnan(values)] = np.arange(ordered.size, values.size) + 1
    return ranks


def which_min(x: ArrayLike) -> int | None:
    """R's ``which.min``, which skips NaN but not Inf.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    int or None
        The earliest position of the minimum, counted from 1. None stands for ``integer(0)``.
    """
    values = np.asarray(x, dtype=np.float64)
    known = np.flatnonzero(~np.isnan(values))
    return int(known[values[known].argmin()]) + 1 if known.size else None


def index(x: ArrayLike, position: float) -> float | None:
    """R's ``x[position]`` for one position, which R truncates if it is a float.

    Parameters
    ----------
    x : array_like
    position : float
        Counted from 1. Negative positions, which exclude in R, are refused.

    Returns
    -------
    float or None
        None stands for ``numeric(0)``, at position 0. Past the end the value is NaN.

    Examples
    --------
    >>> from evtport import rcompat
    >>> rcompat.index([10, 20, 30], 2.9), rcompat.index([10, 20, 30], 0.5)
    (20.0, None)
    """
    values = np.asarray(x, dtype=np.float64)
    if position <= -1:
        raise InputError(f"position must not be negative, not {position}")
    if not position < values.size + 1:
        return math.nan
    return float(values[int(position) - 1]) if int(position) else None


def order(*keys: ArrayLike, decreasing: bool = False) -> Integers:
    """R's ``order``: ties keep their order, and NaN comes last.

    Parameters
    ----------
    *keys : array_like
        Numbers. Each vector breaks the ties of those before it.
    decreasing : bool

    Returns
    -------
    ndarray of int
        Counted from 1, as in R.
    """
    columns = [np.asarray(key, dtype=np.float64) for key in keys]
    if not columns or any(column.shape != (columns[0].size,) for column in columns):
        raise InputError("order takes one or more vectors of one length")
    return np.lexsort([-column if decreasing else column for column in reversed(columns)]) + 1
