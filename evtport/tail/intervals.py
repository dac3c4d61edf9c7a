"""The ways in which a fitted tail forms its intervals. `z` is a normal cutoff throughout."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.inference.intervals import (
    hull,
    log_normal_interval,
    normal_interval,
    safe_exp,
    with_noise,
)
from evtport.inference.laws import Curve, GeneralisedPareto
from evtport.inference.replicates import percentile_interval
from evtport.likelihood.variates import from_reduced
from evtport.samples.interval import Interval, mapped
from evtport.samples.top import Top
from evtport.tail.excesses.gpd import Excesses
from evtport.tail.index.drift import Drift, DriftEdge
from evtport.tail.methods import Method

_EVIDENT_BIAS = 1.5  # standard errors between an estimate and its corrected value
_CORRECTED = "drift-corrected"
_SIMULATED = "simulation"
_CUMHAZ_CHECKED = np.array([1, 2, 4, 8, 1e3])
_SIMULATIONS = 600
_LARGEST_SIMULATED_K = 400


@dataclass(frozen=True, eq=False)
class Tail:
    """One estimate, with the values that it came from."""

    top: Top
    k: int
    threshold: float
    gamma: float
    standard_error: float
    scale: float
    event_share: float


@dataclass(frozen=True, eq=False)
class TailIntervals(ABC):
    tail: Tail
    method: Method

    def index(self, z: float) -> Interval:
        return normal_interval(self.tail.gamma, self.tail.standard_error, z)

    def deviance(self, gamma: float) -> float:
        """The evidence against this γ, as a chi-squared number with one degree of freedom."""
        return ((gamma - self.tail.gamma) / self.tail.standard_error) ** 2

    @abstractmethod
    def scale(self, z: float) -> Interval: ...

    @abstractmethod
    def quantile(self, curve: Curve, cumhaz: float, cumhaz_error: float, z: float) -> Interval:
        """`cumhaz_error` is the standard error of the logarithm of the threshold's probability."""

    @abstractmethod
    def endpoint(self, z: float) -> Interval: ...

    def edges(self, curve: Curve, z: float) -> list[Curve]:
        """Curves at the edges of what resampling understates: a bias, or a skewed likelihood."""
        return []


class ParetoIntervals(TailIntervals):
    """On the log scale, a quantile is the threshold plus the cumulative hazard times γ."""

    def index(self, z: float) -> Interval:
        return log_normal_interval(self.tail.gamma, self.tail.standard_error, z)

    def deviance(self, gamma: float) -> float:
        """That of an exponential mean, with as many events as give the standard error."""
        ratio = self.tail.gamma / gamma
        events = (self.tail.gamma / self.tail.standard_error) ** 2
        return 2 * events * (ratio - 1 - math.log(ratio))

    def scale(self, z: float) -> Interval:
        return mapped(self.index(z), lambda end: self.tail.threshold * end)

    def quantile(self, curve: Curve, cumhaz: float, cumhaz_error: float, z: float) -> Interval:
        with np.errstate(over="ignore"):
            centre = math.log(curve.value_at(np.asarray(cumhaz)))
        return _around(centre, self.tail.gamma, self.tail.standard_error, cumhaz, cumhaz_error, z)

    def endpoint(self, z: float) -> Interval:
        return Interval(math.inf, math.inf, "exact")


def _around(
    log_quantile: float, gamma: float, error: float, cumhaz: float, cumhaz_error: float, z: float
) -> Interval:
    """A quantile's interval from that of γ, widened for the error of the threshold's chance."""
    of_gamma = log_normal_interval(gamma, error, z)
    logs = mapped(of_gamma, lambda end: log_quantile + cumhaz * (end - gamma))
    return mapped(with_noise(logs, log_quantile, z * gamma * cumhaz_error), safe_exp)


@dataclass(frozen=True, eq=False)
class DriftIntervals(ParetoIntervals):
    """Centred on the drift model's estimates, which allows for bias.

    Where the two estimates disagree, the interval spans the plain estimate's own interval too.
    """

    drift: Drift

    def index(self, z: float) -> Interval:
        interval = self._corrected(z)
        if self._serves(interval, self.tail.gamma):
            return interval
        return hull(interval, super().index(z))

    def quantile(self, curve: Curve, cumhaz: float, cumhaz_error: float, z: float) -> Interval:
        gamma, error = map(float, self.drift.mean_index(self.tail.k, cumhaz))
        centre = math.log(self.tail.threshold) + cumhaz * gamma
        interval = Interval(*_around(centre, gamma, error, cumhaz, cumhaz_error, z), _CORRECTED)
        with np.errstate(over="ignore"):
            if self._serves(interval, float(curve.value_at(np.asarray(cumhaz)))):
                return interval
        return hull(interval, super().quantile(curve, cumhaz, cumhaz_error, z))

    def deviance(self, gamma: float) -> float:
        centre, error = map(float, self.drift.index_at(0))
        return (math.log(gamma / centre) * centre / error) ** 2

    def edges(self, curve: Curve, z: float) -> list[Curve]:
        ends = self._corrected(z)
        return [
            DriftEdge(curve.start, curve.probability, end, self.drift, self.tail.k, side)
            for end, side in zip(ends, (-z, z), strict=True)
        ]

    def _corrected(self, z: float) -> Interval:
        gamma, error = map(float, self.drift.index_at(0))
        return Interval(*log_normal_interval(gamma, error, z), _CORRECTED)

    def _serves(self, interval: Interval, estimate: float) -> bool:
        gamma, error = self.drift.mean_index(self.tail.k, _CUMHAZ_CHECKED)
        gaps = np.abs(np.log(self.tail.gamma / gamma)) * gamma / error
        return gaps.max() < _EVIDENT_BIAS and interval.low < estimate < interval.high


