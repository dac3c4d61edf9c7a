"""Step survival functions: Kaplan and Meier's, and Turnbull's for values with bounds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError, announce
from evtport.samples.at_risk import entry_warnings, risk_table
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, UpperPart, as_sample, highest_bound
from evtport.samples.turnbull import Ranges, turnbull

# 1 - 0.9 is not exactly 0.1; a level that misses a step by rounding alone counts as on it.
LEVEL_SLACK = 1 + 1e-10


def as_probabilities(p: ArrayLike) -> Floats:
    p = as_points(p, "the exceedance probability")
    if not ((p > 0) & (p < 1)).all():
        outside = p[~((p > 0) & (p < 1))].flat[0]
        raise InputError(
            f"the exceedance probability must lie strictly between 0 and 1, not {outside:g}"
        )
    return p


def as_points(x: ArrayLike, name: str = "x") -> Floats:
    try:
        points = np.asarray(x, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers, not {x!r}") from None
    if np.isnan(points).any():
        raise InputError(f"{name} must not be NaN")
    return points


def as_finite_points(x: ArrayLike, name: str = "x") -> Floats:
    points = as_points(x, name)
    if np.isinf(points).any():
        raise InputError(f"{name} must be a finite number, not {x!r}")
    return points


def plain(array: Floats) -> Any:
    """A float for a scalar argument, an array for an array."""
    return array if np.ndim(array) else float(array)


@dataclass(frozen=True, eq=False)
class Survival:
    """A right-continuous step estimate of P(X > x); see `kaplan_meier`.

    Attributes
    ----------
    values : ndarray
        The distinct values, ascending.
    survival : ndarray
        The estimate at each of them.
    """

    values: Floats
    survival: Floats
    _log_variance: Floats = field(repr=False)
    _factors: Floats | None = field(default=None, repr=False)  # of Kaplan and Meier's product
    _known_from: float = field(default=-np.inf, repr=False)  # below, values have bounds alone

    def sf(self, x: ArrayLike) -> Any:
        """The probability of exceeding `x`.

        Parameters
        ----------
        x : float or array_like

        Returns
        -------
        float or ndarray
        """
        return plain(self._step(self.survival, as_points(x), before=1.0))

    def isf(self, p: ArrayLike) -> Any:
        """The smallest value whose exceedance probability is at most `p`.

        Parameters
        ----------
        p : float or array_like

        Returns
        -------
        float or ndarray
            NaN where the curve never falls to `p`, because the largest value is censored.
        """
        return plain(self._first_at_most(self.survival, as_probabilities(p), beyond=np.nan))

    def cumulative_hazard(self, x: ArrayLike) -> Any:
        """Nelson and Aalen's estimate: the events over the number at risk, summed up to `x`.

        Parameters
        ----------
        x : float or array_like

        Returns
        -------
        float or ndarray
        """
        factors = self._factors
        if factors is None:
            before = np.r_[1, self.survival[:-1]]
            factors = np.divide(self.survival, before, out=np.ones_like(before), where=before > 0)
        return plain(self._step((1 - factors).cumsum(), as_points(x), before=0.0))

    def sf_interval(self, x: ArrayLike, confidence_level: float = 0.95) -> Interval:
        """Greenwood's interval for ``sf(x)``, on the log(-log) scale.

        Parameters
        ----------
        x : float or array_like
        confidence_level : float

        Returns
        -------
        Interval
            NaN where the estimate is 0 or 1, at which Greenwood's variance says nothing.
        """
        points = as_finite_points(x)
        low, high = (
            self._step(edge, points, before=np.nan) for edge in self._bounds(confidence_level)
        )
        return Interval(plain(low), plain(high), "Kaplan-Meier")

    def isf_interval(self, p: ArrayLike, confidence_level: float = 0.95) -> Interval:
        """The interval for ``isf(p)`` that inverts `sf_interval`.

        Parameters
        ----------
        p : float or array_like
        confidence_level : float

        Returns
        -------
        Interval
        """
        level = as_probabilities(p)
        lower, upper = self._bounds(confidence_level)
        lower = np.where(np.isnan(lower), self.survival, lower)
        low = self._first_at_most(np.minimum.accumulate(lower), level, beyond=self.values[-1])
        high = self._first_at_most(np.fmin.accumulate(np.fmin(upper, 1)), level, beyond=np.inf)
        return Interval(plain(low), plain(high), "Kaplan-Meier")

    def _bounds(self, confidence_level: float) -> tuple[Floats, Floats]:
        z = normal_cutoff(confidence_level)
        with np.errstate(all="ignore"):
            power = np.exp(z * np.sqrt(self._log_variance) / -np.log(self.survival))
        undefined = np.isnan(power)
        lower, upper = (np.where(undefined, np.nan, self.survival**a) for a in (power, 1 / power))
        return lower, upper

    def _step(self, heights: Floats, x: Floats, before: float) -> Floats:
        self._check_known(x)
        passed = self.values.searchsorted(x, side="right")
        return np.where(passed > 0, heights[passed - 1], before)

    def _first_at_most(self, heights: Floats, p: Floats, beyond: float) -> Floats:
        place = (-heights).searchsorted(-p * LEVEL_SLACK)
        quantiles = np.where(place < heights.size, self.values.take(place, mode="clip"), beyond)
        self._check_known(np.nextafter(quantiles, -np.inf))
        return quantiles

    def _check_known(self, x: Floats | float) -> None:
        check_known(self, x)


@dataclass(frozen=True, eq=False, kw_only=True)
class TurnbullSurvival(Survival):
    """It says how much probability lies in each range, and not where in it.

    Greenwood's variance holds where Kaplan-Meier of the upper bounds is the same curve.
    """

    _ranges: Ranges = field(repr=False)
    _plain: Survival | None = field(repr=False)

    def sf_interval(self, x: ArrayLike, confidence_level: float = 0.95) -> Interval:
        return self._with_variance().sf_interval(x, confidence_level)

    def isf_interval(self, p: ArrayLike, confidence_level: float = 0.95) -> Interval:
        return self._with_variance().isf_interval(p, confidence_level)

    def _with_variance(self) -> Survival:
        if self._plain is None:
            raise InputError(
                "Turnbull's estimate has no interval when values are censored amid the bounds; "
                'fit a law for that, as the "gpd" method does'
            )
        return self._plain

    def _check_known(self, x: Floats | float) -> None:
        lows, highs, _ = self._ranges
        points = np.ravel(x)
        place = np.minimum(highs.searchsorted(points), highs.size - 1)
        is_inside = (lows[place] < points) & (points < highs[place]) & (highs[place] < np.inf)
        if is_inside.any():
            low = lows[place][is_inside][0]
            high = highs[place][is_inside][0]
            raise InputError(
                f"between {low:.10g} and {high:.10g} the values are known by bounds alone, so the "
                "data give no law there; ask about those ends, or fit a law"
            )


def check_known(curve: Survival, x: Floats | float) -> None:
    if np.any(x < curve._known_from):
        raise InputError(
            f"up to {curve._known_from:.10g} the values are known by bounds alone, so the data "
            "give no law there; ask about higher values"
        )


def as_running_product(curve: Survival) -> Floats:
    """For complete data this rounds otherwise than the share above each value does."""
    return curve.survival if curve._factors is None else np.cumprod(curve._factors)


def known_from(curve: Survival) -> float:
    return curve._known_from


def log_error(curve: Survival, x: float) -> float:
    """The standard error of the logarithm of ``curve.sf(x)``."""
    return float(np.sqrt(curve._step(curve._log_variance, np.asarray(x), before=0.0)))


def kaplan_meier(sample: Sample | ArrayLike) -> Survival:
    """Estimate the survival function. For complete data this is the empirical one.

    With entry points it is conditional on exceeding the smallest of them. For a sample from
    `Sample.between` it is Turnbull's estimate, which refuses a question that the bounds leave open.

    Parameters
    ----------
    sample : Sample or array_like

    Returns
    -------
    Survival

    Examples
    --------
    >>> import evtport as evt
    >>> evt.kaplan_meier(evt.Sample([1, 2, 3, 4], event=[1, 0, 1, 1])).sf(3)
    0.375
    """
    sample = as_sample(sample)
    announce(entry_warnings(sample))
    if sample.n_bounded:
        return _of_bounded(sample)
    return product_limit(sample)


def _of_bounded(sample: Sample) -> TurnbullSurvival:
    if _has_differing_entries(sample):
        raise InputError("Turnbull's estimate of values with bounds takes no entries that differ")
    ranges = turnbull(sample)
    values = np.unique(sample.values)
    remaining = np.r_[1, ranges.masses[:0:-1].cumsum()[::-1], 0]
    survival = remaining[ranges.highs.searchsorted(values, side="right")]
    return TurnbullSurvival(
        values,
        survival,
        np.full(values.size, np.nan),
        _known_from=highest_bound(sample),
        _ranges=ranges,
        _plain=None if _is_censored_amid_bounds(sample) else product_limit(sample),
    )


def _has_differing_entries(sample: Sample) -> bool:
    return sample.entry is not None and bool(sample.entry.min() < sample.entry.max())


def _is_censored_amid_bounds(sample: Sample) -> bool:
    return bool(sample.values[~sample.event].min(initial=np.inf) < highest_bound(sample))


def product_limit(sample: Sample) -> Survival:
    points, events, at_risk = risk_table(sample, with_entries=False)
    left = at_risk - events
    factors = left / at_risk
    is_complete = not sample.n_censored and sample.entry is None
    survival = left / at_risk[0] if is_complete else np.cumprod(factors)
    if isinstance(sample, UpperPart):
        survival *= sample.probability
    bound = highest_bound(sample)
    if sample.n_bounded and (_is_censored_amid_bounds(sample) or _has_differing_entries(sample)):
        raise InputError(
            f"with values known by bounds up to {bound:.10g}, Kaplan-Meier can take no "
            "censoring below that, and no entries that differ"
        )
    with np.errstate(divide="ignore"):
        return Survival(points, survival, (events / (at_risk * left)).cumsum(), factors, bound)


def mean_excesses(curve: Survival) -> tuple[Floats, Floats, Floats]:
    """Falling thresholds; the mean excess over each, up to the largest value; and its error."""
    areas = (np.diff(curve.values) * curve.survival[:-1])[::-1].cumsum()
    with np.errstate(all="ignore"):
        terms = np.diff(curve._log_variance[:-1])[::-1] * areas[:-1] ** 2
        survival = curve.survival[-2::-1]
        return curve.values[-2::-1], areas / survival, np.sqrt(np.r_[0, terms.cumsum()]) / survival
