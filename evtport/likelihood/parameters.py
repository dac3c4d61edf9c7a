"""The three parameters of every family, and where they stand among a model's coefficients.

A *point* is a row of coefficients: the location μ, the log scale η = log σ and the shape γ, then
one slope for each column of covariates.
"""

from typing import NamedTuple

LOC = 0
LOG_SCALE = 1
GAMMA = 2
NAMES = {LOC: "loc", LOG_SCALE: "scale", GAMMA: "gamma"}

LOWEST_GAMMA = -1 + 1e-9  # below -1 the likelihood is unbounded
REGULAR_ABOVE = -0.5  # at or below this γ the likelihood gives no standard error (Smith, 1985)
SEVERAL_PEAKS_UP_TO = 30  # rows, whose likelihood can have more than one peak or ridge


class Parameters(NamedTuple):
    loc: float
    scale: float
    gamma: float
