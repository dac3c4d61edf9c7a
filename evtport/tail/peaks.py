"""Peaks over a threshold in a dependent series, with return levels in years."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, real_number
from evtport._errors import FitError, InputError
from evtport._text import number
from evtport.inference.doubts import announce, cap_doubts
from evtport.inference.fit import Fit, model_of, sample_of
from evtport.inference.laws import Law
from evtport.inference.model import SampleModel
from evtport.samples import clusters
from evtport.samples.arrays import NanPolicy
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, as_complete_sample, descending
from evtport.samples.survival import as_points
from evtport.tail.adaptive.fit import AdaptiveModel
from evtport.tail.bands import ProfileBands
from evtport.tail.cuts import AtThreshold
from evtport.tail.fitting import fit_tail
from evtport.tail.methods import ADAPTIVE
from evtport.tail.result import TailFit
from evtport.tail.threshold import ThresholdModel, fit_at

_SHARE_DECLUSTERED = 0.1  # of the values, where no threshold is given
_FEWEST_DECLUSTERED, _FEWEST_PEAKS, _FEW_PEAKS = 200, 8, 20


@dataclass(frozen=True, eq=False)
class PeaksModel(SampleModel):
    """The adaptive fit of the peaks, with the Poisson error of their number."""

    inner: Any
    about: dict[str, Any]  # the fit's numbers that resampling the peaks leaves alone

    has_quantile_formula: ClassVar[bool] = True

    @property
    def law(self) -> Law:
        return self.inner.law

    @property
    def title(self) -> str:
        return f"peaks of {number(self.about['years'], 3)} years, by the {self.inner.title}"

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.inner.parameters

    def fit_to(self, sample: Sample) -> "PeaksFit":
        return _wrapped(self.inner.fit_to(sample), self.about)

    def variants(self, mass: float) -> Callable[[np.random.Generator], Any]:
        return self.inner.variants(mass)

    def bounding_laws(self, confidence_level: float) -> list[Law]:
        return self.inner.bounding_laws(confidence_level)

    def parameter_band(self, name: str, confidence_level: float) -> Interval:
        is_index = name == self.index_name
        return (
            self.index_band(confidence_level)
            if is_index
            else self.inner.parameter_band(name, confidence_level)
        )

    def index_band(self, confidence_level: float) -> Interval:
        return self.inner.index_band(confidence_level)

    def quantile_band(self, p: float, confidence_level: float) -> Interval:
        return self.inner.quantile_band(p, confidence_level)

    def probability_band(self, x: float, confidence_level: float) -> Interval:
        return self.inverted_quantile_band(x, confidence_level)

    def endpoint_band(self, confidence_level: float) -> Interval:
        return self.inner.endpoint_band(confidence_level)


class ProfilePeaksModel(PeaksModel):
    """The generalised Pareto likelihood. Peaks are few, so γ has a profile interval too."""

    def index_band(self, confidence_level: float) -> Interval:
        bands: ProfileBands = self.inner.bands
        return bands.excesses.shape_interval(normal_cutoff(confidence_level))

    def quantile_band(self, p: float, confidence_level: float) -> Interval:
        depth, z = max(-math.log(p), 1e-6), normal_cutoff(confidence_level)
        return self.inner.bands.quantile(self.inner.curve, depth, self.sample.n**-0.5, z)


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
        if (as_points(x) < self.threshold).any():
            raise InputError(f"the fit knows no peaks below its threshold, {self.threshold:g}")
        return super().return_period(x) / self.rate

    def return_period_interval(self, x: float, confidence_level: float = 0.95) -> Interval:
        """An interval for `return_period`.

        Parameters
        ----------
        x, confidence_level : float

        Returns
        -------
        Interval
        """
        self.return_period(x)  # for its check
        low, high = super().return_period_interval(x, confidence_level)
        return Interval(low / self.rate, high / self.rate)

    def _probability(self, period: ArrayLike) -> Floats:
        clusters_in_it = self.rate * as_points(period, "period")
        if not (np.isfinite(clusters_in_it) & (clusters_in_it > 1)).all():
            raise InputError(
                f"a period must be finite and above {1 / self.rate:.3g} years, the mean time "
                f"between clusters; not {period!r}. For a shorter one, lower the threshold"
            )
        return 1 / clusters_in_it


def fit_peaks(
    series: Sample | ArrayLike,
    threshold: float | None = None,
    run: int | str | timedelta | None = None,
    per_year: float | None = None,
    *,
    nan_policy: NanPolicy = "raise",
) -> PeaksFit:
    """Fit the peaks of the clusters in which a series exceeds a threshold.

    Parameters
    ----------
    series : pandas.Series or array_like
        With dates as its index, or in time order. Skipped dates are gaps, and count as no time.
    threshold : float, optional
        The peaks above it get a generalised Pareto law. Without one, the top tenth of the values
        are declustered, and their peaks get the adaptive fit.
    run : int or time span, optional
        A cluster ends after this many values at or below the threshold, as with evd's ``r``, or
        after a span such as "3D". 0 keeps every exceedance. By default it follows from the
        extremal index.
    per_year : float, optional
        The number of values in a year. It is needed without dates, or without a regular step.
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
    record = clusters.as_record(series, per_year, nan_policy)
    if math.isnan(record.years):
        raise InputError(f"the series has no dates; {clusters.GIVE_RATE}")
    level = (
        _low_threshold(record.values) if threshold is None else real_number("threshold", threshold)
    )
    places = np.flatnonzero(record.values > level)
    run = clusters.implied_run(places) if run is None else run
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
    about["extremal_index"] = clusters.extremal_index(places)
    if threshold is None:
        tail = fit_tail(peaks, ADAPTIVE)
        return replace(_wrapped(tail, about), warnings=tail.warnings)
    try:
        fit = _wrapped(fit_at(peaks, "gpd", AtThreshold(level)), about)
    except FitError as error:
        raise FitError(f"{error}; leave out the threshold, for the adaptive fit") from None
    return replace(fit, warnings=announce(_doubts(fit, peaks)))


def _low_threshold(values: Floats) -> float:
    share = min(max(_SHARE_DECLUSTERED, _FEWEST_DECLUSTERED / values.size), 0.5)
    return float(np.quantile(values, 1 - share, method="lower"))


def _wrapped(tail: TailFit, about: dict[str, Any]) -> PeaksFit:
    model: PeaksModel
    if tail.method == ADAPTIVE:
        inner = model_of(tail, AdaptiveModel)
        depth, error = inner.data.depth, max(inner.data.depth_error, 1e-9)
        depths = depth + (inner.start_depths - depth) * math.hypot(error, tail.n**-0.5) / error
        model = PeaksModel(inner.sample, replace(inner, start_depths=depths), about)
    else:
        model = ProfilePeaksModel(sample_of(tail), model_of(tail, ThresholdModel), about)
    numbers = {
        name: getattr(tail, name) for name in ("n", "method", "gamma", "standard_error", "scale")
    }
    return PeaksFit(model, **numbers, **about, n_clusters=tail.n, rate=tail.n / about["years"])


def _doubts(fit: PeaksFit, peaks: Sample) -> Iterator[str]:
    yield from cap_doubts(descending(peaks))
    if fit.n < _FEW_PEAKS:
        yield f"few clusters ({fit.n}), so the estimates are rough; lower the threshold"
    if fit.n > 2 * fit.extremal_index * fit.n_exceedances + _FEW_PEAKS:
        yield (
            f"the extremal index, {fit.extremal_index:.2f}, implies far fewer clusters than this "
            "run gives, so the peaks are dependent and the intervals too narrow; leave out the run"
        )
