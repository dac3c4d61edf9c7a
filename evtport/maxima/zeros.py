"""Minima or maxima that pile up at 0, as flows do in dry years."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport.inference.checking.residuals import Residuals
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import reciprocal
from evtport.inference.laws import Curve, Law
from evtport.inference.likelihoods import FittedLikelihood
from evtport.inference.lows import upper_fit
from evtport.inference.methods import LikelihoodMethod
from evtport.inference.model import Fingerprint, SampleModel
from evtport.likelihood.regression import Regression
from evtport.maxima.gev import GevFit, GevMethod, checked_periods
from evtport.maxima.minima import GevMinimaFit, mirrored
from evtport.maxima.models import fit_plain
from evtport.samples.interval import PROFILE, Interval, flipped, for_each, normal_cutoff
from evtport.samples.sample import Sample
from evtport.samples.survival import Survival, as_finite_points, as_points, plain


def pile_at_zero(extremes: Floats) -> int:
    """The number of zeros, if no value is lower and they are more than rounding explains."""
    if not extremes.size or extremes.min() != 0:
        return 0
    counts = np.unique(extremes, return_counts=True)[1]
    return int(counts[0]) if counts.size > 1 and counts[0] > counts[1] else 0


@dataclass(frozen=True)
class _PositiveCurve(Curve):
    """The law of the positive values, given that they exceed 0."""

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


def _with_zeros(law: Law, share: float) -> Law:
    assert law.tail is not None
    return Law(_at_zero, _PositiveCurve(0.0, share, law.tail.gamma, law.tail))


@dataclass(frozen=True, eq=False)
class ZeroInflatedModel(SampleModel):
    """Resampling gives its intervals, which so allow for the share of zeros."""

    positive: GevFit

    @property
    def negated(self) -> GevFit:
        """For minima, the fit of the negatives of those above 0."""
        return upper_fit(self.positive)

    @property
    def share(self) -> float:
        """Of the values above 0."""
        return self.positive.n / self.sample.n

    @property
    def law(self) -> Law:
        return _with_zeros(model_of(self.positive).law, self.share)

    @property
    def residuals(self) -> Residuals | None:
        return model_of(self.positive).residuals

    @property
    def title(self) -> str:
        return "extreme-value law, of the minima above 0"

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("probability_of_zero", "gamma", "loc", "scale")

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        return model_of(self.positive).as_regression()

    def fit_to(self, sample: Sample) -> GevFit:
        return fit_with_zeros(sample, self.positive.method)

    @property
    def log_likelihood(self) -> float:
        return model_of(self.positive).log_likelihood

    def standard_error(self, name: str) -> float | None:
        if name == "probability_of_zero":
            return math.sqrt(self.share * (1 - self.share) / self.sample.n)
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
class DryMaximaModel(ZeroInflatedModel):
    """High levels hardly feel the zeros, and so keep their profile intervals."""

    @property
    def title(self) -> str:
        return "extreme-value law, of the maxima above 0"

    def fit_to(self, sample: Sample) -> GevFit:
        return fit_dry_maxima(sample, self.positive.method)

    @cached_property
    def likelihood(self) -> FittedLikelihood | None:
        inner = model_of(self.positive).likelihood
        return inner and replace(inner, law_at=partial(self._law_at, inner))

    def _law_at(self, inner: FittedLikelihood, point: Floats, error: float) -> Law:
        log_error = math.sqrt((1 - self.share) / self.positive.n)
        share = min(self.share * math.exp(log_error * error), 1)
        return _with_zeros(inner.law_at(point, 0), share)

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        if self.likelihood is None or p >= self.share:
            return super().quantile_interval(p, confidence)
        z = normal_cutoff(confidence)
        return self.likelihood.interval(lambda law: float(law.isf(np.asarray(p))), z, PROFILE)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        if self.likelihood is None or x < 0:
            return super().probability_interval(x, confidence)
        z = normal_cutoff(confidence)
        return self.likelihood.interval(lambda law: float(law.sf(np.asarray(x))), z, PROFILE)

    def endpoint_interval(self, confidence: float) -> Interval:
        return model_of(self.positive).endpoint_interval(confidence)


@dataclass(frozen=True, eq=False)
class DryMaximaFit(GevFit):
    """`loc`, `scale` and `gamma` are those of the maxima above 0."""

    probability_of_zero: float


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
    return ZeroInflatedFit(model, minima.n, **_numbers(model))


def fit_dry_maxima(maxima: Sample, method: GevMethod) -> DryMaximaFit:
    model = DryMaximaModel(maxima, fit_plain(Sample(maxima.values[maxima.values > 0]), method))
    return DryMaximaFit(model, maxima.n, **_numbers(model))


def _numbers(model: ZeroInflatedModel) -> dict[str, Any]:
    names = [each.name for each in fields(model.positive) if each.name not in ("_model", "n")]
    numbers = {name: getattr(model.positive, name) for name in names}
    return numbers | {"probability_of_zero": (model.sample.n - model.positive.n) / model.sample.n}
