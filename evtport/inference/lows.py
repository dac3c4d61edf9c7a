"""A fit of low values, as that of the negated values seen in a mirror."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.inference.checking.residuals import Residuals
from evtport.inference.fit import Fit, model_of
from evtport.inference.laws import Curve, Law
from evtport.inference.likelihoods import FittedLikelihood
from evtport.inference.methods import LikelihoodMethod
from evtport.inference.model import Fingerprint, Model
from evtport.likelihood.regression import Regression
from evtport.samples.interval import Interval, flipped
from evtport.samples.sample import Sample, with_labels_of
from evtport.samples.survival import Survival, as_points, product_limit


@dataclass(frozen=True)
class _NegatedLaw(Curve):
    original: Law

    def value_at(self, cumhaz: Floats) -> Floats:
        return -self.original.isf(np.clip(-np.expm1(-cumhaz), 1e-300, 1 - 1e-12))

    def cumhaz_of(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.minimum(self.original.sf(-x), 1))


def _mirrored_law(law: Law) -> Law:
    assert law.tail is not None
    return Law(None, law.tail.mirrored or _NegatedLaw(-math.inf, 1.0, 0.0, law))


@dataclass(frozen=True, eq=False)
class MirroredModel(Model):
    """The law of minima, from the fit of their negatives."""

    negated: Fit
    mirror: Callable[[Any], Fit]  # makes the fit of minima from such a one

    has_quantile_formula: ClassVar[bool] = True

    @property
    def law(self) -> Law:
        return _mirrored_law(self._inner.law)

    @property
    def likelihood(self) -> FittedLikelihood | None:
        likelihood = self._inner.likelihood
        return likelihood and likelihood.of_negatives(_mirrored_law)

    @property
    def derives_by_profile(self) -> bool:
        return self._inner.derives_by_profile

    @property
    def frequency(self) -> float:
        return self._inner.frequency

    @property
    def draws_name(self) -> str:
        return self._inner.draws_name

    @property
    def season_share(self) -> float:
        return self._inner.season_share

    @property
    def residuals(self) -> Residuals | None:
        """Those of the negated values."""
        return self._inner.residuals

    @property
    def log_likelihood(self) -> float:
        return self._inner.log_likelihood

    def covariance_of(self, names: Sequence[str]) -> Floats:
        signs = np.where(np.equal(names, "loc"), -1, 1)
        return self._inner.covariance_of(names) * np.outer(signs, signs)

    def standard_error(self, name: str) -> float | None:
        return self._inner.standard_error(name)

    @property
    def observed(self) -> Sample:
        """The values with their own sign again, under their own labels."""
        return negated(self._inner.observed)

    @property
    def steps(self) -> Survival:
        return product_limit(Sample(-self._inner.sample.values))

    @property
    def smallest_p(self) -> float:
        return self._inner.smallest_p

    @property
    def title(self) -> str:
        return f"{self._inner.title}, of minima"

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._inner.parameters

    @property
    def given_rows(self) -> Integers:
        return self._inner.given_rows

    @property
    def _inner(self) -> Any:
        return model_of(self.negated)

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        return self._inner.as_regression()

    def refit(self, rng: np.random.Generator) -> Fit:
        return self.mirror(self._inner.refit(rng))

    def fit_to_rows(self, rows: Integers) -> Fit:
        return self.mirror(self._inner.fit_to_rows(rows))

    def index_replicates(self, count: int, rng: np.random.Generator) -> Floats:
        return self._inner.index_replicates(count, rng)

    def index_interval(self, confidence: float) -> Interval:
        return self._inner.index_interval(confidence)

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        interval = self._inner.parameter_interval(name, confidence)
        return flipped(interval) if name == "loc" else interval

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        return flipped(self._inner.quantile_interval(1 - p, confidence))

    def probability_interval(self, x: float, confidence: float) -> Interval:
        return flipped(self._inner.probability_interval(-x, confidence), 1)

    def endpoint_interval(self, confidence: float) -> Interval:
        return flipped(self._inner.endpoint_interval(confidence))


@dataclass(frozen=True, eq=False)
class LowsFit(Fit):
    """A fit whose return levels, periods and end point are those of the low values."""

    @property
    def _negated(self) -> Any:
        model: Any = model_of(self)
        return model.negated

    @property
    def endpoint(self) -> float:
        return -self._negated.endpoint

    def return_level(self, period: ArrayLike) -> Any:
        return -self._negated.return_level(period)

    def return_level_interval(
        self,
        period: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        return flipped(self._negated.return_level_interval(period, confidence_level, method=method))

    def return_period(self, x: ArrayLike) -> Any:
        return self._negated.return_period(-as_points(x))

    def return_period_interval(
        self,
        x: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        return self._negated.return_period_interval(-as_points(x), confidence_level, method=method)

    def endpoint_interval(
        self, confidence_level: float = 0.95, *, method: LikelihoodMethod | None = None
    ) -> Interval:
        return flipped(self._negated.endpoint_interval(confidence_level, method=method))


def upper_fit(fit: Fit) -> Any:
    """The fit itself; or for one of low values, that of the negated values."""
    return fit._negated if isinstance(fit, LowsFit) else fit


def negated(sample: Sample) -> Sample:
    """Minus each value. A lower bound becomes an upper one, and the other way round."""
    if sample.entry is not None:
        raise InputError("minima cannot take entry points, which would hide the lowest of them")
    if not (sample.n_censored or sample.n_bounded):
        return with_labels_of(Sample(-sample.values), sample)
    low = sample.values if sample.low is None else sample.low
    high = np.where(sample.event, sample.values, np.inf)
    return with_labels_of(Sample.between(-high, -low), sample)
