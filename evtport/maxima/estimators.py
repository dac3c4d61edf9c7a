"""Estimators of the extreme-value law: weighted moments, and maximum likelihood."""

import math
from typing import Any

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.likelihood.families import BOUNDARY, GEV
from evtport.likelihood.optimum import Observations, Optimum
from evtport.likelihood.parameters import GAMMA, Parameters
from evtport.likelihood.profile import maximise_from_profile
from evtport.likelihood.search import maximise
from evtport.likelihood.starts import (
    NEAR_BOUNDARY,
    OTHER_GAMMAS,
    SEVERAL_PEAKS_UP_TO,
    Marks,
    centre_and_unit,
)
from evtport.likelihood.terms import Likelihood
from evtport.likelihood.variates import from_reduced, to_reduced

_LOG_2 = math.log(2)
_LOG_3 = math.log(3)
_SECANTS = 5


def log_likelihood(law: Parameters, x: Floats) -> float:
    u = to_reduced((x - law.loc) / law.scale, law.gamma)
    with np.errstate(all="ignore"):
        total = np.sum(GEV.log_density(u)[0] - law.gamma * u) - x.size * math.log(law.scale)
    return float(total) if np.isfinite(total) else -math.inf


def weighted_moments(x: Floats) -> Parameters:
    """`x` is sorted."""
    found = Parameters(*map(float, from_moments(*(moment_weights(x.size) @ (x - x[0])))))
    if math.isnan(found.gamma):
        raise FitError("the weighted moments fit no law: all values but one are tied")
    return found._replace(loc=found.loc + float(x[0]))


def moment_weights(n: int) -> Floats:
    """Of sorted values: for their mean b0, and for 2 b1 - b0 and 3 b2 - b0."""
    below = np.arange(n)
    first = below / (n - 1)
    return np.array([np.ones(n), 2 * first - 1, 3 * first * (below - 1) / (n - 2) - 1]) / n


def from_moments(mean: Any, spread: Any, skew: Any) -> tuple[Floats, Floats, Floats]:
    """Hosking, Wallis and Wood (1985): their approximation, solved on by secants. NaN if no law."""

    def mismatch(gamma: Floats) -> Floats:
        return np.log((from_reduced(_LOG_3, gamma) / from_reduced(_LOG_2, gamma) - 1) / excess)

    with np.errstate(all="ignore"):
        excess = np.divide(skew, spread) - 1
        excess = np.where((excess > 1e-6) & (excess < 1 - 1e-9), excess, np.nan)
        gap = 1 / (1 + excess) - _LOG_2 / _LOG_3
        gamma = -7.859 * gap - 2.9554 * gap * gap
        before = gamma - 1e-3
        at_before = mismatch(gamma - 1e-3)
        for _ in range(_SECANTS):
            at_gamma = mismatch(gamma)
            step = at_gamma * (gamma - before) / (at_gamma - at_before)
            before = gamma
            at_before = at_gamma
            gamma = gamma - np.where(
                abs(at_gamma) > 1e-14, np.nan_to_num(step, posinf=0, neginf=0), 0
            )
        scale = spread / (special.gamma(1 - gamma) * from_reduced(_LOG_2, gamma))
        near_0 = np.euler_gamma + gamma * math.pi**2 / 12
        log_ratio = np.where(abs(gamma) < 1e-5, near_0, special.gammaln(1 - gamma) / gamma)
    return mean - scale * from_reduced(log_ratio, gamma), scale, gamma


def maximum_likelihood(x: Floats) -> Optimum:
    """The highest peak with -1 < γ < 5 that the search finds from several starts. `x` is sorted."""
    centre, unit = centre_and_unit(x)
    values = (x - centre) / unit
    likelihood = Likelihood(GEV, values)
    marks = Marks.of(values)
    guess = marks.guessed_gamma
    # At γ = -1 the law is a mirrored exponential, whose best fit is in closed form.
    on_boundary = -x.size * (math.log(values[-1] - values.sum() / x.size) + 1)
    for gammas in ([guess], [guess, *OTHER_GAMMAS])[x.size <= SEVERAL_PEAKS_UP_TO :]:
        found = maximise(likelihood, marks.starts(gammas), 5e-12 * x.size)
        if best := found.highest(above=on_boundary):
            return Optimum(GEV, Observations(x), centre, unit, best)
    slowly = maximise_from_profile(likelihood, marks.starts(NEAR_BOUNDARY), 5e-12 * x.size)
    if best := slowly.highest(above=on_boundary):
        return Optimum(GEV, Observations(x), centre, unit, best)
    raise FitError(
        BOUNDARY
        if found.point[found.height.argmax(), GAMMA] < 0
        else f"the search finds no maximum with gamma below {GEV.highest_gamma:g}: the smallest "
        "values are tied or too few, or gamma is above 3, for which you can fit logarithms"
    )
