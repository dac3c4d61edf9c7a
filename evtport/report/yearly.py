"""A fit with its record's rate: levels, numbers of exceedances and prices, by the year.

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
from evtport._errors import FitError, Notice
from evtport.inference.fit import Fit, model_of
from evtport.inference.model import SampleModel
from evtport.maxima.minima import GevMinimaFit
from evtport.peaks.fit import PeaksModel
from evtport.peaks.result import ClusterModel
from evtport.records.entries import EnteredRows
from evtport.records.rates import Rate, widened
from evtport.risk.intervals import Measure, intervals
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample

NO_INTERVAL = Interval(math.nan, math.nan)
_FEWEST_DRAWS = 200
_LARGE_SAMPLE = 20_000
_MOST_ENTRIES = 200


@dataclass(frozen=True)
class Yearly:
    """Without years in `rate`, all is for one observation. Levels come with their probability."""

    fit: Fit
    rate: Rate
    confidence: float
    n_resamples: int
    seed: int

    def level(self, p: float) -> tuple[float, Interval, float]:
        value = self.fit.isf(p)
        interval = self.fit.isf_interval(p, self.confidence)
        return (
            value,
            self._with_rate(value, interval, model_of(self.fit).law.isf, p, self._noise()),
            p,
        )

    def low(self, p: float) -> tuple[float, Interval, float]:
        assert isinstance(self.fit, GevMinimaFit)
        return (
            self.fit.return_level(1 / p),
            self.fit.return_level_interval(1 / p, self.confidence),
            p,
        )

    def exceedances(self, x: float) -> tuple[float, Interval]:
        interval = self.fit.sf_interval(x, self.confidence)
        if (
            p := self.fit.sf(x)
        ) == 1 and self.rate.log_error():  # all rows count, but how many come?
            interval = Interval(1.0, 1.0)
        return self.rate.yearly(p, interval, self._noise())

    def layer(self, retention: float, limit: float) -> tuple[float, Interval]:
        price = risk.layer(self.fit, retention, limit)
        interval = NO_INTERVAL
        if self.n_resamples and math.isfinite(price):
            measure = Measure(risk.layer, {"retention": retention, "limit": limit})
            interval = self._resampled(measure, self.n_resamples)
        return self.rate.yearly(price, interval, self._noise())

    @cached_property
    def observed(self) -> Sample:
        return model_of(self.fit).observed

    def in_data(self, survival: Floats) -> Floats:
        """The data's own yearly rates, where Kaplan-Meier has these values."""
        return survival * (self.rate.per_year or 1)

    def count_warnings(self, x: float, yearly: float) -> Iterator[Notice]:
        """Where the data are independent draws from the fitted law."""
        model = model_of(self.fit)
        if isinstance(model, SampleModel):
            yield from self.rate.count_warnings(self.observed, x, yearly)

    def _noise(self, effective_count: float | None = None) -> float:
        return normal_cutoff(self.confidence) * self.rate.log_error(effective_count)

    def _resampled(self, measure: Measure, count: int) -> Interval:
        return intervals([measure], self.fit, self.confidence, count, self.seed)[0]

    @staticmethod
    def _with_rate(
        level: float, interval: Interval, isf: Callable[..., Any], p: float, noise: float
    ) -> Interval:
        """A level moves with the rate as it does with its probability."""
        if not noise or not math.isfinite(level):
            return interval
        higher, lower = (isf(np.asarray(min(p * math.exp(x), 1 - 1e-9))) for x in (-noise, noise))
        return widened(interval, level, float(higher - lower) / 2)


class YearlyPeaks(Yearly):
    """The fit's own intervals hold the error of the rate."""

    def level(self, p: float) -> tuple[float, Interval, float]:
        return self.fit.isf(p), self.fit.isf_interval(p, self.confidence), p

    def exceedances(self, x: float) -> tuple[float, Interval]:
        interval = model_of(self.fit, ClusterModel).rate_interval(x, self.confidence)
        return self.rate.yearly(self.fit.sf(x), interval)

    def _resampled(self, measure: Measure, count: int) -> Interval:
        model = model_of(self.fit)
        given_number = model.given_number if isinstance(model, PeaksModel) else self.fit
        return intervals([measure], given_number, self.confidence, count, self.seed)[0]


class YearlyEntered(Yearly):
    """Each row counts by its own chance, given its entry. Each draw of the fit does so anew."""

    def level(self, p: float) -> tuple[float, Interval, float]:
        def level(fit: Fit, rows: EnteredRows) -> float:
            return rows.isf(model_of(fit).law, p)

        value = level(self.fit, self._rows)
        law = model_of(self.fit).law
        noise = self._noise_at(value)
        isf = partial(self._rows.isf, law)
        return value, self._with_rate(value, self._drawn(level), isf, p, noise), self.fit.sf(value)

    def exceedances(self, x: float) -> tuple[float, Interval]:
        def rate(fit: Fit, rows: EnteredRows) -> float:
            return float(rows.sf(model_of(fit).law, x))

        self.fit.sf(x)  # for its warning
        return self.rate.yearly(rate(self.fit, self._rows), self._drawn(rate), self._noise_at(x))

    def layer(self, retention: float, limit: float) -> tuple[float, Interval]:
        def layer(fit: Fit, rows: EnteredRows) -> float:
            return rows.layer(model_of(fit).law, retention, limit, partial(risk.layer, fit))

        risk.layer(self.fit, retention, limit)  # for its checks
        price = layer(self.fit, self._rows)
        interval = self._drawn(layer) if self.n_resamples and math.isfinite(price) else NO_INTERVAL
        return self.rate.yearly(
            price, interval, self._noise_at(retention + min(limit, abs(retention)) / 2)
        )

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
        measure = Measure(statistic, {"rows": EnteredRows.of(self.observed.entry, _MOST_ENTRIES)})
        count = (
            _FEWEST_DRAWS if self.fit.n > _LARGE_SAMPLE else max(self.n_resamples, _FEWEST_DRAWS)
        )
        return self._resampled(measure, count)


def yearly_of(fit: Fit, rate: Rate, confidence: float, n_resamples: int, seed: int) -> Yearly:
    model = model_of(fit)
    kind = Yearly
    if isinstance(model, ClusterModel):
        kind = YearlyPeaks
    elif rate.years and isinstance(model, SampleModel):
        entry = model.sample.entry
        kind = YearlyEntered if entry is not None and np.ptp(entry) else Yearly
    return kind(fit, rate, confidence, n_resamples, seed)
