"""A likelihood at its maximum: the estimates, their covariance, and profile intervals.

`z` is a normal cutoff throughout. A *variate* is a reduced variate.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import FitError
from evtport.likelihood.families import Family
from evtport.likelihood.parameters import (
    GAMMA,
    LOC,
    LOG_SCALE,
    REGULAR_ABOVE,
    SEVERAL_PEAKS_UP_TO,
    Parameters,
)
from evtport.likelihood.problem import Problem, stacked
from evtport.likelihood.profile import Profile
from evtport.likelihood.quantities import Coefficient, Combination, Quantile, Quantity, Variate
from evtport.likelihood.search import Maximum, maximise
from evtport.likelihood.seasons import SeasonalLevel, SeasonalVariate, Seasons
from evtport.likelihood.terms import Likelihood, likelihood_of
from evtport.samples.interval import PROFILE, Interval

END_VARIATE = -math.log(1e-250)  # of a quantile so extreme that it is any end point
FARTHEST_END = math.asinh(100)  # of scales; beyond it γ is 0 to two digits
_FARTHEST = 100.0  # of any quantity, on the scale of its profile
_LOWEST_VARIATE = -math.log(-math.log(1e-9))
_HIGHEST_VARIATE = 60
_PRIOR_IN_INTERVALS = 0.1
_LEAST_INFORMATION = 15  # on γ, of about a dozen maxima


@dataclass(frozen=True, eq=False)
class Optima:
    """The maxima of a batch of series. `best` is for each series less `centre`, over `unit`."""

    family: Family
    problem: Problem
    centre: Floats
    unit: Floats
    best: Maximum
    is_on_boundary: Flags  # among the series without a maximum

    @cached_property
    def points(self) -> Floats:
        """Each series' coefficients in the data's own unit; NaN where it has no maximum."""
        points = self._in_users_unit(self.best.point, self.centre, self.unit)
        points[~self.best.converged] = np.nan
        return points

    @property
    def heights(self) -> Floats:
        """What was maximised: the log-likelihood, and the logarithm of any prior."""
        heights = self.best.height - self.problem.n_exact * np.log(self.unit)
        return np.where(self.best.converged, heights, np.nan)

    @property
    def log_likelihoods(self) -> Floats:
        if self.family.log_prior is None:
            return self.heights
        return self.heights - self.family.log_prior(self.points[:, GAMMA])[0]

    @property
    def scores_against_prior(self) -> Floats:
        """The likelihood's own slope in γ at the estimate, in standard deviations.

        That slope is minus the prior's, and its information is what the prior has not added.
        """
        scores = np.zeros(self.centre.size)
        found = self.best.converged
        if self.family.log_prior is not None:
            _, slope, curvature = self.family.log_prior(self.points[found, GAMMA])
            information = 1 / np.linalg.inv(-self.best.hessian[found])[:, GAMMA, GAMMA] + curvature
            scores[found] = abs(slope) / np.sqrt(np.maximum(information, _LEAST_INFORMATION))
        return scores

    @cached_property
    def for_intervals(self) -> Self:
        """The maxima whose profiles give the intervals: these, or those under a weaker prior.

        Under the whole prior, an interval covers too often at its centre and too seldom beside it.
        """
        if self.family.log_prior is None or self.family.prior_weight < 1:
            return self
        family = self.family._replace(prior_weight=_PRIOR_IN_INTERVALS)
        data = self.problem.standardised(self.centre, self.unit)
        likelihood = likelihood_of(family, data, self.problem.design, self.problem.fixed)
        with np.errstate(all="ignore"):
            best = maximise(likelihood, self.best.point, 1e-9, likelihood.is_stack)
        best.converged[~self.best.converged] = False
        return replace(self, family=family, best=best)

    @cached_property
    def is_free(self) -> Flags:
        """Which coefficients were estimated."""
        is_free = np.ones(self.best.point.shape[1], dtype=bool)
        is_free[list(self.problem.fixed)] = False
        is_free[LOC] &= not self.family.of_excesses
        return is_free

    def around(self, offsets: Floats) -> Self:
        """The same maxima, with the parameters where the design's columns have these values.

        The coefficients β become Mβ, and the Hessian H becomes M'⁻¹ H M⁻¹.
        """
        design = self.problem.design
        if design is None:
            return self
        inverse = design.moved_to(-offsets)
        # A sum, unlike a matrix product, gives a series the same digits in any batch.
        point = (self.best.point[:, None] * design.moved_to(offsets)).sum(axis=2)
        best = self.best._replace(point=point, hessian=inverse.T @ self.best.hessian @ inverse)
        design = design._replace(columns=design.columns - offsets[:, None])
        return replace(self, best=best, problem=replace(self.problem, design=design))

    def quantile_intervals(self, variate: float, z: float, highest: float = _FARTHEST) -> Floats:
        """The lower ends, then the upper ones. `highest` limits the search, on its own scale."""
        quantity = Quantile(variate, self.family.of_excesses, self._by_scale)
        return self._as_levels(self._intervals(quantity, z, -_FARTHEST, highest))

    def _as_levels(self, ends: Floats) -> Floats:
        """From the scale on which `Quantile` measures a standardised level."""
        standard = np.exp(ends) if self.family.of_excesses else np.sinh(ends)
        return self.points[:, LOC] + np.exp(self.points[:, LOG_SCALE]) * standard

    def _intervals(self, quantity: Quantity, z: float, lowest: float, highest: float) -> Floats:
        """An array (2, series), with NaN for a series without a maximum."""
        ends = np.full((2, self.centre.size), np.nan)
        sizes = self.problem.n_exact if self.problem.is_stack else [self.problem.size]
        is_small = np.less_equal(sizes, SEVERAL_PEAKS_UP_TO)
        for chosen in (is_small, ~is_small):
            series = np.flatnonzero(chosen & self.best.converged)
            if not series.size:
                continue
            size = int(sizes[series[0]])
            if self.is_free[:GAMMA].any() or quantity == Coefficient(GAMMA):
                profile = Profile(*self._standardised(series), quantity)
                ends[:, series] = profile.interval(z, lowest, highest, size)
                continue
            # With γ alone free, any quantity moves one way with it.
            profile = Profile(*self._standardised(series), Coefficient(GAMMA))
            profile.interval(z, *self._gamma_limits, size)
            with np.errstate(all="ignore"):
                ends[:, series] = np.sort(quantity.of(profile.solutions).reshape(2, -1), axis=0)
        return ends

    def _standardised(self, series: Integers) -> tuple[Likelihood, Maximum]:
        """For these series, in the unit in which the fitted location is 0 and the scale is 1."""
        point, height, hessian, converged = self.best.rows(series)
        problem = self.problem.series(series)
        units = self._units(np.exp(point[:, LOG_SCALE]))
        height = height + problem.n_exact * point[:, LOG_SCALE]
        hessian = hessian * units[:, None] * units[..., None]
        point = point / units
        point[:, :GAMMA] = 0
        loc, log_scale = self.points[series, :GAMMA].T
        data = problem.standardised(loc, np.exp(log_scale))
        likelihood = likelihood_of(self.family, data, problem.design, problem.fixed)
        return likelihood, Maximum(point, height, hessian, converged)

    def _units(self, unit: Floats) -> Floats:
        """Each coefficient's unit in each series. Those of the location have the data's."""
        units = np.ones((unit.size, self.best.point.shape[1]))
        units[:, LOC] = unit
        if self.problem.design is not None:
            units[:, 3:] = np.where(self.problem.slopes == LOC, unit[:, None], 1)
        return units

    def _in_users_unit(self, points: Floats, centre: Floats, unit: Floats) -> Floats:
        points = points * self._units(unit)
        points[:, LOC] += centre
        points[:, LOG_SCALE] += np.log(unit)
        return points

    @property
    def _gamma_limits(self) -> tuple[float, float]:
        return self.family.lowest_gamma, min(self.family.highest_gamma, 50)

    @property
    def _by_scale(self) -> bool | None:
        """Whether a level is solved for the scale; None if the location is free too."""
        return None if self.is_free[:GAMMA].all() else bool(self.is_free[LOG_SCALE])


@dataclass(frozen=True, eq=False)
class Optimum(Optima):
    """The maximum of one series."""

    # Intervals of levels that were found along with other series.
    _known: dict[tuple[float, ...], Interval] = field(default_factory=dict, init=False)

    @property
    def point(self) -> Floats:
        """The location, the log scale, γ and the slopes, in the data's own unit."""
        return self.points[0]

    @property
    def parameters(self) -> Parameters:
        loc, log_scale, gamma = self.best.point[0, :3].tolist()
        unit = self.unit.item()
        return Parameters(self.centre.item() + unit * loc, unit * math.exp(log_scale), gamma)

    @property
    def log_likelihood(self) -> float:
        return self.log_likelihoods.item()

    @property
    def is_regular(self) -> bool:
        """Whether the information gives a covariance.

        Censored excesses are seen through a law whose shape is γ times their share of events.
        """
        gamma = self.best.point[0, GAMMA]
        event = self.problem.data.event
        if self.family.of_excesses and event is not None:
            gamma *= np.average(event, weights=self.problem.data.counts)
        return bool(gamma > REGULAR_ABOVE)

    @cached_property
    def inverse_information(self) -> Floats:
        """The inverse of minus the Hessian at `point`, with zeros for what is fixed."""
        units = self._units(self.unit) * self.is_free
        return np.linalg.inv(-self.best.hessian[0]) * units * units.T

    @property
    def covariance(self) -> Floats:
        """The covariance of the location, the scale itself and γ; NaN unless it is regular."""
        units = np.array([1, self.parameters.scale, 1])
        if not self.is_regular:
            units[:] = np.nan
        return self.inverse_information[:3, :3] * units * units[:, None]

    @cached_property
    def standardised(self) -> tuple[Likelihood, Maximum]:
        """The likelihood and its maximum, where the fitted location is 0 and the scale is 1."""
        return super()._standardised(np.zeros(1, np.intp))

    def _standardised(self, series: Integers) -> tuple[Likelihood, Maximum]:
        return self.standardised

    def from_standardised(self, points: Floats) -> Floats:
        """Points of `standardised`, in the data's own unit."""
        loc, scale, _ = self.parameters
        return self._in_users_unit(points, np.array([loc]), np.array([scale]))

    def gamma_interval(self, z: float) -> Interval:
        low, high = self._intervals(Coefficient(GAMMA), z, *self._gamma_limits)[:, 0].tolist()
        if self.family.log_prior is not None:
            return Interval(max(low, -0.5), min(high, 0.5), PROFILE)
        return Interval(max(low, -1.0), high, PROFILE)

    def combination_interval(self, weights: Floats, z: float) -> Interval:
        """The profile interval of the sum of `point` times these weights."""
        estimate = float(weights @ self.point)
        weights = weights * self.is_free
        if not weights.any():
            return Interval(estimate, estimate, PROFILE)
        if np.flatnonzero(weights).tolist() == [GAMMA] and weights[GAMMA] == 1:
            return self.gamma_interval(z)
        error = math.sqrt(weights @ self.inverse_information @ weights)
        units = self._units(np.array([self.parameters.scale]))[0]
        profile = Profile(*self.standardised, Combination(weights * units / error))
        centre = profile.estimate.item()
        ends = profile.interval(z, centre - _FARTHEST, centre + _FARTHEST)[:, 0]
        low, high = (estimate + error * (ends - centre)).tolist()
        return Interval(low, high, PROFILE)

    def quantile_interval(
        self, variate: float, z: float, highest: float = _FARTHEST, seasons: Seasons | None = None
    ) -> Interval:
        """The profile interval of the level at this variate, or of a year of `seasons`."""
        if seasons is not None:
            quantity = SeasonalLevel(seasons, variate, self._by_scale)
            ends = self._as_levels(self._intervals(quantity, z, -_FARTHEST, highest))
        elif known := self._known.get(_key(variate, z, highest)):
            return known
        else:
            ends = self.quantile_intervals(variate, z, highest)
        low, high = ends[:, 0].tolist()
        return Interval(low, high, PROFILE)

    def variate_interval(
        self, x: float, z: float, lowest: float = _LOWEST_VARIATE, seasons: Seasons | None = None
    ) -> Floats:
        """The two ends of the profile interval for the variate of the level x."""
        level = (x - self.parameters.loc) / self.parameters.scale
        quantity: Quantity = Variate(level, self._by_scale)
        if seasons is not None:
            quantity = SeasonalVariate(seasons, level, self._by_scale)
        limits = np.arcsinh([lowest, _HIGHEST_VARIATE])
        return np.sinh(self._intervals(quantity, z, *limits)[:, 0])


