"""What a user asks of a fit, and the answers with their units."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import probability, real_number
from evtport._errors import InputError, announce
from evtport._text import number, plural, rounded, with_ends
from evtport.answers.choices import Modelled
from evtport.answers.counting import NO_INTERVAL, Counting
from evtport.answers.dispatch import check_pays_for_values, counting_of
from evtport.answers.totals import total_of
from evtport.inference.covariates.change import Climate, change_between
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.intervals import reciprocal
from evtport.inference.lows import LowsFit
from evtport.inference.methods import LikelihoodMethod
from evtport.peaks.result import PeaksFit
from evtport.risk.intervals import IntervalOptions
from evtport.samples.interval import Interval

_COUNTED = "  counted in the data"
_SOLVENCY_PERIOD = 200


class Answer(NamedTuple):
    label: str
    value: float
    interval: Interval
    unit: str = ""
    key: str = ""  # of the list in JSON that it belongs to
    about: Mapping[str, Any] = MappingProxyType({})
    exceedance: float | None = None  # under the fitted law, if this is a quantile
    period: float = math.nan  # and its return period

    @property
    def fields(self) -> dict[str, Any]:
        return {**self.about, "value": self.value, **self.interval._asdict()}

    @property
    def rounded(self) -> tuple[str, str]:
        """The estimate with its unit, and the interval's ends."""
        estimate, ends = rounded(self.value, self.interval)
        return f"{estimate} {self.unit}".rstrip(), ends

    @property
    def estimate(self) -> str:
        return self.rounded[0]

    @property
    def is_counted(self) -> bool:
        return self.label == _COUNTED

    @property
    def ends(self) -> str:
        return self.rounded[1]

    @property
    def cell(self) -> str:
        return f"{with_ends(self.value, self.interval)} {self.unit}".rstrip()


def by_method(answers: Iterable[Answer]) -> dict[str, list[str]]:
    """The answers' labels, under the method of their intervals."""
    labels: dict[str, list[str]] = {}
    for answer in answers:
        if answer.interval.method and not math.isnan(answer.interval.low):
            labels.setdefault(answer.interval.method, []).append(answer.label.strip())
    return {method: list(dict.fromkeys(each)) for method, each in labels.items()}


def in_a_line(labels: Mapping[str, Sequence[str]]) -> str:
    """The result of `by_method` in words. The most common method comes last, without labels."""
    *rare, common = sorted(labels, key=lambda method: len(labels[method]))
    if not rare:
        return common
    parts = [f"{method} for {', '.join(labels[method])}" for method in rare]
    rest = labels[common][0] if len(labels[common]) == 1 else "the others"
    return "; ".join([*parts, f"{common} for {rest}"])


@dataclass(frozen=True, kw_only=True)
class Questions:
    """Where the rate is known, probabilities are exceedances in a year, and periods are years."""

    exceedance: Sequence[float] = ()
    period: Sequence[float] = ()
    above: Sequence[float] = ()
    retention: Sequence[float] = ()
    limit: Sequence[float] = ()  # none, one for all retentions, or one for each
    total: bool = False  # which the aggregate terms imply
    aggregate_deductible: float | None = None
    reinstatements: int | None = None
    confidence_level: float = 0.95
    method: LikelihoodMethod | None = None  # of the intervals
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

    @property
    def interval_options(self) -> IntervalOptions:
        return IntervalOptions(self.confidence_level, self.method, self.n_resamples, self.seed)

    @property
    def periods(self) -> list[float]:
        """Of the levels that are asked for, by period or by probability."""
        return [*self.period, *(1 / p for p in self.exceedance)]

    @property
    def asks_for_totals(self) -> bool:
        return self.total or not (self.aggregate_deductible is None and self.reinstatements is None)

    def answers(self, modelled: Modelled) -> list[Answer]:
        fit = modelled.fit
        if isinstance(fit, LowsFit) and (
            self.above or (self.exceedance and isinstance(fit, PeaksFit))
        ):
            raise InputError("--above and --exceedance do not apply to --minima; use --period")
        if self.retention or self.asks_for_totals:
            check_pays_for_values(fit)
        counting = counting_of(fit, modelled.rate, self.interval_options)
        answers = [_return_level(counting, period) for period in self.period]
        answers += [_quantile(counting, exceedance) for exceedance in self.exceedance]
        for x in self.above:
            answers += _exceedances(counting, x)
        limits = np.broadcast_to(self.limit or math.inf, len(self.retention)).tolist()
        for retention, limit in zip(self.retention, limits, strict=True):
            answers += _layer(counting, retention, limit)
            if self.asks_for_totals:
                answers += self._totals(counting, retention, limit)
        if self.asks_for_totals and not self.retention:
            answers += self._totals(counting, None, math.inf)
        if modelled.baseline is not None:
            answers += self._changes(modelled.baseline, modelled)
        return answers

    def _totals(
        self, counting: Counting, retention: float | None, limit: float
    ) -> Iterator[Answer]:
        """The mean, unless the layer's price is just that, and the total of each period."""
        deductible = self.aggregate_deductible or 0
        total = total_of(counting, retention, limit, deductible, self.reinstatements)
        about = {
            "retention": retention,
            "limit": limit,
            "aggregate_deductible": deductible,
            "reinstatements": self.reinstatements,
        }
        options: dict[str, Any] = {
            "method": self.method,
            "n_resamples": self.n_resamples,
            "rng": self.seed,
        }
        has_intervals = bool(self.n_resamples or self.method)
        of = "" if retention is None else f" of {_layer_name(retention, limit)}"
        if retention is None or deductible or self.reinstatements is not None:
            interval = NO_INTERVAL
            if has_intervals and math.isfinite(total.mean):
                interval = total.mean_interval(self.confidence_level, **options)
            label = f"mean yearly total{of}"
            yield Answer(label, total.mean, interval, key="totals", about=about | {"period": None})
        for period in self.periods or [_SOLVENCY_PERIOD]:
            p = 1 / real_number("the period of a total", period, 1)
            interval = NO_INTERVAL
            if has_intervals:
                interval = total.isf_interval(p, self.confidence_level, **options)
            label = f"{period:,g}-year total{of}"
            yield Answer(
                label, total.isf(p), interval, key="totals", about=about | {"period": period}
            )

    def _changes(self, baseline: Modelled, modelled: Modelled) -> Iterator[Answer]:
        if not (self.periods or self.above):
            raise InputError("--against compares levels or probabilities; pass --period or --above")
        before, after = (Climate(each.fit, each.rate.yearly(1)) for each in (baseline, modelled))
        is_low = isinstance(modelled.fit, LowsFit)
        if is_low and self.exceedance:
            raise InputError("for minima, --against compares the lows of --period alone")
        for period in self.periods:
            change = change_between(before, after, None, period)
            assert change.level_change is not None
            label = f"change in the {period:,g}-{modelled.rate.unit} {'low' if is_low else 'level'}"
            interval = change.level_change_interval(self.confidence_level, method=self.method)
            about = {"period": period}
            yield Answer(label, change.level_change, interval, key="level_changes", about=about)
        for x in self.above:
            change = change_between(before, after, x, None)
            assert change.probability_ratio is not None
            label = f"probability ratio above {number(x, 10)}"
            interval = change.probability_ratio_interval(self.confidence_level, method=self.method)
            ratio = change.probability_ratio
            yield Answer(label, ratio, interval, key="probability_ratios", about={"above": x})


