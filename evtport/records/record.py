"""A series in time, and how long it was observed."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from evtport._checks import Floats, real_number
from evtport._errors import InputError
from evtport.records.calendar import dates_of
from evtport.samples.arrays import NanPolicy, as_numbers, complete_rows

_SECONDS_IN_A_YEAR = 365.25 * 86_400
GIVE_RATE = "give the number of values in a year, as per_year or --per-year"
_STEPS_JUDGED = 31  # the usual step is the median of so many, and so may change along the record


class Record(NamedTuple):
    """The observed values, in time order."""

    values: Floats
    steps: Floats  # each one's place; a gap takes up places too
    seconds: Floats | None
    years: float  # observed; NaN without dates


def as_record(series: ArrayLike, per_year: float | None, nan_policy: NanPolicy) -> Record:
    values, dates = as_numbers("series", series), dates_of(series)
    known = complete_rows(nan_policy, series=values)
    years = np.nan if per_year is None else known.sum() / real_number("per_year", per_year, 0)
    if dates is None or values.size < 2:
        return Record(values[known], np.flatnonzero(known) * 1.0, None, years)
    order = dates.argsort(kind="stable")
    seconds, known = _seconds_from_start(dates[order]), known[order]
    waits = np.diff(seconds)
    usual = ndimage.median_filter(waits, _STEPS_JUDGED, mode="reflect")
    is_usual = (waits > 0.7 * usual) & (waits < 1.4 * usual)
    repeats = waits == 0
    # A repeated hour can be the end of summer time.
    if per_year is None and repeats.any() and (repeats.mean() > 0.002 or usual.max() > 3600):
        raise InputError(
            f"the date {dates[order][repeats.argmax()]} comes more than once; {GIVE_RATE}"
        )
    if per_year is None and is_usual.mean() < 0.5:
        raise InputError(f"the dates follow no regular step, so gaps cannot be told; {GIVE_RATE}")
    if per_year is None:
        spans = np.r_[np.where(waits < 1.4 * usual, waits, usual), usual[-1]]
        years = spans[known].sum() / _SECONDS_IN_A_YEAR
    strides = (
        np.maximum((waits / np.maximum(usual, 1e-9)).round(), 1)
        if is_usual.mean() >= 0.5
        else np.ones_like(waits)
    )
    return Record(values[order][known], np.r_[0, strides.cumsum()][known], seconds[known], years)


def _seconds_from_start(dates: Any) -> Floats:
    """Daily values go by the local clock, on which no day has 25 hours."""
    local = dates.tz_localize(None)
    clock = local if (local - local.normalize()).nunique() == 1 else dates
    return np.asarray((clock - clock[0]).total_seconds())
