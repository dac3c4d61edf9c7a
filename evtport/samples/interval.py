"""The confidence interval that Kaplan-Meier and every fit return."""

from typing import NamedTuple

from scipy import special

from evtport._checks import probability


class Interval(NamedTuple):
    """A confidence interval.

    Attributes
    ----------
    low, high : float
        Its ends. An end that the data do not bound is infinite.
    """

    low: float
    high: float


def normal_cutoff(confidence_level: float) -> float:
    return float(special.ndtri(0.5 + probability("confidence_level", confidence_level) / 2))
