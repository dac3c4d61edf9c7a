"""Cut a series into blocks."""

from __future__ import annotations

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, real_number, whole_number
from evtport._errors import InputError, announce, warn
from evtport.records.blocks.coverage import Coverage
from evtport.records.blocks.signs import marked
from evtport.records.dates import precision
from evtport.records.exposure import YEAR
from evtport.records.rates import Rate
from evtport.records.record import GIVE_DATES, Record
from evtport.records.seasons import border_warnings
from evtport.records.terms import as_dates

_PERIODS = {"year": "Y", "quarter": "Q", "month": "M", "week": "W", "day": "D", "hour": "h"}
_PERIODS |= {f"{name}s": unit for name, unit in _PERIODS.items()} | {
    "a": "Y",
    "h": "h",
    "min": "min",
    "s": "s",
}
_PERIODS |= {f"{unit}{end}": unit.upper() for unit in "yqm" for end in ("", "e", "s")} | {
    "w": "W",
    "d": "D",
}
_BLOCK = re.compile(r"([1-9]\d*)? ?([a-z]+)(-[a-z]{3})?")
_YEARLY = re.compile(r"(?i)1? ?(years?|[ya][es]?(-\w+)?)|12 ?(m[es]?|months)|365 ?(d|days)")


class Blocks(NamedTuple):
    labels: Any  # of each of the record's values
    kept: Any  # the labels of the blocks that count
    per_year: float | None  # if they are calendar blocks
    coverage: Floats  # of each that counts
    left_out: Any  # the labels of those that have too few values
    is_thin: Flags  # of each that counts

    def each(self, values: Floats, summary: str) -> pd.Series[float]:
        return pd.Series(values).groupby(self.labels).agg(summary).reindex(self.kept)

    def extremes(self, values: Floats, minima: bool) -> pd.Series[float]:
        return marked(self.each(values, "min" if minima else "max"), minima)


