"""Draw a resample, or just its largest values at a cost that does not depend on n."""

from collections.abc import Iterator

import numpy as np

from evtport._checks import Integers
from evtport.samples.sample import Sample, descending, sorted_sample
from evtport.samples.top import Top

_BLOCK_VALUES = 30_000  # small enough to stay in the processor's cache


def resample(sample: Sample, rng: np.random.Generator) -> Sample:
    """Draws are ranks, so that the order of the rows changes nothing."""
    return sorted_sample(descending(sample)[np.sort(rng.integers(sample.n, size=sample.n))])


def top_ranks(
    population: int, draws: int, depth: int, rows: int, rng: np.random.Generator
) -> Integers:
    """In each row, the `depth` smallest of `draws` draws from 0, ..., population - 1, sorted.

    Sorted uniforms are running sums of exponentials over their total, and the part of the
    total that is not needed term by term is one gamma variable.
    """
    sums = rng.standard_exponential((rows, depth))
    np.cumsum(sums, axis=1, out=sums)
    total = sums[:, -1:] + rng.standard_gamma(draws + 1 - depth, (rows, 1))
    sums *= population * (1 - 1e-15) / total
    return sums.astype(np.intp)


def _block_sizes(count: int, depth: int) -> list[int]:
    rows = max(1, _BLOCK_VALUES // depth)
    return [min(rows, count - start) for start in range(0, count, rows)]


def resampled_tops(
    top: Top, draws: int, depth: int, count: int, rng: np.random.Generator
) -> Iterator[Top]:
    """Blocks that hold the `depth` largest values of `count` resamples of size `draws`."""
    for rows in _block_sizes(count, depth):
        yield top[top_ranks(len(top), draws, depth, rows, rng)]


def resampled_exceedances(
    top: Top, k: int, threshold: float, count: int, rng: np.random.Generator
) -> Iterator[tuple[Integers, int, Top]]:
    """Resamples cut at a fixed threshold, which k of the values exceed.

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
    return Top(values, top.event.take(positions, axis=-1))
