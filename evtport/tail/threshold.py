"""A tail fitted above one threshold, joined to Kaplan-Meier below it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar

import numpy as np

from evtport._checks import Floats
from evtport._errors import FitError, InputError
from evtport._text import number
from evtport.inference.checking.residuals import Residuals, tail_residuals
from evtport.inference.intervals import hull
from evtport.inference.laws import Curve, ExtendedPareto, GeneralisedPareto, Law
from evtport.inference.likelihoods import FittedLikelihood
from evtport.inference.model import Fingerprint, Model, SampleModel
from evtport.likelihood.covariates.specification import Specification, no_covariates
from evtport.likelihood.regression import Regression
from evtport.likelihood.variates import from_reduced
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, descending
from evtport.samples.survival import LEVEL_SLACK, log_error
from evtport.samples.top import Top
from evtport.tail.index.drift import Drift
from evtport.tail.index.estimators import Estimate
from evtport.tail.intervals import ProfileIntervals, Tail, TailIntervals, intervals_of
from evtport.tail.likelihoods import gpd_likelihood, hill_likelihood
from evtport.tail.methods import METHODS, Method, method_at
from evtport.tail.regression.fitting import tail_regression
from evtport.tail.result import TailFit
from evtport.tail.tuning import FixedK, Tuning


@dataclass(frozen=True, eq=False)
class ThresholdModel(SampleModel):
    """`curve_of` says how it extrapolates, and `tuning` what its resamples keep fixed."""

    method: str
    tail: Tail
    curve_of: Callable[[float], Curve]  # from the probability of exceeding the threshold
    intervals: TailIntervals
    tuning: Tuning
    check: Model | None = None  # the fit at a much smaller k, whose intervals these span too
    rho: float | None = None

    has_quantile_formula: ClassVar[bool] = True

    @cached_property
    def curve(self) -> Curve:
        return self.curve_of(self.probability_above(self.tail.threshold))

    @property
    def law(self) -> Law:
        return Law(lambda: self.steps, self.curve)

    @property
    def residuals(self) -> Residuals:
        return tail_residuals(descending(self.sample), self.curve_of(1), self.tail.gamma)

    @property
    def allows_for_bias(self) -> bool:
        return self.check is not None

    @cached_property
    def likelihood(self) -> FittedLikelihood | None:
        return self.likelihood_given(log_error(self.steps, self.tail.threshold))

    def likelihood_given(self, chance_error: float) -> FittedLikelihood | None:
        """With this standard error of the logarithm of the threshold's probability."""
        chance = float(self.steps.sf(self.tail.threshold))
        if isinstance(self.intervals, ProfileIntervals):
            optimum = self.intervals.excesses.optimum
            return gpd_likelihood(optimum, self.tail.threshold, chance, chance_error)
        if self.method == "hill":
            return hill_likelihood(self.tail, chance, chance_error)
        return None

    def standard_error(self, name: str) -> float | None:
        return self.tail.standard_error if name == "gamma" else super().standard_error(name)

    @property
    def rows_read(self) -> int:
        return len(self.tail.top)

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("gamma",) if METHODS[self.method].heavy_only else ("gamma", "scale")

    @property
    def title(self) -> str:
        above = f"k = {self.tail.k:,} above {number(self.tail.threshold, 6)}"
        return f"{METHODS[self.method].label} fit, {above}"

    def fit_to(self, sample: Sample) -> TailFit:
        return fit_at(sample, self.method, self.tuning, rho=self.rho)

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        if self.method not in ("gpd", "hill"):
            return super().as_regression()
        return tail_regression(
            self.sample,
            self.method,
            self.tail.threshold,
            Specification({}, {}),
            no_covariates(self.sample.n),
        ).as_regression()

    def index_interval(self, confidence: float) -> Interval:
        interval = self.intervals.index(normal_cutoff(confidence))
        if self.check is None:
            return interval
        return hull(interval, self.check.index_interval(confidence))

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        if name == "scale":
            with suppress(FitError):
                return self.intervals.scale(normal_cutoff(confidence))
        return super().parameter_interval(name, confidence)

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        interval = self._own_quantile_interval(p, confidence)
        higher = None if self.check is None else self.check.law.tail
        if self.check is None or higher is None or p > higher.probability:
            return interval
        return hull(interval, self.check.quantile_interval(p, confidence))

    def _own_quantile_interval(self, p: float, confidence: float) -> Interval:
        if p > self.curve.probability * LEVEL_SLACK:
            return self.steps.isf_interval(p, confidence)
        cumhaz = max(math.log(self.curve.probability / p), 1e-6)
        cumhaz_error = log_error(self.steps, self.tail.threshold)
        z = normal_cutoff(confidence)
        try:
            return self.intervals.quantile(self.curve, cumhaz, cumhaz_error, z)
        except FitError:
            return super().quantile_interval(p, confidence)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        if x < self.tail.threshold and self.steps.sf(x) < 1:
            return self.steps.sf_interval(x, confidence)
        return self.inverted_quantile_interval(x, confidence)

    def endpoint_interval(self, confidence: float) -> Interval:
        try:
            interval = self.intervals.endpoint(normal_cutoff(confidence))
        except FitError:
            interval = super().endpoint_interval(confidence)
        if self.check is None:
            return interval
        return hull(interval, self.check.endpoint_interval(confidence))

    def bounding_laws(self, confidence: float) -> list[Law]:
        edges = self.intervals.edges(self.curve, normal_cutoff(confidence))
        return [Law(lambda: self.steps, edge) for edge in edges]

    def index_replicates(self, count: int, rng: np.random.Generator) -> Floats:
        method = method_at(self.method, self.rho)
        replicates = np.full(count, np.nan)
        for numbers, k, block in self.tuning.resampled(self.sample, method, count, rng):
            replicates[numbers] = method.estimate(block, np.array([k])).gamma[:, 0]
        return replicates

    def quantile_replicates(self, p: float, count: int, rng: np.random.Generator) -> Floats:
        """A generalised Pareto tail at a fixed k of complete data needs just a resample's top."""
        method = method_at(self.method, self.rho)
        n = self.sample.n
        rank = int(p * n * LEVEL_SLACK)
        k = np.array([self.tail.k])
        is_complete = not self.sample.n_censored and self.sample.entry is None
        is_by_rank = is_complete and isinstance(self.tuning, FixedK) and not method.bias_reduced
        if not is_by_rank or self.check is not None or rank >= method.values_read(self.tail.k):
            return super().quantile_replicates(p, count, rng)

        def quantiles(block: Top) -> Floats:
            estimate = method.estimate(block, k)
            threshold = block.values[:, method.threshold_position(k)]
            tail_p = (block.values > threshold).sum(axis=1, keepdims=True) / n
            rise = from_reduced(np.log(np.maximum(tail_p / p, 1)), estimate.gamma)
            above = threshold + _scale_of(estimate, threshold) * rise
            return np.where(tail_p * LEVEL_SLACK >= p, above, block.values[:, rank, None])[:, 0]

        blocks = self.tuning.resampled(self.sample, method, count, rng)
        return np.concatenate([quantiles(block) for _, _, block in blocks])


