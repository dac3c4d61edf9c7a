"""The parameters of R's random functions: checked, and recycled to the number of draws."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.conversion import vector

ABOVE_0 = 1e-300
_LARGEST = sys.float_info.max
_NUMBERS = (float, int)


Parameter = Any
"""A float, or an array with an entry for each draw."""


def recycled(
    count: int, name: str, value: ArrayLike, lowest: float = -_LARGEST, highest: float = _LARGEST
) -> Parameter:
    """A single number stays a float, and a vector is repeated to `count` entries."""
    if isinstance(value, _NUMBERS) and lowest <= value <= highest:
        return float(value)
    values = vector(name, value)
    if values.size == 1 and lowest <= values.item() <= highest:
        return values.item()
    if not (values.size and lowest <= values.min() and values.max() <= highest):
        raise InputError(f"{name} must be {_bounds(lowest, highest)}, not {value!r}")
    if values.size >= count:
        return values[:count]
    return np.tile(values, -(-count // values.size))[:count]


def _bounds(lowest: float, highest: float) -> str:
    bounds = []
    if highest == _LARGEST:
        bounds.append("finite")
    elif highest < math.inf:
        bounds.append(f"at most {highest:.10g}")
    if lowest == ABOVE_0:
        bounds.append("above 0")
    elif lowest > -_LARGEST:
        bounds.append(f"at least {lowest:g}")
    return " and ".join(bounds)


def anywhere(condition: Any) -> bool:
    """Whether a condition on parameters holds for any draw."""
    return condition if type(condition) is bool else bool(condition.any())


def shifted(
    count: int, location: Parameter, scale: Parameter, draw: Callable[[int], Floats]
) -> Floats:
    """R draws nothing where the scale is 0."""
    if not anywhere(scale == 0):
        values = draw(count)
        if anywhere(scale != 1):
            values *= scale
        if anywhere(location != 0):
            values += location
        return values
    values = np.full(count, location)
    scales = np.full(count, scale)
    values[scales > 0] += scales[scales > 0] * draw(int(np.count_nonzero(scales)))
    return values


def of_evd(
    count: int, loc: ArrayLike, scale: ArrayLike, shape: float
) -> tuple[Parameter, Parameter, float]:
    """The evd package takes one shape, and recycles by R's arithmetic."""
    if _length(shape) != 1:
        raise InputError(f"shape must be a single number, as in evd, not {shape!r}")
    if max(_length(loc), _length(scale)) > max(count, 1):
        raise InputError("loc and scale must not be longer than n; evd would repeat its draws")
    only_shape = recycled(1, "shape", shape)
    return recycled(count, "loc", loc), recycled(count, "scale", scale, 0), only_shape


def _length(value: Any) -> int:
    return 1 if isinstance(value, _NUMBERS) else np.size(value)


def weights(prob: ArrayLike, n: int, needed: int) -> Floats:
    values = vector("prob", prob)
    if values.size != n:
        raise InputError(f"prob has {values.size} weights for a population of {n}")
    if not (math.isfinite(np.add.reduce(values)) and np.minimum.reduce(values, initial=0) >= 0):
        raise InputError("prob must be finite and at least 0")
    if np.count_nonzero(values) < needed:
        raise InputError(f"prob has fewer positive weights than the {needed} that this draw needs")
    return values
