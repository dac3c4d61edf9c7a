"""R's sample quantiles: the nine types of Hyndman and Fan (1996)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, whole_number
from evtport._errors import InputError
from evtport.rcompat.arithmetic import mean
from evtport.rcompat.conversion import doubles, vector

# The k-th of n values is the quantile at (k - a) / (n + 1 - a - b).
_PLOTTING_CONSTANTS = {4: (0, 1), 5: (0.5, 0.5), 6: (0, 0), 8: (1 / 3, 1 / 3), 9: (3 / 8, 3 / 8)}
_FUZZ = 4 * np.finfo(float).eps


def median(x: ArrayLike) -> float:
    """R's ``median``.

    Parameters
    ----------
    x : array_like

    Returns
    -------
    float
        NaN if the vector is empty or holds NaN.
    """
    ordered = np.sort(vector("x", x))
    if not ordered.size or np.isnan(ordered[-1]):
        return math.nan
    return mean(ordered[(ordered.size - 1) // 2 : ordered.size // 2 + 1])


def quantile(x: ArrayLike, probs: ArrayLike = (0, 0.25, 0.5, 0.75, 1), type: int = 7) -> Any:
    """R's ``quantile``.

    Parameters
    ----------
    x : array_like
        Without NaN, as in R.
    probs : float or array_like
        From 0 to 1.
    type : int
        From 1 to 9.

    Returns
    -------
    float or ndarray
    """
    ordered = np.sort(vector("x", x))
    levels = doubles("probs", probs)
    if not ordered.size or np.isnan(ordered[-1]):
        raise InputError("x must hold values, and no NaN; sort(x) drops them, as na.rm does")
    if not (np.abs(levels - 0.5) <= 0.5 + 25 * _FUZZ).all():
        raise InputError(f"probs must lie from 0 to 1, not {probs!r}")
    below, share = _positions(ordered.size, levels.clip(0, 1), whole_number("type", type, 1, 9))
    low, high = (ordered.take((below + step).astype(np.intp), mode="clip") for step in (-1, 0))
    with np.errstate(invalid="ignore"):
        between = (1 - share) * low + share * high
    quantiles = np.select([(share <= 0) | (low == high), share >= 1], [low, high], between)
    return quantiles if levels.ndim else float(quantiles)


def _positions(n: int, levels: Floats, kind: int) -> tuple[Floats, Floats]:
    """The rank of the value at or below each quantile, and the share of the next one."""
    if kind == 7:
        place = 1 + (n - 1) * levels
        return np.floor(place), place - np.floor(place)
    if kind in _PLOTTING_CONSTANTS:
        a, b = _PLOTTING_CONSTANTS[kind]
        place = a + levels * (n + 1 - a - b)
        below = np.floor(place + _FUZZ)
        return below, np.where(np.abs(place - below) < _FUZZ, 0, place - below)
    place = n * levels - (0.5 if kind == 3 else 0)
    below = np.floor(place)
    on_a_step = below % 2 if kind == 3 else (kind - 1) / 2
    return below, np.where(place > below, 1.0, on_a_step)