class ProfileIntervals(TailIntervals):
    """From the generalised Pareto likelihood of the excesses."""

    @cached_property
    def excesses(self) -> Excesses:
        return Excesses.of(self.tail.top, self.tail.k)

    def deviance(self, gamma: float) -> float:
        return self.excesses.gamma_deviance(gamma)

    def edges(self, curve: Curve, z: float) -> list[Curve]:
        return [
            GeneralisedPareto(curve.start, curve.probability, *law)
            for law in self.excesses.contour(z)
        ]

    def scale(self, z: float) -> Interval:
        scale = self.tail.scale
        return log_normal_interval(scale, scale * math.sqrt(self.excesses.variances[1]), z)

    def quantile(self, curve: Curve, cumhaz: float, cumhaz_error: float, z: float) -> Interval:
        tail = self.tail
        excess = self.excesses.quantile_interval(cumhaz, z)
        # The error in the threshold's probability joins in on a logarithmic scale of the excess.
        centre = float(from_reduced(cumhaz, tail.gamma))
        if math.isinf(centre):
            return mapped(excess, lambda end: tail.threshold + end)
        interval = mapped(excess, lambda end: math.log1p(end / tail.scale))
        noise = z * cumhaz_error * (1 + tail.gamma * centre) / (1 + centre)
        ends = with_noise(interval, math.log1p(centre), noise)
        return mapped(ends, lambda end: tail.threshold + tail.scale * (safe_exp(end) - 1))

    def endpoint(self, z: float) -> Interval:
        excess = self.excesses.endpoint_interval(z)
        return mapped(excess, lambda end: self.tail.threshold + end)


class SimulatedIntervals(TailIntervals):
    """From the errors that this estimator makes on simulated samples of its own fitted tail."""

    @cached_property
    def _draws(self) -> tuple[Floats, Floats, Floats]:
        """γ, scale and a standard normal, each the fit's plus or minus one simulated error."""
        tail = self.tail
        rng = np.random.default_rng(0)
        k = min(tail.k, _LARGEST_SIMULATED_K)
        estimate = self.method.estimate(self._simulated(k, rng), np.array([k]))
        assert estimate.scale is not None
        with np.errstate(all="ignore"):
            errors = np.c_[estimate.gamma, np.log(estimate.scale), rng.normal(size=_SIMULATIONS)]
        errors = errors[np.isfinite(errors).all(axis=1)]
        if len(errors) < _SIMULATIONS / 10:
            raise FitError("the estimator fails on most samples of its own fitted tail")
        shrink = math.sqrt(k / tail.k)
        errors = (errors - np.median(errors, axis=0)) * [shrink, shrink, 1]
        of_gamma, of_scale, noise = np.r_[errors, -errors].T
        return tail.gamma + of_gamma, tail.scale * np.exp(of_scale), noise

    def _simulated(self, k: int, rng: np.random.Generator) -> Top:
        """The observed values are generalised Pareto too, with their share of γ and the scale."""
        tail = self.tail
        size = self.method.values_read(k)
        share = self.tail.event_share
        spacings = rng.standard_exponential((_SIMULATIONS, size)) / np.arange(size, 0, -1)
        cumhazards = spacings.cumsum(axis=1)[:, ::-1]
        cumhazards -= cumhazards[:, self.method.threshold_position(np.array([k]))]
        values = tail.threshold + share * tail.scale * from_reduced(cumhazards, share * tail.gamma)
        return Top(values, rng.random(values.shape) < share)

    def quantile(self, curve: Curve, cumhaz: float, cumhaz_error: float, z: float) -> Interval:
        gamma, scale, noise = self._draws
        return self._central(scale * from_reduced(cumhaz + cumhaz_error * noise, gamma), z)

    def endpoint(self, z: float) -> Interval:
        gamma, scale, _ = self._draws
        with np.errstate(divide="ignore"):
            return self._central(scale / np.abs(np.minimum(gamma, 0)), z)

    def scale(self, z: float) -> Interval:
        return percentile_interval(self._draws[1], float(special.erf(z / math.sqrt(2))), _SIMULATED)

    def _central(self, excesses: Floats, z: float) -> Interval:
        level = float(special.erf(z / math.sqrt(2)))
        return percentile_interval(self.tail.threshold + excesses, level, _SIMULATED)


def intervals_of(tail: Tail, method: Method, drift: Drift | None) -> TailIntervals:
    if drift is not None:
        return DriftIntervals(tail, method, drift)
    if method.heavy_only:
        return ParetoIntervals(tail, method)
    if method.by_likelihood:
        return ProfileIntervals(tail, method)
    return SimulatedIntervals(tail, method)
