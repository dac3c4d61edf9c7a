"""Estimators of the extreme-value law: weighted moments, and maximum likelihood."""

import math

import numpy as np
from scipy import optimize, special

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.likelihood.families import BOUNDARY, GAMMA, GEV
from evtport.likelihood.optimum import Observations, Optimum, Parameters
from evtport.likelihood.profile import maximise_from_profile
from evtport.likelihood.search import maximise
from evtport.likelihood.starts import (
    NEAR_BOUNDARY,
    OTHER_GAMMAS,
    SEVERAL_PEAKS_UP_TO,
    centre_and_unit,
    gev_starts,
    guess_gamma,
)
from evtport.likelihood.terms import Likelihood
from evtport.likelihood.variates import from_reduced, to_reduced


def log_likelihood(law: Parameters, x: Floats) -> float:
    u = to_reduced((x - law.loc) / law.scale, law.gamma)
    with np.errstate(all="ignore"):
        total = np.sum(GEV.log_density(u)[0] - law.gamma * u) - x.size * math.log(law.scale)
    return float(total) if np.isfinite(total) else -math.inf


def weighted_moments(x: Floats) -> Parameters:
    """Hosking, Wallis and Wood (1985), solved exactly. `x` is sorted."""
    below, mean = np.arange(x.size), float(x.mean())
    first = (x - mean) * below / (x.size - 1)
    spread, skew = 2 * first.mean(), 3 * np.mean(first * (below - 1) / (x.size - 2))

    def mismatch(gamma: float) -> float:
        return from_reduced(math.log(3), gamma) / from_reduced(math.log(2), gamma) - skew / spread

    try:
        gamma = optimize.brentq(mismatch, -20, 1 - 1e-9, xtol=1e-14)
    except ValueError:
        raise FitError("the weighted moments fit no law: all values but one are tied") from None
    scale = spread / (special.gamma(1 - gamma) * from_reduced(math.log(2), gamma))
    log_gamma_ratio = (
        np.euler_gamma + gamma * math.pi**2 / 12
        if abs(gamma) < 1e-5
        else special.gammaln(1 - gamma) / gamma
    )
    return Parameters(
        float(mean - scale * from_reduced(log_gamma_ratio, gamma)), float(scale), gamma
    )


def maximum_likelihood(x: Floats) -> Optimum:
    """The highest peak with -1 < γ < 5 that the search finds from several starts. `x` is sorted."""
    centre, unit = centre_and_unit(x)
    values = (x - centre) / unit
    likelihood, guess = Likelihood(GEV, values), guess_gamma(values)
    # At γ = -1 the law is a mirrored exponential, whose best fit is in closed form.
    on_boundary = -x.size * (math.log(values[-1] - values.sum() / x.size) + 1)
    for gammas in ([guess], [guess, *OTHER_GAMMAS])[x.size <= SEVERAL_PEAKS_UP_TO :]:
        found = maximise(likelihood, gev_starts(values, gammas), 5e-12 * x.size)
        if best := found.highest(above=on_boundary):
            return Optimum(GEV, Observations(x), centre, unit, best)
    slowly = maximise_from_profile(likelihood, gev_starts(values, NEAR_BOUNDARY), 5e-12 * x.size)
    if best := slowly.highest(above=on_boundary):
        return Optimum(GEV, Observations(x), centre, unit, best)
    raise FitError(
        BOUNDARY
        if found.point[found.height.argmax(), GAMMA] < 0
        else f"the search finds no maximum with gamma below {GEV.highest_gamma:g}: the smallest "
        "values are tied or too few, or gamma is above 3, for which you can fit logarithms"
    )
