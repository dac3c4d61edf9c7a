"""Block minima, as the maxima of the negated values."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers, real_number
from evtport.inference.fit import Fit, model_of
from evtport.inference.laws import Curve, Law
from evtport.inference.model import Fingerprint, Model
from evtport.likelihood.regression import Regression
from evtport.likelihood.variates import from_reduced, to_reduced
from evtport.maxima.gev import ExtremeValueCurve, GevFit
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample
from evtport.samples.survival import Survival, as_points, product_limit


@dataclass(frozen=True)
class _MirroredCurve(Curve):
    original: ExtremeValueCurve

    def value_at(self, cumhaz: Floats) -> Floats:
        law = self.original
        variate = -np.log(np.maximum(cumhaz, 1e-300))
        return -law.loc - law.scale * from_reduced(variate, law.gamma)

    def cumhaz_of(self, x: Floats) -> Floats:
        law = self.original
        with np.errstate(over="ignore"):
            return np.exp(-to_reduced((-x - law.loc) / law.scale, law.gamma))

    @property
    def endpoint(self) -> float:
        law = self.original
        return law.scale / law.gamma - law.loc if law.gamma > 0 else math.inf

    @property
    def negated(self) -> Curve:
        return self.original


@dataclass(frozen=True, eq=False)
class MirroredModel(Model):
    negated: GevFit

    has_quantile_formula: ClassVar[bool] = True

    @property
    def law(self) -> Law:
        original = self._inner.law.tail
        assert isinstance(original, ExtremeValueCurve)
        return Law(None, _MirroredCurve(-math.inf, 1.0, 0.0, original))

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

    def refit(self, rng: np.random.Generator) -> "GevMinimaFit":
        return mirrored(self._inner.refit(rng))

    def fit_to_rows(self, rows: Integers) -> "GevMinimaFit":
        return mirrored(self._inner.fit_to_rows(rows))

    def index_interval(self, confidence: float) -> Interval:
        return self._inner.index_interval(confidence)

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        interval = self._inner.parameter_interval(name, confidence)
        return _flipped(interval) if name == "loc" else interval

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        return _flipped(self._inner.quantile_interval(1 - p, confidence))

    def probability_interval(self, x: float, confidence: float) -> Interval:
        return _flipped(self._inner.probability_interval(-x, confidence), 1)

    def endpoint_interval(self, confidence: float) -> Interval:
        return _flipped(self._inner.endpoint_interval(confidence))


@dataclass(frozen=True, eq=False)
class GevMinimaFit(GevFit):
    """A `GevFit` whose return levels, periods and end point are those of the low values."""

    _negated: GevFit = field(repr=False)

    @property
    def endpoint(self) -> float:
        return -self._negated.endpoint

    def return_level(self, period: ArrayLike) -> Any:
        return -self._negated.return_level(period)

    def return_level_interval(self, period: float, confidence_level: float = 0.95) -> Interval:
        return _flipped(self._negated.return_level_interval(period, confidence_level))

    def return_period(self, x: ArrayLike) -> Any:
        return self._negated.return_period(-as_points(x))

    def return_period_interval(self, x: float, confidence_level: float = 0.95) -> Interval:
        return self._negated.return_period_interval(-real_number("x", x), confidence_level)

    def to_scipy(self) -> Any:
        return Fit.to_scipy(self)


def mirrored(negated: GevFit) -> GevMinimaFit:
    numbers = {each.name: getattr(negated, each.name) for each in fields(GevFit)[1:]}
    signs = np.array([-1, 1, 1])
    numbers |= {"loc": -negated.loc, "covariance": negated.covariance * np.outer(signs, signs)}
    return GevMinimaFit(MirroredModel(negated), **numbers, _negated=negated)


def _flipped(interval: Interval, total: float = 0) -> Interval:
    return Interval(total - interval.high, total - interval.low)
