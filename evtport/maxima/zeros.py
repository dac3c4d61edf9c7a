"""Minima that pile up at 0, as low flows do in dry years."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import reciprocal
from evtport.inference.laws import Curve, Law
from evtport.inference.methods import LikelihoodMethod
from evtport.inference.model import SampleModel
from evtport.maxima.gev import GevMethod, checked_periods
from evtport.maxima.minima import GevMinimaFit, mirrored
from evtport.maxima.models import fit_plain
from evtport.samples.interval import Interval, flipped, for_each
from evtport.samples.sample import Sample
from evtport.samples.survival import Survival, as_finite_points, as_points, plain


def pile_at_zero(minima: Floats) -> int:
    """The number of zeros, if no value is lower and they are more than rounding explains."""
    distinct, counts = np.unique(minima, return_counts=True)
    return int(counts[0]) if distinct[0] == 0 and distinct.size > 1 and counts[0] > counts[1] else 0


@dataclass(frozen=True)
class _PositiveCurve(Curve):
    """The law of the positive minima, given that they exceed 0."""

    whole: Curve

    def value_at(self, cumhaz: Floats) -> Floats:
        return np.maximum(self.whole.value_at(cumhaz + self.whole.cumhaz_of(np.zeros(()))), 0)

    def cumhaz_of(self, x: Floats) -> Floats:
        return self.whole.cumhaz_of(x) - self.whole.cumhaz_of(np.zeros(()))

    @property
    def endpoint(self) -> float:
        return self.whole.endpoint


def _at_zero() -> Survival:
    return Survival(np.zeros(1), np.zeros(1), np.zeros(1))


@dataclass(frozen=True, eq=False)
class ZeroInflatedModel(SampleModel):
    """Resampling gives its intervals, which so allow for the share of zeros."""

    positive: GevMinimaFit

    @property
    def law(self) -> Law:
        whole = model_of(self.positive).law.tail
        assert whole is not None
        return Law(_at_zero, _PositiveCurve(0.0, self.positive.n / self.sample.n, 0.0, whole))

    @property
    def title(self) -> str:
        return "extreme-value law, of the minima above 0"

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("probability_of_zero", "gamma", "loc", "scale")

    def fit_to(self, sample: Sample) -> "ZeroInflatedFit":
        return fit_with_zeros(sample, self.positive.method)

    @property
    def log_likelihood(self) -> float:
        return model_of(self.positive).log_likelihood

    def standard_error(self, name: str) -> float | None:
        if name == "probability_of_zero":
            share = self.positive.n / self.sample.n
            return math.sqrt(share * (1 - share) / self.sample.n)
        return model_of(self.positive).standard_error(name)

    def index_interval(self, confidence: float) -> Interval:
        return model_of(self.positive).index_interval(confidence)

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        if name == "probability_of_zero":
            return super().parameter_interval(name, confidence)
        return model_of(self.positive).parameter_interval(name, confidence)

    def endpoint_interval(self, confidence: float) -> Interval:
        return Interval(0.0, 0.0, "exact")


@dataclass(frozen=True, eq=False)
class ZeroInflatedFit(GevMinimaFit):
    """`loc`, `scale` and `gamma` are those of the minima above 0."""

    probability_of_zero: float

    @property
    def endpoint(self) -> float:
        return 0.0

    def return_level(self, period: ArrayLike) -> Any:
        return plain(model_of(self).law.isf(1 - 1 / checked_periods(period)))

    def return_level_interval(
        self,
        period: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        return self.isf_interval(1 - 1 / checked_periods(period), confidence_level, method=method)

    def return_period(self, x: ArrayLike) -> Any:
        with np.errstate(divide="ignore"):
            return plain(1 / (1 - model_of(self).law.sf(as_points(x))))

    def return_period_interval(
        self,
        x: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        def interval_at(x: float) -> Interval:
            return reciprocal(flipped(self.sf_interval(x, confidence_level, method=method), 1))

        return for_each(as_finite_points(x), interval_at)

    def endpoint_interval(
        self, confidence_level: float = 0.95, *, method: LikelihoodMethod | None = None
    ) -> Interval:
        return Fit.endpoint_interval(self, confidence_level, method=method)


def fit_with_zeros(minima: Sample, method: GevMethod) -> ZeroInflatedFit:
    positive = mirrored(fit_plain(Sample(-minima.values[minima.values > 0]), method))
    model = ZeroInflatedModel(minima, positive)
    numbers = {each.name: getattr(positive, each.name) for each in fields(positive)[2:]}
    at_zero = (minima.n - positive.n) / minima.n
    return ZeroInflatedFit(model, minima.n, **numbers, probability_of_zero=at_zero)
