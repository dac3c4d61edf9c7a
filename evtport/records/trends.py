"""Whether a record's extremes change over its years."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers
from evtport._errors import Notice
from evtport.records.record import Record

CLEAR_TREND = 0.01  # a p-value
_FIT_IT = "fit the trend with --loc year in evtport report or peaks, or fit the latest years alone"
FEWEST_YEARS = 8
_LEAST_COVERAGE = 0.8


def trend_warnings(
    record: Record, threshold: float, counted: Floats | None = None, remedy: str = _FIT_IT
) -> Iterator[Notice]:
    """In the yearly maxima, or the yearly number above the threshold or at the times `counted`."""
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
    tests = [
        ("maximum", maxima[full], CLEAR_TREND),
        (
            f"number above {threshold:.4g}",
            counts(above if counted is None else counted),
            CLEAR_TREND,
        ),
    ]
    if counted is not None:  # as the values rise, clusters can merge, so that their number stays
        tests.append((f"number of values above {threshold:.4g}", counts(above), CLEAR_TREND / 10))
    for name, yearly, level in tests:
        slope, pvalue = mann_kendall(years[full], yearly)
        if pvalue < level:
            yield Notice(
                "trend",
                f"there is a clear trend in the yearly {name}, of {slope:.3g} a year (p-value "
                f"{pvalue:.2g}), so these levels hold for no one year",
                remedy,
            )
            return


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
