"""The bias-reduced tail behind Laidi's (5.16): Hall's model, fitted by censored likelihood."""

from __future__ import annotations

import hashlib
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from evtport._checks import Floats, whole_number
from evtport._errors import FitError, announce, warn
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import USE_ADAPTIVE, data_warnings, with_check
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import safe_exp
from evtport.inference.laws import Curve, Law, invert_increasing
from evtport.inference.model import SampleModel
from evtport.samples.sample import (
    Sample,
    as_complete_sample,
    check_bounds_below,
    check_fittable,
    descending,
)
from evtport.tail.threshold import fit_at
from evtport.tail.tuning import FixedK

# Where the root search starts: α over Hill's α, and β over the larger of the two.
_STARTS = list(itertools.product((0.7, 0.95, 1.05, 1.25), (1.4, 2.5, 6)))
_BETA_OVER_ALPHA = (1.01, 50)
_MOST_REMEMBERED = 20_000

Roots = list[tuple[float, float]]


@dataclass(frozen=True)
class HallExpansion(Curve):
    """(5.14), which (5.16) integrates. It need not be monotone, so it is no quantile function."""

    weight: float
    ratio: float  # β / α

    def value_at(self, cumhaz: Floats) -> Floats:
        correction = self.gamma * (1 - self.weight) * self.weight**-self.ratio
        leading = self.start * self.weight**self.gamma * np.exp(self.gamma * cumhaz)
        return leading * (1 + correction * np.exp((1 - self.ratio) * cumhaz))


@dataclass(frozen=True)
class HallCurve(Curve):
    """The survival weight · y^-α + (1 - weight) · y^-β of y = x / start."""

    weight: float
    ratio: float  # β / α

    def _cumhaz_of_leading(self, leading: Floats) -> Floats:
        """`leading` is α log y. Below the smallest value fitted, the formula can exceed 1."""
        factor = self.weight + (1 - self.weight) * np.exp((1 - self.ratio) * leading)
        return np.maximum(leading - np.log(factor), 0)

    def value_at(self, cumhaz: Floats) -> Floats:
        return self.start * np.exp(self.gamma * invert_increasing(self._cumhaz_of_leading, cumhaz))

    def cumhaz_of(self, x: Floats) -> Floats:
        return self._cumhaz_of_leading(np.log(x / self.start) / self.gamma)

    @property
    def for_tail_mean(self) -> Curve:
        return HallExpansion(self.start, self.probability, self.gamma, self.weight, self.ratio)


@dataclass(frozen=True, eq=False)
class HallModel(SampleModel):
    k: int
    curve: HallCurve
    solved: dict[bytes, Roots] = field(default_factory=dict)
    """Intervals on one seed meet the same resamples, and solving (5.11) is most of their cost."""

    @property
    def rows_read(self) -> int:
        return self.k + 1

    @property
    def law(self) -> Law:
        return Law(lambda: self.steps, self.curve)

    @property
    def title(self) -> str:
        return f"Hall's model, k = {self.k:,}"

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("gamma", "beta")

    def fit_to(self, sample: Sample) -> HallFit:
        return _fit(sample, self.k, self._remembered_roots)

    def _remembered_roots(self, logs: Floats) -> Roots:
        if len(self.solved) >= _MOST_REMEMBERED:
            self.solved.clear()
        key = hashlib.sha256(logs.tobytes()).digest()
        if key not in self.solved:
            self.solved[key] = _roots(logs)
        return self.solved[key]


@dataclass(frozen=True, eq=False)
class HallFit(Fit):
    """The result of `fit_hall`. It has the methods of `Fit`.

    Its intervals are percentile ones from 1000 resamples, on a fixed seed.

    Attributes
    ----------
    gamma : float
        1 / alpha.
    alpha, beta : float
        The survival function is c x^-alpha + d x^-beta above the threshold.
    c, d : float
        (5.15), with the sign of `d` corrected.
    k, threshold : int, float
    n_roots : int
        The number of usable roots of (5.11) that were found.
    n : int
    warnings : tuple of str
    """

    gamma: float
    alpha: float
    beta: float
    k: int
    threshold: float
    n_roots: int
    _curve: HallCurve = field(repr=False)

    @property
    def c(self) -> float:
        """The weight of the leading term."""
        return self._in_users_unit("c", self._curve.weight, self.alpha)

    @property
    def d(self) -> float:
        """The weight of the second-order term."""
        return self._in_users_unit("d", 1 - self._curve.weight, self.beta)

    def _in_users_unit(self, name: str, weight: float, power: float) -> float:
        factor = safe_exp(power * math.log(self.threshold))
        if not 0 < factor < math.inf:
            warn(
                "infinite",
                f"{name} is beyond the range of a double in this unit, though the fit is sound",
                f"divide the values by {self.threshold:.3g} to see it",
            )
        return weight * self._curve.probability * factor


