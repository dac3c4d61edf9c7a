"""Peaks over a threshold in a dependent series, with return levels in years."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, probability, real_number
from evtport._errors import FitError, InputError
from evtport._text import number
from evtport.inference.diagnostics import announce, noting_open_ends, value_warnings
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import log_normal_interval
from evtport.inference.model import Model, SampleModel
from evtport.records import clusters
from evtport.records.rates import Rate
from evtport.records.record import Record, Timing, as_record
from evtport.records.trends import trend_warnings
from evtport.samples.arrays import NanPolicy
from evtport.samples.codes import code_warnings
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, as_complete_sample, descending
from evtport.samples.survival import as_points
from evtport.tail.adaptive.fit import AdaptiveModel
from evtport.tail.fitting import fit_tail
from evtport.tail.intervals import ProfileIntervals
from evtport.tail.methods import ADAPTIVE
from evtport.tail.result import TailFit
from evtport.tail.threshold import ThresholdModel, fit_at
from evtport.tail.tuning import FixedThreshold

_SHARE_DECLUSTERED = 0.1  # of the values, where no threshold is given
_FEWEST_DECLUSTERED, _FEWEST_PEAKS, _FEW_PEAKS = 200, 8, 20


@dataclass(frozen=True, eq=False)
class PeaksModel(SampleModel):
    """A model of the peaks, whose intervals have the Poisson error of their number too."""

    about: dict[str, Any] = field(kw_only=True)  # the numbers that resampling leaves alone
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
        """For the rate above x over that of all clusters. Unlike a probability it can exceed 1."""
        self.check_level(x)
        interval, tail = self.probability_interval(x, confidence), self.law.tail
        if tail is not None and x >= tail.start and interval.high < 1:
            return interval
        p = float(self.law.sf(np.asarray(x)))  # so low, the fit is just the count
        return log_normal_interval(p, math.sqrt(p / self.sample.n), normal_cutoff(confidence))

    def check_level(self, x: float) -> None:
        if x < self.about["threshold"]:
            raise InputError(
                f"the fit knows no peaks below its threshold, {self.about['threshold']:g}, so it "
                f"cannot answer for {x:g}; fit the peaks above a lower threshold"
            )


@dataclass(frozen=True, eq=False)
class AdaptivePeaksModel(PeaksModel, AdaptiveModel):
    """Its draws hold the error of the number."""


@dataclass(frozen=True, eq=False)
class GpdPeaksModel(PeaksModel, ThresholdModel):
    """Peaks are few, so γ has a profile interval too."""

    intervals: ProfileIntervals

    def index_interval(self, confidence: float) -> Interval:
        return self.intervals.excesses.gamma_interval(normal_cutoff(confidence))

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        cumhaz, z = max(-math.log(p), 1e-6), normal_cutoff(confidence)
        return self.intervals.quantile(self.curve, cumhaz, self.sample.n**-0.5, z)


@dataclass(frozen=True, eq=False)
class PeaksFit(Fit):
    """The result of `fit_peaks`. It has the methods of `Fit`.

    Probabilities are those of one cluster's peak. Return periods are in years.

    Attributes
    ----------
    method : str
        "gpd", or "adaptive" if no threshold was given.
    gamma, standard_error, scale : float
        As in `TailFit`.
    threshold : float
        The level above which clusters were formed.
    run : int or time span
        What ends a cluster.
    n_clusters, n_exceedances : int
        `n` is the number of clusters too.
    extremal_index : float
        Ferro and Segers's intervals estimate.
    years, rate : float
        The time observed, without gaps; and the clusters in a year.
    warnings : tuple of str
    """

    method: str
    gamma: float
    standard_error: float
    scale: float
    threshold: float
    run: int | str | timedelta
    n_clusters: int
    n_exceedances: int
    extremal_index: float
    years: float
    rate: float

    def return_level(self, period: ArrayLike) -> Any:
        """The level that one cluster exceeds in `period` years, on average.

        Parameters
        ----------
        period : float or array_like

        Returns
        -------
        float or ndarray
        """
        return self.isf(self._probability(period))

    def return_level_interval(self, period: float, confidence_level: float = 0.95) -> Interval:
        """An interval for `return_level`, which allows for the error in `rate` too.

        Parameters
        ----------
        period, confidence_level : float

        Returns
        -------
        Interval
            By profile likelihood for "gpd".
        """
        p = float(self._probability(real_number("period", period)))
        return self.isf_interval(p, confidence_level)

    def return_period(self, x: ArrayLike) -> Any:
        """The mean number of years between two clusters that exceed `x`.

        Parameters
        ----------
        x : float or array_like
            At least the threshold.

        Returns
        -------
        float or ndarray
        """
        model_of(self).check_level(float(as_points(x).min(initial=np.inf)))
        return super().return_period(x) * rate_of(self).period(1)

    def return_period_interval(self, x: float, confidence_level: float = 0.95) -> Interval:
        """An interval for `return_period`.

        Parameters
        ----------
        x, confidence_level : float

        Returns
        -------
        Interval
        """
        self.return_period(real_number("x", x))  # for its check and its warning
        ends = model_of(self, PeaksModel).rate_interval(
            x, probability("confidence_level", confidence_level)
        )
        periods = (rate_of(self).period(end) if end else math.inf for end in reversed(ends))
        return noting_open_ends(Interval(*periods), f"the return period of {x:g}")

    def _probability(self, period: ArrayLike) -> Floats:
        periods, shortest = as_points(period, "period"), rate_of(self).period(1)
        if not (np.isfinite(periods) & (periods > shortest)).all():
            raise InputError(
                f"a period must be finite and above {shortest:.3g} years, the mean time "
                f"between clusters; not {period!r}. For a shorter one, lower the threshold"
            )
        return rate_of(self).probability(periods)


def fit_peaks(
    series: Sample | ArrayLike,
    threshold: float | None = None,
    run: int | str | timedelta | None = None,
    per_year: float | None = None,
    *,
    years: float | None = None,
    months: ArrayLike | None = None,
    nan_policy: NanPolicy = "raise",
) -> PeaksFit:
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

    Returns
    -------
    PeaksFit

    Examples
    --------
    >>> import evtport as evt
    >>> fit = evt.fit_peaks(evt.datasets.load("rain"), threshold=30, run=0, per_year=365)
    >>> round(fit.return_level(100), 1)
    106.3
    """
    if isinstance(series, Sample):
        series = as_complete_sample(series, "a fit of peaks").values
    record = as_record(series, Timing(per_year, years, months), nan_policy)
    codes = announce(code_warnings(record.values))
    fit = peaks_of(record, threshold, run)
    return replace(fit, warnings=tuple(dict.fromkeys(codes + fit.warnings)))