def _return_level(counting: Counting, period: float) -> Answer:
    is_low = isinstance(counting.fit, LowsFit)
    kind = "low (lower tail)" if is_low else "level"
    return Answer(
        key="return_levels",
        label=f"{period:,g}-{counting.rate.unit} {kind}",
        value=counting.return_level(period),
        interval=counting.return_level_interval(period),
        about={"period": period, "tail": "lower" if is_low else "upper"},
        exceedance=counting.under_the_law(counting.probability(period)),
        period=period,
    )


def _quantile(counting: Counting, exceedance: float) -> Answer:
    period = 1 / exceedance
    p = counting.probability(period)
    label = f"exceeded with p = {exceedance:g}"
    if counting.rate.years:
        label = f"exceeded once in {number(period)} years"
    if isinstance(counting.fit, LowsFit):
        label += " (upper tail)"
    return Answer(
        key="quantiles",
        label=label,
        value=counting.level(p),
        interval=counting.level_interval(p),
        about={"exceedance": exceedance, "tail": "upper"},
        exceedance=counting.under_the_law(p),
        period=period,
    )


def _exceedances(counting: Counting, x: float) -> Iterator[Answer]:
    """How often x is exceeded, how often the data did so, and the return period."""
    rate = counting.rate
    value = counting.exceedances(x)
    interval = counting.exceedances_interval(x)
    period = 1 / value if value else math.inf
    periods = noting_open_ends(reciprocal(interval), f"the return period of {x:g}")
    units = f"{rate.unit}s"
    about = {
        "above": x,
        "return_period": period,
        "return_period_unit": units,
        "return_period_interval": periods._asdict(),
    }
    if rate.years:
        counted = rate.counted(counting.observed, x)
        count = int(np.count_nonzero(counting.observed.values > x))
        about |= {"counted": counted, "count": count}
        announce(counting.count_warnings(x))
        label = f"above {number(x, 10)}"
        yield Answer(label, value, interval, "times a year", key="probabilities", about=about)
        by_season = "" if rate.weights is None else ", each by its season's own time"
        unit = f"times a year ({count:,} in {number(rate.years, 3)} years{by_season})"
        if rate.business is not None:
            unit = "times a year, at today's exposure"
        yield Answer(_COUNTED, counted, NO_INTERVAL, unit)
    else:
        label = f"P(above {number(x, 10)})"
        yield Answer(label, value, interval, key="probabilities", about=about)
    yield Answer("  return period", period, periods, units)


def _layer(counting: Counting, retention: float, limit: float) -> Iterator[Answer]:
    """Its price, and what it would have cost in the data."""
    price = counting.layer(retention, limit)
    interval = NO_INTERVAL
    if math.isfinite(price) and (counting.options.n_resamples or counting.options.method):
        interval = counting.layer_interval(retention, limit)
    burning_cost = counting.burning_cost(retention, limit)
    unit = counting.rate.unit
    yield Answer(
        key="layers",
        label=f"layer {_layer_name(retention, limit)}",
        value=price,
        interval=interval,
        unit=f"a {unit}",
        about={"retention": retention, "limit": limit, "per": unit, "burning_cost": burning_cost},
    )
    if not math.isnan(burning_cost):
        sample = counting.observed
        said = f"a {unit}"
        if count := int(np.count_nonzero(~sample.event & (sample.values < retention + limit))):
            said += f"; {count:,} censored {plural('value', count)} may add to it"
        yield Answer("  burning cost", burning_cost, NO_INTERVAL, said)


def _layer_name(retention: float, limit: float) -> str:
    width = "unlimited" if limit == math.inf else number(limit, 10)
    return f"{width} xs {number(retention, 10)}"
