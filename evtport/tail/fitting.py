"""Fit the tail at one k, or trace the estimate over all k."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Integers, Seed, generator, one_of, real_number, whole_number
from evtport._errors import FitError, InputError, warn
from evtport.inference.doubts import announce, cap_doubts
from evtport.samples.sample import Sample, as_sample, check_fittable, descending
from evtport.samples.top import geometric_grid
from evtport.tail import choice, diagnostics
from evtport.tail.adaptive.fit import fit_adaptive
from evtport.tail.cuts import AtRank, AtThreshold
from evtport.tail.methods import ADAPTIVE, METHODS, NAMES, Method
from evtport.tail.result import TailFit
from evtport.tail.threshold import checked_by, fit_at
from evtport.tail.trend import Trend

Rule = Literal["auto", "double_bootstrap"]

_EVERY_K_UP_TO = 5000
_SMALLEST_ADAPTIVE = 8
_CHECK_SHARE, _SMALLEST_CHECK = 1 / 6, 20


def fit_tail(
    sample: Sample | ArrayLike,
    method: str = "hill",
    *,
    k: int | Rule | None = None,
    threshold: float | None = None,
    rng: Seed = 0,
) -> TailFit:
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

    Returns
    -------
    TailFit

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
    if method == ADAPTIVE:
        if k not in (None, "auto") or threshold is not None:
            raise InputError("the adaptive fit has no k or threshold to set; leave them out")
        sample = as_sample(sample)
        check_fittable(sample, _SMALLEST_ADAPTIVE)
        return fit_adaptive(sample)
    sample = _fittable(sample, METHODS[method])
    try:
        fit, trend = _fit_as_asked(sample, method, k, threshold, rng)
    except FitError as error:
        causes = diagnostics.limit_doubts(descending(sample), METHODS[method])
        raise FitError(". ".join([str(error), *cap_doubts(descending(sample)), *causes])) from None
    chosen = threshold is None and (k is None or isinstance(k, str))
    return replace(fit, warnings=announce(diagnostics.doubts(fit, trend, chosen)))


def _fit_as_asked(
    sample: Sample, name: str, k: int | Rule | None, threshold: float | None, rng: Seed
) -> tuple[TailFit, Trend | None]:
    method = METHODS[name]
    if threshold is not None:
        if k is not None:
            raise InputError("give k or threshold, not both")
        if method.values_per_k > 1:
            raise InputError(f"the {method.label} estimator takes k, not a threshold")
        return _fit_above(sample, name, real_number("threshold", threshold)), None
    if k is None or isinstance(k, str):
        return _fit_by_rule(sample, name, "auto" if k is None else k, rng)
    k = whole_number("k", k, method.smallest_k, method.largest_k(sample.n))
    return fit_at(sample, name, AtRank(k)), None


def _fit_above(sample: Sample, name: str, threshold: float) -> TailFit:
    """Nothing is seen below the smallest entry, so the law starts there at the lowest."""
    start = threshold if sample.entry is None else max(threshold, float(sample.entry.min()))
    fit = fit_at(sample, name, AtThreshold(start))
    if start > threshold:
        warn(f"no row entered below {start:.10g}, so the threshold is raised to that")
    return fit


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
    top = descending(sample)[: estimator.depth(int(ks.max()))]
    estimate = estimator.estimate(top, ks)
    columns = {
        "threshold": top.values[estimator.threshold_position(ks)],
        "gamma": estimate.gamma,
        "standard_error": estimate.standard_error,
        "event_share": top.event_share(ks),
    }
    if estimate.scale is not None:
        columns["scale"] = estimate.scale
    return pd.DataFrame(columns, index=pd.Index(ks, name="k"))


def _fittable(data: Sample | ArrayLike, method: Method) -> Sample:
    sample = as_sample(data)
    if sample.entry is not None and not method.takes_entry:
        raise InputError(
            f"the {method.label} estimator cannot take entry points; "
            "use the adaptive, hill or gpd method"
        )
    check_fittable(sample, method.depth(method.smallest_k))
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


def _fit_by_rule(sample: Sample, name: str, rule: Rule, rng: Seed) -> tuple[TailFit, Trend | None]:
    one_of("k", rule, ("auto", "double_bootstrap"))
    method, top = METHODS[name], descending(sample)
    if not method.heavy_only:
        if rule != "auto":
            raise InputError(f"the double bootstrap is for heavy tails, not for the {name} method")
        fit = fit_at(sample, name, AtRank(choice.k_from_stability(top, method)))
        return _with_check(fit, sample) if method.drifts else fit, None
    if rule == "double_bootstrap" and sample.entry is not None:
        raise InputError("the double bootstrap cannot take entry points; leave k out")
    trend = Trend(top)
    if rule == "double_bootstrap":
        k = choice.k_from_double_bootstrap(top, generator(rng))
    else:
        k = choice.k_from_trend(top, trend.corrected if method.bias_reduced else trend.plain)
    return fit_at(sample, name, AtRank(max(k, method.smallest_k)), trend.corrected), trend


def _with_check(fit: TailFit, sample: Sample) -> TailFit:
    smaller = max(round(_CHECK_SHARE * fit.k), _SMALLEST_CHECK)
    with suppress(FitError):
        if smaller < fit.k:
            return checked_by(fit, fit_at(sample, fit.method, AtRank(smaller)))
    return fit
