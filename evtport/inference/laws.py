"""Fitted laws: a curve for the tail, joined to the data's own steps below it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from evtport._checks import Floats
from evtport.likelihood.variates import from_reduced, to_reduced
from evtport.samples.survival import LEVEL_SLACK, Survival

_LARGEST_CUMHAZ = 745.0  # exp(-745) is the smallest double


def invert_increasing(function: Callable[[Floats], Floats], targets: Floats) -> Floats:
    """Solve function(x) = target for x in [0, 745], for all targets at once, by bisection."""
    low = np.zeros_like(targets)
    high = np.full_like(targets, _LARGEST_CUMHAZ)
    with np.errstate(over="ignore"):
        for _ in range(62):
            middle = (low + high) / 2
            short = function(middle) < targets
            low = np.where(short, middle, low)
            high = np.where(short, high, middle)
    return low


@dataclass(frozen=True)
class Curve(ABC):
    """The part of a law above `start`, which has probability `probability`.

    `cumhaz` is the cumulative hazard from `start`: log(probability / the survival at a point).
    `gamma` decides which moments exist.
    """

    start: float
    probability: float
    gamma: float

    @abstractmethod
    def value_at(self, cumhaz: Floats) -> Floats: ...

    def cumhaz_of(self, x: Floats) -> Floats:
        return invert_increasing(self.value_at, x)

    @property
    def endpoint(self) -> float:
        return math.inf

    @property
    def negated(self) -> "Curve | None":
        """The law of the negated values, for a whole law whose lower tail can be heavy."""
        return None

    @property
    def mirrored(self) -> "Curve | None":
        """The law of the negated values, for a whole law that has it in closed form."""
        return None

    @property
    def for_tail_mean(self) -> "Curve":
        """What `risk.cte` integrates, where a paper's formula for it rests on an expansion."""
        return self

    def isf(self, p: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.value_at(np.maximum(np.log(self.probability) - np.log(p), 0))

    def sf(self, x: Floats) -> Floats:
        return self.probability * np.exp(-self.cumhaz_of(x))


@dataclass(frozen=True)
class GeneralisedPareto(Curve):
    """With scale = γ · start this is Weissman's Pareto extrapolation."""

    scale: float

    def value_at(self, cumhaz: Floats) -> Floats:
        return self.start + self.scale * from_reduced(cumhaz, self.gamma)

    def cumhaz_of(self, x: Floats) -> Floats:
        return to_reduced((x - self.start) / self.scale, self.gamma)

    @property
    def endpoint(self) -> float:
        return self.start - self.scale / self.gamma if self.gamma < 0 else math.inf


@dataclass(frozen=True)
class ExtendedPareto(Curve):
    """Survival (y (1 + κ - κ y^-β))^(-1/γ) for y = x / start."""

    kappa: float
    beta: float

    def _cumhaz_of_log(self, log_y: Floats) -> Floats:
        return (log_y + np.log1p(-self.kappa * np.expm1(-self.beta * log_y))) / self.gamma

    def value_at(self, cumhaz: Floats) -> Floats:
        return self.start * np.exp(invert_increasing(self._cumhaz_of_log, cumhaz))

    def cumhaz_of(self, x: Floats) -> Floats:
        return self._cumhaz_of_log(np.log(x / self.start))


@dataclass(frozen=True)
class Law:
    """`body` gives the steps below the start of `tail`, when they are needed. Either may lack."""

    body: Callable[[], Survival] | None
    tail: Curve | None

    def isf(self, p: Floats) -> Floats:
        if self.tail is None:
            return np.asarray(self._steps().isf(p))
        quantiles = self.tail.isf(p)
        in_tail = p <= self.tail.probability * LEVEL_SLACK
        if in_tail.all():
            return np.asarray(quantiles)
        return np.where(in_tail, quantiles, np.fmin(self._steps().isf(p), self.tail.start))

    def sf(self, x: Floats) -> Floats:
        if self.tail is None:
            return np.asarray(self._steps().sf(x))
        survival = self.tail.sf(np.maximum(x, self.tail.start))
        in_tail = x >= self.tail.start
        if in_tail.all():
            return np.asarray(survival)
        return np.where(in_tail, survival, np.maximum(self._steps().sf(x), self.tail.probability))

    def _steps(self) -> Survival:
        assert self.body is not None
        return self.body()


def tail_alone(curve: Curve) -> Law:
    """A law that has whatever probability the curve leaves at the curve's own start."""
    return Law(partial(_all_at, curve.start), curve)


def _all_at(value: float) -> Survival:
    return Survival(np.array([value]), np.zeros(1), np.zeros(1))
