"""Each row's place in its own fitted law, as a standard exponential number.

A row with the survival function S, the value x and the entry e has the residual log(S(e) / S(x)).
If the model is right, the residuals are a sample of the standard exponential law, censored where
the values are (Cox and Snell, 1968). So one check serves every family, with any covariates.
"""

from bisect import bisect_right
from collections.abc import Callable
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
_GOLDEN = (5**0.5 - 1) / 2
_LARGEST = 700.0  # stands for the residual of a value beyond the law's end point


@dataclass(frozen=True, eq=False, kw_only=True)
class Residuals:
    """The arrays have an element for each row above the threshold, or for each maximum."""

    values: Floats
    event: Flags
    observed: Floats  # the rows' own values
    cumhaz: Callable[[Floats], Floats]  # each row's, at a value for each
    variates: Floats  # reduced, and counted from the threshold whatever the entry
    levels: Floats  # the values on a scale that all rows share
    entries: Floats | None = None  # on that scale
    is_drawn: Flags | None = None  # within the row's bounds, on a fixed seed
    gamma: float = 0  # that takes the variates to standardised values
    is_shape_free: bool = True
    of_maxima: bool = False
    is_descending: bool = False  # in the residuals and the levels alike

    def unrounded(self) -> Floats:
        """The residuals, with those of tied events spread over the cell of their rounding."""
        is_exact = self.event if self.is_drawn is None else self.event & ~self.is_drawn
        distinct, places, counts = np.unique(
            self.observed[is_exact], return_inverse=True, return_counts=True
        )
        if not 1 < distinct.size < places.size:
            return self.values
        gaps = np.r_[np.inf, np.diff(distinct), np.inf]
        reach = np.zeros(self.values.size)
        reach[is_exact] = (np.minimum(gaps[1:], gaps[:-1]) / 2 * (counts > 1))[places]
        # Multiples of the golden ratio spread evenly, whatever the rows' order.
        shares = np.zeros(reach.size)
        shares[np.lexsort((self.values, self.observed))] = np.arange(reach.size) * _GOLDEN % 1
        with np.errstate(all="ignore"):
            start = self.cumhaz(self.observed) - self.values
            if not self.of_maxima:  # no row below the lowest cell was counted
                start = np.fmax(start, self.cumhaz(0 * reach + (self.observed - reach).min()))
            low = np.maximum(self.cumhaz(self.observed - reach) - start, 0)
            high = np.maximum(self.cumhaz(self.observed + reach) - start, 0)
            spread = np.minimum(_within(low, high, shares), _LARGEST)
        return np.where(np.isfinite(spread) & (is_exact | ~self.event), spread, self.values)


def _within(low: Floats, high: Floats, shares: Floats) -> Floats:
    """These quantiles of the exponential law between two bounds."""
    return low - np.log1p(shares * np.expm1(low - high))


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
        cumhaz=lambda x: cumhaz_of_maxima(to_reduced((x - loc) / scale, gamma)),
        variates=variates,
        levels=descending,
        gamma=gamma,
        of_maxima=True,
        is_descending=True,
    )


def tail_residuals(top: Top, curve: Curve, gamma: float = 0) -> Residuals:
    """Of those among the largest values that lie above the curve's start."""
    above = top[: len(top) - bisect_right(top.values[::-1], curve.start)]
    variates = np.minimum(curve.cumhaz_of(above.values), _LARGEST)
    values = variates
    if above.entry is not None:
        starts = curve.cumhaz_of(np.maximum(above.entry, curve.start))
        values = variates - np.minimum(starts, variates)
    return Residuals(
        values=values,
        event=above.event,
        observed=above.values,
        cumhaz=lambda x: np.minimum(curve.cumhaz_of(np.maximum(x, curve.start)), _LARGEST),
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
            values = np.where(is_drawn, _within(lower, values, shares), values)
            totals = start + values
            drawn = gumbel_variate(np.exp(-totals)) if family.of_maxima else totals
            variates = np.where(is_drawn, drawn, variates)
        origin = 0 if family.of_maxima else variate(lowest)
        rows = (values > 0) & (data.values > lowest)
        variates = (variates - origin)[rows]
        entries = None if data.entry is None else (variate(entry) - origin)[rows]

    def of_kept(x: Floats) -> Floats:
        every = data.values.copy()
        every[rows] = np.maximum(x, lowest)
        return cumhaz(every)[rows]

    common = float(gamma.mean())
    return Residuals(
        values=values[rows],
        event=data.is_event[rows],
        observed=data.values[rows],
        cumhaz=of_kept,
        variates=variates,
        levels=from_reduced(variates, common),
        entries=None if entries is None else from_reduced(np.maximum(entries, -20), common),
        is_drawn=is_drawn[rows],
        gamma=common,
        is_shape_free=GAMMA not in problem.fixed,
        of_maxima=family.of_maxima,
    )
