"""What stands behind a fit: its law, how it forms intervals, and how it is resampled.

A `Fit` is the user's record of numbers. Each kind of fit gives it a `Model` when it is made.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter, methodcaller
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from evtport._checks import Floats, Integers
from evtport._errors import FitError, InputError, Notice, collected_warnings
from evtport.inference.checking.residuals import Residuals, tail_residuals
from evtport.inference.laws import Law
from evtport.inference.likelihoods import FittedLikelihood
from evtport.inference.replicates import BOOTSTRAP, summarise
from evtport.inference.resampling import resample, resampler
from evtport.likelihood.regression import Regression
from evtport.samples.at_risk import entry_warnings
from evtport.samples.interval import Interval, mapped
from evtport.samples.sample import Sample, descending, rows_of
from evtport.samples.survival import Survival, product_limit

Fingerprint = list[Any]
Statistic = Callable[[Any], ArrayLike]
"""A function of a fit."""

_INTERVAL_RESAMPLES = 1000
_PLOT_RESAMPLES = 200
# How many times a probability lies below the smallest that the data show.
_WELL_BEYOND = 10
_FAR_BEYOND = 100
_MANY_UNSEEN = 20  # values expected above the largest one


class Model(ABC):
    """Intervals are bootstrap percentile ones, unless a subclass has a formula."""

    index_name: ClassVar[str] = "gamma"
    has_quantile_formula: ClassVar[bool] = False
    failed_replicate: ClassVar[float] = math.nan  # what a failed refit stands for in an interval

    @property
    @abstractmethod
    def law(self) -> Law: ...

    @property
    @abstractmethod
    def steps(self) -> Survival:
        """The data's own survival function."""

    @property
    @abstractmethod
    def smallest_p(self) -> float:
        """The smallest exceedance probability that the data show directly."""

    @property
    @abstractmethod
    def observed(self) -> Sample:
        """The values as they were given."""

    @property
    def independent_sample(self) -> Sample | None:
        """The data, if they are independent draws from `law` itself."""
        return None

    @property
    def likelihood(self) -> FittedLikelihood | None:
        """The likelihood whose maximum the fit is, if it is one."""
        return None

    @property
    def residuals(self) -> Residuals | None:
        """Each row's place in its fitted law, for the check against the data."""
        return None

    @property
    def season_share(self) -> float:
        """The part of a year's observations that have this law; less than 1 for one season's."""
        return 1.0

    @property
    def frequency(self) -> float:
        """The observations in one unit of the fit's own return periods; a year's, for peaks."""
        return 1.0

    @property
    def given_number(self) -> "Model":
        """The same model without the error of how many observations came, if it holds that."""
        return self

    @property
    def log_likelihood(self) -> float:
        return math.nan if self.likelihood is None else self.likelihood.log_likelihood

    def covariance_of(self, names: Sequence[str]) -> Floats:
        """The covariance of these parameters, from the likelihood; NaN without one."""
        if self.likelihood is None:
            return np.full((len(names), len(names)), np.nan)
        return self.likelihood.covariance(names)

    @property
    def allows_for_bias(self) -> bool:
        """Whether the intervals do so, though there is no corrected estimate to show."""
        return False

    @abstractmethod
    def refit(self, rng: np.random.Generator) -> Any:
        """The same fit, with the same tuning, on one resample."""

    @property
    def given_rows(self) -> Integers:
        """The data's row numbers, in an order that starts at the largest value."""
        raise InputError(
            "this fit is simulated and not resampled, so it has no rows for R's draws or for BCa"
        )

    def fit_to_rows(self, rows: Integers) -> Any:
        """The same fit on these `given_rows`."""
        raise NotImplementedError

    @property
    def title(self) -> str:
        return "fit"

    @property
    def parameters(self) -> tuple[str, ...]:
        """The fit's attributes that a summary shows."""
        return (self.index_name,)

    def standard_error(self, name: str) -> float | None:
        """A parameter's standard error: NaN where theory fails, and None where there is none."""
        if self.likelihood is None:
            return None
        return math.sqrt(self.likelihood.covariance([name]).item())

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        if name == self.index_name:
            return self.index_interval(confidence)
        return self.percentile_interval(attrgetter(name), confidence, largest_p=0)

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        """What was fitted, in a form that tells other data apart; and its likelihood."""
        raise InputError(
            f"the {self.title} is not by maximum likelihood, so it has none to compare; "
            "use the ml, gpd or hill method"
        )

    def check_level(self, x: float) -> None:  # noqa: B027
        """Refuse a level for which the model has not seen all that exceeds it."""

    def gap_warnings(self, p: float) -> Iterator[Notice]:
        """Warnings about a result at this exceedance probability, for lying beyond the data."""
        if p * _FAR_BEYOND < self.smallest_p:
            yield Notice(
                "extrapolation",
                "extrapolating far beyond the data: they reach probabilities of about "
                f"{self.smallest_p:.2g}, and at {p:.2g} the result rests on the model alone",
                "quote its interval, not the estimate",
            )

    def refitter(self, largest_p: float) -> Callable[[np.random.Generator], Any]:
        """`refit`, or a quicker one whose laws hold for probabilities up to `largest_p`."""
        return self.refit

    def plausible_fits(self, largest_p: float) -> Callable[[np.random.Generator], Any]:
        """Draws fits whose spread, up to the probability `largest_p`, is this fit's error."""
        return self.refitter(largest_p)

    @property
    def derives_by_profile(self) -> bool:
        """Whether a quantity such as a layer gets the profile interval, in place of draws."""
        return False

    @property
    def draws_name(self) -> str:
        """The method of an interval from `plausible_fits`."""
        return BOOTSTRAP

    def replicates(
        self, statistic: Statistic, count: int, rng: np.random.Generator, largest_p: float = 1
    ) -> Floats:
        return evaluate([statistic], self.refitter(largest_p), [rng] * count)[0]

    def index_replicates(self, count: int, rng: np.random.Generator) -> Floats:
        return self.replicates(attrgetter(self.index_name), count, rng, largest_p=0)

    def quantile_replicates(self, p: float, count: int, rng: np.random.Generator) -> Floats:
        return self.replicates(lambda fit: fit.isf(p), count, rng, largest_p=p)

    def index_interval(self, confidence: float) -> Interval:
        return self.percentile_interval(attrgetter(self.index_name), confidence, largest_p=0)

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        return self.percentile_interval(lambda fit: fit.isf(p), confidence, largest_p=p)

    def quantile_intervals(self, levels: Sequence[float], confidence: float) -> list[Interval]:
        """For a plot. Without a formula, a few resamples serve all levels at once."""
        if self.has_quantile_formula:
            return [self.quantile_interval(p, confidence) for p in levels]
        statistics = [methodcaller("isf", p) for p in levels]
        return self.percentile_intervals(statistics, confidence, max(levels), _PLOT_RESAMPLES)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        largest_p = float(self.law.sf(np.asarray(x)))
        interval = self.percentile_interval(lambda fit: fit.sf(x), confidence, largest_p)
        return mapped(interval, lambda end: min(end, 1.0))

    def rate_interval(self, x: float, confidence: float) -> Interval:
        """For the rate above x over that of all observations, which can exceed 1 for clusters."""
        return self.probability_interval(x, confidence)

    def endpoint_interval(self, confidence: float) -> Interval:
        return self.percentile_interval(attrgetter("endpoint"), confidence, largest_p=0)

    def bounding_laws(self, confidence: float) -> list[Law]:
        """Laws at the edges of what resampling understates."""
        return []

    def percentile_interval(
        self, statistic: Statistic, confidence: float, largest_p: float
    ) -> Interval:
        return self.percentile_intervals([statistic], confidence, largest_p, _INTERVAL_RESAMPLES)[0]

    def percentile_intervals(
        self, statistics: Sequence[Statistic], confidence: float, largest_p: float, count: int
    ) -> list[Interval]:
        """Bootstrap intervals of several statistics, on a fixed seed that makes them repeatable."""
        table = evaluate(statistics, self.refitter(largest_p), [np.random.default_rng(0)] * count)
        table[np.isnan(table)] = self.failed_replicate
        return [summarise(math.nan, row).confidence_interval(confidence) for row in table]

    def inverted_quantile_interval(self, x: float, confidence: float) -> Interval:
        """The probabilities whose quantile interval holds `x`."""

        estimate = float(self.law.sf(np.asarray(x)))
        method = ""

        def crossing(side: int) -> float:
            def lead(log_p: float) -> float:
                nonlocal method
                interval = self.quantile_interval(math.exp(log_p), confidence)
                if side == 0:  # the lower end lies in the tail, whose method names the interval
                    method = interval.method
                return math.atan((interval[side] - x) / (abs(x) or 1))

            largest = -1e-9
            smallest = -60.0
            if math.exp(smallest) < estimate < math.exp(largest):
                middle = math.log(estimate)
                smallest, largest = (middle, largest) if lead(middle) > 0 else (smallest, middle)
            if lead(largest) > 0:
                return 1.0
            if lead(smallest) < 0:
                return 0.0 if side == 0 else math.exp(smallest)
            return math.exp(optimize.brentq(lead, smallest, largest, xtol=1e-6))

        low = crossing(0)
        return Interval(low, crossing(1), method)


