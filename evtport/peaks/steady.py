"""The peaks of a record that does not change: a fitted tail, and a Poisson number of clusters."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from evtport._text import number
from evtport.inference.checking.residuals import Residuals
from evtport.inference.fit import model_of
from evtport.inference.intervals import log_normal_interval
from evtport.inference.laws import Law
from evtport.inference.likelihoods import FittedLikelihood
from evtport.inference.model import Fingerprint, Model, SampleModel
from evtport.likelihood.regression import Regression
from evtport.peaks.clusters import Clusters
from evtport.peaks.process import plain_process
from evtport.peaks.result import PeaksFit
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample
from evtport.tail.adaptive.model import AdaptiveModel
from evtport.tail.result import TailFit
from evtport.tail.threshold import ThresholdModel


@dataclass(frozen=True, eq=False)
class PeaksModel(SampleModel):
    """Its intervals are the tail's, with Poisson's error 1 / √n in the logarithm of the number."""

    tail: AdaptiveModel | ThresholdModel
    clusters: Clusters

    has_quantile_formula: ClassVar[bool] = True

    @property
    def given_number(self) -> Model:
        return self.tail

    @property
    def frequency(self) -> float:
        return self.clusters.rate(self.sample.n).yearly(1)

    @property
    def count_error(self) -> float:
        return self.clusters.rate(self.sample.n).log_error()

    @cached_property
    def counted_tail(self) -> AdaptiveModel | ThresholdModel:
        """The tail's model. The adaptive one has the number's error in each of its draws."""
        tail = self.tail
        if isinstance(tail, ThresholdModel):
            return tail
        centre = tail.posterior.cumhaz
        error = max(tail.posterior.cumhaz_error, 1e-9)
        widening = math.hypot(error, self.count_error) / error
        return replace(tail, start_cumhazards=centre + (tail.start_cumhazards - centre) * widening)

    @cached_property
    def likelihood(self) -> FittedLikelihood | None:
        if isinstance(self.tail, ThresholdModel):
            return self.tail.likelihood_given(self.count_error)
        return None

    @property
    def law(self) -> Law:
        return self.tail.law

    @property
    def residuals(self) -> Residuals:
        return self.tail.residuals

    @property
    def smallest_p(self) -> float:
        return self.tail.smallest_p

    @property
    def title(self) -> str:
        return f"peaks of {number(self.clusters.years, 3)} years, by the {self.tail.title}"

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.tail.parameters

    @property
    def allows_for_bias(self) -> bool:
        return self.tail.allows_for_bias

    def check_level(self, x: float) -> None:
        self.clusters.check_level(x)

    def fit_to(self, sample: Sample) -> PeaksFit:
        return peaks_fit(self.tail.fit_to(sample), self.clusters)

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        if isinstance(self.tail, AdaptiveModel):
            return super().as_regression()
        return plain_process(self.sample, self.clusters)

    def standard_error(self, name: str) -> float | None:
        return self.tail.standard_error(name)

    def index_interval(self, confidence: float) -> Interval:
        """Peaks are few, so a generalised Pareto γ gets its profile interval."""
        if self.likelihood is None:
            return self.tail.index_interval(confidence)
        return self.likelihood.parameter_profile("gamma", normal_cutoff(confidence))

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        if name == self.index_name:
            return self.index_interval(confidence)
        return self.tail.parameter_interval(name, confidence)

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        if isinstance(self.tail, AdaptiveModel):
            return self.counted_tail.quantile_interval(p, confidence)
        cumhaz = max(-math.log(p), 1e-6)
        z = normal_cutoff(confidence)
        return self.tail.intervals.quantile(self.tail.curve, cumhaz, self.count_error, z)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        return self.inverted_quantile_interval(x, confidence)

    def rate_interval(self, x: float, confidence: float) -> Interval:
        self.check_level(x)
        interval = self.probability_interval(x, confidence)
        if x >= self.tail.curve.start and interval.high < 1:
            return interval
        p = float(self.law.sf(np.asarray(x)))  # so low, the fit is just the count
        return log_normal_interval(p, math.sqrt(p) * self.count_error, normal_cutoff(confidence))

    def endpoint_interval(self, confidence: float) -> Interval:
        return self.tail.endpoint_interval(confidence)

    @property
    def draws_name(self) -> str:
        return self.tail.draws_name

    def plausible_fits(self, largest_p: float) -> Callable[[np.random.Generator], Any]:
        if isinstance(self.tail, AdaptiveModel):
            return self.counted_tail.plausible_fits(largest_p)
        return self.refit

    def bounding_laws(self, confidence: float) -> list[Law]:
        return self.tail.bounding_laws(confidence)


def peaks_fit(tail: TailFit, clusters: Clusters) -> PeaksFit:
    """The fit of peaks, from that of their values as a sample."""
    model = model_of(tail)
    assert isinstance(model, AdaptiveModel | ThresholdModel)
    return PeaksFit(
        PeaksModel(model.sample, model, clusters),
        n=tail.n,
        method=tail.method,
        gamma=tail.gamma,
        standard_error=tail.standard_error,
        scale=tail.scale,
        **clusters.numbers,
        n_clusters=tail.n,
        rate=clusters.rate(tail.n).yearly(1),
    )
