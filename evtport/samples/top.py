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
    entry: Floats | None = None

    def __len__(self) -> int:
        return self.values.shape[-1]

    def __getitem__(self, positions: Any) -> "Top":
        entry = None if self.entry is None else self.entry[positions]
        return Top(self.values[positions], self.event[positions], entry)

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

    def delayed_entries(self, k: int) -> Floats:
        """The entries of the k largest values that lie above their threshold, as excesses."""
        entries = np.empty(0) if self.entry is None else self.entry[:k] - self.values[k]
        return entries[entries > 0]

    def unexposed(self, thresholds: Floats) -> Floats | float:
        """For each threshold, the sum of log(entry / threshold) over the entries above it."""
        if self.entry is None:
            return 0.0
        with np.errstate(all="ignore"):
            if self.entry.ndim > 1:
                ratios = np.maximum(self.entry[:, None] / thresholds[..., None], 1)
                return np.log(ratios).sum(axis=-1)
            logs = np.sort(np.log(self.entry[self.entry > 0]))
            levels = np.log(thresholds)
            above = logs.size - logs.searchsorted(levels)
            return np.r_[0, logs[::-1].cumsum()][above] - above * levels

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