def blocks_of(
    record: Record, block: int | str, size: int, min_coverage: float | None, minima: bool
) -> Blocks:
    """`size` counts the missing values too."""
    if min_coverage is not None and not 0 < real_number("min_coverage", min_coverage) <= 1:
        raise InputError(f"min_coverage must be a share above 0 and up to 1, not {min_coverage:g}")
    if isinstance(block, str):
        labels, every, length = _periods(record, block)
        if every.freqstr.startswith("Y") and length == 1:
            announce(border_warnings(record, last_month=every.asfreq("M").month[0] - 1))
        counts = pd.Series(labels).value_counts().reindex(every, fill_value=0).to_numpy()
        coverage, per_year = _coverage(record, every, length, counts, min_coverage)
    else:
        length = whole_number("block", block, 1, size)
        if left_over := size % length:
            warn(
                "coverage",
                f"left out the last {left_over} values, which do not fill a block of {length}",
            )
        labels = record.steps.astype(np.int64) // length
        every = pd.Index(np.arange(size // length))
        counts = np.bincount(labels, minlength=every.size)[: every.size]
        coverage = counts / length
        per_year = None

    @cache
    def extremes() -> Floats:
        groups = pd.Series(record.values).groupby(labels)
        return (groups.min() if minima else groups.max()).reindex(every).to_numpy()

    blocks = Coverage(every, counts, coverage, extremes, minima)
    kept = blocks.kept(min_coverage)
    left_out = every[~kept & (counts > 0)]
    return Blocks(labels, every[kept], per_year, coverage[kept], left_out, blocks.is_thin[kept])


def _coverage(
    record: Record, every: Any, length: int, counts: Any, min_coverage: float | None
) -> tuple[Floats, float]:
    """Each block's share of its time, NaN outside the calendar; and the blocks in a year."""
    assert record.times is not None
    ordinals = np.r_[every.asi8, every.asi8[-1] + length]
    borders = pd.PeriodIndex.from_ordinals(ordinals, freq=every.freq).asfreq("s", "start").asi8
    is_coarse = record.kind == "events" and precision(record.times) != "D"
    if is_coarse or record.repeats or record.exposure is None or (borders % 86_400).any():
        if record.repeats and (
            not is_coarse or counts.max() < 12 or record.timing.telling_column()
        ):
            announce([record.repeats])
        in_use = np.count_nonzero(counts) if record.timing.months is not None else counts.size
        per_year = in_use / max(np.ptp(borders) / YEAR, 1e-9)
        return np.minimum(counts / np.median(counts[counts > 0]), 1), float(f"{per_year:.3g}")
    if record.kind == "events" and min_coverage is not None:
        raise InputError(
            "the dates follow no regular step, so no coverage can be told; leave it out"
        )
    observed, normal = record.exposure.between(borders // 86_400)
    is_open = normal > 0.02 * normal.max()
    coverage = np.where(is_open, observed / np.where(is_open, normal, 1), np.nan)
    coverage[(counts == 0) & (coverage > 0.99) & (record.kind == "series")] = np.nan  # weekends
    return coverage, float(f"{np.sum(~np.isnan(coverage)) / normal.sum():.3g}")


def rate_of_blocks(record: Record, block: int | str | None, blocks: Blocks | None, n: int) -> Rate:
    """Time counts in blocks, unless they are years or the user has spoken of years."""
    timing = record.timing
    per_year = None
    if blocks is not None and blocks.per_year is not None:
        per_year = _calendar_blocks_in_a_year(record, blocks.per_year)
        if _YEARLY.fullmatch(str(block)):
            per_year = 1
        elif not timing.is_given and timing.months is None:
            per_year = None
    elif timing.is_given:
        length = block if isinstance(block, int) else 1
        per_year = record.values.size / record.years / length
        if timing.per_year and timing.per_year < length and block is not None:
            warn(
                "time",
                f"--per-year counts values, so a block lasts {1 / per_year:.3g} years",
                f"if a year has {timing.per_year:g} blocks, pass --per-year "
                f"{timing.per_year * length:g}",
            )
    elif block is None and record.kind == "yearly":
        per_year = 1
    return Rate("block", n, per_year and n / per_year, trials=n)


def yearly_blocks(n: int) -> Rate:
    """The rate of n blocks that each last a year."""
    return Rate("block", n, n, trials=n)


def _calendar_blocks_in_a_year(record: Record, blocks: float) -> float:
    if record.timing.years is not None:
        raise InputError("calendar blocks tell their own time; leave --years out")
    if (given := record.timing.per_year) is not None:
        years = record.exposure.years if record.exposure else record.values.size
        if not (np.isclose(given, blocks, rtol=0.1) or np.isclose(record.years, years, rtol=0.1)):
            raise InputError(
                f"by the dates, a year has {blocks:g} blocks, which --per-year {given:g} does not "
                f"fit; pass --per-year {blocks:g}"
            )
    return blocks


def _periods(record: Record, block: str) -> tuple[Any, Any, int]:
    """Each value's block; all blocks from the earliest to the last; and the periods in one."""
    if record.times is None:
        raise InputError(f"blocks of a {block} need dates; pass --date, or a number of values")
    dates = as_dates(record.times)
    parts = _BLOCK.fullmatch(block.strip().lower())
    try:
        if not parts or block.endswith("ms") or (parts[3] and parts[2] in ("ys", "qs")):
            raise ValueError(block)
        unit = _PERIODS[parts[2]] + (parts[3] or "").upper()
        ordinals = dates.to_period(unit).asi8
    except (ValueError, KeyError):
        raise InputError(
            "block must be a number, year, quarter, month, week or day, or a period such as 30D, "
            f"6M or Y-SEP (years that end with September); not {block!r}"
        ) from None
    first = ordinals.min()
    length = int(parts[1] or 1)
    starts = ordinals - (ordinals - first) % length
    every = np.arange(first, starts.max() + 1, length)
    labels, blocks = (pd.PeriodIndex.from_ordinals(each, freq=unit) for each in (starts, every))
    given = precision(record.times) if record.kind == "events" else "D"
    if given != "D" and not re.fullmatch("Y(-DEC)?" if given == "Y" else "[YQM].*", unit):
        raise InputError(f"the dates are too coarse to make blocks of {block}; {GIVE_DATES}")
    return labels, blocks, length
