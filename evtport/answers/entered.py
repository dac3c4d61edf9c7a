"""Yearly answers where the rows were recorded above different deductibles or reporting limits."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from evtport import risk
from evtport._checks import Floats
from evtport._errors import FitError, InputError, Notice, announce
from evtport.answers.counting import Counting, with_rate_error
from evtport.inference.fit import Fit, model_of
from evtport.inference.laws import Law
from evtport.records.counts.business import ReportedRows
from evtport.records.counts.entries import EnteredRows
from evtport.risk.intervals import Measure, intervals
from evtport.samples.interval import Interval

_MOST_ENTRIES = 200
Rows = EnteredRows | ReportedRows


class CountingEntered(Counting):
    """Each row counts by its own chance, given its entry. Each draw of the fit does so anew."""

    def level(self, p: float) -> float:
        level = self._rows.isf(model_of(self.fit).law, p)
        self.fit.sf(level)  # for its warning
        return level

    def level_interval(self, p: float) -> Interval:
        def level(fit: Fit, rows: Rows) -> float:
            return rows.isf(model_of(fit).law, p)

        isf = partial(self._rows.isf, model_of(self.fit).law)
        return with_rate_error(self._drawn(level), isf, p, self.noise_at(self.level(p)))

    def under_the_law(self, p: float) -> float:
        return self.fit.sf(self.level(p))

    def exceedances(self, x: float) -> float:
        self.fit.sf(x)  # for its warning
        return self.rate.yearly(float(self._rows.sf(model_of(self.fit).law, x)))

    def exceedances_interval(self, x: float) -> Interval:
        def rate(fit: Fit, rows: Rows) -> float:
            return float(rows.sf(model_of(fit).law, x))

        self.exceedances(x)  # for its checks
        p = rate(self.fit, self._rows)
        return self.rate.yearly_interval(p, self._drawn(rate), self.noise_at(x))

    def layer(self, retention: float, limit: float) -> float:
        risk.layer(self.fit, retention, limit)  # for its checks
        announce(self.entry_warnings(retention))
        return self.rate.yearly(_price(self.fit, self._rows, retention, limit))

    def layer_interval(self, retention: float, limit: float) -> Interval:
        def layer(fit: Fit, rows: Rows) -> float:
            return _price(fit, rows, retention, limit)

        self.layer(retention, limit)  # for its checks
        noise = self.noise_at(retention + min(limit, abs(retention)) / 2)
        return self.rate.yearly_interval(layer(self.fit, self._rows), self._drawn(layer), noise)

    def in_data(self, survival: Floats) -> Floats:
        entries, counts = EnteredRows.of(self.observed.entry, _MOST_ENTRIES)
        at_entries = np.maximum(model_of(self.fit).steps.sf(entries), 1e-300)
        chances = np.minimum(survival[:, None] / at_entries, 1)
        return super().in_data(chances @ counts / counts.sum())

    @cached_property
    def _rows(self) -> Rows:
        rows = EnteredRows.of(self.observed.entry)
        if not model_of(self.fit).law.sf(rows.entries[-1:]).all():
            raise FitError("the fitted tail ends below the highest entry; use the adaptive method")
        return rows

    @cached_property
    def _few_rows(self) -> Rows:
        return EnteredRows.of(self.observed.entry, _MOST_ENTRIES)

    def exceedances_under(self, law: Law, x: Floats) -> Floats:
        return self.rate.yearly(self._few_rows.sf(law, x))

    def layer_under(self, fit: Fit, retention: float, limit: float) -> float:
        return self.rate.yearly(_price(fit, self._few_rows, retention, limit))

    def noise_at(self, x: float) -> float:
        return self._noise(self._rows.effective_count(model_of(self.fit).law, x))

    def _drawn(self, statistic: Callable[..., float]) -> Interval:
        return self.interval_of(partial(statistic, rows=self._few_rows), -math.inf)

    def interval_of(self, statistic: Callable[[Fit], float], above: float) -> Interval:
        if self.options.method is not None:
            raise InputError(
                "where entries differ, yearly results rest on more than the likelihood, so they "
                f"have no {self.options.method} interval; leave out the interval's method"
            )
        return intervals([Measure(statistic, {})], self.fit, self._for_many_draws)[0]


class CountingReported(CountingEntered):
    """The losses below a year's reporting limit happened too, and count by the fitted law."""

    def exceedances(self, x: float) -> float:
        self._check_is_listed(x)
        return super().exceedances(x)

    def layer(self, retention: float, limit: float) -> float:
        self._check_is_listed(retention)
        return super().layer(retention, limit)

    def in_data(self, survival: Floats) -> Floats:
        return self.rate.yearly(survival * self._rows.sf(model_of(self.fit).steps, -math.inf))

    def entry_warnings(self, retention: float) -> Iterator[Notice]:
        return iter(())

    @cached_property
    def _rows(self) -> Rows:
        assert self.rate.business is not None
        return ReportedRows(self.rate.business, self.rate.n)

    @cached_property
    def _few_rows(self) -> Rows:
        return self._rows

    def _check_is_listed(self, x: float) -> None:
        assert self.observed.entry is not None
        if x < (lowest := self.observed.entry.min()):
            raise InputError(
                f"no year lists the losses below {lowest:.10g}, so the fit cannot answer for "
                f"{x:.10g}; ask about a level or a retention of at least that"
            )


def _price(fit: Fit, rows: Rows, retention: float, limit: float) -> float:
    return rows.layer(model_of(fit).law, retention, limit, partial(risk.layer, fit))
