"""The generalised Pareto law and Hill's, as regressions above a threshold."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError, Notice
from evtport._text import number
from evtport.inference.checking.residuals import Residuals, residuals_of
from evtport.inference.covariates.models import PlacedModel, RegressionModel, fingerprint, placed
from evtport.inference.laws import GeneralisedPareto, Law, tail_alone
from evtport.inference.likelihoods import SHAPE, SHAPE_AND_SCALE, SHAPE_AS_SCALE, Coefficients
from evtport.inference.model import Fingerprint
from evtport.likelihood.covariates.columns import is_category
from evtport.likelihood.optimum import END_VARIATE
from evtport.likelihood.parameters import GAMMA, LOG_SCALE, Parameters
from evtport.likelihood.regression import Regression
from evtport.likelihood.variates import to_reduced
from evtport.records.rates import widened
from evtport.samples.interval import PROFILE, Interval, mapped, normal_cutoff
from evtport.samples.survival import LEVEL_SLACK, Survival
from evtport.tail.likelihoods import hill_parameters
from evtport.tail.regression.chance import Chance
from evtport.tail.regression.entered import EnteredChance
from evtport.tail.result import TailFit

_FARTHEST_END = math.log(1000)  # in scales
_NOTABLE_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class TailRegression(RegressionModel):
    """The law of the excesses. For "hill" their logarithms are exponential, with γ as the scale."""

    method: str
    threshold: float
    all_covariates: pd.DataFrame
    chance: Chance | EnteredChance | None = None  # of passing the threshold, unless the law has it

    @property
    def is_hill(self) -> bool:
        return self.method == "hill"

    @property
    def name(self) -> str:
        return "Hill fit" if self.is_hill else "generalised Pareto fit"

    @property
    def labels(self) -> dict[int, str]:
        return {LOG_SCALE: "gamma"} if self.is_hill else {LOG_SCALE: "scale", GAMMA: "gamma"}

    def value_of(self, fitted: Any) -> Any:
        """A value, from the scale on which the likelihood works."""
        with np.errstate(over="ignore"):
            return self.threshold * np.exp(fitted) if self.is_hill else fitted

    @property
    def residuals(self) -> Residuals:
        found = residuals_of(self.regression)
        if not self.is_hill:
            return found
        return replace(
            found,
            observed=self.value_of(found.observed),
            cumhaz=lambda x: found.cumhaz(np.log(x / self.threshold)),
        )

    def fitted_of(self, x: float) -> float:
        """A value, on the scale on which the likelihood works."""
        return math.log(x / self.threshold) if self.is_hill else x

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
        _, scale, gamma = model.parameters_at(model.optimum.point)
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

    def place_warnings(self, place: pd.DataFrame) -> list[Notice]:
        """Whether a category has no rows as low as the values on which results are conditional."""
        entry = self.sample.entry
        if entry is None:
            return []
        for name in filter(lambda name: is_category(place[name]), place):
            label = place[name].item()
            lowest = entry[(self.all_covariates[name] == label).to_numpy()].min()
            if np.mean(self.sample.event & (self.sample.values <= lowest)) > _NOTABLE_SHARE:
                problem = (
                    f'no row with {name} = "{label}" was observed below {lowest:.10g}, '
                    "so its chance of getting that far is borrowed from the other rows"
                )
                step = (
                    f"to do without it, pass --start {lowest:.10g} or sample.above({lowest:.10g})"
                )
                return [Notice("entries", problem, step)]
        return []

    def resampled(self, rng: np.random.Generator) -> Self:
        size = len(self.regression.covariates)
        chance = self.chance
        if chance is not None and chance.covariance.any():
            chance = chance._replace(
                coefficients=rng.multivariate_normal(
                    chance.coefficients, chance.covariance, check_valid="ignore"
                )
            )
        regression = self.regression.resampled(rng.integers(size, size=size))
        return replace(self, regression=regression, chance=chance)

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        rows = self.sample.values > self.threshold
        return fingerprint(float(self.threshold), self.sample, rows), self.regression


@dataclass(frozen=True, eq=False)
class PlacedTail(PlacedModel):
    """The tail at one place. The error of its chance joins every interval."""

    source: TailRegression

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(reversed(self.source.labels.values()))

    @property
    def coefficients(self) -> Coefficients:
        if self.source.is_hill:
            return SHAPE_AS_SCALE
        return SHAPE if self.source.chance is None else SHAPE_AND_SCALE

    def parameters_at(self, point: Floats) -> Parameters:
        """At the threshold u, a law that starts at μ has the scale σ + γ (u - μ)."""
        threshold = self.source.threshold
        if self.source.is_hill:
            return hill_parameters(threshold, point)
        loc, scale, gamma = super().parameters_at(point)
        return Parameters(threshold, scale + gamma * (threshold - loc), gamma)

    @cached_property
    def law(self) -> Law:
        return Law(self._refuse_body, self._curve(self.optimum.point, 0))

    def law_at(self, point: Floats, error: float = 0) -> Law:
        return tail_alone(self._curve(point, error))

    def _curve(self, point: Floats, error: float) -> GeneralisedPareto:
        threshold, scale, gamma = self.parameters_at(point)
        if self.source.chance is None:
            loc, whole_scale, _ = super().parameters_at(point)
            chance = math.exp(-to_reduced(np.asarray((threshold - loc) / whole_scale), gamma))
        else:
            chance, log_error = self._chance
            chance = min(chance * math.exp(log_error * error), 1)
        return GeneralisedPareto(threshold, chance, gamma, scale)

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
        logs = mapped(ends, lambda end: math.log1p((end - loc) / scale))
        logs = widened(logs, math.log1p(centre), z * error * (1 + gamma * centre) / (1 + centre))
        low, high = self.source.value_of(loc + scale * np.expm1(logs)).tolist()
        return Interval(low, high, PROFILE)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        estimate = float(self.law.sf(np.asarray(x)))
        z = normal_cutoff(confidence)
        chance, error = self._chance
        variates: Floats = np.zeros(2)
        if x > self.source.threshold or self.source.chance is None:
            variates = self.optimum.variate_interval(self.source.fitted_of(x), z, lowest=1e-9)
        logs = Interval(*(math.log(chance) - np.maximum(variates[::-1], 0)))
        if estimate:
            logs = widened(logs, math.log(estimate), z * error)
        low, high = np.exp(np.minimum(logs, 0)).tolist()
        return Interval(low, high, PROFILE)

    def endpoint_interval(self, confidence: float) -> Interval:
        if self.parameters_at(self.optimum.point).gamma >= 0:
            return super().endpoint_interval(confidence)
        z = normal_cutoff(confidence)
        return self.optimum.quantile_interval(END_VARIATE, z, _FARTHEST_END)

    @cached_property
    def _chance(self) -> tuple[float, float]:
        """The chance of exceeding the threshold, and the standard error of its logarithm."""
        if self.source.chance is None:
            return 1.0, 0.0
        chance, slopes = self.source.chance.at(self._columns)
        return chance, math.sqrt(slopes @ self.source.chance.covariance @ slopes)

    @property
    def _columns(self) -> Floats:
        return self.source.regression.design_at(self.place).columns[:, 0]

    def error_correlation(self, other: Self) -> float:
        chance = self.source.chance
        errors = self._chance[1] * other._chance[1]
        if chance is None or not errors:
            return 1.0
        here, there = (chance.at(each._columns)[1] for each in (self, other))
        return float(here @ chance.covariance @ there) / errors

    def _refuse_body(self) -> Survival:
        assert self.law.tail is not None
        raise InputError(
            f"this fit has no law below its threshold, {self.source.threshold:.10g}, which is "
            f"exceeded with p = {self.law.tail.probability:.3g}; ask about rarer values, or lower "
            "the threshold"
        )
