"""From a record to the likelihood of its point process (Smith, 1989; Coles, 2001, chapter 7)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import FitError, InputError, announce
from evtport.inference.covariates.fit import CovariateFit, result_of
from evtport.inference.covariates.setup import specified
from evtport.inference.covariates.trends import spread_warnings, year_test
from evtport.inference.model import Fingerprint
from evtport.likelihood.covariates.columns import aligned_columns, checked_frame, columns_of
from evtport.likelihood.covariates.specification import Settings, Specification, no_covariates
from evtport.likelihood.families import POINT_PROCESS
from evtport.likelihood.problem import Observations
from evtport.likelihood.regression import Regression, regression_of
from evtport.peaks.clusters import Clusters, declustered, peak_warnings
from evtport.peaks.models import PointProcess, process_fingerprint
from evtport.peaks.result import PeaksFit
from evtport.records import terms
from evtport.records.clusters import is_clustered
from evtport.records.dates import months_of
from evtport.records.record import GIVE_RATE, Record
from evtport.records.seasons import seasonal_lengths, size_warnings
from evtport.records.trends import trend_warnings
from evtport.samples.sample import Sample

_VALUES_A_YEAR = 5
_FEWEST_VALUES = 100
_LARGEST_SHARE = 0.2


def fit_process(
    record: Record,
    threshold: float | None,
    run: Any,
    settings: Settings,
    *,
    covariates: Any,
    series: Any,
    lowest: float | None,
) -> PeaksFit | CovariateFit:
    """`covariates` stand beside `series`, of which the record was made."""
    level = _usual_threshold(record, lowest) if threshold is None else threshold
    record, run = _as_events(record, level, run)
    peak_rows, _, clusters = declustered(record, level, run)
    peaks = Sample(record.values[peak_rows])
    dates = None if record.times is None else terms.as_dates(record.times)
    own = _beyond_the_dates(columns_of(covariates), record, series)
    specification, columns = specified(settings, own or None, dates)
    given = [x for x in specification.variables if x in own or x not in columns]
    of_time = [x for x in specification.variables if x not in given]
    seasonal = [x for x in of_time if terms.is_seasonal(x)]
    if seasonal and "month" not in specification.variables:
        seasonal.append("month")  # so that a place can name one
        of_time.append("month")
    # The user's own covariates may explain a trend, which the likelihood alone can tell.
    has_year = "year" in specification.variables
    tests_year = bool(given) and dates is not None and not has_year
    if tests_year:
        of_time.append("year")
    rows = checked_frame(
        aligned_columns(series, own, given).iloc[record.rows].reset_index(drop=True)
    )
    if given and record.kind == "events":
        raise InputError(
            f'a list of events lacks "{given[0]}" for the times in between, which the rate needs; '
            "use the terms year, month and cycle, or give the whole series"
        )
    times, lengths = terms.observed_times(record)
    ignores_seasons = times is not None and not (seasonal or given)
    if times is not None and ignores_seasons:
        lengths = seasonal_lengths(record, peak_rows, times, lengths)
    observed = rows if given else no_covariates(lengths.size)
    observed, lengths = _merged(_with_time(observed, times, of_time), lengths)
    rows = _with_time(rows, record.times, of_time)
    frame = pd.concat([rows.iloc[peak_rows], observed], ignore_index=True)
    regression = _regression(peaks, level, lengths, specification, frame)
    model = PointProcess(regression, peaks, clusters, *_year(record, seasonal), latest=rows[-1:])
    fit = result_of(model, CovariateFit) if specification.terms else model.fit_at(no_covariates(1))
    gamma = regression.optimum.parameters.gamma
    warnings = [
        *peak_warnings(model, clusters, gamma, is_steady=not specification.terms),
        *spread_warnings(regression),
    ]
    if ignores_seasons:
        warnings += size_warnings(clusters.weights, peaks.values)
    trend = year_test(regression, frame["year"].to_numpy()) if tests_year else None
    if trend is not None:
        warnings += trend.warnings()
    elif not (has_year or given):
        warnings += trend_warnings(record, level)
    return replace(fit, warnings=announce(warnings))


def _beyond_the_dates(columns: dict[str, Any], record: Record, series: Any) -> dict[str, Any]:
    """A column that repeats the dates' month gives way to that term, which goes round the year."""
    if "month" not in columns or record.times is None:
        return columns
    given = aligned_columns(series, columns, ["month"])["month"].iloc[record.rows]
    if not np.array_equal(
        pd.to_numeric(np.asarray(given), errors="coerce"), months_of(record.times) + 1
    ):
        return columns
    return {name: column for name, column in columns.items() if name != "month"}


