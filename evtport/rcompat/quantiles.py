"""R's sample quantiles: the nine types of Hyndman and Fan (1996)."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, whole_number
from evtport._errors import InputError
from evtport.rcompat.arithmetic import mean
from evtport.rcompat.conversion import doubles, vector, without_missing
from evtport.rcompat.versions import RVersion, is_newer

# The k-th of n values is the quantile at (k - a) / (n + 1 - a - b).
_PLOTTING_CONSTANTS = {4: (0, 1), 5: (0.5, 0.5), 6: (0, 0), 8: (1 / 3, 1 / 3), 9: (3 / 8, 3 / 8)}
_FUZZ = 4 * np.finfo(float).eps


def median(x: ArrayLike, *, na_rm: bool = False) -> float:
    """R's ``median``.

    Parameters
    ----------
    x : array_like
    na_rm : bool
        Whether to leave out NaN, which stands for NA.

    Returns
    -------
    float
        NaN if the vector is empty or holds NaN.
    """
    ordered = np.sort(without_missing(vector("x", x), na_rm))
    if not ordered.size or np.isnan(ordered[-1]):
        return math.nan
    return mean(ordered[(ordered.size - 1) // 2 : ordered.size // 2 + 1])


def quantile(
    x: ArrayLike,
    probs: ArrayLike = (0, 0.25, 0.5, 0.75, 1),
    type: int = 7,
    *,
    na_rm: bool = False,
    r_version: RVersion = "4.2",
) -> Any:
    """R's ``quantile``.

    Parameters
    ----------
    x : array_like
        As in R, NaN needs `na_rm`.
    probs : float or array_like
        From 0 to 1.
    type : int
        From 1 to 9.
    na_rm : bool
        Whether to leave out NaN, which stands for NA.
    r_version : {"4.2", "4.5"}
        R 4.5 takes a position within rounding error of a whole number for that number. So type 2
        of 1:100 at 0.29 is 29.5 there, and 29 in R 4.2. The default type is the same in both.

    Returns
    -------
    float or ndarray
    """
    ordered = np.sort(without_missing(vector("x", x), na_rm))
    levels = doubles("probs", probs)
    if not ordered.size or np.isnan(ordered[-1]):
        raise InputError("x must hold values, and no NaN; pass na_rm=True to drop them")
    if not (np.abs(levels - 0.5) <= 0.5 + 25 * _FUZZ).all():
        raise InputError(f"probs must lie from 0 to 1, not {probs!r}")
    kind = whole_number("type", type, 1, 9)
    below, share = _positions(ordered.size, levels.clip(0, 1), kind, is_newer(r_version))
    low, high = (ordered.take((below + step).astype(np.intp), mode="clip") for step in (-1, 0))
    with np.errstate(invalid="ignore"):
        between = (1 - share) * low + share * high
    quantiles = np.select([(share <= 0) | (low == high), share >= 1], [low, high], between)
    return quantiles if levels.ndim else float(quantiles)


def _positions(n: int, levels: Floats, kind: int, is_relative: bool) -> tuple[Floats, Floats]:
    """The rank of the value at or below each quantile, and the share of the next one.

    `is_relative` says that the allowance for rounding error grows with the position.
    """
    if kind == 7:
        place = 1 + (n - 1) * levels
        return np.floor(place), place - np.floor(place)
    if kind in _PLOTTING_CONSTANTS:
        a, b = _PLOTTING_CONSTANTS[kind]
        place = a + levels * (n + 1 - a - b)
        below = np.floor(place * (1 + _FUZZ) if is_relative else place + _FUZZ)
        return below, np.where(np.abs(place - below) < _FUZZ, 0, place - below)
    place = n * levels - (0.5 if kind == 3 else 0)
    below = np.floor(place * (1 + _FUZZ) if is_relative else place)
    if kind == 3:
        return below, np.where(place != below, 1.0, below % 2)
    return below, np.where(place > below, 1.0, (kind - 1) / 2)


def ppoints(n: ArrayLike, a: float | None = None) -> Floats:
    """R's ``ppoints``: the plotting positions (i - a) / (n + 1 - 2a).

    Parameters
    ----------
    n : int or array_like
        Their number, or a vector of that length.
    a : float, optional
        By default 3/8 for up to 10 points, and else 1/2.

    Returns
    -------
    ndarray
    """
    count = np.size(n) if np.size(n) != 1 else whole_number("n", np.ravel(n).item(), 0)
    if a is None:
        a = 3 / 8 if count <= 10 else 1 / 2
    return (np.arange(1, count + 1) - a) / (count + 1 - 2 * a)


def ecdf(x: ArrayLike) -> Callable[[ArrayLike], Any]:
    """R's ``ecdf``, which leaves out NaN.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    callable
        Gives the share of `x` at or below each of its arguments.
    """
    ordered = np.sort(without_missing(vector("x", x), na_rm=True))
    if not ordered.size:
        raise InputError("x must hold at least one value that is not missing")

    def share_up_to(q: ArrayLike) -> Any:
        points = doubles("q", q)
        shares = np.where(np.isnan(points), np.nan, ordered.searchsorted(points, "right"))
        return shares / ordered.size if points.ndim else float(shares) / ordered.size

    return share_up_to