def fit_hall(values: Sample | ArrayLike, k: int) -> HallFit:
    """Fit a Pareto tail with a second-order term by (5.11); its `cte` is (5.16).

    The trivial root, at which β is Hill's α, is excluded. A usable root has β from 1.01 to 50 times
    α, a positive density at every value, and a positive (5.14). Of several, one with α > 1 is
    preferred, and then the one with the highest likelihood.

    Parameters
    ----------
    values : array_like
        Complete data.
    k : int
        The number of largest values used.

    Returns
    -------
    HallFit

    Raises
    ------
    FitError
        If no usable root is found.
    """
    sample = as_complete_sample(values, "the bias-reduced fit", of_tail=True)
    check_fittable(sample, 6)
    fit = _fit(sample, whole_number("k", k, 5, sample.n - 1), _roots)
    check_bounds_below(sample, fit.threshold, "the bias-reduced fit", fit.k)
    warnings = data_warnings(descending(sample), fit.k)
    checker = Checker(USE_ADAPTIVE, gamma_error=fit.k**-0.5)
    return replace(fit, warnings=announce(with_check(warnings, checker, model_of(fit).residuals)))


def _fit(sample: Sample, k: int, solve: Callable[[Floats], Roots]) -> HallFit:
    hill = fit_at(sample, "hill", FixedK(k))
    # Log-excesses in units of their mean, so that Hill's α is 1.
    logs = np.log(descending(sample).values[:k] / hill.threshold) / hill.gamma
    ranked = []
    for alpha, beta in solve(logs):
        weight = _weight(alpha, beta)
        density = weight * alpha * np.exp(-alpha * logs) + (1 - weight) * beta * np.exp(
            -beta * logs
        )
        if weight > 1e-3 and density.min() > 0:
            curve = HallCurve(
                hill.threshold, k / sample.n, hill.gamma / alpha, weight, beta / alpha
            )
            if curve.for_tail_mean.value_at(np.zeros(1)) > 0:
                ranked.append(((curve.gamma < 1, np.log(density).sum()), curve))
    if not ranked:
        raise FitError(
            f"the censored-likelihood equations (5.11) have no usable root at k = {k}; "
            "change k, or use the Hill fit"
        )
    _, curve = max(ranked, key=lambda entry: entry[0])
    return HallFit(
        HallModel(sample, k, curve),
        n=sample.n,
        gamma=curve.gamma,
        alpha=1 / curve.gamma,
        beta=curve.ratio / curve.gamma,
        k=k,
        threshold=hill.threshold,
        n_roots=len(ranked),
        _curve=curve,
    )


def _weight(alpha: float, beta: float) -> float:
    """The weight of the leading term at which the mean log-excess is 1."""
    return alpha * (beta - 1) / (beta - alpha)


def _roots(logs: Floats) -> Roots:
    def unpack(point: Floats) -> tuple[float, float]:
        alpha, gap = (math.exp(min(max(x, -8), 8)) for x in point.tolist())
        return alpha, alpha + gap

    def equations(point: Floats) -> list[float]:
        """(5.11) divided by the weight and by β - α, which removes the trivial roots."""
        alpha, beta = unpack(point)
        weight = _weight(alpha, beta)
        decay = beta * np.exp((alpha - beta) * logs)
        terms = (decay - alpha) / (weight * alpha + (1 - weight) * decay)
        scale = logs.size * (1 / alpha - 1 / beta)
        return [terms.sum() / scale, float(terms @ logs) / scale + 1]

    roots: Roots = []
    for alpha, multiple in _STARTS:
        start = np.log([alpha, multiple * max(alpha, 1) - alpha])
        with np.errstate(all="ignore"):
            found = optimize.root(equations, start, options={"xtol": 1e-11, "maxfev": 80})
        root = unpack(found.x)
        in_range = _BETA_OVER_ALPHA[0] < root[1] / root[0] < _BETA_OVER_ALPHA[1]
        is_new = all(math.dist(root, other) > 1e-4 for other in roots)
        if np.abs(found.fun).max() < 1e-8 and in_range and is_new:
            roots.append(root)
    return roots
