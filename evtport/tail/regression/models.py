"""The generalised Pareto law and Hill's, as regressions above a threshold."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError
from evtport._text import number
from evtport.inference.covariates.models import PlacedModel, RegressionModel, fingerprint, placed
from evtport.inference.laws import GeneralisedPareto, Law
from evtport.inference.model import Fingerprint
from evtport.likelihood.optimum import END_VARIATE
from evtport.likelihood.parameters import GAMMA, LOG_SCALE, Parameters
from evtport.likelihood.regression import Regression
from evtport.likelihood.variates import to_reduced
from evtport.records.rates import widened
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.survival import LEVEL_SLACK, Survival
from evtport.tail.regression.chance import Chance
from evtport.tail.result import TailFit

_FARTHEST_END = math.log(1000)  # in scales


@dataclass(frozen=True, eq=False)
class GpdRegression(RegressionModel):
    """`chance` reads the design's `distinct` directions. Without it, the law has the chance."""

    threshold: float
    all_covariates: pd.DataFrame
    chance: Chance | None
    distinct: Floats

    method: ClassVar[str] = "gpd"
    name: ClassVar[str] = "generalised Pareto fit"
    labels: ClassVar[dict[int, str]] = {LOG_SCALE: "scale", GAMMA: "gamma"}

    def value_of(self, fitted: Floats) -> Floats:
        """From the scale on which the likelihood works."""
        return fitted

    def fitted_of(self, x: float) -> float:
        return x

    @property
    def title(self) -> str:
        return f"{super().title}; above {number(self.threshold, 6)}"

    @property
    def covariates(self) -> pd.DataFrame:
        return self.all_covariates

    @property
    def points(self) -> tuple[pd.DataFrame, Floats]:
        covariates, values = super().points
        return covariates, self.value_of(values)

    def fit_at(self, place: pd.DataFrame) -> TailFit:
        model = PlacedTail(self, place, placed(self.regression, place))
        _, scale, gamma = model.reported(model.optimum.point)
        is_above = self.sample.values > self.threshold
        if self.sample.low is not None:
            is_above &= self.sample.low > -np.inf
        return TailFit(
            model,
            n=self.sample.n,
            method=self.method,
            gamma=gamma,
            standard_error=model.standard_error("gamma"),
            k=int(is_above.sum()),
            threshold=self.threshold,
            scale=scale,
            event_share=float(self.sample.event[is_above].mean()),
            n_censored=self.sample.n_censored,
        )

    def resampled(self, rng: np.random.Generator) -> Self:
        size = len(self.regression.covariates)
        chance = self.chance
        if chance is not None and chance.covariance.any():
            chance = chance._replace(coefficients=rng.multivariate_normal(*chance))
        regression = self.regression.resampled(rng.integers(size, size=size))
        return replace(self, regression=regression, chance=chance)

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        rows = self.sample.values > self.threshold
        return fingerprint(float(self.threshold), self.sample, rows), self.regression


class HillRegression(GpdRegression):
    """The logarithms of the values over the threshold are exponential, with γ as their scale."""

    method: ClassVar[str] = "hill"
    name: ClassVar[str] = "Hill fit"
    labels: ClassVar[dict[int, str]] = {LOG_SCALE: "gamma"}

    def value_of(self, fitted: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.threshold * np.exp(fitted)

    def fitted_of(self, x: float) -> float:
        return math.log(x / self.threshold)


@dataclass(frozen=True, eq=False)
class PlacedTail(PlacedModel):
    source: GpdRegression

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(reversed(self.source.labels.values()))

    def reported(self, point: Floats) -> Parameters:
        loc, scale, gamma = super().reported(point)
        threshold = self.source.threshold
        if isinstance(self.source, HillRegression):
            return Parameters(threshold, scale * threshold, scale)
        return Parameters(threshold, scale + gamma * (threshold - loc), gamma)

    def law_of(self, point: Floats, rng: np.random.Generator | None = None) -> Law:
        threshold, scale, gamma = self.reported(point)
        chance, error = self._chance
        if self.source.chance is None:
            loc, whole_scale, _ = super().reported(point)
            chance = math.exp(-to_reduced(np.asarray((threshold - loc) / whole_scale), gamma))
        elif rng is not None:
            chance = min(chance * math.exp(error * rng.standard_normal()), 1)
        return Law(self._refuse_body, GeneralisedPareto(threshold, chance, gamma, scale))

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        """The error of the chance joins in on a logarithmic scale of the excess."""
        estimate = float(self.law.isf(np.asarray(p)))
        z = normal_cutoff(confidence)
        if self.source.chance is None:
            return self.optimum.quantile_interval(-math.log(p), z)
        chance, error = self._chance
        loc, scale, gamma = self.optimum.parameters
        ends = self.optimum.quantile_interval(max(math.log(chance * LEVEL_SLACK / p), 1e-6), z)
        centre = (self.source.fitted_of(estimate) - loc) / scale
        logs = Interval(*np.log1p((np.array(ends) - loc) / scale))
        logs = widened(logs, math.log1p(centre), z * error * (1 + gamma * centre) / (1 + centre))
        return Interval(*self.source.value_of(loc + scale * np.expm1(logs)).tolist())

    def probability_interval(self, x: float, confidence: float) -> Interval:
        estimate = float(self.law.sf(np.asarray(x)))
        z = normal_cutoff(confidence)
        chance, error = self._chance
        variates: Floats = np.zeros(2)
        if x > self.source.threshold or self.source.chance is None:
            variates = self.optimum.variate_interval(self.source.fitted_of(x), z, lowest=1e-9)
        logs = Interval(*(math.log(chance) - np.maximum(variates[::-1], 0)))
        logs = widened(logs, math.log(estimate), z * error) if estimate else logs
        return Interval(*np.exp(np.minimum(logs, 0)).tolist())

    def endpoint_interval(self, confidence: float) -> Interval:
        if self.reported(self.optimum.point).gamma >= 0:
            return super().endpoint_interval(confidence)
        z = normal_cutoff(confidence)
        return self.optimum.quantile_interval(END_VARIATE, z, _FARTHEST_END)

    @cached_property
    def _chance(self) -> tuple[float, float]:
        if self.source.chance is None:
            return 1.0, 0.0
        columns = self.source.regression.design_at(self.place).columns[:, 0]
        return self.source.chance.at(self.source.distinct @ columns)

    def _refuse_body(self) -> Survival:
        assert self.law.tail is not None
        raise InputError(
            f"this fit has no law below its threshold, {self.source.threshold:.10g}, which is "
            f"exceeded with p = {self.law.tail.probability:.3g}; ask about rarer values, or lower "
            "the threshold"
        )
