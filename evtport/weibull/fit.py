"""Weibull tails, whose survival function is about exp(-x^(1/θ)): Gardes and Girard (2013)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers, one_of, real_number, whole_number
from evtport._errors import FitError, InputError, Notice, announce, collected_warnings
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import USE_ADAPTIVE, data_warnings, with_check
from evtport.inference.fit import Fit, model_of, sample_of
from evtport.inference.intervals import hull, log_normal_interval, normal_interval
from evtport.inference.laws import Curve, Law
from evtport.inference.model import SampleModel, Statistic
from evtport.likelihood.variates import from_reduced, to_reduced
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import (
    Sample,
    as_complete_sample,
    check_bounds_below,
    check_exact_top,
    check_fittable,
    count_above,
    descending,
    highest_bound,
)
from evtport.weibull.estimators import FORMULAS, WeibullTop, Weights, debiased, estimated_amse

_SMALLEST_K = 3


@dataclass(frozen=True)
class WeibullCurve(Curve):
    """(20), with the τ of model (21) and the bias term of section 3.2.2 at ρ = -1."""

    theta: float
    tau: float
    bias: float

    def value_at(self, cumhaz: Floats) -> Floats:
        t = -np.log(self.probability)
        growth = t**self.tau * from_reduced(np.log1p(cumhaz / t), self.tau)
        return self.start * np.exp(self.theta * growth + self.bias * cumhaz / (t + cumhaz))

    def cumhaz_of(self, x: Floats) -> Floats:
        if self.bias:
            return super().cumhaz_of(x)
        t = -np.log(self.probability)
        growth = np.log(x / self.start) / self.theta
        with np.errstate(over="ignore"):
            return t * np.expm1(to_reduced(growth / t**self.tau, self.tau))


@dataclass(frozen=True, eq=False)
class WeibullModel(SampleModel):
    method: str
    data: WeibullTop
    curve: WeibullCurve
    theta_error: float
    spans_debiased: bool = False  # for a k chosen from the data, whose intervals allow for bias
    index_name: ClassVar[str] = "theta"

    @property
    def law(self) -> Law:
        return Law(lambda: self.steps, self.curve)

    @property
    def rows_read(self) -> int:
        return len(self.data.top)

    @property
    def title(self) -> str:
        return f"Weibull tail by {self.method}, k = {self.data.k[0]:,}"

    def fit_to(self, sample: Sample) -> WeibullTailFit:
        top = descending(sample)[: len(self.data.top)]
        return _fit(sample, self.method, replace(self.data, top=top, n=sample.n))

    def standard_error(self, name: str) -> float:
        return self.theta_error

    def index_interval(self, confidence: float) -> Interval:
        z = normal_cutoff(confidence)
        form = normal_interval if self.method == "debiased" else log_normal_interval
        own = form(self.curve.theta, self.theta_error, z)
        if not self.spans_debiased:
            return own
        theta, error = (each.item() for each in debiased(_cautious_top(self.sample)))
        interval = normal_interval(theta, error, z)
        if not interval.low < self.curve.theta < interval.high:
            interval = hull(interval, own)
        return Interval(max(interval.low, 0.0), interval.high, "drift-corrected")

    def percentile_intervals(
        self, statistics: Sequence[Statistic], confidence: float, largest_p: float, count: int
    ) -> list[Interval]:
        request = statistics, confidence, largest_p, count
        intervals = super().percentile_intervals(*request)
        if self.spans_debiased:
            with suppress(FitError), collected_warnings():  # the debiased θ may not be positive
                corrected = model_of(_fit(self.sample, "debiased", _cautious_top(self.sample)))
                return list(map(hull, intervals, corrected.percentile_intervals(*request)))
        return intervals

    def path(self) -> pd.DataFrame:
        tau = self.data.tau if self.method == "tau" else None
        return weibull_tail_path(self.sample, self.method, tau=tau, weights=self.data.weights)


@dataclass(frozen=True, eq=False)
class WeibullTailFit(Fit):
    """The result of `fit_weibull_tail`. It has the methods of `Fit`.

    The interval for θ allows for bias if `theta_corrected` is set or the method is "debiased".

    Attributes
    ----------
    method : str
    theta, standard_error : float
        The tail coefficient: 1/2 for a normal law, 1 for a gamma law.
    k, threshold : int, float
        The threshold is the k-th largest value.
    bias : float
        The estimate (19) of the bias function at the threshold.
    theta_corrected : float or None
        The debiased estimate at k = 2√n, on which the interval is centred if k was chosen from
        the data.
    n : int
    warnings : tuple of str
    """

    method: str
    theta: float
    standard_error: float
    k: int
    threshold: float
    bias: float
    theta_corrected: float | None = None


def fit_weibull_tail(
    values: Sample | ArrayLike,
    k: int | None = None,
    method: str = "beirlant",
    *,
    k_max: int | None = None,
    tau: float | None = None,
    weights: Weights | None = None,
) -> WeibullTailFit:
    """Estimate the coefficient θ of a light, Weibull-type tail from complete data.

    Parameters
    ----------
    values : array_like
    k : int, optional
        The threshold is the k-th largest value. By default k minimises the estimated AMSE.
    method : str
        "beirlant" (10); "beirlant_t2" and "beirlant_t3", its other normalisations (14); "zipf" and
        "weighted" (12); "mean_excess"; "spacings"; "debiased" (18); or "tau" (21).
    k_max : int, optional
        The cap on the automatic k, n / 2 by default. Uncapped, the rule runs to about n.
    tau : float, optional
        For "tau": from 0, a Weibull tail, to 1, a Pareto tail.
    weights : callable, optional
        For "weighted": the function W, which is given the array i / k.

    Returns
    -------
    WeibullTailFit

    Examples
    --------
    >>> import numpy as np, evtport as evt
    >>> values = np.random.default_rng(0).weibull(2, 20_000)
    >>> round(evt.fit_weibull_tail(values, k=2000).theta, 1)
    0.5
    """
    sample, tau = _checked(values, method, tau, weights)
    positive = count_above(sample, max(highest_bound(sample), 0))
    spans_debiased = k is None and not tau
    if k is None:
        cap = max(sample.n // 2, _SMALLEST_K) if k_max is None else k_max
        k = _amse_k(sample, min(whole_number("k_max", cap, _SMALLEST_K), positive - 1))
    elif k_max is not None:
        raise InputError("give k or k_max, not both")
    k = whole_number("k", k, _SMALLEST_K, sample.n - 1)
    check_bounds_below(sample, descending(sample).values[k], "a Weibull tail fit", k + 1)
    data = WeibullTop(descending(sample)[: k + 1], sample.n, np.array([k]), tau, weights)
    fit = _fit(sample, method, data, spans_debiased)
    if spans_debiased:
        fit = replace(fit, theta_corrected=debiased(_cautious_top(sample)).theta.item())
    checker = Checker(USE_ADAPTIVE, gamma_error=k**-0.5)
    warnings = with_check(_warnings(fit, data), checker, model_of(fit).residuals)
    return replace(fit, warnings=announce(warnings))


def weibull_tail_path(
    values: Sample | ArrayLike,
    method: str = "beirlant",
    *,
    tau: float | None = None,
    weights: Weights | None = None,
) -> pd.DataFrame:
    """Estimate θ at every k.

    Parameters
    ----------
    values, method, tau, weights
        As in `fit_weibull_tail`.

    Returns
    -------
    pandas.DataFrame
        Indexed by k, with `threshold`, `theta`, `standard_error` and the estimated `amse`.
        NaN marks a k at which the formula has no value.
    """
    sample, tau = _checked(values, method, tau, weights)
    data = WeibullTop(descending(sample), sample.n, np.arange(_SMALLEST_K, sample.n), tau, weights)
    with np.errstate(all="ignore"):
        theta, error = FORMULAS[method](data)
        columns = np.array([theta, error, estimated_amse(data)])
    columns[
        ~np.isfinite(columns) | (descending(sample).values[data.k] <= max(highest_bound(sample), 0))
    ] = np.nan
    path = pd.DataFrame(columns.T, pd.Index(data.k, name="k"), ["theta", "standard_error", "amse"])
    path.insert(0, "threshold", descending(sample).values[data.k - 1])
    return path


def _checked(
    values: Sample | ArrayLike, method: str, tau: float | None, weights: Weights | None
) -> tuple[Sample, float]:
    one_of("method", method, FORMULAS)
    for owner, name, option in (("tau", "tau", tau), ("weighted", "weights", weights)):
        if (option is None) == (method == owner):
            raise InputError(f"{name} goes with the method {owner}: give both or neither")
    if tau is not None and not 0 <= real_number("tau", tau) <= 1:
        raise InputError(f"tau must lie from 0 to 1, not {tau}")
    sample = as_complete_sample(values, "a Weibull tail fit", of_tail=True)
    check_exact_top(sample, "a Weibull tail fit")
    check_fittable(sample, _SMALLEST_K + 1)
    if count_above(sample, 0) <= _SMALLEST_K:
        raise InputError(f"a Weibull tail fit needs at least {_SMALLEST_K + 1} positive values")
    return sample, tau or 0.0


def _cautious_top(sample: Sample) -> WeibullTop:
    """Where to debias. The AMSE rule's own k will not do: it is picked for showing no bias."""
    k = min(round(2 * sample.n**0.5), count_above(sample, max(highest_bound(sample), 0)) - 1)
    return WeibullTop(descending(sample)[: k + 1], sample.n, np.array([k]))


