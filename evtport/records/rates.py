"""From a fit's probabilities to years. Nothing else does that."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport._errors import Notice, announce
from evtport._text import number
from evtport.records.counts.business import Business, check_rows, part_year_warnings
from evtport.records.counts.dispersion import dispersion_warnings, whole_years
from evtport.records.exposure import DAY
from evtport.samples.interval import NORMAL, Interval, mapped
from evtport.samples.sample import Sample, unchecked_sample

_CHANCE = 5e-4  # on each side, of a count so far from the fit's


class Rate(NamedTuple):
    """`n` observations in so many `years`. If those are unknown, time counts in observations."""

    observation: str = "value"
    n: int = 1
    years: float | None = None
    trials: float = math.inf  # the rows among which they were counted, if that number is fixed
    fitted: float | None = None  # a yearly number that a model gives, with an error of its own
    weights: Floats | None = None  # of each observation, where the seasons' times are unequal
    times: Floats | None = None  # of each observation, in seconds
    business: Business | None = None  # if yearly numbers are for today's, or count what is unlisted

    @property
    def per_year(self) -> float | None:
        if self.business is not None:
            return self.n / float(self.business.shares.sum())
        total = self.n if self.weights is None else float(self.weights.sum())
        return self.fitted or (self.years and total / self.years)

    @property
    def unit(self) -> str:
        return "year" if self.years else self.observation

    def in_season(self, share: float) -> "Rate":
        """Of one season's blocks, which are this share of a year's; but at least one a year."""
        if share == 1 or not self.years or self.n <= 1.5 * self.years:
            return self
        count = max(round(self.n / self.years * share), 1)
        return self._replace(fitted=count)

    def probability(self, period: Any) -> Any:
        """With which one observation exceeds the level of this return period."""
        return 1 / (period * (self.per_year or 1))

    def period(self, p: Any) -> Any:
        return self.probability(p)

    def log_error(self, effective_count: float | None = None) -> float:
        """The relative standard error of the rate: Poisson's, or binomial among fixed trials."""
        variance = 1 / (effective_count or self.n) - 1 / self.trials
        if self.weights is not None:
            variance *= float(np.mean(self.weights**2) / self.weights.mean() ** 2)
        return math.sqrt(max(variance, 0)) if self.years else 0.0

    def yearly(self, value: Any) -> Any:
        """One observation's probability or price, by the year."""
        return (self.per_year or 1) * value

    def yearly_interval(self, value: float, interval: Interval, noise: float) -> Interval:
        """The interval of `yearly`, with the rate's relative error: `noise` is z times `log_error`.

        That error joins in on the log scale, except in a normal interval, which stays symmetric.
        """
        if noise and 0 < value < math.inf:
            if interval.method == NORMAL:
                interval = widened(interval, value, value * noise)
            else:
                with np.errstate(divide="ignore", over="ignore"):
                    logs = mapped(interval, lambda end: np.log(np.maximum(end, 0)))
                    logs = widened(logs, math.log(value), noise)
                    interval = mapped(logs, lambda end: float(np.exp(end)))
        return mapped(interval, self.yearly)

    def counted(self, sample: Sample, x: float) -> float:
        """How often the data themselves exceed x in a year."""
        return self.in_the_data(sample.values > x, sample, x)

    def in_the_data(self, amounts: Any, sample: Sample, above: float) -> float:
        """The yearly sum of the rows' amounts, over the years that list all `above` a level."""
        years = self.years
        if self.business is not None:
            rows, years = self.business.complete_above(above, sample.entry)
            amounts = amounts[rows]
        elif self.weights is not None:
            amounts = amounts * self.weights
        return float(amounts.sum()) / (years or math.nan)

    def with_business(self, business: Business, sample: Sample) -> "Rate":
        """The same rows, over the business's whole years."""
        check_rows(business, self._decimal_years, sample.entry)
        if self._decimal_years is not None:
            announce(part_year_warnings(business, self._decimal_years))
        return Rate(
            self.observation, self.n, business.years.size, times=self.times, business=business
        )

    def dispersion_warnings(self, sample: Sample, law: Any, x: float) -> Iterator[Notice]:
        """A warning if the yearly numbers above x vary otherwise than Poisson counts."""
        times = self._decimal_years
        if times is None or not self.years:
            return
        if self.business is None:
            years, count = whole_years(times, self.years)
            weights: Floats = np.ones(count)
        else:
            years = times.astype(np.intp) - self.business.years[0]
            weights = self.business.listed_above(law, x)
        yield from dispersion_warnings(years[sample.values > x], weights, x)

    @property
    def _decimal_years(self) -> Floats | None:
        if self.times is None:
            return None
        starts = self.times.astype("M8[s]").astype("M8[Y]")
        passed = self.times - starts.astype("M8[s]").astype(np.int64)
        return 1970 + starts.astype(np.int64) + passed / (366 * DAY)

    def count_warnings(self, sample: Sample, x: float, yearly: float) -> Iterator[Notice]:
        """A value that is censored below x may have exceeded it."""
        expected = yearly * (self.years or 0)
        if self.business is not None:
            rows, years = self.business.complete_above(x, sample.entry)
            expected = yearly * years
            sample = unchecked_sample(sample.values[rows], sample.event[rows])
        seen = int(np.count_nonzero(sample.values > x))
        if self.weights is not None:
            expected /= (self.weights[sample.values > x] if seen else self.weights).mean()
        most = seen + np.count_nonzero(~sample.event & (sample.values <= x))
        too_high = expected > 1.1 * most and special.pdtr(most, expected) < _CHANCE
        too_low = seen > 1.1 * expected and special.pdtrc(seen - 1, expected) < _CHANCE
        if self.years and (too_high or too_low):
            yield Notice(
                "misfit",
                f"the fit exceeds {number(x, 10)} {number(yearly, 3)} times a year, but the data "
                f"do {number(self.counted(sample, x), 3)} times, which is beyond chance",
                "check the data for codes and limits, and try a higher threshold or the "
                "adaptive fit",
            )


def widened_to(interval: Interval, centre: float, low: float, high: float) -> Interval:
    """Join an independent error, which alone would give these ends; on the log scale if it can."""
    if not 0 < centre < math.inf:
        return Interval(min(interval.low, low), max(interval.high, high), interval.method)
    if min(interval.low, low) <= 0 or interval.method == NORMAL:
        lower = widened(interval, centre, centre - low).low
        return Interval(lower, widened(interval, centre, high - centre).high, interval.method)
    logs = mapped(interval, lambda end: math.log(end) - math.log(centre))
    lower = widened(logs, 0, math.log(centre / low)).low
    upper = widened(logs, 0, math.log(high / centre)).high
    return Interval(centre * math.exp(lower), centre * math.exp(upper), interval.method)


def widened(interval: Interval, centre: float, noise: float) -> Interval:
    """Each end moves out by what an independent error adds to it in quadrature."""
    low, high = (
        math.hypot(end - centre, noise) - abs(end - centre) if math.isfinite(end) else 0
        for end in interval
    )
    return Interval(interval.low - low, interval.high + high, interval.method)
