"""Heavy tails under random right truncation, after Gardes and Stupfler."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers, probability, whole_number
from evtport._errors import FitError, InputError
from evtport.tail.arrays import NanPolicy, as_numbers, check_aligned, complete_rows
from evtport.tail.base import Fit, announce
from evtport.tail.diagnostics import data_doubts
from evtport.tail.estimators import mean_log_excess
from evtport.tail.intervals import Interval
from evtport.tail.laws import GeneralisedPareto, Law
from evtport.tail.sample import Sample, check_fittable
from evtport.tail.survival import LEVEL_SLACK, Survival
from evtport.tail.top import Top

# The paper chooses α up to 0.15, by the agreement of the two quantile estimators from 0.07 to 0.15.
_AGREEMENT_LEVELS = 0.07 + 0.08 * (np.arange(1000) + 0.5) / 1000
_LARGEST_ALPHA = 0.15


@dataclass(frozen=True, eq=False)
class TruncatedFit(Fit):
    """The result of `fit_truncated`. It has the methods of `Fit`, for the law before truncation.

    Attributes
    ----------
    gamma : float
        The tail index (1).
    k, k_limits : int
        The numbers of largest values and of largest limits used.
    alpha, threshold : float
        The extrapolation (2) starts from `threshold`, the estimated quantile of exceedance `alpha`.
    gamma_observed, gamma_limits : float
        Hill's estimates for the observed values and for the limits.
    n : int
    warnings : tuple of str
    """

    gamma: float
    k: int
    k_limits: int
    alpha: float
    gamma_observed: float
    gamma_limits: float
    n: int
    _values: Floats = field(repr=False)
    _limits: Floats = field(repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    _failed_replicate: ClassVar[float] = math.inf  # (1) turns negative by passing through infinity

    @property
    def threshold(self) -> float:
        """The estimated quantile of exceedance `alpha`."""
        return self._body.isf(self.alpha)

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """The percentile interval for γ from 1000 resamples of the pairs, on a fixed seed.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Interval
        """
        return self._percentile_band(lambda fit: fit.gamma, confidence_level)

    @cached_property
    def _body(self) -> Survival:
        return _survival(np.sort(self._values), np.sort(self._limits))

    def _build_law(self) -> Law:
        start = self.threshold
        if start <= 0:
            raise FitError(f"the quantile at alpha = {self.alpha:g} is not positive; lower alpha")
        return Law(self._body, GeneralisedPareto(start, self.alpha, self.gamma, self.gamma * start))

    def _refit(self, rng: np.random.Generator) -> "TruncatedFit":
        rows = rng.integers(self.n, size=self.n)
        return _fit(self._values[rows], self._limits[rows], self.k, self.k_limits, self.alpha)


def fit_truncated(
    values: ArrayLike,
    limits: ArrayLike,
    k: int | None = None,
    *,
    k_limits: int | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> TruncatedFit:
    """Estimate a heavy tail from values that were recorded only when at most their own limit.

    Parameters
    ----------
    values, limits : array_like
        The observed pairs. The limits must be heavy-tailed too, and independent of the values.
    k : int, optional
        The number of largest values used. By default floor(n · alpha).
    k_limits : int, optional
        The number of largest limits used; k by default.
    alpha : float, optional
        The exceedance probability from which quantiles are extrapolated. By default k / n, and
        if k is not given either, the paper's choice.
    nan_policy : {"raise", "omit"}

    Returns
    -------
    TruncatedFit

    Examples
    --------
    >>> import numpy as np, evtport as evt
    >>> values, limits = np.random.default_rng(0).random((2, 50_000)) ** [[-0.5], [-2]]
    >>> seen = values <= limits
    >>> round(evt.fit_truncated(values[seen], limits[seen], k=2000).gamma, 1)
    0.5
    """
    y, t = _pairs(values, limits, nan_policy)
    check_fittable(Sample(y), 5)
    if k_limits is not None:
        k_limits = whole_number("k_limits", k_limits, 1, y.size - 1)
    if k is None and alpha is None:
        k = _paper_k(y, np.sort(t), k_limits)
    elif k is None:
        k = int(y.size * probability("alpha", alpha) * LEVEL_SLACK)
    k = whole_number("k", k, 1, y.size - 1)
    alpha = k / y.size if alpha is None else probability("alpha", alpha)
    fit = _fit(y, t, k, k_limits or k, alpha)
    return replace(fit, warnings=announce(_doubts(fit)))


def truncated_survival(
    values: ArrayLike, limits: ArrayLike, *, nan_policy: NanPolicy = "raise"
) -> Survival:
    """Estimate the survival function of right-truncated values, without a model for the tail.

    Parameters
    ----------
    values, limits, nan_policy
        As in `fit_truncated`.

    Returns
    -------
    Survival
    """
    y, t = _pairs(values, limits, nan_policy)
    return _survival(y, np.sort(t))


def _pairs(values: ArrayLike, limits: ArrayLike, nan_policy: NanPolicy) -> tuple[Floats, Floats]:
    """The checked pairs, sorted by value so that no result depends on row order."""
    y, t = as_numbers("values", values), as_numbers("limits", limits)
    check_aligned(values=values, limits=limits)
    kept = complete_rows(nan_policy, values=y, limits=t)
    if (y > t).any():
        row = int((y > t).argmax())
        raise InputError(
            f"{np.count_nonzero(y > t)} values lie above their own limit, such as {y[row]:g} above "
            f"{t[row]:g} at position {row}. Under right truncation such a value is never seen; "
            "are the columns swapped?"
        )
    order = np.flatnonzero(kept)[y[kept].argsort()]
    if (np.diff(y[order]) == 0).any():
        order = order[np.lexsort((t[order], y[order]))]
    return y[order], t[order]


def _survival(y: Floats, t: Floats) -> Survival:
    """F(x) = exp(-Σ 1 / at risk) over the values above x. Both arguments are sorted."""
    last_of_tie = np.flatnonzero(np.r_[y[1:] != y[:-1], True])
    distinct, ties = y[last_of_tie], np.diff(last_of_tie, prepend=-1)
    at_risk = last_of_tie + 1.0 - t.searchsorted(distinct)  # pairs with value ≤ x ≤ limit

    def total_above(terms: Floats) -> Floats:
        return np.r_[terms[:0:-1].cumsum()[::-1], 0]

    hazard = total_above(ties / at_risk)
    with np.errstate(invalid="ignore", over="ignore"):
        log_variance = total_above(ties / at_risk**2) / np.expm1(hazard) ** 2
    return Survival(distinct, -np.expm1(-hazard), log_variance)


def _largest(values: Floats, count: int) -> Top:
    largest = np.sort(np.partition(values, -count)[-count:])[::-1]
    return Top(largest, np.ones(count, dtype=bool))


def _hill(values: Floats, k: Integers) -> Floats:
    return mean_log_excess(_largest(values, int(k[-1]) + 1), k)


def _index(observed: Floats, limits: Floats) -> Floats:
    """(1)."""
    with np.errstate(all="ignore"):
        return observed * limits / (limits - observed)


def _paper_k(y: Floats, t: Floats, k_limits: int | None) -> int:
    ks = np.arange(1, max(int(_LARGEST_ALPHA * y.size), 1) + 1)
    gamma = _index(_hill(y, ks), _hill(t, ks if k_limits is None else np.array([k_limits])))
    survival = _survival(y, t)
    with np.errstate(all="ignore"):
        direct, depth = np.log(survival.isf(_AGREEMENT_LEVELS)), -np.log(_AGREEMENT_LEVELS)
        intercept = np.log(survival.isf(ks / y.size)) + gamma * np.log(ks / y.size)
        # The mean of (direct - intercept - γ depth)², expanded so that each k costs O(1).
        offset = direct.mean() - intercept - gamma * depth.mean()
        loss = offset**2 + gamma**2 * depth.var() - 2 * gamma * np.cov(direct, depth, ddof=0)[0, 1]
    loss[~(np.isfinite(loss) & (gamma > 0))] = np.inf
    return int(ks[-1] if np.isinf(loss).all() else ks[loss.argmin()])


def _fit(y: Floats, t: Floats, k: int, k_limits: int, alpha: float) -> TruncatedFit:
    observed, limits = _hill(y, np.array([k])), _hill(t, np.array([k_limits]))
    if np.isnan([observed, limits]).any():
        raise InputError("the fit takes logarithms, so both thresholds must be positive; lower k")
    if not observed > 0:
        raise FitError(f"the {k + 1} largest values are tied; raise k")
    if not limits > observed:
        raise FitError(
            f"the tail index comes out negative or infinite at k = {k}: the limits' tail "
            f"(Hill {limits.item():.3g}) must be heavier than that of the observed values "
            f"({observed.item():.3g}). Truncation hides too much of the tail, or k needs changing"
        )
    gamma = _index(observed, limits).item()
    return TruncatedFit(gamma, k, k_limits, alpha, observed.item(), limits.item(), y.size, y, t)


def _doubts(fit: TruncatedFit) -> Iterator[str]:
    yield from data_doubts(_largest(fit._values, fit.k))
    if fit.gamma >= fit.gamma_limits:
        yield (
            f"the tail (gamma {fit.gamma:.2f}) is at least as heavy as that of the limits "
            f"({fit.gamma_limits:.2f}), which the estimator's theory excludes"
        )
