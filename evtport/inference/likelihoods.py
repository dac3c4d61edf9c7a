"""A likelihood's maximum together with the laws that it stands for: their errors and intervals."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from evtport._checks import Floats
from evtport._errors import FitError, collected_warnings
from evtport.inference.intervals import normal_interval, safe_exp
from evtport.inference.laws import Law
from evtport.likelihood.optimum import Optimum
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, Parameters
from evtport.likelihood.region import Region
from evtport.samples.interval import NORMAL, PROFILE, Interval

Coefficients = Mapping[str, tuple[int, Callable[[float], float]]]
"""The parameters that are each a function of one coefficient: its position, and that function."""

SHAPE: Coefficients = {"gamma": (GAMMA, float)}
SHAPE_AND_SCALE: Coefficients = {**SHAPE, "scale": (LOG_SCALE, safe_exp)}
ALL_THREE: Coefficients = {**SHAPE_AND_SCALE, "loc": (LOC, float)}
SHAPE_AS_SCALE: Coefficients = {"gamma": (LOG_SCALE, safe_exp)}  # as in Hill's model
_STEP = 1e-5  # in standard errors
_END_PROBABILITY = 1e-100  # of a quantile that stands in for the end point in a search


@dataclass(frozen=True, eq=False)
class FittedLikelihood:
    """What a fit by maximum likelihood knows beyond its estimates.

    `law_at` takes a point, and a standard normal error of whatever the likelihood leaves out, such
    as the chance of passing the threshold. `z` is a normal cutoff.
    """

    optimum: Optimum
    law_at: Callable[[Floats, float], Law]
    parameters_at: Callable[[Floats], Parameters]  # as the fit reports them
    coefficients: Coefficients
    log_jacobian: float = 0  # where the likelihood is of transformed values
    has_profiles: bool = True  # whether the model's own intervals for levels are profile ones

    @property
    def log_likelihood(self) -> float:
        return self.optimum.log_likelihood + self.log_jacobian

    @cached_property
    def errors(self) -> Floats:
        """A root of the coefficients' covariance: a column for each independent error."""
        free = np.flatnonzero(self.optimum.is_free)
        errors = np.zeros((self.optimum.is_free.size, free.size))
        errors[free] = np.linalg.cholesky(self.optimum.inverse_information[np.ix_(free, free)])
        return errors

    def covariance(self, names: Sequence[str]) -> Floats:
        """The covariance of these reported parameters, by the delta method; NaN if irregular."""
        if not self.optimum.is_regular:
            return np.full((len(names), len(names)), np.nan)
        point = self.optimum.point
        changes = [
            np.subtract(self.parameters_at(point + step), self.parameters_at(point - step))
            for step in _STEP * self.errors.T
        ]
        slopes = np.array(changes)[:, [Parameters._fields.index(name) for name in names]]
        return slopes.T @ slopes / (2 * _STEP) ** 2

    def parameter_profile(self, name: str, z: float) -> Interval:
        if name not in self.coefficients:
            return self._region.profile_interval(
                lambda point, _: getattr(self.parameters_at(point), name), z
            )
        position, function = self.coefficients[name]
        weights = np.eye(self.optimum.point.size)[position]
        ends = self.optimum.for_intervals.combination_interval(weights, z)
        low, high = sorted(map(function, ends))
        return Interval(low, high, PROFILE)

    def interval(self, statistic: Callable[[Law], float], z: float, method: str) -> Interval:
        """The normal or the profile interval of any smooth statistic of the law."""

        def of_point(point: Floats, error: float) -> float:
            return float(statistic(self.law_at(point, error)))

        with collected_warnings(), np.errstate(all="ignore"):
            if method == PROFILE:
                return self._region.profile_interval(of_point, z)
            estimate = of_point(self.optimum.point, 0)
            if math.isinf(estimate):
                raise FitError(
                    "the estimate is infinite, so it has no normal interval; use the profile one"
                )
            if not self.optimum.is_regular:
                return Interval(math.nan, math.nan, NORMAL)
            return normal_interval(estimate, math.hypot(*self._region.slopes(of_point)), z)

    def endpoint_interval(self, z: float) -> Interval:
        """The profile interval of the end point, whatever its estimate."""
        if math.isinf(endpoint_of(self.law_at(self.optimum.point, 0))):
            return self.endpoint_profile(z)
        return self.interval(endpoint_of, z, PROFILE)

    def endpoint_profile(self, z: float) -> Interval:
        """Where the estimate is infinite: the lowest end point among the plausible laws, if any."""
        loc, scale, _ = self.parameters_at(self.optimum.point)

        def far_level(point: Floats, error: float) -> float:
            level = self.law_at(point, error).isf(np.asarray(_END_PROBABILITY))
            return min(math.asinh((level - loc) / scale), 1000 + point[GAMMA])

        with np.errstate(all="ignore"):
            tail = self.law_at(*self._region.extreme(far_level, z, sign=-1)).tail
        assert tail is not None
        return Interval(tail.endpoint, math.inf, PROFILE)

    def of_negatives(self, mirror: Callable[[Law], Law]) -> "FittedLikelihood":
        """For minima, whose law is the `mirror` of this one."""
        return replace(
            self,
            law_at=partial(_mirrored_law, self.law_at, mirror),
            parameters_at=partial(_mirrored_parameters, self.parameters_at),
            coefficients={**self.coefficients, "loc": (LOC, operator.neg)},
        )

    @cached_property
    def _region(self) -> Region:
        return Region(self.optimum.for_intervals)


def endpoint_of(law: Law) -> float:
    assert law.tail is not None
    return law.tail.endpoint


def _mirrored_law(
    law_at: Callable[[Floats, float], Law],
    mirror: Callable[[Law], Law],
    point: Floats,
    error: float,
) -> Law:
    return mirror(law_at(point, error))


def _mirrored_parameters(
    parameters_at: Callable[[Floats], Parameters], point: Floats
) -> Parameters:
    parameters = parameters_at(point)
    return parameters._replace(loc=-parameters.loc)
