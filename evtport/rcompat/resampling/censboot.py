"""R's `censboot`, which hands each scheme's resamples to the statistic."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Flags, Floats, Integers, one_of, whole_number
from evtport._errors import InputError, warn
from evtport.rcompat.conversion import doubles
from evtport.rcompat.random import RRandom, stream_of
from evtport.rcompat.resampling.boot import (
    Boot,
    as_table,
    estimate_of,
    refuse_unused,
    replicates_of,
    resample_count,
)
from evtport.rcompat.resampling.curves import curves_of
from evtport.rcompat.resampling.lifetimes import conditional_lifetimes, weird_lifetimes
from evtport.rcompat.resampling.rows import Scheme, rows_by_stratum


def censboot(
    data: Any,
    statistic: Callable[..., ArrayLike],
    R: int,
    F_surv: Any = None,
    G_surv: Any = None,
    *,
    rng: RRandom,
    strata: ArrayLike | None = None,
    sim: Literal["ordinary", "cond", "weird"] = "ordinary",
    index: Sequence[int | str] | None = None,
) -> Boot:
    """R's ``censboot``, without its Cox models.

    Parameters
    ----------
    data : pandas.DataFrame or 2-D array
    statistic : callable
        Of the resampled table, whose rows come in R's order: that of the data, or for "cond" and
        "weird" that of the times. With "weird" and strata, it gets each row's stratum too:
        as in R, the given labels for the data, and 1, 2, ... for a resample.
    R, rng
        As in `boot`.
    F_surv, G_surv : Survival or (times, survival)
        The Kaplan-Meier curves of the lifetimes and of the censoring times, from `kaplan_meier` or
        from ``survfit``'s ``time`` and ``surv``. "cond" needs both, and "weird" the former. With
        strata, give a list of curves in the order of the levels.
    strata : array_like, optional
        As in `boot`. For "cond", a second column holds the strata of `G_surv`.
    sim : {"ordinary", "cond", "weird"}
        Whole rows, the conditional bootstrap, or the weird bootstrap.
    index : pair, optional
        The columns of the times and of the flags, 1 for an event and 0 for a censoring. Names, or
        positions counted from 0; (0, 1) by default.

    Returns
    -------
    Boot
    """
    one_of("sim", sim, ("ordinary", "cond", "weird"))
    table = as_table(data)
    count = resample_count(R)
    stream = stream_of(rng)
    if table.ndim != 2 or table.shape[1] < 2:
        raise InputError("censboot takes a table with at least two columns, times and flags")
    columns = _positions(table, (0, 1) if index is None else index)
    of_lifetimes, of_censoring = _two_sets(strata)
    groups = rows_by_stratum(len(table), of_lifetimes)
    if sim == "ordinary":
        refuse_unused(sim, F_surv=F_surv, G_surv=G_surv)
        t0 = estimate_of(statistic(table.copy()))  # before the draws, unlike boot
        scheme = Scheme(groups, count, draws_for_a_single_row=True)
        start = stream.copy()
        resamples = scheme.rows(stream)
        values = (statistic(_rows_of(table, np.sort(rows))) for rows in resamples)
        return Boot(t0, replicates_of(values, t0, count), (scheme, start))
    times, events = _lifetimes(table, columns)
    lifetimes = list(zip(groups, curves_of("F_surv", F_surv, len(groups)), strict=True))
    if sim == "weird":
        refuse_unused(sim, G_surv=G_surv)
        drawn = weird_lifetimes(rng, times, events, lifetimes, count)
        return _weird(table, columns, statistic, of_lifetimes, drawn, count)
    groups = rows_by_stratum(len(table), of_censoring)
    censoring = list(zip(groups, curves_of("G_surv", G_surv, len(groups)), strict=True))
    t0 = estimate_of(statistic(table.copy()))
    drawn = conditional_lifetimes(rng, times, events, lifetimes, censoring, count)
    values = (statistic(_rewritten(table, columns, *each)) for each in drawn)
    return Boot(t0, replicates_of(values, t0, count))


def _weird(
    table: Any,
    columns: list[int],
    statistic: Callable[..., ArrayLike],
    strata: Any,
    drawn: Iterator[tuple[Integers, Floats, Flags]],
    count: int,
) -> Boot:
    if table.shape[1] > 2:
        warn(
            "r_behaviour",
            "as in R, the weird bootstrap hands on the times and flags alone",
            "drop other columns",
        )
    table = table.iloc[:, columns] if isinstance(table, pd.DataFrame) else table[:, columns]
    given = [] if strata is None else [np.array(strata)]
    labels = [pd.Categorical(strata).remove_unused_categories().codes + 1 for _ in given]
    t0 = estimate_of(statistic(table.copy(), *given))
    values = (
        statistic(_rewritten(table, [0, 1], rows, times, events), *(each[rows] for each in labels))
        for rows, times, events in drawn
    )
    return Boot(t0, replicates_of(values, t0, count))


def _two_sets(strata: Any) -> tuple[Any, Any]:
    if np.ndim(strata) != 2:
        return strata, None
    if np.shape(strata)[1] != 2:
        raise InputError("strata must be a vector, or have two columns")
    frame = pd.DataFrame(strata)
    return frame.iloc[:, 0], frame.iloc[:, 1]


def _positions(table: Any, index: Sequence[int | str]) -> list[int]:
    names = list(getattr(table, "columns", []))
    positions = [
        names.index(each)
        if isinstance(each, str) and each in names
        else whole_number("index, unless a column's name,", each, 0, table.shape[1] - 1)
        for each in index
    ]
    if len(positions) != 2 or positions[0] == positions[1]:
        raise InputError(f"index must name two columns, of times and of flags, not {index!r}")
    return positions


def _lifetimes(table: Any, columns: list[int]) -> tuple[Floats, Flags]:
    frame = pd.DataFrame(table)
    times, flags = (doubles("the columns of index", frame.iloc[:, each]) for each in columns)
    if not (np.isfinite(times).all() and np.isin(flags, (0, 1)).all()):
        raise InputError(
            "the times must be finite, and the flags 1 for an event and 0 for a censoring; "
            "index names their columns, counted from 0"
        )
    return times, flags == 1


def _rows_of(table: Any, rows: Integers) -> Any:
    if isinstance(table, pd.DataFrame):
        return table.take(rows).reset_index(drop=True)
    return table[rows]


def _rewritten(table: Any, columns: list[int], rows: Integers, times: Floats, events: Flags) -> Any:
    resample = _rows_of(table, rows)
    if isinstance(resample, pd.DataFrame):
        resample.isetitem(columns[0], times)
        resample.isetitem(columns[1], events.astype(np.asarray(table.iloc[:1, columns[1]]).dtype))
        return resample
    resample = resample.astype(np.result_type(resample, times))
    resample[:, columns] = np.c_[times, events]
    return resample
