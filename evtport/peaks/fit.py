"""Peaks over a threshold in a dependent series, with return levels in years."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields, replace
from datetime import timedelta
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, real_number
from evtport._errors import FitError, announce
from evtport._text import number
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.fit import model_of
from evtport.inference.intervals import log_normal_interval
from evtport.inference.model import Fingerprint, Model, SampleModel
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE
from evtport.likelihood.regression import Regression, Setting
from evtport.peaks.clusters import declustered, peak_warnings
from evtport.peaks.process import fit_process, plain_process
from evtport.peaks.result import ClusterModel, PeaksFit
from evtport.records.rates import Rate
from evtport.records.record import Record, Timing, as_record
from evtport.records.trends import trend_warnings
from evtport.samples.arrays import NanPolicy
from evtport.samples.codes import code_warnings
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import (
    Sample,
    as_complete_sample,
    check_bounds_below,
    highest_bound,
)
from evtport.tail.adaptive.model import AdaptiveModel
from evtport.tail.fitting import fit_tail
from evtport.tail.intervals import ProfileIntervals
from evtport.tail.methods import ADAPTIVE
from evtport.tail.result import TailFit
from evtport.tail.threshold import ThresholdModel, fit_at
from evtport.tail.tuning import FixedThreshold

_SHARE_DECLUSTERED = 0.1  # of the values, where no threshold is given
_FEWEST_DECLUSTERED = 200


@dataclass(frozen=True, eq=False)
class PeaksModel(ClusterModel, SampleModel):
    """The peaks are a sample, and their number has Poisson's error."""

    about: dict[str, Any] = field(kw_only=True)
    given_number: TailFit = field(kw_only=True)  # the same fit without that error

    @property
    def title(self) -> str:
        return f"peaks of {number(self.about['years'], 3)} years, by the {super().title}"

    def fit_to(self, sample: Sample) -> Any:
        return _of_peaks(super().fit_to(sample), self.about)  # type: ignore[safe-super]

    def index_replicates(self, count: int, rng: np.random.Generator) -> Floats:
        return Model.index_replicates(self, count, rng)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        return self.inverted_quantile_interval(x, confidence)

    def rate_interval(self, x: float, confidence: float) -> Interval:
        self.check_level(x)
        interval = self.probability_interval(x, confidence)
        tail = self.law.tail
        if tail is not None and x >= tail.start and interval.high < 1:
            return interval
        p = float(self.law.sf(np.asarray(x)))  # so low, the fit is just the count
        return log_normal_interval(p, math.sqrt(p / self.sample.n), normal_cutoff(confidence))


@dataclass(frozen=True, eq=False)
class AdaptivePeaksModel(PeaksModel, AdaptiveModel):
    """Its draws hold the error of the number."""


@dataclass(frozen=True, eq=False)
class GpdPeaksModel(PeaksModel, ThresholdModel):
    """Peaks are few, so γ has a profile interval too."""

    intervals: ProfileIntervals

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        return plain_process(self.sample, self.about)

    def index_interval(self, confidence: float) -> Interval:
        return self.intervals.excesses.gamma_interval(normal_cutoff(confidence))

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        cumhaz = max(-math.log(p), 1e-6)
        z = normal_cutoff(confidence)
        return self.intervals.quantile(self.curve, cumhaz, self.sample.n**-0.5, z)


@overload
def fit_peaks(
    series: Sample | ArrayLike,
    threshold: float | None = ...,
    run: int | str | timedelta | None = ...,
    per_year: float | None = ...,
    *,
    years: float | None = ...,
    months: ArrayLike | None = ...,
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
    values = series
    bound = None
    if isinstance(series, Sample):
        values = as_complete_sample(series, "a fit of peaks", of_tail=True).values
        bound = lowest_threshold(series, threshold)
    record = as_record(values, Timing(per_year, years, months), nan_policy)  # type: ignore[arg-type]
    codes = announce(code_warnings(record.values))
    settings = {LOC: loc, LOG_SCALE: scale, GAMMA: gamma}
    fit: PeaksFit | CovariateFit
    if covariates is None and all(setting is None for setting in settings.values()):
        fit = peaks_of(record, threshold, run, bound)
    else:
        fit = fit_process(record, threshold, run, settings, covariates, series, bound)
    return replace(fit, warnings=tuple(dict.fromkeys(codes + fit.warnings)))


def lowest_threshold(sample: Sample, threshold: float | None) -> float | None:
    """For values that are known by bounds alone, which must lie below the threshold."""
    if threshold is not None:
        check_bounds_below(sample, real_number("threshold", threshold), "a fit of peaks")
    return highest_bound(sample) if sample.n_bounded else None


def peaks_of(
    record: Record, threshold: float | None, run: Any, start: float | None = None
) -> PeaksFit:
    """An automatic threshold is at least `start`."""
    if threshold is None:
        level = max(_low_threshold(record.values), -math.inf if start is None else start)
    else:
        level = real_number("threshold", threshold)
    places, firsts, about = declustered(record, level, run)
    peaks = Sample(record.values[places])
    trends = trend_warnings(record, level, None if record.times is None else record.times[firsts])
    if threshold is None:
        tail = fit_tail(peaks, ADAPTIVE)
        return replace(_of_peaks(tail, about), warnings=tail.warnings + announce(trends))
    try:
        fit = _of_peaks(fit_at(peaks, "gpd", FixedThreshold(level)), about)
    except FitError as error:
        raise FitError(f"{error}; leave out the threshold, for the adaptive fit") from None
    return replace(fit, warnings=announce([*peak_warnings(peaks, about), *trends]))


def _low_threshold(values: Floats) -> float:
    share = min(max(_SHARE_DECLUSTERED, _FEWEST_DECLUSTERED / values.size), 0.5)
    return float(np.quantile(values, 1 - share, method="lower"))


def _of_peaks(tail: TailFit, about: dict[str, Any]) -> PeaksFit:
    plain: Any = model_of(tail)
    parts = {each.name: getattr(plain, each.name) for each in fields(plain)}
    if tail.method == ADAPTIVE:
        centre = plain.data.cumhaz
        error = max(plain.data.cumhaz_error, 1e-9)
        widening = math.hypot(error, tail.n**-0.5) / error
        parts["start_cumhazards"] = centre + (plain.start_cumhazards - centre) * widening
    model = (AdaptivePeaksModel if tail.method == ADAPTIVE else GpdPeaksModel)(
        **parts, about=about, given_number=tail
    )
    numbers = {
        name: getattr(tail, name) for name in ("n", "method", "gamma", "standard_error", "scale")
    }
    rate = Rate("cluster", tail.n, about["years"]).per_year or 0
    return PeaksFit(model, **numbers, **about, n_clusters=tail.n, rate=rate)
