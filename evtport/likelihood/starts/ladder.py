"""The ladder of starts that all families climb, and the values from which starts are made.

Starts come as an array (series, starts, coefficients), in which a row with NaN is no start.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, SEVERAL_PEAKS_UP_TO
from evtport.likelihood.problem import Problem

BOUNDARY = (
    "the likelihood is largest on the boundary gamma = -1, and unbounded beyond it: "
    "the values end too abruptly for a maximum-likelihood fit"
)
_TYPICAL_ROWS = 2000  # that stand for a table with counts
_OTHER_GAMMAS = np.array([0.0, -0.6, 0.7, 2.0])
_GAMMAS_NEAR_BOUNDARY = np.array([-0.95, -0.85, -0.7, -0.4])


class Rung(Enum):
    """A series gets the next rung's starts while it has no maximum."""

    GUESS = 1
    OTHER_SHAPES = 2
    NEAR_BOUNDARY = 3


class Typical(NamedTuple):
    """One number for each row that places a value: the value, or the middle of its bounds."""

    values: Floats  # (series, rows), with NaN in gaps
    sizes: Integers  # (series,)
    rows: Flags | slice  # which of the problem's rows these are


def typical_values(problem: Problem) -> Typical:
    data = problem.data
    if problem.is_stack:
        return Typical(data.values, problem.n_exact, slice(None))
    if data.low is None:
        return Typical(data.values[None], np.array([data.values.size]), slice(None))
    if data.counts is not None and data.counts[data.low > -np.inf].max(initial=1) > 1:
        repeats = np.ceil(_TYPICAL_ROWS * data.counts / data.counts.sum()).astype(np.intp)
        data = data.rows(np.arange(repeats.size).repeat(repeats))
    assert data.low is not None
    has_lower_bound = data.low > -np.inf
    values = np.where(has_lower_bound, (data.values + data.low) / 2, data.values)
    if has_lower_bound.any() and np.ptp(data.values[has_lower_bound]):
        return Typical(values[None, has_lower_bound], has_lower_bound.sum()[None], has_lower_bound)
    return Typical(values[None], np.array([values.size]), slice(None))


def gammas_on(rung: Rung, problem: Problem, guess: Floats, sizes: Integers) -> Floats:
    """The values of γ to start from, as (series, starts), with NaN for none.

    A small sample can have several peaks, so it gets the other shapes at once.
    """
    if GAMMA in problem.fixed:
        return np.full((sizes.size, 1), problem.fixed[GAMMA])
    if rung is Rung.NEAR_BOUNDARY:
        return np.tile(_GAMMAS_NEAR_BOUNDARY, (sizes.size, 1))
    is_small = sizes[:, None] <= SEVERAL_PEAKS_UP_TO
    if rung is Rung.OTHER_SHAPES:
        return np.where(is_small, np.nan, _OTHER_GAMMAS)
    if not is_small.any():
        return guess[:, None]
    return np.hstack([guess[:, None], np.where(is_small, _OTHER_GAMMAS, np.nan)])


def with_fixed(starts: Floats, problem: Problem, rung: Rung) -> Floats:
    """The starts with the fixed parameters at their values.

    That can move a law's end point inside the data, so one more start reaches beyond all rows.
    """
    fixed = problem.fixed
    for parameter, value in fixed.items():
        starts[..., parameter] = np.reshape(value, (-1, 1))
    if not fixed or (fixed.keys() == {GAMMA} and rung is Rung.GUESS):
        return starts
    wide = starts[:, 0].copy()
    wide[:, 3:] = 0
    loc, log_scale, gamma = starts[:, 0, :3].T
    lowest = np.nanmin(problem.data.values, axis=-1)
    highest = np.nanmax(problem.data.values, axis=-1)
    if GAMMA not in fixed:
        wide[:, GAMMA] = 0
    elif LOG_SCALE not in fixed:
        reach = 2 * abs(gamma) * np.maximum(loc - lowest, highest - loc)
        wide[:, LOG_SCALE] = np.log(np.exp(log_scale) + reach)
    elif LOC not in fixed:
        wide[:, LOC] = np.where(gamma > 0, lowest, highest)
    return np.concatenate([starts, wide[:, None]], axis=1)


def usual_failure(problem: Problem, is_on_boundary: bool) -> str:
    """Why there is no maximum, where the family knows no more particular cause."""
    if is_on_boundary:
        return BOUNDARY if problem.design is None else f"with these covariates, {BOUNDARY}"
    remedy = "free a fixed parameter" if problem.fixed else "use more data or fewer terms"
    return f"the search finds no maximum of the likelihood; {remedy}"
