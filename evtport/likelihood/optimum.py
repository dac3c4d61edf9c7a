"""A likelihood at its maximum: the estimates, their covariance, and profile intervals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.families import Family
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, REGULAR_ABOVE, Parameters
from evtport.likelihood.profile import Profile
from evtport.likelihood.quantities import Coefficient, Quantile, Quantity, Variate
from evtport.likelihood.search import Maximum
from evtport.likelihood.seasons import SeasonalLevel, SeasonalVariate, Seasons
from evtport.likelihood.terms import Likelihood
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample

END_VARIATE = -math.log(1e-250)  # of a quantile so extreme that it is any end point
FARTHEST_END = math.asinh(100)  # of scales; beyond it γ is 0 to two digits
_LOWEST_VARIATE = -math.log(-math.log(1e-9))
_HIGHEST_VARIATE = 60


class Observations(NamedTuple):
    """Rows as `Likelihood` takes them."""

    values: Floats
    event: Flags | None = None
    entry: Floats | None = None
    low: Floats | None = None
    counts: Floats | None = None

    @staticmethod
    def of(sample: Sample) -> "Observations":
        return Observations(sample.values, sample.event, sample.entry, sample.low)

    @property
    def is_exact(self) -> Flags:
        is_event = np.ones(self.values.size, dtype=bool) if self.event is None else self.event
        return is_event if self.low is None else is_event & (self.low == self.values)

    def rows(self, rows: Integers | Flags) -> "Observations":
        parts: list[Any] = [None if part is None else part[rows] for part in self]
        return Observations(*parts)

    def mapped(self, function: Any) -> "Observations":
        """Through a rising function."""
        parts = {name: getattr(self, name) for name in ("values", "entry", "low")}
        return self._replace(**{name: function(x) for name, x in parts.items() if x is not None})

    def likelihood(
        self, family: Family, design: DesignMatrix | None, fixed: tuple[int, ...]
    ) -> Likelihood:
        return Likelihood(
            family,
            self.values,
            self.event,
            self.entry,
            self.counts,
            design,
            low=self.low,
            fixed=fixed,
        )


def moved(best: Maximum, design: DesignMatrix, offsets: Floats) -> tuple[Maximum, DesignMatrix]:
    """With the design's columns counted from `offsets`. No problem's digits depend on another's."""
    matrix = design.moved_to(offsets)
    inverse = design.moved_to(-offsets)
    point = (best.point[:, None] * matrix).sum(axis=2)
    hessian = inverse.T @ best.hessian @ inverse
    columns = design.columns - offsets[:, None]
    return best._replace(point=point, hessian=hessian), design._replace(columns=columns)