def rate_of(fit: PeaksFit) -> Rate:
    return Rate("cluster", fit.n, fit.years)


def peaks_of(
    record: Record, threshold: float | None, run: Any, start: float | None = None
) -> PeaksFit:
    """An automatic threshold is at least `start`."""
    record.check_is_series()
    if threshold is None:
        level = max(_low_threshold(record.values), -math.inf if start is None else start)
    else:
        level = real_number("threshold", threshold)
    places = np.flatnonzero(record.values > level)
    # In a list of events, the dates in between were observed too.
    positions = record.steps[places].astype(np.intp) if record.kind == "events" else places
    run = clusters.implied_run(positions) if run is None else run
    starts = clusters.cluster_starts(record, places, run)[: places.size]
    if starts.size < _FEWEST_PEAKS:
        raise FitError(
            f"{starts.size} clusters exceed {level:g}, and the fit needs {_FEWEST_PEAKS}; "
            "lower the threshold or shorten the run"
        )
    peaks = Sample(np.maximum.reduceat(record.values[places], starts))
    about = {
        "threshold": level,
        "run": run,
        "n_exceedances": places.size,
        "years": float(record.years),
    }
    about["extremal_index"] = clusters.extremal_index(positions)
    trends = trend_warnings(
        record, level, None if record.times is None else record.times[places[starts]]
    )
    if threshold is None:
        tail = fit_tail(peaks, ADAPTIVE)
        return replace(_of_peaks(tail, about), warnings=tail.warnings + announce(trends))
    try:
        fit = _of_peaks(fit_at(peaks, "gpd", FixedThreshold(level)), about)
    except FitError as error:
        raise FitError(f"{error}; leave out the threshold, for the adaptive fit") from None
    return replace(fit, warnings=announce([*_warnings(fit, peaks), *trends]))


def _low_threshold(values: Floats) -> float:
    share = min(max(_SHARE_DECLUSTERED, _FEWEST_DECLUSTERED / values.size), 0.5)
    return float(np.quantile(values, 1 - share, method="lower"))


def _of_peaks(tail: TailFit, about: dict[str, Any]) -> PeaksFit:
    plain: Any = model_of(tail)
    parts = {each.name: getattr(plain, each.name) for each in fields(plain)}
    if tail.method == ADAPTIVE:
        centre, error = plain.data.cumhaz, max(plain.data.cumhaz_error, 1e-9)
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


def _warnings(fit: PeaksFit, peaks: Sample) -> Iterator[str]:
    yield from value_warnings(descending(peaks))
    if fit.n < _FEW_PEAKS:
        yield f"few clusters ({fit.n}), so the estimates are rough; lower the threshold"
    if fit.n > 2 * fit.extremal_index * fit.n_exceedances + _FEW_PEAKS:
        yield (
            f"the extremal index, {fit.extremal_index:.2f}, implies far fewer clusters than this "
            "run gives, so the peaks are dependent and the intervals too narrow; leave out the run"
        )
