"""Levels and rates of a point process whose parameters go round the year, for profiles."""

from dataclasses import dataclass

import numpy as np

from evtport._checks import Flags, Floats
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
        self._design = design
        self._none_above_0 = Likelihood(family, zeros, None, None, lengths, design, zeros - np.inf)

    def minus_rate(self, point: Floats, level: Floats | float) -> Surface:
        """Minus the yearly number of peaks above a level, with its derivatives."""
        shifted = point.copy()
        shifted[:, LOC] -= level
        return self._none_above_0(shifted)

    def through(
        self, point: Floats, level: Floats | float, log_rate: Floats | float, by_scale: bool | None
    ) -> Constraint:
        """Newton's method on one parameter, which the rate rises with, inside a bracket."""
        point, (low, high) = point.copy(), np.outer([-np.inf, np.inf], np.ones(len(point)))
        is_far = self._is_far(point, level) if by_scale is None else np.full(len(point), by_scale)
        rows, solved = np.arange(len(point)), np.where(is_far, LOG_SCALE, LOC)
        for number in range(_MOST_STEPS):
            at, x = self.minus_rate(point, level), point[rows, solved]
            excess = np.log(-at.height) - log_rate
            if (is_met := abs(excess) < _TOLERANCE).all():
                break
            low, high = np.where(excess < 0, x, low), np.where(excess < 0, high, x)
            reach = np.where(is_far, 1, 2.0**number)
            newton = x - np.clip(excess * at.height / at.gradient[rows, solved], -reach, reach)
            safe = np.where(np.isfinite(low + high), (low + high) / 2, x - np.sign(excess) * reach)
            following = np.where((low < newton) & (newton < high), newton, safe)
            point[rows, solved] = np.where(is_met, x, following)
        gradient = np.where(is_met[:, None], -at.gradient, np.nan)
        return Constraint(point, solved, gradient, -at.hessian)

    def _is_far(self, point: Floats, level: Floats | float) -> Flags:
        """The rate rises with the scale just where the level lies above every season's loc."""
        highest = [self._design.linear_predictors(each)[LOC].max() for each in point]
        return level - np.array(highest) > np.exp(point[:, LOG_SCALE])


@dataclass(frozen=True)
class SeasonalLevel:
    """As `Quantile`: the level that is exceeded exp(-variate) times a year."""

    seasons: Seasons
    variate: float
    by_scale: bool | None

    def of(self, point: Floats) -> Floats:
        moved = self.seasons.through(point, 0, -self.variate, False).point
        return np.arcsinh(point[:, LOC] - moved[:, LOC])

    def held(self, point: Floats, value: Floats) -> Constraint:
        return self.seasons.through(point, np.sinh(value), -self.variate, self.by_scale)


@dataclass(frozen=True)
class SeasonalVariate:
    """As `Variate`: minus the logarithm of the yearly rate above a level."""

    seasons: Seasons
    level: float
    by_scale: bool | None

    def of(self, point: Floats) -> Floats:
        return np.arcsinh(-np.log(-self.seasons.minus_rate(point, self.level).height))

    def held(self, point: Floats, value: Floats) -> Constraint:
        return self.seasons.through(point, self.level, -np.sinh(value), self.by_scale)
