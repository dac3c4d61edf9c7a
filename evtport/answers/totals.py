"""A year's total of losses, or of what a layer pays."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Seed, real_number, whole_number
from evtport._errors import InputError, announce, collected_warnings, warn
from evtport.answers.counting import Counting
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.fit import Fit, model_of
from evtport.inference.methods import LikelihoodMethod
from evtport.records.rates import widened_to
from evtport.risk.compound import PRECISION, Payments
from evtport.risk.intervals import IntervalOptions
from evtport.samples.interval import Interval, for_each, mapped
from evtport.samples.survival import as_finite_points, as_probabilities, plain

_SMALLEST_P = 10 * PRECISION
_MANY_PAYMENTS = 1000  # a year, whose fine grid leaves time for few draws
_FEW_DRAWS = 200


class Cover(NamedTuple):
    """What is paid: a layer of each loss, and then the part of their sum between two levels."""

    retention: float
    limit: float
    aggregate_deductible: float
    aggregate_limit: float

    @property
    def has_aggregate_terms(self) -> bool:
        return self.aggregate_deductible > 0 or self.aggregate_limit < math.inf

    def quantile(self, p: float, payments: Payments) -> float:
        return min(max(payments.quantile(p) - self.aggregate_deductible, 0), self.aggregate_limit)

    def survival(self, x: float, payments: Payments) -> float:
        if x < 0:
            return 1.0
        if x >= self.aggregate_limit:
            return 0.0
        return payments.survival(x + self.aggregate_deductible)

    def mean(self, payments: Payments, of_layer: Callable[[], float]) -> float:
        """`of_layer` gives the mean without the aggregate terms."""
        deductible = self.aggregate_deductible
        if self.aggregate_limit < math.inf:
            return payments.mean_between(deductible, deductible + self.aggregate_limit)
        return max(of_layer() - payments.mean_between(0, deductible), 0)


@dataclass(frozen=True, eq=False)
class Total:
    """The result of `Yearly.total`: the law of what a year pays, with a Poisson number of losses.

    Its intervals hold the error of the fit and that of the rate.

    Attributes
    ----------
    mean : float
    """

    _counting: Counting = field(repr=False)
    _cover: Cover

    @cached_property
    def mean(self) -> float:
        """The mean total. Without aggregate terms it is `Yearly.layer`."""
        if not self._cover.has_aggregate_terms:
            return self._counting.layer(self._cover.retention, self._cover.limit)
        return self._mean(self._counting.fit, 1)

    def isf(self, p: ArrayLike) -> Any:
        """The total that a year exceeds with probability `p`.

        Parameters
        ----------
        p : float or array_like
            At least 1e-7.

        Returns
        -------
        float or ndarray
        """
        levels = self._levels(p)
        quantiles = [
            self._quantile(each, self._counting.fit, 1) for each in levels.ravel().tolist()
        ]
        return plain(np.reshape(quantiles, levels.shape))

    def sf(self, x: ArrayLike) -> Any:
        """The probability that a year's total exceeds `x`.

        Parameters
        ----------
        x : float or array_like

        Returns
        -------
        float or ndarray
        """
        points = as_finite_points(x)
        found = [self._survival(each, self._counting.fit, 1) for each in points.ravel().tolist()]
        chances = np.reshape(found, points.shape)
        if ((chances < PRECISION) & (points < self._cover.aggregate_limit)).any():
            problem = f"a total's probability comes out below {PRECISION:g}, which is its precision"
            warn("extrapolation", problem, "quote that bound")
        return plain(chances)

    def mean_interval(
        self,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
        n_resamples: int = 1000,
        rng: Seed = 0,
    ) -> Interval:
        """An interval for `mean`.

        Parameters
        ----------
        confidence_level : float
        method, n_resamples, rng
            As in `risk.interval`.

        Returns
        -------
        Interval
        """
        options = IntervalOptions(confidence_level, method, n_resamples, rng)
        cover = self._cover
        if not cover.has_aggregate_terms:
            counting = replace(self._counting, options=options)
            return counting.layer_interval(cover.retention, cover.limit)
        return self._interval(self._mean, options, cover.aggregate_limit)

    def isf_interval(
        self,
        p: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
        n_resamples: int = 1000,
        rng: Seed = 0,
    ) -> Interval:
        """An interval for ``isf(p)``.

        Parameters
        ----------
        p : float or array_like
        confidence_level, method, n_resamples, rng
            As in `mean_interval`.

        Returns
        -------
        Interval
        """
        options = IntervalOptions(confidence_level, method, n_resamples, rng)

        def interval_at(p: float) -> Interval:
            size = self._payments(self._counting.fit, 1).quantile(p)

            def quantile(fit: Fit, factor: float) -> float:
                payments = self._payments(fit, factor)._replace(is_rough=True)
                if 0 < size < math.inf:
                    payments = payments._replace(size=1.1 * size)
                return self._cover.quantile(p, payments)

            return self._interval(quantile, options, self._cover.aggregate_limit)

        return for_each(self._levels(p), interval_at)

    def sf_interval(
        self,
        x: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
        n_resamples: int = 1000,
        rng: Seed = 0,
    ) -> Interval:
        """An interval for ``sf(x)``.

        Parameters
        ----------
        x : float or array_like
        confidence_level, method, n_resamples, rng
            As in `mean_interval`.

        Returns
        -------
        Interval
        """
        options = IntervalOptions(confidence_level, method, n_resamples, rng)

        def interval_at(x: float) -> Interval:
            return self._interval(partial(self._survival, x), options, highest=1)

        return for_each(as_finite_points(x), interval_at)

    def _levels(self, p: ArrayLike) -> Floats:
        levels = as_probabilities(p)
        if (levels < _SMALLEST_P).any():
            raise InputError(f"a total's quantile needs a probability of at least {_SMALLEST_P:g}")
        if levels.size and self._cover.limit == math.inf:
            single = self._counting.rate.probability(1 / levels.min())
            self._counting.fit.isf(min(single, 0.5))  # for its warning of far extrapolation
        return levels

    # These three take a fit, and a factor on its rate.

    def _quantile(self, p: float, fit: Fit, factor: float) -> float:
        return self._cover.quantile(p, self._payments(fit, factor))

    def _survival(self, x: float, fit: Fit, factor: float) -> float:
        return self._cover.survival(x, self._payments(fit, factor))

    def _mean(self, fit: Fit, factor: float) -> float:
        cover = self._cover
        return cover.mean(
            self._payments(fit, factor),
            lambda: factor * self._counting.layer_under(fit, cover.retention, cover.limit),
        )

    def _payments(self, fit: Fit, factor: float) -> Payments:
        law = model_of(fit).law

        def rates(y: Floats) -> Floats:
            return factor * self._counting.exceedances_under(law, self._cover.retention + y)

        return Payments(rates, self._cover.limit, self._size)

    @cached_property
    def _size(self) -> float:
        """Where the search for a quantile starts: some times what the data's worst year may pay."""
        retention, limit, *_ = self._cover
        paid = (self._counting.observed.values - retention).clip(0, limit)
        size = 4 * (paid.max() + self._counting.rate.yearly(paid.mean()))
        return float(size) or min(abs(retention) or 1, limit)

    def _interval(
        self, statistic: Callable[[Fit, float], float], options: IntervalOptions, highest: float
    ) -> Interval:
        retention = self._cover.retention
        if self._payments(self._counting.fit, 1).mean_number > _MANY_PAYMENTS:
            options = options._replace(n_resamples=min(options.n_resamples, _FEW_DRAWS))
        counting = replace(self._counting, options=options)
        noise = counting.noise_at(retention)
        estimate = statistic(counting.fit, 1)
        with collected_warnings():
            of_fit = counting.interval_of(lambda fit: statistic(fit, 1), retention)
            of_rate = [statistic(counting.fit, math.exp(sign * noise)) for sign in (-1, 1)]
        interval = widened_to(of_fit, estimate, *of_rate)
        return noting_open_ends(
            mapped(interval, lambda end: min(max(end, 0), highest)), "the total"
        )