@dataclass(frozen=True, eq=False)
class Optimum:
    """`best` is for the data less `centre`, over `unit`. `z` is a normal cutoff throughout."""

    family: Family
    data: Observations
    centre: float
    unit: float
    best: Maximum
    design: DesignMatrix | None = None
    fixed: tuple[int, ...] = ()
    # Intervals that were found along with other series, by the arguments of `quantile_interval`.
    solved: Mapping[tuple[float, float, float], Interval] = field(default_factory=dict)

    @property
    def point(self) -> Floats:
        """The location, the log scale, γ and the slopes, in the data's own unit."""
        return self.in_users_unit(self.best.point[0])

    def in_users_unit(self, point: Floats) -> Floats:
        point = point * self._units
        point[..., :2] += self.centre, math.log(self.unit)
        return point

    @property
    def parameters(self) -> Parameters:
        loc, log_scale, gamma = self.best.point[0, :3].tolist()
        return Parameters(self.centre + self.unit * loc, self.unit * math.exp(log_scale), gamma)

    @property
    def log_likelihood(self) -> float:
        return self.best.height.item() - np.count_nonzero(self.data.is_exact) * math.log(self.unit)

    @cached_property
    def is_free(self) -> Flags:
        is_free = np.ones(self.best.point.size, dtype=bool)
        is_free[[LOC] * self.family.of_excesses + list(self.fixed)] = False
        return is_free

    @cached_property
    def inverse_information(self) -> Floats:
        """Of `point`. It is a covariance where the likelihood is regular."""
        units = self._units * self.is_free
        return np.linalg.inv(-self.best.hessian[0]) * units * units[:, None]

    @property
    def is_regular(self) -> bool:
        return self.best.point[0, GAMMA] > REGULAR_ABOVE

    @property
    def covariance(self) -> Floats:
        """Of the location, the scale itself and γ; NaN where the information gives none."""
        units = np.array([1, self.parameters.scale, 1]) * (1 if self.is_regular else np.nan)
        return self.inverse_information[:3, :3] * units * units[:, None]

    def around(self, offsets: Floats) -> "Optimum":
        """The same maximum, with the parameters where the design's columns have these values."""
        if self.design is None:
            return self
        best, design = moved(self.best, self.design, offsets)
        return replace(self, best=best, design=design)

    def quantile_interval(
        self, variate: float, z: float, highest: float = 100, seasons: Seasons | None = None
    ) -> Interval:
        """`highest` limits the search, as the inverse sinh of a standardised value."""
        if (variate, z, highest) in self.solved:
            return self.solved[variate, z, highest]
        loc, scale, _ = self.parameters
        of_excesses = self.family.of_excesses
        quantity: Quantity = Quantile(variate, of_excesses, self._by_scale)
        if seasons is not None:
            quantity = SeasonalLevel(seasons, variate, self._by_scale)
        ends = self._interval(quantity, z, -100, highest)
        return Interval(*(loc + scale * (np.exp if of_excesses else np.sinh)(ends)).tolist())

    def variate_interval(
        self, x: float, z: float, lowest: float = _LOWEST_VARIATE, seasons: Seasons | None = None
    ) -> Floats:
        """For the reduced variate of x."""
        level = (x - self.parameters.loc) / self.parameters.scale
        quantity: Quantity = Variate(level, self._by_scale)
        if seasons is not None:
            quantity = SeasonalVariate(seasons, level, self._by_scale)
        return np.sinh(self._interval(quantity, z, *np.arcsinh([lowest, _HIGHEST_VARIATE])))

    def edges(self, z: float) -> list[Floats]:
        """Like `point`: the laws at the ends of the profile intervals of γ and of far levels."""
        of_excesses = self.family.of_excesses
        loc, scale, _ = self.parameters
        quantities: list[Quantity] = [Coefficient(GAMMA)] if self.is_free[GAMMA] else []
        if self.is_free[:2].any():
            quantities += [Quantile(x, of_excesses, self._by_scale) for x in (2, 5)]
        points = []
        for quantity in quantities:
            profile = Profile(*self._standardised, quantity)
            limits = self._gamma_limits if quantity == Coefficient(GAMMA) else (-100, 100)
            profile.interval(z, *limits)
            points += list(profile.solutions)
        return [replace(self, centre=loc, unit=scale).in_users_unit(each) for each in points]

    def _interval(self, quantity: Quantity, z: float, lowest: float, highest: float) -> Floats:
        if self.is_free[:2].any():
            return Profile(*self._standardised, quantity).interval(z, lowest, highest)[:, 0]
        # With γ alone free, any quantity moves one way with it.
        profile = Profile(*self._standardised, Coefficient(GAMMA))
        profile.interval(z, *self._gamma_limits)
        with np.errstate(all="ignore"):
            return np.sort(quantity.of(profile.solutions))

    @property
    def _gamma_limits(self) -> tuple[float, float]:
        return self.family.lowest_gamma, min(self.family.highest_gamma, 50)

    @property
    def _by_scale(self) -> bool | None:
        return None if self.is_free[:2].all() else bool(self.is_free[LOG_SCALE])

    @cached_property
    def _is_in_unit(self) -> Flags:
        slopes = () if self.design is None else self.design.parameters
        return np.array([LOC, LOG_SCALE, GAMMA, *slopes]) == LOC

    @property
    def _units(self) -> Floats:
        return np.where(self._is_in_unit, self.unit, 1.0)

    @cached_property
    def _standardised(self) -> tuple[Likelihood, Maximum]:
        """In the unit and from the origin at which the fitted loc is 0 and the scale is 1."""
        point, height, hessian, converged = self.best
        loc, scale, _ = self.parameters
        log_scale = point[0, LOG_SCALE]
        units = np.where(self._is_in_unit, scale / self.unit, 1)
        point = point / units * (np.arange(point.size) >= GAMMA)
        height = height + np.count_nonzero(self.data.is_exact) * log_scale
        data = self.data.mapped(lambda x: (x - loc) / scale)
        best = Maximum(point, height, hessian * units * units[:, None], converged)
        return data.likelihood(self.family, self.design, self.fixed), best
