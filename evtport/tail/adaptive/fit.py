"""The adaptive fit: its estimate, and its intervals from the posterior."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.inference.diagnostics import announce, value_warnings
from evtport.inference.fit import Fit, model_of
from evtport.inference.laws import Law
from evtport.inference.model import GivenLaw, SampleModel
from evtport.inference.resampling import resample
from evtport.samples.at_risk import entry_warnings, risk_table
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample, check_exact_top, count_above, descending, highest_bound
from evtport.samples.survival import LEVEL_SLACK, product_limit
from evtport.tail.adaptive.curves import BrokenPareto, Pieces
from evtport.tail.adaptive.data import Exceedances, exceedances
from evtport.tail.adaptive.likelihood import HazardLikelihood
from evtport.tail.adaptive.posterior import posterior
from evtport.tail.methods import ADAPTIVE
from evtport.tail.result import TailFit

_FEW_EVENTS, _FEW_DISTINCT, _FEW_DRAWS = 10, 6, 25


@dataclass(frozen=True, eq=False)
class AdaptiveModel(SampleModel):
    data: Exceedances
    curve: BrokenPareto
    draws: Pieces  # one row for each draw of the posterior
    weights: Floats
    start_cumhazards: Floats  # each draw's, at the threshold
    border_cumhazards: Floats  # of the pieces within the data, from the threshold
    has_quantile_formula: ClassVar[bool] = True
    allows_for_bias: ClassVar[bool] = True

    @property
    def law(self) -> Law:
        return Law(lambda: self.steps, self.curve)

    @cached_property
    def smallest_p(self) -> float:
        if self.sample.entry is not None:
            return super().smallest_p
        floor = self.curve.probability * math.exp(self.data.table.log_survival()[0])
        return max(1 / self.sample.n, floor)

    @property
    def shapes_in_data(self) -> Floats:
        return self.draws.shapes[:, : self.border_cumhazards.size - 1]

    @property
    def title(self) -> str:
        return "adaptive fit; gamma is the shape at the top of the data"

    def fit_to(self, sample: Sample) -> TailFit:
        return _fit(sample)

    def refitter(self, largest_p: float) -> Callable[[np.random.Generator], TailFit]:
        return self.refit

    def central(self, values: Floats, confidence: float) -> Interval:
        """Of a quantity that has one value for each draw."""
        levels = [(1 - confidence) / 2, (1 + confidence) / 2]
        return Interval(*weighted_quantiles(values, self.weights, levels))

    def index_interval(self, confidence: float) -> Interval:
        return self.central(self.shapes_in_data[:, -1], confidence)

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
        tail_probabilities, start = np.exp(-np.maximum(self.start_cumhazards, 0)), self.curve.start
        needs_body, ladder = largest_p > tail_probabilities.min(), self.weights.cumsum()

        def draw(rng: np.random.Generator) -> Fit:
            row = ladder.searchsorted(rng.random() * ladder[-1])
            pieces = Pieces(*(np.asarray(part[row]) for part in self.draws))
            body, share = None, float(tail_probabilities[row])
            if needs_body:
                steps = product_limit(resample(self.sample, rng))
                body, share = (lambda: steps), steps.sf(start)
                if not share:
                    raise FitError("no value of the resample lies above the threshold")
            curve = BrokenPareto(start, share, float(pieces.shapes[-1]), pieces)
            return Fit(GivenLaw(Law(body, curve)), self.sample.n)

        return draw


def fit_adaptive(sample: Sample) -> TailFit:
    check_exact_top(sample, "the adaptive fit")
    try:
        fit = _fit(sample)
    except FitError as error:
        raise FitError(". ".join([str(error), *entry_warnings(sample)])) from None
    return replace(fit, warnings=announce(_warnings(model_of(fit, AdaptiveModel), fit)))


def weighted_quantiles(values: Floats, weights: Floats, levels: list[float]) -> list[float]:
    order = values.argsort()
    return values[order.take(weights[order].cumsum().searchsorted(levels), mode="clip")].tolist()


def _fit(sample: Sample) -> TailFit:
    data = exceedances(risk_table(sample), highest_bound(sample))
    likelihood = HazardLikelihood(data.table)
    weights, heights, beyond, noise = posterior(likelihood, data.cumhaz)
    heights, borders = likelihood.unit * heights, likelihood.unit * likelihood.borders
    draws = Pieces.through(heights, borders, beyond)
    top_shapes = draws.shapes[:, borders.size - 2]
    (gamma,) = weighted_quantiles(top_shapes, weights, [0.5])
    centre = Pieces.through(np.exp(weights @ np.log(heights)), borders, np.array([gamma]))
    curve = BrokenPareto(data.threshold, math.exp(-data.cumhaz), gamma, centre)
    start_cumhazards = data.cumhaz + data.cumhaz_error * noise
    k = count_above(sample, data.threshold)
    return TailFit(
        AdaptiveModel(
            sample, data, curve, draws, weights, start_cumhazards, likelihood.border_cumhazards
        ),
        n=sample.n,
        method=ADAPTIVE,
        gamma=gamma,
        standard_error=math.sqrt(weights @ (top_shapes - weights @ top_shapes) ** 2),
        k=k,
        threshold=data.threshold,
        scale=float(centre.scale),
        event_share=round(likelihood.events.sum()) / k,
        n_censored=sample.n_censored,
    )


def _warnings(model: AdaptiveModel, fit: TailFit) -> Iterator[str]:
    top, events = descending(model.sample), round(fit.k * fit.event_share)
    yield from entry_warnings(model.sample)
    yield from value_warnings(top)
    if events < _FEW_EVENTS:
        yield (
            f"few events above the threshold ({events}), so the result is mostly the prior's; "
            "quote its intervals, not the estimates"
        )
    elif (distinct := 1 + np.count_nonzero(np.diff(top.values[: fit.k]))) < _FEW_DISTINCT:
        yield (
            f"the tail takes just {distinct} distinct values, which the fit reads as rounded; "
            "use unrounded values if you have them"
        )
    if model.weights @ model.weights > 1 / _FEW_DRAWS:
        yield (
            "the tail is so irregular that the fit's intervals are unreliable; "
            "look at the fitted tail's plot before using them"
        )
