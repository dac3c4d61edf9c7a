"""Estimating the generalised extreme-value law: weighted moments and maximum likelihood.

`covariates` has a row for each covariate of the location, and may have none. The values that go
with it have the covariates' part taken off, so one likelihood serves with and without them.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.inference.intervals import profile_interval
from evtport.inference.shape import (
    BOUNDARY,
    REGULAR_ABOVE,
    stretch,
    unstretch,
    unstretch_derivatives,
)
from evtport.samples.interval import Interval

# The likelihood of any sample grows without bound as γ does, so the search has a ceiling too.
HIGHEST_GAMMA = 5.0
_SMALL_SAMPLE = 60  # up to here the likelihood can have several peaks


class Parameters(NamedTuple):
    loc: float
    scale: float
    gamma: float


def reduced_variate(p: Floats | float) -> Floats:
    """The standard Gumbel value that is exceeded with probability p."""
    return -np.log(-np.log1p(-np.asarray(p)))


def log_likelihood(x: Floats, loc: float, scale: float, gamma: float) -> float:
    if not scale > 0 or gamma * ((x.min() if gamma > 0 else x.max()) - loc) <= -scale:
        return -math.inf
    u = unstretch((x - loc) / scale, gamma)
    with np.errstate(over="ignore"):
        return float(-x.size * math.log(scale) - (1 + gamma) * u.sum() - np.exp(-u).sum())


def derivatives(
    x: Floats, loc: float, scale: float, gamma: float, covariates: Floats | None = None
) -> tuple[Floats, Floats]:
    """Gradient and Hessian in loc / scale, log scale, γ, and each slope / scale."""
    z = (x - loc) / scale
    u, slope, curvature = unstretch_derivatives(z, gamma)
    inverse = 1 / (1 + gamma * z)
    tail = np.exp(-u)
    pull = tail - (1 + gamma)
    bent = pull * inverse * inverse
    m0, m1, m2 = bent.sum(), bent @ z, (bent * z) @ z
    jacobian = np.array([-inverse, -z * inverse, slope])
    hessian = np.array([[-gamma * m0, m0, m1], [m0, m1, m2], [m1, m2, pull @ curvature]])
    if (
        covariates is not None and covariates.size
    ):  # each slope acts as loc does, times its covariate
        jacobian = np.vstack([jacobian, -inverse * covariates])
        mixed = covariates @ np.c_[-gamma * bent, bent, bent * z]
        hessian = np.block(
            [[hessian, mixed.T], [mixed, -gamma * (covariates * bent) @ covariates.T]]
        )
    gradient = jacobian @ pull
    gradient[1:3] -= x.size, u.sum()
    hessian -= (jacobian * tail) @ jacobian.T
    through_gamma = jacobian.sum(axis=1)
    hessian[2] -= through_gamma
    hessian[:, 2] -= through_gamma
    return gradient, hessian


def covariance(x: Floats, found: Parameters, covariates: Floats | None = None) -> Floats:
    """Of loc, scale, γ and any slopes, from the observed information; NaN if it gives none."""
    hessian = derivatives(x, *found, covariates)[1]
    units = np.where(np.arange(len(hessian)) == 2, 1, found.scale)
    if found.gamma <= REGULAR_ABOVE:
        return np.full_like(hessian, np.nan)
    return np.linalg.inv(-hessian) * np.outer(units, units)


def weighted_moments(x: Floats) -> Parameters:
    """Hosking, Wallis and Wood (1985), solved exactly. `x` is sorted."""
    below, mean = np.arange(x.size), float(x.mean())
    first = (x - mean) * below / (x.size - 1)
    spread, skew = 2 * first.mean(), 3 * np.mean(first * (below - 1) / (x.size - 2))

    def mismatch(gamma: float) -> float:
        return stretch(math.log(3), gamma) / stretch(math.log(2), gamma) - skew / spread

    try:
        gamma = optimize.brentq(mismatch, -20, 1 - 1e-9, xtol=1e-14)
    except ValueError:
        raise FitError("the weighted moments fit no law: all values but one are tied") from None
    scale = spread / (special.gamma(1 - gamma) * stretch(math.log(2), gamma))
    log_gamma_ratio = (
        np.euler_gamma + gamma * math.pi**2 / 12
        if abs(gamma) < 1e-5
        else special.gammaln(1 - gamma) / gamma
    )
    return Parameters(float(mean - scale * stretch(log_gamma_ratio, gamma)), float(scale), gamma)


def maximum_likelihood(x: Floats) -> Parameters:
    """The highest peak with -1 < γ < 5 that Newton's method finds from several starts."""
    centre, unit = float(x[x.size // 2]), _spread(x)
    standard = (x - centre) / unit
    # At γ = -1 the law is a mirrored exponential, whose best fit is in closed form.
    best, best_height = None, -x.size * (math.log(standard[-1] - standard.mean()) + 1)
    on_boundary = False
    for gamma in (_guess_gamma(standard), 0.0, -0.6, 0.7, 2.0):
        found, _, converged = _ascend(standard, _start(standard, gamma), np.empty((0, x.size)))
        height = log_likelihood(standard, *found)
        on_boundary |= found.gamma < 0
        if converged and height > best_height:
            best, best_height = found, height
        if best is not None and x.size > _SMALL_SAMPLE:
            break
    if best is None:
        raise FitError(
            BOUNDARY
            if on_boundary
            else f"the search finds no maximum with gamma below {HIGHEST_GAMMA:g}: the smallest "
            "values are tied or too few, or gamma is above 3, for which you can fit logarithms"
        )
    return Parameters(centre + unit * best.loc, unit * best.scale, best.gamma)


def with_slopes(x: Floats, covariates: Floats) -> tuple[Parameters, Floats]:
    """The highest peak for centred covariates, from no slopes and from those of least squares."""
    peaks = []
    for slopes in (np.zeros(len(covariates)), np.linalg.lstsq(covariates.T, x - x.mean())[0]):
        level = x - slopes @ covariates
        ordered = np.sort(level)
        if ordered[-1] - ordered[0] <= 1e-9 * np.ptp(x):
            raise FitError("the covariates give the maxima exactly, which leaves no law to fit")
        starts = [_start(ordered, 0.0)]
        with suppress(FitError):
            starts.append(maximum_likelihood(ordered))
        for start in starts:
            found, change, converged = _ascend(level, start, covariates)
            if converged:
                peaks.append(
                    (log_likelihood(level - change @ covariates, *found), found, slopes + change)
                )
    if not peaks:
        raise FitError(f"with these covariates, {BOUNDARY}")
    return max(peaks, key=lambda peak: peak[0])[1:]


def _spread(x: Floats) -> float:
    return float(x[3 * x.size // 4] - x[x.size // 4] or x[-1] - x[0])


_START_LEVELS = np.exp(-np.exp([1.0, -0.5, -2.0]))  # evenly spaced on the Gumbel scale


def _guess_gamma(x: Floats) -> float:
    low, middle, high = x[(_START_LEVELS * x.size).astype(int)]
    if not low < middle < high:
        return 0.1
    return min(max(math.log((high - middle) / (middle - low)) / 1.5, -0.7), 3)


def _start(x: Floats, gamma: float) -> Parameters:
    """Match two quantiles at this γ, then widen the law until it holds every value."""
    low, _, high = x[(_START_LEVELS * x.size).astype(int)]
    scale = (high - low or x[-1] - x[0]) / (stretch(2, gamma) - stretch(-1, gamma))
    loc = low - scale * stretch(-1, gamma)
    outermost = np.array([-math.log(math.log(x.size) + 3), math.log(x.size) + 3])
    needed = (x[[0, -1]] - loc) / stretch(outermost, gamma)
    return Parameters(float(loc), float(max(scale, *needed)), gamma)


def _ascend(x: Floats, point: Parameters, covariates: Floats) -> tuple[Parameters, Floats, bool]:
    """Damped Newton steps. Convergence means a vanishing step where the surface is concave."""
    height = log_likelihood(x, *point)
    slopes: Floats = np.zeros(len(covariates))

    def taken(step: Floats) -> tuple[Parameters, Floats, float]:
        moved, tilted = _moved(point, step[:3]), slopes + point.scale * step[3:]
        return moved, tilted, log_likelihood(x - tilted @ covariates, *moved)

    for _ in range(100):
        with np.errstate(all="ignore"):
            gradient, hessian = derivatives(x - slopes @ covariates, *point, covariates)
        if not np.isfinite(hessian).all():
            break
        curvatures, axes = np.linalg.eigh(-hessian)
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-8))
        if curvatures[0] > 0 and gradient @ step < 1e-11 * x.size:
            last = taken(step)
            return (*last[:2], True) if last[2] > -math.inf else (point, slopes, True)
        step /= max(1, np.abs(step).max())
        for _ in range(30):
            trial = taken(step)
            if -1 < trial[0].gamma < HIGHEST_GAMMA and trial[2] > height:
                point, slopes, height = trial
                break
            step /= 2
        else:
            break
    return point, slopes, False


def _moved(point: Parameters, step: Floats) -> Parameters:
    shift, log_factor, change = step.tolist()
    return Parameters(
        point.loc + point.scale * shift, point.scale * math.exp(log_factor), point.gamma + change
    )


def quantile_interval(
    x: Floats, best: Parameters, p: float, z: float, covariates: Floats | None = None
) -> Interval:
    """The profile-likelihood interval for the value exceeded with probability p at covariates 0."""
    tilts = np.empty((0, x.size)) if covariates is None else covariates
    standard = (x - best.loc) / best.scale
    variate = float(reduced_variate(p))
    peak = log_likelihood(standard, 0, 1, best.gamma)
    centre = float(stretch(variate, best.gamma))
    far_out = abs(variate) > 1  # there the scale follows from the quantile; nearer in, loc does
    solved = {centre: np.r_[0, best.gamma, np.zeros(len(tilts))]}

    def deviance(point: float) -> float:
        quantile = math.sinh(point)

        def loss(free: Floats) -> float:
            other, gamma = free[:2].tolist()
            rise = float(stretch(variate, gamma))
            if not -1 <= gamma <= HIGHEST_GAMMA or abs(other) > 300:
                return 1e100
            scale = (quantile - other) / rise if far_out else math.exp(other)
            level = standard - free[2:] @ tilts if tilts.size else standard
            return min(-log_likelihood(level, quantile - scale * rise, scale, gamma), 1e100)

        nearest = solved[min(solved, key=lambda known: abs(math.asinh(known) - point))]
        starts = [nearest] + [np.r_[nearest[0], g, nearest[2:]] for g in np.linspace(-0.9, 3, 14)]
        start = min(starts, key=loss)
        for _ in range(1 + len(tilts)):  # in more dimensions the simplex can stall
            simplex = start + 0.1 * np.eye(start.size + 1, start.size, -1)
            options = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-8}
            found = optimize.minimize(loss, start, method="Nelder-Mead", options=options)
            start = solved[quantile] = found.x
        return 2 * (peak + found.fun)

    ends = profile_interval(deviance, math.asinh(centre), step=0.1, z=z, reach=100)
    return Interval(*(best.loc + best.scale * math.sinh(end) for end in ends))
