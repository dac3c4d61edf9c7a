"""The ways in which a fitted tail forms its intervals. `z` is a normal cutoff throughout."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from evtport.inference.intervals import (
    including,
    log_normal_interval,
    normal_interval,
    safe_exp,
    with_noise,
)
from evtport.inference.laws import Curve
from evtport.inference.shape import stretch
from evtport.samples.interval import Interval
from evtport.samples.top import Top
from evtport.tail import gpd
from evtport.tail.trend import Drift, DriftEdge


@dataclass(frozen=True, eq=False)
class Tail:
    """One estimate, with the values that it came from."""

    top: Top
    k: int
    threshold: float
    gamma: float
    standard_error: float
    scale: float


class Bands(ABC):
    @abstractmethod
    def index(self, tail: Tail, z: float) -> Interval: ...

    @abstractmethod
    def quantile(
        self, tail: Tail, curve: Curve, depth: float, depth_error: float, z: float
    ) -> Interval:
        """`depth_error` is the standard error of the logarithm of the threshold's probability."""

    def edges(self, tail: Tail, curve: Curve, z: float) -> list[Curve]:
        """Curves at the edges of a bias that resampling cannot see."""
        return []


class ParetoBands(Bands):
    """On the log scale, a quantile is the threshold plus depth times the mean γ."""

    def index(self, tail: Tail, z: float) -> Interval:
        return log_normal_interval(tail.gamma, tail.standard_error, z)

    def quantile(
        self, tail: Tail, curve: Curve, depth: float, depth_error: float, z: float
    ) -> Interval:
        centre, gamma, error = self._log_quantile(tail, curve, depth)
        band = Interval(
            *(centre + depth * (g - gamma) for g in log_normal_interval(gamma, error, z))
        )
        return Interval(*map(safe_exp, with_noise(band, centre, z * gamma * depth_error)))

    def _log_quantile(self, tail: Tail, curve: Curve, depth: float) -> tuple[float, float, float]:
        """Its estimate, the mean γ up to it, and that γ's standard error."""
        with np.errstate(over="ignore"):
            return math.log(curve.value_at(np.asarray(depth))), tail.gamma, tail.standard_error


@dataclass(frozen=True)
class DriftBands(ParetoBands):
    """Centred on the drift model's estimates, which allows for bias."""

    drift: Drift

    def index(self, tail: Tail, z: float) -> Interval:
        return including(log_normal_interval(*self.drift.index_at(0), z), tail.gamma)

    def edges(self, tail: Tail, curve: Curve, z: float) -> list[Curve]:
        ends = log_normal_interval(*self.drift.index_at(0), z)
        return [
            DriftEdge(curve.start, curve.mass, end, self.drift, tail.k, cut)
            for end, cut in zip(ends, (-z, z), strict=True)
        ]

    def _log_quantile(self, tail: Tail, curve: Curve, depth: float) -> tuple[float, float, float]:
        gamma, error = self.drift.mean_index(tail.k, depth)
        return math.log(tail.threshold) + depth * gamma, gamma, error


class ProfileBands(Bands):
    """From the generalised Pareto likelihood of the excesses."""

    def index(self, tail: Tail, z: float) -> Interval:
        return normal_interval(tail.gamma, tail.standard_error, z)

    def quantile(
        self, tail: Tail, curve: Curve, depth: float, depth_error: float, z: float
    ) -> Interval:
        used = tail.top[: int(np.count_nonzero(tail.top.values > tail.threshold))]
        excess = gpd.excess_quantile_interval(used.values - tail.threshold, used.event, depth, z)
        # The error in the threshold's probability joins in on a logarithmic scale of the excess.
        centre = float(stretch(depth, tail.gamma))
        if math.isinf(centre):
            return Interval(*(tail.threshold + end for end in excess))
        band = Interval(*(math.log1p(end / tail.scale) for end in excess))
        noise = z * depth_error * (1 + tail.gamma * centre) / (1 + centre)
        ends = with_noise(including(band, math.log1p(centre)), math.log1p(centre), noise)
        return Interval(*(tail.threshold + tail.scale * (safe_exp(end) - 1) for end in ends))
