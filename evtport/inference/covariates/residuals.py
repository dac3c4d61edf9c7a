"""Each row's place in its own fitted law, as a standard exponential number."""

from typing import NamedTuple

import numpy as np

from evtport._checks import Flags, Floats
from evtport.likelihood.families import WHOLE_TAIL
from evtport.likelihood.regression import Regression
from evtport.likelihood.variates import to_reduced


class Residuals(NamedTuple):
    values: Floats
    event: Flags
    is_drawn: Flags  # within the row's bounds, on a fixed seed


def residuals_of(regression: Regression) -> Residuals:
    """Each row's cumulative hazard from its entry, or from the threshold."""
    family = regression.family
    shown = np.arange(regression.problem.data.values.size)[: regression.rows_shown]
    data = regression.problem.data.rows(shown)
    loc, log_scale, gamma = regression.row_parameters[:, shown]

    def cumhaz(x: Floats | float) -> Floats:
        variate = to_reduced((x - loc) * np.exp(-log_scale), gamma)
        return -np.log(-np.expm1(-np.exp(-variate))) if family.of_maxima else variate

    lowest = -np.inf if family.of_maxima else regression.problem.threshold
    low = data.values if data.low is None else data.low
    with np.errstate(all="ignore"):
        start = cumhaz(lowest if data.entry is None else np.maximum(data.entry, lowest))
        lower = cumhaz(np.maximum(low, lowest)) - start
        upper = cumhaz(data.values) - start
        if family == WHOLE_TAIL:  # a value below its bound may lie below the threshold too
            lower = np.where(low > -np.inf, lower, -start)
        is_drawn = low < data.values
        shares = np.random.default_rng(0).random(low.size)
        drawn = lower - np.log1p(shares * np.expm1(lower - upper))
    values = np.where(is_drawn, drawn, upper)
    is_above = (values > 0) & (data.values > lowest)
    return Residuals(values[is_above], data.is_event[is_above], is_drawn[is_above])