def single(optima: Optima, row: int, problem: Problem) -> Optimum:
    """The maximum of the batch's series `row`, whose own `problem` this is; or a `FitError`."""
    if not optima.best.converged[row]:
        raise FitError(optima.family.failure(problem, bool(optima.is_on_boundary[row])))
    rows = slice(row, row + 1)
    return Optimum(
        optima.family,
        problem if optima.problem.is_stack else optima.problem,
        optima.centre[rows],
        optima.unit[rows],
        optima.best.rows(rows),
        optima.is_on_boundary[rows],
    )


def profile_together(
    optima: Sequence[Optimum], variate: float, z: float, highest: float = _FARTHEST
) -> None:
    """Find at once what each maximum's `quantile_interval` will be asked for."""
    stacks: dict[Any, list[Optimum]] = defaultdict(list)
    for each in optima:
        if each.problem.stacking_key is not None:
            stacks[each.family, each.problem.stacking_key].append(each)
    for (family, _), members in stacks.items():
        if len(members) == 1:
            continue
        parts: Any = zip(*(each.best for each in members), strict=True)
        batch = Optima(
            family,
            stacked([each.problem for each in members]),
            np.concatenate([each.centre for each in members]),
            np.concatenate([each.unit for each in members]),
            Maximum(*map(np.concatenate, parts)),
            np.zeros(len(members), dtype=bool),
        )
        ends = batch.quantile_intervals(variate, z, highest)
        for each, (low, high) in zip(members, ends.T.tolist(), strict=True):
            each._known[_key(variate, z, highest)] = Interval(low, high, PROFILE)


def _key(variate: float, z: float, highest: float) -> tuple[float, ...]:
    """A period that went through a probability and back must still be found."""
    return round(variate, 11), z, highest
