"""Checks of single arguments, and the array types that every layer shares."""

import math
import numbers
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evtport._errors import InputError

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Seed = int | np.random.Generator | np.random.SeedSequence | None
Progress = Callable[[float], None]
"""Called with the share of the work that is done."""

MAX_RESAMPLES = 10_000_000


def whole_number(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Return `value` as an int, if it is a whole number within the bounds."""
    if type(value) is int and low <= value and (high is None or value <= high):
        return value
    is_whole = not isinstance(value, bool) and (
        isinstance(value, numbers.Integral)
        or (isinstance(value, numbers.Real) and float(value).is_integer())
    )
    if not is_whole or value < low or (high is not None and value > high):
        bounds = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be a whole number {bounds}, not {_shown(value)}")
    return int(value)


def real_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float, if it lies strictly between the bounds."""
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not low < float(value) < high
    ):
        bounds = []
        if low > -math.inf:
            bounds.append(f" above {low:g}")
        if high < math.inf:
            bounds.append(f" below {high:g}")
        wanted = "a finite number" + " and".join(bounds)
        raise InputError(f"{name} must be {wanted}, not {_shown(value)}")
    return float(value)


def probability(name: str, value: Any) -> float:
    return real_number(name, value, 0, 1)


def one_of(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {value!r}")


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"the seed must be a whole number of at least 0 or a NumPy Generator, not {rng!r}"
        ) from None


def _shown(value: Any) -> str:
    return repr(value) if isinstance(value, str) else str(value)
