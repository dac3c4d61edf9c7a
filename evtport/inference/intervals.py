"""Confidence intervals, and the ways of forming them that several fits share."""

import math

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
