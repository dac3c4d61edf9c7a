"""Estimators of the Weibull tail coefficient θ, from Gardes and Girard (2013).

As in the paper, the threshold is the k-th largest value and k - 1 values lie above it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.samples.top import Top, sum_to

Weights = Callable[[Floats], ArrayLike]


class Theta(NamedTuple):
    theta: Floats
    standard_error: Floats


class SpacingRegression(NamedTuple):
    """Model (17) for each k: the scaled spacings against x = log(n/k) / log(n/j)."""

    mean_spacing: Floats
    mean_x: Floats
    bias: Floats  # (19)
    bias_error: Floats


@dataclass(frozen=True, eq=False)
class WeibullTop:
    """The largest values of n, with an array of k and the options that some formulas take."""

    top: Top
    n: int
    k: Integers
    tau: float = 0.0
    weights: Weights | None = None

    @cached_property
    def cumhazards(self) -> Floats:
        """log(n / j)."""
        return np.log(self.n / self.top.ranks)

    @cached_property
    def cumhaz(self) -> Floats:
        """log(n / k)."""
        return np.log(self.n / self.k)

    def total_excess(self, gaps: Floats) -> Floats:
        """The sum of the k - 1 excesses over the threshold, from the gaps between neighbours."""
        return sum_to(self.top.ranks[: gaps.size] * gaps, self.k - 1)

    @cached_property
    def regression(self) -> SpacingRegression:
        k = self.k
        inverse = 1 / self.cumhazards
        spacings = self.top.ranks * self.cumhazards * self.top.spacings
        mean_spacing = sum_to(spacings, k) / k
        mean_inverse = sum_to(inverse, k) / k
        spread = sum_to(inverse**2, k) - k * mean_inverse**2
        slope = (sum_to(inverse * spacings, k) - k * mean_inverse * mean_spacing) / spread
        error = mean_spacing / np.sqrt(spread)
        return SpacingRegression(
            mean_spacing, mean_inverse * self.cumhaz, slope / self.cumhaz, error / self.cumhaz
        )


def _over(data: WeibullTop, normaliser: Floats) -> Theta:
    """(14)."""
    return _with_plain_error(data, data.total_excess(data.top.spacings) / normaliser)


def _with_plain_error(data: WeibullTop, theta: Floats) -> Theta:
    return Theta(theta, theta / np.sqrt(data.k))


def beirlant(data: WeibullTop) -> Theta:
    """(10), which is (14) with the normalisation (13)."""
    return _over(data, data.total_excess(-np.diff(np.log(data.cumhazards))))


def beirlant_t2(data: WeibullTop) -> Theta:
    """(14) with the second normalisation, corrected to n E1(log(n/k))."""
    return _over(data, data.n * special.exp1(data.cumhaz))


def beirlant_t3(data: WeibullTop) -> Theta:
    """(14) with the third normalisation, corrected to k / log(n/k)."""
    return _over(data, data.k / data.cumhaz)


def tau_family(data: WeibullTop) -> Theta:
    """The estimator under model (21). Its normaliser is an incomplete gamma function."""
    tau = data.tau
    t = data.cumhaz
    upper_gamma = special.gammaincc(tau, t) * special.gamma(tau) if tau else special.exp1(t)
    return _over(data, (data.k - 1) * np.exp(t) * upper_gamma)


def zipf(data: WeibullTop) -> Theta:
    """(12) with least-squares weights: the slope of the Weibull quantile plot."""
    count = data.k - 1
    x = np.log(data.cumhazards)
    y = np.log(data.top.values[:-1] / data.top.values[0])
    x_mean = sum_to(x, count) / count
    slope = sum_to(x * y, count) - x_mean * sum_to(y, count)
    theta = slope / (sum_to(x * x, count) - count * x_mean**2)
    return Theta(theta, theta * np.sqrt(2 / data.k))


def weighted(data: WeibullTop) -> Theta:
    """(12) with weights W(i / k). The error treats the scaled spacings as exponential."""
    if data.weights is None:
        raise InputError('method="weighted" needs weights, a function on (0, 1)')
    results = np.empty((2, data.k.size))
    model_gaps = -np.diff(np.log(data.cumhazards))
    for column, k in enumerate(data.k.tolist()):
        positions = np.arange(1, k) / k
        weights = np.broadcast_to(data.weights(positions), positions.shape).cumsum()
        shares = weights * model_gaps[: k - 1]
        theta = weights @ data.top.spacings[: k - 1] / shares.sum()
        results[:, column] = theta, theta * np.linalg.norm(shares) / abs(shares.sum())
    return Theta(*results)


def mean_excess(data: WeibullTop) -> Theta:
    """Section 3.2: the mean excess over the threshold, relative to it, times log(n/k)."""
    mean = data.total_excess(-np.diff(data.top.values)) / (data.k - 1)
    return _with_plain_error(data, data.cumhaz * mean / data.top.values[data.k - 1])


def spacings(data: WeibullTop) -> Theta:
    """Section 3.1.5: the mean of the scaled spacings."""
    return _with_plain_error(data, data.regression.mean_spacing)


def debiased(data: WeibullTop) -> Theta:
    """(18). The error is the regression's; Theorem 7's is about half the truth at n = 500."""
    fit = data.regression
    error = np.hypot(fit.mean_spacing / np.sqrt(data.k), fit.mean_x * fit.bias_error)
    return Theta(fit.mean_spacing - fit.bias * fit.mean_x, error)


def estimated_amse(data: WeibullTop) -> Floats:
    """Section 3.1.5."""
    return debiased(data).theta ** 2 / data.k + (data.regression.bias * data.regression.mean_x) ** 2


FORMULAS: dict[str, Callable[[WeibullTop], Theta]] = {
    "beirlant": beirlant,
    "beirlant_t2": beirlant_t2,
    "beirlant_t3": beirlant_t3,
    "zipf": zipf,
    "weighted": weighted,
    "mean_excess": mean_excess,
    "spacings": spacings,
    "debiased": debiased,
    "tau": tau_family,
}
