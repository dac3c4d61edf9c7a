"""Integrals of a law's quantile function: exact over its steps, by quadrature over its tail."""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy import integrate

from evtport._checks import Floats
from evtport._errors import FitError, warn
from evtport.inference.laws import Curve, Law
from evtport.samples.survival import check_known

Function = Callable[[Floats], Floats]

# Gauss-Legendre nodes on panels that double in width, from 0 to 1.
_EDGES = np.r_[0, 2.0 ** np.arange(-48, 1)]
_UNIT_NODES, _UNIT_WEIGHTS = np.polynomial.legendre.leggauss(20)
_HALF_WIDTHS = np.diff(_EDGES)[:, None] / 2
_NODES = (_EDGES[:-1, None] + _HALF_WIDTHS * (1 + _UNIT_NODES)).ravel()
_WEIGHTS = (_HALF_WIDTHS * _UNIT_WEIGHTS).ravel()
_FINITE = "use the value at risk or a layer, which are finite for any gamma"
_OPEN_END = (
    "the largest value is censored, so the sample alone does not say how far the tail "
    'reaches; compute this measure from a fit, such as fit_tail(sample, "adaptive")'
)
_DEEPEST = 100.0  # the cumulative hazard up to which a tail is integrated
_SMALLEST_DISTORTED = 1e-10  # below it a distortion is taken to be a power


def _steps(law: Law, largest_p: float) -> tuple[Floats, Floats]:
    """The body's values and the exceedance probabilities around them, within `largest_p`."""
    if law.body is None or (law.tail is not None and largest_p <= law.tail.probability):
        return np.empty(0), np.ones(1)
    body = law.body()
    if law.tail is None and body.survival[-1] > 0:
        raise FitError(_OPEN_END)
    floor = 0 if law.tail is None else law.tail.probability
    check_known(body, np.nextafter(body.values[(body.survival < largest_p).argmax()], -np.inf))
    return body.values, np.clip(np.r_[1, body.survival], floor, largest_p)


def _mean_beyond(value_at: Function, growth: float) -> float:
    """The mean of value_at(depth) for a standard exponential depth.

    The function ends up growing like exp(growth · depth), which gives the remainder in closed form.
    """
    cumhazards = _DEEPEST * np.r_[_NODES, 1]
    with np.errstate(over="ignore"):
        heights = value_at(cumhazards) * np.exp(-cumhazards)
    return float(_DEEPEST * _WEIGHTS @ heights[:-1] + heights[-1] / (1 - max(growth, 0)))


def mean_over_top(law: Law, largest_p: float, order: float, centre: float = 0) -> float:
    """The mean of (X - centre)^order over the part of the law that has the top `largest_p`."""
    tail = law.tail
    if tail is not None and tail.gamma * order >= 1:
        warn(
            "infinite",
            f"the result is infinite: a moment of order {order:g} needs gamma below "
            f"{1 / order:.3g}, and gamma is {tail.gamma:.3g}",
            f"{_FINITE}",
        )
        return math.inf
    values, edges = _steps(law, largest_p)
    shares = -np.diff(edges)
    total = float(shares[shares > 0] @ (values[shares > 0] - centre) ** order)
    if tail is not None:
        part = min(largest_p, tail.probability)
        offset = math.log(tail.probability / part)
        total += part * _mean_beyond(
            lambda cumhaz: (tail.value_at(offset + cumhaz) - centre) ** order,
            tail.gamma * order,
        )
    return total / largest_p


def mean_of(law: Law, function: Function) -> float:
    """The mean of a rising function of X. It is infinite if that outgrows the tail's fall."""
    values, edges = _steps(law, 1)
    shares = -np.diff(edges)
    total = float(shares[shares > 0] @ function(values[shares > 0]))
    tail = law.tail
    if tail is None:
        return total
    before, last = function(tail.value_at(np.array([_DEEPEST - 1, _DEEPEST]))).tolist()
    growth = math.log(last / before) if before > 0 else 0
    if last == math.inf or growth > 1 - 1e-9:
        return math.inf
    beyond = _mean_beyond(lambda cumhaz: function(tail.value_at(cumhaz)), growth)
    return total + tail.probability * beyond


