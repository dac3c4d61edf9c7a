"""The numbers of a fit of peaks, with its return levels in years."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, probability, real_number
from evtport._errors import InputError
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.fit import Fit, model_of
from evtport.inference.model import Model
from evtport.records.rates import Rate
from evtport.samples.interval import Interval
from evtport.samples.survival import as_points

POINT_PROCESS = "point_process"


class ClusterModel(Model):
    """A model of the peaks, whose intervals have the error of their number too."""

    about: dict[str, Any]  # the numbers that resampling leaves alone

    @abstractmethod
    def rate_interval(self, x: float, confidence: float) -> Interval:
        """For the rate above x over that of all clusters. Unlike a probability it can exceed 1."""

    def check_level(self, x: float) -> None:
        if x < self.about["threshold"]:
            raise InputError(
                f"the fit knows no peaks below its threshold, {self.about['threshold']:g}, so it "
                f"cannot answer for {x:g}; fit the peaks above a lower threshold"
            )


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
        ends = model_of(self, ClusterModel).rate_interval(
            x, probability("confidence_level", confidence_level)
        )
        periods = (rate_of(self).period(end) if end else math.inf for end in reversed(ends))
        return noting_open_ends(Interval(*periods), f"the return period of {x:g}")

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
    if fit.method == POINT_PROCESS:
        return Rate("cluster", fit.n, fit.years, trials=fit.n, fitted=fit.rate)
    return Rate("cluster", fit.n, fit.years)
