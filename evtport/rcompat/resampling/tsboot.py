"""R's `tsboot`: a series resampled in blocks (Davison and Hinkley, 1997, section 8.2.3)."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Integers, one_of, whole_number
from evtport._errors import InputError
from evtport.rcompat.random import RRandom, stream_of
from evtport.rcompat.resampling.boot import (
    Boot,
    as_table,
    estimate_of,
    refuse_unused,
    replicates_of,
    resample_count,
)


def tsboot(
    tseries: Any,
    statistic: Callable[[Any], ArrayLike],
    R: int,
    l: int | None = None,  # noqa: E741
    sim: Literal["model", "fixed", "geom"] = "model",
    *,
    rng: RRandom,
    endcorr: bool = True,
    n_sim: int | None = None,
    ran_gen: Callable[[Any, int, Any, RRandom], Any] | None = None,
    ran_args: Any = None,
) -> Boot:
    """R's ``tsboot``.

    Parameters
    ----------
    tseries : array_like or pandas.DataFrame
        A row for each time.
    statistic : callable
        Of a series.
    R : int
        The number of resamples.
    l : int
        The length of the blocks for "fixed", and their mean length for "geom".
    sim : {"model", "fixed", "geom"}
        R's "scramble" is refused.
    rng : RRandom
    endcorr : bool
        Whether a block may wrap around the end. For "geom" it always may.
    n_sim : int, optional
        The length of a resample; that of the series by default.
    ran_gen : callable, optional
        Makes a new series of the series or its resample, `n_sim`, `ran_args` and `rng`. "model"
        needs it.
    ran_args : any

    Returns
    -------
    Boot
    """
    one_of("sim", sim, ("model", "fixed", "geom"))
    table = as_table(tseries)
    count = resample_count(R)
    stream_of(rng)
    length = len(table) if n_sim is None else whole_number("n_sim", n_sim, 1)
    if ran_gen is None:
        if sim == "model":
            raise InputError("sim='model' needs ran_gen(tseries, n_sim, ran_args, rng)")
        refuse_unused(sim, ran_args=ran_args)
    t0 = estimate_of(statistic(table.copy()))
    if sim == "model":
        refuse_unused(sim, l=l)
        series = (table.copy() for _ in range(count))
    else:
        block = whole_number("l", l, 1, len(table))
        if sim == "geom":
            lengths = _geometric_lengths(rng, block, length, count)
        else:
            lengths = np.full((count, math.ceil(length / block)), block)
        latest = len(table) if endcorr or sim == "geom" else len(table) - block + 1
        starts = rng.sample_int(latest, lengths.size, replace=True) - 1
        blocks = zip(starts.reshape(lengths.shape, order="F"), lengths, strict=True)
        series = (_joined(table, *each, length) for each in blocks)
    if ran_gen is not None:
        series = (ran_gen(each, length, copy.deepcopy(ran_args), rng) for each in series)
    return Boot(t0, replicates_of(map(statistic, series), t0, count))


def _geometric_lengths(rng: RRandom, mean: int, length: int, count: int) -> Integers:
    """A row for each resample. All get one more block until all are long enough."""
    columns = []
    totals = np.zeros(count)
    while totals.min() < length:
        columns.append(1 + rng.rgeom(count, 1 / mean))
        totals += columns[-1]
    return np.transpose(columns)


def _joined(table: Any, starts: Integers, lengths: Integers, length: int) -> Any:
    """The first `length` rows of these blocks."""
    before = lengths.cumsum() - lengths
    rows = (np.repeat(starts - before, lengths)[:length] + np.arange(length)) % len(table)
    if isinstance(table, pd.DataFrame):
        return table.take(rows).reset_index(drop=True)
    return table[rows]
