"""The rows of a file, or of data in memory, by the role of each column."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, Integers
from evtport._errors import InputError
from evtport.samples.sample import Sample, unchecked_sample, with_lower_bounds

TERM = "term "  # starts the role of a column that a formula names


@dataclass(frozen=True, eq=False)
class Loaded:
    """Every row of a file, by role. The value is NaN in a row that is left out."""

    parts: dict[str, Any]
    columns: dict[str, str]
    unused: list[str]
    n_dropped: int
    start: float | None = None
    dates: Any = None
    unasked_dates: Callable[[], Any] = lambda: None  # the file's own, if they can be read
    unasked_date_names: Callable[[], list[str]] = list  # of the columns that hold those
    telling_column: Callable[[], str | None] = lambda: None  # it tells rows of one date apart
    is_told: bool = False  # whether the reader gave notice of the missing values

    @property
    def series(self) -> Floats:
        """With the values up to `start` too, since they were observed."""
        return self.parts["value"]

    @cached_property
    def sample(self) -> Sample:
        if not (values := self.fitted("value")).size:
            where = "" if self.start is None else " above the start"
            raise InputError(f"no row has a value{where}")
        entry = self.fitted("entry")
        if entry is not None and entry.max() == -np.inf:
            entry = None
        sample = unchecked_sample(values, self.fitted("event") == 1, self.n_dropped, entry)
        if (low := self.fitted("low")) is None:
            return sample
        return with_lower_bounds(sample, low, self.start)

    @property
    def terms(self) -> dict[str, Any]:
        """The columns that formulas name, in every row."""
        return {x.removeprefix(TERM): part for x, part in self.parts.items() if x.startswith(TERM)}

    def fitted(self, role: str) -> Any:
        """This column in the rows of `sample`."""
        part = self.parts.get(role)
        return part if part is None or self._is_fitted.all() else part[self._is_fitted]

    def rows(self, rows: Integers) -> "Loaded":
        def unasked_dates() -> Any:
            return None if (dates := self.unasked_dates()) is None else dates[rows]

        parts = {role: part[rows] for role, part in self.parts.items()}
        dates = None if self.dates is None else self.dates[rows]
        return replace(self, parts=parts, dates=dates, unasked_dates=unasked_dates)

    def with_own_dates(self) -> "Loaded":
        """The same rows, as if the user had named the file's own dates."""
        names = self.unasked_date_names()
        return replace(
            self,
            dates=self.unasked_dates(),
            columns=self.columns | {"date": ",".join(names)},
            unused=[name for name in self.unused if name.strip("\"'") not in names],
        )

    def dated_series(self) -> pd.Series | None:
        """The rows of `sample`, by the dates asked for or else by the file's own."""
        index = self.unasked_dates() if self.dates is None else self.dates
        if index is None:
            return None
        return pd.Series(np.where(self._is_fitted, self.series, np.nan), index, copy=False)

    @cached_property
    def _is_fitted(self) -> Flags:
        return self.series > (-np.inf if self.start is None else self.start)
