"""The terms that dates bring to a formula: `year`, `month` and the yearly `cycle`."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.records.calendar import dates_of, years_of
from evtport.records.exposure import DAY, LEAP_DAY
from evtport.records.record import Record

TIME_TERMS = ("year", "month", "cycle")
_CYCLE = re.compile(r"(?<![\w`.])cycle\b(?:\( *(\d+) *\))?(?![`(])")
_SPELT = re.compile(r"\(cycle_cos1 [^()]*?cycle_sin(\d)\)")
_BARE_MONTH = re.compile(r"(?<![^\s+*:(])month(?![^\s+*:)])")
_MOST_HARMONICS = 6
_PARTS_OF_A_MONTH = 3
_LEEWAY = 0.01  # of a year, so that the first of a month stays in that month


def times_of(series: Any) -> Any:
    """A series' local dates, its years, or None. A period has the year in which it ends."""
    dates = dates_of(series)
    if dates is None:
        return years_of(series)
    if isinstance(series.index, pd.PeriodIndex):
        ends = series.index.asfreq("D", "end").to_timestamp()
        return dates.where(dates.year == ends.year, ends)
    return dates.tz_localize(None)


def is_seasonal(name: str) -> bool:
    return name.casefold() == "month" or bool(re.fullmatch(r"cycle_(cos|sin)\d", name))


def names_a_season(formulas: Collection[str]) -> bool:
    return any(re.search(r"\b(month|cycle)\b", text) for text in formulas)


def time_columns(times: Any, names: Collection[str]) -> dict[str, Floats]:
    """Those among `names` that these dates or years give."""
    if not isinstance(times, pd.DatetimeIndex):
        return {} if times is None else {"year": times}
    columns = {"year": np.asarray(times.year, float), "month": np.asarray(times.month, float)}
    for name in filter(is_seasonal, set(names) - {"month"}):
        angle = 2 * np.pi * (times.day_of_year - 0.5) / (365 + times.is_leap_year)
        columns[name] = getattr(np, name[-4:-1])(int(name[-1]) * np.asarray(angle))
    return columns


def with_time_terms(
    settings: Sequence[Any], columns: Mapping[str, Any], times: Any
) -> tuple[list[Any], dict[str, Any]]:
    """The formulas with cycles and months spelt out, and their columns. The user's own ones win."""
    spelt = list(settings)
    names = []

    def harmonics(match: re.Match[str]) -> str:
        if not 1 <= (count := int(match[1] or 1)) <= _MOST_HARMONICS:
            raise InputError(f"a cycle has 1 to {_MOST_HARMONICS} harmonics, not {count}")
        waves = [f"cycle_{wave}{order}" for order in range(1, count + 1) for wave in ("cos", "sin")]
        names.extend(waves)
        return f"({' + '.join(waves)})"

    for parameter, text in enumerate(settings):
        if isinstance(text, str) and text not in columns and isinstance(times, pd.DatetimeIndex):
            text = text if "cycle" in columns else _CYCLE.sub(harmonics, text)
            spelt[parameter] = text if "month" in columns else _with_month_as_category(text)
    return spelt, time_columns(times, names) | dict(columns)


def as_written(text: str) -> str:
    """A formula with its cycles short again."""
    return _SPELT.sub(lambda match: "cycle" if match[1] == "1" else f"cycle({match[1]})", text)


def _with_month_as_category(text: str) -> str:
    """Except inside a function, such as a cosine."""

    def replacement(match: re.Match[str]) -> str:
        before = text[: match.start()]
        while (shorter := re.sub(r"\w*\([^()]*\)", "", before)) != before:
            before = shorter
        return match[0] if re.search(r"\w\(|\{", before) else "C(month)"

    return _BARE_MONTH.sub(replacement, text)


def as_dates(times: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.astype("M8[s]"))


def observed_times(record: Record) -> tuple[Floats | None, Floats]:
    """Times that stand for all that was observed, each with its years. A series has its rows'."""
    times = record.times
    lengths: Floats = np.ones(record.values.size)
    if record.exposure is not None and times is not None:
        if record.kind == "events":
            times = DAY * (record.exposure.first_day + np.arange(record.exposure.shares.size))
        lengths = record.exposure.from_each(times)
    return times, lengths * record.years / lengths.sum()


def days_of_a_year(record: Record) -> tuple[pd.DatetimeIndex, Floats]:
    """Those that the record's calendar has, each with its share of the year."""
    if record.exposure is None:
        raise InputError("month and cycle need dates with months and days")
    shares = record.exposure.calendar * np.where(np.arange(366) == LEAP_DAY, 0.25, 1)
    return pd.date_range("2000", periods=366)[shares > 0], shares[shares > 0] / shares.sum()


def parts_of_a_year(seasonal: pd.DataFrame, are_even: bool) -> tuple[pd.DataFrame, Floats]:
    """A row of these terms for each season, and its share of the rows.

    `are_even` says that each month has the same share, however often it was observed.
    """
    if "cycle_cos1" in seasonal:
        angles = np.arctan2(seasonal["cycle_sin1"], seasonal["cycle_cos1"]).to_numpy()
        parts = ((angles / (2 * np.pi) + _LEEWAY) % 1 * 12 * _PARTS_OF_A_MONTH).astype(np.intp)
        months = parts // _PARTS_OF_A_MONTH
    else:
        parts = months = pd.factorize(seasonal.iloc[:, 0])[0]
    _, firsts, counts = np.unique(parts, return_index=True, return_counts=True)
    weights = counts / (np.bincount(months)[months[firsts]] if are_even else 1)
    return seasonal.iloc[firsts].reset_index(drop=True), weights / weights.sum()
