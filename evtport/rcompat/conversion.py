"""Python's containers as R's vectors. NaN stands for NA."""

from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError


def doubles(name: str, given: Any) -> Floats:
    """Masked and missing values become NaN. Text and factors, which R treats apart, are refused."""
    if is_factor(given):
        raise InputError(f"{name} must hold numbers, not categories")
    try:
        values = np.asarray(given)
        if values.dtype.kind == "O" and not any(isinstance(x, str | bytes) for x in values.flat):
            values = np.where(pd.isna(values), np.nan, values).astype(np.float64)
    except (TypeError, ValueError):
        values = None
    if values is None or values.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {given!r:.80}")
    values = values.astype(np.float64, copy=False)
    return np.where(given.mask, np.nan, values) if np.ma.is_masked(given) else values


def vector(name: str, given: Any) -> Floats:
    """R reads a matrix column by column."""
    return doubles(name, given).ravel(order="F")


def is_factor(given: Any) -> bool:
    return isinstance(getattr(given, "dtype", None), pd.CategoricalDtype)
