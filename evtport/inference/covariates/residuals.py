"""Each row's place in its own fitted law, as a standard exponential number."""

from typing import NamedTuple

import numpy as np

from evtport._checks import Flags, Floats
from evtport.likelihood.families import GEV, WHOLE_TAIL
from evtport.likelihood.regression import Regression
from evtport.likelihood.variates import to_reduced


class Residuals(NamedTuple):
    values: Floats
    event: Flags
    is_drawn: Flags  # within the row's bounds, on a fixed seed


def residuals_of(regression: Regression) -> Residuals:
    """The cumulative hazard from the row's entry, or from the threshold."""
    family = regression.optimum.family
    data = regression.optimum.data
    loc, log_scale, gamma = regression.row_parameters

    def cumhaz(x: Floats | float) -> Floats:
        variate = to_reduced((x - loc) * np.exp(-log_scale), gamma)
        return -np.log(-np.expm1(-np.exp(-variate))) if family is GEV else variate

    lowest = -np.inf if family is GEV else regression.threshold
    low = data.values if data.low is None else data.low
    with np.errstate(all="ignore"):
        start = cumhaz(lowest if data.entry is None else np.maximum(data.entry, lowest))
        lower = cumhaz(np.maximum(low, lowest)) - start
        upper = cumhaz(data.values) - start
        if family is WHOLE_TAIL:  # a value below its bound may lie below the threshold too
            lower = np.where(low > -np.inf, lower, -start)
        is_drawn = low < data.values
        shares = np.random.default_rng(0).random(low.size)
        drawn = lower - np.log1p(shares * np.expm1(lower - upper))
    values = np.where(is_drawn, drawn, upper)
    event = np.ones(values.size, bool) if data.event is None else data.event
    is_above = (values > 0) & (data.values > lowest)
    return Residuals(values[is_above], event[is_above], is_drawn[is_above])
