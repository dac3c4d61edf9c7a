"""R's `optimize` and `uniroot`, for a function of one number."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import real_number, whole_number
from evtport._errors import InputError, warn
from evtport.rcompat.conversion import single_number, vector
from evtport.rcompat.searches.brent import bracketed_minimum, bracketed_root
from evtport.rcompat.versions import RVersion, is_newer

_TOLERANCE = sys.float_info.epsilon**0.25
_LARGEST = sys.float_info.max


@dataclass(frozen=True)
class Optimize:
    """The result of `optimize`.

    Attributes
    ----------
    minimum, maximum : float or None
        The best point, under the name of what was sought. The other is None.
    objective : float
        The function there.
    """

    minimum: float | None
    maximum: float | None
    objective: float


@dataclass(frozen=True)
class Uniroot:
    """The result of `uniroot`.

    Attributes
    ----------
    root, f_root : float
        The root, and the function there.
    iter : int
        The number of steps, as R counts them.
    estim_prec : float
        The width of the last bracket.
    """

    root: float
    f_root: float
    iter: int
    estim_prec: float


def optimize(
    f: Callable[[float], Any],
    interval: ArrayLike,
    *,
    maximum: bool = False,
    tol: float = _TOLERANCE,
    r_version: RVersion = "4.2",
) -> Optimize:
    """R's ``optimize``.

    Parameters
    ----------
    f : callable
        As in R, a value that is not finite counts as the worst, with a warning.
    interval : array_like
        Its smallest and largest numbers are the ends.
    maximum : bool
        Whether to seek the maximum.
    tol : float
        The accuracy that is wanted.
    r_version : {"4.2", "4.5"}
        In R 4.5 an infinite value keeps its sign, so a minimum can lie at -Inf.

    Returns
    -------
    Optimize
    """
    keeps_sign = is_newer(r_version)
    replaced = []

    def loss(x: float) -> float:
        value = single_number("f", f(x))
        if maximum:
            value = -value
        if math.isfinite(value):
            return value
        replaced.append(x)
        return -_LARGEST if keeps_sign and value < 0 else _LARGEST

    best = bracketed_minimum(loss, *_ends(interval), _tolerance(tol))
    _warn_of(replaced)
    return Optimize(
        None if maximum else best, best if maximum else None, single_number("f", f(best))
    )


def uniroot(
    f: Callable[[float], Any],
    interval: ArrayLike,
    *,
    extendInt: str = "no",
    tol: float = _TOLERANCE,
    maxiter: int = 1000,
    r_version: RVersion = "4.2",
) -> Uniroot:
    """R's ``uniroot``.

    Parameters
    ----------
    f : callable
    interval : array_like
        Its smallest and largest numbers are the ends, at which `f` must differ in sign.
    extendInt : {"no"}
        R's search for a wider interval is refused.
    tol : float
        The accuracy that is wanted.
    maxiter : int
        After this many steps the search ends with a warning.
    r_version : {"4.2", "4.5"}
        R 4.5 takes other steps where `f` is infinite at an end.

    Returns
    -------
    Uniroot
    """
    if extendInt != "no":
        raise InputError(f"extendInt={extendInt!r} is not offered; give an interval with the root")
    ends = _ends(interval)
    most = whole_number("maxiter", maxiter, 1)
    replaced = []
    low, high = ((end, single_number("f", f(end))) for end in ends)
    if not np.sign(low[1]) * np.sign(high[1]) <= 0:
        raise InputError(f"f must differ in sign at the ends, but is {low[1]:g} and {high[1]:g}")
    if is_newer(r_version):
        low, high = ((end, min(max(value, -_LARGEST), _LARGEST)) for end, value in (low, high))

    def finite(x: float) -> float:
        value = single_number("f", f(x))
        if not math.isfinite(value):
            replaced.append(x)
            return -_LARGEST if value < 0 else _LARGEST
        return value

    root, steps, width = bracketed_root(finite, low, high, _tolerance(tol), most)
    _warn_of(replaced)
    if steps is None:
        warn("r_behaviour", f"uniroot did not converge in {most} steps", "raise maxiter")
    return Uniroot(root, single_number("f", f(root)), most if steps is None else steps, width)


def _ends(interval: ArrayLike) -> tuple[float, float]:
    values = vector("interval", interval)
    if not (values.size and np.isfinite(values).all() and values.min() < values.max()):
        raise InputError(f"interval must hold two finite ends that differ, not {interval!r}")
    return float(values.min()), float(values.max())


def _tolerance(tol: float) -> float:
    if not real_number("tol", tol) > 0:
        raise InputError(f"tol must be above 0, not {tol!r}")
    return float(tol)


def _warn_of(replaced: list[float]) -> None:
    if replaced:
        warn(
            "r_behaviour",
            f"f is not finite at {replaced[0]:g}, so the largest double stood in for it, as in R",
            "narrow the interval",
        )
