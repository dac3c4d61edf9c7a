"""Fit the tail at one k, or trace the estimate over all k."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Integers, Seed, one_of, real_number, whole_number
from evtport._errors import FitError, InputError, Notice, announce
from evtport.inference.covariates.fit import CovariateFit, result_of
from evtport.inference.diagnostics import data_warnings, value_warnings
from evtport.inference.fit import model_of
from evtport.inference.model import Model
from evtport.likelihood.covariates.columns import beside, columns_of, complete
from evtport.likelihood.parameters import GAMMA, LOG_SCALE
from evtport.likelihood.regression import Setting, Specification
from evtport.records.terms import times_of, with_time_terms
from evtport.samples.sample import (
    Sample,
    as_sample,
    check_bounds_below,
    check_exact_top,
    check_fittable,
    count_above,
    descending,
    highest_bound,
)
from evtport.samples.top import geometric_grid
from evtport.tail import diagnostics
from evtport.tail.adaptive.fit import fit_adaptive
from evtport.tail.methods import ADAPTIVE, METHODS, NAMES, Method
from evtport.tail.regression.fitting import tail_regression
from evtport.tail.result import TailFit
from evtport.tail.threshold import fit_at
from evtport.tail.tuning import Choice, FixedK, FixedThreshold, Rule, choose, raised_to_entries

_EVERY_K_UP_TO = 5000
_SMALLEST_ADAPTIVE = 8
_CHECK_SHARE = 1 / 6
_SMALLEST_CHECK = 20


@overload
def fit_tail(
    sample: Sample | ArrayLike,
    method: str = ...,
    *,
    k: int | Rule | None = ...,
    threshold: float | None = ...,
    rng: Seed = ...,
    covariates: None = ...,
    scale: float | None = ...,
    gamma: float | None = ...,
) -> TailFit: ...
@overload
def fit_tail(
    sample: Sample | ArrayLike,
    method: str = ...,
    *,
    k: int | Rule | None = ...,
    threshold: float | None = ...,
    rng: Seed = ...,
    covariates: Any = ...,
    scale: Setting = ...,
    gamma: Setting = ...,
) -> CovariateFit: ...
def fit_tail(
    sample: Sample | ArrayLike,
    method: str = "hill",
    *,
    k: int | Rule | None = None,
    threshold: float | None = None,
    rng: Seed = 0,
    covariates: Any = None,
    scale: Setting = None,
    gamma: Setting = None,
) -> TailFit | CovariateFit:
    """Fit the tail of complete or right-censored data, and estimate its index γ.

    Parameters
    ----------
    sample : Sample or array_like
    method : str
        "adaptive" suits any tail and has nothing to tune; its `gamma` is the shape at the top of
        the data. For heavy tails: "hill", "km", "leurgans", "epd", "zipf". For any sign of γ:
        "moment", "uh", "gpd", "one_step", "pickands"; and for complete data "gpd_moments",
        "gpd_pwm", "gpd_percentile".
    k : int, "auto" or "double_bootstrap", optional
        The number of largest values to use. By default it is chosen from the data.
    threshold : float, optional
        Use the values above it, instead of giving k.
    rng : int or numpy.random.Generator
        For the double bootstrap, which is the sole use of randomness.
    covariates : pandas.DataFrame or mapping of name to column, optional
        The columns for the formulas, with a row for each row of the sample as it was given.
    scale, gamma : str or float, optional
        A formula such as ``"size + line"``, or a number that fixes the parameter. "gpd" takes
        both, and "hill" a formula for `gamma`. They need `k` or `threshold`.

    Returns
    -------
    TailFit, or CovariateFit with formulas

    Raises
    ------
    InputError
        If the data or an argument cannot be used.
    FitError
        If the estimate does not exist.

    Examples
    --------
    >>> import evtport as evt
    >>> fit = evt.fit_tail(evt.datasets.load("liability_losses"), k=100)
    >>> round(fit.gamma, 4), round(fit.isf(1e-3))
    (0.7826, 3925984)
    """
    one_of("method", method, NAMES)
    if covariates is not None or scale is not None or gamma is not None:
        return _with_settings(sample, method, k, threshold, covariates, scale, gamma)
    if method == ADAPTIVE:
        if k not in (None, "auto") or threshold is not None:
            raise InputError("the adaptive fit has no k or threshold to set; leave them out")
        sample = as_sample(sample)
        check_fittable(sample, _SMALLEST_ADAPTIVE)
        return fit_adaptive(sample)
    estimator = METHODS[method]
    sample = _fittable(sample, estimator)
    if (
        method == "gpd"
        and sample.n_bounded
        and _given(sample, k, threshold) < highest_bound(sample)
    ):
        return _with_settings(sample, method, k, threshold, None, None, None)
    try:
        choice = _above_bounds(sample, choose(sample, estimator, k, threshold, rng))
        drift = None if choice.scan is None else choice.scan.corrected
        fit = fit_at(sample, method, choice.tuning, drift, _check_for_bias(sample, method, choice))
    except FitError as error:
        causes = diagnostics.limit_warnings(descending(sample), estimator)
        raise FitError(
            ". ".join([str(error), *value_warnings(descending(sample)), *causes])
        ) from None
    check_bounds_below(
        sample, _lowest_read(sample, fit, choice), f"the {estimator.label} estimator", fit.k
    )
    return replace(fit, warnings=announce(diagnostics.fit_warnings(sample, fit, choice)))


def _given(sample: Sample, k: int | Rule | None, threshold: float | None) -> float:
    """The threshold that the user has set; inf if it is to be chosen."""
    if threshold is not None:
        if k is not None:
            raise InputError("give k or threshold, not both")
        return real_number("threshold", threshold)
    if k is None or isinstance(k, str):
        return math.inf
    return float(descending(sample).values[whole_number("k", k, 1, sample.n - 1)])


def _above_bounds(sample: Sample, choice: Choice) -> Choice:
    """A k that was chosen from the data gives way to the values that have bounds alone."""
    if sample.n_bounded and choice.is_automatic and isinstance(choice.tuning, FixedK):
        check_exact_top(sample, "the choice of k")
        bound = highest_bound(sample)
        if descending(sample).values[choice.tuning.k] <= bound:
            return Choice(FixedThreshold(bound))
    return choice


def _lowest_read(sample: Sample, fit: TailFit, choice: Choice) -> float:
    """Below it, the estimate needs no more than the number of values."""
    if not sample.n_bounded or isinstance(choice.tuning, FixedThreshold):
        return fit.threshold
    lowest = descending(sample).values[METHODS[fit.method].values_read(fit.k) - 1]
    return float(lowest)


def _with_settings(
    given: Any,
    method: str,
    k: int | Rule | None,
    threshold: float | None,
    covariates: Any,
    scale: Setting,
    gamma: Setting,
) -> TailFit | CovariateFit:
    if method not in ("gpd", "hill"):
        raise InputError(f"formulas and fixed parameters need the gpd or hill method, not {method}")
    if method == "hill" and (scale is not None or not isinstance(gamma, str | None)):
        raise InputError("Hill's law has gamma alone, which takes a formula; use the gpd method")
    if covariates is not None and not (isinstance(scale, str) or isinstance(gamma, str)):
        raise InputError('covariates need a formula, such as gamma="size"')
    sample = _fittable(given, METHODS[method])
    if (level := _given(sample, k, threshold)) == math.inf:
        raise InputError("formulas and fixed parameters need a threshold, or a number for k")
    level = raised_to_entries(sample, level)
    if method == "hill":
        check_bounds_below(sample, level, "the Hill estimator")
    settings = {LOG_SCALE: gamma} if method == "hill" else {LOG_SCALE: scale, GAMMA: gamma}
    settings, columns = with_time_terms(settings, columns_of(covariates), times_of(given))
    specification = Specification.of(settings, columns)
    frame = complete(beside(given, columns, specification.variables))
    model = tail_regression(sample, method, level, specification, frame)
    fit = result_of(model, CovariateFit) if specification.terms else model.fit_at(frame[:1])
    count = count_above(sample, level)
    warnings = []
    if isinstance(k, int) and k != count:
        warnings = [
            Notice(
                "ties", f"values tie with the threshold, {level:.10g}, so k is {count} and not {k}"
            )
        ]
    if not sample.n_bounded:
        warnings += data_warnings(
            descending(sample), min(count, sample.n - 1), "lower the threshold"
        )
    return replace(fit, warnings=announce(warnings))


def _check_for_bias(sample: Sample, name: str, choice: Choice) -> Model | None:
    """The fit at a much smaller k, for an estimator whose bias is large and has no model."""
    if choice.is_automatic and METHODS[name].drifts and isinstance(choice.tuning, FixedK):
        smaller = max(round(_CHECK_SHARE * choice.tuning.k), _SMALLEST_CHECK)
        with suppress(FitError):
            if smaller < choice.tuning.k:
                return model_of(fit_at(sample, name, FixedK(smaller)))
    return None


def tail_path(
    sample: Sample | ArrayLike, method: str = "hill", *, k: ArrayLike | None = None
) -> pd.DataFrame:
    """Estimate the tail index at every k.

    Parameters
    ----------
    sample : Sample or array_like
    method : str
        As in `fit_tail`.
    k : array_like of int, optional
        The k to use. By default all; but beyond k = 5000 the methods that refit at each k
        ("epd", "one_step" and the "gpd" family) go in steps of 2 %.

    Returns
    -------
    pandas.DataFrame
        Indexed by k, with `threshold`, `gamma`, `standard_error`, `event_share` and, for the
        methods that estimate one, `scale`. NaN marks a k at which there is no estimate.

    Examples
    --------
    >>> import evtport as evt
    >>> path = evt.tail_path(evt.datasets.load("liability_losses"))
    >>> path.loc[[50, 100], "gamma"].round(4).tolist()
    [0.6354, 0.7826]
    """
    if method == ADAPTIVE:
        raise InputError("the adaptive fit has no k, and so no path; name another method")
    one_of("method", method, METHODS)
    estimator = METHODS[method]
    sample = _fittable(sample, estimator)
    ks = _path_ks(estimator, estimator.largest_k(sample.n), k)
    top = descending(sample)[: estimator.values_read(int(ks.max()))]
    estimate = estimator.estimate(top, ks)
    columns = {
        "threshold": top.values[estimator.threshold_position(ks)],
        "gamma": estimate.gamma,
        "standard_error": estimate.standard_error,
        "event_share": top.event_share(ks),
    }
    if estimate.scale is not None:
        columns["scale"] = estimate.scale
    path = pd.DataFrame(columns, index=pd.Index(ks, name="k"))
    if sample.n_bounded:
        exact = count_above(sample, highest_bound(sample))
        path.loc[ks > estimator.largest_k(exact + 1), path.columns[1:]] = np.nan
    return path


def _fittable(data: Sample | ArrayLike, method: Method) -> Sample:
    sample = as_sample(data)
    if sample.entry is not None and not method.takes_entry:
        raise InputError(
            f"the {method.label} estimator cannot take entry points; "
            "use the adaptive, hill or gpd method"
        )
    check_fittable(sample, method.values_read(method.smallest_k))
    if method.takes_logs and np.count_nonzero(sample.values > 0) < 2:
        raise InputError(
            f"the {method.label} estimator takes logarithms, so it needs a positive threshold, "
            "and fewer than two values are positive; use the adaptive method"
        )
    return sample


def _path_ks(method: Method, largest: int, wanted: ArrayLike | None) -> Integers:
    if wanted is not None:
        ks = [whole_number("k", each, 1, largest) for each in np.ravel(wanted).tolist()]
        if not ks:
            raise InputError("k is empty")
        return np.array(ks)
    if not method.costly or largest <= _EVERY_K_UP_TO:
        return np.arange(1, largest + 1)
    steps = 2 + int(math.log(largest / _EVERY_K_UP_TO) / 0.02)
    return np.r_[np.arange(1, _EVERY_K_UP_TO), geometric_grid(_EVERY_K_UP_TO, largest, steps)]
