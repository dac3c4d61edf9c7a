"""Cut a series into blocks."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import whole_number
from evtport._errors import InputError, warn
from evtport.records.calendar import dates_of
from evtport.samples.arrays import NanPolicy, as_numbers, complete_rows

_PERIODS = {"year": "Y", "quarter": "Q", "month": "M", "week": "W", "day": "D", "hour": "h"}
_PERIODS |= {f"{name}s": unit for name, unit in _PERIODS.items()} | {
    "a": "Y",
    "h": "h",
    "min": "min",
    "s": "s",
}
_PERIODS |= {f"{unit}{end}": unit.upper() for unit in "yqm" for end in ("", "e", "s")} | {
    "w": "W",
    "d": "D",
}
_BLOCK = re.compile(r"([1-9]\d*)? ?([a-z]+)(-[a-z]{3})?")


def block_maxima(
    values: ArrayLike,
    block: int | str = "year",
    *,
    minima: bool = False,
    nan_policy: NanPolicy = "raise",
) -> "pd.Series[float]":
    """Take the maximum of each block.

    Parameters
    ----------
    values : array_like or pandas.Series
    block : int or str
        A number of consecutive values; an incomplete last block is left out, with a warning.
        For a Series with dates as its index: "year", "quarter", "month", "week", "day", or a
        pandas period such as "Y-SEP". A multiple such as "30D" or "2Y" counts from the period of
        the earliest date. Thin blocks are kept, with a warning.
    minima : bool
        Take each block's minimum instead.
    nan_policy : {"raise", "omit"}
        Under "omit" a missing value keeps its place in its block.

    Returns
    -------
    pandas.Series
        Indexed by block, or by the period with which it starts.

    Examples
    --------
    >>> import evtport as evt
    >>> evt.block_maxima([3, 1, 4, 1, 5, 9], 3).tolist()
    [4.0, 9.0]
    """
    groups, counts = in_blocks(values, block, nan_policy)
    extreme, side = ("minimum", "high") if minima else ("maximum", "low")
    for chosen, problem in (
        (counts == 0, f"no values, and so no {extreme}"),
        (
            (counts > 0) & (counts < 0.75 * counts.median()),
            f"few values, so the {extreme} may be too {side}",
        ),
    ):
        if chosen.any():
            names = ", ".join(map(str, counts.index[chosen][:5]))
            warn(f"{chosen.sum()} of {counts.size} blocks have {problem}, such as {names}")
    return (groups.min() if minima else groups.max()).dropna()


def in_blocks(values: ArrayLike, block: int | str, nan_policy: NanPolicy) -> tuple[Any, Any]:
    """The values grouped by block, and how many each block has, empty ones included."""
    numbers = as_numbers("values", values)
    complete_rows(nan_policy, values=numbers)
    if isinstance(block, str):
        labels, every = _periods(values, block)
    else:
        size = whole_number("block", block, 1, numbers.size)
        if left_over := numbers.size % size:
            warn(f"left out the last {left_over} values, which do not fill a block of {size}")
            numbers = numbers[:-left_over]
        labels = np.arange(numbers.size) // size
    groups = pd.Series(numbers).groupby(labels)
    counts = groups.count()
    if isinstance(block, str):
        counts = counts.reindex(every, fill_value=0)
    return groups, counts


def _periods(series: Any, block: str) -> tuple[Any, Any]:
    """Each value's block, and all blocks from the earliest to the last."""
    dates = dates_of(series)
    if dates is None:
        raise InputError(f"blocks of a {block} need dates; give the block as a number of values")
    parts = _BLOCK.fullmatch(block.strip().lower())
    try:
        if not parts or block.endswith("ms") or (parts[3] and parts[2] in ("ys", "qs")):
            raise ValueError(block)
        unit = _PERIODS[parts[2]] + (parts[3] or "").upper()
        ordinals = dates.tz_localize(None).to_period(unit).asi8
    except (ValueError, KeyError):
        raise InputError(
            "block must be a number, year, quarter, month, week or day, or a period such as 30D, "
            f"6M or Y-SEP (years that end with September); not {block!r}"
        ) from None
    first, length = ordinals.min(), int(parts[1] or 1)
    starts = ordinals - (ordinals - first) % length
    every = np.arange(first, starts.max() + 1, length)
    return tuple(pd.PeriodIndex.from_ordinals(each, freq=unit) for each in (starts, every))
