"""The Neyman smooth test of the generalised Pareto law: Toulemonde (2008), chapter 2."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from evtport._checks import Floats, one_of, probability, real_number, whole_number
from evtport._errors import FitError, InputError, announce, collected_warnings, warn
from evtport.likelihood.parameters import REGULAR_ABOVE
from evtport.likelihood.variates import to_reduced
from evtport.samples.sample import Sample, as_complete_sample, check_fittable, descending
from evtport.samples.survival import as_points
from evtport.samples.top import geometric_grid
from evtport.tail.excesses.estimators import asymptotic_covariance, from_moments
from evtport.tail.excesses.gpd import Excesses, GpdParameters

Start = Literal["ml", "moments"]

LARGEST_ORDER = 8  # the covariance's condition number is 1e11 here
_FEWEST_EXCESSES = 20


@dataclass(frozen=True)
class GpdTest:
    """The result of `gpd_test` and `gpd_threshold`.

    Attributes
    ----------
    statistic, pvalue : float
        If the law holds, the statistic is chi-squared with `order` degrees of freedom.
    order : int
    gamma, scale : float
        The fitted law.
    k, threshold : int, float
        The number of excesses, and what they exceed: 0 for `gpd_test`.
    """

    statistic: float
    pvalue: float
    order: int
    gamma: float
    scale: float
    k: int
    threshold: float = 0.0


def gpd_test(excesses: Sample | ArrayLike, order: int = 2, *, start: Start = "ml") -> GpdTest:
    """Test whether complete excesses follow a generalised Pareto law (Proposition 2.2).

    Parameters
    ----------
    excesses : array_like
        Values less their threshold.
    order : int
        The number J of directions tested, from 1 to 8.
    start : {"ml", "moments"}
        Fit by maximum likelihood, or as the thesis does: one scoring step (2.8) from the moment
        estimates. That holds for γ < 1/4 and warns beyond it.

    Returns
    -------
    GpdTest

    Examples
    --------
    >>> import numpy as np, evtport as evt
    >>> evt.gpd_test(np.random.default_rng(0).gamma(3, size=500)).pvalue < 0.001
    True
    """
    one_of("start", start, get_args(Start))
    order = whole_number("order", order, 1, LARGEST_ORDER)
    sample = as_complete_sample(excesses, "the goodness-of-fit test")
    check_fittable(sample, 5)
    excess = descending(sample).values
    if excess[-1] < 0:
        raise InputError(f"excesses must not be negative, and the smallest is {excess[-1]:g}")
    found = Excesses(excess, sample.event).estimate if start == "ml" else _scoring_step(sample)
    if found.gamma <= REGULAR_ABOVE:
        warn(
            "no_test",
            f"the test's theory needs gamma above -1/2, and the estimate is {found.gamma:.3g}",
            "judge the fit by its quantile plot instead",
        )
    cumhaz = to_reduced(excess / found.scale, found.gamma)
    scores = np.empty(order)
    for u in range(1, order + 1):
        if start == "ml" and abs(u - found.gamma) < 1e-5:
            # At the likelihood's maximum the score vanishes with u - γ: take their ratio's limit.
            middle = (u + found.gamma) / 2
            ratio = 1 / (middle + 1) ** 2 - np.mean(cumhaz * np.exp(-middle * cumhaz))
        else:
            ratio = (np.exp(-u * cumhaz).mean() - 1 / (u + 1)) / (u - found.gamma)
        scores[u - 1] = ratio / _weight(u, found.gamma)
    statistic = float(sample.n * scores @ np.linalg.solve(_hilbert(order), scores))
    return GpdTest(statistic, float(special.chdtrc(order, statistic)), order, *found, sample.n)


def gpd_test_power(delta: ArrayLike, gamma: float, *, significance: float = 0.05) -> float:
    """The test's limiting power against local alternatives (Proposition 2.7).

    Parameters
    ----------
    delta : array_like
        One number for each direction. The alternative multiplies the density by
        exp(Σ delta[s] · survival^(s + 1) / √n), with s counted from 0.
    gamma : float
        The index of the law under test, above -1/2.
    significance : float

    Returns
    -------
    float

    Examples
    --------
    >>> import evtport as evt
    >>> round(evt.gpd_test_power([0, 0], gamma=0.1), 6)
    0.05
    """
    directions = np.ravel(as_points(delta, "delta"))
    order = whole_number("the length of delta", directions.size, 1, LARGEST_ORDER)
    gamma = real_number("gamma", gamma, REGULAR_ABOVE)
    shift = directions * [(u - gamma) * _weight(u, gamma) for u in range(1, order + 1)]
    cutoff = special.chdtri(order, probability("significance", significance))
    return float(1 - special.chndtr(cutoff, order, shift @ _hilbert(order) @ shift))


def gpd_threshold(
    values: Sample | ArrayLike, order: int = 2, *, significance: float = 0.05
) -> GpdTest:
    """Raise the threshold until the test stops rejecting (section 2.6).

    Each step drops about 5 % of the excesses, from the whole sample down to 20 of them.

    Parameters
    ----------
    values : array_like
        Complete data.
    order : int
        As in `gpd_test`.
    significance : float

    Returns
    -------
    GpdTest
        The test at the lowest threshold that passes. Its p-value was selected for being large.
    """
    sample = as_complete_sample(values, "the goodness-of-fit test")
    check_fittable(sample, _FEWEST_EXCESSES + 1)
    significance = probability("significance", significance)
    top = descending(sample).values
    steps = 2 + int(math.log(sample.n / _FEWEST_EXCESSES) / 0.05)
    for threshold in np.unique(top[geometric_grid(_FEWEST_EXCESSES, sample.n - 1, steps)]).tolist():
        excess = top[top > threshold] - threshold
        if excess.size < _FEWEST_EXCESSES or excess[0] == excess[-1]:
            break
        try:
            with collected_warnings() as warnings:
                test = gpd_test(excess, order)
        except FitError:
            continue
        if test.pvalue > significance:
            announce(warnings)
            return replace(test, threshold=threshold)
    raise FitError(
        f"no threshold with at least {_FEWEST_EXCESSES} excesses passes the test: "
        "each was rejected or had no maximum-likelihood fit"
    )


def _weight(u: int, gamma: float) -> float:
    """The covariance is d(u) d(v) / (u + v + 1), where d(u) is this times u - γ."""
    return u**2 / ((u + 1) ** 2 * (u + gamma + 1))


def _hilbert(order: int) -> Floats:
    u = np.arange(1, order + 1)
    return 1 / (u[:, None] + u + 1)


def _scoring_step(sample: Sample) -> GpdParameters:
    """(2.8): one Fisher-scoring step from the moment estimates."""
    excess = descending(sample).values
    start = from_moments(excess)
    derivatives = Excesses(excess, sample.event).derivatives
    height, gradient, _ = derivatives(*start)
    if start.gamma > REGULAR_ABOVE and height > -np.inf:
        step = asymptotic_covariance(start.gamma, 1) @ gradient / sample.n
        end = GpdParameters(float(start.gamma + step[0]), float(start.scale * (1 + step[1])))
        if max(start.gamma, end.gamma) >= 1 / 4:
            warn(
                "no_test",
                "the moment start needs gamma below 1/4, or it rejects too often",
                'use start="ml"',
            )
        if end.gamma > -1 and derivatives(*end)[0] > -np.inf:
            return end
    raise FitError('the scoring step from the moments leaves the valid range; use start="ml"')
