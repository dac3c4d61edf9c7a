"""R's `optim`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError, warn
from evtport.rcompat.conversion import single_number, vector
from evtport.rcompat.searches.bfgs import bfgs
from evtport.rcompat.searches.control import BFGS, NELDER_MEAD, control_of
from evtport.rcompat.searches.objective import Objective
from evtport.rcompat.searches.simplex import nelder_mead


@dataclass(frozen=True, eq=False)
class Optim:
    """The result of `optim`.

    Attributes
    ----------
    par : ndarray
        The best point that was found.
    value : float
        The function there.
    counts, gradient_counts : int
        How often the function and its gradient were needed: R's ``counts[1]`` and ``counts[2]``.
        The second is None for Nelder-Mead.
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
    gradient_counts: int | None = None


def optim(
    par: ArrayLike,
    fn: Callable[..., Any],
    gr: Callable[..., ArrayLike] | None = None,
    method: str = NELDER_MEAD,
    *,
    control: Mapping[str, Any] | None = None,
    hessian: bool = False,
    **arguments: Any,
) -> Optim:
    """R's ``optim``.

    Parameters
    ----------
    par : array_like
        The start.
    fn : callable
        Of an array like `par`. Away from the start it may be NaN or infinite.
    gr : callable, optional
        The gradient, for BFGS and for the Hessian. Without it, those take finite differences.
    method : {"Nelder-Mead", "BFGS"}
        R's other methods are refused, since their digits cannot be matched.
    control : mapping, optional
        Any of R's ``maxit``, ``reltol``, ``abstol``, ``fnscale``, ``parscale`` and ``ndeps``; and
        for Nelder-Mead ``alpha``, ``beta`` and ``gamma``.
    hessian : bool
        Whether to add R's finite differences at the optimum.
    **arguments
        Passed on to `fn` and `gr`, as R's dots are. Bounds are refused.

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
    if arguments.keys() & {"lower", "upper"}:
        raise InputError("lower and upper make R use L-BFGS-B, whose digits cannot be matched")
    start = vector("par", par)
    if not (start.size and np.isfinite(start).all()):
        raise InputError(f"par must hold finite numbers, not {par!r}")
    settings = control_of(method, control, start.size)
    if method == NELDER_MEAD and gr is not None and not hessian:
        raise InputError("gr must be None: Nelder-Mead uses no gradient")
    if method == NELDER_MEAD and start.size == 1:
        warn(
            "r_behaviour",
            "Nelder-Mead is unreliable in one dimension, as R warns too",
            "use optimize",
        )

    def value_at(point: Floats) -> float:
        return single_number("fn", fn(point, **arguments))

    def values_at(points: Floats) -> Floats:
        return np.array([value_at(point) for point in points])

    def gradient_at(point: Floats) -> Floats:
        assert gr is not None
        slopes = vector("the value of gr", gr(point, **arguments))
        if slopes.size != start.size:
            raise InputError(f"gr must give {start.size} numbers, not {slopes.size}")
        return slopes

    return minimised(Objective(values_at, gr and gradient_at, settings, value_at), start, hessian)


def minimised(objective: Objective, start: Floats, hessian: bool) -> Optim:
    settings = objective.settings
    scaled = (start / settings.parscale).tolist()
    gradient_calls = None
    if settings.method == BFGS:

        def gradient(point: list[float]) -> list[float]:
            return objective.gradients(np.array([point]))[0].tolist()

        found = bfgs(objective.value, gradient, scaled, settings)
        best, value, calls, gradient_calls, convergence = found
    else:
        best, value, calls, convergence = nelder_mead(objective.value, scaled, settings)
    par = settings.parscale * best
    curvature = objective.hessian(par) if hessian else None
    return Optim(par, value * settings.fnscale, calls, convergence, curvature, gradient_calls)
