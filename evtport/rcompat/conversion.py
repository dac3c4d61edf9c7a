"""Python's containers as R's vectors. NaN stands for NA."""

import math
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats, Integers, whole_number
from evtport._errors import InputError, warn

_DOUBLE = np.dtype(np.float64)
_NUMPY_TYPES = (np.ndarray, np.integer)


def doubles(name: str, given: Any) -> Floats:
    """Masked and missing values become NaN. Text and factors, which R treats apart, are refused."""
    if type(given) is np.ndarray and given.dtype is _DOUBLE:
        return given
    if type(given) is np.ndarray and given.dtype.kind in "biu":
        return given.astype(np.float64)
    if isinstance(given, float) or (type(given) is int and abs(given) < 2**63):
        return np.array(given, dtype=np.float64)
    if type(given) is pd.Series and type(given.values) is np.ndarray and given.dtype.kind in "biuf":
        return given.values.astype(np.float64, copy=False)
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
    return np.where(given.mask, np.nan, values) if is_masked(given) else values


def vector(name: str, given: Any) -> Floats:
    """R reads a matrix column by column."""
    if type(given) is np.ndarray and given.dtype is _DOUBLE and given.ndim == 1:
        return given
    return doubles(name, given).ravel(order="F")


def is_masked(given: Any) -> bool:
    """NumPy's own test takes pandas' nullable arrays for masked ones."""
    return isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given)


def is_factor(given: Any) -> bool:
    return isinstance(getattr(given, "dtype", None), pd.CategoricalDtype)


def factor_codes(name: str, given: Any) -> Integers:
    """Each value's place among the levels that R's ``factor`` would give it, counted from 0."""
    groups = pd.Categorical(given)
    if (groups.codes < 0).any() or is_masked(given):
        raise InputError(f"{name} must not be missing")
    labels = [label for label in groups.categories if isinstance(label, str)]
    # Most locales look at case and punctuation last, so those must not decide the order.
    keys = ["".join(filter(str.isalnum, label.lower())) for label in labels]
    is_plain = keys == sorted(set(keys)) and all(label.isascii() for label in labels)
    if not (is_plain or is_factor(given)):
        raise InputError(
            f"the order of the levels of {name} depends on R's locale; pass "
            "pandas.Categorical(..., categories=...) with R's levels"
        )
    return groups.codes


def holds_integers(given: Any) -> bool:
    """Whether R would hold it as an integer or logical vector. Such a one may have NA too."""
    dtype = getattr(given, "dtype", None)
    return (np.asarray(given).dtype if dtype is None else dtype).kind in "biu"


def without_missing(values: Floats, na_rm: bool) -> Floats:
    return values[~np.isnan(values)] if na_rm else values


def count_of(name: str, given: Any) -> int:
    """A number of draws. R drops its fraction, so 0.29 * 100 is 28."""
    if type(given) is int and given >= 0:
        return given
    if isinstance(given, _NUMPY_TYPES) and given.size == 1:
        given = given.item()
    if isinstance(given, float | np.floating) and 0 <= given < math.inf:
        return int(given)
    return whole_number(name, given, 0)


def recycled_together(*operands: Floats) -> list[Floats]:
    """Each vector repeated to the shape of the largest operand, column by column.

    Single numbers and matrices stay as they are, for NumPy to broadcast.
    """
    if len({each.shape for each in operands} - {()}) < 2:
        return list(operands)
    largest = max(operands, key=lambda each: (each.ndim > 1, each.size))
    if not all(each.size for each in operands):
        return [np.empty(0)] * len(operands)
    results = []
    for each in operands:
        if each.ndim == 1 and each.shape != largest.shape:
            if each.size > largest.size:
                raise InputError(f"a vector of {each.size} is longer than the matrix beside it")
            if largest.size % each.size:
                warn(
                    "r_behaviour",
                    f"{each.size} values are recycled to {largest.size}, which is no multiple",
                    "check their lengths",
                )
            each = np.resize(each, largest.size).reshape(largest.shape, order="F")
        results.append(each)
    return results


def single_number(name: str, value: Any) -> float:
    """What the function or argument `name` gives, which must be one number."""
    if isinstance(value, float):
        return float(value)
    values = vector(f"the value of {name}", value)
    if value is None or values.size != 1:
        raise InputError(f"{name} must give one number, not {value!r:.80}")
    return float(values[0])
