"""Values in time, with the years that they were observed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers, real_number, whole_number
from evtport._errors import InputError, Notice, announce, collected_warnings, warn
from evtport._text import number
from evtport.records.calendar import dates_of
from evtport.records.dates import (
    GIVE_YEARS,
    Kind,
    Schedule,
    day_of,
    local_seconds,
    months_of,
    precision,
    repeated_rows,
    schedule_of,
)
from evtport.records.exposure import DAY, YEAR, Exposure
from evtport.records.rates import Rate
from evtport.records.readings import reading_warnings
from evtport.samples.arrays import NanPolicy, as_numbers, complete_rows

GIVE_RATE = f"{GIVE_YEARS}, or the number of values in a year, with --per-year or per_year="
GIVE_DATES = "give the year, month and day, as in --date YEAR,MONTH,DAY"


@dataclass(frozen=True)
class Timing:
    """What the user says of a record's time. It wins over the dates."""

    per_year: float | None = None
    years: float | None = None
    months: Any = None
    may_count_blocks: bool = False  # `per_year` may be that of calendar blocks, which check it
    telling_column: Callable[[], str | None] = lambda: None  # tells rows of one date apart

    def __post_init__(self) -> None:
        if self.per_year is not None and self.years is not None:
            raise InputError("give --per-year or --years, not both: each sets the time observed")
        for name, value in (("--per-year", self.per_year), ("--years", self.years)):
            if value is not None:
                real_number(name, value, 0)
        if self.months is not None:
            months = {whole_number("a month", x, 1, 12) for x in np.ravel(self.months).tolist()}
            if not months:
                raise InputError("months is empty; name at least one, from 1 to 12")
            object.__setattr__(self, "months", np.array(sorted(months)))

    @property
    def is_given(self) -> bool:
        return self.per_year is not None or self.years is not None


NOT_GIVEN = Timing()


@dataclass(frozen=True, eq=False)
class Record:
    """The values that were observed in the season, once each and in time order."""

    values: Floats
    rows: Integers  # where each stood among those given
    steps: Floats  # each one's place; a gap takes up places too
    times: Floats | None
    kind: Kind
    years: float  # NaN if nothing tells
    trials: float  # the number of rows, unless that is itself a matter of chance
    exposure: Exposure | None
    timing: Timing
    repeats: Notice | None = None  # what to say of dates that repeat, where they should not

    def rate(self, count: int, observation: str = "value") -> Rate:
        """Of so many of its rows, which inherit its time."""
        years = None if math.isnan(self.years) else self.years
        return Rate(observation, count, years, self.trials)

    def over_its_span(self) -> "Record":
        """A list of events, taken to have been observed from its first date to its last."""
        if self.timing.is_given:
            return self
        return replace(self, timing=replace(self.timing, years=self.years))

    def gaps(self) -> Floats:
        """The start and end of each stretch of time that was lost. Events tell of none."""
        if self.kind == "series" and self.exposure is not None:
            return self.exposure.gaps()
        if self.kind != "yearly" or self.times is None:
            return np.empty((0, 2))
        before = np.flatnonzero(np.diff(self.steps) > 1)
        return np.c_[self.times[before] + YEAR / 2, self.times[before + 1] - YEAR / 2]

    def check_is_series(self) -> None:
        """Declustering needs one value at a time, and to know what a gap means."""
        if self.repeats and not self.timing.is_given:
            raise InputError(self.repeats)
        if self.repeats:
            announce([self.repeats])
        elif math.isnan(self.years):
            raise InputError(f"the series has no dates; {GIVE_RATE}")
        elif self.kind == "events" and not self.timing.is_given:
            raise InputError(
                "the dates follow no regular step, as in a list of wet days or claims, so they "
                f"cannot tell what was observed; {GIVE_RATE}"
            )


def as_record(
    series: ArrayLike,
    timing: Timing = NOT_GIVEN,
    nan_policy: NanPolicy = "raise",
    *,
    is_told: bool = False,
) -> Record:
    """`is_told` says that the user has had a notice of the missing values."""
    if not is_told:
        complete_rows(nan_policy, series=as_numbers("series", series))
    record, caveats = read_record(series, timing)
    announce(caveats)
    return record


def read_record(series: ArrayLike, timing: Timing) -> tuple[Record, list[Notice]]:
    """The record, and the warnings about its time."""
    values = as_numbers("series", series)
    dates = dates_of(series)
    rows: Integers = np.arange(values.size)
    times = None
    schedule = Schedule("undated")
    if dates is not None:
        rows, times = _in_time_order(local_seconds(dates), values)
        values = values[rows]
        schedule = schedule_of(times, values)
    is_kept = ~np.isnan(values)
    exposure = schedule.exposure
    count = int(is_kept.sum())
    by_dates = _years_by_dates(schedule, count)
    caveats = list(_caveats(schedule, timing, by_dates, count))
    if times is not None and schedule.kind == "series":
        caveats += reading_warnings(times[is_kept])
    if timing.months is not None:
        is_kept &= _in_season(times, timing.months)
        if not is_kept.any():
            raise InputError(f"no value lies in the months {', '.join(map(str, timing.months))}")
        exposure = exposure and exposure.in_months(timing.months)
        by_dates = exposure.years if exposure else by_dates
    years = timing.years or (count / timing.per_year if timing.per_year else by_dates)
    # Rows that the user counts by the year are neighbours, whatever their irregular dates.
    steps = np.arange(values.size * 1.0)
    if schedule.strides is not None and not (schedule.kind == "events" and timing.per_year):
        steps = np.r_[0, schedule.strides.cumsum()]
    is_fixed = timing.per_year or schedule.kind in ("series", "yearly")
    record = Record(
        values=values[is_kept],
        rows=rows[is_kept],
        steps=steps[is_kept],
        times=None if times is None else times[is_kept],
        kind=schedule.kind,
        years=years,
        trials=int(is_kept.sum()) if is_fixed else math.inf,
        exposure=exposure,
        timing=timing,
        repeats=_repeats(times, timing) if schedule.is_pooled else None,
    )
    return record, caveats