def evaluate(
    statistics: Sequence[Statistic], draw: Callable[[Any], Any], sources: Collection[Any]
) -> Floats:
    """A row for each statistic and a column for each source's fit; NaN where either failed."""
    replicates = np.full((len(statistics), len(sources)), np.nan)
    with collected_warnings():
        for position, source in enumerate(sources):
            with suppress(FitError, InputError):
                fit = draw(source)
                for row, statistic in zip(replicates, statistics, strict=True):
                    with suppress(FitError, InputError):
                        row[position] = statistic(fit)
    return replicates


@dataclass(frozen=True, eq=False)
class SampleModel(Model):
    """A model of one sample of independent values."""

    sample: Sample

    @abstractmethod
    def fit_to(self, sample: Sample) -> Any:
        """The same fit, with the same tuning, on other data."""

    @property
    def observed(self) -> Sample:
        return self.sample

    @property
    def independent_sample(self) -> Sample:
        return self.sample

    @property
    def residuals(self) -> Residuals | None:
        curve = self.law.tail
        return None if curve is None else tail_residuals(descending(self.sample), curve)

    @cached_property
    def steps(self) -> Survival:
        return product_limit(self.sample)

    @property
    def smallest_p(self) -> float:
        survival = self.steps.survival
        if self.sample.entry is not None:  # delayed entries show more than n alone would
            return float(survival[survival > 0].min(initial=1))
        return max(1 / self.sample.n, float(survival[-1]))

    def refit(self, rng: np.random.Generator) -> Any:
        return self.fit_to(resample(self.sample, rng))

    @property
    def given_rows(self) -> Integers:
        return np.lexsort((self.sample.event, -self.sample.values))

    def probability_above(self, threshold: float) -> float:
        largest_p = self.steps.sf(threshold)
        if not largest_p and self.sample.entry is not None:
            raise FitError(" ".join(entry_warnings(self.sample)))
        return largest_p

    def fit_to_rows(self, rows: Integers) -> Any:
        return self.fit_to(rows_of(self.sample, rows))

    @property
    def rows_read(self) -> int:
        """How many of the largest values the fit depends on."""
        return self.sample.n

    def refitter(self, largest_p: float) -> Callable[[np.random.Generator], Any]:
        draw = resampler(self.sample, self.steps, self.rows_read, largest_p)
        return lambda rng: self.fit_to(draw(rng))

    def gap_warnings(self, p: float) -> Iterator[Notice]:
        floor = self.smallest_p
        top = descending(self.sample)
        if p * _WELL_BEYOND < floor and floor * self.sample.n >= _MANY_UNSEEN and not top.event[0]:
            yield Notice(
                "extrapolation",
                f"the data stop short: Kaplan-Meier ends at {floor:.2g}, because the largest "
                f"values are censored. They show that what is exceeded with p = {p:.2g} lies "
                f"above {top.values[0]:.6g}, and leave open how far",
                "report that bound with this result",
            )
        else:
            yield from super().gap_warnings(p)


@dataclass(frozen=True, eq=False)
class GivenLaw(Model):
    """One of the laws that a fit's data allow, in the form that a risk measure takes."""

    given: Law

    @property
    def law(self) -> Law:
        return self.given

    @property
    def steps(self) -> Survival:
        raise InputError("a law has no data")

    @property
    def observed(self) -> Sample:
        raise InputError("a law has no data")

    @property
    def smallest_p(self) -> float:
        return 0.0

    def refit(self, rng: np.random.Generator) -> Any:
        raise InputError("a law has no data to resample")
