"""The generalised Pareto likelihood of complete or censored excesses: Toulemonde (3.2).

`late` holds the excesses at which rows entered above the threshold. Each takes back the term that a
value censored there would add.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize

from evtport._checks import Flags, Floats
from evtport._errors import FitError
from evtport.inference.shape import (
    BOUNDARY,
    REGULAR_ABOVE,
    unstretch,
    unstretch_derivatives,
)

# Trial values of γ, roughly, at which the search looks for the hill to climb.
_TRIALS = np.array([-4, -2.4, -1.6, -1.2, -0.9, -0.65, -0.4, -0.15, 0.15, 0.5, 1, 2, 4, 8, 16, 32])
_FINE_TRIALS = np.r_[np.linspace(-4, 4, 160), np.linspace(4.5, 32, 56)]
_SMALL_SAMPLE = 100
NONE_LATE: Floats = np.empty(0)


class Parameters(NamedTuple):
    gamma: float
    scale: float


def log_likelihood(
    excess: Floats, event: Flags, gamma: float, scale: float, late: Floats = NONE_LATE
) -> float:
    if not scale > 0 or 1 + gamma * excess.max() / scale <= 0:
        return -math.inf
    u = unstretch(excess / scale, gamma)
    hazard = u.sum() - (unstretch(late / scale, gamma).sum() if late.size else 0)
    return float(-np.count_nonzero(event) * math.log(scale) - hazard - gamma * u[event].sum())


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


def observed_covariance(
    excess: Floats, event: Flags, gamma: float, scale: float, late: Floats = NONE_LATE
) -> Floats:
    """The covariance of γ and the relative scale, or NaN where the theory gives none."""
    if gamma * event.mean() <= REGULAR_ABOVE:
        return np.full((2, 2), np.nan)
    hessian = derivatives(excess, event, gamma, scale)[1]
    if late.size:
        hessian -= derivatives(late, np.zeros(late.size, dtype=bool), gamma, scale)[1]
    is_peak = hessian[0, 0] < 0 and np.linalg.det(hessian) > 1e-12 * hessian[0, 0] ** 2
    return np.linalg.inv(-hessian) if is_peak else np.full((2, 2), np.nan)


def asymptotic_covariance(gamma: float, event_share: float) -> Floats:
    """Theorem 3.1, for one excess: the covariance of γ and the relative scale."""
    if gamma * event_share <= REGULAR_ABOVE:
        return np.full((2, 2), np.nan)
    a = (1 + gamma * event_share) / event_share
    return np.array([[a * a, -a], [-a, 2 * a * event_share]]) / event_share


class Profile:
    """The likelihood per event with γ maximised out, on excesses scaled to a maximum of 1.

    Its argument is log(1 + θ) for θ = γ / σ, which may be any real number.
    """

    def __init__(self, excess: Floats, event: Flags, late: Floats) -> None:
        self.y = np.concatenate([excess, late]) / excess.max()
        self.flag = np.concatenate([event, np.zeros(late.size)])
        self.sign = np.concatenate([np.ones(excess.size), -np.ones(late.size)])
        self.events = float(np.count_nonzero(event))

    def parameters(self, point: float) -> Parameters:
        theta = math.expm1(point)
        scale = float(unstretch(self.y, theta) @ self.sign) / self.events
        return Parameters(theta * scale, scale)

    def heights(self, points: Floats) -> tuple[Floats, Floats]:
        """The profile and γ at points other than 0. Below γ = -1, γ is held at -1."""
        theta = np.expm1(points)
        total, of_events = np.empty_like(theta), np.empty_like(theta)
        rows = max(1, 100_000 // self.y.size)
        for start in range(0, theta.size, rows):
            block = slice(start, start + rows)
            logs = np.log1p(np.multiply.outer(theta[block], self.y))
            total[block], of_events[block] = logs @ self.sign, logs @ self.flag
        gamma = np.maximum(total / self.events, -1)
        return np.log(theta / gamma) - (total / gamma + of_events) / self.events, gamma

    def slope(self, point: float) -> float:
        """The derivative in θ, whose sign is that of the derivative in `point`."""
        theta = math.expm1(point)
        x = theta * self.y
        ratio = self.y / (1 + x)
        if abs(theta) < 1e-4:  # the exact form cancels
            series = self.y**2 * (1 / 2 - x * (2 / 3 - x * 3 / 4))
            gain = series @ self.sign / (unstretch(self.y, theta) @ self.sign)
        else:
            gain = 1 / theta - ratio @ self.sign / (np.log1p(x) @ self.sign)
        return float(gain - ratio @ self.flag / self.events)


def maximum_likelihood(excess: Floats, event: Flags, late: Floats = NONE_LATE) -> Parameters:
    """The highest local maximum with γ > -1, by a scan and a root search in one dimension."""
    if not event.any():
        raise FitError("no value above the threshold is an event")
    if excess.min() == excess.max():
        raise FitError("the excesses are all equal")
    profile = Profile(excess, event, late)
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
        raise FitError(BOUNDARY + ", or too few rows entered near the threshold" * bool(late.size))
    return Parameters(found.gamma, found.scale * float(excess.max()))


def _climb(profile: Profile, trials: Floats) -> Parameters | None:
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
        height = profile.heights(np.array([root or 1e-12]))[0].item()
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
