"""Parts of the year that were observed for unequal times.

A yearly rate sets each month's count against that month's own time: Σ count / years, over the
months. So an event counts with the weight (the record's years) / (the years of its month).
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from evtport._checks import Floats, Integers
from evtport._errors import Notice
from evtport._text import number
from evtport.records.dates import months_of
from evtport.records.exposure import YEAR
from evtport.records.record import Record

_UNEVEN = 1.15  # the longest time of a month over the shortest
_NEGLIGIBLE = 0.01  # a change in the rate
_CLEAR_CHANGE = 0.1
_CHANCE = 0.005
_LEFT_BY_MONTHS = 0.3  # the share of a seasonal covariate's variance
_MONTH_NAMES = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def season_weights(record: Record, rows: Integers | slice) -> Floats | None:
    """Of these rows; None if the seasons' times are alike, or unknown, or change nothing."""
    exposure = record.exposure
    if exposure is None or record.times is None or abs(record.years / exposure.years - 1) > 0.05:
        return None
    years = exposure.month_years
    whole = years[exposure.month_shares > 0.5 * exposure.month_shares.max()]
    if not whole.min() > 0 or whole.max() < _UNEVEN * whole.min():
        return None
    # A stray row in a month that is hardly observed must not stand for a whole month of them.
    weights = exposure.years / np.fmax(years, min(whole.min(), 1))[months_of(record.times[rows])]
    return weights if weights.size and abs(weights.mean() - 1) > _NEGLIGIBLE else None


def seasonal_lengths(record: Record, peak_rows: Integers, times: Floats, lengths: Floats) -> Floats:
    """These stretches of time, each by how many peaks its month brings against the year's mean."""
    weights = season_weights(record, peak_rows)
    if weights is None or record.times is None:
        return lengths
    counts = np.bincount(months_of(record.times[peak_rows]), minlength=12)
    months = months_of(times)
    observed = np.maximum(np.bincount(months, lengths, 12), 1e-300)
    rate = weights.sum() / record.years
    return lengths * (counts / observed)[months] / rate


def uneven_warnings(record: Record, level: float, remedy: str) -> Iterator[Notice]:
    """For a model that takes the rows as they come, whatever their season."""
    weights = season_weights(record, np.flatnonzero(record.values > level))
    if weights is None:
        return
    change = weights.mean() - 1
    if abs(change) > max(_CLEAR_CHANGE, 3 * weights.std() / np.sqrt(weights.size)):
        yield Notice(
            "seasons",
            "the seasons were observed for unequal times, so a whole year has "
            f"{number(weights.mean(), 2)} times as many high values as these results say",
            remedy,
        )


def size_warnings(weights: Floats | None, peaks: Floats) -> Iterator[Notice]:
    """The weights mend the number of the peaks, but not a mixture of their sizes."""
    if weights is None or weights.min() == weights.max():
        return
    ranks = np.sort(peaks).searchsorted(peaks)
    if not ranks.any():
        return
    score = np.corrcoef(weights, ranks)[0, 1] * np.sqrt(peaks.size)
    if special.erfc(abs(score) / np.sqrt(2)) < _CHANCE:
        yield Notice(
            "seasons",
            f"the peaks are {'larger' if score > 0 else 'smaller'} in the seasons that were "
            f"observed least, so the levels are too {'low' if score > 0 else 'high'}",
            "let the law follow the seasons, with --loc cycle --scale cycle, or loc= and scale=",
        )


def border_warnings(record: Record, last_month: int) -> Iterator[Notice]:
    """For blocks of a year that end with this month, counted from 0."""
    if record.exposure is None:
        return
    is_open = record.exposure.month_shares > 0.2 * record.exposure.month_shares.max()
    is_between = ~is_open | ~np.roll(is_open, -1)  # a block may end with such a month
    if is_between[last_month] or not is_between.any():
        return
    # The middle of the year is the usual choice, and else the month nearest to it.
    better = min(np.flatnonzero(is_between).tolist(), key=lambda month: abs(month - 5))
    block = f"Y-{_MONTH_NAMES[better]}"
    yield Notice(
        "seasons",
        "each season runs across the end of a block, so its two parts count in different years",
        f'keep it whole, with --block {block} or block="{block}"',
    )


def cycle_warnings(record: Record, columns: Mapping[str, Any]) -> Iterator[Notice]:
    """For covariates that are held at one value all year. They have a cell for each row."""
    if record.times is None or np.ptp(record.times) < 2 * YEAR:
        return
    months = months_of(record.times)
    for name, column in columns.items():
        cells = pd.Series(column.codes if isinstance(column, pd.Categorical) else column)
        if cells.groupby(months).var().mean() < _LEFT_BY_MONTHS * cells.var():
            yield Notice(
                "seasons",
                f"{name} goes round the year, and these results are for a whole year at one value "
                "of it",
                "to sum over the seasons, write month or cycle in its place",
            )
