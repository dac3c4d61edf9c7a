"""Peaks over a threshold in a dependent series, with return levels in years."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from numbers import Real
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, real_number
from evtport._errors import FitError, InputError, Notice, announce, collected_warnings
from evtport.inference.covariates.fit import CovariateFit, result_of
from evtport.inference.covariates.models import PlacedModel, RegressionModel
from evtport.inference.fit import model_of
from evtport.likelihood.covariates.columns import columns_of
from evtport.likelihood.covariates.specification import Setting, Settings, no_covariates
from evtport.peaks.clusters import declustered, peak_warnings
from evtport.peaks.lows import troughs_of
from evtport.peaks.process import fit_process
from evtport.peaks.result import POINT_PROCESS, PeaksFit
from evtport.peaks.steady import peaks_fit
from evtport.records.record import Record, Timing
from evtport.records.seasons import size_warnings
from evtport.records.trends import trend_warnings
from evtport.records.windows import Length, record_over, window_of
from evtport.samples.arrays import NanPolicy
from evtport.samples.codes import code_warnings
from evtport.samples.sample import (
    Sample,
    as_complete_sample,
    check_bounds_below,
    highest_bound,
)
from evtport.tail.fitting import fit_tail
from evtport.tail.methods import ADAPTIVE
from evtport.tail.threshold import fit_at
from evtport.tail.tuning import FixedThreshold

_SHARE_DECLUSTERED = 0.1  # of the values, where no threshold is given
_FEWEST_DECLUSTERED = 200
_TURNED = "with the signs of the values and the threshold turned"


@overload
def fit_peaks(
    series: Sample | ArrayLike,
    threshold: float | None = ...,
    run: int | str | timedelta | None = ...,
    per_year: float | None = ...,
    *,
    years: float | None = ...,
    months: ArrayLike | None = ...,
    minima: bool = ...,
    mean_over: Length = ...,
    sum_over: Length = ...,
    nan_policy: NanPolicy = ...,
    covariates: None = ...,
    loc: float | None = ...,
    scale: float | None = ...,
    gamma: float | None = ...,
) -> PeaksFit: ...
@overload
def fit_peaks(
    series: Sample | ArrayLike,
    threshold: float | None = ...,
    run: int | str | timedelta | None = ...,
    per_year: float | None = ...,
    *,
    years: float | None = ...,
    months: ArrayLike | None = ...,
    minima: bool = ...,
    mean_over: Length = ...,
    sum_over: Length = ...,
    nan_policy: NanPolicy = ...,
    covariates: Any = ...,
    loc: Setting = ...,
    scale: Setting = ...,
    gamma: Setting = ...,
) -> CovariateFit: ...
def fit_peaks(
    series: Sample | ArrayLike,
    threshold: float | None = None,
    run: int | str | timedelta | None = None,
    per_year: float | None = None,
    *,
    years: float | None = None,
    months: ArrayLike | None = None,
    minima: bool = False,
    mean_over: Length = None,
    sum_over: Length = None,
    nan_policy: NanPolicy = "raise",
    covariates: Any = None,
    loc: Setting = None,
    scale: Setting = None,
    gamma: Setting = None,
) -> PeaksFit | CovariateFit:
    """Fit the peaks of the clusters in which a series exceeds a threshold.

    Parameters
    ----------
    series : pandas.Series or array_like
        With dates as its index, or in time order. A gap that comes back each year or week counts
        as time, and any other as time lost.
    threshold : float, optional
        The peaks above it get a generalised Pareto law. Without one, the top tenth of the values
        are declustered, and their peaks get the adaptive fit.
    run : int or time span, optional
        A cluster ends after this many values at or below the threshold, as with evd's ``r``, or
        after a span such as "3D". 0 keeps every exceedance. By default it follows from the
        extremal index.
    per_year : float, optional
        The number of values in a year. It wins over the dates.
    years : float, optional
        The time observed, instead. One of the two is needed without dates or a regular step.
    months : array_like of int, optional
        Use the values of these months alone, counted from 1. Levels are still in calendar years.
    minima : bool
        Fit the clusters below the threshold. Return levels and periods are then those of falling
        below a value.
    mean_over, sum_over : int or time span, optional
        Fit the series' moving mean or sum, as in `block_maxima`.
    nan_policy : {"raise", "omit"}
        Under "omit" a missing value is a gap.
    covariates : pandas.DataFrame or mapping of name to column, optional
        The columns for the formulas, with a row for each value. Dates bring the terms ``year``,
        ``month`` and ``cycle``.
    loc, scale, gamma : str or float, optional
        A formula such as ``"year + cycle"``, or a number that fixes the parameter. The fit is then
        of the point process, whose parameters are those of the GEV of yearly maxima. Without a
        threshold, it takes about 5 values a year.

    Returns
    -------
    PeaksFit, or CovariateFit with formulas

    Examples
    --------
    >>> import evtport as evt
    >>> fit = evt.fit_peaks(evt.datasets.load("rain"), threshold=30, run=0, per_year=365)
    >>> round(fit.return_level(100), 1)
    106.3
    """
    values: Any = series
    window = window_of(mean_over, sum_over)
    bound = None
    if isinstance(series, Sample):
        is_of_tail = not minima and window is None
        values = as_complete_sample(series, "a fit of peaks", of_tail=is_of_tail).values
        bound = lowest_threshold(series, threshold)
    record = record_over(values, window, Timing(per_year, years, months), nan_policy)
    codes = announce(code_warnings(record.values))
    fit = peaks_of(
        record,
        threshold,
        run,
        Settings(loc, scale, gamma),
        covariates=covariates,
        series=series,
        lowest=bound,
        minima=minima,
    )
    return replace(fit, warnings=tuple(dict.fromkeys(codes + fit.warnings)))


def lowest_threshold(sample: Sample, threshold: float | None) -> float | None:
    """The highest value that is known by bounds alone, which no threshold may lie below."""
    if threshold is not None:
        check_bounds_below(sample, real_number("threshold", threshold), "a fit of peaks")
    return highest_bound(sample) if sample.n_bounded else None


def peaks_of(
    record: Record,
    threshold: float | None,
    run: Any,
    settings: Settings,
    *,
    covariates: Any = None,
    series: Any = None,
    lowest: float | None = None,
    method: str = ADAPTIVE,
    minima: bool = False,
) -> PeaksFit | CovariateFit:
    """As `fit_peaks`, for the record that was made of `series`.

    `covariates` stand beside that series. An automatic threshold is at least `lowest`, and its
    peaks get the adaptive fit that `method` names.
    """
    if covariates is not None and not settings.formulas:
        raise InputError('covariates need a formula, such as loc="year"')
    if threshold is not None:
        threshold = real_number("threshold", threshold)
    if minima:
        lowest = None  # it bounds the high values alone
    # Without a threshold, even a formula that has no terms asks for the point process.
    is_steady = not settings.is_set or (
        threshold is not None and settings.says_nothing(columns_of(covariates))
    )

    def fit_upper(record: Record, threshold: float | None, settings: Settings) -> Any:
        if is_steady:
            return _steady_peaks(record, threshold, run, lowest, method, -1 if minima else 1)
        return fit_process(
            record, threshold, run, settings, covariates=covariates, series=series, lowest=lowest
        )

    if minima:
        return _of_minima(fit_upper, record, threshold, settings, is_steady)
    return fit_upper(record, threshold, settings)


def _of_minima(
    fit_negated: Callable[..., Any],
    record: Record,
    threshold: float | None,
    settings: Settings,
    is_steady: bool,
) -> PeaksFit | CovariateFit:
    """A message of the fit that is about the negated values says so."""
    if isinstance(settings.loc, Real):
        settings = settings._replace(loc=-settings.loc)
    negated = replace(record, values=-record.values)
    level = None if threshold is None else -threshold
    try:
        with collected_warnings() as notices:
            fit = fit_negated(negated, level, settings)
    except FitError as error:
        raise FitError(f"{_TURNED}, {error}") from None

    def worded(notice: Notice) -> Notice:
        if is_steady and notice.kind == "trend":
            return notice
        return Notice(notice.kind, f"{_TURNED}, {notice.problem}", notice.step)

    warnings = announce(map(worded, notices))
    if isinstance(fit, CovariateFit):
        model = replace(model_of(fit, RegressionModel), sign=-1)
        return replace(result_of(model, CovariateFit), warnings=warnings)
    if fit.method == POINT_PROCESS:
        fit = replace(model_of(fit, PlacedModel).source, sign=-1).own_fit_at(no_covariates(1))
    return replace(troughs_of(fit), warnings=warnings)


def _steady_peaks(
    record: Record, threshold: float | None, run: Any, lowest: float | None, method: str, sign: int
) -> PeaksFit:
    level = threshold
    if level is None:
        level = max(_low_threshold(record.values), -math.inf if lowest is None else lowest)
    rows, starts, clusters = declustered(record, level, run)
    peaks = Sample(record.values[rows])
    counted = None if record.times is None else record.times[starts]
    of_time = [
        *trend_warnings(record, level, counted, sign=sign),
        *size_warnings(clusters.weights, peaks.values),
    ]
    if threshold is None:
        tail = fit_tail(peaks, method)
        return replace(peaks_fit(tail, clusters), warnings=tail.warnings + announce(of_time))
    try:
        fit = peaks_fit(fit_at(peaks, "gpd", FixedThreshold(level)), clusters)
    except FitError as error:
        raise FitError(f"{error}; leave out the threshold, for the adaptive fit") from None
    warnings = peak_warnings(model_of(fit), clusters, fit.gamma, is_steady=True)
    return replace(fit, warnings=announce([*warnings, *of_time]))


def _low_threshold(values: Floats) -> float:
    share = min(max(_SHARE_DECLUSTERED, _FEWEST_DECLUSTERED / values.size), 0.5)
    return float(np.quantile(values, 1 - share, method="lower"))
