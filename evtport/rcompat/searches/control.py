"""The settings of `optim`, under R's names."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, one_of, real_number, whole_number
from evtport._errors import InputError
from evtport.rcompat.conversion import vector

NELDER_MEAD = "Nelder-Mead"
BFGS = "BFGS"
_NUMBERS = {NELDER_MEAD: ("reltol", "abstol", "alpha", "beta", "gamma"), BFGS: ("reltol", "abstol")}


@dataclass(frozen=True, eq=False, kw_only=True)
class Control:
    """In the simplex, `alpha` reflects, `beta` contracts and `gamma` expands."""

    method: str
    maxit: int
    fnscale: float
    parscale: Floats
    ndeps: Floats
    reltol: float = math.sqrt(sys.float_info.epsilon)
    abstol: float = -math.inf
    alpha: float = 1.0
    beta: float = 0.5
    gamma: float = 2.0


def control_of(method: str, control: Mapping[str, Any] | None, size: int) -> Control:
    """For a search over `size` parameters."""
    if method in ("CG", "L-BFGS-B", "SANN", "Brent"):
        raise InputError(
            f"method {method!r} cannot give R's digits, and 'Nelder-Mead' and 'BFGS' can; "
            "scipy.optimize.minimize has others, with digits of its own"
        )
    one_of("method", method, _NUMBERS)
    options = dict(control or {})
    maxit = whole_number("maxit", options.pop("maxit", 100 if method == BFGS else 500), 1)
    fnscale = float(_scales("fnscale", options.pop("fnscale", None), 1, 1.0)[0])
    parscale = _scales("parscale", options.pop("parscale", None), size, 1.0)
    ndeps = _scales("ndeps", options.pop("ndeps", None), size, 1e-3)
    numbers = {}
    for name, value in options.items():
        if name not in _NUMBERS[method]:
            raise InputError(f"control has {name!r}, which {method} does not take here")
        if (name, value) != ("abstol", -math.inf):
            numbers[name] = real_number(name, value)
    return Control(
        method=method, maxit=maxit, fnscale=fnscale, parscale=parscale, ndeps=ndeps, **numbers
    )


def _scales(name: str, given: ArrayLike | None, size: int, default: float) -> Floats:
    if given is None:
        return np.full(size, default)
    values = vector(name, given)
    if values.size != size or not (np.isfinite(values).all() and values.all()):
        raise InputError(f"{name} must hold {size} finite numbers other than 0, not {given!r}")
    return values
