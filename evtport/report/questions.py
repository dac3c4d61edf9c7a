"""What a user asks of a fit, and the answers with their units."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from evtport import risk
from evtport._checks import probability, real_number
from evtport._errors import InputError
from evtport._text import number
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.fit import Fit
from evtport.maxima.gev import GevFit
from evtport.peaks.fit import PeaksFit
from evtport.records.rates import Rate
from evtport.samples.interval import Interval

NO_INTERVAL, NO_TIME = Interval(math.nan, math.nan), Rate()


class Answer(NamedTuple):
    key: str  # of the list in JSON that it belongs to
    label: str
    value: float
    interval: Interval
    about: dict[str, Any]
    unit: str = ""
    exceedance: float | None = None  # of one observation, if this is a quantile

    @property
    def fields(self) -> dict[str, Any]:
        return self.about | {"value": self.value, **self.interval._asdict()}

    @property
    def estimate(self) -> str:
        return f"{number(self.value)} {self.unit}".rstrip()


@dataclass(frozen=True)
class Questions:
    """Where the rate is known, probabilities are exceedances in a year, and periods are years."""

    exceedance: Sequence[float] = ()
    period: Sequence[float] = ()
    above: Sequence[float] = ()
    retention: float | None = None
    limit: float | None = None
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
        if self.rate.per_year is not None:
            real_number("--per-year", self.rate.per_year, 0)
        if self.limit is not None and self.retention is None:
            raise InputError("a layer's --limit needs its --retention")

    def answers(self, fit: Fit) -> list[Answer]:
        return [*self._quantiles(fit), *self._probabilities(fit), *self._layers(fit)]

    def _quantiles(self, fit: Fit) -> Iterator[Answer]:
        asked = [
            ("return_levels", f"{x:,g}-{self.rate.unit} level", x, {"period": x})
            for x in self.period
        ]
        for x in self.exceedance:
            when = (
                f"with p = {x:g}"
                if self.rate.per_year is None
                else f"once in {number(1 / x)} years"
            )
            asked.append(("quantiles", f"exceeded {when}", 1 / x, {"exceedance": x}))
        for key, label, period, about in asked:
            if (p := self.rate.probability(period)) >= 1:
                raise InputError(
                    f"the period must exceed that of one {self.rate.observation}, "
                    f"{self.rate.period(1):.3g} {self.rate.unit}s; not {period:g}"
                )
            if key == "return_levels" and isinstance(fit, GevFit):  # which may be of minima
                value, interval = (
                    fit.return_level(1 / p),
                    fit.return_level_interval(1 / p, self.confidence_level),
                )
            else:
                value, interval = fit.isf(p), fit.isf_interval(p, self.confidence_level)
            yield Answer(key, label, value, interval, about, exceedance=p)

    def _probabilities(self, fit: Fit) -> Iterator[Answer]:
        shown = "P(above {})" if self.rate.per_year is None else "above {}"
        for x in self.above:
            if isinstance(fit, PeaksFit):
                fit.return_period(x)  # which refuses a value below its threshold
            rate, interval = self.rate.yearly(fit.sf(x), fit.sf_interval(x, self.confidence_level))
            period, longest, shortest = (
                1 / each if each else math.inf for each in (rate, *interval)
            )
            about = {
                "above": x,
                "return_period": period,
                "return_period_unit": f"{self.rate.unit}s",
            }
            unit = "times a year" * (self.rate.per_year is not None)
            yield Answer("probabilities", shown.format(number(x, 10)), rate, interval, about, unit)
            periods = noting_open_ends(Interval(shortest, longest), f"the return period of {x:g}")
            yield Answer("", "  return period", period, periods, {}, f"{self.rate.unit}s")

    def _layers(self, fit: Fit) -> Iterator[Answer]:
        if self.retention is None:
            return
        layer: dict[str, Any] = {
            "retention": self.retention,
            "limit": math.inf if self.limit is None else self.limit,
        }
        price, interval = risk.layer(fit, **layer), NO_INTERVAL
        if self.n_resamples and math.isfinite(price):
            how: dict[str, Any] = {"n_resamples": self.n_resamples, "rng": self.seed}
            interval = risk.interval(
                risk.layer, fit, confidence_level=self.confidence_level, **how, **layer
            )
        width = "unlimited" if self.limit is None else number(self.limit, 10)
        label = f"layer {width} xs {number(self.retention, 10)}"
        about, unit = layer | {"per": self.rate.unit}, f"a {self.rate.unit}"
        yield Answer("layers", label, *self.rate.yearly(price, interval), about, unit)
