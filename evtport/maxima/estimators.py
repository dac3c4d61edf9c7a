"""Estimators of the extreme-value law: weighted moments, and maximum likelihood."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.likelihood.covariates import DesignMatrix
from evtport.likelihood.families import BOUNDARY, GAMMA, GEV, LOC, LOG_SCALE, REGULAR_ABOVE
from evtport.likelihood.profile import Profile, maximise_from_profile
from evtport.likelihood.quantities import Quantile, Variate
from evtport.likelihood.search import Maximum, maximise
from evtport.likelihood.terms import Likelihood
from evtport.likelihood.variates import from_reduced, gumbel_variate, to_reduced
from evtport.samples.interval import Interval

_SEVERAL_PEAKS_UP_TO = 30  # maxima
_OTHER_GAMMAS = [0.0, -0.6, 0.7, 2.0]
_NEAR_BOUNDARY = [-0.95, -0.85, -0.7, -0.4]
_START_LEVELS = np.exp(-np.exp([1.0, -0.5, -2.0]))  # evenly spaced on the Gumbel scale
_VARIATE_LIMITS = np.arcsinh([-math.log(-math.log(1e-9)), 60])


class GevParameters(NamedTuple):
    loc: float
    scale: float
    gamma: float

    def log_likelihood(self, x: Floats) -> float:
        u = to_reduced((x - self.loc) / self.scale, self.gamma)
        with np.errstate(all="ignore"):
            total = np.sum(GEV.log_density(u)[0] - self.gamma * u) - x.size * math.log(self.scale)
        return float(total) if np.isfinite(total) else -math.inf


@dataclass(frozen=True, eq=False)
class GevMaximum:
    """The likelihood's maximum. `values` are the maxima less `centre`, over `unit`."""

    values: Floats
    centre: float
    unit: float
    best: Maximum
    design: DesignMatrix | None = None

    @property
    def parameters(self) -> GevParameters:
        loc, log_scale, gamma = self.best.point[0, :3].tolist()
        return GevParameters(self.centre + self.unit * loc, self.unit * math.exp(log_scale), gamma)

    @property
    def slopes(self) -> Floats:
        return self.unit * self.best.point[0, 3:]

    @property
    def log_likelihood(self) -> float:
        return self.best.height.item() - self.values.size * math.log(self.unit)

    @property
    def covariance(self) -> Floats:
        """Of loc, scale, γ and any slopes, from the observed information; NaN if it gives none."""
        (_, scale, gamma), hessian = self.parameters, self.best.hessian[0]
        units = np.array([self.unit, scale, 1] + [self.unit] * (len(hessian) - 3))
        return (
            np.linalg.inv(-hessian)
            * units
            * units[:, None]
            * (1 if gamma > REGULAR_ABOVE else np.nan)
        )

    def around(self, design: DesignMatrix) -> "GevMaximum":
        """The same maximum, for the covariates from another origin."""
        assert self.design is not None
        matrix = self.design.moved_to(design.origin, design.units)
        inverse = np.linalg.inv(matrix)
        point, hessian = self.best.point @ matrix.T, inverse.T @ self.best.hessian @ inverse
        return replace(self, best=self.best._replace(point=point, hessian=hessian), design=design)

    def quantile_interval(self, p: float, z: float, highest: float = 100) -> Interval:
        """`highest` limits the search, as the inverse sinh of a standardised value."""
        (loc, scale, _), quantity = self.parameters, Quantile(float(gumbel_variate(p)))
        ends = Profile(*self._standardised(), quantity).interval(z, -100, highest)[:, 0]
        return Interval(*(loc + scale * np.sinh(ends)).tolist())

    def probability_interval(self, x: float, z: float) -> Interval:
        loc, scale, _ = self.parameters
        profile = Profile(*self._standardised(), Variate((x - loc) / scale))
        ends = profile.interval(z, *_VARIATE_LIMITS)[::-1, 0]
        return Interval(*(-np.expm1(-np.exp(-np.sinh(ends)))).tolist())

    def _standardised(self) -> tuple[Likelihood, Maximum]:
        """In the unit and from the origin at which the fitted loc is 0 and the scale is 1."""
        point, height, hessian, converged = self.best
        loc, log_scale = point[0, :2]
        units = np.full(point.size, math.exp(log_scale))
        units[[LOG_SCALE, GAMMA]] = 1
        point = point / units * (np.arange(point.size) >= GAMMA)
        height, hessian = height + self.values.size * log_scale, hessian * units * units[:, None]
        likelihood = Likelihood(GEV, (self.values - loc) / units[LOC], design=self.design)
        return likelihood, Maximum(point, height, hessian, converged)


