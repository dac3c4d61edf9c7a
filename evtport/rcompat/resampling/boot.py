"""R's `boot`: rows drawn with replacement, or data drawn from a fitted law."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import MAX_RESAMPLES, Floats, one_of, whole_number
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles, is_masked, vector
from evtport.rcompat.draws.stream import Stream
from evtport.rcompat.random import RRandom, stream_of
from evtport.rcompat.resampling.rows import Scheme, rows_by_stratum


@dataclass(frozen=True, eq=False)
class Boot:
    """The result of `boot`, `censboot` and `tsboot`.

    Attributes
    ----------
    t0 : float or ndarray
        The statistic on the data.
    t : ndarray
        A row for each resample, and a column for each number of the statistic.
    """

    t0: Any
    t: Floats = field(repr=False)
    _drawn_rows: tuple[Scheme, Stream] | None = field(default=None, repr=False)


def boot(
    data: Any,
    statistic: Callable[..., ArrayLike],
    R: int,
    *,
    rng: RRandom,
    strata: ArrayLike | None = None,
    sim: Literal["ordinary", "parametric"] = "ordinary",
    ran_gen: Callable[[Any, Any, RRandom], Any] | None = None,
    mle: Any = None,
) -> Boot:
    """R's ``boot``. As in R, each call of your functions gets its own copy of the data.

    Parameters
    ----------
    data : array_like or pandas.DataFrame
        A frame's rows are numbered anew from 0, so ``d.x[i]`` picks by position, as in R.
    statistic : callable
        Of the data and the positions of a resample's rows, which count from 0. In the parametric
        scheme, of the data alone.
    R : int
        The number of resamples.
    rng : RRandom
    strata : array_like, optional
        Numbers, labels, or a ``pandas.Categorical`` with the order of R's levels.
    sim : {"ordinary", "parametric"}
    ran_gen : callable
        For the parametric scheme: makes new data of `data`, `mle` and `rng`.
    mle : any
        The fitted parameters that `ran_gen` is given.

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
    one_of("sim", sim, ("ordinary", "parametric"))
    table = as_table(data)
    count = resample_count(R)
    stream = stream_of(rng)
    if sim == "parametric":
        refuse_unused(sim, strata=strata)
        if ran_gen is None:
            raise InputError("sim='parametric' needs ran_gen(data, mle, rng), which draws new data")
        t0 = estimate_of(statistic(table.copy()))
        values = (statistic(ran_gen(table.copy(), copy.deepcopy(mle), rng)) for _ in range(count))
        return Boot(t0, replicates_of(values, t0, count))
    refuse_unused(sim, ran_gen=ran_gen, mle=mle)
    scheme = Scheme(rows_by_stratum(len(table), strata), count)
    start = stream.copy()
    resamples = scheme.rows(stream)
    t0 = estimate_of(statistic(table.copy(), np.arange(len(table))))
    values = (statistic(table.copy(), rows.astype(np.intp)) for rows in resamples)
    return Boot(t0, replicates_of(values, t0, count), (scheme, start))


def as_table(data: Any) -> Any:
    """A copy without its row labels, which would be mistaken for positions."""
    if isinstance(data, pd.DataFrame):
        table = data.reset_index(drop=True).copy()
    else:
        table = np.array(doubles("data", data) if is_masked(data) else data)
    if not table.ndim or not len(table):
        raise InputError("data must be a vector or a table with at least one row")
    return table


def resample_count(count: int) -> int:
    return whole_number("R", count, 1, MAX_RESAMPLES)


def estimate_of(value: ArrayLike) -> Any:
    t0 = doubles("the statistic", value).copy()
    return t0 if t0.ndim else float(t0)


def replicates_of(values: Iterable[ArrayLike], t0: Any, count: int) -> Floats:
    t = np.empty((count, np.size(t0)))
    for row, value in zip(t, values, strict=True):
        numbers = vector("the statistic", value)
        if numbers.size != row.size:
            raise InputError(
                f"the statistic gave {row.size} numbers on the data, "
                f"and {numbers.size} on a resample"
            )
        row[:] = numbers
    return t


def refuse_unused(sim: str, **arguments: Any) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise InputError(f"sim={sim!r} makes no use of {name}; leave it out, or change sim")
