"""The law of a cluster's peak over a year in which the parameters go round."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import interpolate

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.inference.laws import Curve, GeneralisedPareto
from evtport.likelihood.variates import from_reduced, to_reduced

_GRID = 60 * np.linspace(0, 1, 300) ** 2  # of cumulative hazards


def rates_above(x: Any, parameters: Floats, lengths: Floats) -> Floats:
    """For each season, along the last axis. `parameters` has a row of loc, log scale and γ."""
    loc, log_scale, gamma = parameters
    with np.errstate(all="ignore"):
        return lengths * np.exp(-to_reduced((x - loc) * np.exp(-log_scale), gamma))


@dataclass(frozen=True, eq=False)
class SeasonalCurve(Curve):
    """A mixture. It is inverted by a spline against its `heaviest` season's own hazard."""

    parameters: Floats
    shares: Floats  # the seasons' lengths over the yearly rate
    heaviest: GeneralisedPareto

    def cumhaz_of(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log(rates_above(x[..., None], self.parameters, self.shares).sum(axis=-1))

    def value_at(self, cumhaz: Floats) -> Floats:
        end = self._spline.x[-1]
        return self.heaviest.value_at(
            self._spline(np.minimum(cumhaz, end)) + np.maximum(cumhaz - end, 0)
        )

    @property
    def endpoint(self) -> float:
        return self.heaviest.endpoint

    @cached_property
    def _spline(self) -> Any:
        own = self.cumhaz_of(self.heaviest.value_at(_GRID))
        is_sound = abs(self.heaviest.cumhaz_of(self.heaviest.value_at(_GRID)) - _GRID) < 1e-6
        return interpolate.CubicSpline(own[is_sound], _GRID[is_sound])


def peak_law(
    threshold: float, parameters: Floats, lengths: Floats, unit: float | None
) -> tuple[Curve, float, float]:
    """The curve, whose probability is the rate over `unit`; the rate; and the mean scale."""
    rates = rates_above(threshold, parameters, lengths)
    rate = float(rates.sum())
    loc, log_scale, gamma = parameters
    if not 0 < rate < math.inf:
        raise FitError(
            "at these covariates the threshold lies outside the fitted law; stay nearer the data, "
            "or move the threshold"
        )
    scales = np.exp(log_scale) + gamma * (threshold - loc)
    probability = rate / (unit or rate)
    top = int(np.where(rates > 0, scales * from_reduced(_GRID[-1], gamma), 0).argmax())
    curve: Any = GeneralisedPareto(threshold, probability, float(gamma[top]), float(scales[top]))
    if lengths.size > 1:
        curve = SeasonalCurve(
            threshold, probability, curve.gamma, parameters, lengths / rate, curve
        )
    return curve, rate, float(rates @ scales / rate)
