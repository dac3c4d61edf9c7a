"""A series in time: how long it was really observed, and the clusters of its high values."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import ndimage, special

from evtport._checks import Floats, Integers, real_number, whole_number
from evtport._errors import InputError, collected_warnings
from evtport.samples.arrays import NanPolicy, as_numbers, complete_rows
from evtport.samples.series import dates_of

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


def extremal_index(places: Integers) -> float:
    """Ferro and Segers's (2003) intervals estimator, from the places of the exceedances."""
    waits = np.diff(places).astype(np.float64)
    if waits.max(initial=0) <= 2:  # their formula for this case is always above 1
        return 1.0
    return min(2 * float((waits - 1).mean() ** 2 / np.mean((waits - 1) * (waits - 2))), 1.0)


def implied_run(places: Integers) -> int:
    """The run that leaves as many clusters as the extremal index implies (their section 4)."""
    waits = np.sort(np.diff(places))[::-1]
    breaks = int(extremal_index(places) * places.size)
    return int(waits[breaks]) if breaks < waits.size else 0


def cluster_starts(record: Record, places: Integers, run: Any) -> Integers:
    """Among the exceedances. `run` is a number of values, or a time span."""
    if isinstance(run, str | timedelta | np.timedelta64):
        apart = np.diff(_seconds_of(record)[places]) > _span_in_seconds(run)
    else:
        apart = np.diff(record.steps[places]) > whole_number("run", run, 0)
    return np.flatnonzero(np.r_[True, apart])


def _seconds_of(record: Record) -> Floats:
    if record.seconds is None:
        raise InputError("a run given as a time span needs dates; give a number of values")
    return record.seconds


def _span_in_seconds(run: Any) -> float:
    if isinstance(run, str):
        found = re.fullmatch(
            r"([\d.]+) ?(w|d|h|min|s)(?:eeks?|ays?|ours?|utes?|econds?)?", run.lower()
        )
        if not found:
            raise InputError(f'run must be a whole number or a time span such as "3D", not {run!r}')
        run = pd.Timedelta(float(found[1]), {"w": "W", "d": "D"}.get(found[2], found[2]))
    if not (seconds := pd.Timedelta(run).total_seconds()) >= 0:
        raise InputError(f"run must not be negative, not {run!r}")
    return float(seconds)


def is_clustered(record: Record, threshold: float) -> bool:
    """Whether far more exceedances follow one another than independence would give."""
    places = np.flatnonzero(record.values > threshold)
    pairs, share = np.count_nonzero(np.diff(places) == 1), places.size / record.values.size
    is_many = pairs > (share + 0.15 * (1 - share)) * places.size
    return bool(is_many and special.bdtrc(pairs - 1, places.size, share) < 1e-3)


def cluster_doubts(series: Any, threshold: float, remedy: str) -> Iterator[str]:
    """Of a dated series that was fitted as if its values were independent."""
    record = None
    with suppress(InputError), collected_warnings():  # without a regular step there is no telling
        record = as_record(series, None, "omit")
    if record is not None and is_clustered(record, threshold):
        index = extremal_index(np.flatnonzero(record.values > threshold))
        yield (
            f"the exceedances come in clusters (extremal index {index:.2f}), so they are dependent "
            f"and the intervals are too narrow; {remedy}"
        )
