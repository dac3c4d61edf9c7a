"""The estimate of the tail index at every k."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Integers, one_of, whole_number
from evtport._errors import InputError
from evtport.samples.sample import Sample, count_above, descending, highest_bound
from evtport.samples.top import geometric_grid
from evtport.tail.methods import METHODS, WITHOUT_K, Method, checked_rho, method_at
from evtport.tail.tuning import fittable

_EVERY_K_UP_TO = 5000


def tail_path(
    sample: Sample | ArrayLike,
    method: str = "hill",
    *,
    k: ArrayLike | None = None,
    rho: float | None = None,
) -> pd.DataFrame:
    """Estimate the tail index at every k.

    Parameters
    ----------
    sample : Sample or array_like
    method : str
        As in `fit_tail`.
    k : array_like of int, optional
        The k to use. By default all; but beyond k = 5000 the methods that refit at each k
        ("epd", "km_reduced", "one_step" and the "gpd" family) go in steps of 2 %.
    rho : float, optional
        As in `fit_tail`.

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
    if method in WITHOUT_K:
        raise InputError("the adaptive fit has no k, and so no path; name another method")
    one_of("method", method, METHODS)
    estimator = method_at(method, checked_rho(method, rho))
    sample = fittable(sample, estimator)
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
