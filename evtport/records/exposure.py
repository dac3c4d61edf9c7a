"""The time that a record was observed, day by day.

A gap that comes back each week or each year is the record's calendar, and counts as time. Any
other gap is time lost. Times are seconds since 1970, on the local clock.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage

from evtport._checks import Flags, Floats, Integers

DAY = 86_400.0
YEAR = 365.25 * 86_400
_WEEK = 7 * DAY
_MONTH = YEAR / 12
LEAP_DAY = 59
_MONTH_OF_DAY = np.arange("2000", "2001", dtype="M8[D]").astype("M8[M]").astype(int) % 12 + 1
_SHORTEST_SEASON = 28  # days; a shorter gap that comes back is a holiday
_STEPS_JUDGED = 31  # the usual step is the median of so many, and so may change along the record


@dataclass(frozen=True, eq=False)
class Exposure:
    """Days count from 1970. One round of the calendar is a year, however short its season."""

    first_day: int
    shares: Floats  # of each day from the first, observed
    calendar: Floats  # for each day of a leap year, how much of it is normally observed

    @cached_property
    def years(self) -> float:
        return round(float(self._observed.sum()), 10)

    def in_months(self, months: Integers) -> "Exposure":
        is_kept = np.isin(_MONTH_OF_DAY, months)
        shares = self.shares * is_kept[_days_of_year(self._days)[0]]
        return replace(self, shares=shares, calendar=self.calendar * is_kept)

    @cached_property
    def month_shares(self) -> Floats:
        """Each month's part of the calendar's year."""
        days = self.calendar * np.where(np.arange(366) == LEAP_DAY, 0.25, 1)
        return np.bincount(_MONTH_OF_DAY - 1, days) / days.sum()

    @cached_property
    def month_years(self) -> Floats:
        """How many times over each month was observed; NaN for one that the calendar lacks."""
        months = _MONTH_OF_DAY[_days_of_year(self._days)[0]] - 1
        shares = np.where(self.month_shares > 0, self.month_shares, np.nan)
        return np.bincount(months, self._observed, 12) / shares

    def between(self, borders: Integers) -> tuple[Floats, Floats]:
        """The years observed between these days, and those that the calendar has there."""
        so_far = np.r_[0, self._observed.cumsum()].take(borders - self.first_day, mode="clip")
        days = np.arange(borders[0], borders[-1])
        normal = self.calendar[_days_of_year(days)[0]] * self._years_in(days)
        return np.diff(so_far), np.diff(np.r_[0, normal.cumsum()][borders - borders[0]])

    def gaps(self) -> Floats:
        """A row for each stretch of lost days, with its start and its end in seconds."""
        is_open = self.calendar[_days_of_year(self._days)[0]] > 0
        edges = np.flatnonzero(np.diff(np.r_[False, is_open & (self.shares == 0), False]))
        return DAY * (self.first_day + edges.reshape(-1, 2))

    def from_each(self, times: Floats) -> Floats:
        """The years observed from each of these times to the next, or to the end."""
        borders = self.first_day + np.arange(self.shares.size + 1)
        so_far = np.r_[0, self._observed.cumsum()]
        return np.diff(np.interp(times / DAY, borders, so_far), append=so_far[-1])

    @property
    def _days(self) -> Integers:
        return self.first_day + np.arange(self.shares.size)

    @cached_property
    def _observed(self) -> Floats:
        return self.shares * self._years_in(self._days)

    def _years_in(self, days: Integers) -> Floats:
        """What one day counts for, in the year of each of these."""
        normal = self.calendar.sum() - self.calendar[LEAP_DAY] * ~_days_of_year(days)[1]
        return 1 / np.where(normal > 0, normal, np.inf)


def _days_of_year(days: Integers) -> tuple[Integers, Flags]:
    """Each day's place in a leap year, and whether its own year is one."""
    first, last = days[[0, -1]].astype("M8[D]").astype("M8[Y]")
    starts = np.arange(first, last + 2).astype("M8[D]").astype(np.int64)
    year = starts.searchsorted(days, side="right") - 1
    place = days - starts[year]
    is_leap = np.diff(starts)[year] == 366
    return place + ((place >= LEAP_DAY) & ~is_leap), is_leap


