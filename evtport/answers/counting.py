"""A fit with its rate: levels, numbers of exceedances and prices, by the year.

Their intervals hold the error of the fit and that of the rate.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evtport import risk
from evtport._checks import Floats
from evtport._errors import InputError, Notice, announce, warn
from evtport.inference.covariates.models import PlacedModel
from evtport.inference.fit import Fit, model_of, with_model
from evtport.inference.laws import Law
from evtport.inference.lows import LowsFit
from evtport.inference.methods import Intervals
from evtport.records.rates import Rate, widened
from evtport.risk.intervals import IntervalOptions, Measure, intervals
from evtport.samples.interval import Interval, mapped, normal_cutoff
from evtport.samples.sample import Sample, highest_bound

NO_INTERVAL = Interval(math.nan, math.nan)
_FEWEST_DRAWS = 200
_LARGE_SAMPLE = 20_000


@dataclass(frozen=True)
class Counting:
    """Every observation has the fit's law. Without years in `rate`, all is for one observation.

    A level goes by the probability p with which one observation exceeds it.
    """

    fit: Fit
    rate: Rate
    options: IntervalOptions

    def probability(self, period: float) -> float:
        """The p of the level that has this return period."""
        p = self.rate.probability(period)
        if p >= 1:
            raise InputError(
                f"the period must exceed that of one {self.rate.observation}, "
                f"{self.rate.period(1):.3g} {self.rate.unit}s; not {period:g}"
            )
        return p

    def return_level(self, period: float) -> float:
        """The level that is exceeded once in this period; for minima, that they fall below."""
        p = self.probability(period)
        if not isinstance(self.fit, LowsFit):
            return self.level(p)
        low = self.fit.return_level(self._own_period(p))
        if low < 0 <= self.observed.values.min():
            warn(
                "extrapolation",
                f"the fitted low of {period:g} {self.rate.unit}s lies below 0, and no value does",
                "if the values cannot be negative, as with flows, read it as 0",
            )
        return low

    def return_level_interval(self, period: float) -> Interval:
        p = self.probability(period)
        if not isinstance(self.fit, LowsFit):
            return self.level_interval(p)
        options = self.options
        own = self._own_period(p)
        return self.fit.return_level_interval(own, options.confidence, method=options.method)

    def _own_period(self, p: float) -> float:
        """In the unit of the fit's own `return_level`."""
        return 1 / p / model_of(self.fit).frequency

    def level(self, p: float) -> float:
        return self.fit.isf(p)

    def level_interval(self, p: float) -> Interval:
        return with_rate_error(self._own_interval(p), model_of(self.fit).law.isf, p, self._noise())

    def under_the_law(self, p: float) -> float:
        """The probability with which the fitted law itself exceeds `level`."""
        return p

    def exceedances(self, x: float) -> float:
        return self.rate.yearly(self.fit.sf(x))

    def exceedances_interval(self, x: float) -> Interval:
        p = self.fit.sf(x)
        interval = self.fit.sf_interval(x, self.options.confidence, method=self.options.method)
        if p == 1 and self.rate.log_error():  # every row exceeds x, so just their number varies
            interval = Interval(1.0, 1.0, "log-normal")
        return self.rate.yearly_interval(p, interval, self._noise())

    def layer(self, retention: float, limit: float) -> float:
        announce(self.entry_warnings(retention))
        return self.layer_under(self.fit, retention, limit)

    def layer_interval(self, retention: float, limit: float) -> Interval:
        price = risk.layer(self.fit, retention, limit)
        measure = Measure(risk.layer, {"retention": retention, "limit": limit})
        # The rate's error joins in afterwards, so the fit must not hold it too.
        given_number = with_model(self.fit, model_of(self.fit).given_number)
        interval = intervals([measure], given_number, self.options)[0]
        return self.rate.yearly_interval(price, interval, self._noise())

    def burning_cost(self, retention: float, limit: float) -> float:
        """What the layer would have paid in a year of the data. An open claim counts as it stands.

        It is NaN where the rows are not those of the fit's own place, or are known by bounds.
        """
        model = model_of(self.fit)
        is_elsewhere = isinstance(model, PlacedModel) and not model.place.columns.empty
        if is_elsewhere or highest_bound(self.observed) > retention:
            return math.nan
        paid = (self.observed.values - retention).clip(0, limit)
        if self.rate.years:
            return self.rate.in_the_data(paid, self.observed, retention)
        return float(paid.mean())

    def exceedances_under(self, law: Law, x: Floats) -> Floats:
        """`exceedances`, without its checks, under any law that the data allow."""
        return self.rate.yearly(law.sf(x))

    def layer_under(self, fit: Fit, retention: float, limit: float) -> float:
        return self.rate.yearly(risk.layer(fit, retention, limit))

    def interval_of(self, statistic: Callable[[Fit], float], above: float) -> Interval:
        """For a statistic of the law above a level, with the error of the fit alone."""
        given_number = with_model(self.fit, model_of(self.fit).given_number)
        return intervals([Measure(statistic, {}, above)], given_number, self._for_many_draws)[0]

    def noise_at(self, x: float) -> float:
        """The half width of an interval for the logarithm of the rate, for results above x."""
        return self._noise()

    def entry_warnings(self, retention: float) -> Iterator[Notice]:
        """Entries above a retention are read as deductibles, which reporting limits are not."""
        entry = self.observed.entry
        if retention > 0 and entry is not None and (count := np.count_nonzero(entry > retention)):
            yield Notice(
                "entries",
                f"{count:,} rows entered above the retention {retention:.10g}. Entries are read as "
                "deductibles, so the price holds no losses below them",
                "if such losses happened and were not listed, use --reported-above or "
                "reported_above=",
            )

    def dispersion_warnings(self, x: float) -> Iterator[Notice]:
        return self.rate.dispersion_warnings(self.observed, model_of(self.fit).law, x)

    @property
    def _for_many_draws(self) -> IntervalOptions:
        """A large sample gets few draws, since each reads all of it."""
        count = _FEWEST_DRAWS
        if self.fit.n <= _LARGE_SAMPLE:
            count = max(self.options.n_resamples, count)
        return self.options._replace(n_resamples=count)

    @cached_property
    def observed(self) -> Sample:
        return model_of(self.fit).observed

    def in_data(self, survival: Floats) -> Floats:
        """The data's own yearly rates, where Kaplan-Meier has these values."""
        return self.rate.yearly(survival)

    def count_warnings(self, x: float) -> Iterator[Notice]:
        """A warning if the data exceed x far more or less often than their fitted law says."""
        if model_of(self.fit).independent_sample is not None:
            yield from self.rate.count_warnings(self.observed, x, self.exceedances(x))

    def _own_interval(self, p: float) -> Interval:
        return self.fit.isf_interval(p, self.options.confidence, method=self.options.method)

    def _noise(self, effective_count: float | None = None) -> float:
        """The half width of an interval for the logarithm of the rate."""
        return normal_cutoff(self.options.confidence) * self.rate.log_error(effective_count)


class CountingPeaks(Counting):
    """The fit's own intervals for levels and probabilities hold the error of the rate."""

    def level_interval(self, p: float) -> Interval:
        return self._own_interval(p)

    def exceedances(self, x: float) -> float:
        model_of(self.fit).check_level(x)
        return super().exceedances(x)

    def exceedances_interval(self, x: float) -> Interval:
        by_method = Intervals(model_of(self.fit), self.options.confidence, self.options.method)
        return mapped(by_method.rate(x), self.rate.yearly)


def with_rate_error(
    interval: Interval, isf: Callable[..., Any], p: float, noise: float
) -> Interval:
    """Widen a level's interval for the error of the rate.

    The level x(p) moves with the rate as it does with p, so an error of ± noise in the rate's
    logarithm moves it by ± (x(p exp(-noise)) - x(p exp(noise))) / 2.
    """
    if not noise:
        return interval
    level = float(isf(np.asarray(p)))
    if not math.isfinite(level):
        return interval
    higher = isf(np.asarray(p * math.exp(-noise)))
    lower = isf(np.asarray(min(p * math.exp(noise), 1 - 1e-9)))
    return widened(interval, level, float(higher - lower) / 2)
