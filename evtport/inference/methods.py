"""A model's intervals by the method that the user has asked for.

Without a method they are the model's own. "normal" is the delta method, as Coles (2001) and R's
extRemes print it, and "profile" is the profile likelihood.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from evtport._checks import one_of, probability
from evtport._errors import InputError
from evtport.inference.intervals import normal_interval
from evtport.inference.laws import Law
from evtport.inference.likelihoods import FittedLikelihood, endpoint_of
from evtport.inference.model import Model
from evtport.samples.interval import NORMAL, PROFILE, Interval, mapped, normal_cutoff
from evtport.samples.survival import LEVEL_SLACK

LikelihoodMethod = Literal["profile", "normal"]


@dataclass(frozen=True)
class Intervals:
    """Forms one model's intervals at one confidence level."""

    model: Model
    confidence: float
    method: LikelihoodMethod | None = None

    def __post_init__(self) -> None:
        probability("confidence_level", self.confidence)
        if self.method is not None:
            one_of("the interval's method", self.method, get_args(LikelihoodMethod))

    def parameter(self, name: str, estimate: float) -> Interval:
        if self.method is None:
            return self.model.parameter_interval(name, self.confidence)
        if self.method == PROFILE:
            return self._likelihood.parameter_profile(name, self._z)
        error = self.model.standard_error(name)
        if error is None:
            raise InputError(
                f"the {self.model.title} has no standard error for {name}, and so no normal "
                "interval; leave out the interval's method"
            )
        return normal_interval(estimate, error, self._z)

    def quantile(self, p: float) -> Interval:
        if self._is_own(p):
            return self.model.quantile_interval(p, self.confidence)
        return self.derived(lambda law: float(law.isf(np.asarray(p))), p)

    def probability(self, x: float) -> Interval:
        if self.method is None or self._is_own(self._exceedance(x)):
            return self.model.probability_interval(x, self.confidence)
        return mapped(self.rate(x), lambda end: float(np.minimum(end, 1.0)))

    def rate(self, x: float) -> Interval:
        """As `probability`; but where the fit counts clusters, it can exceed 1."""
        if self.method is None or self._is_own(self._exceedance(x)):
            return self.model.rate_interval(x, self.confidence)
        interval = self.derived(lambda law: float(law.sf(np.asarray(x))), self._exceedance(x))
        return mapped(interval, lambda end: float(np.maximum(end, 0.0)))

    def endpoint(self, estimate: float) -> Interval:
        if self.method is None:
            return self.model.endpoint_interval(self.confidence)
        likelihood = self._likelihood
        if self.method == NORMAL:
            return likelihood.interval(endpoint_of, self._z, NORMAL)
        if math.isinf(estimate):
            return likelihood.endpoint_profile(self._z)
        own = self.model.endpoint_interval(self.confidence)
        return own if own.method == PROFILE else likelihood.interval(endpoint_of, self._z, PROFILE)

    def derived(self, statistic: Callable[[Law], float], largest_p: float) -> Interval:
        """For a statistic that reads the law at exceedance probabilities up to `largest_p`."""
        assert self.method is not None
        self._check_in_tail(largest_p)
        return self._likelihood.interval(statistic, self._z, self.method)

    def _is_own(self, p: float) -> bool:
        """Whether the model's own interval at this probability is the one that was asked for."""
        if self.method is None:
            return True
        self._check_in_tail(p)
        return self.method == PROFILE and self._likelihood.has_profiles

    def _exceedance(self, x: float) -> float:
        """The probability above x; infinite below the threshold, where the likelihood is silent."""
        tail = self.model.law.tail
        if tail is not None and x < tail.start:
            self.model.check_level(x)
            return math.inf
        return float(self.model.law.sf(np.asarray(x)))

    def _check_in_tail(self, p: float) -> None:
        tail = self._likelihood.law_at(self._likelihood.optimum.point, 0).tail
        assert tail is not None
        if p > tail.probability * LEVEL_SLACK:
            raise InputError(
                f"the likelihood is of the values above {tail.start:.10g}, so it gives no "
                f"{self.method} interval below that; leave out the interval's method"
            )

    @property
    def _likelihood(self) -> FittedLikelihood:
        likelihood = self.model.likelihood
        if likelihood is None:
            raise InputError(
                f"this fit is not by maximum likelihood alone, so it has no {self.method} "
                "interval; leave out the interval's method"
            )
        return likelihood

    @property
    def _z(self) -> float:
        return normal_cutoff(self.confidence)
