"""The ways of forming an interval that several fits share. `z` is a normal cutoff."""

import math

from evtport.samples.interval import NORMAL, Interval


def normal_interval(estimate: float, standard_error: float, z: float) -> Interval:
    return Interval(estimate - z * standard_error, estimate + z * standard_error, NORMAL)


def log_normal_interval(estimate: float, standard_error: float, z: float) -> Interval:
    """A normal interval for the logarithm of a positive estimate."""
    factor = safe_exp(z * standard_error / estimate)
    return Interval(estimate / factor, estimate * factor, "log-normal")


def safe_exp(x: float) -> float:
    return math.inf if x > 709 else math.exp(x)


def hull(interval: Interval, *others: Interval) -> Interval:
    """The interval, widened to span the others."""
    lows, highs = zip(interval, *others, strict=True)
    return Interval(min(lows), max(highs), interval.method)


def with_noise(interval: Interval, centre: float, noise: float) -> Interval:
    """Widen each side, in quadrature, for an independent source of error."""
    low = centre - math.hypot(centre - interval.low, noise)
    high = centre + math.hypot(interval.high - centre, noise)
    return Interval(low, high, interval.method)


def reciprocal(interval: Interval) -> Interval:
    """The interval for one over a quantity that is not negative."""
    high, low = (1 / end if end else math.inf for end in interval)
    return Interval(low, high, interval.method)
