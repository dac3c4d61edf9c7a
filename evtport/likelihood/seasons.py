"""Levels and rates of a point process whose parameters go round the year, for profiles."""

from dataclasses import dataclass

import numpy as np

from evtport._checks import Floats
from evtport.likelihood.design import DesignMatrix
from evtport.likelihood.families import LOC, LOG_SCALE, POINT_PROCESS
from evtport.likelihood.quantities import Constraint
from evtport.likelihood.search import Surface
from evtport.likelihood.terms import Likelihood

_MOST_STEPS, _TOLERANCE = 80, 1e-11


class Seasons:
    """The parts of one year, each with its covariates and its length in years."""

    def __init__(self, design: DesignMatrix, lengths: Floats) -> None:
        zeros, family = np.zeros(lengths.size), POINT_PROCESS._replace(lowest_gamma=-np.inf)
        self._none_above_0 = Likelihood(family, zeros, None, None, lengths, design, zeros - np.inf)

    def minus_rate(self, point: Floats, level: Floats | float) -> Surface:
        """Minus the yearly number of peaks above a level, with its derivatives."""
        shifted = point.copy()
        shifted[:, LOC] -= level
        return self._none_above_0(shifted)

    def through(
        self, point: Floats, level: Floats | float, log_rate: Floats | float, solved: int
    ) -> Constraint:
        """Newton's method on one parameter, which the rate rises with, inside a bracket."""
        point, (low, high) = point.copy(), np.outer([-np.inf, np.inf], np.ones(len(point)))
        for number in range(_MOST_STEPS):
            at, x = self.minus_rate(point, level), point[:, solved]
            excess = np.log(-at.height) - log_rate
            if (is_met := abs(excess) < _TOLERANCE).all():
                break
            low, high = np.where(excess < 0, x, low), np.where(excess < 0, high, x)
            reach = 2.0**number if solved == LOC else 1
            newton = x - np.clip(excess * at.height / at.gradient[:, solved], -reach, reach)
            safe = np.where(np.isfinite(low + high), (low + high) / 2, x - np.sign(excess) * reach)
            following = np.where((low < newton) & (newton < high), newton, safe)
            point[:, solved] = np.where(is_met, x, following)
        gradient = np.where(is_met[:, None], -at.gradient, np.nan)
        return Constraint(point, np.full(len(point), solved), gradient, -at.hessian)


@dataclass(frozen=True)
class SeasonalLevel:
    """As `Quantile`: the level that is exceeded exp(-variate) times a year."""

    seasons: Seasons
    variate: float
    by_scale: bool

    def of(self, point: Floats) -> Floats:
        moved = self.seasons.through(point, 0, -self.variate, LOC).point
        return np.arcsinh(point[:, LOC] - moved[:, LOC])

    def held(self, point: Floats, value: Floats) -> Constraint:
        solved = LOG_SCALE if self.by_scale else LOC
        return self.seasons.through(point, np.sinh(value), -self.variate, solved)


@dataclass(frozen=True)
class SeasonalVariate:
    """As `Variate`: minus the logarithm of the yearly rate above a level."""

    seasons: Seasons
    level: float
    by_scale: bool

    def of(self, point: Floats) -> Floats:
        return np.arcsinh(-np.log(-self.seasons.minus_rate(point, self.level).height))

    def held(self, point: Floats, value: Floats) -> Constraint:
        solved = LOG_SCALE if self.by_scale else LOC
        return self.seasons.through(point, self.level, -np.sinh(value), solved)
