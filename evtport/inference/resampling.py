"""Draw a resample, or just its largest values at a cost that does not depend on n."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from evtport._checks import Integers
from evtport.samples.sample import Sample, UpperPart, count_above, descending, sorted_sample
from evtport.samples.survival import Survival, log_error
from evtport.samples.top import Top

_SMALLEST_ANCHORED = 4000
_SPARE_ROWS = 200
_BLOCK_VALUES = 30_000  # small enough to stay in the processor's cache


def resample(sample: Sample, rng: np.random.Generator) -> Sample:
    """Draws are ranks, so that the order of the rows changes nothing."""
    return sorted_sample(descending(sample)[np.sort(rng.integers(sample.n, size=sample.n))])


def resampler(
    sample: Sample, steps: Survival, rows: int, largest_p: float
) -> Callable[[np.random.Generator], Sample]:
    """Resamples for work that reads the `rows` largest values and probabilities up to `largest_p`.

    In a large sample, just the rows above an anchor well below these are drawn. Kaplan-Meier at the
    anchor follows from their number: exactly for complete data, and under censoring by the joint
    normal law of the two logarithms, whose covariance is Greenwood's variance.
    """
    top = descending(sample)
    n = sample.n
    if n < _SMALLEST_ANCHORED or largest_p > 0.2 or sample.entry is not None:
        return partial(resample, sample)
    if largest_p and steps.survival[-1] < 2 * largest_p:
        rows = max(rows, count_above(sample, steps.isf(2 * largest_p)) // 2)
    anchor = float(top.values[min(2 * rows + _SPARE_ROWS, n - 1)])
    above = count_above(sample, anchor)
    if not 2 * rows <= above < n / 2:
        return partial(resample, sample)
    anchor_p = steps.sf(anchor)
    variance = log_error(steps, anchor) ** 2
    slope = min(variance / (1 / above - 1 / n), 1) if sample.n_censored else 1
    residual = math.sqrt(variance * (1 - slope))

    def draw(rng: np.random.Generator) -> Sample:
        count = int(rng.binomial(n, above / n))
        drawn_p = anchor_p * (count / above) ** slope * math.exp(residual * rng.normal())
        if count <= rows or not largest_p < drawn_p <= 1:
            return resample(sample, rng)
        return UpperPart(top[np.sort(rng.integers(above, size=count))], n, drawn_p)

    return draw


def top_ranks(
    population: int, draws: int, size: int, rows: int, rng: np.random.Generator
) -> Integers:
    """In each row, the `size` smallest of `draws` draws from 0, ..., population - 1, sorted.

    Sorted uniforms are running sums of exponentials over their total, and the part of the
    total that is not needed term by term is one gamma variable.
    """
    sums = rng.standard_exponential((rows, size))
    np.cumsum(sums, axis=1, out=sums)
    total = sums[:, -1:] + rng.standard_gamma(draws + 1 - size, (rows, 1))
    sums *= population * (1 - 1e-15) / total
    return sums.astype(np.intp)


def _block_sizes(count: int, size: int) -> list[int]:
    rows = max(1, _BLOCK_VALUES // size)
    return [min(rows, count - start) for start in range(0, count, rows)]


def resampled_tops(
    top: Top, draws: int, size: int, count: int, rng: np.random.Generator
) -> Iterator[Top]:
    """Blocks that hold the `size` largest values of `count` resamples of size `draws`."""
    for rows in _block_sizes(count, size):
        yield top[top_ranks(len(top), draws, size, rows, rng)]


def resampled_exceedances(
    top: Top, k: int, threshold: float, count: int, rng: np.random.Generator
) -> Iterator[tuple[Integers, int, Top]]:
    """Resamples above a fixed threshold, which k of the values exceed.

    Yields the resamples' numbers, their common count of exceedances, and a block that holds
    those exceedances, the threshold and the next value down.
    """
    n = len(top)
    counts = rng.binomial(n, k / n, count)
    for above in np.unique(counts[counts > 0]).tolist():
        members = np.flatnonzero(counts == above)
        for numbers in np.split(members, np.cumsum(_block_sizes(members.size, above))[:-1]):
            ranks = top_ranks(k, above, above, numbers.size, rng)
            if above < n:
                ranks = np.c_[ranks, k + top_ranks(n - k, n - above, 1, numbers.size, rng)]
            yield numbers, above, with_threshold(top[ranks], above, threshold)


def with_threshold(top: Top, k: int, threshold: float) -> Top:
    """Put a threshold of the user's at position k, above the values that do not exceed it."""
    positions = np.concatenate([np.arange(k), [0], np.arange(k, len(top))])
    values = top.values.take(positions, axis=-1)
    values[..., k] = threshold
    if top.entry is None:
        return Top(values, top.event.take(positions, axis=-1))
    entry = top.entry.take(positions, axis=-1)
    entry[..., k] = threshold
    return Top(values, top.event.take(positions, axis=-1), entry)
