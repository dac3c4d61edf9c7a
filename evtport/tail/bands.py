"""The ways in which a fitted tail forms its intervals. `z` is a normal cutoff throughout."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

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
from evtport.inference.shape import stretch
from evtport.samples.interval import Interval
from evtport.samples.top import Top
from evtport.tail import gpd
from evtport.tail.gpd_profiles import Excesses
from evtport.tail.trend import Drift, DriftEdge

if TYPE_CHECKING:
    from evtport.tail.methods import Method

_EVIDENT_BIAS = 1.5  # standard errors between an estimate and its corrected value
_DEPTHS_CHECKED = np.array([1, 2, 4, 8, 1e3])
_SIMULATIONS, _LARGEST_SIMULATED_K = 600, 400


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
class Bands(ABC):
    tail: Tail
    method: "Method"

    def index(self, z: float) -> Interval:
        return normal_interval(self.tail.gamma, self.tail.standard_error, z)

    def deviance(self, gamma: float) -> float:
        """The evidence against this γ, as a chi-squared number with one degree of freedom."""
        return ((gamma - self.tail.gamma) / self.tail.standard_error) ** 2

    @abstractmethod
    def scale(self, z: float) -> Interval: ...

    @abstractmethod
    def quantile(self, curve: Curve, depth: float, depth_error: float, z: float) -> Interval:
        """`depth_error` is the standard error of the logarithm of the threshold's probability."""

    @abstractmethod
    def endpoint(self, z: float) -> Interval: ...

    def edges(self, curve: Curve, z: float) -> list[Curve]:
        """Curves at the edges of what resampling understates: a bias, or a skewed likelihood."""
        return []


class ParetoBands(Bands):
    """On the log scale, a quantile is the threshold plus depth times the mean γ."""

    def index(self, z: float) -> Interval:
        return log_normal_interval(self.tail.gamma, self.tail.standard_error, z)

    def deviance(self, gamma: float) -> float:
        """That of an exponential mean, with as many events as give the standard error."""
        ratio, events = self.tail.gamma / gamma, (self.tail.gamma / self.tail.standard_error) ** 2
        return 2 * events * (ratio - 1 - math.log(ratio))

    def scale(self, z: float) -> Interval:
        return Interval(*(self.tail.threshold * end for end in self.index(z)))

    def quantile(self, curve: Curve, depth: float, depth_error: float, z: float) -> Interval:
        with np.errstate(over="ignore"):
            centre = math.log(curve.value_at(np.asarray(depth)))
        return _around(centre, self.tail.gamma, self.tail.standard_error, depth, depth_error, z)

    def endpoint(self, z: float) -> Interval:
        return Interval(math.inf, math.inf)


def _around(
    log_quantile: float, gamma: float, error: float, depth: float, depth_error: float, z: float
) -> Interval:
    ends = log_normal_interval(gamma, error, z)
    band = Interval(*(log_quantile + depth * (end - gamma) for end in ends))
    return Interval(*map(safe_exp, with_noise(band, log_quantile, z * gamma * depth_error)))


@dataclass(frozen=True, eq=False)
class DriftBands(ParetoBands):
    """Centred on the drift model's estimates, which allows for bias.

    Where the two estimates disagree, the interval spans the plain estimate's own interval too.
    """

    drift: Drift

    def index(self, z: float) -> Interval:
        band = self._corrected(z)
        return band if self._serves(band, self.tail.gamma) else hull(band, super().index(z))

    def quantile(self, curve: Curve, depth: float, depth_error: float, z: float) -> Interval:
        gamma, error = map(float, self.drift.mean_index(self.tail.k, depth))
        centre = math.log(self.tail.threshold) + depth * gamma
        band = _around(centre, gamma, error, depth, depth_error, z)
        with np.errstate(over="ignore"):
            if self._serves(band, float(curve.value_at(np.asarray(depth)))):
                return band
        return hull(band, super().quantile(curve, depth, depth_error, z))

    def deviance(self, gamma: float) -> float:
        centre, error = map(float, self.drift.index_at(0))
        return (math.log(gamma / centre) * centre / error) ** 2

    def edges(self, curve: Curve, z: float) -> list[Curve]:
        ends = self._corrected(z)
        return [
            DriftEdge(curve.start, curve.mass, end, self.drift, self.tail.k, cut)
            for end, cut in zip(ends, (-z, z), strict=True)
        ]

    def _corrected(self, z: float) -> Interval:
        gamma, error = map(float, self.drift.index_at(0))
        return log_normal_interval(gamma, error, z)

    def _serves(self, band: Interval, estimate: float) -> bool:
        gamma, error = self.drift.mean_index(self.tail.k, _DEPTHS_CHECKED)
        gaps = np.abs(np.log(self.tail.gamma / gamma)) * gamma / error
        return gaps.max() < _EVIDENT_BIAS and band.low < estimate < band.high


