"""Fitted laws: a curve for the tail, joined to the data's own steps below it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evtport._checks import Floats
from evtport.inference.shape import stretch, unstretch
from evtport.samples.survival import LEVEL_SLACK, Survival

_DEEPEST = 745.0  # exp(-745) is the smallest double


def invert_increasing(function: Callable[[Floats], Floats], targets: Floats) -> Floats:
    """Solve function(x) = target for x in [0, 745], for all targets at once, by bisection."""
    low, high = np.zeros_like(targets), np.full_like(targets, _DEEPEST)
    with np.errstate(over="ignore"):
        for _ in range(62):
            middle = (low + high) / 2
            short = function(middle) < targets
            low, high = np.where(short, middle, low), np.where(short, high, middle)
    return low


@dataclass(frozen=True)
class Curve(ABC):
    """The part of a law above `start`, which has probability `mass`.

    A point's depth is log(mass / its exceedance probability). `gamma` decides which moments exist.
    """

    start: float
    mass: float
    gamma: float

    @abstractmethod
    def value_at(self, depth: Floats) -> Floats: ...

    def depth_of(self, x: Floats) -> Floats:
        return invert_increasing(self.value_at, x)

    def isf(self, p: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.value_at(np.maximum(np.log(self.mass) - np.log(p), 0))

    def sf(self, x: Floats) -> Floats:
        return self.mass * np.exp(-self.depth_of(x))


@dataclass(frozen=True)
class GeneralisedPareto(Curve):
    """With scale = γ · start this is Weissman's Pareto extrapolation."""

    scale: float

    def value_at(self, depth: Floats) -> Floats:
        return self.start + self.scale * stretch(depth, self.gamma)

    def depth_of(self, x: Floats) -> Floats:
        return unstretch((x - self.start) / self.scale, self.gamma)


@dataclass(frozen=True)
class ExtendedPareto(Curve):
    """Survival (y (1 + κ - κ y^-β))^(-1/γ) for y = x / start."""

    kappa: float
    beta: float

    def _depth_of_log(self, log_y: Floats) -> Floats:
        return (log_y + np.log1p(-self.kappa * np.expm1(-self.beta * log_y))) / self.gamma

    def value_at(self, depth: Floats) -> Floats:
        return self.start * np.exp(invert_increasing(self._depth_of_log, depth))

    def depth_of(self, x: Floats) -> Floats:
        return self._depth_of_log(np.log(x / self.start))


@dataclass(frozen=True)
class Law:
    """`body` holds below the start of `tail`. A law may lack either part."""

    body: Survival | None
    tail: Curve | None

    def isf(self, p: Floats) -> Floats:
        quantiles = np.full(p.shape, np.nan) if self.body is None else self.body.isf(p)
        if self.tail is not None:
            in_tail = p <= self.tail.mass * LEVEL_SLACK
            quantiles = np.where(in_tail, self.tail.isf(p), np.fmin(quantiles, self.tail.start))
        return np.asarray(quantiles)

    def sf(self, x: Floats) -> Floats:
        survival = np.ones(x.shape) if self.body is None else self.body.sf(x)
        if self.tail is not None:
            above = self.tail.sf(np.maximum(x, self.tail.start))
            survival = np.where(x >= self.tail.start, above, np.maximum(survival, self.tail.mass))
        return np.asarray(survival)
