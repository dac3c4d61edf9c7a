"""The generalised Pareto likelihood of a sample's excesses, Toulemonde's (3.2)."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import FitError
from evtport.likelihood.driver import optimum_of
from evtport.likelihood.families import GPD
from evtport.likelihood.optimum import Optimum
from evtport.likelihood.parameters import GAMMA, LOG_SCALE
from evtport.likelihood.problem import Observations, Problem
from evtport.likelihood.profile import Profile, likelihood_interval
from evtport.likelihood.quantities import Coefficient
from evtport.likelihood.starts import grimshaw
from evtport.likelihood.terms import likelihood_of
from evtport.samples.interval import PROFILE, Interval
from evtport.samples.top import Top

_ANY_GAMMA = GPD._replace(lowest_gamma=-math.inf)  # for estimators that maximise nothing
_CONTOUR_PLACES = 0.999 * np.cos(np.linspace(0, np.pi, 13))  # within the interval of γ
_FARTHEST_LEVEL = 200  # the logarithm of an excess in scales


class GpdParameters(NamedTuple):
    gamma: float
    scale: float


class Excesses:
    """The values less their threshold, with their flags and entries. `z` is a normal cutoff."""

    def __init__(self, values: Floats, event: Flags, entry: Floats | None = None) -> None:
        if values.min() == values.max():
            raise FitError("the excesses are all equal")
        if entry is not None and entry.max() <= 0:
            entry = None
        self.data = Observations(values, None if event.all() else event, entry)

    @staticmethod
    def of(top: Top, k: int) -> "Excesses":
        entry = None if top.entry is None else top.entry[:k] - top.values[k]
        return Excesses(top.values[:k] - top.values[k], top.event[:k], entry)

    def derivatives(self, gamma: float, scale: float) -> tuple[float, Floats, Floats]:
        """The log-likelihood, with its gradient and Hessian in γ and the relative scale.

        In the relative scale s the second derivative is that in log s, less the first.
        """
        if not scale > 0:
            return -math.inf, np.zeros(2), np.zeros((2, 2))
        likelihood = likelihood_of(_ANY_GAMMA, self.data, design=None, fixed=())
        at = likelihood(np.array([[0, math.log(scale), gamma]]))
        order = [GAMMA, LOG_SCALE]
        gradient = at.gradient[0, order]
        hessian = at.hessian[0, order][:, order] - np.diag([0, gradient[1]])
        return at.height.item(), gradient, hessian

    @cached_property
    def optimum(self) -> Optimum:
        if self.data.event is not None and not self.data.event.any():
            raise FitError("no value above the threshold is an event")
        return optimum_of(GPD, Problem(self.data))

    @property
    def estimate(self) -> GpdParameters:
        _, scale, gamma = self.optimum.parameters
        return GpdParameters(gamma, scale)

    @property
    def variances(self) -> tuple[float, float]:
        """Those of γ and the log scale, from the observed information; NaN where it gives none."""
        information = -self.optimum.best.hessian[0, LOG_SCALE:, LOG_SCALE:]
        (of_scale, mixed), (_, of_gamma) = information.tolist()
        determinant = of_scale * of_gamma - mixed**2
        if not (self.optimum.is_regular and determinant > 1e-12 * of_gamma**2):
            return math.nan, math.nan
        return of_scale / determinant, of_gamma / determinant

    def gamma_deviance(self, gamma: float) -> float:
        profile = Profile(*self.optimum.standardised, Coefficient(GAMMA))
        return profile.deviance(np.array([gamma]), np.zeros(1, int)).item()

    def gamma_interval(self, z: float) -> Interval:
        return self.optimum.gamma_interval(z)

    def quantile_interval(self, cumhaz: float, z: float) -> Interval:
        return self.optimum.quantile_interval(cumhaz, z, _FARTHEST_LEVEL)

    def endpoint_interval(self, z: float) -> Interval:
        """The profile interval of the largest possible excess -σ / γ, by Grimshaw's closed form."""
        gamma, scale = self.estimate
        largest = self.optimum.unit.item()
        data = self.data.mapped(lambda x: x / largest)

        def deviance(positions: Floats, _: object) -> Floats:
            return 2 * (self.optimum.best.height - grimshaw.best_laws(data, positions)[0])

        centre = np.log1p([gamma / scale * largest])
        ends = likelihood_interval(deviance, centre, 0.1, z, grimshaw.LOWEST_POSITION, 60)
        low, high = (-largest / math.expm1(x) if x < 0 else math.inf for x in ends[:, 0].tolist())
        return Interval(low, high, PROFILE)

    def contour(self, z: float) -> Iterator[GpdParameters]:
        """Laws around the likelihood region. A quantity's range on them is its profile interval."""
        likelihood, best = self.optimum.standardised
        low, high = np.clip(self.gamma_interval(z), -1, 50)
        gammas = (low + high + (high - low) * _CONTOUR_PLACES) / 2
        problems = np.arange(gammas.size)
        profile = Profile(likelihood, best.rows(0 * problems), Coefficient(GAMMA))
        inside = profile.deviance(gammas, problems) < z * z
        ridge = profile.solutions[problems[inside]]

        def deviance(log_scales: Floats, sides: Integers) -> Floats:
            points = np.c_[0 * sides, log_scales, ridge[sides % len(ridge), GAMMA]]
            return 2 * (best.height - likelihood(points).height)

        ends = likelihood_interval(deviance, ridge[:, LOG_SCALE], 0.1, z, -700, 60).clip(-700, 60)
        for gamma, scale in zip(np.tile(ridge[:, GAMMA], 2), np.exp(ends).flat, strict=True):
            yield GpdParameters(float(gamma), self.estimate.scale * float(scale))
