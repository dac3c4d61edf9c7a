"""A fit with its rate: levels, numbers of exceedances and prices, by the year.

Their intervals hold the error of the fit and that of the rate.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from evtport import risk
from evtport._checks import Floats
from evtport._errors import FitError, InputError, Notice
from evtport.inference.covariates.models import PlacedModel
from evtport.inference.fit import Fit, model_of, with_model
from evtport.inference.methods import Intervals
from evtport.maxima.minima import GevMinimaFit
from evtport.peaks.result import PeaksFit
from evtport.records.entries import EnteredRows
from evtport.records.rates import Rate, widened
from evtport.records.record import Timing
from evtport.risk.intervals import IntervalOptions, Measure, intervals
from evtport.samples.interval import Interval, mapped, normal_cutoff
from evtport.samples.sample import Sample
from evtport.tail.regression.models import TailRegression

NO_INTERVAL = Interval(math.nan, math.nan)
_FEWEST_DRAWS = 200
_LARGE_SAMPLE = 20_000
_MOST_ENTRIES = 200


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
        return self.fit.return_level(1 / p) if isinstance(self.fit, GevMinimaFit) else self.level(p)

    def return_level_interval(self, period: float) -> Interval:
        p = self.probability(period)
        if not isinstance(self.fit, GevMinimaFit):
            return self.level_interval(p)
        options = self.options
        return self.fit.return_level_interval(1 / p, options.confidence, method=options.method)

    def level(self, p: float) -> float:
        return self.fit.isf(p)

    def level_interval(self, p: float) -> Interval:
        return _with_rate(self._own_interval(p), model_of(self.fit).law.isf, p, self._noise())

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
        return self.rate.yearly(risk.layer(self.fit, retention, limit))

    def layer_interval(self, retention: float, limit: float) -> Interval:
        price = risk.layer(self.fit, retention, limit)
        measure = Measure(risk.layer, {"retention": retention, "limit": limit})
        # The rate's error joins in afterwards, so the fit must not hold it too.
        given_number = with_model(self.fit, model_of(self.fit).given_number)
        interval = intervals([measure], given_number, self.options)[0]
        return self.rate.yearly_interval(price, interval, self._noise())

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


class CountingEntered(Counting):
    """Each row counts by its own chance, given its entry. Each draw of the fit does so anew."""

    def level(self, p: float) -> float:
        level = self._rows.isf(model_of(self.fit).law, p)
        self.fit.sf(level)  # for its warning
        return level

    def level_interval(self, p: float) -> Interval:
        def level(fit: Fit, rows: EnteredRows) -> float:
            return rows.isf(model_of(fit).law, p)

        isf = partial(self._rows.isf, model_of(self.fit).law)
        return _with_rate(self._drawn(level), isf, p, self._noise_at(self.level(p)))

    def under_the_law(self, p: float) -> float:
        return self.fit.sf(self.level(p))

    def exceedances(self, x: float) -> float:
        self.fit.sf(x)  # for its warning
        return self.rate.yearly(float(self._rows.sf(model_of(self.fit).law, x)))

    def exceedances_interval(self, x: float) -> Interval:
        def rate(fit: Fit, rows: EnteredRows) -> float:
            return float(rows.sf(model_of(fit).law, x))

        p = rate(self.fit, self._rows)
        return self.rate.yearly_interval(p, self._drawn(rate), self._noise_at(x))

    def layer(self, retention: float, limit: float) -> float:
        risk.layer(self.fit, retention, limit)  # for its checks
        return self.rate.yearly(_price(self.fit, self._rows, retention, limit))

    def layer_interval(self, retention: float, limit: float) -> Interval:
        def layer(fit: Fit, rows: EnteredRows) -> float:
            return _price(fit, rows, retention, limit)

        risk.layer(self.fit, retention, limit)  # for its checks
        noise = self._noise_at(retention + min(limit, abs(retention)) / 2)
        return self.rate.yearly_interval(layer(self.fit, self._rows), self._drawn(layer), noise)

    def in_data(self, survival: Floats) -> Floats:
        entries, counts = EnteredRows.of(self.observed.entry, _MOST_ENTRIES)
        at_entries = np.maximum(model_of(self.fit).steps.sf(entries), 1e-300)
        chances = np.minimum(survival[:, None] / at_entries, 1)
        return super().in_data(chances @ counts / counts.sum())

    @cached_property
    def _rows(self) -> EnteredRows:
        rows = EnteredRows.of(self.observed.entry)
        if not model_of(self.fit).law.sf(rows.entries[-1:]).all():
            raise FitError("the fitted tail ends below the highest entry; use the adaptive method")
        return rows

    def _noise_at(self, x: float) -> float:
        return self._noise(self._rows.effective_count(model_of(self.fit).law, x))

    def _drawn(self, statistic: Callable[..., float]) -> Interval:
        if self.options.method is not None:
            raise InputError(
                "where entries differ, yearly results rest on more than the likelihood, so they "
                f"have no {self.options.method} interval; leave out the interval's method"
            )
        measure = Measure(statistic, {"rows": EnteredRows.of(self.observed.entry, _MOST_ENTRIES)})
        count = _FEWEST_DRAWS
        if self.fit.n <= _LARGE_SAMPLE:
            count = max(self.options.n_resamples, count)
        return intervals([measure], self.fit, self.options._replace(n_resamples=count))[0]


def counting_of(fit: Fit, rate: Rate, options: IntervalOptions) -> Counting:
    if isinstance(fit, PeaksFit):
        return CountingPeaks(fit, rate, options)
    # A block has its maximum whether or not that was recorded, so its entry changes no rate.
    if rate.years and rate.observation == "value" and _has_several_entries(fit):
        return CountingEntered(fit, rate, options)
    return Counting(fit, rate, options)


def counts_its_rows(fit: Fit, timing: Timing) -> bool:
    """Whether the yearly number of rows is that of the values which the fit's law is of.

    Dates and a number of years count all rows, and not those at one place among the covariates.
    """
    model = model_of(fit)
    if not (isinstance(model, PlacedModel) and isinstance(model.source, TailRegression)):
        return True
    if model.place.columns.empty:
        if _has_several_entries(fit):
            raise InputError(
                "with a fixed parameter, bounds or seasons, entries that differ give no yearly "
                "results; leave those out, or leave out the dates and the years"
            )
        return True
    if timing.years or (timing.per_year and _has_several_entries(fit)):
        raise InputError(
            "with formulas, yearly results need --per-year or per_year=, the number of values at "
            "these covariates that exceed the smallest entry; a number of years and entries that "
            "differ will not do"
        )
    return timing.per_year is not None


def _has_several_entries(fit: Fit) -> bool:
    entry = model_of(fit).observed.entry
    return entry is not None and bool(entry.min() < entry.max())


def _price(fit: Fit, rows: EnteredRows, retention: float, limit: float) -> float:
    return rows.layer(model_of(fit).law, retention, limit, partial(risk.layer, fit))


def _with_rate(interval: Interval, isf: Callable[..., Any], p: float, noise: float) -> Interval:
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
