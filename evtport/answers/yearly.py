"""A fit's answers in years, as the commands give them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, Seed, real_number
from evtport._errors import InputError, collected_warnings
from evtport.answers.counting import Counting
from evtport.answers.dispatch import (
    check_pays_for_values,
    check_takes_business,
    counting_of,
    counts_its_rows,
)
from evtport.answers.totals import Total, total_of
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import Fit, model_of
from evtport.inference.lows import LowsFit
from evtport.inference.methods import LikelihoodMethod
from evtport.maxima.gev import GevFit
from evtport.maxima.gumbel_ar import GumbelArFit
from evtport.peaks.result import PeaksFit, rate_of
from evtport.records.counts.business import business_of
from evtport.records.fitted import rate_of_sample
from evtport.records.rates import Rate
from evtport.records.record import Timing
from evtport.risk.intervals import IntervalOptions
from evtport.samples.interval import Interval, for_each
from evtport.samples.survival import as_finite_points, as_points, plain
from evtport.truncation.fit import TruncatedFit


@dataclass(frozen=True, eq=False)
class Yearly:
    """The result of `yearly`. Its intervals hold the error of the fit and that of the rate.

    Attributes
    ----------
    fit : Fit
    years : float
        The time observed.
    per_year : float
        The number of values, blocks or clusters in a year.
    """

    fit: Fit = field(repr=False)
    years: float
    per_year: float
    _rate: Rate = field(repr=False)

    def return_level(self, period: ArrayLike) -> Any:
        """The level that is exceeded once in `period` years, on average.

        For a fit of minima it is the level that they fall below so often.

        Parameters
        ----------
        period : float or array_like

        Returns
        -------
        float or ndarray
        """
        return _each(self._counting().return_level, _periods(period))

    def return_level_interval(
        self,
        period: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        """An interval for `return_level`.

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
        counting = self._counting(IntervalOptions(confidence_level, method))
        return for_each(_periods(period), counting.return_level_interval)

    def rate(self, x: ArrayLike) -> Any:
        """How many times a year `x` is exceeded, on average.

        Parameters
        ----------
        x : float or array_like

        Returns
        -------
        float or ndarray
        """
        return _each(self._counting().exceedances, self._levels(x))

    def rate_interval(
        self,
        x: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        """An interval for `rate`.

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
        counting = self._counting(IntervalOptions(confidence_level, method))
        return for_each(self._levels(x), counting.exceedances_interval)

    def layer(self, retention: ArrayLike, limit: ArrayLike = math.inf) -> Any:
        """The yearly price of `limit` in excess of `retention`. See `risk.layer`.

        Parameters
        ----------
        retention, limit : float or array_like

        Returns
        -------
        float or ndarray
        """
        return _each(self._counting().layer, *self._layers(retention, limit))

    def layer_interval(
        self,
        retention: ArrayLike,
        limit: ArrayLike = math.inf,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
        n_resamples: int = 1000,
        rng: Seed = 0,
    ) -> Interval:
        """An interval for `layer`.

        Parameters
        ----------
        retention, limit : float or array_like
        confidence_level : float
        method, n_resamples, rng
            As in `risk.interval`.

        Returns
        -------
        Interval
        """
        counting = self._counting(IntervalOptions(confidence_level, method, n_resamples, rng))
        retentions, limits = self._layers(retention, limit)

        def interval_at(position: int) -> Interval:
            return counting.layer_interval(retentions.item(position), limits.item(position))

        return for_each(np.arange(retentions.size).reshape(retentions.shape), interval_at)

    def burning_cost(self, retention: ArrayLike, limit: ArrayLike = math.inf) -> Any:
        """What the layer would have paid in a year of the data, at today's exposure.

        A censored value counts as it stands. With reporting limits it is that of the years that
        list every loss above the retention, and NaN if there are none.

        Parameters
        ----------
        retention, limit : float or array_like

        Returns
        -------
        float or ndarray
        """
        self.layer(retention, limit)  # for its checks
        return _each(self._counting().burning_cost, *self._layers(retention, limit))

    def total(
        self,
        retention: float | None = None,
        limit: float = math.inf,
        *,
        aggregate_deductible: float = 0,
        reinstatements: int | None = None,
    ) -> Total:
        """The law of a year's total of the whole losses, or of what a layer pays on each.

        Parameters
        ----------
        retention, limit : float, optional
            The layer.
        aggregate_deductible : float
            The first part of a year's total, which is not paid.
        reinstatements : int, optional
            A year pays at most the limit, and so many times that again. Their premiums are left
            out. By default there is no such cap.

        Returns
        -------
        Total

        Examples
        --------
        >>> import evtport as evt
        >>> fit = evt.fit_tail(evt.datasets.load("danish"), "gpd", threshold=10)
        >>> year = evt.yearly(fit, years=11)
        >>> round(year.return_level(200), -1), round(year.total().isf(1 / 200), -1)
        (610.0, 1300.0)
        """
        check_pays_for_values(self.fit)
        return total_of(self._counting(), retention, limit, aggregate_deductible, reinstatements)

    def _counting(self, options: IntervalOptions | None = None) -> Counting:
        return counting_of(self.fit, self._rate, options or IntervalOptions())

    def _levels(self, x: ArrayLike) -> Floats:
        if isinstance(self.fit, LowsFit):
            raise InputError("minima do not show how often a level is exceeded; use return_level")
        return as_finite_points(x)

    def _layers(self, retention: ArrayLike, limit: ArrayLike) -> tuple[Floats, ...]:
        check_pays_for_values(self.fit)
        retentions = as_points(retention, "retention")
        limits = as_points(limit, "limit")
        try:
            return tuple(np.broadcast_arrays(retentions, limits))
        except ValueError:
            raise InputError("give one limit for all layers, or one for each retention") from None


def yearly(
    fit: Fit,
    *,
    years: float | None = None,
    per_year: float | None = None,
    exposure: Mapping[int, float] | pd.Series[float] | None = None,
    exposure_now: float | None = None,
    reported_above: Mapping[int, float] | pd.Series[float] | None = None,
) -> Yearly:
    """Turn a fit's probabilities into levels, rates and prices by the year.

    Where the rows have entries, each row counts by its own chance of passing a level.

    Parameters
    ----------
    fit : Fit
        A fit of peaks knows its time, and so does a fit of a Series with dates as its index. Give
        a fit with formulas its covariates beforehand, with ``at``.
    years : float, optional
        The time in which the values came. Their number is then a matter of chance.
    per_year : float, optional
        The number of values or blocks in a year, if that is known exactly.
    exposure : mapping of year to float, optional
        How much business each year had, those without claims too. These years are the time
        observed, and the answers are for `exposure_now`.
    exposure_now : float, optional
        By default the last year's.
    reported_above : mapping of year to float, optional
        Each year's reporting limit, which its rows have as their entry. Unlike those below a
        deductible, the smaller losses count.

    Returns
    -------
    Yearly

    Examples
    --------
    >>> import evtport as evt
    >>> fit = evt.fit_tail(evt.datasets.load("danish"), "gpd", threshold=10)
    >>> year = evt.yearly(fit, years=11)
    >>> round(year.rate(10), 2), round(year.return_level(20))
    (9.91, 190)
    """
    if not isinstance(fit, Fit):
        raise InputError(f"yearly takes a fit, such as fit_tail's, not {type(fit).__name__}")
    if isinstance(fit, CovariateFit):
        raise model_of(fit, RegressionModel).lacks_a_place()
    if years is not None and per_year is not None:
        raise InputError("give years or per_year, not both: each sets the time observed")
    timing = Timing(
        per_year=None if per_year is None else real_number("per_year", per_year, 0),
        years=None if years is None else real_number("years", years, 0),
    )
    if exposure is None and exposure_now is None and reported_above is None:
        rate = _rate_of(fit, timing)
    else:
        check_takes_business(fit, timing)
        business = business_of(exposure, exposure_now, reported_above)
        with collected_warnings():
            rate = _rate_of(fit, Timing(years=business.years.size))
        rate = rate.with_business(business, model_of(fit).observed)
    assert rate.years and rate.per_year
    return Yearly(fit, rate.years, rate.per_year, rate)


def _rate_of(fit: Fit, timing: Timing) -> Rate:
    if isinstance(fit, PeaksFit):
        if timing.is_given:
            raise InputError("a fit of peaks knows its time already; leave out years and per_year")
        return rate_of(fit)
    if isinstance(fit, TruncatedFit) and timing.per_year is None:
        raise InputError("truncation hides how many values came in a year; give that as per_year")
    if not counts_its_rows(fit, timing):
        raise InputError(
            "with formulas, give per_year, the number of values in a year at these covariates"
        )
    is_of_blocks = isinstance(fit, GevFit | GumbelArFit)
    level = getattr(fit, "threshold", -np.inf)
    rate = rate_of_sample(model_of(fit).observed, timing, is_of_blocks, level)
    if not rate.years:
        raise InputError("the fit's dates, if any, do not tell its time; give years or per_year")
    return rate if timing.per_year else rate.in_season(model_of(fit).season_share)


def _periods(period: ArrayLike) -> Floats:
    periods = as_points(period, "period")
    if not (np.isfinite(periods) & (periods > 0)).all():
        raise InputError(f"period must be a finite number above 0, not {period!r}")
    return periods


def _each(function: Callable[..., float], *points: Floats) -> Any:
    """The function at each point, in the points' shape."""
    arguments = zip(*(each.ravel().tolist() for each in points), strict=True)
    return plain(np.reshape([function(*each) for each in arguments], points[0].shape))
