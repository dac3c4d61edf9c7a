"""The r largest values of each block, as rows of one likelihood (Coles, 2001, section 3.5).

With Λ(x) = (1 + γ (x - μ) / σ)^(-1/γ) and the intensity λ = -Λ', a block z₁ ≥ ... ≥ z_r adds

    Σ log λ(z_k) - Λ(z_r).

So it gives one exact row for each value, and one more row that is bounded above by its last.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Floats, Integers, whole_number
from evtport._errors import InputError
from evtport.likelihood.problem import Observations
from evtport.samples.arrays import as_numbers

_LABELS = ("year", "date", "time", "block")
_FEWEST_FOR_A_PATTERN = 5  # rows


class Largest(NamedTuple):
    """A row for each block. Its values descend, and end with NaN if it has too few."""

    table: Floats

    @property
    def _row_table(self) -> Floats:
        """The values, and then each block's last one again."""
        return np.c_[self.table, np.fmin.reduce(self.table, axis=1)]

    @property
    def blocks(self) -> Integers:
        """The block of each row of the likelihood. The blocks' maxima come first, in order."""
        return np.nonzero(~np.isnan(self._row_table.T))[1]

    @property
    def observations(self) -> Observations:
        values = self._row_table.T[~np.isnan(self._row_table.T)]
        low = values.copy()
        low[-len(self.table) :] = -np.inf
        return Observations(values, low=low)

    def rows_of(self, blocks: Integers) -> Integers:
        """The likelihood's rows for a resample of the blocks, in the order that it would have."""
        is_row = ~np.isnan(self._row_table.T)
        numbers = is_row.cumsum().reshape(is_row.shape) - 1
        return numbers[:, blocks][is_row[:, blocks]]


def largest_of(table: Any, count: int, sign: int) -> tuple[Largest, Any]:
    """The `count` largest of each row times `sign`; and each row's own extreme, under its label."""
    count = whole_number("largest", count, 1)
    if hasattr(table, "get_columns"):  # polars
        table = pd.DataFrame({column.name: column.to_numpy() for column in table.get_columns()})
    if not isinstance(table, pd.DataFrame | np.ndarray | list | tuple) or not len(table):
        raise InputError("largest needs a table, with a row of values for each block")
    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError):
        raise InputError("largest needs a table, with a row of values for each block") from None
    if frame.shape[1] < count:
        raise InputError(
            f"largest={count} needs a table with a row for each block and at least {count} "
            f"columns, and this has {frame.shape[1]}"
        )
    columns = [_checked_column(name, column) for name, column in frame.items()]
    values = -np.sort(-sign * np.transpose(columns), axis=1)[:, :count]
    is_empty = np.isnan(values[:, 0])
    if is_empty.any():
        raise InputError(f"the block {frame.index[is_empty][0]} has no values; leave its row out")
    return Largest(values), pd.Series(sign * values[:, 0], frame.index)


def _checked_column(name: Any, column: Any) -> Floats:
    """Its numbers, unless it labels the blocks, by its name or by counting up or down."""
    values = as_numbers(f'the column "{name}"', column)
    steps = np.diff(values)
    counts = values.size >= _FEWEST_FOR_A_PATTERN and np.mean(abs(steps) == 1) > 0.8
    if str(name).casefold() in _LABELS or (counts and abs(np.sign(steps).sum()) == steps.size):
        raise InputError(
            f'the column "{name}" seems to label the blocks, and would be fitted too; '
            "make it the index"
        )
    return values
