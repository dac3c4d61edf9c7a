"""What a risk measure is computed from: a fit, or a sample that stands for its own law."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evtport._errors import InputError
from evtport.inference.fit import Fit
from evtport.inference.laws import Law
from evtport.inference.model import Model, SampleModel
from evtport.samples.sample import Sample, as_sample
from evtport.samples.survival import Survival

Source = Fit | Sample | ArrayLike


class _Empirical(SampleModel):
    @property
    def law(self) -> Law:
        return Law(self.steps, None)

    @property
    def reach(self) -> float:
        return 1 / self.sample.n

    def fit_to(self, sample: Sample) -> Fit:
        return as_fit(sample)


@dataclass(frozen=True, eq=False)
class _Given(Model):
    given: Law

    @property
    def law(self) -> Law:
        return self.given

    @property
    def steps(self) -> Survival:
        raise InputError("a law has no data")

    @property
    def reach(self) -> float:
        return 0.0

    def refit(self, rng: np.random.Generator) -> Fit:
        raise InputError("a law has no data to resample")


def as_fit(source: Source) -> Fit:
    if isinstance(source, Fit):
        return source
    sample = as_sample(source)
    return Fit(_Empirical(sample), sample.n)


def with_law(fit: Fit, law: Law) -> Fit:
    """Another law that the fit's data allow, in the form that a measure takes."""
    return Fit(_Given(law), fit.n)
