"""What is to be fitted: rows, covariates and fixed parameters, for one series or a stack."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.samples.sample import Sample

_WORTH_MERGING = 5000  # rows


class Observations(NamedTuple):
    """The rows of one series. A stack has `values` alone, as (series, rows), with NaN in gaps."""

    values: Floats
    event: Flags | None = None  # false where the value is a lower bound
    entry: Floats | None = None
    low: Floats | None = None  # where it is less than the value, the truth lies between the two
    counts: Floats | None = None

    @staticmethod
    def of(sample: Sample) -> "Observations":
        event = sample.event if sample.n_censored else None
        return Observations(sample.values, event, sample.entry, sample.low)

    @property
    def is_complete(self) -> bool:
        """Whether every value is exact, counts once, and was recorded whatever its size."""
        return all(part is None for part in (self.event, self.entry, self.low, self.counts))

    @property
    def is_event(self) -> Flags:
        return np.ones(self.values.shape, dtype=bool) if self.event is None else self.event

    @property
    def is_exact(self) -> Flags:
        return self.is_event if self.low is None else self.is_event & (self.low == self.values)

    def rows(self, rows: Integers | Flags | slice) -> "Observations":
        parts: list[Any] = [None if part is None else part[rows] for part in self]
        return Observations(*parts)

    def mapped(self, function: Callable[[Floats], Floats]) -> "Observations":
        """The same rows after a rising function of the values."""
        entry = None if self.entry is None else function(self.entry)
        low = None if self.low is None else function(self.low)
        return Observations(function(self.values), self.event, entry, low, self.counts)


@dataclass(frozen=True, eq=False)
class Problem:
    """One series, or a stack. Whatever differs between series comes with a row for each."""

    data: Observations
    design: DesignMatrix | None = None
    fixed: Mapping[int, Any] = field(default_factory=dict)  # a location, a log scale or γ
    threshold: Any = 0.0

    @property
    def is_stack(self) -> bool:
        return self.data.values.ndim == 2

    @property
    def is_free(self) -> bool:
        """Whether all rows have one law, none of whose parameters is fixed."""
        return self.design is None and not self.fixed

    @property
    def slopes(self) -> Integers:
        """The parameter on which each column of covariates acts."""
        return np.empty(0, np.intp) if self.design is None else self.design.parameters

    @property
    def n_exact(self) -> Integers:
        """The number of exact values in each series."""
        if self.is_stack:
            return np.count_nonzero(~np.isnan(self.data.values), axis=1)
        if self.data.counts is None:
            return np.array([np.count_nonzero(self.data.is_exact)])
        return np.array([round(self.data.counts[self.data.is_exact].sum())])

    @property
    def size(self) -> int:
        """The number of rows of one series, or of the values that they stand for."""
        total = 0 if self.data.counts is None else round(self.data.counts.sum())
        return max(self.data.values.shape[-1], total)

    def merged(self) -> "Problem":
        """With one row and a count for each run of equal rows, as a table of classes has them."""
        data = self.data
        is_plain = self.design is None and data.counts is None
        if not is_plain or data.low is None or data.values.size < _WORTH_MERGING:
            return self
        is_new = np.zeros(data.values.size, dtype=bool)
        is_new[0] = True
        for part in data:
            if part is not None:
                is_new[1:] |= part[1:] != part[:-1]
        if np.count_nonzero(is_new) > is_new.size / 10:
            return self
        firsts = np.flatnonzero(is_new)
        counts = np.diff(firsts, append=is_new.size).astype(np.float64)
        return replace(self, data=data.rows(firsts)._replace(counts=counts))

    def series(self, chosen: Integers) -> "Problem":
        """Some series of a stack, as a stack."""
        if not self.is_stack:
            return self
        design = self.design
        if design is not None and design.columns.ndim == 3:
            design = design._replace(columns=design.columns[chosen])
        return replace(self, data=Observations(self.data.values[chosen]), design=design)

    def standardised(self, centre: Floats, unit: Floats) -> Observations:
        """The rows less each series' centre, over its unit.

        Rows that nothing but their values tells apart are sorted, so their order changes no digit.
        """
        if self.is_stack:
            data = Observations((self.data.values - centre[:, None]) / unit[:, None])
        else:
            data = self.data.mapped(lambda x: (x - centre[0]) / unit[0])
        if self.design is None and data.is_complete:
            data.values.sort()
        return data

    @property
    def stacking_key(self) -> tuple[Any, ...] | None:
        """Single series with equal keys can share a stack. Their lengths are then alike."""
        if not self.data.is_complete:
            return None
        length = math.ceil(math.log2(max(self.data.values.size, 128)))
        return length, self.threshold, tuple(self.fixed.items()), tuple(self.slopes.tolist())


def stacked(problems: Sequence[Problem]) -> Problem:
    """One stack of single series that have the same `stacking_key`."""
    first = problems[0]
    longest = max(problem.data.values.size for problem in problems)
    values = np.full((len(problems), longest), np.nan)
    columns = np.zeros((len(problems), first.slopes.size, longest))
    for row, problem in enumerate(problems):
        size = problem.data.values.size
        values[row, :size] = problem.data.values
        if problem.design is not None:
            columns[row, :, :size] = problem.design.columns
    design = None if first.design is None else first.design._replace(columns=columns)
    return replace(first, data=Observations(values), design=design)
