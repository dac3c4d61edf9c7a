"""The largest values of a sample, in the form that every estimator takes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evtport._checks import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Top:
    """The largest values, descending along the last axis. A leading axis holds resamples.

    Position k holds the threshold of the k values before it.
    """

    values: Floats
    event: Flags

    def __len__(self) -> int:
        return self.values.shape[-1]

    def __getitem__(self, positions: slice | Integers) -> "Top":
        return Top(self.values[positions], self.event[positions])

    @cached_property
    def ranks(self) -> Floats:
        """1, 2, ..., one for each spacing."""
        return np.arange(1.0, len(self))

    @cached_property
    def spacings(self) -> Floats:
        """The logarithm of each value over the next; NaN where the next is not positive."""
        lower = self.values[..., 1:]
        with np.errstate(all="ignore"):
            spacings = np.log(self.values[..., :-1] / lower)
        if (lower[..., -1:] <= 0).any():
            spacings[lower <= 0] = np.nan
        return spacings

    def event_share(self, k: Integers) -> Floats:
        """The share of events among the k largest values."""
        return sum_to(self.event, k) / k


def sum_to(terms: NDArray[Any], k: Integers) -> NDArray[Any]:
    """For each k, the sum of the leading k terms along the last axis."""
    if k.size == 1:
        return terms[..., : k[0]].sum(axis=-1, keepdims=True)
    return terms.cumsum(axis=-1)[..., k - 1]


def geometric_grid(low: int, high: int, size: int) -> Integers:
    return np.unique(np.geomspace(low, high, size).round().astype(np.int64))