def weighted_moments(x: Floats) -> GevParameters:
    """Hosking, Wallis and Wood (1985), solved exactly. `x` is sorted."""
    below, mean = np.arange(x.size), float(x.mean())
    first = (x - mean) * below / (x.size - 1)
    spread, skew = 2 * first.mean(), 3 * np.mean(first * (below - 1) / (x.size - 2))

    def mismatch(gamma: float) -> float:
        return from_reduced(math.log(3), gamma) / from_reduced(math.log(2), gamma) - skew / spread

    try:
        gamma = optimize.brentq(mismatch, -20, 1 - 1e-9, xtol=1e-14)
    except ValueError:
        raise FitError("the weighted moments fit no law: all values but one are tied") from None
    scale = spread / (special.gamma(1 - gamma) * from_reduced(math.log(2), gamma))
    log_gamma_ratio = (
        np.euler_gamma + gamma * math.pi**2 / 12
        if abs(gamma) < 1e-5
        else special.gammaln(1 - gamma) / gamma
    )
    return GevParameters(
        float(mean - scale * from_reduced(log_gamma_ratio, gamma)), float(scale), gamma
    )


def maximum_likelihood(x: Floats) -> GevMaximum:
    """The highest peak with -1 < γ < 5 that the search finds from several starts. `x` is sorted."""
    centre, unit = _centre_and_unit(x)
    values = (x - centre) / unit
    likelihood, guess = Likelihood(GEV, values), _guess_gamma(values)
    # At γ = -1 the law is a mirrored exponential, whose best fit is in closed form.
    on_boundary = -x.size * (math.log(values[-1] - values.sum() / x.size) + 1)
    for gammas in ([guess], [guess, *_OTHER_GAMMAS])[x.size <= _SEVERAL_PEAKS_UP_TO :]:
        found = maximise(likelihood, _starts(values, gammas), 5e-12 * x.size)
        if best := found.highest(above=on_boundary):
            return GevMaximum(values, centre, unit, best)
    slowly = maximise_from_profile(likelihood, _starts(values, _NEAR_BOUNDARY), 5e-12 * x.size)
    if best := slowly.highest(above=on_boundary):
        return GevMaximum(values, centre, unit, best)
    raise FitError(
        BOUNDARY
        if found.point[found.height.argmax(), GAMMA] < 0
        else f"the search finds no maximum with gamma below {GEV.highest_gamma:g}: the smallest "
        "values are tied or too few, or gamma is above 3, for which you can fit logarithms"
    )


def maximum_with_covariates(x: Floats, design: DesignMatrix) -> GevMaximum:
    """The highest peak for centred covariates, from no slopes and from those of least squares."""
    centre, unit = _centre_and_unit(np.sort(x))
    values, starts = (x - centre) / unit, []
    for slopes in np.outer([0, 1], np.linalg.lstsq(design.columns.T, values - values.mean())[0]):
        residuals = np.sort(values - slopes @ design.columns)
        if residuals[-1] - residuals[0] <= 1e-9 * np.ptp(values):
            raise FitError("the covariates give the maxima exactly, which leaves no law to fit")
        gammas = [_guess_gamma(residuals), *_OTHER_GAMMAS]
        starts.append([[*start, *slopes] for start in _starts(residuals, gammas)])
    likelihood, every = Likelihood(GEV, values, design=design), np.concatenate(starts)
    for chosen in (every[:: len(gammas)], every)[x.size <= _SEVERAL_PEAKS_UP_TO :]:
        if best := maximise(likelihood, chosen, 5e-12 * x.size).highest():
            return GevMaximum(values, centre, unit, best, design)
    last = np.array([[*start, *slopes] for start in _starts(residuals, _NEAR_BOUNDARY)])
    if best := maximise_from_profile(likelihood, last, 5e-12 * x.size).highest():
        return GevMaximum(values, centre, unit, best, design)
    raise FitError(f"with these covariates, {BOUNDARY}")


def _centre_and_unit(x: Floats) -> tuple[float, float]:
    return float(x[x.size // 2]), float(x[3 * x.size // 4] - x[x.size // 4] or x[-1] - x[0])


def _guess_gamma(x: Floats) -> float:
    low, middle, high = x[(_START_LEVELS * x.size).astype(int)].tolist()
    if not low < middle < high:
        return 0.1
    return min(max(math.log((high - middle) / (middle - low)) / 1.5, -0.7), 3)


def _starts(x: Floats, gammas: list[float]) -> Floats:
    """Match two quantiles at each γ, then widen the law until it holds every value."""
    (low, _, high), outermost = x[(_START_LEVELS * x.size).astype(int)], math.log(x.size) + 3
    least, lower, upper, most = from_reduced(
        np.array([[-math.log(outermost)], [-1], [2], [outermost]]), gammas
    )
    scale = (high - low or x[-1] - x[0]) / (upper - lower)
    loc = low - scale * lower
    scale = np.maximum(scale, np.maximum((x[0] - loc) / least, (x[-1] - loc) / most))
    return np.array([loc, np.log(scale), gammas]).T
