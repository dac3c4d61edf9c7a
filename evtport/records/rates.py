"""From a fit's probabilities to years. Nothing else does that."""

import re
from typing import Any, NamedTuple

import numpy as np

from evtport._errors import InputError, collected_warnings, warn
from evtport.records.blocks import in_blocks
from evtport.records.calendar import years_of
from evtport.samples.interval import Interval

_YEARLY = re.compile(r"(?i)1? ?(years?|[ya][es]?(-\w+)?)|12 ?(m[es]?|months)|365 ?(d|days)")


class Rate(NamedTuple):
    """How many of a fit's observations come in a year. If that is unknown, time counts in them."""

    per_year: float | None = None
    observation: str = "value"

    @property
    def unit(self) -> str:
        return self.observation if self.per_year is None else "year"

    def probability(self, period: Any) -> Any:
        """With which one observation exceeds the level of this return period."""
        return 1 / (period * (self.per_year or 1))

    def period(self, p: Any) -> Any:
        return self.probability(p)

    def yearly(self, value: float, interval: Interval) -> tuple[float, Interval]:
        count = self.per_year or 1
        return count * value, Interval(count * interval.low, count * interval.high)

    def part(self, share: float) -> "Rate":
        """A subset has the time of the whole."""
        return self._replace(per_year=self.per_year and self.per_year * share)


def rate_of_events(series: Any) -> Rate:
    dates = series.index
    years = np.ptp(np.asarray(years_of(series))) * (1 + 1 / max(dates.nunique() - 1, 1))
    if not years:
        raise InputError("all dates are the same, so they give no rate; leave out the dates")
    return Rate(1 if dates.year.is_unique else series.size / years)


def blocks_in_a_year(series: Any, block: int | str | None, given: float | None) -> float | None:
    """--per-year counts values, as in every command. Without it, yearly blocks alone give years."""
    if given is None or block is None:
        return 1 if _YEARLY.fullmatch(str(block)) else given
    if isinstance(block, int):
        if given < block:
            warn(
                f"--per-year counts values, so a block lasts {block / given:.3g} years; "
                f"if a year has {given:g} blocks, pass --per-year {given * block:g}"
            )
        return given / block
    with collected_warnings():
        counts = in_blocks(series, block, "omit")[1]
    starts = counts.index.to_timestamp()
    days = (starts[-1] - starts[0]) / np.timedelta64(1, "D") / (len(starts) - 1)
    blocks = float(f"{365.25 / days:.4g}")
    if not np.isclose(given, [blocks, blocks * counts.median()], rtol=0.1, atol=0).any():
        raise InputError(
            f"by the dates, a year has {blocks:g} blocks, which --per-year {given:g} does not fit; "
            f"pass --per-year {blocks:g}"
        )
    return blocks