def total_of(
    counting: Counting,
    retention: float | None,
    limit: float,
    aggregate_deductible: float,
    reinstatements: int | None,
) -> Total:
    """Without a retention, it is the total of the whole losses."""
    if not counting.rate.years:
        raise InputError(
            "a year's total needs the time observed; pass --date, --years or --per-year"
        )
    if limit != math.inf:
        limit = real_number("limit", limit, 0)
    if real_number("aggregate_deductible", aggregate_deductible) < 0:
        raise InputError(f"aggregate_deductible must not be negative, not {aggregate_deductible}")
    aggregate_limit = math.inf
    if reinstatements is not None:
        if limit == math.inf:
            raise InputError("reinstatements restore a layer's limit, and so need one")
        aggregate_limit = (1 + whole_number("reinstatements", reinstatements, 0)) * limit
    if retention is None:
        _check_knows_whole_losses(counting)
    retention = 0.0 if retention is None else real_number("retention", retention)
    counting.exceedances(retention)  # for its checks
    announce(counting.entry_warnings(retention))
    announce(counting.dispersion_warnings(retention))
    return Total(counting, Cover(retention, limit, float(aggregate_deductible), aggregate_limit))


def _check_knows_whole_losses(counting: Counting) -> None:
    cause = "some values are negative"
    if counting.observed.values.min() >= 0:
        try:
            counting.exceedances(0)
            return
        except InputError as error:
            cause = str(error).partition(";")[0]
    raise InputError(
        f"there is no total of the whole losses, since {cause}; give a layer, with --retention or "
        "retention="
    )
