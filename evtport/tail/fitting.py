"""Fit the tail at one k, or trace the estimate over all k."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Integers, Seed, one_of, whole_number
from evtport._errors import FitError, InputError
from evtport.inference.diagnostics import announce, value_warnings
from evtport.inference.fit import model_of
from evtport.inference.model import Model
from evtport.samples.sample import Sample, as_sample, check_fittable, descending
from evtport.samples.top import geometric_grid
from evtport.tail import diagnostics
from evtport.tail.adaptive.fit import fit_adaptive
from evtport.tail.methods import ADAPTIVE, METHODS, NAMES, Method
from evtport.tail.result import TailFit
from evtport.tail.threshold import fit_at
from evtport.tail.tuning import Choice, FixedK, Rule, choose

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
    estimator = METHODS[method]
    sample = _fittable(sample, estimator)
    try:
        choice = choose(sample, estimator, k, threshold, rng)
        drift = None if choice.scan is None else choice.scan.corrected
        fit = fit_at(sample, method, choice.tuning, drift, _check_for_bias(sample, method, choice))
    except FitError as error:
        causes = diagnostics.limit_warnings(descending(sample), estimator)
        raise FitError(
            ". ".join([str(error), *value_warnings(descending(sample)), *causes])
        ) from None
    return replace(fit, warnings=announce(diagnostics.fit_warnings(sample, fit, choice)))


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
    return pd.DataFrame(columns, index=pd.Index(ks, name="k"))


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