def fit_at(
    sample: Sample,
    name: str,
    tuning: Tuning,
    drift: Drift | None = None,
    check: Model | None = None,
    rho: float | None = None,
) -> TailFit:
    """The fit without its warnings. With `drift` or `check`, its intervals allow for bias."""
    method = method_at(name, rho)
    k, top = tuning.select(sample, method)
    estimate = _estimate(method, top, k)
    start = top.values[method.threshold_position(np.array([k]))]
    u = start.item()
    gamma = estimate.gamma.item()
    scale = _scale_of(estimate, start).item()
    share = top.event_share(np.array([k])).item()
    tail = Tail(
        top,
        k=k,
        threshold=u,
        gamma=gamma,
        standard_error=estimate.standard_error.item(),
        scale=scale,
        event_share=share,
    )
    curve_of: Callable[[float], Curve]
    if estimate.kappa is not None and estimate.beta is not None:
        second_order = {"kappa": estimate.kappa.item(), "beta": estimate.beta.item()}
        curve_of = partial(ExtendedPareto, u, gamma=gamma, **second_order)
    else:
        curve_of = partial(GeneralisedPareto, u, gamma=gamma, scale=scale)
    intervals = intervals_of(tail, method, drift)
    return TailFit(
        ThresholdModel(sample, name, tail, curve_of, intervals, tuning, check=check, rho=rho),
        n=sample.n,
        method=name,
        gamma=gamma,
        standard_error=tail.standard_error,
        k=k,
        threshold=u,
        scale=scale,
        event_share=share,
        n_censored=sample.n_censored,
        gamma_corrected=None if drift is None else float(drift.index_at(0)[0]),
        rho=rho,
    )


def _estimate(method: Method, top: Top, k: int) -> Estimate:
    """The estimate, or an error that says why there is none."""
    if method.takes_logs and top.values[-1] <= 0:
        raise InputError(
            f"the {method.label} estimator takes logarithms, so the threshold must be positive, "
            f"but at k = {k} it reaches {top.values[-1]:g}; lower k or use the adaptive method"
        )
    if not top.event[:k].any():
        raise FitError(f"the {k} largest values are all censored; raise k")
    if method.complete_only and not top.event[:k].all():
        raise InputError(f"the {method.label} estimator needs complete data; use the gpd method")
    estimate = method.estimate(top, np.array([k]))
    if np.isnan(estimate.gamma).any():
        reason = estimate.failure or "its events are tied with the threshold"
        raise FitError(f"there is no {method.label} estimate at k = {k}: {reason}")
    return estimate


def _scale_of(estimate: Estimate, threshold: Floats) -> Floats:
    return estimate.gamma * threshold if estimate.scale is None else estimate.scale
