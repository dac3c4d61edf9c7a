"""Where a tail is cut from its sample and from each resample: at a rank, or at a value."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evtport._checks import Integers
from evtport._errors import InputError
from evtport.inference.resampling import resampled_exceedances, resampled_tops, with_threshold
from evtport.samples.sample import Sample, count_above, descending
from evtport.samples.top import Top
from evtport.tail.methods import Method

Blocks = Iterator[tuple[Integers | slice, int, Top]]
"""The numbers of some resamples, the k that they share, and their largest values."""


@dataclass(frozen=True)
class AtRank:
    k: int

    def select(self, sample: Sample, method: Method) -> tuple[int, Top]:
        """k, and the values that the method reads."""
        return self.k, descending(sample)[: method.depth(self.k)]

    def resampled(
        self, sample: Sample, method: Method, count: int, rng: np.random.Generator
    ) -> Blocks:
        done = 0
        for block in resampled_tops(descending(sample), sample.n, method.depth(self.k), count, rng):
            yield slice(done, done := done + len(block.values)), self.k, block


@dataclass(frozen=True)
class AtThreshold:
    threshold: float

    def select(self, sample: Sample, method: Method) -> tuple[int, Top]:
        k = count_above(sample, self.threshold)
        top = with_threshold(descending(sample)[: k + 1], k, self.threshold)[: method.depth(k)]
        if k < method.smallest_k or len(top) < method.depth(k):
            raise InputError(
                f"{k} of the {sample.n} values exceed the threshold {self.threshold:g}, which is "
                f"too {'few' if k < method.smallest_k else 'many'} for the {method.label} estimator"
            )
        return k, top

    def resampled(
        self, sample: Sample, method: Method, count: int, rng: np.random.Generator
    ) -> Blocks:
        k = count_above(sample, self.threshold)
        blocks = resampled_exceedances(descending(sample), k, self.threshold, count, rng)
        for numbers, above, block in blocks:
            if len(block) >= method.depth(above):
                yield numbers, above, block


Cut = AtRank | AtThreshold
