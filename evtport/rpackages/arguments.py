"""The checks that the packages' functions share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles, single_number


def refuse_options(function: str, options: Mapping[str, Any], **defaults: Any) -> None:
    """Refuse by name each option that is not at R's default, since its digits are not matched."""
    for name, value in options.items():
        if name not in defaults or np.ndim(value) or value != defaults[name]:
            raise InputError(
                f"{function} cannot give R's digits with the option {name}; leave it out"
            )


def data_vector(name: str, given: Any, *, allows_missing: bool = False) -> Floats:
    """A copy of the values, which may come as one column."""
    values = doubles(name, given)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1 or not values.size:
        raise InputError(f"{name} must be a vector of numbers, not of shape {values.shape}")
    if np.isinf(values).any():
        raise InputError(f"{name} has infinite values")
    if not allows_missing and np.isnan(values).any():
        raise InputError(f"{name} has missing values, at which R stops too; leave them out")
    return values.copy()


def threshold_of(given: Any) -> float:
    if given is None or np.size(given) != 1:
        raise InputError("threshold must be one number; one that varies is not offered")
    threshold = single_number("threshold", given)
    if not np.isfinite(threshold):
        raise InputError(f"threshold must be finite, not {threshold}")
    return threshold


def above(values: Floats, threshold: float) -> Floats:
    exceedances = values[values > threshold]
    if not exceedances.size:
        raise InputError(f"no value lies above the threshold, {threshold:g}")
    return exceedances


def plain(values: Any) -> Any:
    """A float for a single number."""
    return values if np.ndim(values) else float(values)
