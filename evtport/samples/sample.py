"""A sample of values, some of which may be right-censored."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Flags, Floats, Integers, real_number
from evtport._errors import InputError
from evtport.samples.arrays import (
    NanPolicy,
    as_numbers,
    as_vector,
    check_aligned,
    checked_counts,
    complete_rows,
)
from evtport.samples.flags import Role, decode_events
from evtport.samples.top import Top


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
        columns = {"values": as_numbers("values", values)}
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
        if not kept.all():
            columns = {name: column[kept] for name, column in columns.items()}
        if counts is not None:
            repeats = checked_counts("counts", columns.pop("counts"))
            columns = {name: column.repeat(repeats) for name, column in columns.items()}
        numbers = columns["values"]
        events = np.ones(numbers.size, dtype=bool) if flags is None else columns[role] == 1
        self._hold(numbers, events, kept.size - int(np.count_nonzero(kept)), columns.get("entry"))

    @property
    def n(self) -> int:
        """The number of values."""
        return self.values.size

    @cached_property
    def n_censored(self) -> int:
        """The number of censored values."""
        return self.event.size - int(np.count_nonzero(self.event))

    def above(self, start: float) -> "Sample":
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
        return unchecked_sample(self.values[rows], self.event[rows], self.n_dropped, entry)

    def __len__(self) -> int:
        return self.n

    def __repr__(self) -> str:
        return f"Sample(n={self.n}, n_censored={self.n_censored})"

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
        vars(self).update(values=values, event=event, n_dropped=n_dropped, entry=entry)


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


def rows_of(sample: Sample, rows: Integers) -> Sample:
    entry = None if sample.entry is None else sample.entry[rows]
    return unchecked_sample(sample.values[rows], sample.event[rows], 0, entry)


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
        raise InputError("left- and interval-censored values are not supported")
    values = np.r_[data._uncensored, data._right]
    return values, np.arange(values.size) < len(data._uncensored)


def as_sample(data: Sample | ArrayLike) -> Sample:
    return data if isinstance(data, Sample) else Sample(data)


def as_complete_sample(data: Sample | ArrayLike, purpose: str) -> Sample:
    sample = as_sample(data)
    if sample.entry is not None:
        raise InputError(
            f"{purpose} cannot take entry points; use the adaptive, hill or gpd method"
        )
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
