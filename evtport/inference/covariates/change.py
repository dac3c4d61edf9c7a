"""The change in a probability and in a level between two places among a fit's covariates."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple, get_args

import numpy as np

from evtport._checks import Floats, one_of, real_number
from evtport._errors import FitError, InputError, collected_warnings, warn
from evtport.inference.covariates.models import PlacedModel
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import normal_interval, safe_exp
from evtport.inference.laws import Law
from evtport.inference.lows import LowsFit, upper_fit
from evtport.inference.methods import LikelihoodMethod
from evtport.likelihood.region import Region, Statistic
from evtport.samples.interval import NORMAL, PROFILE, Interval, flipped, mapped, normal_cutoff

_END_PROBABILITY = 1e-100  # of a level that stands in for the end point in a search
Comparison = Callable[[Law, Law], float]


class Climate(NamedTuple):
    """The fit at one place, and the number of its observations in one unit of a period."""

    fit: Fit
    frequency: float


@dataclass(frozen=True, eq=False)
class Change:
    """The result of `CovariateFit.change`. What was not asked for is None.

    Attributes
    ----------
    above, period : float or None
    probability_ratio : float or None
        How many times as often `above` is exceeded at the second place as at the first. It is
        infinite where the first law ends below that level, and NaN where both do.
    level_change : float or None
        The level of this `period` at the second place, less that at the first.
    """

    above: float | None
    period: float | None
    probability_ratio: float | None
    level_change: float | None
    _pair: _Pair = field(repr=False)

    def probability_ratio_interval(
        self, confidence_level: float = 0.95, *, method: LikelihoodMethod | None = None
    ) -> Interval:
        """An interval for `probability_ratio`.

        Parameters
        ----------
        confidence_level : float
        method : {"profile", "normal"}, optional
            By default the profile likelihood. The normal interval is that of the logarithm.

        Returns
        -------
        Interval
        """
        if self.above is None:
            raise InputError("a ratio of probabilities needs a level; pass above=")
        pair = self._pair
        reaching = [pair.statistic(partial(_reach, side)) for side in range(2)]
        logs = pair.interval(
            partial(pair.log_ratio, self.above), confidence_level, method, reaching
        )
        return noting_open_ends(mapped(logs, safe_exp), "the ratio of probabilities")

    def level_change_interval(
        self, confidence_level: float = 0.95, *, method: LikelihoodMethod | None = None
    ) -> Interval:
        """An interval for `level_change`.

        Parameters
        ----------
        confidence_level : float
        method : {"profile", "normal"}, optional
            By default the profile likelihood.

        Returns
        -------
        Interval
        """
        if self.period is None:
            raise InputError("a change in level needs a period; pass period=")
        pair = self._pair
        interval = pair.interval(partial(pair.rise, self.period), confidence_level, method, [])
        return flipped(interval) if pair.is_of_lows else interval


def change_between(
    before: Climate, after: Climate, above: float | None, period: float | None
) -> Change:
    if above is None and period is None:
        raise InputError("ask for a level's probability with above=, or a level with period=")
    pair = _Pair(before, after)
    laws = [model.law for model in pair.models]
    ratio = rise = None
    if above is not None:
        if pair.is_of_lows:
            raise InputError("a fit of minima gives no probability of exceeding; ask for a period")
        above = real_number("above", above)
        for model in pair.models:
            model.check_level(above)
        chances = [each.fit.sf(above) for each in (before, after)]
        ratio = safe_exp(pair.log_ratio(above, *laws)) if any(chances) else math.nan
        _warn_of_zeros(above, chances)
    if period is not None:
        shortest = 1 / min(before.frequency, after.frequency)
        period = real_number("period", period, shortest)
        for each in (before, after):
            upper_fit(each.fit).isf(1 / (period * each.frequency))  # for its checks and warning
        rise = pair.rise(period, *laws) * (-1 if pair.is_of_lows else 1)
    return Change(above, period, ratio, rise, pair)


def _warn_of_zeros(above: float, chances: list[float]) -> None:
    if not any(chances):
        problem = f"both fitted laws end below {above:.10g}, so there is no ratio of probabilities"
        warn("infinite", problem, "ask about a lower level, or quote the change in a level")
    elif not all(chances):
        problem = f"one fitted law ends below {above:.10g}, so the ratio is 0 or infinite"
        warn("infinite", problem, "quote the other end of its interval")


def _reach(side: int, *laws: Law) -> float:
    """A measure of how far one of the laws goes, which is smooth whether or not it ends."""
    return math.asinh(min(float(laws[side].isf(np.asarray(_END_PROBABILITY))), 1e300))


@dataclass(frozen=True)
class _Pair:
    """Both places as functions of one point: that of the first place's maximum."""

    before: Climate
    after: Climate

    @property
    def is_of_lows(self) -> bool:
        return isinstance(self.before.fit, LowsFit)

    @cached_property
    def models(self) -> list[PlacedModel]:
        return [model_of(upper_fit(each.fit), PlacedModel) for each in (self.before, self.after)]

    def log_ratio(self, x: float, first: Law, second: Law) -> float:
        """Where neither law reaches x, the one that ends higher counts as the more likely."""
        before = float(first.sf(np.asarray(x))) * self.before.frequency
        after = float(second.sf(np.asarray(x))) * self.after.frequency
        if before and after:
            return math.log(after) - math.log(before)
        return math.copysign(math.inf, after - before or _reach(0, second) - _reach(0, first))

    def rise(self, period: float, first: Law, second: Law) -> float:
        before = first.isf(np.asarray(1 / (period * self.before.frequency)))
        after = second.isf(np.asarray(1 / (period * self.after.frequency)))
        return float(after - before)

    def interval(
        self,
        comparison: Comparison,
        confidence: float,
        method: LikelihoodMethod | None,
        guides: list[Statistic],
    ) -> Interval:
        """`guides` lead a search away from an estimate at which the comparison is infinite."""
        one_of("the interval's method", method or PROFILE, get_args(LikelihoodMethod))
        z = normal_cutoff(confidence)
        optimum = self.models[0].optimum
        region = Region(optimum.for_intervals)
        with collected_warnings(), np.errstate(all="ignore"):
            statistic = self.statistic(comparison)
            estimate = statistic(optimum.point, 0)
            if method != NORMAL:
                return region.profile_interval(statistic, z, guides if math.isinf(estimate) else [])
            if math.isinf(estimate):
                raise FitError(
                    "a probability is 0, so there is no normal interval; use the profile"
                )
            error = math.hypot(*region.slopes(statistic)) if optimum.is_regular else math.nan
            return normal_interval(estimate, error, z)

    def statistic(self, comparison: Comparison) -> Statistic:
        """Each place has its own error from outside the likelihood, and a region has one for both.

        That one moves the two along Σg / √(g'Σg), for their correlations Σ and the comparison's
        gradient g in them, which gives the comparison its whole variance g'Σg.
        """
        first, second = self.models

        def of_errors(point: Floats, errors: Floats) -> float:
            moved = self._moving @ point
            return comparison(first.law_at(point, errors[0]), second.law_at(moved, errors[1]))

        point = first.optimum.point
        steps = 0.01 * np.eye(2)
        gradient = np.array([of_errors(point, step) - of_errors(point, -step) for step in steps])
        correlation = first.error_correlation(second)
        direction = np.array([[1, correlation], [correlation, 1]]) @ np.nan_to_num(gradient)
        variance = np.nan_to_num(gradient) @ direction
        direction = direction / math.sqrt(variance) if 0 < variance < math.inf else np.zeros(2)
        return lambda point, error: of_errors(point, error * direction)

    @cached_property
    def _moving(self) -> Floats:
        """The matrix that takes the first place's coefficients to the second's."""
        first, second = (model.optimum.problem.design for model in self.models)
        assert first is not None and second is not None
        return first.moved_to(first.columns[:, 0] - second.columns[:, 0])
