"""R's rules for ordering and indexing vectors. NaN stands for NA too."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles, is_factor, vector


def sort(x: ArrayLike) -> Floats:
    """R's ``sort``, which drops NaN.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    ndarray
    """
    values = vector("x", x)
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
    values = _sort_key(x).ravel(order="F")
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
    values = vector("x", _sort_key(x) if _is_time(x) else x)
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
    values = vector("x", x)
    if position <= -1:
        raise InputError(f"position must not be negative, not {position}")
    if not position < values.size + 1:
        return math.nan
    return float(values[int(position) - 1]) if int(position) else None


def order(*keys: ArrayLike, decreasing: bool | ArrayLike = False) -> Integers:
    """R's ``order``: ties keep their order, and NaN comes last.

    Parameters
    ----------
    *keys : array_like
        Numbers, dates, factors (``pandas.Categorical``) or strings of digits. Each vector breaks
        the ties of those before it. Other text is refused, since its order depends on R's locale.
    decreasing : bool, or one for each key

    Returns
    -------
    ndarray of int
        Counted from 1, as in R.
    """
    columns = [_sort_key(key) for key in keys]
    if not columns or any(column.shape != (columns[0].size,) for column in columns):
        raise InputError("order takes one or more vectors of one length")
    flags = np.ravel(decreasing)
    if flags.dtype.kind not in "biu" or flags.size not in (1, len(columns)):
        raise InputError(f"decreasing must be one flag, or one for each key; not {decreasing!r}")
    signs = np.where(flags, -1, 1)
    return np.lexsort((signs[:, None] * columns)[::-1]) + 1


def _is_time(x: Any) -> bool:
    return np.asarray(x).dtype.kind in "mM"


def _sort_key(x: Any) -> Floats:
    """Numbers in the order of `x`. A factor goes by its levels, and "10" comes before "9"."""
    cells = np.asarray(x)
    texts = [x for x in cells.flat if isinstance(x, str)] if cells.dtype.kind in "OU" else []
    if not (is_factor(x) or texts or _is_time(x)):
        return doubles("x", x)
    if not (is_factor(x) or all(text.isascii() and text.isdigit() for text in texts)):
        raise InputError(
            "the order of text depends on R's locale; pass pandas.Categorical(x, categories=...) "
            "with R's levels, or numbers"
        )
    codes = pd.Categorical(x if is_factor(x) else cells.ravel()).codes.reshape(cells.shape)
    return np.where((codes < 0) | np.ma.getmask(x), np.nan, codes)
