"""Fit the tail by any method, at a k or threshold that is given or chosen."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any, overload

from numpy.typing import ArrayLike

from evtport._checks import Seed, one_of
from evtport._errors import FitError, InputError, announce
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.diagnostics import value_warnings
from evtport.inference.fit import model_of
from evtport.inference.model import Model
from evtport.likelihood.covariates.columns import columns_of
from evtport.likelihood.covariates.specification import Setting, Settings
from evtport.samples.sample import (
    Sample,
    as_sample,
    check_bounds_below,
    check_exact_top,
    check_fittable,
    descending,
    highest_bound,
)
from evtport.tail import diagnostics
from evtport.tail.adaptive.fit import fit_adaptive
from evtport.tail.methods import METHODS, NAMES, WITHOUT_K, checked_rho
from evtport.tail.regression.settings import check_settings, fit_with_settings
from evtport.tail.result import TailFit
from evtport.tail.threshold import fit_at
from evtport.tail.tuning import (
    Choice,
    FixedK,
    FixedThreshold,
    Rule,
    choose,
    fittable,
    given_threshold,
)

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
    rho: float | None = ...,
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
    rho: float | None = ...,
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
    rho: float | None = None,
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
        the data. "adaptive_heavy" is its like for a tail that is known to be heavy, and its `gamma`
        is the limiting index. With a k, for heavy tails: "hill", "km", "leurgans", "km_reduced",
        "epd", "zipf". For any sign of γ: "moment", "uh", "gpd", "one_step", "pickands"; and for
        complete data "gpd_moments", "gpd_pwm", "gpd_percentile".
    k : int, "auto" or "double_bootstrap", optional
        The number of largest values to use. By default it is chosen from the data.
    threshold : float, optional
        Use the values above it, instead of giving k.
    rho : float, optional
        The second-order parameter of "epd" and "km_reduced", below 0; -1 by default.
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
    rho = checked_rho(method, rho)
    settings = Settings(scale=scale, gamma=gamma)
    if covariates is not None or settings.is_set:
        check_settings(method, settings, covariates)
        if not settings.says_nothing(columns_of(covariates)):
            return fit_with_settings(sample, method, k, threshold, covariates, settings)
    if method in WITHOUT_K:
        if k not in (None, "auto") or threshold is not None:
            raise InputError("the adaptive fit has no k or threshold to set; leave them out")
        sample = as_sample(sample)
        check_fittable(sample, _SMALLEST_ADAPTIVE)
        return fit_adaptive(sample, method)
    estimator = METHODS[method]
    sample = fittable(sample, estimator)
    has_bounds = method == "gpd" and sample.n_bounded
    if has_bounds and given_threshold(sample, k, threshold) < highest_bound(sample):
        return fit_with_settings(sample, method, k, threshold, None, Settings())
    try:
        choice = _above_bounds(sample, choose(sample, estimator, k, threshold, rng))
        drift = None if choice.scan is None else choice.scan.corrected
        check = _check_for_bias(sample, method, choice)
        fit = fit_at(sample, method, choice.tuning, drift, check, rho)
    except FitError as error:
        causes = diagnostics.limit_warnings(descending(sample), estimator)
        raise FitError(
            ". ".join([str(error), *value_warnings(descending(sample)), *causes])
        ) from None
    check_bounds_below(
        sample, _lowest_read(sample, fit, choice), f"the {estimator.label} estimator", fit.k
    )
    warnings = announce(diagnostics.fit_warnings(sample, fit, choice))
    return replace(fit, mse_curves=choice.mse_curves, warnings=warnings)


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


def _check_for_bias(sample: Sample, name: str, choice: Choice) -> Model | None:
    """The fit at a much smaller k, for an estimator whose bias is large and has no model."""
    if choice.is_automatic and METHODS[name].drifts and isinstance(choice.tuning, FixedK):
        smaller = max(round(_CHECK_SHARE * choice.tuning.k), _SMALLEST_CHECK)
        with suppress(FitError):
            if smaller < choice.tuning.k:
                return model_of(fit_at(sample, name, FixedK(smaller)))
    return None
