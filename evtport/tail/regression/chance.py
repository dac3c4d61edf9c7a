"""The chance of exceeding the threshold, as it changes with the covariates."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.search import Surface, maximise

_RIDGE = 1e-6  # keeps the slopes finite where a category lies wholly above the threshold


class Chance(NamedTuple):
    """A logistic regression. Its first coefficient is the intercept."""

    coefficients: Floats
    covariance: Floats
    directions: Floats | None = None  # takes a design's columns to the regression's own

    def at(self, columns: Floats) -> tuple[float, Floats]:
        """The chance at these columns of the design, and the gradient of its logarithm."""
        if self.directions is not None:
            columns = self.directions @ columns
        row = np.r_[1, columns]
        chance = float(special.expit(row @ self.coefficients))
        return chance, (1 - chance) * row


def chance_of(exceeds: Flags, columns: Floats, overall: float, log_error: float) -> Chance:
    """The slopes come from the rows whose side of the threshold is known.

    The intercept makes their mean chance Kaplan-Meier's, which allows for the other rows.
    """
    size = 1 + len(columns)
    coefficients = np.zeros(size)
    covariance = np.zeros((size, size))
    if overall == 1:
        return Chance(np.r_[np.inf, coefficients[1:]], covariance)
    coefficients[0] = special.logit(overall)
    covariance[0, 0] = (log_error / (1 - overall)) ** 2
    if size == 1 or exceeds.all() or not exceeds.any():
        return Chance(coefficients, covariance)
    whole = np.vstack([np.ones(exceeds.size), columns])

    def likelihood(point: Floats, _: Integers) -> Surface:
        logits = point[0] @ whole
        chances = special.expit(logits)
        penalty = _RIDGE * point[0] @ point[0] / 2
        height = special.log_expit(np.where(exceeds, logits, -logits)).sum() - penalty
        gradient = whole @ (exceeds - chances) - _RIDGE * point[0]
        hessian = -(whole * (chances * (1 - chances))) @ whole.T - _RIDGE * np.eye(size)
        return Surface(point, np.array([height]), gradient[None], hessian[None])

    best = maximise(likelihood, coefficients[None], 1e-8)
    coefficients = best.point[0]
    logits = best.point[0] @ whole
    coefficients[0] += optimize.brentq(
        lambda x: special.expit(logits + x).mean() - overall, -99, 99
    )
    return Chance(coefficients, np.linalg.inv(-best.hessian[0]))
