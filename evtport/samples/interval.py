"""The confidence interval that Kaplan-Meier and every fit return."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from evtport._checks import probability

PROFILE = "profile"
NORMAL = "normal"


class _Ends(NamedTuple):
    low: Any
    high: Any


class Interval(_Ends):
    """A confidence interval. It unpacks as the pair ``low, high``.

    Attributes
    ----------
    low, high : float or ndarray
        Its ends, in the shape of what was asked for. An end that the data do not bound is infinite.
    method : str
        How it was formed, such as "profile", "normal" or "bootstrap".
    """

    method: str = ""

    def __new__(cls, low: Any, high: Any, method: str = "") -> "Interval":
        interval = super().__new__(cls, low, high)
        interval.method = method
        return interval

    def __repr__(self) -> str:
        method = f", method={self.method!r}" if self.method else ""
        return f"Interval(low={self.low!r}, high={self.high!r}{method})"


def mapped(interval: Interval, function: Callable[[Any], Any]) -> Interval:
    """The interval for a rising function of the same quantity."""
    return Interval(function(interval.low), function(interval.high), interval.method)


def flipped(interval: Interval, total: float = 0) -> Interval:
    """The interval for `total` less the quantity."""
    return Interval(total - interval.high, total - interval.low, interval.method)


def for_each(points: Any, interval_at: Callable[[Any], Interval]) -> Interval:
    """One interval whose ends have the shape of `points`; floats for a single point."""
    if not points.ndim:
        return interval_at(points.item())
    intervals = [interval_at(point) for point in points.ravel().tolist()]
    low = np.reshape([each.low for each in intervals], points.shape)
    high = np.reshape([each.high for each in intervals], points.shape)
    return Interval(low, high, ", ".join(dict.fromkeys(each.method for each in intervals)))


def normal_cutoff(confidence_level: float) -> float:
    return float(special.ndtri(0.5 + probability("confidence_level", confidence_level) / 2))
