"""The adaptive fit's law, and its intervals from the posterior."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.inference.checking.residuals import Residuals, tail_residuals
from evtport.inference.fit import Fit
from evtport.inference.laws import Curve, Law
from evtport.inference.model import GivenLaw, SampleModel
from evtport.inference.resampling import resample
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample, descending
from evtport.samples.survival import LEVEL_SLACK, product_limit
from evtport.tail.adaptive.curves import BrokenPareto, Pieces, Plateau
from evtport.tail.methods import ADAPTIVE_HEAVY
from evtport.tail.result import TailFit

_POSTERIOR = "posterior"
_MOST_CHECKED = 2000


class PosteriorTail(NamedTuple):
    """What an adaptive fit has learnt of the tail above its threshold."""

    threshold: float
    cumhaz: float  # minus the logarithm of Kaplan-Meier at the threshold
    cumhaz_error: float
    border_cumhazards: Floats  # of the pieces within the data, from the threshold
    gamma: float
    centre: Pieces  # the estimate
    top_scale: float  # the reciprocal hazard at the largest value
    # These have one row for each draw of the posterior.
    weights: Floats
    gammas: Floats
    draws: Pieces
    noise: Floats  # standard normal, for the cumulative hazard at the threshold
    profile: Floats  # the shape, or the local index of a heavy tail, in each piece within the data
    # These describe the events that the fit has read.
    events: float
    distinct: int


@dataclass(frozen=True, eq=False)
class AdaptiveModel(SampleModel):
    method: str
    posterior: PosteriorTail
    curve: BrokenPareto
    start_cumhazards: Floats  # each draw's, at the threshold
    fitter: Callable[[Sample], TailFit]
    has_quantile_formula: ClassVar[bool] = True

    @property
    def allows_for_bias(self) -> bool:
        return True

    @property
    def draws_name(self) -> str:
        return _POSTERIOR

    @property
    def law(self) -> Law:
        return Law(lambda: self.steps, self.curve)

    @property
    def residuals(self) -> Residuals:
        """Of a large sample, just the top is checked: below it the pieces follow the data."""
        top = descending(self.sample)[:_MOST_CHECKED]
        found = tail_residuals(top, self.curve, self.curve.gamma)
        if found.values.size < _MOST_CHECKED:
            return found
        passed = found.variates - found.variates[-1]
        return replace(found, values=np.minimum(found.values, passed))

    @cached_property
    def smallest_p(self) -> float:
        """Where Kaplan-Meier ends. Without entries or bounds, that needs none of its steps."""
        sample = self.sample
        event = descending(self.sample).event
        if sample.entry is not None or (sample.n_bounded and not event[0]):
            return super().smallest_p
        end = 0 if event[0] else np.prod(1 - 1 / (np.flatnonzero(event) + 1))
        return max(1 / sample.n, float(end))

    @property
    def weights(self) -> Floats:
        return self.posterior.weights

    @property
    def draws(self) -> Pieces:
        return self.posterior.draws

    @property
    def is_heavy(self) -> bool:
        return self.method == ADAPTIVE_HEAVY

    @property
    def title(self) -> str:
        if self.is_heavy:
            return "adaptive fit of a heavy tail; gamma is the limiting index"
        return "adaptive fit; gamma is the shape at the top of the data"

    def fit_to(self, sample: Sample) -> TailFit:
        return self.fitter(sample)

    def refitter(self, largest_p: float) -> Callable[[np.random.Generator], TailFit]:
        return self.refit

    def central(self, values: Floats, confidence: float) -> Interval:
        """The central posterior interval of a quantity that has one value for each draw."""
        levels = [(1 - confidence) / 2, (1 + confidence) / 2]
        low, high = weighted_quantiles(values, self.weights, levels)
        return Interval(low, high, _POSTERIOR)

    @cached_property
    def gamma_deviation(self) -> float:
        """The posterior standard deviation of γ."""
        gammas = self.posterior.gammas
        return math.sqrt(self.weights @ (gammas - self.weights @ gammas) ** 2)

    def standard_error(self, name: str) -> float:
        return self.gamma_deviation

    def index_interval(self, confidence: float) -> Interval:
        return self.central(self.posterior.gammas, confidence)

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        if p > self.curve.probability * LEVEL_SLACK:
            return self.steps.isf_interval(p, confidence)
        excess = self.draws.excess_at(-math.log(p) - self.start_cumhazards)
        return self.central(self.curve.start + excess, confidence)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        if x < self.curve.start:
            if self.steps.sf(x) < 1:
                return self.steps.sf_interval(x, confidence)
            return self.inverted_quantile_interval(x, confidence)
        cumhazards = self.start_cumhazards + self.draws.cumhaz_of(np.asarray(x - self.curve.start))
        return self.central(np.exp(-np.maximum(cumhazards, 0)), confidence)

    def endpoint_interval(self, confidence: float) -> Interval:
        return self.central(self.curve.start + self.draws.largest_excess, confidence)

    def plausible_fits(self, largest_p: float) -> Callable[[np.random.Generator], Fit]:
        """Draws of the posterior. Where the body matters, it is resampled beside them."""
        tail_probabilities = np.exp(-np.maximum(self.start_cumhazards, 0))
        start = self.curve.start
        needs_body = largest_p > tail_probabilities.min()
        ladder = self.weights.cumsum()

        def draw(rng: np.random.Generator) -> Fit:
            row = ladder.searchsorted(rng.random() * ladder[-1])
            pieces = Pieces(*(np.asarray(part[row]) for part in self.draws))
            steps = None
            share = float(tail_probabilities[row])
            if needs_body:
                steps = product_limit(resample(self.sample, rng))
                # A rounded value's cell can hold the threshold, so the fit's own share differs.
                share = min(steps.sf(start) * self.curve.probability / self.steps.sf(start), 1)
                if not share:
                    raise FitError("no value of the resample lies above the threshold")
            curve = BrokenPareto(start, share, float(pieces.shapes[-1]), pieces)
            return Fit(
                GivenLaw(Law(None if steps is None else lambda: steps, curve)), self.sample.n
            )

        return draw


@dataclass(frozen=True, eq=False)
class PlateauModel(AdaptiveModel):
    """Kaplan-Meier levels off, which no piece can follow, so the law is Kaplan-Meier's to its end.

    `curve` goes on from there, as the least that the tail can do. No value bounds it from above.
    """

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        return self.steps.isf_interval(p, confidence)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        if x < self.curve.start:
            return super().probability_interval(x, confidence)
        interval = self.steps.sf_interval(x, confidence)
        return interval if x == self.curve.start else Interval(0.0, interval.high, interval.method)

    def endpoint_interval(self, confidence: float) -> Interval:
        return Interval(self.curve.start, math.inf, "Kaplan-Meier")

    def plausible_fits(self, largest_p: float) -> Callable[[np.random.Generator], Fit]:
        """Resamples of the steps. Half of them go on as `curve` does, and half stay level."""

        def draw(rng: np.random.Generator) -> Fit:
            steps = product_limit(resample(self.sample, rng))
            start = self.curve.start
            share = max(float(steps.survival[-1]), 1e-300)
            curve: Curve = replace(self.curve, probability=share)
            if rng.random() < 0.5:
                curve = Plateau(start, share, math.inf)
            return Fit(GivenLaw(Law(lambda: steps, curve)), self.sample.n)

        return draw


def weighted_quantiles(values: Floats, weights: Floats, levels: list[float]) -> list[float]:
    order = values.argsort()
    return values[order.take(weights[order].cumsum().searchsorted(levels), mode="clip")].tolist()
