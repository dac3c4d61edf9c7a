"""Turn lists and NumPy, pandas or polars columns into checked arrays."""

from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evtport._checks import Flags, Floats, Integers, one_of
from evtport._errors import InputError, warn
from evtport.samples.labels import paired_rows

_MOST_COUNTED = 200_000_000
NanPolicy = Literal["raise", "omit"]


class MissingValues(InputError):
    """A caller without the argument `nan_policy` gives the `problem` a remedy of its own."""

    @property
    def problem(self) -> str:
        return self.args[0]

    def __str__(self) -> str:
        return f'{self.problem}; pass nan_policy="omit" to go on without them'


def as_vector(name: str, column: Any) -> NDArray[Any]:
    if isinstance(column, np.ma.MaskedArray):
        column = np.array(column.tolist(), dtype=object)  # None where masked
    try:
        array = np.asarray(column)
    except ValueError:
        raise InputError(f"{name} must be one column, not nested lists") from None
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        found = f"an array of shape {array.shape}" if array.ndim else type(column).__name__
        raise InputError(f"{name} must be one column of values, not {found}")
    return array


def as_numbers(name: str, column: Any, may_be_infinite: bool = False) -> Floats:
    """A new array of doubles, with NaN where a value is missing."""
    array = as_vector(name, column)
    if array.dtype.kind in "bcmM":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if array.dtype.kind == "O":
        array = np.where(pd.isna(array), np.nan, array)
    try:
        numbers = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None
    if not may_be_infinite and np.isinf(numbers).any():
        position = int(np.isinf(numbers).argmax())
        raise InputError(f"{name} holds an infinite value, at position {position}")
    return numbers


def checked_bounds(low: Any, high: Any) -> tuple[Floats, Floats]:
    lows, highs = (
        as_numbers(*each, may_be_infinite=True) for each in (("low", low), ("high", high))
    )
    check_aligned(low=low, high=high)
    faults = {
        "a bound is missing; an open end is -inf or inf": np.isnan(lows) | np.isnan(highs),
        "low exceeds high": lows > highs,
        "neither bound is finite; leave the row out": np.isinf(lows) & np.isinf(highs),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"at position {rows.argmax()}, {fault}")
    return lows, highs


def checked_counts(name: str, counts: Floats) -> Integers:
    if (odd := (counts < 0) | (counts % 1 != 0)).any():
        raise InputError(f"{name} must hold whole numbers of at least 0, not {counts[odd][0]:g}")
    if not 0 < counts.sum() <= _MOST_COUNTED:
        raise InputError(
            f"{name} must add up to between 1 and {_MOST_COUNTED:,}, not {counts.sum():,.0f}"
        )
    return counts.astype(np.intp)


def check_aligned(**columns: Any) -> None:
    """Refuse columns whose rows cannot be paired by position."""
    (name, column), (other_name, other) = columns.items()
    if len(column) != len(other):
        raise InputError(
            f"{name} and {other_name} differ in length: {len(column)} and {len(other)}"
        )
    if not (isinstance(column, pd.Series) and isinstance(other, pd.Series)):
        return
    if paired_rows(column.index, other.index, other_name) is not None:
        raise InputError(
            f"{name} and {other_name} list their rows in different orders; align them, or pass "
            "plain arrays to pair them by position"
        )


def complete_rows(nan_policy: NanPolicy, **columns: Floats) -> Flags:
    """Which rows have no missing value. Under "raise" a missing value is an error."""
    one_of("nan_policy", nan_policy, get_args(NanPolicy))
    missing = {name: np.isnan(column) for name, column in columns.items()}
    for name, rows in missing.items():
        if nan_policy == "raise" and rows.any():
            raise MissingValues(
                f"{name} has {rows.sum()} missing (NaN), starting at position {rows.argmax()}"
            )
    kept = ~np.logical_or.reduce(list(missing.values()))
    if not kept.any():
        raise InputError("the sample is empty" + (": every row is missing" if kept.size else ""))
    if not kept.all():
        warn(
            "missing", f"left out {kept.size - kept.sum()} of {kept.size} rows for a missing value"
        )
    return kept
