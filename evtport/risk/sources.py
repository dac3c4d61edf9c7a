"""What a risk measure is computed from: a fit, or a sample that stands for its own law."""

from numpy.typing import ArrayLike

from evtport.inference.fit import Fit
from evtport.inference.laws import Law
from evtport.inference.model import SampleModel
from evtport.samples.sample import Sample, as_sample

Source = Fit | Sample | ArrayLike


class _Empirical(SampleModel):
    @property
    def law(self) -> Law:
        return Law(lambda: self.steps, None)

    @property
    def smallest_p(self) -> float:
        return 1 / self.sample.n

    @property
    def rows_read(self) -> int:
        return 1

    def fit_to(self, sample: Sample) -> Fit:
        return as_fit(sample)


def as_fit(source: Source) -> Fit:
    if isinstance(source, Fit):
        return source
    sample = as_sample(source)
    return Fit(_Empirical(sample), sample.n)
