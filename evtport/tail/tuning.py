"""What stays fixed when a tail is taken from a sample and its resamples: k, or the threshold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Integers, Seed, generator, one_of, real_number, whole_number
from evtport._errors import InputError, warn
from evtport.inference.resampling import resampled_exceedances, resampled_tops, with_threshold
from evtport.samples.sample import Sample, as_sample, check_fittable, count_above, descending
from evtport.samples.top import Top
from evtport.tail.index import choice
from evtport.tail.index.drift import DriftScan
from evtport.tail.methods import Method

Rule = Literal["auto", "double_bootstrap"]
Blocks = Iterator[tuple[Integers | slice, int, Top]]
"""The numbers of some resamples, the k that they share, and their largest values."""


@dataclass(frozen=True)
class FixedK:
    k: int

    def select(self, sample: Sample, method: Method) -> tuple[int, Top]:
        """k, and the values that the method reads."""
        return self.k, descending(sample)[: method.values_read(self.k)]

    def resampled(
        self, sample: Sample, method: Method, count: int, rng: np.random.Generator
    ) -> Blocks:
        done = 0
        for block in resampled_tops(
            descending(sample), sample.n, method.values_read(self.k), count, rng
        ):
            yield slice(done, done + len(block.values)), self.k, block
            done += len(block.values)


@dataclass(frozen=True)
class FixedThreshold:
    threshold: float

    def select(self, sample: Sample, method: Method) -> tuple[int, Top]:
        k = count_above(sample, self.threshold)
        top = with_threshold(descending(sample)[: k + 1], k, self.threshold)[
            : method.values_read(k)
        ]
        if k < method.smallest_k or len(top) < method.values_read(k):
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
            if len(block) >= method.values_read(above):
                yield numbers, above, block


Tuning = FixedK | FixedThreshold


class Choice(NamedTuple):
    tuning: Tuning
    is_automatic: bool = False
    scan: DriftScan | None = None  # behind an automatic k for a heavy tail
    mse_curves: pd.DataFrame | None = None  # of the double bootstrap


def choose(
    sample: Sample, method: Method, k: int | Rule | None, threshold: float | None, rng: Seed
) -> Choice:
    if threshold is not None:
        if k is not None:
            raise InputError("give k or threshold, not both")
        if method.values_per_k > 1:
            raise InputError(f"the {method.label} estimator takes k, not a threshold")
        return Choice(
            FixedThreshold(raised_to_entries(sample, real_number("threshold", threshold)))
        )
    if k is None or isinstance(k, str):
        return _by_rule(descending(sample), method, "auto" if k is None else k, rng)
    return Choice(FixedK(whole_number("k", k, method.smallest_k, method.largest_k(sample.n))))


def raised_to_entries(sample: Sample, threshold: float) -> float:
    if sample.entry is not None and threshold < sample.entry.min():
        threshold = float(sample.entry.min())
        warn(
            "entries", f"no row entered below {threshold:.10g}, so the threshold is raised to that"
        )
    return threshold


def _by_rule(top: Top, method: Method, rule: Rule, rng: Seed) -> Choice:
    one_of("k", rule, get_args(Rule))
    if not method.heavy_only:
        if rule != "auto":
            raise InputError(f"the double bootstrap is for heavy tails, not for {method.label}")
        return Choice(FixedK(choice.k_from_stability(top, method)), True)
    if rule == "double_bootstrap" and top.entry is not None:
        raise InputError("the double bootstrap cannot take entry points; leave k out")
    scan = DriftScan(top)
    curves = None
    if rule == "double_bootstrap":
        k, curves = choice.k_from_double_bootstrap(top, generator(rng))
    else:
        k = choice.k_from_drift(top, scan.corrected if method.bias_reduced else scan.plain)
    return Choice(FixedK(max(k, method.smallest_k)), True, scan, curves)


def given_threshold(sample: Sample, k: int | Rule | None, threshold: float | None) -> float:
    """The threshold that the user has set, itself or by k; infinite if it is to be chosen."""
    if threshold is not None:
        if k is not None:
            raise InputError("give k or threshold, not both")
        return real_number("threshold", threshold)
    if k is None or isinstance(k, str):
        return math.inf
    return float(descending(sample).values[whole_number("k", k, 1, sample.n - 1)])


def fittable(data: Sample | ArrayLike, method: Method) -> Sample:
    """The data as a sample, unless this method can fit it at no k."""
    sample = as_sample(data)
    if sample.entry is not None and not method.takes_entry:
        raise InputError(
            f"the {method.label} estimator cannot take entry points; "
            "use the adaptive, hill or gpd method"
        )
    check_fittable(sample, method.values_read(method.smallest_k))
    if method.takes_logs and np.count_nonzero(sample.values > 0) < 2:
        raise InputError(
            f"the {method.label} estimator takes logarithms, so it needs a positive threshold, "
            "and fewer than two values are positive; use the adaptive method"
        )
    return sample
