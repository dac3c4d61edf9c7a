"""Families of laws. Each has a location, a scale and γ, and is a law of the reduced variate."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Floats

BOUNDARY = (
    "the likelihood is largest on the boundary gamma = -1, and unbounded beyond it: "
    "the values end too abruptly for a maximum-likelihood fit"
)

Formula = Callable[[Floats], tuple[Floats, Any, Any]]
"""Of the reduced variate: a logarithm, and its first two derivatives."""


class Family(NamedTuple):
    log_density: Formula
    log_survival: Formula
    highest_gamma: float
    log_cdf: Formula | None = None  # for bounds, where the survival would lose their digits
    lowest_gamma: float = -1 + 1e-9  # below -1 the likelihood is unbounded
    of_excesses: bool = False  # the values are at least 0, and the location is fixed there


def _log_exponential(u: Floats) -> tuple[Floats, float, float]:
    return -u, -1.0, 0.0


def _log_gumbel_density(u: Floats) -> tuple[Floats, Floats, Floats]:
    minus_rate = -np.exp(-u)
    return minus_rate - u, -1 - minus_rate, minus_rate


def _log_gumbel_survival(u: Floats) -> tuple[Floats, Floats, Floats]:
    rate = np.exp(-np.maximum(u, -6.5))
    hazard = rate / np.expm1(rate)
    return np.log(-np.expm1(-rate)), -hazard, hazard * (1 - rate - hazard)


def _log_gumbel_cdf(u: Floats) -> tuple[Floats, Floats, Floats]:
    rate = np.exp(-np.maximum(u, -200))
    return -rate, rate, -rate


GPD = Family(_log_exponential, _log_exponential, math.inf, of_excesses=True)
# The likelihood of any maxima grows without bound as γ does, so the search has a ceiling.
GEV = Family(_log_gumbel_density, _log_gumbel_survival, 5.0, _log_gumbel_cdf)
# A GPD that starts below the threshold, so that it gives the chance of exceeding that too.
WHOLE_TAIL = GPD._replace(of_excesses=False)
# Smith (1989): peaks add their log intensity, and each year the chance of no other above a level.
POINT_PROCESS = WHOLE_TAIL._replace(log_cdf=_log_gumbel_cdf)
