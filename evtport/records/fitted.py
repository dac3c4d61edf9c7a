"""The rate of the values that a fit was made of."""

import numpy as np
import pandas as pd

from evtport._errors import InputError, announce, collected_warnings
from evtport.records.calendar import as_new_years, dates_of, years_of
from evtport.records.rates import Rate
from evtport.records.record import Record, Timing, read_record
from evtport.records.seasons import season_weights, uneven_warnings
from evtport.samples.sample import Sample, dated_values


def rate_of_values(record: Record, count: int) -> Rate:
    """Of the record's `count` largest rows. In a list of events, each counts by its season."""
    rate = record.rate(count)
    if record.times is None:
        return rate
    lowest = np.sort(record.values)[-count] if count < record.values.size else -np.inf
    rows = np.flatnonzero(record.values >= lowest)
    weights = season_weights(record, rows) if record.kind == "events" else None
    return rate._replace(weights=weights, times=record.times[rows])


def rate_of_sample(sample: Sample, timing: Timing, is_of_blocks: bool, level: float) -> Rate:
    """The rate of values that have been fitted, by what the user says or else by their labels.

    The values above `level` are those that the fit rests on.
    """
    series = dated_values(sample)
    if series is None:
        series = pd.Series(sample.values)
    years = years_of(series) if dates_of(series) is None else None
    # Numbers that do not repeat may be those of rows, unless they label blocks or are named.
    is_named = "year" in str(series.index.name).casefold()
    if years is not None and (is_of_blocks or is_named or series.index.has_duplicates):
        series = series.set_axis(as_new_years(years))
    with collected_warnings():
        record, caveats = read_record(series, timing)
    if record.values.size < sample.n:
        raise InputError(
            f"{sample.n - record.values.size:,} of the fitted values repeat another's date and "
            "value; drop those rows and fit again, or fit the values without their dates"
        )
    announce(caveats)
    if record.repeats:
        announce([record.repeats])
    if is_of_blocks:
        return record.rate(sample.n, "block")._replace(trials=sample.n)
    if record.kind == "series":
        announce(uneven_warnings(record, level, "use fit_peaks, which counts by season"))
    rate = rate_of_values(record, sample.n)
    as_given = record.rows.argsort()
    weights = None if rate.weights is None else rate.weights[as_given]
    return rate._replace(
        weights=weights, times=None if rate.times is None else rate.times[as_given]
    )