def _as_events(record: Record, level: float, run: Any) -> tuple[Record, Any]:
    """A list of events was observed over its dates' span, unless the user says otherwise.

    Each event is a peak of its own, unless there is a run or the events clearly come in clusters.
    """
    if record.times is not None and math.isnan(record.years):
        raise FitError(f"the dates are too few to show the time observed; {GIVE_RATE}")
    if record.kind != "events" or record.repeats or run is not None:
        return record, run
    timed = record.over_its_span()
    return timed, None if is_clustered(record, level) else 0


def plain_process(peaks: Sample, clusters: Clusters) -> tuple[Fingerprint, Regression]:
    """The process without terms, which is the generalised Pareto law with a Poisson number."""
    years = np.array([peaks.n / clusters.rate(peaks.n).yearly(1)])
    frame = no_covariates(peaks.n + 1)
    regression = _regression(peaks, clusters.threshold, years, Specification({}, {}), frame)
    return process_fingerprint(peaks, clusters), regression


def _usual_threshold(record: Record, lowest: float | None) -> float:
    share = max(_FEWEST_VALUES, _VALUES_A_YEAR * record.years) / record.values.size
    level = np.quantile(record.values, 1 - min(share, _LARGEST_SHARE), method="lower")
    return max(float(level), -math.inf if lowest is None else lowest)


def _with_time(frame: pd.DataFrame, times: Floats | None, names: list[str]) -> pd.DataFrame:
    if times is None:
        return frame
    columns = terms.time_columns(terms.as_dates(times), names)
    return frame.assign(**{name: columns[name] for name in names})


def _merged(frame: pd.DataFrame, lengths: Floats) -> tuple[pd.DataFrame, Floats]:
    """One row for all that have the same covariates, with the sum of their lengths."""
    frame = frame[lengths > 0]
    lengths = lengths[lengths > 0]
    if frame.columns.empty:
        return frame[:1], lengths.sum(keepdims=True)
    groups = frame.groupby(list(frame.columns), observed=True, sort=False).ngroup().to_numpy()
    totals: Any = np.bincount(groups, lengths)
    return frame.iloc[np.unique(groups, return_index=True)[1]], totals


def _year(record: Record, seasonal: list[str]) -> tuple[pd.DataFrame, Floats]:
    """The parts of one year that differ in these terms, and the share of each."""
    if not seasonal:
        return pd.DataFrame(index=[0]), np.ones(1)
    days, shares = terms.days_of_a_year(record)
    return _merged(pd.DataFrame(terms.time_columns(days, seasonal))[seasonal], shares)


def _regression(
    peaks: Sample, level: float, lengths: Floats, specification: Specification, frame: pd.DataFrame
) -> Regression:
    """Each stretch of time adds the chance that no further peak exceeds the threshold."""
    values = np.r_[peaks.values, 0 * lengths + level]
    is_peak = np.arange(len(frame)) < peaks.n
    low = np.where(is_peak, values, -np.inf)
    counts = np.r_[np.ones(peaks.n), lengths]
    data = Observations(values, low=low, counts=counts)
    return regression_of(
        POINT_PROCESS, data, specification, frame, threshold=level, is_observed=is_peak
    )
