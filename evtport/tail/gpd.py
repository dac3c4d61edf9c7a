"""The generalised Pareto likelihood of complete or censored excesses: Toulemonde (3.2)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize

from evtport._checks import Flags, Floats
from evtport._errors import FitError
from evtport.inference.intervals import profile_interval, safe_exp
from evtport.inference.shape import (
    BOUNDARY,
    REGULAR_ABOVE,
    stretch,
    unstretch,
    unstretch_derivatives,
)
from evtport.samples.interval import Interval

# Trial values of γ, roughly, at which the search looks for the hill to climb.
_TRIALS = np.array([-4, -2.4, -1.6, -1.2, -0.9, -0.65, -0.4, -0.15, 0.15, 0.5, 1, 2, 4, 8, 16, 32])
_FINE_TRIALS = np.r_[np.linspace(-4, 4, 160), np.linspace(4.5, 32, 56)]
_SMALL_SAMPLE = 100


class Parameters(NamedTuple):
    gamma: float
    scale: float


def log_likelihood(excess: Floats, event: Flags, gamma: float, scale: float) -> float:
    if not scale > 0 or 1 + gamma * excess.max() / scale <= 0:
        return -math.inf
    u = unstretch(excess / scale, gamma)
    return float(-np.count_nonzero(event) * math.log(scale) - u.sum() - gamma * u[event].sum())


def derivatives(excess: Floats, event: Flags, gamma: float, scale: float) -> tuple[Floats, Floats]:
    """Gradient and Hessian in γ and in the scale relative to `scale`."""
    z = excess / scale
    u, slope, curvature = unstretch_derivatives(z, gamma)
    ratio = z / (1 + gamma * z)
    flag = event.astype(np.float64)
    weight = 1 + gamma * flag
    by_scale = weight @ ratio - flag.sum()
    mixed = flag @ ratio - weight @ ratio**2
    gradient = [-flag @ u - weight @ slope, by_scale]
    hessian = [
        [-2 * flag @ slope - weight @ curvature, mixed],
        [mixed, -weight @ (ratio * (1 - gamma * ratio)) - by_scale],
    ]
    return np.array(gradient), np.array(hessian)


def observed_covariance(excess: Floats, event: Flags, gamma: float, scale: float) -> Floats:
    """The covariance of γ and the relative scale, or NaN where the theory gives none."""
    if gamma * event.mean() <= REGULAR_ABOVE:
        return np.full((2, 2), np.nan)
    return np.linalg.inv(-derivatives(excess, event, gamma, scale)[1])


def asymptotic_covariance(gamma: float, event_share: float) -> Floats:
    """Theorem 3.1, for one excess: the covariance of γ and the relative scale."""
    if gamma * event_share <= REGULAR_ABOVE:
        return np.full((2, 2), np.nan)
    a = (1 + gamma * event_share) / event_share
    return np.array([[a * a, -a], [-a, 2 * a * event_share]]) / event_share


class _Profile:
    """The likelihood per event with γ maximised out, on excesses scaled to a maximum of 1.

    Its argument is log(1 + θ) for θ = γ / σ, which may be any real number.
    """

    def __init__(self, excess: Floats, event: Flags) -> None:
        self.y = excess / excess.max()
        self.flag = event.astype(np.float64)
        self.events = float(np.count_nonzero(event))

    def parameters(self, point: float) -> Parameters:
        theta = math.expm1(point)
        scale = float(unstretch(self.y, theta).sum()) / self.events
        return Parameters(theta * scale, scale)

    def heights(self, points: Floats) -> tuple[Floats, Floats]:
        """The profile and γ at points other than 0. Below γ = -1, γ is held at -1."""
        theta = np.expm1(points)
        total, of_events = np.empty_like(theta), np.empty_like(theta)
        rows = max(1, 100_000 // self.y.size)
        for start in range(0, theta.size, rows):
            block = slice(start, start + rows)
            logs = np.log1p(np.multiply.outer(theta[block], self.y))
            total[block], of_events[block] = logs.sum(axis=1), logs @ self.flag
        gamma = np.maximum(total / self.events, -1)
        return np.log(theta / gamma) - (total / gamma + of_events) / self.events, gamma

    def slope(self, point: float) -> float:
        """The derivative in θ, whose sign is that of the derivative in `point`."""
        theta = math.expm1(point)
        x = theta * self.y
        ratio = self.y / (1 + x)
        if abs(theta) < 1e-4:  # the exact form cancels
            gain = self.y**2 @ (1 / 2 - x * (2 / 3 - x * 3 / 4)) / unstretch(self.y, theta).sum()
        else:
            gain = 1 / theta - ratio.sum() / np.log1p(x).sum()
        return float(gain - ratio @ self.flag / self.events)


def maximum_likelihood(excess: Floats, event: Flags) -> Parameters:
    """The highest local maximum with γ > -1, by a scan and a root search in one dimension."""
    if not event.any():
        raise FitError("no value above the threshold is an event")
    if excess.min() == excess.max():
        raise FitError("the excesses are all equal")
    profile = _Profile(excess, event)
    found = None
    if excess.size > _SMALL_SAMPLE:
        found = _climb(profile, _TRIALS)
    found = found or _climb(profile, _FINE_TRIALS)
    if found is None:
        ties = np.count_nonzero(excess[event] == 0)
        if ties:
            raise FitError(
                f"the likelihood has no maximum, because {ties} values equal the threshold; "
                "give a threshold instead of k"
            )
        raise FitError(BOUNDARY)
    return Parameters(found.gamma, found.scale * float(excess.max()))


def _climb(profile: _Profile, trials: Floats) -> Parameters | None:
    points = trials * math.log(profile.y.size + 1)
    points = np.concatenate(
        [[-36], points[points > -35]]
    )  # e^-36 is about the last that 1 can feel
    heights, gamma = profile.heights(points)
    peaks = 1 + np.flatnonzero((heights[1:-1] >= heights[:-2]) & (heights[1:-1] >= heights[2:]))
    best, best_height = None, heights[gamma == -1].max(initial=-math.inf)
    for peak in peaks:
        side = 1 if profile.slope(points[peak]) > 0 else -1
        try:
            root = optimize.brentq(profile.slope, points[peak], points[peak + side], xtol=1e-13)
        except ValueError:  # the slope keeps its sign: a ridge on the boundary
            continue
        found = profile.parameters(root)
        height = log_likelihood(profile.y, profile.flag > 0, *found) / profile.events
        if found.gamma > -1 and height > best_height:
            best, best_height = found, height
    return best


def from_moments(excess: Floats) -> Parameters:
    """Toulemonde (2.11), with divisor n in the variance."""
    mean = float(excess.mean())
    ratio = 1 / float((excess / mean).var())
    return Parameters((1 - ratio) / 2, mean * (1 + ratio) / 2)


def one_step(excess: Floats, event: Flags, start: Parameters) -> Parameters:
    """Toulemonde (3.13): one undamped Newton step from the censored moment estimates."""
    if not (math.isfinite(start.gamma) and start.scale > 0):
        raise FitError("the moment estimates that the step starts from do not exist")
    before = log_likelihood(excess, event, *start)
    if before == -math.inf:
        raise FitError("the largest value lies beyond the end point of the starting estimates")
    gradient, hessian = derivatives(excess, event, *start)
    if not (hessian[0, 0] < 0 and np.linalg.det(hessian) > 0):
        raise FitError("the likelihood is not concave at the starting estimates")
    step = np.linalg.solve(-hessian, gradient)
    end = Parameters(start.gamma + step[0], start.scale * (1 + step[1]))
    if not log_likelihood(excess, event, *end) > before - 1:
        raise FitError("the Newton step explodes: it leaves the support or lowers the likelihood")
    return end


def excess_quantile_interval(excess: Floats, event: Flags, depth: float, z: float) -> Interval:
    """The profile-likelihood interval for the excess that is passed with probability e^-depth."""
    best = maximum_likelihood(excess, event)
    peak = log_likelihood(excess, event, *best)
    largest = float(excess.max())
    highest = min(max(best.gamma, 0) * 3 + 6, 600 / depth)

    def deviance(log_quantile: float) -> float:
        quantile = math.exp(log_quantile) * largest

        def loss(gamma: float) -> float:
            scale = quantile / stretch(depth, gamma)
            return min(-log_likelihood(excess, event, gamma, scale), 1e100)

        # Below this γ the law would end before the largest excess.
        lowest = math.log1p(-quantile / largest) / depth if quantile < largest else -1
        bounds = max(lowest, -1), highest
        found = optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-7})
        return 2 * (peak + min(found.fun, loss(min(best.gamma, highest))))

    centre = math.log(best.scale / largest * stretch(depth, best.gamma))
    ends = profile_interval(deviance, centre, step=0.25, z=z, reach=200)
    return Interval(*(largest * safe_exp(end) for end in ends))


def excess_endpoint_interval(excess: Floats, event: Flags, z: float) -> Interval:
    """The profile-likelihood interval for the largest possible excess; infinite where γ ≥ 0."""
    best, largest = maximum_likelihood(excess, event), float(excess.max())
    profile = _Profile(excess, event)
    peak = log_likelihood(profile.y, event, best.gamma, best.scale / largest)

    def deviance(point: float) -> float:
        height = profile.heights(np.array([max(point, -36) or 1e-12]))[0].item()
        return 2 * (peak - profile.events * height)

    centre = math.log1p(best.gamma / best.scale * largest)
    points = profile_interval(deviance, centre, step=0.1, z=z, reach=60)
    return Interval(*(-largest / math.expm1(x) if x < 0 else math.inf for x in points))
