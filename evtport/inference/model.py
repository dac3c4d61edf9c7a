"""What stands behind a fit: its law, how it forms intervals, and how it is resampled.

A `Fit` is the user's record of numbers. Each kind of fit gives it a `Model` when it is made.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from evtport._checks import Floats
from evtport._errors import FitError, InputError, collected_warnings
from evtport.inference.laws import Law
from evtport.inference.replicates import summarise
from evtport.inference.resampling import resample
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample
from evtport.samples.survival import Survival, kaplan_meier

Statistic = Callable[[Any], ArrayLike]
"""Of a fit."""

_INTERVAL_RESAMPLES = 1000


class Model(ABC):
    """Intervals are bootstrap percentile ones, unless a subclass has a formula."""

    index_name: ClassVar[str] = "gamma"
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
    def reach(self) -> float:
        """The smallest exceedance probability that the data show directly."""

    @abstractmethod
    def refit(self, rng: np.random.Generator) -> Any:
        """The same fit, with the same tuning, on one resample."""

    def replicates(self, statistic: Statistic, count: int, rng: np.random.Generator) -> Floats:
        """The statistic on `count` refitted resamples; NaN where the fit failed."""
        replicates = np.full(count, np.nan)
        with collected_warnings():
            for position in range(count):
                with suppress(FitError, InputError):
                    replicates[position] = statistic(self.refit(rng))
        return replicates

    def index_replicates(self, count: int, rng: np.random.Generator) -> Floats:
        return self.replicates(attrgetter(self.index_name), count, rng)

    def quantile_replicates(self, p: float, count: int, rng: np.random.Generator) -> Floats:
        return self.replicates(lambda fit: fit.isf(p), count, rng)

    def index_band(self, confidence_level: float) -> Interval:
        return self.percentile_band(attrgetter(self.index_name), confidence_level)

    def quantile_band(self, p: float, confidence_level: float) -> Interval:
        return self.percentile_band(lambda fit: fit.isf(p), confidence_level)

    def probability_band(self, x: float, confidence_level: float) -> Interval:
        low, high = self.percentile_band(lambda fit: fit.sf(x), confidence_level)
        return Interval(low, min(high, 1.0))

    def bounding_laws(self, confidence_level: float) -> list[Law]:
        """Laws at the edges of a bias that resampling cannot see."""
        return []

    def percentile_band(self, statistic: Statistic, confidence_level: float) -> Interval:
        """A fixed seed makes it repeatable."""
        replicates = self.replicates(statistic, _INTERVAL_RESAMPLES, np.random.default_rng(0))
        replicates[np.isnan(replicates)] = self.failed_replicate
        return summarise(math.nan, replicates).confidence_interval(confidence_level)

    def inverted_quantile_band(self, x: float, confidence_level: float) -> Interval:
        """The probabilities whose quantile interval holds `x`."""

        def crossing(side: int) -> float:
            def lead(log_p: float) -> float:
                edge = self.quantile_band(math.exp(log_p), confidence_level)[side]
                return math.atan((edge - x) / (abs(x) or 1))

            shallowest, deepest = -1e-9, -60.0
            if lead(shallowest) > 0:
                return 1.0
            if lead(deepest) < 0:
                return 0.0 if side == 0 else math.exp(deepest)
            return math.exp(optimize.brentq(lead, deepest, shallowest, xtol=1e-6))

        return Interval(crossing(0), crossing(1))


@dataclass(frozen=True, eq=False)
class SampleModel(Model):
    """A model of one sample of independent values."""

    sample: Sample

    @abstractmethod
    def fit_to(self, sample: Sample) -> Any:
        """The same fit, with the same tuning, on other data."""

    @cached_property
    def steps(self) -> Survival:
        return kaplan_meier(self.sample)

    @property
    def reach(self) -> float:
        return max(1 / self.sample.n, float(self.steps.survival[-1]))

    def refit(self, rng: np.random.Generator) -> Any:
        return self.fit_to(resample(self.sample, rng))
