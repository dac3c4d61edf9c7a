"""Yearly numbers for rows that have entries, such as claims above their deductibles."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Floats


class EnteredRows(NamedTuple):
    """Rows that are in the data because they exceed their entry e.

    One of them, taken at random, exceeds x with the mean of S(max(x, e)) / S(e) over the rows.
    """

    entries: Floats  # ascending
    counts: Floats

    @staticmethod
    def of(entry: Any, most: int | None = None) -> "EnteredRows":
        """With `most`, neighbouring entries stand together; the highest do so least."""
        entries, counts = np.unique(entry, return_counts=True)
        if most is None or entries.size <= most:
            return EnteredRows(entries, counts * 1.0)
        starts = np.unique(
            (entries.size * (1 - np.linspace(1, 0, most, endpoint=False) ** 2)).astype(int)
        )
        totals = np.add.reduceat(counts * 1.0, starts)
        return EnteredRows(np.add.reduceat(entries * counts, starts) / totals, totals)

    def sf(self, law: Any, x: Floats | float) -> Any:
        weights, not_entered = self._weights(law)
        place = self.entries.searchsorted(x, side="right")
        return law.sf(np.asarray(x)) * weights[place] + not_entered[place]

    def isf(self, law: Any, p: float) -> float:
        weights, not_entered = self._weights(law)
        place = max(int(np.count_nonzero(self.sf(law, self.entries) > p)), 1)
        return float(law.isf(np.asarray((p - not_entered[place]) / weights[place])))

    def layer(
        self, law: Any, retention: float, limit: float, of_law: Callable[[float, float], float]
    ) -> float:
        """`of_law` prices a layer under the law itself, which serves above the highest entry."""
        split = min(max(float(self.entries[-1]), retention), retention + limit)
        price = 0.0
        rest = retention + limit - split
        if split > retention:
            inside = self.entries[(self.entries > retention) & (self.entries < split)]
            points = np.union1d(
                retention + (split - retention) * np.linspace(0, 1, 400) ** 2, inside
            )
            price = float(np.diff(points) @ self.sf(law, (points[1:] + points[:-1]) / 2))
        return price + (self._weights(law)[0][-1] * of_law(split, rest) if rest > 0 else 0)

    def effective_count(self, law: Any, x: float) -> float:
        """The number of equal rows whose sum would vary as that of these rows' chances does."""
        survival = law.sf(self.entries)
        chances = np.minimum(max(float(law.sf(np.asarray(x))), 1e-100) / survival, 1)
        return float((self.counts @ chances) ** 2 / (self.counts @ chances**2))

    def _weights(self, law: Any) -> tuple[Floats, Floats]:
        """After each number of entries: the mean of 1 / S(e) over them, and the share to come."""
        shares = self.counts / self.counts.sum()
        with np.errstate(divide="ignore"):
            weights = np.r_[0, (shares / law.sf(self.entries)).cumsum()]
        return weights, np.r_[shares[::-1].cumsum()[::-1], 0]