def _amse_k(sample: Sample, largest: int) -> int:
    ks: Integers = np.arange(_SMALLEST_K, largest + 1)
    amse = estimated_amse(WeibullTop(descending(sample)[: largest + 1], sample.n, ks))
    return int(ks[np.where(amse > 0, amse, np.inf).argmin()])  # 0 means all tied


def _fit(
    sample: Sample, method: str, data: WeibullTop, spans_debiased: bool = False
) -> WeibullTailFit:
    k = int(data.k[0])
    if data.top.values[k] <= 0:
        raise InputError(
            f"the fit takes logarithms, so the values must be positive down to the one below the "
            f"threshold, but at k = {k} that is {data.top.values[k]:g}; lower k"
        )
    with np.errstate(all="ignore"):
        theta, error = (each.item() for each in FORMULAS[method](data))
    if not 0 < theta < np.inf:
        raise FitError(f"theta comes out as {theta:.3g} at k = {k}, and must be positive; raise k")
    threshold = float(data.top.values[k - 1])
    bias = data.regression.bias.item()
    gamma = theta if data.tau == 1 else 0
    correction = bias if method == "debiased" else 0
    curve = WeibullCurve(threshold, k / sample.n, gamma, theta, data.tau, correction)
    model = WeibullModel(sample, method, data, curve, error, spans_debiased)
    return WeibullTailFit(
        model,
        n=sample.n,
        method=method,
        theta=theta,
        standard_error=error,
        k=k,
        threshold=threshold,
        bias=bias,
    )


def _warnings(fit: WeibullTailFit, data: WeibullTop) -> Iterator[Notice]:
    yield from data_warnings(descending(sample_of(fit)), fit.k)
    if fit.method == "debiased":
        if fit.theta + fit.bias < 0:
            yield Notice(
                "misfit",
                "the bias term outweighs theta, so quantiles dip past the threshold",
                "change k",
            )
    elif not data.tau and abs(fit.bias) > 2.5 * data.regression.bias_error.item():
        yield Notice(
            "misfit",
            f"theta drifts with k (bias term {fit.bias:.2f}), so the estimate is biased, or the "
            "tail is not of Weibull type",
            "compare the debiased method",
        )
