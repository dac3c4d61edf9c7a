"""From a record to the likelihood of its point process (Smith, 1989; Coles, 2001, chapter 7)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats, real_number
from evtport._errors import InputError, announce
from evtport.inference.covariates.fit import CovariateFit, result_of, spread_warnings
from evtport.inference.model import Fingerprint
from evtport.likelihood.covariates.columns import beside, columns_of, complete
from evtport.likelihood.families import POINT_PROCESS
from evtport.likelihood.optimum import Observations
from evtport.likelihood.regression import Regression, Setting, Specification, has_formula, regress
from evtport.peaks.clusters import declustered, peak_warnings
from evtport.peaks.models import PointProcess
from evtport.peaks.result import PeaksFit
from evtport.records import terms
from evtport.records.record import Record
from evtport.records.trends import trend_warnings
from evtport.samples.sample import Sample

_VALUES_A_YEAR = 5
_FEWEST_VALUES = 100
_LARGEST_SHARE = 0.2


def fit_process(
    record: Record,
    threshold: float | None,
    run: Any,
    settings: dict[int, Setting],
    covariates: Any,
    series: Any,
    lowest: float | None = None,
) -> PeaksFit | CovariateFit:
    """`covariates` stand beside `series`, of which the record was made."""
    if covariates is not None and not has_formula(settings):
        raise InputError('covariates need a formula, such as loc="year"')
    level = _usual_threshold(record, lowest) if threshold is None else threshold
    places, _, about = declustered(record, real_number("threshold", level), run)
    own = columns_of(covariates)
    dates = None if record.times is None else terms.as_dates(record.times)
    settings, columns = terms.with_time_terms(settings, own, dates)
    specification = Specification.of(settings, columns)
    given = [x for x in specification.variables if x in own or x not in columns]
    of_time = [x for x in specification.variables if x not in given]
    seasonal = list(filter(terms.is_seasonal, of_time))
    of_time += ["month"] * (bool(seasonal) and "month" not in (*of_time, *given))
    rows = complete(beside(series, own, given).iloc[record.rows].reset_index(drop=True))
    if given and record.kind == "events":
        raise InputError(
            f'a list of events lacks "{given[0]}" for the times in between, which the rate needs; '
            "use the terms year, month and cycle, or give the whole series"
        )
    times, lengths = terms.observed_times(record)
    observed = rows if given else pd.DataFrame(index=pd.RangeIndex(lengths.size))
    observed, lengths = _merged(_with_time(observed, times, of_time), lengths)
    rows = _with_time(rows, record.times, of_time)
    peaks = Sample(record.values[places])
    frame = pd.concat([rows.iloc[places], observed], ignore_index=True)
    year = _year(record, [x for x in of_time if terms.is_seasonal(x)])
    model = PointProcess(
        _regression(peaks, level, lengths, specification, frame), peaks, about, *year, rows[-1:]
    )
    warnings = [
        *peak_warnings(peaks, about, not specification.terms),
        *spread_warnings(model.regression),
    ]
    if "year" not in specification.variables and not given:
        warnings += trend_warnings(record, level)
    fit = result_of(model, CovariateFit) if specification.terms else model.fit_at(frame[:1])
    return replace(fit, warnings=announce(warnings))


def plain_process(peaks: Sample, about: dict[str, Any]) -> tuple[Fingerprint, Regression]:
    frame = pd.DataFrame(index=pd.RangeIndex(peaks.n + 1))
    years = np.array([about["years"]])
    regression = _regression(peaks, about["threshold"], years, Specification({}, {}), frame)
    return PointProcess(regression, peaks, about, frame[:1], np.ones(1), frame[:1]).as_regression()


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
    """Rows with the same covariates become one."""
    frame = frame[lengths > 0]
    lengths = lengths[lengths > 0]
    if frame.columns.empty:
        return frame[:1], lengths.sum(keepdims=True)
    groups = frame.groupby(list(frame.columns), observed=True, sort=False).ngroup().to_numpy()
    totals: Any = np.bincount(groups, lengths)
    return frame.iloc[np.unique(groups, return_index=True)[1]], totals


def _year(record: Record, seasonal: list[str]) -> tuple[pd.DataFrame, Floats]:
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
    return regress(POINT_PROCESS, data, specification, frame, level, is_peak)
