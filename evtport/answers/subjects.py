"""What is fitted: a whole file or one of its groups, with its time."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Integers
from evtport._errors import InputError, announce, collected_warnings, warn
from evtport.inference.groups import rows_by_group
from evtport.likelihood.covariates.columns import aligned_columns, columns_of
from evtport.likelihood.covariates.formulas import Terms
from evtport.likelihood.covariates.specification import Settings
from evtport.records.calendar import as_new_years, dates_of, years_of
from evtport.records.fitted import rate_of_values
from evtport.records.rates import Rate
from evtport.records.record import Record, Timing, are_stations, as_record, records_of_groups
from evtport.records.terms import TIME_TERMS
from evtport.records.windows import Window, over_windows
from evtport.samples.loaded import TERM, Loaded
from evtport.samples.sample import Sample, as_complete_sample, as_sample

_MOST_YEARS = 10_000


class Subject(NamedTuple):
    given: Loaded  # with its missing values, in the order of the file
    data: Loaded  # the rows of the record
    record: Record | None

    @property
    def sample(self) -> Sample:
        return self.data.sample

    @property
    def rate(self) -> Rate:
        return Rate() if self.record is None else rate_of_values(self.record, self.sample.n)


class Group(NamedTuple):
    size: int
    subject: Callable[[], Subject]  # its errors and warnings are the group's own


def groups_of(
    data: Loaded, timing: Timing, is_series: bool = False, window: Window | None = None
) -> dict[str, Group]:
    """Without a column of groups there is one, named "". A series always gets a record."""
    if window is not None:
        data = _over_windows(data, window)
    timing = replace(timing, telling_column=data.telling_column)
    has_time = is_series or timing.is_given or timing.months is not None or data.dates is not None
    series = pd.Series(data.series, data.dates, copy=False)
    known = ~np.isnan(data.series)
    if "by" not in data.parts:
        whole = partial(as_record, series, timing, "omit", is_told=data.is_told)
        return {"": Group(int(known.sum()), partial(_subject, data, whole if has_time else None))}
    groups = rows_by_group(data.parts["by"])
    if has_time:
        record_of = records_of_groups(
            series,
            list(groups.values()),
            timing,
            may_be_stations=is_series,
            is_told=window is not None,
        )

    def subject(rows: Integers) -> Subject:
        part = replace(data.rows(rows), n_dropped=int(np.count_nonzero(~known[rows])))
        return _subject(part, partial(record_of, rows) if has_time else None)

    return {x: Group(int(known[rows].sum()), partial(subject, rows)) for x, rows in groups.items()}


def _over_windows(data: Loaded, window: Window) -> Loaded:
    """Each station has its own windows. Seasons, which share one series, have that one's."""
    as_complete_sample(data.sample, f"a {window}", instead="the values themselves")
    if data.start is not None:
        raise InputError(f"a {window} needs every value; leave --start out")
    series = pd.Series(data.series, data.dates, copy=False)
    parts = list(rows_by_group(data.parts["by"]).values()) if "by" in data.parts else []
    if not (parts and are_stations(series, parts, may_be_stations=True)):
        values = over_windows(series, window).to_numpy()
        return replace(data, parts=data.parts | {"value": values}, is_told=True)
    values = np.full(series.size, np.nan)
    for name, rows in rows_by_group(data.parts["by"]).items():
        with collected_warnings() as notices:
            try:
                values[rows] = over_windows(series.iloc[rows], window)
            except InputError as error:
                if rows.size == max(map(len, parts)):
                    raise
                warn("missing", f"it has no values left: {error}")
        announce(notice.of_group(name) for notice in notices)
    return replace(data, parts=data.parts | {"value": values}, is_told=True)


def _subject(data: Loaded, read_record: Callable[[], Record] | None) -> Subject:
    if read_record is None:
        return Subject(data, data, None)
    record = read_record()
    is_unchanged = np.array_equal(record.rows, np.arange(data.series.size))
    return Subject(data, data if is_unchanged else data.rows(record.rows), record)


def loaded_from(samples: Mapping[Any, Any], is_grouped: bool) -> Loaded:
    """Samples in memory, as if they were one file."""
    parts = [as_sample(each) for each in samples.values()]
    columns: dict[str, Any] = {"value": np.concatenate([part.values for part in parts])}
    columns["event"] = np.concatenate([part.event for part in parts])
    if any(part.entry is not None for part in parts):
        entries = [np.full(x.n, -np.inf) if x.entry is None else x.entry for x in parts]
        columns["entry"] = np.concatenate(entries)
    if any(part.n_bounded for part in parts):
        columns["low"] = np.concatenate([x.values if x.low is None else x.low for x in parts])
    if is_grouped:
        codes = np.arange(len(parts)).repeat([part.n for part in parts])
        columns["by"] = pd.Categorical.from_codes(codes, list(map(str, samples)))
    dates = [_dates_or_years(each) for each in samples.values()]
    if len({each is None for each in dates}) > 1:
        raise InputError("some groups have dates and others have none; give dates to all or none")
    if len(dates) > 1 and dates[0] is not None:
        dates = [dates[0].tz_localize(None).append([each.tz_localize(None) for each in dates[1:]])]
    return Loaded(columns, {}, [], sum(part.n_dropped for part in parts), dates=dates[0])


def _dates_or_years(series: Any) -> Any:
    """Years count where no two are the same, as for yearly maxima."""
    if (dates := dates_of(series)) is not None or (years := years_of(series)) is None:
        return dates
    if (years % 1).any() or np.unique(years).size < years.size:
        return None
    return as_new_years(years)


def with_terms(data: Loaded, sample: Any, covariates: Any, settings: Settings) -> Loaded:
    """The data with those of the covariates that the formulas name."""
    columns = columns_of(covariates)
    frame = aligned_columns(sample, columns, columns_named(settings, columns))
    return replace(data, parts=data.parts | {TERM + str(x): frame[x].values for x in frame})


def columns_named(settings: Settings, columns: Collection[str]) -> list[str]:
    """The columns that the formulas need. Dates stand in for a term of time that has none."""
    named = (x for text in settings.formulas for x in Terms.of(text, columns).variables)
    keys = {str(name).casefold() for name in columns}
    return [x for x in dict.fromkeys(named) if x not in TIME_TERMS or x in keys]


def categories_named(settings: Settings) -> list[str]:
    """The columns that the formulas take as categories, with C()."""
    found = (
        x for text in settings.formulas for x in re.findall(r"\bC\(\s*(\w+|`[^`]*`)\s*[,)]", text)
    )
    return [name.strip("`") for name in found]


def dated_if_yearly(data: Loaded, timing: Timing) -> Loaded:
    """Dates that the user has not named count if they make each row a year."""
    allows_it = timing.per_year in (None, 1) and timing.years is None
    if data.dates is None and allows_it and _has_a_row_a_year(data):
        return data.with_own_dates()
    return data


def _has_a_row_a_year(data: Loaded) -> bool:
    """Whether the file's own dates say so, in its largest group if it has some."""
    rows: Any = slice(None)
    if "by" in data.parts:
        rows = max(rows_by_group(data.parts["by"]).values(), key=len)
    if data.series[rows].size > _MOST_YEARS or (dates := data.unasked_dates()) is None:
        return False
    with suppress(InputError), collected_warnings():
        record = as_record(pd.Series(data.series, dates).iloc[rows], nan_policy="omit")
        return record.kind == "yearly"
    return False
