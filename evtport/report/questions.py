"""What a user asks of a fit, and the answers with their units."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import probability, real_number
from evtport._errors import InputError, announce
from evtport._text import number, rounded, with_ends
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.fit import Fit
from evtport.maxima.minima import GevMinimaFit
from evtport.records.rates import Rate
from evtport.report.yearly import NO_INTERVAL, Yearly, yearly_of
from evtport.samples.interval import Interval

NO_TIME = Rate()
_COUNTED = "  counted in the data"


class Answer(NamedTuple):
    key: str  # of the list in JSON that it belongs to
    label: str
    value: float
    interval: Interval
    about: dict[str, Any]
    unit: str = ""
    exceedance: float | None = None  # under the fitted law, if this is a quantile
    period: float = math.nan  # and its return period

    @property
    def fields(self) -> dict[str, Any]:
        return self.about | {"value": self.value, **self.interval._asdict()}

    @property
    def estimate(self) -> str:
        return f"{rounded(self.value, self.interval)[0]} {self.unit}".rstrip()

    @property
    def is_counted(self) -> bool:
        return self.label == _COUNTED

    @property
    def ends(self) -> str:
        return rounded(self.value, self.interval)[1]

    @property
    def cell(self) -> str:
        return f"{with_ends(self.value, self.interval)} {self.unit}".rstrip()


@dataclass(frozen=True)
class Questions:
    """Where the rate is known, probabilities are exceedances in a year, and periods are years."""

    exceedance: Sequence[float] = ()
    period: Sequence[float] = ()
    above: Sequence[float] = ()
    retention: Sequence[float] = ()
    limit: Sequence[float] = ()  # none, one for all retentions, or one for each
    rate: Rate = NO_TIME
    confidence_level: float = 0.95
    n_resamples: int = 1000  # for a layer
    seed: int = 0

    def __post_init__(self) -> None:
        probability("the confidence level", self.confidence_level)
        for p in self.exceedance:
            probability("--exceedance", p)
        for period in self.period:
            real_number("--period", period, 0)
        if self.limit and not self.retention:
            raise InputError("a layer's --limit needs its --retention")
        if len(self.limit) not in (0, 1, len(self.retention)):
            raise InputError("give one --limit for all layers, or one for each --retention")

    def yearly(self, fit: Fit) -> Yearly:
        return yearly_of(fit, self.rate, self.confidence_level, self.n_resamples, self.seed)

    def answers(self, fit: Fit) -> list[Answer]:
        yearly = self.yearly(fit)
        return [*self._levels(yearly), *self._probabilities(yearly), *self._layers(yearly)]

    def _levels(self, yearly: Yearly) -> Iterator[Answer]:
        is_low = isinstance(yearly.fit, GevMinimaFit)
        for period in self.period:
            label = f"{period:,g}-{self.rate.unit} " + ("low (lower tail)" if is_low else "level")
            about = {"period": period, "tail": "lower" if is_low else "upper"}
            value, interval, p = (yearly.low if is_low else yearly.level)(self._checked(period))
            yield Answer("return_levels", label, value, interval, about, "", p, period)
        for x in self.exceedance:
            when = f"once in {number(1 / x)} years" if self.rate.years else f"with p = {x:g}"
            label = f"exceeded {when}" + " (upper tail)" * is_low
            about = {"tail": "upper"}
            value, interval, p = yearly.level(self._checked(1 / x))
            yield Answer(
                "quantiles", label, value, interval, {"exceedance": x} | about, "", p, 1 / x
            )

    def _checked(self, period: float) -> float:
        if (p := self.rate.probability(period)) >= 1:
            raise InputError(
                f"the period must exceed that of one {self.rate.observation}, "
                f"{self.rate.period(1):.3g} {self.rate.unit}s; not {period:g}"
            )
        return p

    def _probabilities(self, yearly: Yearly) -> Iterator[Answer]:
        units = f"{self.rate.unit}s"
        for x in self.above:
            rate, interval = yearly.exceedances(x)
            period, longest, shortest = (
                1 / each if each else math.inf for each in (rate, *interval)
            )
            periods = noting_open_ends(Interval(shortest, longest), f"the return period of {x:g}")
            about = {"above": x, "return_period": period, "return_period_unit": units}
            about["return_period_interval"] = periods._asdict()
            if self.rate.years:
                about["counted"] = counted = self.rate.counted(yearly.observed, x)
                about["count"] = count = round(counted * self.rate.years)
                announce(yearly.count_warnings(x, rate))
                label = f"above {number(x, 10)}"
                yield Answer("probabilities", label, rate, interval, about, "times a year")
                unit = f"times a year ({count:,} in {number(self.rate.years, 3)} years)"
                yield Answer("", _COUNTED, counted, NO_INTERVAL, {}, unit)
            else:
                yield Answer("probabilities", f"P(above {number(x, 10)})", rate, interval, about)
            yield Answer("", "  return period", period, periods, {}, units)

    def _layers(self, yearly: Yearly) -> Iterator[Answer]:
        limits = np.broadcast_to(self.limit or math.inf, len(self.retention)).tolist()
        for retention, limit in zip(self.retention, limits, strict=True):
            width = "unlimited" if limit == math.inf else number(limit, 10)
            about = {"retention": retention, "limit": limit, "per": self.rate.unit}
            label = f"layer {width} xs {number(retention, 10)}"
            unit = f"a {self.rate.unit}"
            yield Answer("layers", label, *yearly.layer(retention, limit), about, unit)
