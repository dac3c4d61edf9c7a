"""Cut a series into blocks."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import whole_number
from evtport._errors import InputError, warn
from evtport.samples.arrays import NanPolicy, as_numbers, complete_rows
from evtport.samples.series import dates_of

_PERIODS = {"year": "Y", "quarter": "Q", "month": "M", "week": "W", "day": "D"}
_PERIODS |= {alias: alias[0] for alias in ("YE", "YS", "QE", "QS", "ME", "MS")}


def block_maxima(
    values: ArrayLike, block: int | str = "year", *, nan_policy: NanPolicy = "raise"
) -> "pd.Series[float]":
    """Take the maximum of each block.

    Parameters
    ----------
    values : array_like or pandas.Series
    block : int or str
        A number of consecutive values; an incomplete last block is left out, with a warning.
        For a Series with dates as its index: "year", "quarter", "month", "week", "day", or a
        pandas period such as "Y-SEP". Thin blocks are kept, with a warning.
    nan_policy : {"raise", "omit"}
        Under "omit" a missing value keeps its place in its block.

    Returns
    -------
    pandas.Series
        Indexed by block.

    Examples
    --------
    >>> import evtport as evt
    >>> evt.block_maxima([3, 1, 4, 1, 5, 9], 3).tolist()
    [4.0, 9.0]
    """
    numbers = as_numbers("values", values)
    complete_rows(nan_policy, values=numbers)
    if isinstance(block, str):
        labels = _periods(values, block)
    else:
        size = whole_number("block", block, 1, numbers.size)
        if left_over := numbers.size % size:
            warn(f"left out the last {left_over} values, which do not fill a block of {size}")
            numbers = numbers[:-left_over]
        labels = np.arange(numbers.size) // size
    groups = pd.Series(numbers).groupby(labels)
    counts = groups.count()
    if isinstance(block, str):
        counts = counts.reindex(pd.period_range(counts.index[0], counts.index[-1]), fill_value=0)
    for chosen, problem in (
        (counts == 0, "no values, and so no maximum"),
        ((counts > 0) & (counts < 0.75 * counts.median()), "few values, so the maximum may be low"),
    ):
        if chosen.any():
            names = ", ".join(map(str, counts.index[chosen][:5]))
            warn(f"{chosen.sum()} of {counts.size} blocks have {problem}, such as {names}")
    return groups.max().dropna()


def _periods(series: Any, block: str) -> Any:
    dates = dates_of(series)
    if dates is None:
        raise InputError(f"blocks of a {block} need dates; give the block as a number of values")
    try:
        return dates.tz_localize(None).to_period(_PERIODS.get(block, block))
    except (ValueError, AttributeError):
        raise InputError(
            f"block must be a number, year, quarter, month, week or day; not {block!r}"
        ) from None
