"""The numbers of a fit of peaks, with its return levels in years."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import reciprocal
from evtport.inference.lows import upper_fit
from evtport.inference.methods import Intervals, LikelihoodMethod
from evtport.records.rates import Rate
from evtport.samples.interval import Interval, for_each, mapped
from evtport.samples.survival import as_finite_points, as_points

POINT_PROCESS = "point_process"


@dataclass(frozen=True, eq=False)
class PeaksFit(Fit):
    """The result of `fit_peaks`. It has the methods of `Fit`.

    Probabilities are those of one cluster's peak. Return periods are in years.

    Attributes
    ----------
    method : str
        "gpd"; "adaptive" if no threshold was given; or "point_process" with formulas or fixed
        parameters.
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
        The time observed, without gaps; and the clusters in a year, at the covariates if there
        are any.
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

    def return_level_interval(
        self,
        period: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        """An interval for `return_level`, which allows for the error in `rate` too.

        Parameters
        ----------
        period : float or array_like
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        Interval
        """
        return self.isf_interval(self._probability(period), confidence_level, method=method)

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

    def return_period_interval(
        self,
        x: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        """An interval for `return_period`.

        Parameters
        ----------
        x : float or array_like
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        Interval
        """
        points = as_finite_points(x)
        intervals = Intervals(model_of(self), confidence_level, method)
        self.return_period(points)  # for its check and its warning

        def interval_at(x: float) -> Interval:
            periods = reciprocal(mapped(intervals.rate(x), rate_of(self).yearly))
            return noting_open_ends(periods, f"the return period of {x:g}")

        return for_each(points, interval_at)

    @property
    def log_likelihood(self) -> float:
        """That of the peaks' excesses for "gpd", or of the point process; NaN for "adaptive"."""
        return model_of(self).log_likelihood

    @property
    def covariance(self) -> Floats:
        """The covariance of `scale` and `gamma`, in that order; NaN without a likelihood."""
        return model_of(self).covariance_of(["scale", "gamma"])

    def _probability(self, period: ArrayLike) -> Floats:
        periods = as_points(period, "period")
        shortest = rate_of(self).period(1)
        if not (np.isfinite(periods) & (periods > shortest)).all():
            raise InputError(
                f"a period must be finite and above {shortest:.3g} years, the mean time "
                f"between clusters; not {period!r}. For a shorter one, lower the threshold"
            )
        return rate_of(self).probability(periods)


def rate_of(fit: PeaksFit) -> Rate:
    model: Any = model_of(upper_fit(fit))
    rate = model.clusters.rate(fit.n)
    return rate._replace(trials=fit.n, fitted=fit.rate) if fit.method == POINT_PROCESS else rate
