"""R's `optim`, `optimize` and `uniroot`, which visit the points that R visits."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, real_number, whole_number
from evtport._errors import InputError, warn
from evtport.rcompat.brent import bracketed_minimum, bracketed_root
from evtport.rcompat.conversion import vector
from evtport.rcompat.simplex import Control, nelder_mead

_TOLERANCE = sys.float_info.epsilon**0.25
_LARGEST = sys.float_info.max


@dataclass(frozen=True, eq=False)
class Optim:
    """The result of `optim`.

    Attributes
    ----------
    par : ndarray
        The best point that was found.
    value : float
        The function there.
    counts : int
        How often the function was called, R's ``counts[1]``.
    convergence : int
        0 on success, 1 if ``maxit`` was reached, and 10 if the simplex degenerated.
    hessian : ndarray or None
        The second derivatives at `par`, if they were asked for.
    """

    par: Floats
    value: float
    counts: int
    convergence: int
    hessian: Floats | None = None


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


def optim(
    par: ArrayLike,
    fn: Callable[[Floats], Any],
    gr: None = None,
    method: str = "Nelder-Mead",
    *,
    control: Mapping[str, Any] | None = None,
    hessian: bool = False,
) -> Optim:
    """R's ``optim``, with its default method.

    Parameters
    ----------
    par : array_like
        The start.
    fn : callable
        Of an array like `par`. Away from the start it may be NaN or infinite.
    gr : None
        A gradient is refused.
    method : {"Nelder-Mead"}
        R's other methods are refused, since their digits cannot be matched.
    control : mapping, optional
        Any of R's ``maxit``, ``reltol``, ``abstol``, ``alpha``, ``beta``, ``gamma``, ``fnscale``,
        ``parscale`` and ``ndeps``.
    hessian : bool
        Whether to add R's finite differences at the optimum.

    Returns
    -------
    Optim

    Examples
    --------
    >>> from evtport import rcompat as r
    >>> found = r.optim([-1.2, 1], lambda x: 100 * (x[1] - x[0] * x[0]) ** 2 + (1 - x[0]) ** 2)
    >>> found.par.round(6), found.counts
    (array([1.00026 , 1.000506]), 195)
    """
    if method != "Nelder-Mead":
        raise InputError(
            f"method {method!r} cannot give R's digits, and 'Nelder-Mead' can; "
            "scipy.optimize.minimize has the others, with digits of its own"
        )
    if gr is not None:
        raise InputError("gr must be None: Nelder-Mead uses no gradient")
    start = vector("par", par)
    options = dict(control or {})
    if not (start.size and np.isfinite(start).all()):
        raise InputError(f"par must hold finite numbers, not {par!r}")
    unit = float(_scales("fnscale", options.pop("fnscale", 1), 1)[0])
    units = _scales("parscale", options.pop("parscale", np.ones(start.size)), start.size)
    steps = _scales("ndeps", options.pop("ndeps", np.full(start.size, 1e-3)), start.size)
    settings = Control.of(options)
    if start.size == 1:
        warn(
            "r_behaviour",
            "Nelder-Mead is unreliable in one dimension, as R warns too",
            "use optimize",
        )

    def scaled(point: Floats) -> float:
        return _number("fn", fn(point * units)) / unit

    best, value, calls, convergence = nelder_mead(scaled, start / units, settings)
    curvature = _hessian(scaled, best * units, units, steps, unit) if hessian else None
    return Optim(best * units, value * unit, calls, convergence, curvature)


def optimize(
    f: Callable[[float], Any],
    interval: ArrayLike,
    *,
    maximum: bool = False,
    tol: float = _TOLERANCE,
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

    Returns
    -------
    Optimize
    """
    replaced = []

    def loss(x: float) -> float:
        value = _number("f", f(x))
        if not math.isfinite(value):
            replaced.append(x)
            return _LARGEST
        return -value if maximum else value

    best = bracketed_minimum(loss, *_ends(interval), _tolerance(tol))
    _warn_of(replaced)
    return Optimize(None if maximum else best, best if maximum else None, _number("f", f(best)))


def uniroot(
    f: Callable[[float], Any],
    interval: ArrayLike,
    *,
    extendInt: str = "no",
    tol: float = _TOLERANCE,
    maxiter: int = 1000,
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

    Returns
    -------
    Uniroot
    """
    if extendInt != "no":
        raise InputError(f"extendInt={extendInt!r} is not offered; give an interval with the root")
    ends = _ends(interval)
    most = whole_number("maxiter", maxiter, 1)
    replaced = []
    low, high = ((end, _number("f", f(end))) for end in ends)
    if not np.sign(low[1]) * np.sign(high[1]) <= 0:
        raise InputError(f"f must differ in sign at the ends, but is {low[1]:g} and {high[1]:g}")

    def finite(x: float) -> float:
        value = _number("f", f(x))
        if not math.isfinite(value):
            replaced.append(x)
            return -_LARGEST if value < 0 else _LARGEST
        return value

    root, steps, width = bracketed_root(finite, low, high, _tolerance(tol), most)
    _warn_of(replaced)
    if steps is None:
        warn("r_behaviour", f"uniroot did not converge in {most} steps", "raise maxiter")
    return Uniroot(root, _number("f", f(root)), most if steps is None else steps, width)


def _number(name: str, value: Any) -> float:
    if isinstance(value, float):
        return float(value)
    values = vector(f"the value of {name}", value)
    if value is None or values.size != 1:
        raise InputError(f"{name} must give one number, not {value!r:.80}")
    return float(values[0])


def _scales(name: str, given: ArrayLike, size: int) -> Floats:
    values = vector(name, given)
    if values.size != size or not (np.isfinite(values).all() and values.all()):
        raise InputError(f"{name} must hold {size} finite numbers other than 0, not {given!r}")
    return values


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


def _hessian(
    scaled: Callable[[Floats], float], par: Floats, units: Floats, steps: Floats, unit: float
) -> Floats:
    """Central differences of a gradient that is itself made of central differences."""

    def gradient(point: Floats) -> Floats:
        rises = [scaled(point + step) - scaled(point - step) for step in np.diag(steps)]
        if not np.isfinite(rises).all():
            raise InputError("fn is not finite within ndeps of the optimum, so it has no Hessian")
        return rises / (2 * steps)

    point = par / units
    rows = []
    for which, step in enumerate(steps / units):
        point[which] += step
        above = gradient(point)
        point[which] -= 2 * step
        rows.append(unit * (above - gradient(point)) / (2 * step * units[which] * units))
        point[which] += step  # which need not restore it to the bit
    return 0.5 * (np.array(rows) + np.array(rows).T)
