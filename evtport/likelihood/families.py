"""Families of laws. Each has a location, a scale and γ, and is a law of the reduced variate u."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Floats
from evtport.likelihood.parameters import LOWEST_GAMMA
from evtport.likelihood.problem import Problem
from evtport.likelihood.starts import excesses, maxima
from evtport.likelihood.starts.ladder import Rung, usual_failure

Formula = Callable[[Floats], tuple[Floats, Any, Any]]
"""Takes u. Gives a logarithm, and its first two derivatives in u."""


class Family(NamedTuple):
    """All that the driver needs to know of a law. `starts` and `boundary` get standardised rows."""

    log_density: Formula
    log_survival: Formula
    log_cdf: Formula | None  # for bounds, where the survival would lose their digits
    standardisation: Callable[[Problem], tuple[Floats, Floats]]  # each series' centre and unit
    starts: Callable[[Problem, Rung], Floats]
    boundary: Callable[[Problem], Floats | float]  # the height at γ = -1; -inf if it is unknown
    failure: Callable[[Problem, bool], str]  # why there is no maximum, on the boundary or not
    highest_gamma: float = math.inf
    lowest_gamma: float = LOWEST_GAMMA
    of_maxima: bool = False  # it is the law of a block's maximum, and has no threshold
    of_excesses: bool = False  # it starts at the threshold, where the location is fixed
    takes_counts: bool = True  # its starts read a row's count as so many values
    log_prior: Formula | None = None  # takes γ; it joins the likelihood
    prior_weight: float = 1  # the factor on that logarithm


def _log_exponential(u: Floats) -> tuple[Floats, float, float]:
    """-u, which is the log density and the log survival alike."""
    return -u, -1.0, 0.0


def _log_gumbel_density(u: Floats) -> tuple[Floats, Floats, Floats]:
    """-u - λ, where λ = exp(-u) is the rate at which u is exceeded."""
    minus_rate = -np.exp(-u)
    return minus_rate - u, -1 - minus_rate, minus_rate


def _log_gumbel_survival(u: Floats) -> tuple[Floats, Floats, Floats]:
    """log(1 - exp(-λ)), whose slope is minus the hazard λ / (exp(λ) - 1)."""
    rate = np.exp(-np.maximum(u, -6.5))
    hazard = rate / np.expm1(rate)
    return np.log(-np.expm1(-rate)), -hazard, hazard * (1 - rate - hazard)


def _log_gumbel_cdf(u: Floats) -> tuple[Floats, Floats, Floats]:
    """-λ."""
    rate = np.exp(-np.maximum(u, -200))
    return -rate, rate, -rate


def _log_geophysical_prior(gamma: Floats) -> tuple[Floats, Floats, Floats]:
    """Martins and Stedinger (2000): 1/2 + γ has the beta law (9, 6), so that γ has the mean 0.1."""
    above = 0.5 + gamma
    below = 0.5 - gamma
    return (
        8 * np.log(above) + 5 * np.log(below),
        8 / above - 5 / below,
        -8 / above**2 - 5 / below**2,
    )


GEV = Family(
    log_density=_log_gumbel_density,
    log_survival=_log_gumbel_survival,
    log_cdf=_log_gumbel_cdf,
    standardisation=maxima.standardisation,
    starts=maxima.starts,
    boundary=maxima.boundary,
    failure=maxima.failure,
    highest_gamma=maxima.HIGHEST_GAMMA,
    of_maxima=True,
)
# Coles (2001), (3.15): each value adds its log intensity, and each block the chance of no other
# value above its last.
LARGEST = GEV._replace(log_density=_log_exponential, boundary=maxima.boundary_of_largest)


def with_prior(family: Family) -> Family:
    """A family of maxima under the generalised likelihood, whose prior keeps γ within ±1/2."""
    return family._replace(
        log_prior=_log_geophysical_prior,
        starts=maxima.starts_under_prior,
        boundary=excesses.no_boundary,
        failure=usual_failure,
        lowest_gamma=-0.5 + 1e-9,
        highest_gamma=0.5 - 1e-9,
    )


GPD = Family(
    log_density=_log_exponential,
    log_survival=_log_exponential,
    log_cdf=None,
    standardisation=excesses.largest_excess,
    starts=excesses.gpd_starts,
    boundary=excesses.gpd_boundary,
    failure=excesses.gpd_failure,
    of_excesses=True,
)
# A GPD that starts below the threshold, so that it gives the chance of exceeding that too.
WHOLE_TAIL = GPD._replace(
    standardisation=excesses.median_excess,
    starts=excesses.starts_with_rate,
    boundary=excesses.no_boundary,
    failure=usual_failure,
    of_excesses=False,
    takes_counts=False,
)
# Smith (1989): peaks add their log intensity, and each year the chance of no other above a level.
POINT_PROCESS = WHOLE_TAIL._replace(log_cdf=_log_gumbel_cdf, boundary=excesses.process_boundary)