def layer_mean(law: Law, retention: float, limit: float) -> float:
    tail = law.tail
    top = retention + limit
    total = 0.0
    if law.body is not None and (tail is None or retention < tail.start):
        body = law.body()
        check_known(body, retention)
        if tail is None and body.survival[-1] > 0 and top > body.values[-1]:
            raise FitError(_OPEN_END)
        floor = 0 if tail is None else tail.probability
        shares = -np.diff(np.r_[1, np.maximum(body.survival, floor)])
        total += float(shares @ np.clip(body.values - retention, 0, limit))
        total += limit * float(body.survival[-1]) * (tail is None)
    if tail is None:
        return total
    entered, exhausted = tail.sf(np.maximum([retention, top], tail.start)).tolist()
    if not entered:
        return total
    start = math.log(tail.probability / entered)
    length = min(math.log(entered / exhausted), 700) if exhausted else 40
    paid = np.clip(tail.value_at(start + length * _NODES) - retention, 0, limit)
    return (
        total
        + entered * length * float(_WEIGHTS @ (paid * np.exp(-length * _NODES)))
        + limit * exhausted
    )


def distorted_mean(law: Law, distortion: Function) -> float:
    """Laidi, Definition 4.12: the integral of the quantile function against the distortion."""
    values, edges = _steps(law, 1)
    total = float(values @ -np.diff(distortion(edges)))
    if law.tail is None:
        return total
    if law.tail.negated is not None:
        return _distorted_halves(law.tail, law.tail.negated, distortion)
    return float(total + _distorted_tail(law.tail, distortion, law.tail.probability))


def _distorted_halves(tail: Curve, negated: Curve, distortion: Function) -> float:
    """The lower half is the upper one of the negated values, under the dual distortion."""
    whole = distortion(np.ones(1))

    def dual(p: Floats) -> Floats:
        return whole - distortion(1 - p)

    # That difference loses its digits near 0, so it is taken to be a power sooner.
    levels = np.geomspace(_SMALLEST_DISTORTED, 1e-3, 8)
    smallest = levels[dual(levels) >= _SMALLEST_DISTORTED].min(initial=levels[-1])
    lower = _distorted_tail(negated, dual, 0.5, smallest)
    return float(_distorted_tail(tail, distortion, 0.5) - lower)


def _distorted_tail(
    tail: Curve, distortion: Function, largest_p: float, smallest: float = _SMALLEST_DISTORTED
) -> float:
    """Over the top `largest_p`, by Proposition 4.12, which needs no derivative of g."""
    lowest = math.log(tail.probability / largest_p)
    highest = math.log(tail.probability / smallest)
    last, before = distortion(np.array([1, 100]) * smallest).tolist()
    power = math.log(before / last, 100) if last > 0 else math.inf
    if tail.gamma > 0 and tail.gamma >= power - 1e-5:
        warn(
            "infinite",
            f"the result is infinite: this distortion needs gamma below {power:.3g}, and gamma "
            f"is {tail.gamma:.3g}",
            f"{_FINITE}",
        )
        return math.inf
    shares = np.r_[0, np.geomspace(1e-6, 0.1, 6), np.linspace(0.15, 1, 12)]
    points = tail.value_at(lowest + (highest - lowest) * shares)
    total = float(points[0] * distortion(np.array([largest_p]))[0])
    for low, high in itertools.pairwise(points):
        area, *_ = integrate.quad(
            lambda x: distortion(tail.sf(np.array([x])))[0],
            *(low, high),
            epsabs=0,
            epsrel=1e-9,
            full_output=1,
        )
        total += area
    if last > 0:
        power = max(power, 1e-9)
        beyond = _mean_beyond(
            lambda cumhaz: tail.value_at(highest + cumhaz / power), tail.gamma / power
        )
        total += last * (beyond - points[-1])
    return total
