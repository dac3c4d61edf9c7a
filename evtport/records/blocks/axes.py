"""The time axis of a grid, in any of the CF calendars, and the block extremes along it."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, Integers
from evtport._errors import InputError
from evtport.records.blocks.cutting import Blocks, blocks_of, rate_of_blocks, yearly_blocks
from evtport.records.calendar import is_yearly, years_of
from evtport.records.exposure import DAY
from evtport.records.rates import Rate
from evtport.records.record import Timing, as_record

_BY_MONTHS = re.compile(r"(?i)\d* ?(years?|quarters?|months?|[yaqm][es]?(-\w+)?)")
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_THIN = 0.9  # of a series' usual share of values


def dates_of_axis(axis: Any) -> pd.DatetimeIndex | None:
    """A model's month of 28 to 31 days is stretched over the real month of that name."""
    if axis.dtype.kind == "M":
        return pd.DatetimeIndex(axis)
    if not axis.size or isinstance(axis[0], pd.Timestamp):
        return pd.DatetimeIndex(axis).tz_localize(None) if axis.size else None
    if not hasattr(axis[0], "daysinmonth"):
        return None
    months = np.array([12 * (x.year - 1970) + x.month - 1 for x in axis]).astype("M8[M]")
    seconds = [DAY * (x.day - 1) + 3600 * x.hour + 60 * x.minute + x.second for x in axis]
    starts = months.astype("M8[D]")
    ends = (months + 1).astype("M8[D]")
    stretch = (ends - starts).astype(np.int64) / [x.daysinmonth for x in axis]
    return pd.DatetimeIndex(starts + (seconds * stretch).round().astype("m8[s]"))


def years_of_axis(axis: Any) -> Floats | None:
    """Each step's time in years, from dates or from the numbers of years."""
    dates = dates_of_axis(axis)
    if dates is not None and dates.hasnans:
        return None
    return years_of(pd.Series(0, axis if dates is None else dates))


class AxisBlocks(NamedTuple):
    """`coverage` and `is_thin` are those of a series that lacks no step.

    `places` has each step's block. Those that are left out for their coverage share one more
    place after the last, and a step in no block has -1.
    """

    labels: Any
    places: Integers
    coverage: Floats
    is_thin: Flags
    rate: Rate

    def kept(self, counts: Any, least: float | None) -> tuple[Flags, Flags]:
        """Which blocks of which series count, and which have few values of their own."""
        size = len(self.labels)
        steps = np.bincount(self.places[self.places >= 0], minlength=size)[:size]
        shares = counts / steps.astype(np.float32)[:, None]
        if least is not None:
            is_kept = shares * self.coverage[:, None] >= least - 1e-6
            return is_kept, ~is_kept & (counts > 0)
        return counts > 0, (counts > 0) & (shares < _THIN * np.median(shares, axis=0))

    def runs(self, start: int, stop: int) -> Iterator[tuple[int, slice]]:
        """Each block among these steps, with its stretch of them."""
        places = self.places[start:stop]
        borders = np.r_[0, 1 + np.flatnonzero(np.diff(places)), places.size].tolist()
        for first, end in pairwise(borders):
            if places[first] >= 0:
                yield int(places[first]), slice(first, end)


def blocks_of_axis(
    axis: Any, block: int | str | None, timing: Timing, min_coverage: float | None, minima: bool
) -> AxisBlocks:
    """By the rules for one series. Without `block`, each step is one."""
    dates = dates_of_axis(axis)
    is_real = getattr(axis[0], "calendar", "standard") in _REAL_CALENDARS
    if isinstance(block, str) and not (is_real or _BY_MONTHS.fullmatch(block.strip())):
        raise InputError(
            f"in the calendar {axis[0].calendar}, a block is months, or a number of steps"
        )
    if dates is not None and (dates.hasnans or dates.has_duplicates):
        raise InputError("the time axis has missing or repeated dates; mend it, or split the file")
    record = as_record(pd.Series(np.zeros(axis.size), dates), timing)
    places = np.full(axis.size, -1)
    blocks = None
    coverage: Floats
    if block is None:
        places[record.rows] = np.arange(record.rows.size)
        labels = (axis if dates is None else dates)[record.rows]
        coverage = np.ones(record.rows.size)
        is_thin = np.zeros(record.rows.size, dtype=bool)
    else:
        blocks = blocks_of(record, block, axis.size, min_coverage, minima)
        places[record.rows] = blocks.kept.get_indexer(blocks.labels)
        labels = _last_moments(blocks)
        places[record.rows[blocks.left_out.get_indexer(blocks.labels) >= 0]] = len(labels)
        coverage = blocks.coverage
        is_thin = blocks.is_thin
    rate = rate_of_blocks(record, block, blocks, len(labels))
    if block is None and not timing.is_given and is_yearly(years_of_axis(axis)):
        rate = yearly_blocks(len(labels))
    return AxisBlocks(labels, places, coverage, is_thin, rate)


def _last_moments(blocks: Blocks) -> Any:
    """A year that ends in September has the number of the year in which it ends."""
    if not isinstance(blocks.kept, pd.PeriodIndex):
        return blocks.kept
    return pd.DatetimeIndex(blocks.kept.asfreq("s", "end").asi8.astype("M8[s]"))
