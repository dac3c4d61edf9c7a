"""The ordinary bootstrap of R's boot package (Davison and Hinkley, 1997), with its replicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import MAX_RESAMPLES, Floats, Integers, whole_number
from evtport._errors import InputError
from evtport.rcompat.random import RRandom, stream_of
from evtport.rcompat.stream import Stream

_BLOCK = 2**20


@dataclass(frozen=True, eq=False)
class Scheme:
    strata: Sequence[Integers]  # the rows of each
    count: int
    draws_for_a_single_row: bool = False

    def rows(self, stream: Stream) -> Integers:
        """One resample a row. R fills this matrix column by column, and stratum by stratum."""
        n = sum(members.size for members in self.strata)
        columns = np.empty((n, self.count), dtype=np.min_scalar_type(n))
        for members in self.strata:
            if members.size == 1 and not self.draws_for_a_single_row:
                columns[members] = members
                continue
            for part in np.array_split(members, min(1 + members.size * self.count // _BLOCK, n)):
                drawn = stream.offsets(members.size, part.size * self.count)
                columns[part] = members[drawn].reshape(part.size, self.count)
        return columns.T


@dataclass(frozen=True, eq=False)
class Boot:
    """The result of `boot` and `censboot`.

    Attributes
    ----------
    t0 : float or ndarray
        The statistic on the data.
    t : ndarray
        A row for each resample, and a column for each number of the statistic.
    """

    t0: Any
    t: Floats = field(repr=False)
    _scheme: Scheme = field(repr=False)
    _start: Stream = field(repr=False)


def boot(
    data: Any,
    statistic: Callable[[Any, Integers], ArrayLike],
    R: int,
    *,
    rng: RRandom,
    strata: ArrayLike | None = None,
) -> Boot:
    """R's ``boot``, for the ordinary scheme.

    Parameters
    ----------
    data : array_like or pandas.DataFrame
    statistic : callable
        Of the data and the positions of a resample's rows, which count from 0.
    R : int
        The number of resamples.
    rng : RRandom
    strata : array_like, optional
        Numbers, labels, or a ``pandas.Categorical`` with the order of R's levels.

    Returns
    -------
    Boot

    Examples
    --------
    >>> import numpy as np
    >>> from evtport import rcompat as r
    >>> r.boot(np.arange(10.0), lambda x, i: r.mean(x[i]), R=999, rng=r.RRandom(1)).t[:3, 0]
    array([5.2, 3.9, 3.6])
    """
    table = _as_table(data)
    scheme = _scheme(len(table), R, strata, draws_for_a_single_row=False)
    start, resamples = stream_of(rng).copy(), scheme.rows(stream_of(rng))
    t0 = statistic(table, np.arange(len(table)))
    return Boot(*_evaluated(t0, partial(statistic, table), resamples), scheme, start)


def censboot(
    data: Any,
    statistic: Callable[[Any], ArrayLike],
    R: int,
    *,
    rng: RRandom,
    strata: ArrayLike | None = None,
) -> Boot:
    """R's ``censboot``, for the ordinary scheme, which resamples whole rows.

    Parameters
    ----------
    data : pandas.DataFrame or 2-D array
    statistic : callable
        Of the resampled table.
    R, rng, strata
        As in `boot`.

    Returns
    -------
    Boot
    """
    table = _as_table(data)
    if table.ndim != 2 or table.shape[1] < 2:
        raise InputError("censboot takes a table with at least two columns, times and flags")

    def of_rows(rows: Integers) -> ArrayLike:
        is_frame = isinstance(table, pd.DataFrame)
        return statistic(table.iloc[rows].reset_index(drop=True) if is_frame else table[rows])

    scheme = _scheme(len(table), R, strata, draws_for_a_single_row=True)
    t0 = statistic(table)  # before the draws, unlike boot; it matters if the statistic is random
    start, resamples = stream_of(rng).copy(), scheme.rows(stream_of(rng))
    return Boot(*_evaluated(t0, of_rows, resamples), scheme, start)


def ordinary_rows(rng: RRandom, n: int, count: int) -> Integers:
    return Scheme([np.arange(n)], count).rows(stream_of(rng))


def _as_table(data: Any) -> Any:
    """A Series becomes an array, since its labels would be mistaken for positions."""
    table = data if isinstance(data, pd.DataFrame) else np.asarray(data)
    if not table.ndim or not len(table):
        raise InputError("data must be a vector or a table with at least one row")
    return table


def _scheme(n: int, count: int, strata: Any, draws_for_a_single_row: bool) -> Scheme:
    codes = np.zeros(n) if strata is None else _stratum_codes(strata)
    if codes.shape != (n,):
        raise InputError(f"strata must have one entry for each of the {n} rows")
    members = [np.flatnonzero(codes == code) for code in np.unique(codes)]
    return Scheme(members, whole_number("R", count, 1, MAX_RESAMPLES), draws_for_a_single_row)


def _stratum_codes(strata: Any) -> Integers:
    groups = pd.Categorical(strata)
    if (groups.codes < 0).any():
        raise InputError("strata must not be missing")
    labels = [label for label in groups.categories if isinstance(label, str)]
    collated = sorted(labels, key=lambda label: "".join(filter(str.isalnum, label.lower())))
    is_plain = labels == collated and all(label.isascii() for label in labels)
    if not (is_plain or isinstance(getattr(strata, "dtype", None), pd.CategoricalDtype)):
        raise InputError(
            "the order of these strata depends on R's locale; pass "
            "pandas.Categorical(strata, categories=...) with R's levels"
        )
    return groups.codes


def _evaluated(
    estimate: ArrayLike, of_rows: Callable[[Integers], Any], resamples: Integers
) -> tuple[Any, Floats]:
    t0 = np.asarray(estimate, dtype=np.float64)
    t = np.empty((len(resamples), t0.size))
    for number, rows in enumerate(resamples):
        value = np.ravel(of_rows(rows.astype(np.intp)), order="F")
        if value.size != t0.size:
            raise InputError(
                f"the statistic gave {t0.size} numbers on the data, and {value.size} on a resample"
            )
        t[number] = value
    return t0 if t0.ndim else float(t0), t
