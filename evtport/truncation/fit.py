"""Heavy tails under random right truncation, after Gardes and Stupfler."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers, probability, whole_number
from evtport._errors import FitError, InputError, Notice, announce
from evtport.inference.checking.residuals import tail_residuals
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import data_warnings, with_check
from evtport.inference.fit import Fit, model_of, with_model
from evtport.inference.laws import GeneralisedPareto, Law
from evtport.inference.model import Model
from evtport.samples.arrays import NanPolicy
from evtport.samples.sample import Sample, check_fittable
from evtport.samples.survival import LEVEL_SLACK, Survival
from evtport.samples.top import Top
from evtport.tail.index.estimators import mean_log_excess
from evtport.truncation.survival import checked_pairs, survival_of

# The paper chooses α up to 0.15, by the agreement of the two quantile estimators from 0.07 to 0.15.
_AGREEMENT_LEVELS = 0.07 + 0.08 * (np.arange(1000) + 0.5) / 1000
_LARGEST_ALPHA = 0.15


@dataclass(frozen=True, eq=False)
class TruncatedModel(Model):
    values: Floats
    limits: Floats
    k: int
    k_limits: int
    alpha: float
    gamma: float
    rows: Integers | None = None  # where each pair stood among those given
    failed_replicate: ClassVar[float] = math.inf  # (1) turns negative by passing through infinity

    @cached_property
    def steps(self) -> Survival:
        return survival_of(np.sort(self.values), np.sort(self.limits))

    @property
    def observed(self) -> Sample:
        return Sample(self.values)

    @property
    def law(self) -> Law:
        start = self.steps.isf(self.alpha)
        if start <= 0:
            raise FitError(f"the quantile at alpha = {self.alpha:g} is not positive; lower alpha")
        return Law(
            lambda: self.steps, GeneralisedPareto(start, self.alpha, self.gamma, self.gamma * start)
        )

    @property
    def smallest_p(self) -> float:
        return 1 / self.values.size

    @property
    def title(self) -> str:
        return f"fit under right truncation, k = {self.k:,}"

    def path(self) -> pd.DataFrame:
        return _path(self.values, self.limits, None if self.k_limits == self.k else self.k_limits)

    def refit(self, rng: np.random.Generator) -> TruncatedFit:
        return self._fit_at(rng.integers(self.values.size, size=self.values.size))

    @property
    def given_rows(self) -> Integers:
        assert self.rows is not None
        return self.rows[::-1]

    def fit_to_rows(self, rows: Integers) -> TruncatedFit:
        return self._fit_at(self.given_rows[::-1].argsort()[rows])

    def _fit_at(self, places: Integers) -> TruncatedFit:
        return _fit(self.values[places], self.limits[places], self.k, self.k_limits, self.alpha)


@dataclass(frozen=True, eq=False)
class TruncatedFit(Fit):
    """The result of `fit_truncated`. It has the methods of `Fit`, for the law before truncation.

    Its intervals are percentile ones from 1000 resamples of the pairs, on a fixed seed.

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

    @property
    def threshold(self) -> float:
        """The estimated quantile of exceedance `alpha`."""
        return model_of(self).steps.isf(self.alpha)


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
    y, t, rows = checked_pairs(values, limits, nan_policy)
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
    fit = with_model(fit, replace(model_of(fit, TruncatedModel), rows=rows))
    # Under the model, the values that were seen have a Pareto tail too, with their own index.
    top = _largest(y, k + 1)
    start = float(top.values[-1])
    seen = GeneralisedPareto(start, 1, fit.gamma_observed, fit.gamma_observed * start)
    residuals = tail_residuals(top, seen, seen.gamma)
    warnings = with_check(_warnings(fit, y), Checker("lower k"), residuals)
    return replace(fit, warnings=announce(warnings))


def truncated_tail_path(
    values: ArrayLike,
    limits: ArrayLike,
    *,
    k_limits: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> pd.DataFrame:
    """Estimate the tail index under right truncation at every k.

    Parameters
    ----------
    values, limits, k_limits, nan_policy
        As in `fit_truncated`.

    Returns
    -------
    pandas.DataFrame
        Indexed by k, with `gamma`, `gamma_observed` and `gamma_limits`. NaN marks a k at which
        there is no positive estimate.
    """
    y, t, _ = checked_pairs(values, limits, nan_policy)
    check_fittable(Sample(y), 5)
    if k_limits is not None:
        k_limits = whole_number("k_limits", k_limits, 1, y.size - 1)
    return _path(y, t, k_limits)


def _path(y: Floats, t: Floats, k_limits: int | None) -> pd.DataFrame:
    ks = np.arange(1, y.size)
    observed = _hill(y, ks)
    limits = np.broadcast_to(_hill(t, ks if k_limits is None else np.array([k_limits])), ks.shape)
    gamma = np.where((observed > 0) & (limits > observed), _index(observed, limits), np.nan)
    columns = {"gamma": gamma, "gamma_observed": observed, "gamma_limits": limits}
    return pd.DataFrame(columns, pd.Index(ks, name="k"))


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
    survival = survival_of(y, t)
    with np.errstate(all="ignore"):
        direct = np.log(survival.isf(_AGREEMENT_LEVELS))
        cumhaz = -np.log(_AGREEMENT_LEVELS)
        intercept = np.log(survival.isf(ks / y.size)) + gamma * np.log(ks / y.size)
        # The mean of (direct - intercept - γ cumhaz)², expanded so that each k costs O(1).
        offset = direct.mean() - intercept - gamma * cumhaz.mean()
        loss = (
            offset**2 + gamma**2 * cumhaz.var() - 2 * gamma * np.cov(direct, cumhaz, ddof=0)[0, 1]
        )
    loss[~(np.isfinite(loss) & (gamma > 0))] = np.inf
    return int(ks[-1] if np.isinf(loss).all() else ks[loss.argmin()])


def _fit(y: Floats, t: Floats, k: int, k_limits: int, alpha: float) -> TruncatedFit:
    observed = _hill(y, np.array([k]))
    limits = _hill(t, np.array([k_limits]))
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
    model = TruncatedModel(y, t, k, k_limits, alpha, gamma)
    return TruncatedFit(
        model,
        n=y.size,
        gamma=gamma,
        k=k,
        k_limits=k_limits,
        alpha=alpha,
        gamma_observed=observed.item(),
        gamma_limits=limits.item(),
    )


def _warnings(fit: TruncatedFit, values: Floats) -> Iterator[Notice]:
    yield from data_warnings(_largest(values, values.size), fit.k, "raise k")
    if fit.gamma >= fit.gamma_limits:
        yield Notice(
            "irregular",
            f"the tail (gamma {fit.gamma:.2f}) is at least as heavy as that of the limits "
            f"({fit.gamma_limits:.2f}), which the estimator's theory excludes",
            "quote the interval, not the estimate",
        )
