"""The likelihood behind the two estimators that maximise one: Hill's and the generalised Pareto."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from evtport._checks import Floats
from evtport.inference.laws import GeneralisedPareto, Law, tail_alone
from evtport.inference.likelihoods import SHAPE_AND_SCALE, SHAPE_AS_SCALE, FittedLikelihood
from evtport.likelihood.driver import optimum_of
from evtport.likelihood.families import GPD
from evtport.likelihood.optimum import Optimum
from evtport.likelihood.parameters import GAMMA, LOG_SCALE, Parameters
from evtport.likelihood.problem import Observations, Problem
from evtport.tail.intervals import Tail


def gpd_likelihood(
    optimum: Optimum, threshold: float, chance: float, error: float
) -> FittedLikelihood:
    """The threshold is passed with this `chance`, whose logarithm has this standard `error`."""
    parameters_at = partial(gpd_parameters, threshold)
    law_at = partial(_law_at, parameters_at, chance, error)
    return FittedLikelihood(optimum, law_at, parameters_at, SHAPE_AND_SCALE)


def hill_likelihood(tail: Tail, chance: float, error: float) -> FittedLikelihood:
    """As `gpd_likelihood`, for the Pareto law of the k largest values."""
    top = tail.top[: tail.k]
    data, log_jacobian = in_logarithms(
        Observations(top.values, top.event, top.entry), tail.threshold
    )
    parameters_at = partial(hill_parameters, tail.threshold)
    return FittedLikelihood(
        optimum_of(GPD, Problem(data, fixed={GAMMA: 0})),
        partial(_law_at, parameters_at, chance, error),
        parameters_at,
        SHAPE_AS_SCALE,
        log_jacobian,
        has_profiles=False,
    )


def in_logarithms(data: Observations, threshold: float) -> tuple[Observations, float]:
    """log(x / threshold), which under Hill's model is exponential with mean γ; and its Jacobian."""
    logs = data.mapped(lambda x: np.log(np.maximum(x / threshold, 1)))
    return logs, -float(np.log(data.values[data.is_exact]).sum())


def gpd_parameters(threshold: float, point: Floats) -> Parameters:
    return Parameters(threshold, math.exp(point[LOG_SCALE]), float(point[GAMMA]))


def hill_parameters(threshold: float, point: Floats) -> Parameters:
    """The Pareto law as a generalised one, from a point of the likelihood `in_logarithms`."""
    gamma = math.exp(point[LOG_SCALE])
    return Parameters(threshold, gamma * threshold, gamma)


def _law_at(
    parameters_at: Callable[[Floats], Parameters],
    chance: float,
    log_error: float,
    point: Floats,
    error: float,
) -> Law:
    threshold, scale, gamma = parameters_at(point)
    return tail_alone(
        GeneralisedPareto(threshold, chance * math.exp(log_error * error), gamma, scale)
    )
