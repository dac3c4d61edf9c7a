"""A test of a Weibull-type tail against a heavier one, which Gardes and Girard (2013) ask for.

In their model (21), the hazard of log x at the cumulative hazard t is t^(1 - τ) / θ. τ is 0 for a
Weibull-type tail, and 1 for a heavy one. Give each gap between values the exposure

    w = (number at risk) (gap in log x) t,

which under τ = 0 has θ for each event. With c = log t and E events, the score for τ is

    U = E Σ w c / Σ w - Σ c over the events.

Its variance is Σ (c - mean c)² over the events, and its third cumulant twice the sum of those
cubes. The p-value is that of Pearson's type III law with these cumulants.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from evtport._checks import whole_number
from evtport._errors import FitError, InputError
from evtport.samples.at_risk import rank_table
from evtport.samples.sample import Sample, as_sample, check_bounds_below, check_fittable, descending

_FEWEST_EVENTS = 10
_FEWEST_DISTINCT = 5
_ROOTS_OF_N = 4  # the default k


@dataclass(frozen=True)
class WeibullTailTest:
    """The result of `weibull_tail_test`.

    Attributes
    ----------
    statistic : float
        The score over its standard deviation. It is positive for a tail that grows heavier.
    pvalue : float
        A small one speaks against a Weibull-type tail, and for a heavier one.
    k : int
        The number of largest values used.
    """

    statistic: float
    pvalue: float
    k: int


def weibull_tail_test(sample: Sample | ArrayLike, k: int | None = None) -> WeibullTailTest:
    """Test a Weibull-type tail, such as an exponential or a normal one, against a heavier one.

    The test takes logarithms, so it depends on where 0 lies: a light tail that starts far above 0
    looks heavy to it. A lognormal tail lies between the two kinds.

    Parameters
    ----------
    sample : Sample or array_like
        Complete or right-censored.
    k : int, optional
        The number of largest values used. By default 4 √n, and at most half of the positive values.

    Returns
    -------
    WeibullTailTest

    Examples
    --------
    >>> import numpy as np, evtport as evt
    >>> light = np.random.default_rng(0).exponential(size=1000)
    >>> [evt.weibull_tail_test(x).pvalue < 0.05 for x in (light, np.exp(light))]
    [False, True]
    """
    sample = as_sample(sample)
    if sample.entry is not None:
        raise InputError("the test needs the whole law's probabilities, and so takes no entries")
    check_fittable(sample, 2 * _FEWEST_EVENTS)
    values = descending(sample).values
    if k is None:
        k = min(round(_ROOTS_OF_N * math.sqrt(sample.n)), int(np.count_nonzero(values > 0)) // 2)
    else:
        k = whole_number("k", k, _FEWEST_EVENTS, sample.n - 1)
    threshold = float(values[k])
    if threshold <= 0:
        raise InputError(
            f"the test takes logarithms, but at k = {k} the threshold is {threshold:g}"
        )
    check_bounds_below(sample, threshold, "the test of a Weibull tail")

    table = rank_table(sample)
    lowest = int(table.points.searchsorted(threshold))
    points, events, at_risk = table.rows(slice(lowest + 1, None))
    if events.sum() < _FEWEST_EVENTS or np.count_nonzero(events) < _FEWEST_DISTINCT:
        raise FitError(
            f"the test needs {_FEWEST_EVENTS} events at {_FEWEST_DISTINCT} distinct values above "
            f"{threshold:.10g}; raise k"
        )
    # A gap has the cumulative hazard at its end, or in the middle of the tie that ends it.
    cumhaz = table.cumhaz[lowest:-1] + (events + (events > 0)) / 2 / at_risk
    exposure = at_risk * np.diff(np.log(points), prepend=math.log(threshold)) * cumhaz
    centred = np.log(cumhaz) - np.average(np.log(cumhaz), weights=events)
    deviation = math.sqrt(events @ centred**2)
    statistic = float(events.sum() * np.average(centred, weights=exposure) / deviation)
    skewness = 2 * (events @ centred**3) / deviation**3
    return WeibullTailTest(statistic, float(stats.pearson3.sf(statistic, skewness)), k)