def _in_time_order(times: Floats, values: Floats) -> tuple[Integers, Floats]:
    rows = times.argsort(kind="stable")
    is_copy = repeated_rows(times[rows], values[rows])
    if is_copy.any():
        warn(
            "repeated_dates",
            f"left out {is_copy.sum():,} rows that repeat another's date and value, such as "
            f"{day_of(times[rows[is_copy.argmax()]])}",
        )
    return rows[~is_copy], times[rows[~is_copy]]


def _years_by_dates(schedule: Schedule, count: int) -> float:
    if schedule.exposure is not None:
        return schedule.exposure.years
    return float(count) if schedule.kind == "yearly" else math.nan


def _caveats(schedule: Schedule, timing: Timing, by_dates: float, count: int) -> Iterator[Notice]:
    if schedule.caveat and not timing.is_given:
        yield schedule.caveat
    given = timing.years or count / (timing.per_year or math.nan)
    dates_tell = timing.per_year or not (schedule.kind == "events" or schedule.caveat)
    is_checked = timing.per_year and timing.may_count_blocks
    if dates_tell and not is_checked and abs(given / by_dates - 1) > 0.05:
        option = "--years" if timing.years else f"--per-year {timing.per_year:g}"
        yield Notice(
            "time",
            f"{option} gives {number(given)} years, but the dates give {number(by_dates)}, with "
            f"{number(count / by_dates)} values a year",
            "leave the option out to go by the dates",
        )


def _in_season(times: Floats | None, months: Integers) -> Any:
    if times is None:
        raise InputError("months need dates; name their column with --date, or pass a dated Series")
    if precision(times) == "Y":
        raise InputError(f"the dates are years alone, which have no months; {GIVE_DATES}")
    return np.isin(months_of(times) + 1, months)


def _repeats(times: Any, timing: Timing) -> Notice:
    date = day_of(times[np.diff(times).argmin()])
    said = f"the date {date} comes more than once"
    if column := timing.telling_column():
        step = f"fit each on its own with --by {column}"
        return Notice("repeated_dates", f"{said}, which {column} tells apart", step)
    step = "if they are of several stations, fit each on its own, as --by does"
    return Notice("repeated_dates", said, step)


def records_of_groups(
    series: Any,
    groups: Sequence[Integers],
    timing: Timing,
    *,
    may_be_stations: bool = False,
    is_told: bool = False,
) -> Callable[[Integers], Record]:
    """Gives the record of a group's rows. Stations have their own time; other groups inherit it.

    `may_be_stations` is for series without dates, whose order alone tells.
    """
    if are_stations(series, groups, may_be_stations):
        return lambda rows: as_record(series.iloc[rows], timing, "omit", is_told=is_told)
    with collected_warnings():
        whole, caveats = read_record(series, timing)
    announce(caveats)

    def inheriting(rows: Integers) -> Record:
        if not is_told:
            complete_rows("omit", series=as_numbers("series", series.iloc[rows]))
        own = read_record(series.iloc[rows], timing)[0]
        if whole.kind == "events" and not timing.is_given:
            _warn_if_brief(own, whole)
        steps = rows[own.rows] * 1.0 if own.times is None else own.steps
        if whole.kind == "series" and whole.times is not None and own.times is not None:
            steps = whole.steps[whole.times.searchsorted(own.times)]
        time = {name: getattr(whole, name) for name in ("kind", "years", "trials")}
        exposure = own.exposure if own.kind == whole.kind == "series" else whole.exposure
        return replace(own, **time, steps=steps, exposure=exposure)

    return inheriting


def are_stations(series: Any, groups: Sequence[Integers], may_be_stations: bool) -> bool:
    """Stations are series that have the same dates, or dates apart. Seasons take turns."""
    if (dates := dates_of(series)) is None:
        runs = sum(1 + np.count_nonzero(np.diff(rows) > 1) for rows in groups)
        return may_be_stations and bool(runs == len(groups) or runs > len(series) / 5)
    rows = max(groups, key=len)
    with collected_warnings():
        largest = read_record(series.iloc[rows], NOT_GIVEN)[0]
    if largest.kind not in ("series", "yearly") or largest.times is None:
        return False
    unit = YEAR if largest.kind == "yearly" else min(float(np.median(np.diff(largest.times))), DAY)
    own = largest.times // unit
    others = np.delete(local_seconds(dates) // unit, rows)
    others = others[(others >= own[0]) & (others <= own[-1])]
    return bool(others.size < 3 or np.mean(own[own.searchsorted(others)] == others) > 0.05)


def _warn_if_brief(own: Record, whole: Record) -> None:
    assert own.times is not None and whole.times is not None
    share = np.ptp(own.times) / np.ptp(whole.times)
    if share < 0.75 and own.times.size * share ** (own.times.size - 1) < 1e-3:
        warn(
            "time",
            f"its rows run from {day_of(own.times[0])} to {day_of(own.times[-1])} alone, but its "
            f"rate is over all {number(whole.years)} years",
            "for its own years, fit it on its own",
        )
