"""Dated series: their dates, and their regular calendar."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.samples.arrays import as_numbers

_LONGEST_CALENDAR = 10_000_000


def dates_of(series: Any) -> Any:
    """The series' dates as local times, or None."""
    index = series.index if isinstance(series, pd.Series) else None
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        return None
    if index.hasnans:
        raise InputError("some dates are missing")
    return index


def on_calendar(series: ArrayLike) -> Floats:
    """The values in time order, with NaN for each date that a dated series skips."""
    numbers = as_numbers("series", series)
    dates = dates_of(series)
    if dates is None or numbers.size < 2:
        return numbers
    if dates.has_duplicates:
        raise InputError(f"the date {dates[dates.duplicated()][0]} comes more than once")
    # The coarsest calendar unit that tells all dates apart; failing that, their own ticks.
    units = (dates.tz_localize(None).to_period(unit).asi8 for unit in "YMWD")
    ticks = next((each for each in units if np.unique(each).size == each.size), dates.asi8)
    ticks = ticks - ticks.min()
    places = ticks // np.gcd.reduce(ticks)
    if places.max() >= min(10 * numbers.size, _LONGEST_CALENDAR + numbers.size):
        raise InputError("the dates follow no regular step; take block maxima to get one")
    laid_out = np.full(places.max() + 1, np.nan)
    laid_out[places] = numbers
    return laid_out
