"""Means and sums over a moving window, such as 7-day flows. A window is dated by its end."""

from datetime import timedelta
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from evtport._checks import Flags, Floats, whole_number
from evtport._errors import InputError, announce, warn
from evtport.records.calendar import dates_of
from evtport.records.clusters import span_in_seconds
from evtport.records.exposure import DAY
from evtport.records.record import Record, Timing, as_record
from evtport.samples.arrays import NanPolicy, as_numbers, complete_rows
from evtport.samples.codes import code_warnings

Length = int | str | timedelta | None


class Window(NamedTuple):
    statistic: Literal["mean", "sum"]
    length: Any  # a number of values, or a span of time

    def __str__(self) -> str:
        is_count = isinstance(self.length, int | np.integer)
        return f"{self.statistic} over {self.length}{' values' if is_count else ''}"

    def layout(self, dates: pd.DatetimeIndex | None, size: int) -> tuple[int, Flags]:
        """The number of values in a window, and the rows that end one without a gap in time.

        The dates ascend.
        """
        is_span = isinstance(self.length, str | timedelta)
        if dates is None and is_span:
            raise InputError(f"a {self} needs dates; name them, or give a number of values")
        breaks = np.zeros(size, np.intp)
        count = self.length
        if dates is not None and size > 1:
            waits = np.diff(dates.as_unit("s").asi8)
            step = float(np.median(waits))
            if abs(step / DAY - 1) < 0.1:  # a model's calendar stretches its days
                step = DAY
            is_break = abs(waits - step) >= step / 4
            if is_break.mean() > 0.5:
                raise InputError(f"a {self} needs one series with a regular step between its dates")
            breaks[1:] = is_break.cumsum()
            if is_span:
                count = self._steps_in_span(step)
        count = whole_number(f"the window of a {self.statistic}", count, 1, size)
        is_whole = np.zeros(size, dtype=bool)
        is_whole[count - 1 :] = breaks[count - 1 :] == breaks[: size - count + 1]
        return count, is_whole

    def of(self, values: Floats, count: int) -> Floats:
        """Along the first axis. A window that lacks a value, or starts too early, is NaN."""
        found = np.full_like(values, np.nan)
        if len(values) >= count:
            found[count - 1 :] = sliding_window_view(values, count, axis=0).sum(axis=-1)
        return found / count if self.statistic == "mean" else found

    def _steps_in_span(self, step: float) -> int:
        steps = span_in_seconds(self.length, f"{self.statistic}_over") / step
        if steps < 1 or abs(steps - round(steps)) > 1e-6:
            raise InputError(
                f"a {self} is no whole number of the series' steps of "
                f"{timedelta(seconds=step)}; give a multiple of that, or a number of values"
            )
        return round(steps)


def window_of(mean_over: Length, sum_over: Length) -> Window | None:
    if mean_over is not None and sum_over is not None:
        raise InputError("give --mean-over or --sum-over, not both")
    if mean_over is not None:
        return Window("mean", mean_over)
    return None if sum_over is None else Window("sum", sum_over)


def over_windows(series: Any, window: Window) -> pd.Series:
    """Each row's window, in the rows' own order and under their labels."""
    values = as_numbers("values", series)
    announce(code_warnings(values[~np.isnan(values)]))  # a window would blur them
    dates = dates_of(series)
    order = np.arange(values.size) if dates is None else np.argsort(dates.asi8, kind="stable")
    count, is_whole = window.layout(None if dates is None else dates[order], values.size)
    found = np.empty_like(values)
    found[order] = np.where(is_whole, window.of(values[order], count), np.nan)
    lacking = int(np.isnan(found).sum()) - (count - 1)
    total = values.size - (count - 1)
    if lacking == total:
        raise InputError(f"no window has all the values for a {window}; take a shorter one")
    if lacking:
        warn("missing", f"left out {lacking:,} of {total:,} windows, which lack a value")
    return pd.Series(found, series.index if isinstance(series, pd.Series) else None)


def record_over(series: Any, window: Window | None, timing: Timing, policy: NanPolicy) -> Record:
    """The record of the series' windows, or without one, of the series itself."""
    if window is None:
        return as_record(series, timing, policy)
    if policy != "omit":
        complete_rows(policy, series=as_numbers("series", series))
    return as_record(over_windows(series, window), timing, is_told=True)