def usual_steps(waits: Floats) -> Floats:
    if waits.min() == waits.max():
        return waits
    return ndimage.rank_filter(waits, _STEPS_JUDGED // 2 - 1, _STEPS_JUDGED, mode="reflect")


def spans(times: Floats, usual: Floats) -> Floats:
    """The time that each value stands for: up to the next one, or else its usual step."""
    waits = np.diff(times, append=np.inf)
    usual = np.r_[usual, usual[-1]]
    before_gap = np.flatnonzero(waits >= 1.4 * usual)
    step = usual[before_gap]
    months = (step / _MONTH).round()
    month = times[before_gap].astype("M8[s]").astype("M8[M]")
    whole = ((month + months.astype(int)).astype("M8[s]") - month).astype(np.float64)
    waits[before_gap] = np.where(
        (months > 0) & (abs(step - months * _MONTH) < 3 * DAY), whole, step
    )
    return waits


def with_weekly_gaps(starts: Floats, ends: Floats) -> Floats:
    """The ends, moved past the gaps that come each week, and then past holidays."""
    before = np.flatnonzero(starts[1:] > ends[:-1])
    weeks = 1 + np.count_nonzero(np.diff(starts // _WEEK))
    phases, kind, counts = np.unique(
        ends[before] % _WEEK // 60, return_inverse=True, return_counts=True
    )
    is_weekly = counts >= max(0.4 * weeks, 4)
    if not is_weekly.any():
        return ends
    gaps = starts[before + 1] - ends[before]
    ends = ends.copy()
    usual = np.asarray(ndimage.median(gaps, kind, np.arange(phases.size))) * is_weekly
    ends[before] += np.minimum(gaps, np.minimum(usual, _WEEK)[kind])
    rest = starts[before + 1] - ends[before]
    days_off = before[(rest > 0) & (rest <= _WEEK)]
    if days_off.size and gaps.max() >= DAY and rest[rest <= _WEEK].sum() < 0.1 * weeks * _WEEK:
        days_off = days_off[_comes_each_year(ends[days_off], weeks * _WEEK / YEAR)]
        ends[days_off] = starts[days_off + 1]
    return ends


def _comes_each_year(times: Floats, years: float) -> Flags:
    """Within three days of the same date, as a holiday on a Monday does."""
    places = _days_of_year((times // DAY).astype(np.int64))[0]
    nearby = ndimage.convolve1d(np.bincount(places, minlength=366), np.ones(7), mode="wrap")
    return nearby[places] >= max(0.6 * years, 2)


def of_series(starts: Floats, ends: Floats) -> Exposure:
    exposure = _covering(starts, ends)
    if exposure.shares[1:-1].min(initial=1) > 0.999:
        return exposure
    return replace(exposure, calendar=_yearly_calendar(exposure))


def _covering(starts: Floats, ends: Floats) -> Exposure:
    first = math.floor(starts[0] / DAY)
    last = math.ceil(ends[-1] / DAY)
    midnights = DAY * np.arange(first, last + 1)
    lengths = ends - starts
    row = np.maximum(starts.searchsorted(midnights, side="right") - 1, 0)
    so_far = (lengths.cumsum() - lengths)[row] + np.clip(midnights - starts[row], 0, lengths[row])
    return Exposure(first, np.diff(so_far) / DAY, np.ones(366))


def _yearly_calendar(exposure: Exposure) -> Floats:
    """An off-season is a run of thin days with a core that is hardly ever observed.

    Its days count by how often they are observed, so a season may vary in length. A run that was
    observed from end to end, if just in one year, is part of the year like any other.
    """
    places = _days_of_year(exposure.first_day + np.arange(exposure.shares.size))[0]
    years = np.bincount(places, minlength=366)
    shares = np.bincount(places, exposure.shares, 366) / np.maximum(years, 1)
    shares /= np.median(shares[shares >= shares.max() / 2])
    is_core = (shares <= 0.2) & (years >= 2)
    runs = ndimage.label(shares < 0.9)[0]
    runs[runs == runs[-1]] = runs[0] if runs[0] and runs[-1] else runs[-1]  # across New Year
    # In a short record, chance alone leaves out the same day each year.
    is_closed = np.bincount(runs, is_core) >= (1 if np.median(years) >= 8 else 7)
    is_closed[runs[LEAP_DAY]] |= is_core[LEAP_DAY]
    is_unseen = (shares == 0) & (np.arange(366) != LEAP_DAY)
    lengths = np.bincount(runs)
    is_closed &= (lengths < _SHORTEST_SEASON) | (np.bincount(runs, is_unseen) > 0.1 * lengths)
    return np.where(is_closed[runs] & (runs > 0), shares, 1)


def of_events(times: Floats) -> Exposure:
    """From the first of these distinct times to the last, or whole years if that is as likely."""
    start = times[0]
    end = times[-1] + np.ptp(times) / (times.size - 1)
    whole = math.ceil(np.ptp(times) / YEAR + 0.002)
    if whole * YEAR - np.ptp(times) <= 2 * longest_usual_wait(times) + DAY:
        first: Any = start.astype("M8[s]").astype("M8[Y]")
        new_years = np.array([first, first + whole]).astype("M8[s]").astype(np.float64)
        start, end = new_years if times[-1] < new_years[1] else (start, start + whole * YEAR)
    return _covering(np.array([start]), np.array([end]))


def longest_usual_wait(times: Floats) -> float:
    """One that comes about every other year."""
    rank = min(math.ceil(np.ptp(times) / YEAR / 2), times.size - 1)
    return float(np.partition(np.diff(times), -rank)[-rank])
