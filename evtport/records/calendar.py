"""Dated series: their dates, and their regular calendar."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError, warn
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
        is_new = ~pd.DataFrame({"date": dates, "value": numbers}).duplicated().to_numpy()
        if dates[is_new].is_unique:
            warn(
                "repeated_dates",
                f"left out {np.sum(~is_new):,} rows that repeat another's date and value",
            )
            dates = dates[is_new]
            numbers = numbers[is_new]
    if dates.has_duplicates:
        raise InputError(f"the date {dates[dates.duplicated()][0]} comes more than once")
    if numbers.size > 2 and pd.DatetimeIndex(dates.sort_values(), freq="infer").freq:
        return numbers[dates.argsort()]
    # Of the calendars that tell all dates apart, the one with the fewest gaps.
    local = dates.tz_localize(None)
    calendars = [local.to_period(unit).asi8 for unit in "YMWD"] + [local.asi8, dates.asi8]
    counted = (ticks - ticks.min() for ticks in calendars if np.unique(ticks).size == ticks.size)
    places = min((ticks // np.gcd.reduce(ticks) for ticks in counted), key=np.max)
    if places.max() >= min(10 * numbers.size, _LONGEST_CALENDAR + numbers.size):
        raise InputError("the dates follow no regular step; take block maxima to get one")
    laid_out = np.full(places.max() + 1, np.nan)
    laid_out[places] = numbers
    return laid_out


def years_of(series: Any) -> Floats | None:
    """Each value's time in years, from an index of dates or of years."""
    if (dates := dates_of(series)) is not None:
        local = dates if dates.tz is None else dates.tz_localize(None)
        days = local.values.astype("M8[D]")
        new_years = days.astype("M8[Y]")
        return 1970 + new_years.astype(np.int64) + (days - new_years).astype(np.int64) / 366
    if not isinstance(series, pd.Series) or series.index.dtype.kind not in "iuf":
        return None
    years = series.index.to_numpy(np.float64)
    return years if years.size and 1500 < years.min() <= years.max() < 2500 else None


def is_yearly(years: Floats | None) -> bool:
    """Whether most of these times lie a year after the one before, and none much less."""
    if years is None or years.size < 2:
        return False
    waits = np.diff(np.sort(years))
    return bool(waits.min() > 0.9 and np.median(waits) < 1.1)


def as_new_years(years: Floats) -> pd.DatetimeIndex:
    """The day on which each of these years starts."""
    return pd.DatetimeIndex((years.astype(np.int64) - 1970).astype("M8[Y]").astype("M8[s]"))
