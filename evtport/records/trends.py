"""Whether a record's extremes change over its years."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from evtport._checks import Floats, Integers
from evtport._errors import Notice
from evtport._text import number
from evtport.records.record import Record

CLEAR_TREND = 0.01  # a p-value
_FIT_IT = "fit the trend with --loc year in evtport report or peaks, or fit the latest years alone"
FEWEST_YEARS = 8
_LEAST_COVERAGE = 0.8
_MOST_CELLS = 2000  # that are tested
_MANY_CELLS = 0.1  # a share of those


def trend_warnings(
    record: Record,
    threshold: float,
    counted: Floats | None = None,
    remedy: str = _FIT_IT,
    sign: int = 1,
) -> Iterator[Notice]:
    """In the yearly maxima, or the yearly number above the threshold or at the times `counted`.

    With a `sign` of -1, the record and the threshold are the negatives of the user's.
    """
    if record.times is None or record.exposure is None:
        return
    of_rows = _years(record.times)
    years = np.arange(of_rows[0], of_rows[-1] + 1)
    borders = (np.r_[years, years[-1] + 1] - 1970).astype("M8[Y]").astype("M8[D]")
    observed = record.exposure.between(borders.astype(np.int64))[0]
    usual = np.quantile(observed[observed > 0], 0.85)
    full = (observed >= _LEAST_COVERAGE * usual) & np.isin(years, of_rows)
    if np.count_nonzero(full) < FEWEST_YEARS:
        return
    maxima = np.full(years.size, -np.inf)
    np.maximum.at(maxima, of_rows - years[0], record.values)

    def counts(times: Floats) -> Floats:
        return np.bincount(_years(times) - years[0], minlength=years.size)[full] / observed[full]

    above = record.times[record.values > threshold]
    extreme = "maximum"
    beyond = f"above {number(threshold)}"
    if sign < 0:
        extreme = "minimum"
        beyond = f"below {number(0 - threshold)}"
    tests = [
        (extreme, sign * maxima[full], CLEAR_TREND),
        (f"number {beyond}", counts(above if counted is None else counted), CLEAR_TREND),
    ]
    if counted is not None:  # as the values rise, clusters can merge, so that their number stays
        tests.append((f"number of values {beyond}", counts(above), CLEAR_TREND / 10))
    for name, yearly, level in tests:
        slope, pvalue = mann_kendall(years[full], yearly)
        if pvalue < level:
            yield Notice(
                "trend",
                f"there is a clear trend in the yearly {name}, of {number(slope, 3)} a year "
                f"(p-value {pvalue:.2g}), so these levels hold for no one year",
                remedy,
            )
            return


def shared_trend_warnings(series: Any, years: Floats | None) -> Iterator[Notice]:
    """Whether many of the series along the last axis have a trend, by Spearman's test of each.

    Its statistic is √(n - 1) times the correlation of the ranks with the years.
    """
    if years is None or np.ptp(years) < FEWEST_YEARS - 1 or not series.size:
        return
    cells = np.arange(series.size // years.size)
    if cells.size > _MOST_CELLS:  # the golden ratio spreads them over any grid
        cells = np.unique((np.arange(_MOST_CELLS) * 0.6180339887 % 1 * cells.size).astype(np.intp))
    values = series[None][np.unravel_index(cells, (1, *series.shape[:-1]))]
    ranks = pd.DataFrame(values).rank(axis=1).to_numpy()
    sizes = np.count_nonzero(~np.isnan(ranks), axis=1)
    ranks = ranks[sizes >= FEWEST_YEARS]
    sizes = sizes[sizes >= FEWEST_YEARS]
    times = np.where(np.isnan(ranks), np.nan, years)
    times -= np.nanmean(times, axis=1, keepdims=True)
    ranks = ranks - (sizes[:, None] + 1) / 2
    spreads = np.sqrt(np.nansum(times**2, axis=1) * np.nansum(ranks**2, axis=1))
    scores = np.sqrt(sizes - 1) * np.nansum(times * ranks, axis=1) / np.maximum(spreads, 1e-300)
    is_clear = abs(scores) > -special.ndtri(CLEAR_TREND / 2)
    count = int(is_clear.sum())
    if (
        count > _MANY_CELLS * scores.size
        and special.bdtrc(count - 1, scores.size, CLEAR_TREND) < 0.011
    ):
        side = "upward" if scores[is_clear].sum() > 0 else "downward"
        yield Notice(
            "trend",
            f"{is_clear.mean():.0%} of the series have a clear trend, mostly {side}, where chance "
            "gives 1%, so their levels hold for no one year",
            'fit the trend, with --loc year or loc="year"',
        )


def mann_kendall(years: Integers, values: Floats) -> tuple[float, float]:
    """The least-squares slope, and the two-sided p-value of Kendall's score, allowing for ties."""
    n = values.size
    ties = np.unique(values, return_counts=True)[1]
    score = sum(np.sign(values[place + 1 :] - values[place]).sum() for place in range(n))
    variance = (n * (n - 1) * (2 * n + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()) / 18
    pvalue = special.erfc(abs(score) / np.sqrt(2 * variance)) if variance else 1.0
    return float(np.polyfit(years - years[0], values, 1)[0]), float(pvalue)


def _years(times: Floats) -> Integers:
    return times.astype("M8[s]").astype("M8[Y]").astype(np.int64) + 1970
