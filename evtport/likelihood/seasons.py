"""Levels and rates of a point process whose parameters go round the year, for profiles.

Over seasons s of length t_s, the yearly number of peaks above a level x is

    Λ(x) = Σ t_s (1 + γ_s (x - μ_s) / σ_s)^(-1 / γ_s).

-Λ(x) is the log-likelihood of a year without such a peak, so `Likelihood` gives its derivatives.
"""

from dataclasses import dataclass

import numpy as np

from evtport._checks import Flags, Floats
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.families import POINT_PROCESS
from evtport.likelihood.parameters import LOC, LOG_SCALE
from evtport.likelihood.quantities import Constraint
from evtport.likelihood.search import Surface
from evtport.likelihood.terms import Likelihood

_MOST_STEPS = 80
_TOLERANCE = 1e-11


class Seasons:
    """The parts of one year, each with its covariates and its length in years."""

    def __init__(self, design: DesignMatrix, lengths: Floats) -> None:
        zeros = np.zeros(lengths.size)
        family = POINT_PROCESS._replace(lowest_gamma=-np.inf)
        self._design = design
        self._none_above_0 = Likelihood(
            family, zeros, counts=lengths, design=design, low=zeros - np.inf
        )

    def minus_rate(self, point: Floats, level: Floats | float) -> Surface:
        """Minus the yearly number of peaks above a level, with its derivatives."""
        shifted = point.copy()
        shifted[:, LOC] -= level
        return self._none_above_0(shifted)

    def through(
        self, point: Floats, level: Floats | float, log_rate: Floats | float, by_scale: bool | None
    ) -> Constraint:
        """Move each point so that `level` is exceeded exp(`log_rate`) times a year.

        The rate rises with the location, and for a high level with the scale. Newton's method
        solves log Λ = `log_rate` for one of the two, inside a bracket that it keeps.
        """
        point = point.copy()
        rows = np.arange(len(point))
        low = np.full(len(point), -np.inf)
        high = np.full(len(point), np.inf)
        is_far = self._is_far(point, level) if by_scale is None else np.full(len(point), by_scale)
        solved = np.where(is_far, LOG_SCALE, LOC)
        for number in range(_MOST_STEPS):
            at = self.minus_rate(point, level)
            x = point[rows, solved]
            excess = np.log(-at.height) - log_rate
            is_met = abs(excess) < _TOLERANCE
            if is_met.all():
                break
            low = np.where(excess < 0, x, low)
            high = np.where(excess < 0, high, x)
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
