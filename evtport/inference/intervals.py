"""Confidence intervals, and the ways of forming them that several fits share."""

import math
from collections.abc import Callable

from scipy import optimize

from evtport.samples.interval import Interval


def normal_interval(estimate: float, standard_error: float, z: float) -> Interval:
    return Interval(estimate - z * standard_error, estimate + z * standard_error)


def log_normal_interval(estimate: float, standard_error: float, z: float) -> Interval:
    """A normal interval for the logarithm of a positive estimate."""
    factor = safe_exp(z * standard_error / estimate)
    return Interval(estimate / factor, estimate * factor)


def safe_exp(x: float) -> float:
    return math.inf if x > 709 else math.exp(x)


def hull(*intervals: Interval) -> Interval:
    lows, highs = zip(*intervals, strict=True)
    return Interval(min(lows), max(highs))


def with_noise(interval: Interval, centre: float, noise: float) -> Interval:
    """Widen each side, in quadrature, for an independent source of error."""
    return Interval(
        centre - math.hypot(centre - interval.low, noise),
        centre + math.hypot(interval.high - centre, noise),
    )


def profile_interval(
    deviance: Callable[[float], float], centre: float, step: float, z: float, reach: float
) -> Interval:
    """Where a profile deviance crosses z squared, searching at most `reach` from its minimum."""

    def overshoot(x: float) -> float:
        return math.sqrt(min(max(deviance(x), 0), 1e6)) - z

    def end(direction: int) -> float:
        near, far = 0.0, step
        while overshoot(centre + direction * far) < 0:
            if far >= reach:
                return direction * math.inf
            near, far = far, min(2 * far, reach)
        bracket = centre + direction * near, centre + direction * far
        return float(optimize.brentq(overshoot, *bracket, xtol=1e-7 * step))

    return Interval(end(-1), end(1))
