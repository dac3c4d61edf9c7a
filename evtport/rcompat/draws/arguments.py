"""The parameters of R's random functions: checked, and recycled to the number of draws."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.conversion import count_of, vector

ABOVE_0 = 1e-300


def recycled(
    n: int, name: str, value: ArrayLike, lowest: float = -math.inf, highest: float | None = None
) -> Floats:
    """Without `highest`, any finite number is allowed."""
    count = count_of("n", n)
    values = vector(name, value)
    is_allowed = np.isfinite(values) if highest is None else values <= highest
    if not (values.size and is_allowed.all() and values.min() >= lowest):
        bounds = []
        if highest is None:
            bounds.append("finite")
        elif highest < math.inf:
            bounds.append(f"at most {highest:.10g}")
        if lowest == ABOVE_0:
            bounds.append("above 0")
        elif lowest > -math.inf:
            bounds.append(f"at least {lowest:g}")
        raise InputError(f"{name} must be {' and '.join(bounds)}, not {value!r}")
    return np.tile(values, -(-count // values.size))[:count]


def shifted(location: Floats, scale: Floats, draw: Callable[[int], Floats]) -> Floats:
    """R draws nothing where the scale is 0."""
    if scale.all():
        return location + scale * draw(scale.size)
    location[scale > 0] += scale[scale > 0] * draw(int(np.count_nonzero(scale)))
    return location


def of_evd(n: int, loc: ArrayLike, scale: ArrayLike, shape: float) -> tuple[Floats, Floats, float]:
    """The evd package takes one shape, and recycles by R's arithmetic."""
    if np.size(shape) != 1:
        raise InputError(f"shape must be a single number, as in evd, not {shape!r}")
    if max(np.size(loc), np.size(scale)) > max(count_of("n", n), 1):
        raise InputError("loc and scale must not be longer than n; evd would repeat its draws")
    only_shape = float(recycled(1, "shape", shape)[0])
    return recycled(n, "loc", loc), recycled(n, "scale", scale, 0), only_shape


def weights(prob: ArrayLike, n: int, needed: int) -> Floats:
    values = vector("prob", prob)
    if values.size != n:
        raise InputError(f"prob has {values.size} weights for a population of {n}")
    if not (np.isfinite(values.sum()) and (values >= 0).all()):
        raise InputError("prob must be finite and at least 0")
    if np.count_nonzero(values) < needed:
        raise InputError(f"prob has fewer positive weights than the {needed} that this draw needs")
    return values
