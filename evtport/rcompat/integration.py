"""R's `integrate`. R and SciPy both call QUADPACK (Piessens and others, 1983)."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from evtport._checks import real_number, whole_number
from evtport._errors import FitError, InputError
from evtport.rcompat.conversion import single_number

_TOLERANCE = sys.float_info.epsilon**0.25


@dataclass(frozen=True)
class Integral:
    """The result of `integrate`.

    Attributes
    ----------
    value, abs_error : float
    subdivisions : int
    """

    value: float
    abs_error: float
    subdivisions: int


def integrate(
    f: Callable[[Any], Any],
    lower: float,
    upper: float,
    *,
    subdivisions: int = 100,
    rel_tol: float = _TOLERANCE,
    abs_tol: float | None = None,
) -> Integral:
    """R's ``integrate``, with its loose default tolerance. Where R stops with an error, so does it.

    Parameters
    ----------
    f : callable
        Of one number.
    lower, upper : float
        They may be infinite.
    subdivisions : int
    rel_tol, abs_tol : float
        The second is the first by default.

    Returns
    -------
    Integral
    """
    from scipy.integrate import quad

    def finite(x: float) -> float:
        value = single_number("f", f(np.float64(x)))
        if not math.isfinite(value):
            raise InputError(f"f is not finite at {x:g}, so R gives no integral")
        return value

    ends = single_number("lower", lower), single_number("upper", upper)
    if math.isnan(ends[0]) or math.isnan(ends[1]):
        raise InputError("a limit of the integral is missing")
    if ends[0] > ends[1] and math.isinf(ends[0] - ends[1]):
        raise InputError("an infinite range must run upwards; R would ignore its direction")
    value, error, details, *trouble = quad(
        finite,
        *ends,
        epsabs=real_number("abs_tol", rel_tol if abs_tol is None else abs_tol),
        epsrel=real_number("rel_tol", rel_tol),
        limit=whole_number("subdivisions", subdivisions, 1),
        full_output=True,
    )
    if trouble:
        cause = " ".join(trouble[0].split(".")[0].split())
        raise FitError(f"the integral has failed, as in R: {cause[0].lower()}{cause[1:]}")
    return Integral(value, error, details["last"])
