"""The generalised Pareto likelihood of excesses, Toulemonde's (3.2): its maximum and profiles."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import FitError
from evtport.likelihood.families import BOUNDARY, GPD
from evtport.likelihood.parameters import GAMMA, REGULAR_ABOVE
from evtport.likelihood.profile import Profile, likelihood_interval
from evtport.likelihood.quantities import Coefficient, Quantile
from evtport.likelihood.search import Maximum, maximise
from evtport.likelihood.terms import Likelihood
from evtport.samples.interval import Interval
from evtport.samples.top import Top

# Values of γ, roughly, among which the search takes its starts.
_TRIALS = np.r_[np.linspace(-4, 4, 160), np.linspace(4.5, 32, 56)]
_SEVERAL_PEAKS_UP_TO = 100  # excesses
_LOWEST_POINT = -36  # e^-36 is about the last that 1 can feel
_ANY_GAMMA = GPD._replace(lowest_gamma=-math.inf)  # for estimators that maximise nothing
_CONTOUR_PLACES = 0.999 * np.cos(np.linspace(0, np.pi, 13))


class GpdParameters(NamedTuple):
    gamma: float
    scale: float


class Excesses:
    """Inside, their unit is the largest of them. `z` is a normal cutoff."""

    def __init__(self, values: Floats, event: Flags, entry: Floats | None = None) -> None:
        self.unit = float(values.max())
        self.event = event
        self.events = np.count_nonzero(event)
        if values.min() == self.unit:
            raise FitError("the excesses are all equal")
        self.values = values / self.unit
        self.entry = entry / self.unit if entry is not None and entry.max() > 0 else None
        self.likelihood = Likelihood(GPD, self.values, event, self.entry)

    @staticmethod
    def of(top: Top, k: int) -> "Excesses":
        entry = None if top.entry is None else top.entry[:k] - top.values[k]
        return Excesses(top.values[:k] - top.values[k], top.event[:k], entry)

    def derivatives(self, gamma: float, scale: float) -> tuple[float, Floats, Floats]:
        """The log-likelihood, with its gradient and Hessian in γ and the relative scale."""
        if not scale > 0:
            return -math.inf, np.zeros(2), np.zeros((2, 2))
        likelihood = Likelihood(_ANY_GAMMA, self.values, self.event, self.entry)
        at = likelihood(np.array([[0, math.log(scale / self.unit), gamma]]))
        gradient = at.gradient[0, :0:-1]
        height = at.height.item()
        hessian = at.hessian[0, :0:-1, :0:-1] - np.diag([0, gradient[1]])
        return height - self.events * math.log(self.unit), gradient, hessian

    @cached_property
    def maximum(self) -> Maximum:
        """The highest local one with γ > -1."""
        if not self.events:
            raise FitError("no value above the threshold is an event")
        tolerance = 5e-12 * self.values.size
        is_large = self.values.size > _SEVERAL_PEAKS_UP_TO
        best = is_large and maximise(self.likelihood, self._moment_start(), tolerance).highest()
        if best and best.point[0, GAMMA] > REGULAR_ABOVE:
            return best
        starts, on_boundary = self._scanned_starts()
        if best := starts.size > 0 and maximise(self.likelihood, starts, tolerance).highest(
            on_boundary
        ):
            return best
        if ties := np.count_nonzero(self.values[self.event] == 0):
            raise FitError(
                f"the likelihood has no maximum, because {ties} values equal the threshold; "
                "give a threshold instead of k"
            )
        cause = ", or too few rows entered near the threshold" * (self.entry is not None)
        raise FitError(BOUNDARY + cause)

    @property
    def estimate(self) -> GpdParameters:
        _, log_scale, gamma = self.maximum.point[0].tolist()
        return GpdParameters(gamma, self.unit * math.exp(log_scale))

    @property
    def variances(self) -> tuple[float, float]:
        """Of γ and the log scale, from the observed information; NaN where it gives none."""
        (of_scale, mixed), (_, of_gamma) = (-self.maximum.hessian[0, 1:, 1:]).tolist()
        determinant = of_scale * of_gamma - mixed**2
        is_regular = self.estimate.gamma * self.events / self.values.size > REGULAR_ABOVE
        if not (is_regular and determinant > 1e-12 * of_gamma**2):
            return math.nan, math.nan
        return of_scale / determinant, of_gamma / determinant

    def gamma_deviance(self, gamma: float) -> float:
        return (
            self._profile(Coefficient(GAMMA)).deviance(np.array([gamma]), np.zeros(1, int)).item()
        )

    def gamma_interval(self, z: float) -> Interval:
        low, high = (
            self._profile(Coefficient(GAMMA)).interval(z, GPD.lowest_gamma, 50)[:, 0].tolist()
        )
        return Interval(max(low, -1.0), high)

    def quantile_interval(self, cumhaz: float, z: float) -> Interval:
        ends = self._profile(Quantile(cumhaz, of_excesses=True)).interval(z, -200, 200)
        return Interval(*(self.unit * np.exp(ends[:, 0])).tolist())

    def endpoint_interval(self, z: float) -> Interval:
        """For the largest possible excess; infinite where γ ≥ 0."""
        gamma, scale = self.estimate
        peak = self.maximum.height

        def deviance(points: Floats, _: object) -> Floats:
            return 2 * (peak - self._ratio_profile(points)[0])

        centre = np.log1p([gamma / scale * self.unit])
        ends = likelihood_interval(deviance, centre, 0.1, z, _LOWEST_POINT, 60)[:, 0].tolist()
        return Interval(*(-self.unit / math.expm1(x) if x < 0 else math.inf for x in ends))

    def contour(self, z: float) -> Iterator[GpdParameters]:
        """Laws around the likelihood region. A quantity's range on them is its profile interval."""
        low, high = np.clip(self.gamma_interval(z), -1, 50)
        gammas = (low + high + (high - low) * _CONTOUR_PLACES) / 2
        problems = np.arange(13)
        profile = Profile(self.likelihood, self.maximum.rows(0 * problems), Coefficient(GAMMA))
        inside = profile.deviance(gammas, problems) < z * z
        ridge = profile.solutions[problems[inside]]

        def deviance(log_scales: Floats, sides: Integers) -> Floats:
            points = np.c_[0 * sides, log_scales, ridge[sides % len(ridge), GAMMA]]
            return 2 * (self.maximum.height - self.likelihood(points).height)

        ends = likelihood_interval(deviance, ridge[:, 1], 0.1, z, -700, 25).clip(-700, 25)
        for gamma, scale in zip(np.tile(ridge[:, GAMMA], 2), np.exp(ends).flat, strict=True):
            yield GpdParameters(float(gamma), self.unit * float(scale))

    def _profile(self, quantity: Coefficient | Quantile) -> Profile:
        return Profile(self.likelihood, self.maximum, quantity)

    def _ratio_profile(self, points: Floats) -> tuple[Floats, Floats]:
        """Grimshaw's (1993) closed form at log(1 + γ / scale): the height, and the law there."""
        ratio = np.expm1(np.where(points, points, 1e-12))
        total, of_events = np.empty((2, ratio.size))
        rows = max(1, 100_000 // self.values.size)
        for block in (slice(start, start + rows) for start in range(0, ratio.size, rows)):
            logs = np.log1p(ratio[block, None] * self.values)
            total[block] = logs.sum(axis=1)
            of_events[block] = logs @ self.event if self.events < self.values.size else total[block]
            if self.entry is not None:
                total[block] -= np.log1p(ratio[block, None] * self.entry.clip(0)).sum(axis=1)
        gamma = np.maximum(total / self.events, -1)
        log_scale = np.log(gamma / ratio)
        laws = np.array([0 * gamma, log_scale, np.maximum(gamma, GPD.lowest_gamma)]).T
        return -self.events * log_scale - total / gamma - of_events, laws

    def _moment_start(self) -> Floats:
        """At the γ / scale of the weighted moments, for values that descend."""
        size = self.values.size
        mean = self.values.sum() / size
        weighted = self.values @ np.arange(0.5, size) / size**2
        return self._ratio_profile(np.log1p([max(1 / (2 * weighted) - 2 / mean, -0.99)]))[1]

    def _scanned_starts(self) -> tuple[Floats, float]:
        """The peaks of the closed form among the trials, and its height on the boundary."""
        points = _TRIALS * math.log(self.values.size + 1)
        points = np.concatenate([[_LOWEST_POINT], points[points > _LOWEST_POINT + 1]])
        heights, laws = self._ratio_profile(points)
        peaks = 1 + np.flatnonzero((heights[1:-1] >= heights[:-2]) & (heights[1:-1] >= heights[2:]))
        return laws[peaks], heights[laws[:, GAMMA] <= GPD.lowest_gamma].max(initial=-math.inf)
