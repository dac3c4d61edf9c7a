"""The formulas of the extreme-value and generalised Pareto laws, for a standardised value z.

A shape may be one number or one for each value. Nothing here checks its arguments.
"""

from typing import Any

import numpy as np

from evtport._checks import Floats
from evtport.rcompat.libm import c_exp, c_log, c_pow


def tail_measure(z: Floats, shape: Any) -> Floats:
    """(1 + ξz)^(-1/ξ), or exp(-z): the GEV's rate above z, and the GPD's survival."""
    with np.errstate(all="ignore"):
        measure = c_pow(np.maximum(1 + shape * z, 0), np.divide(-1, shape))
        return np.where(shape == 0, c_exp(-z), measure)


def level_of(measure: Floats, scale: Any, shape: Any) -> Floats:
    """The scale times the z that has this `tail_measure`."""
    with np.errstate(all="ignore"):
        level = scale * (c_pow(measure, -shape) - 1) / shape
        return np.where(shape == 0, -scale * c_log(measure), level)


def gev_log_density(z: Floats, scale: Any, shape: Any) -> Floats:
    with np.errstate(all="ignore"):
        logs = _log_intensity(z, scale, shape) - tail_measure(z, shape)
        return np.where(np.isinf(z) | (1 + shape * z <= 0), -np.inf, logs)


def gpd_log_density(z: Floats, scale: Any, shape: Any) -> Floats:
    """The packages give no density at the threshold itself."""
    with np.errstate(all="ignore"):
        is_outside = (z <= 0) | np.isinf(z) | (1 + shape * z <= 0)
        return np.where(is_outside, -np.inf, _log_intensity(z, scale, shape))


def _log_intensity(z: Floats, scale: Any, shape: Any) -> Floats:
    decay = np.where(shape == 0, z, (np.divide(1, shape) + 1) * c_log(1 + shape * z))
    return c_log(1 / scale) - decay
