"""The law of a sum of a Poisson number of payments, by the fast Fourier transform.

Let ν(y) be the mean number of payments above y. On a grid of step h, each payment is shared between
its two neighbouring points so that its mean is kept. With I_j the integral of ν from jh to (j +
1)h, the point jh then has the mean number ν_j = (I_{j-1} - I_j) / h, and the sum has the generating
function

    E z^(S / h) = exp(Σ ν_j z^j - I_0 / h).

Payments beyond the grid are left out of Σ, which changes no probability within it. The transform
runs on a circle of radius below 1, so that what lies beyond does not wrap round (Grübel and
Hermesmeier 1999). The sum has an atom at each multiple of the payments' limit.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from evtport._checks import Floats

PRECISION = 1e-8  # of a probability
_FEWEST_POINTS = 4096
_MOST_POINTS = 2**22
_POINTS_PER_PAYMENT = 8  # so that the grid adds little to their variance
_POINTS_PER_ROOT = 200  # of their number, which is enough for a quantile to 0.2 %
_DAMPING = 10  # in the logarithm, over the grid
_NODES = np.r_[0, np.geomspace(1e-9, 1, 5000)]  # between which ν is taken to be straight
_LARGEST_SPAN = 1e300


class Payments(NamedTuple):
    """`rates` is ν, up to the `limit` of one payment. `size` is any rough size of their sum."""

    rates: Callable[[Floats], Floats]
    limit: float
    size: float
    is_rough: bool = False  # whether a coarser grid will do

    def quantile(self, p: float) -> float:
        """What the sum exceeds with probability p."""
        if -math.expm1(-self.mean_number) <= p:
            return 0.0
        span = self._span_for(self.size)
        values, below = self._law(span)
        while below[-1] < 1 - p:
            span *= 4
            if span > _LARGEST_SPAN:
                return math.inf
            values, below = self._law(span)
        quantile = float(np.interp(1 - p, below, values))
        while self._span_for(1.01 * quantile) < span / 2:
            span = self._span_for(1.01 * quantile + span / _FEWEST_POINTS)
            values, below = self._law(span)
            quantile = float(np.interp(1 - p, below, values))
        return quantile

    def survival(self, x: float) -> float:
        """The probability that the sum exceeds x, which is at least 0."""
        if x == 0:
            return -math.expm1(-self.mean_number)
        values, below = self._law(self._span_for(1.01 * x))
        return 1 - float(np.interp(np.nextafter(x, np.inf), values, below))

    def mean_between(self, low: float, high: float) -> float:
        """The mean part of the sum between two levels, which is the area under its survival."""
        values, below = self._law(self._span_for(1.01 * high))
        widths = np.diff(values.clip(low, high))
        return float(widths @ (1 - (below[1:] + below[:-1]) / 2))

    @property
    def mean_number(self) -> float:
        return float(self.rates(np.zeros(1))[0])

    def _span_for(self, x: float) -> float:
        """The limit times a power of 2, so that the grid holds its multiples."""
        unit = self.limit if self.limit < math.inf else 1.0
        return unit * 2.0 ** math.ceil(math.log2(max(x, 1e-300) / unit))

    def _law(self, span: float) -> tuple[Floats, Floats]:
        """The sum's distribution function up to `span`, as a line through these points."""
        count = self.mean_number
        wanted = _POINTS_PER_PAYMENT * count
        if self.is_rough:
            wanted = min(wanted, _POINTS_PER_ROOT * math.sqrt(count))
        size = min(2 ** math.ceil(math.log2(max(wanted, _FEWEST_POINTS))), _MOST_POINTS)
        step = span / size
        nodes = min(span + step, self.limit) * _NODES
        rates = self.rates(nodes)
        areas = np.diff(_area_up_to(step * np.arange(size + 2), nodes, rates))
        damping = np.exp(-_DAMPING * np.arange(size + 1) / size)
        transform = fft.rfft(np.r_[0, -np.diff(areas) / step] * damping, 2 * size)
        masses = fft.irfft(np.exp(transform - areas[0] / step))[: size + 1] / damping

        # The sum is k limits if k payments reach the limit, and there is no other.
        places: Floats = np.zeros(1)
        atoms: Floats = np.array([math.exp(-count)])
        if step <= self.limit <= span:
            k = np.arange(round(span / self.limit) + 1)
            places = k * self.limit
            atoms = np.exp(special.xlogy(k, rates[-1]) - special.gammaln(k + 1) - count)
        masses[np.round(places / step).astype(np.intp)] -= atoms

        # The rest of a point's mass is spread over half a step on each side.
        middles = np.r_[0, step * (np.arange(size + 1) + 0.5)]
        values = np.sort(np.r_[middles[1:], places, places])
        below = np.interp(values, middles, np.r_[0, masses.cumsum()])
        jumps = np.zeros(values.size)
        jumps[values.searchsorted(places) + 1] = atoms
        return values, np.maximum.accumulate(below + jumps.cumsum()).clip(0, 1)


def _area_up_to(x: Floats, nodes: Floats, heights: Floats) -> Floats:
    """Under the line through these points, which is 0 beyond them."""
    x = np.minimum(x, nodes[-1])
    at_nodes = np.r_[0, (np.diff(nodes) * (heights[1:] + heights[:-1]) / 2).cumsum()]
    last = nodes.searchsorted(x, side="right") - 1
    return at_nodes[last] + (x - nodes[last]) * (heights[last] + np.interp(x, nodes, heights)) / 2