class ProfileBands(Bands):
    """From the generalised Pareto likelihood of the excesses."""

    @cached_property
    def excesses(self) -> Excesses:
        top, k = self.tail.top, self.tail.k
        return Excesses(top.values[:k] - self.tail.threshold, top.event[:k], top.late_entries(k))

    def deviance(self, gamma: float) -> float:
        return self.excesses.shape_deviance(gamma)

    def edges(self, curve: Curve, z: float) -> list[Curve]:
        return [
            GeneralisedPareto(curve.start, curve.mass, *law) for law in self.excesses.contour(z)
        ]

    def scale(self, z: float) -> Interval:
        data, scale = self.excesses, self.tail.scale
        covariance = gpd.observed_covariance(data.values, data.event, *data.best, data.late)
        return log_normal_interval(scale, scale * math.sqrt(covariance[1, 1]), z)

    def quantile(self, curve: Curve, depth: float, depth_error: float, z: float) -> Interval:
        tail, excess = self.tail, self.excesses.quantile_interval(depth, z)
        # The error in the threshold's probability joins in on a logarithmic scale of the excess.
        centre = float(stretch(depth, tail.gamma))
        if math.isinf(centre):
            return Interval(*(tail.threshold + end for end in excess))
        band = Interval(*(math.log1p(end / tail.scale) for end in excess))
        noise = z * depth_error * (1 + tail.gamma * centre) / (1 + centre)
        ends = with_noise(band, math.log1p(centre), noise)
        return Interval(*(tail.threshold + tail.scale * (safe_exp(end) - 1) for end in ends))

    def endpoint(self, z: float) -> Interval:
        excess = self.excesses.endpoint_interval(z)
        return Interval(*(self.tail.threshold + end for end in excess))


class SimulatedBands(Bands):
    """From the errors that this estimator makes on simulated samples of its own fitted tail."""

    @cached_property
    def _draws(self) -> tuple[Floats, Floats, Floats]:
        """γ, scale and a standard normal, each the fit's plus or minus one simulated error."""
        tail, rng = self.tail, np.random.default_rng(0)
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
        tail, size, share = self.tail, self.method.depth(k), self.tail.event_share
        spacings = rng.standard_exponential((_SIMULATIONS, size)) / np.arange(size, 0, -1)
        depths = spacings.cumsum(axis=1)[:, ::-1]
        depths -= depths[:, self.method.threshold_position(np.array([k]))]
        values = tail.threshold + share * tail.scale * stretch(depths, share * tail.gamma)
        return Top(values, rng.random(values.shape) < share)

    def quantile(self, curve: Curve, depth: float, depth_error: float, z: float) -> Interval:
        gamma, scale, noise = self._draws
        return self._central(scale * stretch(depth + depth_error * noise, gamma), z)

    def endpoint(self, z: float) -> Interval:
        gamma, scale, _ = self._draws
        with np.errstate(divide="ignore"):
            return self._central(scale / np.abs(np.minimum(gamma, 0)), z)

    def scale(self, z: float) -> Interval:
        return percentile_interval(self._draws[1], float(special.erf(z / math.sqrt(2))))

    def _central(self, excesses: Floats, z: float) -> Interval:
        level = float(special.erf(z / math.sqrt(2)))
        return percentile_interval(self.tail.threshold + excesses, level)
