"""A sample of values, some of which may be right-censored."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Flags, Floats, Integers, real_number
from evtport._errors import InputError
from evtport.samples.arrays import (
    MissingValues,
    NanPolicy,
    as_numbers,
    as_vector,
    check_aligned,
    checked_bounds,
    checked_counts,
    complete_rows,
)
from evtport.samples.flags import Role, decode_events
from evtport.samples.top import Top

_FEWEST_ABOVE_BOUNDS = 8


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sample:
    """Observed values, each an event or a lower bound on the true value (right-censored).

    Parameters
    ----------
    values : array_like or scipy.stats.CensoredData
        A list, an array, or a pandas or polars column.
    event : array_like, optional
        True or 1 where the value was observed in full, as in R's ``Surv``.
    censored : array_like, optional
        True or 1 where the value is a lower bound, as in R's ReIns. Give one of `event` and
        `censored`, or neither for complete data.
    entry : array_like, optional
        A deductible or a time of entry: each row is in the data because its value exceeds it, as in
        ``Surv(entry, value, event)``. Probabilities are conditional on exceeding the smallest.
    counts : array_like, optional
        How many equal rows each row stands for. The sample holds them all, up to 200 million.
    nan_policy : {"raise", "omit"}
        "omit" drops the rows with a missing value or flag, and warns. As in R, a row that does not
        exceed its entry counts as missing.

    Attributes
    ----------
    values, event : ndarray
        Read-only, in the order given.
    entry : ndarray or None
    low : ndarray or None
        In a sample from `between`, the lower bounds. `values` then has the upper ones.
    n, n_censored, n_dropped : int
        Rows kept, censored and dropped.

    Examples
    --------
    >>> import evtport as evt
    >>> evt.Sample([12, 40, 7], censored=[0, 1, 0])
    Sample(n=3, n_censored=1)
    """

    values: Floats
    event: Flags
    n_dropped: int
    entry: Floats | None
    low: Floats | None

    def __init__(
        self,
        values: ArrayLike,
        *,
        event: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        nan_policy: NanPolicy = "raise",
    ) -> None:
        if event is not None and censored is not None:
            raise InputError("give event or censored, not both: each is the other's opposite")
        role: Role = "event" if censored is None else "censored"
        flags = event if censored is None else censored
        if type(values).__name__ == "CensoredData":
            if flags is not None:
                raise InputError(f"CensoredData holds its own flags; leave out {role}")
            if entry is not None or counts is not None:
                raise InputError("CensoredData has lost its rows' order; pass values and flags")
            values, flags = _unpack_censored_data(values)
        columns: dict[str, Any] = {"values": as_numbers("values", values)}
        if flags is not None:
            cells = as_vector(role, flags)
            check_aligned(**{"values": values, role: flags})
            remedy = "pass a comparison such as event=(status == 'D')"
            columns[role] = decode_events(cells, role, name=role, remedy=remedy)
        for name, given in (("entry", entry), ("counts", counts)):
            if given is not None:
                columns[name] = as_numbers(name, given)
                check_aligned(**{"values": values, name: given})
        if entry is not None:
            _check_entries(columns["values"], columns["entry"], nan_policy)
        kept = complete_rows(nan_policy, **columns)
        if isinstance(values, pd.Series) and counts is None:
            given = columns["values"] if kept.all() else np.where(kept, columns["values"], np.nan)
            vars(self)["_labelled"] = given, values.index
        if isinstance(values, pd.Series):
            vars(self)["_index"] = values.index
        if flags is not None:
            columns[role] = columns[role] == 1
        repeats: Any = kept
        if not kept.all():
            columns = {name: column[kept] for name, column in columns.items()}
        if counts is not None:
            repeats = checked_counts("counts", columns.pop("counts"))
            columns = {name: column.repeat(repeats) for name, column in columns.items()}
            repeats = np.bincount(np.flatnonzero(kept), repeats, kept.size).astype(np.intp)
        numbers = columns["values"]
        events = np.ones(numbers.size, dtype=bool) if flags is None else columns[role]
        self._hold(numbers, events, kept.size - int(np.count_nonzero(kept)), columns.get("entry"))
        if counts is not None or not kept.all():
            vars(self)["_repeats"] = repeats

    @staticmethod
    def between(
        low: ArrayLike,
        high: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
    ) -> Sample:
        """Values that are known within bounds: detection limits, classes, or years below a mark.

        `fit_gev` and the "gpd" method of `fit_tail` fit the bounds themselves. Other methods take
        the sample if the bounds lie below their threshold.

        Parameters
        ----------
        low, high : array_like
            Equal bounds are an exact value. ``-inf`` and ``inf`` are open ends.
        counts, entry : array_like, optional
            As in `Sample`.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import evtport as evt
        >>> evt.Sample.between([0, 2.5, 9], [0.8, 2.5, float("inf")], counts=[40, 1, 2])
        Sample(n=43, n_censored=2, n_bounded=40)
        """
        lows, highs = checked_bounds(low, high)
        is_open = highs == np.inf
        sample = Sample(
            np.where(is_open, lows, highs), censored=is_open, entry=entry, counts=counts
        )
        return with_lower_bounds(sample, lows.repeat(vars(sample).get("_repeats", 1)))

    @cached_property
    def n_bounded(self) -> int:
        """The number of values that are known to lie below a bound, or between two."""
        return 0 if self.low is None else int(np.count_nonzero(self.low < self.values))

    @property
    def n(self) -> int:
        """The number of values."""
        return self.values.size

    @cached_property
    def n_censored(self) -> int:
        """The number of censored values."""
        return self.event.size - int(np.count_nonzero(self.event))

    def above(self, start: float) -> Sample:
        """The rows whose value exceeds `start`, on which probabilities are then conditional.

        Parameters
        ----------
        start : float
            Entries below it are raised to it.

        Returns
        -------
        Sample
        """
        rows = self.values > real_number("start", start)
        if not rows.any():
            raise InputError(f"no value exceeds the start, {start:g}")
        entry = None if self.entry is None else np.maximum(self.entry[rows], start)
        sample = unchecked_sample(self.values[rows], self.event[rows], self.n_dropped, entry)
        return sample if self.low is None else with_lower_bounds(sample, self.low[rows], start)

    def __len__(self) -> int:
        return self.n

    def __repr__(self) -> str:
        bounded = f", n_bounded={self.n_bounded}" if self.n_bounded else ""
        return f"Sample(n={self.n}, n_censored={self.n_censored}{bounded})"

    @cached_property
    def _top(self) -> Top:
        if self.entry is not None:
            order = np.argsort(self.values)[::-1]
            if not np.diff(self.values[order]).all():
                order = np.lexsort((self.entry, self.event, -self.values))
            return Top(self.values[order], self.event[order], self.entry[order])
        if not self.n_censored:
            return Top(np.sort(self.values)[::-1].copy(), self.event)
        negative = self.values < 0
        if not negative.any():
            return _sort_by_size(self.values, self.event)
        upper = _sort_by_size(self.values[~negative], self.event[~negative])
        mirror = _sort_by_size(-self.values[negative], ~self.event[negative])[::-1]
        return Top(np.r_[upper.values, -mirror.values], np.r_[upper.event, ~mirror.event])

    def _hold(
        self, values: Floats, event: Flags, n_dropped: int, entry: Floats | None = None
    ) -> None:
        for column in (values, event, values if entry is None else entry):
            column.flags.writeable = False
        vars(self).update(values=values, event=event, n_dropped=n_dropped, entry=entry, low=None)


class UpperPart(Sample):
    """The largest rows of a resample, which stand for all its `n` rows at levels in the tail.

    `probability` is Kaplan-Meier just below them.
    """

    probability: float
    _n: int

    def __init__(self, top: Top, n: int, probability: float) -> None:
        self._hold(top.values, top.event, 0)
        vars(self).update(_top=top, _n=n, probability=probability)

    @property
    def n(self) -> int:
        return self._n


def descending(sample: Sample) -> Top:
    """All values, largest first. Within a tie, censored values rank above events."""
    return sample._top


def count_above(sample: Sample, threshold: float) -> int:
    return int(np.count_nonzero(sample.values > threshold))


def unchecked_sample(
    values: Floats, event: Flags, n_dropped: int = 0, entry: Floats | None = None
) -> Sample:
    """From arrays that are known to be valid, without a copy."""
    sample = object.__new__(Sample)
    sample._hold(values, event, n_dropped, entry)
    return sample


def with_lower_bounds(sample: Sample, low: Floats, start: float | None = None) -> Sample:
    """Complete a new sample whose values are upper bounds. A value lies above its entry."""
    if start is not None and (low < start).any():
        raise InputError(f"some bounds lie on both sides of the start, {start:g}; move it")
    low = low if sample.entry is None else np.maximum(low, sample.entry)
    if (low < sample.values).any():
        low.flags.writeable = False
        vars(sample)["low"] = low
    return sample


def source_rows(sample: Sample, size: int) -> Integers | slice:
    """For each value, its row in a column of this size that was given beside the values."""
    repeats = vars(sample).get("_repeats")
    if repeats is not None and repeats.size == size:
        return np.arange(size).repeat(repeats)
    return slice(None)


def highest_bound(sample: Sample) -> float:
    """Above it, every value is known."""
    if sample.low is None:
        return -np.inf
    return float(sample.values[sample.low < sample.values].max())


def check_exact_top(sample: Sample, purpose: str) -> None:
    if sample.n_bounded and count_above(sample, highest_bound(sample)) < _FEWEST_ABOVE_BOUNDS:
        raise InputError(
            f"{purpose} needs exact values at the top, but some up to {highest_bound(sample):.10g} "
            "are known by bounds alone; use the gpd method with a threshold"
        )


def check_bounds_below(sample: Sample, threshold: float, purpose: str, k: int = 0) -> None:
    """Neither may any of the `k` largest values have bounds, though it ties with the threshold."""
    if not sample.n_bounded:
        return
    if (bound := highest_bound(sample)) > threshold or count_above(sample, bound) < k:
        raise InputError(
            f"{purpose} needs exact values above {threshold:.10g}, but some are known by bounds "
            f"alone, up to {bound:.10g}; use a threshold of at least that, or the gpd method"
        )


def rows_of(sample: Sample, rows: Integers) -> Sample:
    entry = None if sample.entry is None else sample.entry[rows]
    return unchecked_sample(sample.values[rows], sample.event[rows], 0, entry)


def rows_with_bounds(sample: Sample, rows: Integers) -> Sample:
    """As `rows_of`, for a fit that reads the lower bounds too."""
    part = rows_of(sample, rows)
    return part if sample.low is None else with_lower_bounds(part, sample.low[rows])


def sorted_sample(top: Top) -> Sample:
    """From values that are in order already."""
    sample = unchecked_sample(top.values, top.event, 0, top.entry)
    vars(sample)["_top"] = top
    return sample


def _sort_by_size(values: Floats, event: Flags) -> Top:
    """Sort values of at least 0 with their flags, several times faster than an argsort.

    Such doubles order as their bits do, and the unused sign bit makes room for the flag.
    """
    keys = values.view(np.uint64) << np.uint64(1)
    np.invert(keys, out=keys)
    keys ^= ~event
    keys.sort()
    sorted_event = (keys.astype(np.uint8) & 1).view(np.bool_)
    np.invert(keys, out=keys)
    keys >>= np.uint64(1)
    return Top(keys.view(np.float64), sorted_event)


def _check_entries(values: Floats, entry: Floats, nan_policy: NanPolicy) -> None:
    """Under "omit", an entry that its value does not exceed becomes missing."""
    below = values <= entry
    if below.any() and nan_policy != "omit":
        row = int(below.argmax())
        raise InputError(
            f"{below.sum()} values do not exceed their entry, such as {values[row]:g} and "
            f"{entry[row]:g} at position {row}. If the values are net of it, add it to them; "
            'or pass nan_policy="omit" to go on without those rows'
        )
    entry[below] = np.nan


def _unpack_censored_data(data: Any) -> tuple[Floats, Flags]:
    # SciPy offers no public access to these arrays.
    if len(data._left) or len(data._interval):
        raise InputError("for left- and interval-censored values, use Sample.between(low, high)")
    values = np.r_[data._uncensored, data._right]
    return values, np.arange(values.size) < len(data._uncensored)


def as_sample(data: Sample | ArrayLike) -> Sample:
    """For a function that takes no `nan_policy`, and so cannot advise one."""
    if isinstance(data, Sample):
        return data
    try:
        return Sample(data)
    except MissingValues as error:
        raise InputError(f"{error.problem}; leave those rows out first") from None


def dated_values(sample: Sample) -> pd.Series[float] | None:
    """The values under the index that they came with, and NaN in the rows that were omitted."""
    labelled = vars(sample).get("_labelled")
    return None if labelled is None else pd.Series(*labelled)


def labels_of(values: Any) -> pd.Index | None:
    """The index of a Series, or of the one of which a sample was made, with its omitted rows."""
    if isinstance(values, Sample):
        return vars(values).get("_index")
    return values.index if isinstance(values, pd.Series) else None


def with_labels_of(sample: Sample, original: Sample) -> Sample:
    """Hand the index of `original` on to a new sample of the same rows."""
    for name in ("_labelled", "_index"):
        vars(sample)[name] = vars(original).get(name)
    return sample


def as_complete_sample(
    data: Sample | ArrayLike,
    purpose: str,
    of_tail: bool = False,
    instead: str = "a tail fit by the adaptive, hill or gpd method",
) -> Sample:
    """A method `of_tail` takes bounds, and checks them against its threshold."""
    sample = as_sample(data)
    if sample.n_bounded and not of_tail:
        raise InputError(
            f"{purpose} needs exact values, and {sample.n_bounded} are known by bounds alone"
        )
    if sample.entry is not None:
        raise InputError(f"{purpose} cannot take entry points; use {instead}")
    if sample.n_censored:
        raise InputError(
            f"{purpose} needs complete data, and {sample.n_censored} values are censored"
        )
    return sample


def check_fittable(sample: Sample, smallest_n: int) -> None:
    if sample.n_censored == sample.n:
        raise InputError("all values are censored, so nothing bounds the tail")
    if sample.n < smallest_n:
        raise InputError(f"this fit needs at least {smallest_n} values, and there are {sample.n}")
    if sample.values.min() == sample.values.max():
        raise InputError(f"the sample is constant: all values equal {sample.values[0]:g}")
