"""Each row's place in its own fitted law, as a standard exponential number.

A row with the survival function S, the value x and the entry e has the residual log(S(e) / S(x)).
If the model is right, the residuals are a sample of the standard exponential law, censored where
the values are (Cox and Snell, 1968). So one check serves every family, with any covariates.
"""

from dataclasses import dataclass

import numpy as np

from evtport._checks import Flags, Floats
from evtport.inference.laws import Curve
from evtport.likelihood.families import WHOLE_TAIL
from evtport.likelihood.parameters import GAMMA
from evtport.likelihood.regression import Regression
from evtport.likelihood.variates import from_reduced, gumbel_variate, to_reduced
from evtport.samples.top import Top

_MOST_OF_A_TABLE = 20_000  # rows that stand for all those of a table with counts
_LARGEST = 700.0  # stands for the residual of a value beyond the law's end point


@dataclass(frozen=True, eq=False, kw_only=True)
class Residuals:
    """The arrays have an element for each row above the threshold, or for each maximum."""

    values: Floats
    event: Flags
    observed: Floats  # the rows' own values
    variates: Floats  # reduced, and counted from the threshold whatever the entry
    levels: Floats  # the values on a scale that all rows share
    entries: Floats | None = None  # on that scale
    is_drawn: Flags | None = None  # within the row's bounds, on a fixed seed
    gamma: float = 0  # that takes the variates to standardised values
    is_shape_free: bool = True
    of_maxima: bool = False
    is_descending: bool = False  # in the residuals and the levels alike


def cumhaz_of_maxima(variates: Floats) -> Floats:
    """-log(1 - exp(-exp(-u))), which for a large Gumbel variate u is u itself."""
    with np.errstate(all="ignore"):
        return np.minimum(-np.log(-np.expm1(-np.exp(-variates))), _LARGEST)


def maxima_residuals(descending: Floats, loc: float, scale: float, gamma: float) -> Residuals:
    """Of a complete sample of maxima."""
    variates = to_reduced((descending - loc) / scale, gamma)
    return Residuals(
        values=cumhaz_of_maxima(variates),
        event=np.ones(descending.size, dtype=bool),
        observed=descending,
        variates=variates,
        levels=descending,
        gamma=gamma,
        of_maxima=True,
        is_descending=True,
    )


def tail_residuals(top: Top, curve: Curve, gamma: float = 0) -> Residuals:
    """Of those among the largest values that lie above the curve's start."""
    above = top[: len(top) - int(top.values[::-1].searchsorted(curve.start, side="right"))]
    variates = np.minimum(curve.cumhaz_of(above.values), _LARGEST)
    values = variates
    if above.entry is not None:
        starts = curve.cumhaz_of(np.maximum(above.entry, curve.start))
        values = variates - np.minimum(starts, variates)
    return Residuals(
        values=values,
        event=above.event,
        observed=above.values,
        variates=variates,
        levels=above.values,
        entries=above.entry,
        gamma=gamma,
        is_descending=above.entry is None,
    )


def residuals_of(regression: Regression) -> Residuals:
    """Each row's cumulative hazard from its entry, or from the threshold."""
    family = regression.family
    problem = regression.problem
    size = problem.data.values.size
    is_merged = regression.optimum.problem.data.values.size < size
    shown = slice(0, regression.rows_shown, 1 + size // _MOST_OF_A_TABLE if is_merged else 1)
    data = problem.data.rows(shown)
    if problem.design is None:
        loc, log_scale, gamma = regression.optimum.point[:, None]
    else:
        loc, log_scale, gamma = problem.design.linear_predictors(regression.optimum.point)[:, shown]

    def variate(x: Floats | float) -> Floats:
        return to_reduced((x - loc) * np.exp(-log_scale), gamma)

    def cumhaz(x: Floats | float) -> Floats:
        return cumhaz_of_maxima(variate(x)) if family.of_maxima else variate(x)

    lowest = -np.inf if family.of_maxima else problem.threshold
    entry = lowest if data.entry is None else np.maximum(data.entry, lowest)
    low = data.values if data.low is None else data.low
    is_drawn = low < data.values
    with np.errstate(all="ignore"):
        start = cumhaz(entry)
        values = cumhaz(data.values) - start
        variates = variate(data.values)
        if is_drawn.any():
            lower = cumhaz(np.maximum(low, lowest)) - start
            if family == WHOLE_TAIL:  # a value below its bound may lie below the threshold too
                lower = np.where(low > -np.inf, lower, -start)
            shares = np.random.default_rng(0).random(low.size)
            values = np.where(is_drawn, lower - np.log1p(shares * np.expm1(lower - values)), values)
            totals = start + values
            drawn = gumbel_variate(np.exp(-totals)) if family.of_maxima else totals
            variates = np.where(is_drawn, drawn, variates)
        origin = 0 if family.of_maxima else variate(lowest)
        rows = (values > 0) & (data.values > lowest)
        variates = (variates - origin)[rows]
        entries = None if data.entry is None else (variate(entry) - origin)[rows]
    common = float(gamma.mean())
    return Residuals(
        values=values[rows],
        event=data.is_event[rows],
        observed=data.values[rows],
        variates=variates,
        levels=from_reduced(variates, common),
        entries=None if entries is None else from_reduced(np.maximum(entries, -20), common),
        is_drawn=is_drawn[rows],
        gamma=common,
        is_shape_free=GAMMA not in problem.fixed,
        of_maxima=family.of_maxima,
    )
