"""The C library's functions on arrays. NumPy's own vector code can differ in the last bit.

SciPy and NumPy have plain loops that call the C library, and are ten times quicker than a loop in
Python. Neither promises that, so each is compared with `math` when it is first needed.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from evtport._checks import Floats

Elementwise = Callable[..., Any]
_PROBES = 4000  # vector code differs on about 1 in 100
_ZERO = np.array(0.0)  # an array need not be converted in each call
_ONE = np.array(1.0)


def by_c_library(scalar: Callable[..., float], special: np.ufunc, *operands: Any) -> Floats:
    """Apply a `math` function to each double. `special` gives the results that are not finite."""

    def guarded(*numbers: float) -> float:
        try:
            return scalar(*numbers)
        except (ValueError, OverflowError):
            return special(*numbers)

    arrays = np.broadcast_arrays(*(np.asarray(each, np.float64) for each in operands))
    columns = [each.ravel().data for each in arrays]
    size = arrays[0].size
    try:
        results = np.fromiter(map(scalar, *columns), np.float64, size)
    except (ValueError, OverflowError):
        with np.errstate(all="ignore"):
            results = np.fromiter(map(guarded, *columns), np.float64, size)
    return results.reshape(arrays[0].shape)


def quickest(quick: Elementwise, plain: Elementwise, *probes: Floats) -> Elementwise:
    """`quick`, if it gives the bits of `plain` on the probes and on the special numbers."""
    specials = np.array([0, 1, -1, 1e-310, 1e308, -800, 800, np.inf, -np.inf, np.nan])
    grids = np.meshgrid(*[specials] * len(probes))
    operands = [np.r_[probe, grid.ravel()] for probe, grid in zip(probes, grids, strict=True)]
    with np.errstate(all="ignore"):
        is_same = np.array_equal(quick(*operands), plain(*operands), equal_nan=True)
    return quick if is_same else plain


def _spread(low: float, high: float, step: float) -> Floats:
    """Irregular numbers between the two ends."""
    return low + (high - low) * (np.arange(_PROBES) * step % 1)


@cache
def _log() -> Elementwise:
    from scipy import special

    probes = _spread(0, 2, math.pi) ** 5
    return quickest(partial(special.xlogy, _ONE), partial(by_c_library, math.log, np.log), probes)


@cache
def _exp() -> Elementwise:
    from scipy import special

    def quick(x: Any) -> Any:
        return special.inv_boxcox(x, _ZERO)

    return quickest(quick, partial(by_c_library, math.exp, np.exp), _spread(-20, 20, math.pi))


@cache
def _pow() -> Elementwise:
    plain = partial(by_c_library, math.pow, np.power)
    return quickest(np.float_power, plain, _spread(0, 9, math.pi), _spread(-9, 9, math.e))


def c_log(x: Any) -> Any:
    return _log()(x)


def c_exp(x: Any) -> Any:
    return _exp()(x)


def c_pow(x: Any, y: Any) -> Any:
    """Like NumPy's functions, this warns of NaN and overflow unless the caller has said not to."""
    return _pow()(x, y)
